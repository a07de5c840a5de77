"""What stands behind `packs`: a vector type for numba, and its operations."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic, models, overload, register_model

from diagnostics.systems import instructions
from diagnostics.systems.instructions import DOUBLE, LANE, constant, spread, whole_like

# The bits of 1.0. Less these, the bits of a double grow nearly as its logarithm.
_ONE = float(1023 << 52)
# So much lower, a guess at a root errs by 3% either way, not by 6% one way.
_CENTRING = 0.043 * 2**52


class _Pack(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Pack{width}")


@register_model(_Pack)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Pack) -> None:
        super().__init__(manager, kind, ir.VectorType(DOUBLE, kind.width))


def _typed(emit: Callable[..., Any], *given: Any) -> Any:
    result = next((each for each in given if isinstance(each, _Pack)), types.float64)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = context.get_value_type(result)
        return emit(builder, *(spread(builder, value, kind) for value in values))

    return result(*(each if each == result else types.float64 for each in given)), lower


def _of_one(name: str) -> Any:
    return intrinsic(lambda _, a: _typed(lambda b, x: instructions.intrinsic(b, name, x), a))


def _of_two(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda _, a, b: _typed(emit, a, b))


def _chooser(sign: str) -> Any:
    return _of_two(lambda builder, a, b: builder.select(builder.fcmp_ordered(sign, a, b), a, b))


def _define(operation: Any, name: str) -> None:
    applied = _of_two(lambda builder, a, b: getattr(builder, name)(a, b))

    def chosen(a, b):  # type: ignore[no-untyped-def]
        packed = isinstance(a, _Pack) or isinstance(b, _Pack)
        return (lambda a, b: applied(a, b)) if packed else None

    overload(operation, jit_options={"forceinline": True, "_nrt": False})(chosen)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
magnitude, square_root = _of_one("fabs"), _of_one("sqrt")
# If either is NaN, these give their second argument.
larger, smaller = _chooser(">"), _chooser("<")


@intrinsic  # type: ignore[untyped-decorator]
def fused(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c"""
    return _typed(lambda builder, *abc: instructions.intrinsic(builder, "fmuladd", *abc), a, b, c)


@intrinsic  # type: ignore[untyped-decorator]
def if_less(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    def emit(builder: Any, low: Any, high: Any, *choices: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", low, high), *choices)

    return _typed(emit, a, b, then, otherwise)


@intrinsic  # type: ignore[untyped-decorator]
def rough_power(_: Any, base: Any, exponent: Any) -> Any:
    """Within 4%, for a small exponent."""

    def emit(builder: Any, x: Any, power: Any) -> Any:
        kind, whole = x.type, whole_like(x.type)
        bits = builder.fsub(builder.sitofp(builder.bitcast(x, whole), kind), constant(kind, _ONE))
        raised = builder.fadd(builder.fmul(bits, power), constant(kind, _ONE - _CENTRING))
        return builder.bitcast(builder.fptosi(raised, whole), kind)

    return _typed(emit, base, exponent)


def zeros(width: int) -> Any:
    kind = _Pack(width)
    return intrinsic(lambda _: (kind(), lambda context, *_: context.get_value_type(kind)(None)))


def _place(context: Any, builder: Any, source: Any, at: Any, index: Any, kind: Any) -> Any:
    if isinstance(source, types.Array):
        at = context.make_array(source)(context, builder, at).data
    return builder.bitcast(builder.gep(at, [index]), context.get_value_type(kind).as_pointer())


@intrinsic  # type: ignore[untyped-decorator]
def load(_: Any, like: Any, source: Any, index: Any) -> Any:
    """As many doubles as `like` holds, from an array or a pointer."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_place(context, builder, source, values[1], values[2], like), align=8)

    return like(like, source, types.intp), emit


@intrinsic  # type: ignore[untyped-decorator]
def store(_: Any, value: Any, target: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(
            values[0], _place(context, builder, target, values[1], values[2], value), align=8
        )
        return context.get_dummy_value()

    return types.void(value, target, types.intp), emit


@intrinsic  # type: ignore[untyped-decorator]
def summed(_: Any, start: Any, terms: Any) -> Any:
    """A pack's entries added to a pack's, or one after another to a double."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        found, added = values
        if start == terms:
            return builder.fadd(found, added)
        for lane in range(terms.width):
            found = builder.fadd(found, builder.extract_element(added, LANE(lane)))
        return found

    return start(start, terms), emit


def _folding(join: Any) -> Any:
    """A function that joins a pack's entries in pairs, until one is left."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        found = values[0]
        if found.type == DOUBLE:
            return found
        while (half := found.type.count // 2) > 0:
            picks = (ir.VectorType(LANE, half)(list(range(k, k + half))) for k in (0, half))
            found = join(builder, *(builder.shuffle_vector(found, found, pick) for pick in picks))
        return builder.extract_element(found, LANE(0))

    return intrinsic(lambda _, terms: (types.float64(terms), emit))


total = _folding(lambda builder, a, b: builder.fadd(a, b))
# For entries that are not NaN.
greatest = _folding(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


def _gathered(like: Any, terms: Any) -> Any:
    """The terms as they are beside a pack, and their `total` beside a double."""


gathered = _gathered
overload(gathered, jit_options={"forceinline": True, "_nrt": False})(
    lambda like, terms: (
        (lambda like, terms: terms) if like == terms else (lambda like, terms: total(terms))
    )
)
