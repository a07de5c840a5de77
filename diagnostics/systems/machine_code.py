"""Compile expressions to machine code, straight from their trees.

No source text is generated, so nothing that a user wrote can reach an interpreter. It also takes
milliseconds a function, which spares a disk cache for users' systems.
"""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from llvmlite import binding, ir
from numba.core import caching, cgutils, externals
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from diagnostics._late import sympy
from diagnostics._store import Store, digest
from diagnostics.systems.functions import Expr, name_of
from diagnostics.systems.instructions import DOUBLE, LANE, WHOLE, Instructions, constant
from diagnostics.systems.native import LOOKING_BACK, Function, parts
from diagnostics.systems.symbolic import translate

# With more entries than this, tangent vectors are taken in a loop, whose code does not grow.
_MOST_UNROLLED = 64
# One lane's slopes are read four at a time, which is slow unless they were written so.
_GROUP = 4


def compiled(function: Function, lanes: int) -> tuple[int, Any]:
    """The address of the function for that many lanes, or for 0 plain; and what keeps it alive."""
    found, linked = addresses(_Body(function, lanes).module(), "f")
    return found["f"], linked


def addresses(module: Any, *names: str, kept: bool = False) -> tuple[dict[str, int], Any]:
    """Of those functions of the module, and what keeps them alive.

    Code that owes nothing to a user's system may be `kept` on disk, beside the kernels.
    """
    text, store = str(module), Store(_kernels_folder() if kept else None)
    # LLVM's context is shared with numba, and is not safe across threads.
    with global_compiler_lock:
        key = digest(text, _compiler().triple, _processor(), binding.llvm_version_info)
        if (code := store.get(key)) is None:
            code = _compiler().emit_object(_parsed(text))
            store.put(key, code)
        linked = engine(code)
        return {name: linked.get_function_address(name) for name in names}, linked


def engine(code: bytes | None = None) -> Any:
    """With that object code linked, which lives as long as the engine is kept."""
    linked = binding.create_mcjit_compiler(_parsed(""), _machine())
    linked.set_object_cache(getbuffer_func=lambda _: code)
    linked.finalize_object()
    return linked


def _parsed(text: str) -> Any:
    module = binding.parse_assembly(text)
    module.triple, module.data_layout = _compiler().triple, str(_compiler().target_data)
    return module


def _machine() -> Any:
    name, features = _processor()
    target = binding.Target.from_triple(binding.get_process_triple())
    return target.create_target_machine(name, features, opt=2, jit=True)


# A machine that has compiled holds half a megabyte, so one compiles for all engines.
_compiler = functools.cache(_machine)


@functools.cache
def _kernels_folder() -> Path | None:
    try:
        return Path(caching.FunctionCache(engine).cache_path)
    except (RuntimeError, OSError):
        # numba finds no folder to write to.
        return None


@functools.cache
def _processor() -> tuple[str, str]:
    """As numba's kernels know it. numba also knows where a platform keeps its C mathematics."""
    externals.c_math_functions.install(cpu_target.target_context)
    _, name, features = cpu_target.target_context.codegen().magic_tuple()
    return name, features


class _Body:
    def __init__(self, function: Function, lanes: int) -> None:
        doubles = DOUBLE.as_pointer()
        arguments = [doubles, doubles if lanes else DOUBLE, doubles, doubles]
        body = ir.Function(ir.Module(), ir.FunctionType(ir.VoidType(), arguments), "f")
        self.function, self.lanes = function, lanes
        self.builder = ir.IRBuilder(body.append_basic_block())
        self.kind = ir.VectorType(DOUBLE, lanes) if lanes > 1 else DOUBLE
        self.apply = Instructions(self.builder, self.kind, own_exp=lanes > 0)
        self.out, time, self.state, parameters = body.args
        self.done = {function.time: self._load(time, WHOLE(0)) if lanes else time}
        for index, symbol in enumerate(function.parameters):
            self.done[symbol] = self._load(parameters, WHOLE(index))

    def module(self) -> Any:
        function, looped = self.function, self._looped()
        for index, symbol in enumerate(function.state):
            if index not in looped:
                self.done[symbol] = self._load(self.state, WHOLE(index))
        self._recall()
        rest = [index for index in range(len(function.outputs)) if index not in looped]
        values = [self._value(function.outputs[index]) for index in rest]
        if self.lanes == 1 and not looped:
            self._store_in_groups(values)
        else:
            for index, value in zip(rest, values, strict=True):
                self._store(value, WHOLE(index))
        if looped:
            self._loop(looped)
        self.builder.ret_void()
        return self.builder.module

    def _recall(self) -> None:
        """Fetch the delayed values, if any are used, by `intp recall(intp past, double t)`."""
        hidden = sympy.symbols(LOOKING_BACK)
        if hidden[0] not in self.done:
            return
        builder, shape = self.builder, ir.FunctionType(WHOLE, [WHOLE, DOUBLE])
        recall, past = (builder.fptosi(self.done[each], WHOLE) for each in hidden)
        arguments = [past, self.done[self.function.time]]
        found = builder.call(builder.inttoptr(recall, shape.as_pointer()), arguments)
        values = builder.inttoptr(found, DOUBLE.as_pointer())
        for part in parts(self.function.outputs):
            if name_of(part) == "recalled":
                self.done[part] = self._load(values, WHOLE(int(part.args[0])))

    def _looped(self) -> range:
        """The entries of the vectors that all obey one equation, if they are many."""
        layout = self.function.layout
        if layout is None or len(self.function.outputs) != len(self.function.state):
            return range(0)
        entries = layout.size * (layout.vectors - (layout.parameter is not None))
        return range(layout.size, layout.size + entries * (entries > _MOST_UNROLLED))

    def _loop(self, entries: range) -> None:
        size, builder = entries.start, self.builder
        symbols, outputs = (
            each[size : 2 * size] for each in (self.function.state, self.function.outputs)
        )
        self._hoist(outputs, symbols)
        bounds = map(WHOLE, (entries.start, entries.stop, size))
        with cgutils.for_range_slice(builder, *bounds) as (first, _):
            places = [builder.add(first, WHOLE(index)) for index in range(size)]
            for symbol, place in zip(symbols, places, strict=True):
                self.done[symbol] = self._load(self.state, place)
            for value, place in zip(list(map(self._value, outputs)), places, strict=True):
                self._store(value, place)

    def _hoist(self, outputs: Sequence[Expr], varying: Sequence[Expr]) -> None:
        """Work out before the loop all that is the same for each vector."""
        for part in parts(outputs):
            if not part.is_Atom and part.free_symbols.isdisjoint(varying):
                self._value(part)

    def _value(self, output: Expr) -> Any:
        return translate(output, self.done, self.apply.number, self.apply)

    def _place(self, array: Any, index: Any) -> Any:
        return self.builder.gep(self.builder.bitcast(array, self.kind.as_pointer()), [index])

    def _load(self, array: Any, index: Any) -> Any:
        return self.builder.load(self._place(array, index), align=8)

    def _store(self, value: Any, index: Any) -> None:
        self.builder.store(value, self._place(self.out, index), align=8)

    def _store_in_groups(self, values: Sequence[Any]) -> None:
        builder, kind = self.builder, ir.VectorType(DOUBLE, _GROUP)
        for first in range(0, len(values), _GROUP):
            group = constant(kind, 0.0)
            for index, value in enumerate(values[first : first + _GROUP]):
                group = builder.insert_element(group, value, LANE(index))
            place = builder.bitcast(builder.gep(self.out, [WHOLE(first)]), kind.as_pointer())
            builder.store(group, place, align=8)
