"""The solver × tolerance grids."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from diagnostics._errors import InputError, unknown
from diagnostics.solvers import catalogue, cyrk_link, taylor_link
from diagnostics.solvers.base import Solver

_STANDARD = (("Tsit5", "RK45", "DOP853", "Vern7", "LSODA", "BDF"), (1e-3, 1e-4, 1e-6, 1e-9))
GRIDS: dict[str, tuple[tuple[str, ...], tuple[float, ...]]] = {
    "quick": (("Tsit5",), (1e-3,)),
    "standard": _STANDARD,
    "full": (tuple(catalogue.GRID_SOLVERS), (1e-3, 1e-4, 1e-6, 1e-9, 1e-12)),
}
# Time units over a claim's sweep and samples, beyond which a profile leaves out the solvers
# that take a Python call, or a fixed tiny step, for each of them.
_SLOW, SHORT_CLAIM = ("SciPy", "RK4"), 3000


@dataclass(frozen=True)
class Profile:
    """`fallback` tells refuted from artifact, for a claim that fails everywhere in `grid`.

    A `thrifty` profile leaves out a solver's tighter cells once two in a row agree.
    """

    name: str
    grid: tuple[Solver, ...]
    fallback: tuple[Solver, ...] = ()
    short_only: tuple[str, ...] = ()
    thrifty: bool = False

    @property
    def widened(self) -> "Profile":
        return replace(self, grid=self.fallback, fallback=())

    def grid_for(self, work: float, system: Any = None) -> list[Solver]:
        """Unless solvers were named, only those that suit the kind of system."""
        suited = (
            each
            for each in self.grid
            if not (self.short_only and system) or catalogue.serves(each, system)
        )
        return [each for each in suited if work <= SHORT_CLAIM or each.name not in self.short_only]


def profile(
    name: str = "standard",
    solvers: Sequence[str] = (),
    rtols: Sequence[float] = (),
    atols: Sequence[float] = (),
    steps: Sequence[float] = (),
) -> Profile:
    """A profile, with its solvers, tolerances or steps replaced by any that are given."""
    if name not in GRIDS:
        raise InputError(unknown("profile", name, GRIDS))

    def cells(names: Sequence[str], tolerances: Sequence[float]) -> tuple[Solver, ...]:
        usable = solvers or [each for each in names if each != "Taylor" or taylor_link.available()]
        rows = (_row(each, rtols or tolerances, atols, steps) for each in usable)
        return tuple(dict.fromkeys(cell for row in rows for cell in row))

    grid = cells(*GRIDS[name])
    if steps and not any(each.step for each in grid):
        raise InputError("no solver of this grid takes a step. Add `--solver` Euler, Heun or RK4.")
    if (rtols or atols) and steps and all(each.step for each in grid):
        raise InputError("a fixed step has no tolerance. Remove `--rtol` and `--atol`.")
    fallback = (
        tuple(cell for cell in cells(*_STANDARD) if cell not in grid) if name == "quick" else ()
    )
    thrifty = name == "standard" and not (rtols or atols or steps)
    borrowed = any(each.name == "Radau" for each in grid) and not cyrk_link.installed()
    slow = (*_SLOW, "Radau") if borrowed else _SLOW
    return Profile(name, grid, fallback, () if solvers else slow, thrifty)


def _row(
    name: str, rtols: Sequence[float], atols: Sequence[float], steps: Sequence[float]
) -> list[Solver]:
    """One solver's cells, loosest first."""
    if steps and catalogue.named(name) in catalogue.STEPPED:
        return [catalogue.as_used(name, step=step) for step in sorted(steps, reverse=True)]
    chosen: Sequence[float | None] = sorted(atols, reverse=True) or [None]
    return [
        catalogue.solver(name, rtol, atol)
        for atol in chosen
        for rtol in sorted(rtols, reverse=True)
    ]
