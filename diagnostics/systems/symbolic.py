"""Turn a parsed tree into a SymPy expression of bounded size."""

import functools
import math
import operator
import re
from collections.abc import Callable, Mapping
from itertools import pairwise

from diagnostics._errors import InputError, quoted, unknown
from diagnostics._facts import fact
from diagnostics._late import sympy
from diagnostics.systems.functions import BUILTINS, CONSTANTS, FUNCTIONS, Expr, call, name_of
from diagnostics.systems.syntax import NOISE, Node, parse, written

# Terms of one expression with its helpers written out. The food chain's largest has 30.
MOST_TERMS = 5_000
# With helpers written out; SymPy recurses about eight frames a level.
_MOST_LEVELS = 60
# Beyond this a power leaves the range of floating point for any base above 2.
_MOST_EXPONENT = 1_000
_SHORT_SUM = 8
_EXACT_INTEGERS = 2**53
_PLAIN = re.compile(r"-?(0|[1-9][0-9]{0,20})(\.[0-9]{1,30})?(e[+-]?[0-9]{1,2})?")
_FRACTION = re.compile(r"(-?[1-9][0-9]{0,14}) */ *([1-9][0-9]{0,14})")
_NEGATIONS = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}
# Triangle waves, each with the half turns by which it leads |mod(u, 2π) - π|.
_TRIANGLES = {("asin", "sin"): -0.5, ("asin", "cos"): 0, ("acos", "cos"): 1, ("acos", "sin"): 0.5}

Names = Mapping[str, Expr]
Reader = Callable[[str], Node]


def expression(text: str, names: Names, read: Reader = parse) -> Expr:
    """The value that `text` stands for, given what each name stands for."""
    return _value(read(text), names, text)


def number(text: str, values: Mapping[str, float] | None = None) -> float:
    """A finite number written as `1e-9`, `8/3` or `2*pi`."""
    if not values and text.strip().lower().lstrip("+-.") in ("nan", "inf", "infinity", "∞"):
        raise InputError(f"{quoted(text)} is not a finite number. Give one.")
    if _PLAIN.fullmatch(text):
        return float(text) + 0.0
    if fraction := _FRACTION.fullmatch(text):
        return int(fraction[1]) / int(fraction[2])
    return _worked_out(text, values)


@fact
def _worked_out(text: str, values: Mapping[str, float] | None) -> float:
    tree = parse(text)
    if not values and set(tree.names()) - set(CONSTANTS):
        raise InputError(f"{quoted(text)} is not a number. Write one such as 0.5, 1e-9 or 8/3.")
    return float(_value(tree, {k: sympy.Float(v) for k, v in (values or {}).items()}, text))


def margin(text: str, names: Names, read: Reader = parse, *, negated: bool = False) -> Expr:
    """An expression that is positive exactly where the condition holds, or where it does not."""
    return _margin(read(text), names, text, negated)


def surface(text: str, names: Names, read: Reader = parse) -> Expr:
    """An expression that rises through zero as the left side of `a = b` rises through the right."""
    tree = read(text)
    if tree.kind != "compare" or tree.signs != ("=",):
        raise InputError(f"{quoted(text)} is not a surface. Write an equation such as z = 9.")
    left, right = (_value(part, names, text) for part in tree.parts)
    if name_of(left) == "mod":
        # Centred, or `mod(t, T) = 0` would only ever touch zero.
        inner, period = left.args
        return call("mod", inner - right + period / 2, period) - period / 2
    return left - right


def _margin(tree: Node, names: Names, text: str, negated: bool) -> Expr:
    if tree.kind == "group" and tree.is_condition:
        return _margin(tree.parts[0], names, text, negated)
    if tree.kind in ("and", "or"):
        margins = [_margin(part, names, text, negated) for part in tree.parts]
    elif tree.kind == "compare" and "=" not in tree.signs:
        sides = pairwise(_value(part, names, text) for part in tree.parts)
        signs = [_NEGATIONS[sign] if negated else sign for sign in tree.signs]
        margins = [_compared(*pair, sign) for pair, sign in zip(sides, signs, strict=True)]
    else:
        band = "abs(t - 7) < 0.5" if tree.kind == "compare" else "z < 1e-6"
        raise InputError(f"{quoted(written(tree))} is not a condition. Write one such as {band}.")
    return bounded(fold("max" if (tree.kind == "or") != negated else "min", margins), text)


def fold(name: str, parts: list[Expr]) -> Expr:
    """`min` or `max` of any number of parts, as a balanced tree."""
    half = len(parts) // 2
    return call(name, fold(name, parts[:half]), fold(name, parts[half:])) if half else parts[0]


def _compared(left: Expr, right: Expr, sign: str) -> Expr:
    lead = left - right if sign[0] == ">" else right - left
    return call("closed", lead) if sign.endswith("=") else lead


def _value(tree: Node, names: Names, text: str) -> Expr:
    if tree.kind == "number":
        return _constant(float, tree.text, text=text)
    if tree.kind == "name":
        return _named(tree.text, names)
    if tree.is_condition:
        raise InputError(f"{quoted(text)} compares where a value is needed. Give one side only.")
    if tree.kind == "index" or (tree.kind, tree.text) == ("call", "sum"):
        raise InputError(f"{quoted(written(tree))} needs an index. Give its range in `indices`.")
    if tree.kind == "lag":
        return _lagged(tree, names, text)
    if (tree.kind, tree.text) == ("call", "if"):
        return bounded(_chosen(tree, names, text), text)
    parts = [_value(part, names, text) for part in tree.parts]
    if tree.kind == "group":
        return parts[0]
    if tree.kind == "total":
        total = sympy.Add(*parts)
        return call("total", total) if len(total.args) > _SHORT_SUM else total
    if tree.kind == "negate":
        return -parts[0]
    if tree.kind == "power":
        return bounded(_power(parts[0], parts[1], text), text)
    if tree.kind == "call":
        return bounded(_called(tree.text, parts, text), text)
    return bounded(_chained(tree, parts, text), text)


def _chosen(tree: Node, names: Names, text: str) -> Expr:
    """The branch that is not taken may be undefined."""
    condition, *branches = tree.parts
    lead = _margin(condition, names, text, False)
    if not lead.free_symbols:
        holds = translate(lead, {}, float, applied) > 0
        return _value(branches[not holds], names, text)
    return call("near", call("sign", lead) - 1, *(_value(each, names, text) for each in branches))


def _lagged(tree: Node, names: Names, text: str) -> Expr:
    name, when = tree.parts[0].text, tree.parts[1]
    if name not in names and written(when) == "t":
        raise InputError(
            f"{name}(t) is not defined. Define {name} in `where`. If it is noise: {NOISE}"
        )
    if "t" not in names:
        raise InputError(f"{quoted(text)} is not a number. Write one such as 0.5, 1e-9 or 8/3.")
    value, moment = (_value(part, names, text) for part in tree.parts)
    if (delay := names["t"] - moment) == 0:
        return value
    return call("lag", value, delay)


def applied(name: str, *values: float) -> float:
    """An operation on numbers, for `translate`; NaN where it is undefined."""
    try:
        result = (ARITHMETIC.get(name) or BUILTINS[name].value)(*values)
    except (ArithmeticError, ValueError):
        return math.nan
    return math.nan if isinstance(result, complex) else float(result)


def _chained(tree: Node, parts: list[Expr], text: str) -> Expr:
    pairs = list(zip(("", *tree.signs), parts, strict=True))
    if tree.kind == "sum":
        return sympy.Add(*(-part if sign == "-" else part for sign, part in pairs))
    above = sympy.Mul(*(part for sign, part in pairs if sign != "/"))
    below = sympy.Mul(*(part for sign, part in pairs if sign == "/"))
    if below.is_Number and below.is_zero:
        raise InputError(f"{quoted(text)} divides by zero. Check the denominator.")
    return above / below


def _named(name: str, names: Names) -> Expr:
    if name in names:
        return names[name]
    if name in CONSTANTS:
        return sympy.Float(CONSTANTS[name])
    if name in FUNCTIONS:
        raise InputError(f"'{name}' is a function. Write {name}(...), and any power after that.")
    if name == "e":
        raise InputError("unknown name 'e'. Write exp(...), or define e in `parameters`.")
    for cut in range(1, len(name)):
        if name[:cut] in names and name[cut:] in names:
            raise InputError(f"unknown name '{name}'. Did you mean {name[:cut]}*{name[cut:]}?")
    if "[" in name and not any(each.startswith(name.partition("[")[0] + "[") for each in names):
        stem = name.partition("[")[0]
        raise InputError(f"{stem} has no index. For a product write {stem}*(...).")
    if name.lower() in ("noise", "dw"):
        raise InputError(f"unknown name '{name}': {NOISE}")
    raise InputError(unknown("name", name, names))


def _power(base: Expr, exponent: Expr, text: str) -> Expr:
    if base.is_Number and exponent.is_Number:
        return _constant(math.pow, base, exponent, text=text)
    if exponent.is_Number:
        if abs(exponent) > _MOST_EXPONENT:
            raise InputError(f"{quoted(text)} has a power above {_MOST_EXPONENT}. Check it.")
        exponent = _constant(float, exponent, text=text)
    if base.is_Number and base.is_zero:
        # Zero for a positive power, one for none, and infinite for a negative one.
        rest = 1 / _called("heaviside", [exponent], text)
        return call("near", call("sign", exponent) - 1, sympy.S.Zero, rest)
    if base.is_Number and base < 0:
        raise InputError(
            f"{quoted(text)} raises {base} to a varying power. Use a positive base. In a map, "
            "(-1)^t is cos(pi*t)."
        )
    return base**exponent


def _called(name: str, parts: list[Expr], text: str) -> Expr:
    if name == "heaviside":
        if parts[0].is_Number:
            return sympy.Integer(bool(parts[0] >= 0))
        return (1 + call("sign", call("closed", parts[0]))) / 2
    if all(part.is_Number for part in parts):
        return _constant(lambda *v: FUNCTIONS[name].value(*map(float, v)), *parts, text=text)
    if (lead := _TRIANGLES.get((name, name_of(parts[0])))) is not None:
        # Written out, so that its kinks are known.
        wave = call("abs", call("mod", parts[0].args[0] + lead * math.pi, 2 * math.pi) - math.pi)
        return wave - math.pi / 2 * (name == "asin")
    return fold(name, parts) if name in ("min", "max") else call(name, *parts)


def _constant(function: Callable[..., float], *arguments: object, text: str) -> Expr:
    try:
        value = function(*arguments)
    except (ArithmeticError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{quoted(text)} has a part with no finite value. Check its numbers.")
    whole = value.is_integer() and abs(value) < _EXACT_INTEGERS
    return sympy.Integer(int(value)) if whole else sympy.Float(value)


def bounded(value: Expr, text: str) -> Expr:
    """The expression, if it is finite and within the limits. `text` is what it was made from."""
    terms, levels, sound = _size(value)
    if not sound:
        raise InputError(f"{quoted(text)} has a part that is not finite or too large. Check it.")
    if terms > MOST_TERMS or levels > _MOST_LEVELS:
        raise InputError(
            f"{quoted(text)} has more than {MOST_TERMS} terms or {_MOST_LEVELS} levels once its "
            "helpers are written out. Simplify it."
        )
    return value


@functools.lru_cache(maxsize=65536)
def _size(value: Expr) -> tuple[int, int, bool]:
    if value.is_Symbol:
        return 1, 1, True
    if value.is_Rational:
        return 1, 1, max(abs(value.p), value.q).bit_length() < 1024
    if value.is_Atom:
        return 1, 1, bool(value.is_Float) and math.isfinite(value)
    terms, levels, sound = zip(*map(_size, value.args), strict=True)
    steep = value.is_Pow and value.exp.is_Number and abs(value.exp) > _MOST_EXPONENT
    # The terms of a sum over an index have a limit of their own.
    return (
        1 + sum(terms) * (name_of(value) != "total"),
        1 + max(levels),
        all(sound) and not steep,
    )


def translate(
    value: Expr,
    done: dict[Expr, Expr],
    constant: Callable[[float], Expr],
    apply: Callable[..., Expr],
) -> Expr:
    """Rebuild an expression in another algebra, visiting each shared part once.

    `done` starts with what the symbols stand for. `apply` takes a name from `ARITHMETIC`, `pow`
    or a built-in function, and then the arguments.
    """

    def visit(part: Expr) -> Expr:
        if part not in done:
            done[part] = build(part)
        return done[part]

    def joined(name: str, parts: list[Expr]) -> Expr:
        return functools.reduce(functools.partial(apply, name), map(visit, parts))

    def build(part: Expr) -> Expr:
        if part.is_Atom:
            return constant(float(part) if part.is_Number else math.nan)
        if part.is_Add:
            return joined("add", part.args)
        if part.is_Mul or _is_reciprocal(part):
            above, below = _fraction(part)
            top = joined("mul", above or [sympy.S.One])
            return apply("div", top, joined("mul", below)) if below else top
        if part.is_Pow and part.exp.is_Integer:
            # As products, since a Taylor series of `pow` is undefined where the base is zero.
            half = sympy.Pow(part.base, part.exp // 2)
            return joined("mul", [half, half] + [part.base] * int(part.exp % 2))
        name = "pow" if part.is_Pow else getattr(part, "builtin", type(part).__name__)
        return apply(name, *map(visit, part.args))

    return visit(value)


ARITHMETIC: dict[str, Callable[..., Expr]] = {
    "add": operator.add,
    "mul": operator.mul,
    "div": operator.truediv,
    "pow": operator.pow,
}


def _is_reciprocal(part: Expr) -> bool:
    return bool(part.is_Pow and part.exp.is_Integer and part.exp < 0)


def _fraction(product: Expr) -> tuple[list[Expr], list[Expr]]:
    above, below = [], []
    for factor in sympy.Mul.make_args(product):
        if _is_reciprocal(factor):
            below.append(sympy.Pow(factor.base, -factor.exp))
        elif factor.is_Rational and factor.q != 1:
            above.append(sympy.Integer(factor.p))
            below.append(sympy.Integer(factor.q))
        else:
            above.append(factor)
    return above, below
