"""A flow's resets, as the functions that a run needs of them."""

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass

from diagnostics._late import sympy
from diagnostics.systems.cancellation import bound
from diagnostics.systems.derivatives import derivative
from diagnostics.systems.functions import Expr, call, name_of, opened
from diagnostics.systems.heralds import along, inner_parts
from diagnostics.systems.jumps import held_apart
from diagnostics.systems.model import Model
from diagnostics.systems.native import Function, Layout, parts

# The share of a turn at which a wave with that sign reaches 1.
_PEAKS = {("cos", 1): 0.0, ("sin", 1): 0.25, ("cos", -1): 0.5, ("sin", -1): 0.75}
# No orbit comes to a second multiple of this.
_ONLY_ONCE = 1e100
# Two sides within this share of their terms, and of how far they move in the time gone, are equal.
_TIED = 6e-14


@dataclass(frozen=True)
class Resets:
    """A row is a value, then its slopes by each variable, by time and by the layout's parameter.

    `guards` gives a row for each reset's margin, and then for each jump in those; a jump is `whole`
    if it is a floor. After the parameters it takes the jumps' modes, and what a closed condition is
    given. Each of `margins` takes a level in that last place, and gives how far its guard is above
    it. Each of `images` gives a row for each variable that it has `changed`. The `heralds` are
    those of the margins. The `constant` variables are those that only a reset can change.
    """

    layout: Layout
    sides: Function
    guards: Function
    margins: tuple[Function, ...]
    images: tuple[Function, ...]
    changed: tuple[list[int], ...]
    whole: tuple[bool, ...]
    closed: tuple[bool, ...]
    heralds: tuple[Function, ...]
    constant: tuple[bool, ...]


@functools.lru_cache(maxsize=256)
def resets(field: Function) -> Resets | None:
    layout = field.layout
    if layout is None or not layout.resets:
        return None
    orbit, level = field.state[: layout.size], sympy.Symbol("#level")

    def compiled(outputs: Iterable[Expr], *more: Expr) -> Function:
        return Function(tuple(outputs), field.time, orbit, (*field.parameters, *more))

    def rows(values: Iterable[Expr], *more: Expr) -> Function:
        by = (*orbit, field.time, layout.parameter or level)
        entries = ((value, *(derivative(value, x) for x in by)) for value in values)
        return compiled((entry for row in entries for entry in row), *more)

    margins, jumps = held_apart(compiled(_without_touches(margin) for margin, _ in layout.resets))
    guards, modes = [jump.guard for jump in jumps], [jump.mode for jump in jumps]
    give = sympy.Symbol("#give")
    given = {part: call("closed", opened(part) + give) for part in _closed_parts(margins)}
    images = [image for _, image in layout.resets]
    changed = [[k for k, x in enumerate(orbit) if image[k] != x] or [0] for image in images]
    return Resets(
        layout=layout,
        sides=compiled(field.outputs[: layout.size]),
        guards=rows([*(each.xreplace(given) for each in margins), *guards], *modes, give),
        margins=tuple(compiled([each - level], *modes, level) for each in (*margins, *guards)),
        images=tuple(
            rows(_with_exact_ties(own[k], field) for k in at)
            for own, at in zip(images, changed, strict=True)
        ),
        changed=tuple(changed),
        whole=tuple(jump.whole for jump in jumps),
        closed=tuple(opened(each) != each for each in margins),
        heralds=along(field, *inner_parts([m for m, _ in layout.resets], (*orbit, field.time))),
        constant=tuple(side == 0 for side in field.outputs[: layout.size]),
    )


@functools.lru_cache(maxsize=256)
def holds_on_arrival(model: Model, condition: str) -> bool:
    """Whether the condition holds at a reset on its surface: it is closed, or it is the reset's."""
    margin = model.margin(condition)
    return bool(_closed_parts([margin])) or margin in (model.margin(r.when) for r in model.resets)


def set_only(model: Model) -> list[str]:
    """The variables that nothing but a reset changes, such as a mode or a counter."""
    changed = {name for reset in model.resets for name, _ in reset.changes}
    pairs = zip(model.variables, model.sides, strict=True)
    return [name for name, side in pairs if name in changed and side == 0]


def only_resets_move(model: Model, value: Expr) -> bool:
    """Whether it reads nothing but parameters and such variables."""
    return {each.name for each in value.free_symbols} <= {*model.parameters, *set_only(model)}


def _with_exact_ties(image: Expr, field: Function) -> Expr:
    """Within rounding of a jump it takes the value on the jump, as `floor(t)` must at t = 3."""
    moving = (field.time, *field.state)
    if image.is_Atom or not image.has(*moving):
        return image
    name, inner = name_of(image), [_with_exact_ties(each, field) for each in image.args]

    def slack(guard: Expr) -> Expr:
        pairs = zip(field.state, field.outputs, strict=True)
        terms = (derivative(guard, x) * side for x, side in pairs if guard.has(x))
        rate = sympy.Add(derivative(guard, field.time), *terms)
        return _TIED * (bound(guard) + call("abs", rate * field.time))

    def level(own: Expr, guard: Expr) -> Expr:
        """Each comparison of an `and` or an `or` is tied by itself."""
        if name_of(guard) in ("closed", "min", "max") and own.func == guard.func:
            return own.func(*map(level, own.args, guard.args))
        return own * (1 + call("sign", call("abs", own) - slack(guard))) / 2

    if name == "sign":
        return call(name, level(inner[0], image.args[0]))
    if name in ("floor", "ceil"):
        return call(name, inner[0] + slack(image.args[0]) * (1 if name == "floor" else -1))
    if name == "mod":
        turns = call("floor", inner[0] / inner[1] + slack(image.args[0] / image.args[1]))
        return inner[0] - inner[1] * turns
    return image.func(*inner)


def _closed_parts(margins: list[Expr]) -> list[Expr]:
    return [part for part in parts(margins) if opened(part) != part]


def _without_touches(margin: Expr) -> Expr:
    """No root shows the moments at which cos(u) >= 1 or abs(u) <= 0, but a jump of a `mod` does."""
    swaps = {}
    for part in _closed_parts([margin]):
        sign, wave = (opened(part) + 1).as_coeff_Mul()
        if (peak := _PEAKS.get((name_of(wave), sign))) is not None:
            turned = call("mod", wave.args[0] - math.tau * peak, sympy.Float(math.tau))
            swaps[part] = call("closed", -turned)
        elif name_of(size := -opened(part)) == "abs" or (size.is_Pow and size.exp == 2):
            ways = (call("mod", way * size.args[0], sympy.Float(_ONLY_ONCE)) for way in (1, -1))
            swaps[part] = call("max", *(call("closed", -each) for each in ways))
    return margin.xreplace(swaps)
