"""Arithmetic on quantities, as in `largest/log(2)`, with their intervals carried through."""

import dataclasses
import itertools
import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

import numpy as np

from diagnostics._errors import InputError, quoted, unknown
from diagnostics._late import sympy
from diagnostics.measures.base import Yields
from diagnostics.numerics.quantity import NEGLIGIBLE, SIGMAS, Quantity, is_number, unsure
from diagnostics.systems import symbolic
from diagnostics.systems.functions import CONSTANTS, Expr, time_symbol
from diagnostics.systems.indices import element
from diagnostics.systems.jumps import has_jumps
from diagnostics.systems.model import Model
from diagnostics.systems.syntax import Node, parse, written
from diagnostics.systems.system import System

Span = tuple[float, float]
OF_AN_ORBIT = ("state", "range", "average", "maxima", "crossings")
TIME = "t"
_UNBOUNDED = (-math.inf, math.inf)
# A function is looked at in this many places of a short interval, for a peak or a pole.
_LOOKS = 65
_ROUNDING = 1e-14
_NUDGE = 1e-6
# This share of a value keeps a scale well above its error, though the orbit does not move at all.
# The second is enough where the formula itself has been followed.
_OF_AN_OFFSET, _ABOVE_ERROR = 1e-5, 1e-7
# Below this share of its scale, a divisor would blow up the scale of a ratio.
_SHRUNK = 0.1
# A formula is not flat if its present slope could take it through this share of its scale.
_STEEP = 0.1
# Only a slide along a jump makes the orbit's own value differ by this share of its scale.
_BLENDED = 1e-6


@dataclass(frozen=True)
class Formula:
    """`inputs` are quantities, or elements of them such as `values[2]`. Lists count from 1.

    `names` are those quantities. If they are `of_an_orbit`, their scales are its ranges.
    """

    text: str
    inputs: tuple[str, ...]
    parameters: tuple[str, ...]
    names: tuple[str, ...]
    of_an_orbit: bool = False

    @property
    def is_element(self) -> bool:
        return parse(self.text).kind == "name"

    @property
    def is_identity(self) -> bool:
        """Whether it is 0 exactly if at all, and not only in the limit."""
        return TIME in self.parameters or not (self.of_an_orbit or self.is_element)

    def of(
        self,
        find: Callable[[str], Quantity],
        parameters: Mapping[str, float],
        followed: Quantity | None = None,
    ) -> Quantity:
        """`followed` is its own value, from along an orbit or from both references, if any."""
        inputs = [find(name) if name in self.names else _picked(name, find) for name in self.inputs]
        if self.is_element:
            return inputs[0]
        known = {name: parameters[name] for name in self.parameters}
        if followed and self._stands_alone(followed, inputs, known):
            return followed
        for name, each in zip(self.inputs, inputs, strict=True):
            if each.unsure or not is_number(each.value):
                return unsure(each.unsure or f"{name} is no number; expect it by itself")
        function = _Function(self, known)
        found = _carried(function, inputs, self.of_an_orbit)
        if found.unsure or not self.of_an_orbit:
            return found
        if not followed or (ranged := followed.scale) is None:
            # A swing that lasts has its own size for a scale.
            dying = abs(found.value) < NEGLIGIBLE * (found.scale or 0.0)
            return dataclasses.replace(found, dying=dying)
        values = [float(each.value) for each in inputs]
        jumps = not followed.unsure and has_jumps([function.value])
        if jumps and abs(followed.value - found.value) > _BLENDED * ranged:
            return followed
        size = _moved(function, values, list(map(abs, values)))
        scale = min(ranged, function.constant or ranged)
        if TIME in self.parameters:
            # An exact solution has the size that it has now, unless it is just passing through 0.
            moved = _moved(function, values, [each.scale or 0.0 for each in inputs])
            scale = min(ranged, max(size, _OF_AN_OFFSET * moved))
        return dataclasses.replace(
            found, scale=max(scale, _ABOVE_ERROR * size), dying=followed.dying
        )

    def _stands_alone(
        self, followed: Quantity, inputs: list[Quantity], parameters: Mapping[str, float]
    ) -> bool:
        """The gap between two chaotic orbits may be known when neither of them is.

        Where a formula is flat, as a sign is, two references may agree on it by chance.
        """
        if not (self.of_an_orbit and followed.scale and any(each.unsure for each in inputs)):
            return False
        if followed.unsure or not all(isinstance(each.value, float) for each in inputs):
            return False
        values, scales = [each.value for each in inputs], [each.scale or 0.0 for each in inputs]
        return _moved(_Function(self, parameters), values, scales) > _STEEP * followed.scale


def formula(
    text: str, available: Mapping[str, Yields], system: System | None, *, timed: bool = False
) -> Formula:
    """If the quantities are `timed`, it may use `TIME` as a parameter."""
    parameters, tree = dict(system.parameters if system else {}), parse(text)
    parameters |= {TIME: 1.0} if timed else {}
    if system and (derived := _derived(system.model, tree, available, timed)):
        text = written(tree := _written_out(tree, system.model, derived))
    names = [name for name in dict.fromkeys(tree.names()) if name not in CONSTANTS]
    inputs = [name for name in names if name in available or name not in parameters]
    stems = []
    for name in inputs:
        stem, places = (name, []) if name in available else element(name) or (name, [])
        stems.append(stem)
        if stem not in available:
            raise InputError(unknown("quantity", name, available))
        if bool(places) != available[stem].listed:
            says = f"is a list. Pick an element, as in {stem}[1]" if not places else "is no list"
            raise InputError(f"{stem} {says}.")
        if min(places, default=1) < 1:
            raise InputError(f"lists count from 1. Write {stem}[1] for the first element.")
        if tree.kind != "name" and available[stem].kind in ("word", "flag"):
            raise InputError(f"{stem} is no number. Expect it by itself.")
    if not inputs:
        raise InputError(
            f"{quoted(text)} holds no quantity. {unknown('quantity', text, available)}"
        )
    found = Formula(
        text,
        tuple(inputs),
        tuple(name for name in names if name not in inputs),
        tuple(dict.fromkeys(stems)),
    )
    _Function(found, {name: parameters[name] for name in found.parameters})
    if system and timed and TIME in found.parameters:
        system.model.expression(text)
    return found


def _derived(model: Model, tree: Node, available: Mapping[str, Yields], timed: bool) -> set[str]:
    """The names in it that stand for formulas of the parameters, or if `timed`, of anything."""
    helpers = {name for name, _ in model.helpers}.intersection(tree.names()).difference(available)
    moving = () if timed else (time_symbol(), *model.state)
    return {name for name in helpers if not model.names[name].has(*moving)}


def _written_out(node: Node, model: Model, names: Collection[str]) -> Node:
    if node.kind == "name" and node.text in names:
        helpers = dict(model.helpers)
        return Node("group", "", (_written_out(model.tree(helpers[node.text]), model, helpers),))
    return dataclasses.replace(node, parts=tuple(_written_out(p, model, names) for p in node.parts))


def yields_of(own: Formula, available: Mapping[str, Yields], *, listed: bool) -> Yields:
    if own.is_element:
        return dataclasses.replace(available[own.names[0]], listed=listed, unordered=False)
    return Yields("number", own.text)


def _picked(name: str, find: Callable[[str], Quantity]) -> Quantity:
    stem, places = element(name) or (name, [])
    found = whole = find(stem)
    for place in places:
        if found.unsure:
            return found
        if not isinstance(found.value, tuple) or place > len(found.value):
            count = len(found.value) if isinstance(found.value, tuple) else 0
            return unsure(f"{stem} has only {count} elements there. Let the measure find more")
        found = found.value[place - 1]
    if places and whole.search and whole.search.loss:
        return unsure(f"an earlier element may have been missed: {whole.search.loss}")
    return dataclasses.replace(found, search=found.search or whole.search)


class _Function:
    def __init__(self, own: Formula, parameters: Mapping[str, float]) -> None:
        self.symbols = [sympy.Symbol(name) for name in own.inputs]
        names = {name: sympy.Float(value) for name, value in parameters.items()}
        self.value: Expr = symbolic.expression(
            own.text, names | dict(zip(own.inputs, self.symbols, strict=True))
        )

    @property
    def constant(self) -> float:
        """The size of its constant term."""
        terms = sympy.Add.make_args(self.value)
        fixed = sympy.Add(*(each for each in terms if not each.free_symbols))
        return abs(float(symbolic.translate(fixed, {}, float, symbolic.applied)))

    def at(self, values: list[float]) -> float:
        known = dict(zip(self.symbols, values, strict=True))
        return float(symbolic.translate(self.value, known, float, symbolic.applied))

    def over(self, spans: list[Span]) -> Span:
        known = dict(zip(self.symbols, spans, strict=True))
        low, high = symbolic.translate(self.value, known, lambda x: (x, x), _on_spans)
        return low, high


def _on_spans(name: str, *spans: Span) -> Span:
    if name == "div" and spans[1][0] <= 0 <= spans[1][1]:
        return _UNBOUNDED
    if name == "tan" and math.floor(spans[0][0] / math.pi + 0.5) < spans[0][1] / math.pi - 0.5:
        return _UNBOUNDED
    if not np.isfinite(spans).all():
        return _UNBOUNDED
    looks = _LOOKS if len(spans) == 1 else 2
    places = (
        [*np.linspace(low, high, looks).tolist(), *[0.0] * (low < 0 < high)] for low, high in spans
    )
    found = [symbolic.applied(name, *each) for each in itertools.product(*places)]
    return (min(found), max(found)) if np.isfinite(found).all() else _UNBOUNDED


def _less_its_offset(found: Quantity, size: float) -> float:
    """A ripple about 350 K is to be judged by its own range, and not by the 350."""
    return size if found.scale is None else min(size, max(found.scale, _OF_AN_OFFSET * size))


def _in_a_ratio(function: _Function, values: list[float], sizes: list[float]) -> list[float]:
    """A ratio of what has shrunk together owes nothing to how large that once was."""
    small = [abs(x) < _SHRUNK * size for x, size in zip(values, sizes, strict=True)]
    each = list(zip(values, sizes, small, strict=True))
    if math.isfinite(function.at([0.0 if own else x for x, _, own in each])):
        return sizes
    share = max(abs(x) / size for x, size, own in each if own)
    return [size * share if own else size for _, size, own in each]


def _moved(function: _Function, values: list[float], sizes: list[float]) -> float:
    """The most that a change of one input by its size would do, at the slope that it has here."""
    nudged, here = np.array(values) + _NUDGE * np.diag(sizes), function.at(values)
    return max(abs(function.at(each) - here) / _NUDGE for each in nudged.tolist())


def _carried(function: _Function, inputs: list[Quantity], of_an_orbit: bool) -> Quantity:
    """The interval covers the worst case, since the errors of one run's quantities are related."""
    values = [float(each.value) for each in inputs]
    value, (low, high) = (
        function.at(values),
        function.over([each.interval or _UNBOUNDED for each in inputs]),
    )
    if not math.isfinite(value):
        return unsure("it has no finite value. Check the formula")
    searches = [
        dataclasses.replace(each.search, counted=each.search.counted or isinstance(each.value, int))
        for each in inputs
        if each.search
    ]
    # In `value - g` it is g that sets the scale, and not the whole range searched.
    anchored = 0 < abs(function.at([0.0] * len(values))) < math.inf
    scales = [0.0 if anchored else each.scale or 0.0 for each in inputs]
    sizes = [max(abs(x), scale) for x, scale in zip(values, scales, strict=True)]
    if of_an_orbit:
        sizes = list(map(_less_its_offset, inputs, sizes))
    scale = _moved(function, values, _in_a_ratio(function, values, sizes))
    rounding = _ROUNDING * abs(value) * (low < high)
    return Quantity(
        value,
        error=(high - low) / (2 * SIGMAS)
        if math.isfinite(high - low) and any(each.error for each in inputs)
        else 0.0,
        bounds=(low - rounding, high + rounding),
        scale=scale,
        definite=not any(each.is_estimate for each in inputs),
        search=max(searches, key=lambda each: (bool(each.loss), each.counted), default=None),
    )
