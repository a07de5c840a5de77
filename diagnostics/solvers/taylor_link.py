"""Have heyoka compile a Taylor step, and link that step so that our kernels can call it.

heyoka's own dense output compiles a function on every call and its events call back into Python.
The step's signature is not public API: the version is bounded, and a test compares it with heyoka.
"""

import ctypes
import functools
import importlib
import struct
import threading
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from diagnostics._facts import elsewhere, fact
from diagnostics._files import COMPILED_SHARE, cache_folder, cache_limit, stamp_of
from diagnostics.systems import native
from diagnostics.systems.functions import NEAR, Expr
from diagnostics.systems.native import Function
from diagnostics.systems.symbolic import ARITHMETIC, translate

# Unrolled code runs twice as fast, but past this many parts it takes seconds to compile.
_MOST_UNROLLED_PARTS = 70
_BUILDING = threading.Lock()
# Set once any step has failed to link in this process.
FAILED = threading.Event()


@dataclass(frozen=True)
class Step:
    """`void step(state, parameters, time, size, series, tape)` on arrays with `lanes` columns.

    `size` enters as the longest step allowed and leaves as the step taken. `tape` is scratch space
    of that many doubles, aligned to 64 bytes.
    """

    address: int
    order: int
    lanes: int
    tape: int
    engine: object


@functools.cache
def available() -> bool:
    """Whether heyoka loads. It has no wheels for macOS or Windows."""
    return bool((installed := stamp_of("heyoka")) and _loads(installed))


@fact
def _loads(_installed: object) -> bool:
    return elsewhere(_imports)


def _imports() -> bool:
    try:
        importlib.import_module("heyoka")
    except (ImportError, OSError):
        return False
    return True


def widest() -> int:
    """How many orbits this processor can step at once."""
    import heyoka

    return int(heyoka.recommended_simd_size())


@functools.lru_cache(maxsize=256)
def unrolls(field: Function) -> bool:
    return len(native.parts(field.outputs)) <= _MOST_UNROLLED_PARTS


def links(field: Function, tolerance: float, lanes: int) -> bool:
    """Whether there is a step for the field."""
    return field.smooth and _links(field, tolerance, lanes)


@functools.lru_cache(maxsize=256)
def _links(field: Function, tolerance: float, lanes: int) -> bool:
    try:
        step(field, tolerance, lanes)
    except (AttributeError, KeyError, OSError, RuntimeError) as error:
        FAILED.set()
        warnings.warn(
            f"Vern8 stands in for Taylor, whose step fails to link: {error}", stacklevel=1
        )
        return False
    return True


def step(field: Function, tolerance: float, lanes: int) -> Step:
    with _BUILDING:
        return _step(field, tolerance, lanes)


@functools.cache
def _keep_compiled_code(folder: Path, limit: int) -> None:
    """Its own cache would grow to 20 GB, in a folder of its own."""
    import heyoka

    heyoka.llvm_state.set_diskcache_path(folder / "heyoka")
    heyoka.llvm_state.set_diskcache_limit(int(COMPILED_SHARE * limit))


@functools.lru_cache(maxsize=256)
def _step(field: Function, tolerance: float, lanes: int) -> Step:
    import heyoka

    try:
        _keep_compiled_code(cache_folder(), cache_limit())
        built = integrator(field, tolerance, lanes)
    except (RuntimeError, OSError, ValueError):
        # Its disk cache may be damaged or read-only.
        heyoka.llvm_state.set_diskcache_enabled(False)
        built = integrator(field, tolerance, lanes)
    code = built.llvm_state.object_code
    engine = _linked([code] if isinstance(code, bytes) else code)
    tape = len(built.decomposition) * (built.order + 1) * lanes
    return Step(engine.get_function_address("step"), built.order, lanes, tape, engine)


def integrator(field: Function, tolerance: float, lanes: int) -> Any:
    """heyoka's integrator for the field."""
    import heyoka

    heyoka.set_logger_level_critical()
    variables = [heyoka.expression(f"v{index}") for index in range(len(field.state))]
    done = {field.time: heyoka.time} | dict(zip(field.state, variables, strict=True))
    done |= {symbol: heyoka.par[index] for index, symbol in enumerate(field.parameters)}

    def apply(name: str, *values: Expr) -> Expr:
        if name == "total":
            return values[0]
        if name == "near":
            close = heyoka.lt(values[0] * values[0], heyoka.expression(NEAR**2))
            return heyoka.select(close, *values[1:])
        if name in ("log10", "log2"):
            return heyoka.log(values[0]) / float(np.log(int(name[3:])))
        return (ARITHMETIC.get(name) or getattr(heyoka, name))(*values)

    sides = [translate(side, done, heyoka.expression, apply) for side in field.outputs]
    system = list(zip(variables, sides, strict=True))
    build = heyoka.taylor_adaptive if lanes == 1 else heyoka.taylor_adaptive_batch
    start = np.ones(len(sides) if lanes == 1 else (len(sides), lanes))
    # Sums in any order, and products for quotients, save over a third of a step. heyoka may then
    # overlook a number that is not finite, but `taylor_step` checks each step in strict arithmetic.
    return build(system, start, tol=tolerance, compact_mode=not unrolls(field), fast_math=True)


def _linked(objects: list[bytes]) -> Any:
    from heyoka import _core
    from llvmlite import binding
    from numba.core.compiler_lock import global_compiler_lock

    from diagnostics.systems import machine_code

    # The mathematics that the step calls lives in heyoka and in the libraries that it has loaded.
    library = ctypes.CDLL(_core.__file__)
    symbols = [symbol for code in objects for symbol in _symbols(code)]
    needed = {name for name, _ in symbols} - {name for name, defined in symbols if defined}
    with global_compiler_lock:
        engine = machine_code.engine()
        for name in needed - {"", "_GLOBAL_OFFSET_TABLE_"}:
            if not binding.address_of_symbol(name):
                binding.add_symbol(name, ctypes.cast(library[name], ctypes.c_void_p).value)
        for code in objects:
            engine.add_object_file(binding.ObjectFileRef.from_data(code))
        engine.finalize_object()
        return engine


def _symbols(code: bytes) -> list[tuple[str, bool]]:
    """Each name in a 64-bit ELF object, and whether the object defines it.

    LLVM would link a name that it cannot find to address zero, and say nothing.
    """
    from llvmlite import binding

    sections = {
        each.name(): each.data() for each in binding.ObjectFileRef.from_data(code).sections()
    }
    names = sections[b".strtab"]
    return [
        (names[start : names.index(b"\0", start)].decode(), section != 0)
        for start, section in struct.iter_unpack("=I2xH16x", sections[b".symtab"])
    ]
