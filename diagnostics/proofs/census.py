"""All roots of a square system in a region: each one checked, and the rest excluded if possible."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction

import numpy as np

from diagnostics.proofs import balls
from diagnostics.proofs.equations import Condition
from diagnostics.proofs.exclusion import HOLE, Isolated, Remains, exclude
from diagnostics.proofs.krawczyk import Root, Square
from diagnostics.systems.jit import Array

# Newton's method is tried from this many of the boxes that exclusion leaves.
_MOST_TRIED = 24
# And of the coordinates that look exact, this many choices are tried as such.
_MOST_PINNINGS = 16
# Two multiple roots that lie within this share of the scale are one.
_SAME = 1e-6
# A first look with this share of the budget finds the singular roots that would use up all of it.
_FIRST_LOOK = 1 / 8
# Beside a root, an equation is under this share of what it is that share of the scale away.
_NEARLY, _A_WAY_OFF = 1e-3, 0.1


class Coverage(IntEnum):
    """What is known of other roots, from worst to best."""

    CROWDED = 0  # Some lie too close together to be counted.
    UNFINISHED = 1  # The budget ran out.
    ALL_BUT_OVERFLOW = 2  # There are none, unless where the equations overflow a double.
    ALL_BUT_SPECKS = 3  # There are none, unless beside a singular point or very far out.
    COMPLETE = 4


@dataclass(frozen=True)
class Member:
    """A root. It is `regular` if the Jacobian is invertible there."""

    root: Root
    regular: bool


@dataclass(frozen=True)
class Placed:
    """A root, and whether it is `inside` a region: `sure`, unless it is too near the edge."""

    root: Root
    inside: bool
    sure: bool


class Census:
    def __init__(self, square: Square, scale: Array) -> None:
        self.square, self.scale = square, scale
        self.members: list[Member] = []
        self.work = 0
        # Whether exclusion left a speck at some unknown's zero, in which no root could be found.
        self.blind_at_zero = False
        # Whether it left one in which the equations all but balance, as they may beside a jump.
        self.nearly_solved = False

    def add(self, guess: Array) -> Member | None:
        """The root near the guess, which is kept unless it is known."""
        square = self.square
        zeros = {
            each: Fraction(0) for each, x in zip(square.unknowns, guess, strict=True) if x == 0
        }
        # On an invariant plane, the equations may be undefined on the other side.
        root = (
            square.pinned_root(zeros, self._by_unknown(guess), self._by_unknown(self.scale))
            if zeros
            else None
        )
        if not (root and self._close(root, guess)):
            root = square.root(guess, self.scale)
        if root is None:
            return None
        found = Member(root, root.proved and square.has_one_root_at_most(root.at))
        known = next((each for each in self.members if self._same(each, found)), None)
        if known is None:
            self.members.append(found)
        return known or found

    def _by_unknown(self, values: Array) -> dict[int, float]:
        return dict(zip(self.square.unknowns, values.tolist(), strict=True))

    def _close(self, root: Root, point: Array, share: float = _SAME) -> bool:
        return bool((np.abs(root.middle(self.square.unknowns) - point) <= share * self.scale).all())

    def _same(self, one: Member, other: Member) -> bool:
        unknowns = self.square.unknowns
        if one.root.proved and other.root.proved:
            return all(one.root.at[each].overlaps(other.root.at[each]) for each in unknowns)
        return not (one.regular or other.regular) and self._close(
            one.root, other.root.middle(unknowns)
        )

    def complete(
        self, box: Array, region: Condition, budget: int, *, twin: bool = False
    ) -> Coverage:
        """Find the roots in the box that were missed, and say how sure it is that none is left."""
        coverage, remains = self._round(box, region, int(budget * _FIRST_LOOK), twin)
        if coverage < Coverage.COMPLETE and (len(remains.waiting) or len(remains.specks)):
            coverage, _ = self._round(box, region, budget - remains.work, twin)
        return coverage

    def _round(
        self, box: Array, region: Condition, budget: int, twin: bool
    ) -> tuple[Coverage, Remains]:
        unknowns = self.square.unknowns
        singular = [each.root.middle(unknowns) for each in self.members if not each.regular]
        remains = exclude(
            self.square,
            box,
            self.scale,
            margins=region.required(),
            singular=singular,
            budget=budget,
            twin=twin,
        )
        self.work += remains.work
        known = [Coverage.COMPLETE, *map(self._of_isolated, remains.isolated)]
        known += self._of_specks(remains.specks)
        for waiting in self._samples(remains.waiting):
            self.add(_centre(waiting))
        if len(remains.waiting):
            known.append(Coverage.UNFINISHED)
        if remains.overflowed:
            known.append(Coverage.ALL_BUT_OVERFLOW)
        if remains.skipped:
            known.append(Coverage.ALL_BUT_SPECKS)
        return min(known), remains

    def _explains(self, box: Isolated, member: Member | None) -> bool:
        return (
            member is not None and member.root.proved and box.holds_only(member.root, self.square)
        )

    def _of_isolated(self, box: Isolated) -> Coverage:
        centre = _centre(box.inner)
        near = (each for each in self.members if self._close(each.root, centre))
        if any(self._explains(box, each) for each in near) or self._explains(box, self.add(centre)):
            return Coverage.COMPLETE
        return Coverage.UNFINISHED

    def _of_specks(self, specks: Array) -> Iterator[Coverage]:
        """Specks that lie together are taken as one box."""
        least = _SAME * self.scale
        for _ in range(_MOST_TRIED):
            if not len(specks):
                return
            together = (np.abs(specks[:, :, 0] - specks[0, :, 0]) <= HOLE * self.scale).all(axis=1)
            cluster, specks = specks[together], specks[~together]
            hull = np.column_stack([cluster[:, :, 0].min(axis=0), cluster[:, :, 1].max(axis=0)])
            member = self.add(_centre(cluster[len(cluster) // 2]))
            if member is None and np.isfinite(hull).all():
                member = self._on_an_edge(cluster, _plainest(hull))
            self.blind_at_zero |= member is None and bool((np.abs(hull.T) <= least).any())
            if not (member and member.regular and self._close(member.root, _centre(hull), HOLE)):
                yield Coverage.ALL_BUT_SPECKS
            elif not self.square.has_one_root_at_most(
                Isolated(hull, hull).balls(self.square), member.root.at
            ):
                yield Coverage.CROWDED
        yield Coverage.UNFINISHED

    def _on_an_edge(self, specks: Array, guess: Array) -> Member | None:
        """Newton's method cannot settle where the equations jump or end, but a guess may hit."""
        steps, sizes = _A_WAY_OFF * np.diag(self.scale), self.square.sizes
        small = _NEARLY * np.nan_to_num(sizes(guess + np.vstack([steps, -steps]))).max(axis=0)
        tried = np.vstack([guess, *self._samples(specks).transpose(2, 0, 1)])
        near = (sizes(tried) <= small).all(axis=1)
        member = self.add(guess) if near[0] else None
        self.nearly_solved |= member is None and bool(near.any())
        return member

    def _samples(self, boxes: Array) -> Array:
        bounded = boxes[np.isfinite(boxes).all(axis=(1, 2))]
        return bounded[:: -(-len(bounded) // _MOST_TRIED) or 1]


def _centre(box: Array) -> Array:
    return np.where((box[:, 0] <= 0) & (box[:, 1] >= 0), 0.0, box[:, 0] / 2 + box[:, 1] / 2)


def _plainest(box: Array) -> Array:
    """Its point of fewest digits. A root on a jump or at the end of `acos` is most often that."""

    def shortest(low: float, high: float) -> float:
        tried = (0.0, *(float(f"{(low + high) / 2:.{digits}g}") for digits in range(1, 18)))
        return next((each for each in tried if low <= each <= high), low)

    return np.array([shortest(*ends) for ends in box.tolist()])


def pinnings(
    root: Root, unknowns: Sequence[int], slack: Iterable[float]
) -> Iterator[dict[int, Fraction]]:
    """Choices of the coordinates that look like zero or a short decimal, the fullest first."""
    exact = {}
    for each, spare in zip(unknowns, slack, strict=True):
        ball = balls.around(root.at[each], spare)
        short = Fraction(0) if ball.contains(0) else Fraction(f"{float(ball.mid()):.10g}")
        if ball.overlaps(balls.rational(short)):
            exact[each] = short
    sizes = range(len(exact), 0, -1)
    choices = (choice for size in sizes for choice in itertools.combinations(exact.items(), size))
    zeros = {each: value for each, value in exact.items() if not value}
    yield from filter(
        None, [exact, zeros, *map(dict, itertools.islice(choices, 1, _MOST_PINNINGS))]
    )


def placed(square: Square, root: Root, region: Condition, scale: Mapping[int, float]) -> Placed:
    """A root that may lie on the region's edge is taken to, and proved to if possible."""
    margins = region.margins()
    signs = _signs(square, root, margins, {})
    if None in signs and root.proved:
        near = {each: float(ball.mid()) for each, ball in root.at.items()}
        for values in pinnings(root, square.unknowns, [0.0] * len(square.unknowns)):
            exact = square.pinned_root(values, near, scale)
            if exact and square.has_one_root_at_most(root.at, exact.at):
                root, signs = exact, _signs(square, exact, margins, values)
                break
    inside = region.holds({each: sign or 0 for each, sign in zip(margins, signs, strict=True)})
    either = {
        region.holds({m: side if s is None else s for m, s in zip(margins, signs, strict=True)})
        for side in (-1, 1)
    }
    return Placed(root, inside, sure=root.proved and len(either) == 1)


def _signs(
    square: Square, root: Root, margins: Sequence[int], exact: Mapping[int, Fraction]
) -> list[int | None]:
    graph = square.graph
    nodes = graph.replaced(margins, {each: graph.exact(value) for each, value in exact.items()})
    # A condition may mention t, which is zero for an equilibrium.
    at = {each: balls.rational(Fraction(0)) for node in nodes for each in graph.uses(node)}
    return [balls.sign(value) for value in balls.Function(graph, nodes)(at | dict(root.at))]
