"""All bifurcations of one kind in a region: check those that were found, and exclude the rest.

Exclusion looks for equilibria at which a determinant vanishes. For a pair of eigenvalues that is
Hurwitz's, which by Orlando's formula is zero where two of them add up to zero.
"""

import dataclasses
import functools
import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from diagnostics.proofs import balls, eigenvalues
from diagnostics.proofs.census import Census, Coverage, Member, placed
from diagnostics.proofs.eigenvalues import Matrix
from diagnostics.proofs.equations import Box, Equations
from diagnostics.proofs.equilibria import Ends, limits
from diagnostics.proofs.graph import Graph, OverBudgetError
from diagnostics.proofs.krawczyk import Square
from diagnostics.proofs.special_points import Checker, Special
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# A larger determinant overestimates so much that exclusion gets nowhere.
_LARGEST_BLOCK = 7
# Unproved points within this share of the scale are one.
_SAME = 1e-6
PAIRS, AT_REST = ("hopf", "neimark_sacker"), ("fold", "branch")


@dataclass(frozen=True)
class Candidate:
    """Where a search saw something. `place` is the state, and then the parameter."""

    kind: str
    place: Array
    value: complex


@dataclass(frozen=True)
class Bifurcation:
    """`ends` enclose the parameter, if it is `proved`, and otherwise estimate it."""

    place: Array
    ends: Ends
    value: complex
    proved: bool


class Prover:
    """Gathers the bifurcations of one kind. `scale` has the parameter's last."""

    def __init__(self, system: System, kind: str, parameter: str, box: Box, scale: Array) -> None:
        """`box` gives the parameter's range too. It raises `OverBudgetError` on huge equations."""
        self.system, self.kind, self.parameter, self.box, self.scale = (
            system,
            kind,
            parameter,
            box,
            scale,
        )
        self.equations = Equations(system, [parameter])
        self.checker, self.region = (
            Checker(self.equations, parameter, scale),
            self.equations.region(box),
        )
        self.work = 0
        self._points: list[Special] = []
        self._guesses: list[Array] = []

    def _is_ours(self, kind: str) -> bool:
        return kind == self.kind or {kind, self.kind} == set(AT_REST)

    def check(self, candidates: Iterable[Candidate]) -> list[Candidate]:
        """Keep those that are bifurcations, and return those of our kind that are not."""
        rejected = []
        with balls.precise():
            for candidate in (each for each in candidates if self._is_ours(each.kind)):
                found = self.checker.check(candidate.kind, candidate.place, candidate.value)
                if found is None:
                    rejected += [candidate] * (candidate.kind == self.kind)
                    continue
                self._guesses.append(self.checker.place(found))
                # Where the equations cannot tell the kind, the shape of the branch does.
                self._keep(
                    dataclasses.replace(found, kind=candidate.kind) if found.degenerate else found
                )
        return rejected

    def _known(self, place: Array) -> Iterable[Special]:
        return (
            each
            for each in self._points
            if (np.abs(self.checker.place(each) - place) <= _SAME * self.scale).all()
        )

    def _keep(self, found: Special) -> None:
        def is_same(other: Special) -> bool:
            if not (other.root.proved and found.root.proved):
                return True
            return all(other.root.at[k].overlaps(found.root.at[k]) for k in self.checker.unknowns)

        if not any(map(is_same, self._known(self.checker.place(found)))):
            self._points.append(found)

    def complete(self, between: Ends, budget: int, *, twin: bool = False) -> Coverage:
        """Find those that were missed in that range of the parameter."""
        graph, box = (
            self.equations.graph,
            np.vstack([limits(self.system, self.box), sorted(between)]),
        )
        blocks = eigenvalues.blocks(self.checker.matrix, graph.zero.__eq__)
        known = [Coverage.UNFINISHED if self.equations.partial else Coverage.COMPLETE]
        with balls.precise():
            for block in blocks:
                try:
                    known.append(self._of_block(block, box, budget // len(blocks), twin))
                except OverBudgetError:
                    known.append(Coverage.UNFINISHED)
        return min(known)

    def _of_block(self, block: Matrix, box: Array, budget: int, twin: bool) -> Coverage:
        if len(block) > _LARGEST_BLOCK:
            return Coverage.UNFINISHED
        graph = self.equations.graph
        test = _test(graph, block, self.kind, self.checker.rest)
        if graph.value(test) is not None:
            return Coverage.COMPLETE if graph.value(test) else Coverage.UNFINISHED
        census = Census(
            Square(graph, [*self.equations.changes, test], self.checker.unknowns), self.scale
        )
        for guess in self._guesses:
            census.add(guess)
        coverage = excluded = census.complete(box, self.region, budget, twin=twin)
        self.work += census.work
        sizes = dict(zip(self.checker.unknowns, self.scale.tolist(), strict=True))
        for member in census.members:
            place = placed(census.square, member.root, self.region, sizes)
            if place.inside:
                known = self._classified(member, census.square, block)
                # In a conservative system whole branches solve it, and nothing crosses on them.
                on_a_curve = excluded == Coverage.UNFINISHED and not member.regular
                coverage = coverage if on_a_curve else min(coverage, known)
            if not place.sure:
                coverage = min(coverage, Coverage.ALL_BUT_SPECKS)
        return coverage

    def _classified(self, member: Member, square: Square, block: Matrix) -> Coverage:
        """Keep a root of the determinant if it is a bifurcation, and say how sure that is."""
        if self.kind in PAIRS and self._has_no_critical_pair(member, block):
            return Coverage.COMPLETE
        place = member.root.middle(self.checker.unknowns)
        found = self.checker.check(self.kind, place)
        if found and not found.degenerate:
            self._keep(found)
            sure = found.root.proved and square.has_one_root_at_most(member.root.at, found.root.at)
            return Coverage.COMPLETE if sure else Coverage.ALL_BUT_SPECKS
        if any(self._known(place)):
            return Coverage.ALL_BUT_SPECKS
        # With no pair to check, two real eigenvalues meet on the edge: that is no such point.
        return (
            Coverage.ALL_BUT_SPECKS
            if self.kind in PAIRS and not (found or member.regular)
            else Coverage.CROWDED
        )

    def _has_no_critical_pair(self, member: Member, block: Matrix) -> bool:
        """The determinant vanishes also at a neutral saddle."""
        values = eigenvalues.enclosed(self.equations.graph, block, member.root.at)
        return values is not None and all(
            each.real or balls.sign(each.growth(self.checker.discrete)) for each in values
        )

    def found(self) -> list[Bifurcation]:
        """Those of our kind in the region."""
        kept = []
        with balls.precise():
            for point in (each for each in self._points if each.kind == self.kind):
                place = placed(point.square, point.root, self.region, point.scale)
                if place.inside:
                    ends = balls.ends(place.root.at[self.checker.unknowns[-1]])
                    where = place.root.middle(self.checker.unknowns)
                    kept.append(Bifurcation(where, ends, point.value, proved=place.root.proved))
        return kept


def _test(graph: Graph, block: Matrix, kind: str, rest: int) -> int:
    """A node that is zero wherever the block has the critical eigenvalues of that kind."""
    size = len(block)
    if kind not in PAIRS:
        edge = graph.exact(-1 if kind == "period_doubling" else rest)
        shifted = [
            [graph.sub(x, edge) if i == j else x for j, x in enumerate(row)]
            for i, row in enumerate(block)
        ]
        return _determinant(graph, shifted)
    terms = _characteristic(graph, block)
    terms = _on_half_plane(graph, terms) if kind == "neimark_sacker" else terms
    padded = dict(enumerate(terms))
    rows = range(size - 1)
    return _determinant(
        graph, [[padded.get(2 * j - i + 1, graph.zero) for j in rows] for i in rows]
    )


def _determinant(graph: Graph, matrix: Matrix) -> int:
    """By minors, which needs no division."""

    @functools.cache
    def minor(columns: tuple[int, ...]) -> int:
        if not columns:
            return graph.one
        row, total = matrix[len(matrix) - len(columns)], graph.zero
        for place, column in enumerate(columns):
            if row[column] != graph.zero:
                term = graph.mul(row[column], minor(columns[:place] + columns[place + 1 :]))
                total = graph.sub(total, term) if place % 2 else graph.add(total, term)
        return total

    return minor(tuple(range(len(matrix))))


def _characteristic(graph: Graph, matrix: Matrix) -> list[int]:
    """The coefficients of det(zI - A), from the highest power down."""
    terms = []
    for order in range(len(matrix) + 1):
        choices = itertools.combinations(range(len(matrix)), order)
        total = graph.total(
            _determinant(graph, [[matrix[i][j] for j in own] for i in own]) for own in choices
        )
        terms.append(graph.neg(total) if order % 2 else total)
    return terms


def _on_half_plane(graph: Graph, terms: Sequence[int]) -> list[int]:
    """Put z = (s + 1)/(s - 1), which takes the unit circle to the imaginary axis."""
    degree = len(terms) - 1

    def weight(k: int, j: int) -> int:
        return sum(math.comb(degree - k, j - i) * math.comb(k, i) * (-1) ** i for i in range(j + 1))

    return [
        graph.dot((graph.exact(weight(k, j)) for k in range(degree + 1)), terms)
        for j in range(degree + 1)
    ]
