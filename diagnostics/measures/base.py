"""What a measure declares: its settings, its quantities and the function that computes them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

from diagnostics.measures.reading import Reading, reading
from diagnostics.measures.settings import Settings
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace, Watch, traces
from diagnostics.systems.model import MOST_PLAIN
from diagnostics.systems.system import System

S = TypeVar("S", bound=Settings)
Kinds = tuple[Literal["flow", "map", "data"], ...]
# What a system may have that a measure must be ready for, as a user would name it.
TRAITS = {
    "delays": "a flow with delays",
    "resets": "a flow with resets",
    "large": f"a system of over {MOST_PLAIN} variables",
}
EVERY_KIND = tuple(TRAITS)
# [low, high] for a number, with None for an open end, and a list of such for a list.
Bands = Mapping[str, Any]


@dataclass(frozen=True)
class Yields:
    """One quantity. A `listed` one is a list of that kind; a word is one of `words`.

    `sharpened_by` names the settings that narrow it, and leave its meaning, when they are raised.
    An audit raises those that a claim has left unstated. The innermost lists of a `leading`
    quantity are the first of many, and a claim may give fewer. An `unordered` one may be claimed in
    any order. One that `locks` onto whole numbers is meant exactly if it is claimed to be one.
    """

    kind: Literal["number", "count", "share", "flag", "word"]
    says: str
    listed: bool = False
    words: tuple[str, ...] = ()
    sharpened_by: tuple[str, ...] = ()
    leading: bool = False
    unordered: bool = False
    locks: bool = False


@dataclass(frozen=True)
class Measure(Generic[S]):
    """A diagnostic. `run(system, solver, settings)` returns a `Reading`.

    In a quantity's name, `<variable>` stands for each variable in turn; `extra` can declare more
    from the settings. The first quantity is the one that a sweep draws unless told otherwise.
    `integrates` is false when no orbit is followed, so that there is no solver grid. `many` may
    measure several systems faster than `run` can one by one.

    Before a claim is refuted, `aimed` gets the settings and the bands that it expects, by quantity,
    and may return settings that look closely there. It `serves` systems with those `TRAITS`.
    """

    name: str
    says: str
    settings: type[S]
    yields: Mapping[str, Yields]
    run: Callable[[Any, Solver, S], Reading]
    accepts: Kinds = ("flow", "map")
    integrates: bool | Callable[[S], bool] = True
    many: Callable[[Sequence[System], Solver, S], list[Reading]] | None = None
    extra: Callable[[S], Mapping[str, Yields]] | None = None
    aimed: Callable[[S, Bands], S | None] | None = None
    serves: tuple[str, ...] = ()

    def quantities(self, variables: Sequence[str], settings: S) -> dict[str, Yields]:
        found = dict(self.extra(settings)) if self.extra else {}
        for name, yields in self.yields.items():
            each = variables if "<variable>" in name else [""]
            own = {name.replace("<variable>", variable): yields for variable in each}
            found |= {key: found.get(key, yields) for key in own}
        return found

    def needs_solver(self, settings: S) -> bool:
        return self.integrates(settings) if callable(self.integrates) else self.integrates


def traits(system: System) -> list[str]:
    model = system.model
    return [
        name
        for name, has in zip(TRAITS, (model.lags, model.resets, model.large), strict=True)
        if has
    ]


def aimed_along_parameter(chosen: S, bands: Bands) -> S | None:
    """For a measure with the setting `near`, whose numbers are values of its parameter."""
    listed = bands.get("values") or []
    claimed = [band for band in (bands.get("value"), *listed) if band and None not in band]
    if not claimed:
        return None
    return chosen.model_copy(update={"near": [*getattr(chosen, "near", ()), *map(tuple, claimed)]})


def traced(
    name: str,
    says: str,
    settings: type[S],
    yields: Mapping[str, Yields],
    watch: Callable[[System, S], Watch],
    read: Callable[[System, Solver, S, Trace], Reading],
    *,
    accepts: Kinds = ("flow", "map"),
    reads_failures: bool = False,
    serves: tuple[str, ...] = EVERY_KIND,
    check: Callable[[System, Solver, S, Reading], Reading] | None = None,
) -> Measure[S]:
    """A measure that reads one trace, so that a solver can step a whole sweep together.

    `watch` must not depend on the system's parameters or start. A `check` costs too much for
    each value of such a sweep, and is made of a single reading.
    """

    def many(systems: Sequence[System], solver: Solver, chosen: S) -> list[Reading]:
        runs = traces(systems, solver, watch(systems[0], chosen))
        return [
            read(system, solver, chosen, run)
            if run.ok or reads_failures
            else reading(system, run, {})
            for system, run in zip(systems, runs, strict=True)
        ]

    def one(system: System, solver: Solver, chosen: S) -> Reading:
        found = many([system], solver, chosen)[0]
        return check(system, solver, chosen, found) if check and found.quantities else found

    return Measure(name, says, settings, yields, one, accepts, many=many, serves=serves)
