"""Our own numba kernels: cached on disk, and able to call compiled code by its address.

numba loads only when a kernel is first called, which spares a check or a run from the cache.
"""

import functools
import importlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
_Function = TypeVar("_Function", bound=Callable[..., Any])
PACKAGE = Path(__file__).parent.parent


def _link() -> Any:
    return importlib.import_module("diagnostics.systems.numba_link")


class Deferred:
    """Stands for what `make` returns, to Python and to numba, and makes it when it is needed."""

    def __init__(self, make: Callable[[], Any]) -> None:
        self._make = make

    @functools.cached_property
    def made(self) -> Any:
        return self._make()

    def __call__(self, *arguments: Any) -> Any:
        return self.made(*arguments)

    @property
    def _numba_type_(self) -> Any:
        return _link().type_of(self.made)


def kernel(function: _Function) -> _Function:
    """Decorate with `@kernel` to compile on first use. Kernels release the interpreter's lock."""
    return cast(_Function, Deferred(lambda: _link().compiled(function, _nrt=True)))


def kernel_in_place(function: _Function) -> _Function:
    """A kernel that makes no array, and so is spared counting references to those it is given."""
    return cast(_Function, Deferred(lambda: _link().compiled(function, _nrt=False)))


def kernel_brief(function: _Function) -> _Function:
    """A kernel that keeps the interpreter's lock, since handing it over would take longer."""
    options = {"compact": True, "_nrt": True, "nogil": False}
    return cast(_Function, Deferred(lambda: _link().compiled(function, **options)))


def kernel_small(function: _Function) -> _Function:
    """A kernel that serves only other kernels, and whose loops are short."""
    options = {"compact": True, "_nrt": True, "no_cpython_wrapper": True}
    return cast(_Function, Deferred(lambda: _link().compiled(function, **options)))


def kernel_part(function: _Function) -> _Function:
    """A small kernel that is copied into those that call it."""
    options = {"compact": True, "_nrt": True, "forceinline": True, "no_cpython_wrapper": True}
    return cast(_Function, Deferred(lambda: _link().compiled(function, **options)))


def entry(function: Callable[..., Any], signature: str) -> Any:
    """Compile a function with a C entry point. Its `address` is valid while it is kept."""
    return _link().entry(function, signature)


# Each takes an address and a tuple of arguments. An array is passed as a pointer to its data.
call_void = Deferred(lambda: _link().caller("void"))
call_int32 = Deferred(lambda: _link().caller("int32"))
call_intp = Deferred(lambda: _link().caller("intp"))
# The doubles at an address, and the whole numbers there.
pointer = Deferred(lambda: _link().pointer_to("float64"))
integers = Deferred(lambda: _link().pointer_to("int64"))
# An array of a given shape over the numbers that a pointer points to.
viewed = Deferred(lambda: _link().numba.carray)


class Record:
    """Named numbers and addresses, kept in an array of doubles that compiled code can be given.

    In a kernel, `opened(context)` gives the fields by name, from that array or a pointer to it.
    Each of the `listed` fields holds `length` doubles.
    """

    def __init__(self, *, whole: str, real: str, listed: str = "", length: int = 0) -> None:
        fields: list[Any] = [(name, np.float64, length) for name in listed.split()]
        fields += [(name, np.int64) for name in whole.split()]
        fields += [(name, np.float64) for name in real.split()]
        self.dtype = np.dtype(fields, align=True)
        self.opened = Deferred(lambda: _link().opener(self.dtype))

    def new(self, **values: float) -> Array:
        """A context with those fields set, and the others zero."""
        row = tuple(values.pop(name, 0) for name in self.dtype.names or ())
        if values:
            raise KeyError(*values)
        return np.array([row], self.dtype).view(np.float64)

    def offset(self, name: str) -> int:
        """In doubles."""
        fields: Any = self.dtype.fields
        return int(fields[name][1]) // 8

    def fields(self, context: Array) -> Any:
        """The fields of a context, to read and write from Python."""
        return context.view(self.dtype)[0]
