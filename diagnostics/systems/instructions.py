"""Each operation of an expression as LLVM instructions, on doubles or on vectors of them."""

import math
from typing import Any

from llvmlite import ir

from diagnostics.systems.functions import NEAR, TINY

DOUBLE, WHOLE, LANE = ir.DoubleType(), ir.IntType(64), ir.IntType(32)
# Beyond these an exponential has underflowed or overflowed.
_EXPONENTS = (-746.0, 710.0)
# `expm1` needs 2^n itself, and so overflows a factor of 1.4 too soon.
_EXPONENTS_LESS_ONE = (-746.0, 709.43)
# Adding this rounds to a whole number, which the sum's last bits then hold.
_ROUNDER = 1.5 * 2.0**52
_LOG_2 = (math.log(2), 2.3190468138462996e-17)
# A head of log 2 whose product with an exponent is exact, for processors that do not fuse.
_LOG_2_HEAD = math.floor(_LOG_2[0] * 2**32) / 2**32
# Within log(2)/2 of zero, the next term of the exponential is under a thirtieth of a rounding.
_TERMS = 14


def constant(kind: Any, value: float) -> Any:
    return kind([value] * kind.count) if isinstance(kind, ir.VectorType) else kind(value)


def spread(builder: Any, value: Any, kind: Any) -> Any:
    """A double in every entry of a vector."""
    if value.type == kind:
        return value
    first = builder.insert_element(constant(kind, 0.0), value, LANE(0))
    return builder.shuffle_vector(first, first, constant(ir.VectorType(LANE, kind.count), 0))


def whole_like(kind: Any) -> Any:
    return ir.VectorType(WHOLE, kind.count) if isinstance(kind, ir.VectorType) else WHOLE


def intrinsic(builder: Any, name: str, *values: Any) -> Any:
    kind = values[0].type
    width = f"v{kind.count}" if isinstance(kind, ir.VectorType) else ""
    return _called(builder, f"llvm.{name}.{width}f64", values)


def _called(builder: Any, symbol: str, values: Any) -> Any:
    if symbol not in builder.module.globals:
        shape = ir.FunctionType(values[0].type, [each.type for each in values])
        ir.Function(builder.module, shape, symbol)
    return builder.call(builder.module.globals[symbol], values)


def _power(module: Any) -> str:
    """The name of a `pow` that is quick where a paper has set an exponent to 0, 1 or 2."""
    if "power" not in module.globals:
        function = ir.Function(module, ir.FunctionType(DOUBLE, [DOUBLE, DOUBLE]), "power")
        function.linkage, (base, exponent) = "internal", function.args
        builder = ir.IRBuilder(function.append_basic_block())
        for whole, value in enumerate((DOUBLE(1.0), base, builder.fmul(base, base))):
            with builder.if_then(builder.fcmp_ordered("==", exponent, DOUBLE(whole))):
                builder.ret(value)
        builder.ret(_called(builder, "pow", function.args))
    return "power"


class Instructions:
    """Called with an operation's name and its arguments.

    With `own_exp` the exponential is written out, so that it is taken in all lanes at once.
    """

    def __init__(self, builder: Any, kind: Any, *, own_exp: bool) -> None:
        self.builder, self.kind, self.own_exp = builder, kind, own_exp

    def number(self, value: float) -> Any:
        return constant(self.kind, value)

    def __call__(self, name: str, *values: Any) -> Any:
        if name == "total":
            return values[0]
        if name in ("add", "mul", "div"):
            return getattr(self.builder, f"f{name}")(*values)
        if name in ("abs", "sqrt", "floor", "ceil"):
            return intrinsic(self.builder, "fabs" if name == "abs" else name, *values)
        if name in ("min", "max"):
            return self._first_if("<" if name == "min" else ">", *values)
        if name in ("near", "sigmoid", "closed", "sign", "mod"):
            return getattr(self, f"_{name}")(*values)
        if name in ("exp", "expm1") and self.own_exp:
            return self._exp(values[0], less=float(name == "expm1"))
        return self._from_library(name, values)

    def _where(self, a: Any, sign: str, level: float, then: Any, otherwise: Any) -> Any:
        holds = self.builder.fcmp_ordered(sign, a, self.number(level))
        return self.builder.select(holds, then, otherwise)

    def _first_if(self, sign: str, a: Any, b: Any) -> Any:
        # Either argument being NaN gives NaN, so that a breakdown cannot hide.
        builder = self.builder
        first = builder.or_(builder.fcmp_ordered(sign, a, b), builder.fcmp_unordered("!=", a, a))
        return builder.select(first, a, b)

    def _near(self, a: Any, close: Any, far: Any) -> Any:
        return self._where(self.builder.fmul(a, a), "<", NEAR**2, close, far)

    def _sigmoid(self, a: Any) -> Any:
        one = self.number(1.0)
        return self("div", one, self("add", one, self("exp", self.builder.fneg(a))))

    def _closed(self, a: Any) -> Any:
        return self._where(a, "==", 0.0, self.number(TINY), a)

    def _sign(self, a: Any) -> Any:
        rest = self._where(a, "<", 0.0, self.number(-1.0), a)
        return self._where(a, ">", 0.0, self.number(1.0), rest)

    def _mod(self, a: Any, b: Any) -> Any:
        return self.builder.fsub(a, self("mul", b, self("floor", self("div", a, b))))

    def _from_library(self, name: str, values: Any) -> Any:
        builder = self.builder
        name = _power(builder.module) if name == "pow" else name
        if self.kind == DOUBLE:
            return _called(builder, name, values)
        found = self.number(0.0)
        for lane in map(LANE, range(self.kind.count)):
            own = _called(builder, name, [builder.extract_element(each, lane) for each in values])
            found = builder.insert_element(found, own, lane)
        return found

    def _fused(self, a: Any, b: Any, c: Any) -> Any:
        return intrinsic(self.builder, "fmuladd", a, b, c)

    def _exp(self, a: Any, less: float) -> Any:
        """2^n exp(r) - `less`, with r within log(2)/2 of zero."""
        number, (least, most) = self.number, _EXPONENTS_LESS_ONE if less else _EXPONENTS
        rounded = self._fused(a, number(1 / math.log(2)), number(_ROUNDER))
        n = self.builder.fsub(rounded, number(_ROUNDER))
        tail = (_LOG_2[0] - _LOG_2_HEAD) + _LOG_2[1]
        r = self._fused(n, number(-tail), self._fused(n, number(-_LOG_2_HEAD), a))
        higher = self._polynomial([1 / math.factorial(k) for k in range(2, _TERMS)], r)
        first, second = self._halves(rounded)
        rise = self._fused(self("mul", r, r), higher, r)
        if less:
            whole = self("mul", first, second)
            value = self._fused(rise, whole, self.builder.fsub(whole, number(less)))
        else:
            value = self("mul", self._fused(rise, first, first), second)
        # Chosen last, so that the sums need not wait for the comparisons.
        beyond = self.builder.or_(
            *(self.builder.fcmp_ordered(s, a, number(x)) for s, x in ((">", most), ("<", least)))
        )
        edge = self._where(a, ">", most, number(math.inf), number(0.0 - less))
        return self.builder.select(beyond, edge, value)

    def _polynomial(self, coefficients: list[float], power: Any) -> Any:
        """By Estrin's scheme, whose products do not wait for each other."""
        terms = list(map(self.number, coefficients))
        while len(terms) > 1:
            pairs = zip(terms[::2], terms[1::2], strict=False)
            odd = terms[-1:] * (len(terms) % 2)
            terms = [self._fused(high, power, low) for low, high in pairs] + odd
            power = self("mul", power, power)
        return terms[0]

    def _halves(self, rounded: Any) -> list[Any]:
        """Two factors of 2^n, of which only the product can leave the range of doubles."""
        builder, whole = self.builder, whole_like(self.kind)
        n = builder.sub(*(builder.bitcast(x, whole) for x in (rounded, self.number(_ROUNDER))))
        half = builder.ashr(n, constant(whole, 1))
        biased = (builder.add(part, constant(whole, 1023)) for part in (half, builder.sub(n, half)))
        return [
            builder.bitcast(builder.shl(each, constant(whole, 52)), self.kind) for each in biased
        ]
