"""The equilibria in a region, with enclosures of their coordinates and eigenvalues."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from diagnostics.proofs import balls, eigenvalues
from diagnostics.proofs.census import Census, Coverage, Member, placed
from diagnostics.proofs.equations import Box, Equations
from diagnostics.proofs.graph import Graph, OverBudgetError
from diagnostics.proofs.krawczyk import Root, Square
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

Ends = tuple[float, float]
# Slopes that differ across a kink by no more than this share, or than the second number, are one.
_SHARP, _NOTHING = 1e-13, 1e-40


@dataclass(frozen=True)
class Rate:
    """One eigenvalue. `side` is the sign of its growth, or 0 where that may be zero."""

    value: complex
    radius: float
    side: int
    real: bool | None
    beside: float


@dataclass(frozen=True)
class Equilibrium:
    """`ends` enclose each variable of `shown`. `rates` is None where they could not be enclosed."""

    state: Array
    radius: Array
    ends: list[Ends]
    proved: bool
    regular: bool
    smooth: bool
    rates: list[Rate] | None


@dataclass(frozen=True)
class Findings:
    """`rejected` are the guesses near which there is no equilibrium."""

    equilibria: list[Equilibrium]
    coverage: Coverage
    rejected: list[Array]
    work: int
    blind_at_zero: bool
    nearly_solved: bool


def limits(system: System, box: Box) -> Array:
    return np.array([box.get(name, (-np.inf, np.inf)) for name in system.variables], dtype=float)


def find_equilibria(
    system: System,
    guesses: Iterable[Array],
    scale: Array,
    *,
    box: Box,
    when: str | None = None,
    shown: Iterable[str],
    budget: int,
    twin: bool = False,
) -> Findings | None:
    """Check the guesses and look for the rest; None if the equations are too large for that."""
    try:
        with balls.precise():
            equations = Equations(system)
            square = Square(equations.graph, equations.changes, equations.state)
            census, region = Census(square, scale), equations.region(box, when)
            rejected = [guess for guess in guesses if not census.add(guess)]
            coverage = census.complete(limits(system, box), region, budget, twin=twin)
            sizes = dict(zip(square.unknowns, scale.tolist(), strict=True))
            places = [placed(square, each.root, region, sizes) for each in census.members]
            outputs = [equations.read(name) for name in shown]
            found = [
                _described(equations, member, place.root, outputs)
                for member, place in zip(census.members, places, strict=True)
                if place.inside
            ]
    except OverBudgetError:
        return None
    if not all(place.sure for place in places if place.inside or place.root.proved):
        coverage = min(coverage, Coverage.ALL_BUT_SPECKS)
    coverage = min(coverage, Coverage.UNFINISHED) if equations.partial else coverage
    doubts = census.blind_at_zero, census.nearly_solved
    return Findings(found, coverage, rejected, census.work, *doubts)


def _described(equations: Equations, member: Member, root: Root, shown: list[int]) -> Equilibrium:
    graph, discrete = equations.graph, equations.system.kind.discrete
    matrix = graph.jacobian(equations.sides, equations.state)
    values = eigenvalues.enclosed(graph, matrix, root.at)
    return Equilibrium(
        state=root.middle(equations.state),
        radius=np.array([float(root.at[each].rad()) for each in equations.state]),
        ends=[balls.ends(each) for each in balls.Function(graph, shown)(root.at)],
        proved=root.proved,
        regular=member.regular,
        smooth=_is_smooth(graph, matrix, root),
        rates=None if values is None else [_rate(each, discrete) for each in values],
    )


def _is_smooth(graph: Graph, matrix: eigenvalues.Matrix, root: Root) -> bool:
    """Whether the Jacobian is one on all sides of the root, as even that of v*abs(v) is at 0."""
    entries = [entry for row in matrix for entry in row]
    nodes = (graph.nodes[each] for each in graph.needed(entries))
    switches = [node.a for node in nodes if node.op in ("side", "jump")]
    if all(balls.sign(each) for each in balls.Function(graph, switches)(root.at)):
        return True
    return all(
        each.is_finite() and float(each.rad()) <= _SHARP * abs(float(each.mid())) + _NOTHING
        for each in balls.Function(graph, entries)(root.at)
    )


def _rate(value: eigenvalues.Eigenvalue, discrete: bool) -> Rate:
    middle = complex(value.ball.mid())
    return Rate(
        value=complex(middle.real) if value.real else middle,
        radius=float(value.ball.rad()),
        side=balls.sign(value.growth(discrete)) or 0,
        real=value.real,
        beside=value.beside,
    )
