"""A model: the equations of a flow or a map, without values for its parameters and start."""

import contextlib
import functools
import graphlib
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

from diagnostics._errors import InputError, PartError, quoted
from diagnostics._facts import fact
from diagnostics._late import sympy
from diagnostics._store import digest
from diagnostics.systems import screening, symbolic
from diagnostics.systems.functions import Expr, call, name_of, time_symbol
from diagnostics.systems.indices import Indices
from diagnostics.systems.native import parts
from diagnostics.systems.syntax import Node, parse

Pairs = tuple[tuple[str, str], ...]
# With more variables than this, nothing may cost their square: a whole Jacobian, say.
MOST_PLAIN = 100
_NO_INDICES = Indices()


@dataclass(frozen=True)
class Reset:
    """As `when` turns true, variables take new values. `place` is its entry's in the file."""

    when: str
    changes: Pairs
    place: int = 0


@dataclass(frozen=True)
class Model:
    """Only text, so that a model hashes, pickles and prints as what it is."""

    kind: Literal["flow", "map"]
    equations: Pairs
    helpers: Pairs
    parameters: tuple[str, ...]
    domain: tuple[str, ...]
    indices: Indices = _NO_INDICES
    resets: tuple[Reset, ...] = ()

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        # A hash holds in one process only.
        return Model, tuple(getattr(self, field.name) for field in fields(self))

    @functools.cached_property
    def _hash(self) -> int:
        return hash(self.__reduce__()[1])

    @functools.cached_property
    def fingerprint(self) -> str:
        return digest(self)

    @functools.cached_property
    def variables(self) -> tuple[str, ...]:
        return tuple(name for name, _ in self.equations)

    @functools.cached_property
    def state(self) -> tuple[Expr, ...]:
        return tuple(map(sympy.Symbol, self.variables))

    @property
    def names(self) -> symbolic.Names:
        """What each name stands for, with helpers written out."""
        return _names(self)

    @property
    def sides(self) -> tuple[Expr, ...]:
        """The right-hand sides, with any delayed value taken as the present one."""
        return _present(self)

    @property
    def delayed_sides(self) -> tuple[Expr, ...]:
        return _sides(self)

    @property
    def laws(self) -> tuple[Expr, ...]:
        """The right-hand sides with their delays, and each reset's condition and image."""
        resets = (each for own in self.resets for each in (self.margin(own.when), *self.image(own)))
        return (*self.delayed_sides, *resets)

    @property
    def lags(self) -> tuple[Expr, ...]:
        """Each delayed value in the equations, as a call on a variable and its delay."""
        return _lags(self) if _looks_back(self) else ()

    @property
    def large(self) -> bool:
        return len(self.equations) > MOST_PLAIN

    @property
    def forced(self) -> bool:
        return _forced(self)

    def with_zeros(self, names: Iterable[str]) -> "Model":
        """With 0 written for those parameters, so that their terms drop out."""
        return replace(self, helpers=(*self.helpers, *((name, "0") for name in names)))

    def tree(self, text: str) -> Node:
        """With its indices worked out."""
        return (
            self.indices.resolved(parse(text))
            if self.indices.shapes or self.indices.ranges
            else parse(text)
        )

    def expression(self, text: str) -> Expr:
        return _expression(self, text)

    def margin(self, condition: str, *, negated: bool = False) -> Expr:
        return _margin(self, condition, negated)

    def surface(self, text: str) -> Expr:
        return _undelayed(symbolic.surface(text, self.names, self.tree))

    def image(self, reset: Reset) -> tuple[Expr, ...]:
        """The state after a reset."""
        changes = dict(reset.changes)
        return tuple(self.expression(changes.get(name, name)) for name in self.variables)


def _is_lag(part: Expr) -> bool:
    return name_of(part) == "lag"


def _undelayed(value: Expr) -> Expr:
    if any(map(_is_lag, parts([value]))):
        raise InputError("a delayed value may stand only in an equation. Use the present one.")
    return value


@functools.lru_cache(maxsize=4096)
def _expression(model: Model, text: str) -> Expr:
    return _undelayed(symbolic.expression(text, model.names, model.tree))


@functools.lru_cache(maxsize=4096)
def _margin(model: Model, condition: str, negated: bool) -> Expr:
    return _undelayed(symbolic.margin(condition, model.names, model.tree, negated=negated))


@functools.lru_cache(maxsize=512)
def _names(model: Model) -> symbolic.Names:
    names = {name: sympy.Symbol(name) for name in (*model.variables, *model.parameters, "t")}
    helpers = dict(model.helpers)
    name = ""
    try:
        needs = {}
        for name, text in helpers.items():
            needs[name] = [used for used in model.tree(text).names() if used in helpers]
        # Placeholders, so that a misspelt helper is offered its right name.
        names |= dict.fromkeys(helpers, time_symbol())
        for name in graphlib.TopologicalSorter(needs).static_order():
            names[name] = symbolic.expression(helpers[name], names, model.tree)
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        cause = f"circular definition: {' -> '.join(circle)}. Define one without the others."
        raise PartError(cause, "where", circle[0]) from None
    except InputError as error:
        raise PartError(error.cause, "where", name) from None
    return names


@functools.lru_cache(maxsize=512)
def _sides(model: Model) -> tuple[Expr, ...]:
    names, sides = model.names, []
    for name, text in model.equations:
        try:
            sides.append(_with_lags(model, symbolic.expression(text, names, model.tree), text))
        except InputError as error:
            raise PartError(error.cause, model.kind, name) from None
    return tuple(sides)


def _with_lags(model: Model, side: Expr, text: str) -> Expr:
    """A helper or a parameter that is looked back on hands the delay to what it is made of."""
    if not _looks_back(model):
        return side
    moving = {time_symbol(), *model.state}

    def earlier(value: Expr, delay: Expr) -> Expr:
        if model.kind == "map":
            raise InputError("a map cannot look back. Add a variable that holds the last value.")
        if delay.free_symbols & moving:
            raise InputError(
                f"in {quoted(text)}, the delay depends on the state or on time. Only constant "
                "delays are supported: write x(t - tau), with tau made of parameters."
            )
        swaps = {x: call("lag", x, delay) for x in model.state} | {
            time_symbol(): time_symbol() - delay
        }
        inner = filter(_is_lag, parts([value]))
        swaps |= {lag: call("lag", lag.args[0], lag.args[1] + delay) for lag in inner}
        return value.xreplace(swaps)

    return side.replace(_is_lag, lambda lag: earlier(*lag.args))


@functools.lru_cache(maxsize=512)
def _looks_back(model: Model) -> bool:
    def has_lag(node: Node) -> bool:
        return node.kind == "lag" or any(map(has_lag, node.parts))

    def safely(text: str) -> bool:
        # A mistake is reported where it stands, and not here.
        with contextlib.suppress(InputError):
            return has_lag(parse(text))
        return False

    return any(safely(text) for _, text in (*model.equations, *model.helpers))


@functools.lru_cache(maxsize=512)
def _lags(model: Model) -> tuple[Expr, ...]:
    return tuple(sorted(filter(_is_lag, parts(model.delayed_sides)), key=str))


@functools.lru_cache(maxsize=512)
def _present(model: Model) -> tuple[Expr, ...]:
    swaps = {lag: lag.args[0] for lag in model.lags}
    sides = model.delayed_sides
    return tuple(side.xreplace(swaps) for side in sides) if swaps else sides


@fact
@functools.lru_cache(maxsize=512)
def _forced(model: Model) -> bool:
    return not screening.does_without(model, ["t"]) and time_symbol() in parts(model.laws)
