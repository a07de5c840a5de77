"""What stands behind `jit`: numba's compiler, its cache and our additions to its language."""

import contextlib
import functools
import hashlib
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import (
    caching,
    ccallback,
    compiler,
    compiler_machinery,
    lowering,
    sigutils,
    typed_passes,
    types,
)
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.extending import intrinsic

from diagnostics.systems.jit import PACKAGE


@functools.cache
def _kernel_sources() -> str:
    texts = (path.read_bytes() for path in sorted(PACKAGE.rglob("*.py")))
    compiling = (text for text in texts if b"@kernel" in text or b"@intrinsic" in text)
    return hashlib.sha256(b"".join(compiling)).hexdigest()


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """numba's cache, made to survive damage and to notice edits to the kernels that one calls."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return super()._index_key(signature, codegen), _kernel_sources()

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # numba's own would first load all that it can compile, which takes half a second.
            rtsys.initialize(context)
            found = self._load_overload(signature, context)
            # Two processes that save at once can leave one signature's code under another's key.
            wanted = tuple(getattr(signature, "args", signature))
            return found if found and tuple(found.signature.args) == wanted else None
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, data)


def _cached(compiled: Any, function: Callable[..., Any]) -> Any:
    # numba raises when it finds no folder to write to.
    with contextlib.suppress(RuntimeError, OSError):
        compiled._cache = _Cache(function)
    return compiled


class _CompactCode(lowering.Lower):  # type: ignore[misc]
    def pre_lower(self) -> None:
        super().pre_lower()
        self.function.attributes.add("optsize")


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _CompactLowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name, lowering_class = "compact_lowering", _CompactCode


class _Compact(compiler.CompilerBase):  # type: ignore[misc]
    """LLVM would prepare each loop for thousands of turns, which costs more than three turns do."""

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_CompactLowering if each is typed_passes.NativeLowering else each, says)
            for each, says in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]


def compiled(function: Callable[..., Any], *, compact: bool = False, **options: Any) -> Any:
    options["pipeline_class"] = _Compact if compact else compiler.Compiler
    options.setdefault("nogil", True)
    return _cached(numba.njit(error_model="numpy", **options)(function), function)


def type_of(value: Any) -> Any:
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(value)


def entry(function: Callable[..., Any], signature: str) -> Any:
    made = ccallback.CFunc(
        function, sigutils.normalize_signature(signature), {}, {"error_model": "numpy"}
    )
    _cached(made, function).compile()
    return made


def caller(returns: str) -> Any:
    result = getattr(types, returns)

    @intrinsic  # type: ignore[untyped-decorator]
    def call(_: Any, address: Any, arguments: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            passed = []
            for index, kind in enumerate(arguments):
                value = builder.extract_value(values[1], index)
                if isinstance(kind, types.Array):
                    value = context.make_array(kind)(context, builder, value).data
                passed.append(value)
            returned = ir.VoidType() if result is types.void else context.get_value_type(result)
            shape = ir.FunctionType(returned, [value.type for value in passed])
            answer = builder.call(builder.inttoptr(values[0], shape.as_pointer()), passed)
            return context.get_dummy_value() if result is types.void else answer

        return result(types.intp, arguments), emit

    return call


def pointer_to(kind: str) -> Any:
    result = numba.types.CPointer(getattr(types, kind))

    @intrinsic  # type: ignore[untyped-decorator]
    def pointer(_: Any, address: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.inttoptr(values[0], context.get_value_type(result))

        return result(types.intp), emit

    return pointer


def opener(dtype: Any) -> Any:
    record = numba.from_dtype(dtype)

    @intrinsic  # type: ignore[untyped-decorator]
    def opened(_: Any, source: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            data = values[0]
            if isinstance(source, types.Array):
                data = context.make_array(source)(context, builder, data).data
            return builder.bitcast(data, context.get_value_type(record))

        return record(source), emit

    return opened
