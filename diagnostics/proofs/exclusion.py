"""Show where a square system has no roots, by branch and prune within a budget."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from diagnostics.proofs import balls, intervals, pruning
from diagnostics.proofs.krawczyk import Root, Square
from diagnostics.proofs.pruning import EMPTY, ISOLATED, OPEN, OVERFLOWING, Tape
from diagnostics.systems.jit import Array, kernel, kernel_in_place

# Interval operations for one proof: about two seconds. Being a count, it ends alike everywhere.
BUDGET = 60_000_000
# A box is not split below the first share of its distance from zero plus the second of the scale.
_FINEST, _FINEST_AT_ZERO = 1e-9, 1e-14
# An unbounded variable is followed out to this many times its scale or 1, in strides of the second.
_FAR, _STRIDE = 1e9, 8.0
# Around a singular root the boxes multiply, so this share of the scale is left out.
HOLE = 1e-5
# The contractors go on while they shrink some side to this share.
_WORTHWHILE = 0.7
_MOST_ROUNDS = 40
_MOST_WAITING, _MOST_KEPT = 2**16, 2000
_SPECK, _REMOTE, _IN_HOLE = 4, 5, 6
_CODES = {name: code for code, name in enumerate(intervals.OPERATIONS)}


class _Plan(NamedTuple):
    """`split` is where a box is cut: off centre, so that no root lies on a cut."""

    scale: Array
    far: Array
    holes: Array
    split: float
    budget: int


@dataclass(frozen=True)
class Isolated:
    """The box `outer` holds one root at most, and any such root lies in `inner`."""

    outer: Array
    inner: Array

    def balls(self, square: Square) -> dict[int, balls.Ball]:
        return {
            each: balls.between(*ends)
            for each, ends in zip(square.unknowns, self.inner, strict=True)
        }

    def holds_only(self, root: Root, square: Square) -> bool:
        """Whether a proved root is the only one that it can hold."""
        low, high = np.array([balls.ends(root.at[each]) for each in square.unknowns]).T
        if ((self.outer[:, 0] <= low) & (high <= self.outer[:, 1])).all():
            return True
        return square.has_one_root_at_most(self.balls(square), root.at)


@dataclass(frozen=True)
class Remains:
    """What could not be excluded. Each box is a row of (low, high) for each unknown.

    `specks` are too small to split. `waiting` were not reached within the budget. `skipped` says
    that there were holes or remote boxes, and `overflowed` that doubles could not hold some values.
    """

    isolated: list[Isolated]
    specks: Array
    waiting: Array
    skipped: bool
    overflowed: bool
    work: int


def exclude(
    square: Square,
    box: Array,
    scale: Array,
    *,
    margins: Sequence[int] = (),
    singular: Sequence[Array] = (),
    budget: int = BUDGET,
    twin: bool = False,
) -> Remains:
    """Search the box where no margin is negative, except close to the `singular` points."""
    centres = np.array(singular, dtype=float).reshape(-1, len(scale))
    holes = np.stack([centres - HOLE * scale, centres + HOLE * scale], axis=-1)
    # A decimal edge lies between two doubles. The margins cut the box back.
    box = np.where(box == 0, 0.0, np.nextafter(box, [-np.inf, np.inf]))
    plan = _Plan(
        scale=np.array(scale, dtype=float),
        far=np.where(np.isfinite(box).all(axis=1), np.inf, _FAR * np.maximum(scale, 1.0)),
        holes=holes,
        split=0.5377 if twin else 0.4789,
        budget=int(budget),
    )
    outer, inner, kinds, waiting, seen, work = _search(tape(square, margins), box, plan)
    own = kinds == ISOLATED
    isolated = [Isolated(*pair) for pair in zip(outer[own], inner[own], strict=True)]
    return Remains(
        isolated,
        specks=inner[~own],
        waiting=waiting,
        skipped=bool(seen[_REMOTE] or seen[_IN_HOLE]),
        overflowed=bool(seen[OVERFLOWING]),
        work=work,
    )


def tape(square: Square, margins: Sequence[int] = ()) -> Tape:
    graph = square.graph
    margins = [each for each in margins if graph.uses(each) <= set(square.unknowns)]
    cheap = dict.fromkeys([*square.unknowns, *graph.needed([*square.equations, *margins])])
    order = list(cheap | dict.fromkeys(graph.needed(square.slopes)))
    place = {node: index for index, node in enumerate(order)} | {-1: -1}
    nodes = [graph.nodes[each] for each in order]

    def rows(chosen: Sequence[int]) -> np.ndarray:
        return np.array([place[each] for each in chosen], dtype=np.int64)

    codes = [_CODES[node.op] if node.a >= 0 else intervals.GIVEN for node in nodes]
    given = [
        balls.ends(balls.constant(node)) if node.a < 0 or node.number else (0.0, 0.0)
        for node in nodes
    ]
    return Tape(
        op=np.array(codes, dtype=np.int64),
        a=rows([node.a for node in nodes]),
        b=rows([node.b for node in nodes]),
        given=np.array(given),
        cheap=len(cheap),
        outputs=rows(square.equations),
        margins=rows(margins),
        slopes=rows(square.slopes).reshape(len(square.unknowns), -1),
    )


@kernel_in_place
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i, 0], target[i, 1] = source[i, 0], source[i, 1]


@kernel
def _search(
    tape: Tape, box: Array, plan: _Plan
) -> tuple[Array, Array, np.ndarray, Array, np.ndarray, int]:
    """Breadth first, so that what the budget leaves is evenly small."""
    size = len(box)
    queue, depths = np.empty((_MOST_WAITING, size, 2)), np.empty(_MOST_WAITING, np.int64)
    outer, inner = np.empty((_MOST_KEPT, size, 2)), np.empty((_MOST_KEPT, size, 2))
    kinds, values, pull = (
        np.empty(_MOST_KEPT, np.int64),
        np.empty((len(tape.op), 2)),
        np.zeros(size),
    )
    _copy(box, queue[0])
    depths[0], first, last, kept, work = 0, 0, 1, 0, 0
    seen = np.zeros(_IN_HOLE + 1, np.bool_)
    while 0 < last - first < _MOST_WAITING - 1 and kept < _MOST_KEPT and work < plan.budget:
        own, depth = inner[kept], depths[first % _MOST_WAITING]
        _copy(queue[first % _MOST_WAITING], own)
        kind, rounds = _contracted(tape, own, outer[kept], values, pull)
        first, work = first + 1, work + rounds * (3 * tape.cheap + len(tape.op) + size**3)
        # Propagation may push a box out until it overflows, having excluded all that is nearer.
        if kind == OPEN or (kind == OVERFLOWING and _size_of(own, plan) == _REMOTE):
            kind = _size_of(own, plan)
        seen[kind] = True
        if kind in (ISOLATED, _SPECK):
            kinds[kept], kept = kind, kept + 1
        elif kind == OPEN:
            side, cut = _cut(own, pull, depth, plan)
            for end in range(2):
                _copy(own, queue[last % _MOST_WAITING])
                queue[last % _MOST_WAITING, side, end], depths[last % _MOST_WAITING] = (
                    cut,
                    depth + 1,
                )
                last += 1
    waiting = np.empty((last - first, size, 2))
    for k in range(last - first):
        _copy(queue[(first + k) % _MOST_WAITING], waiting[k])
    return outer[:kept], inner[:kept], kinds[:kept], waiting, seen, work


@kernel
def _contracted(
    tape: Tape, box: Array, outer: Array, values: Array, pull: Array
) -> tuple[int, int]:
    """What the box is found to be, and the rounds taken. `outer` keeps where it was isolated."""
    known, before = OPEN, np.empty(box.shape)
    for rounds in range(1, _MOST_ROUNDS + 1):
        _copy(box, before)
        found = pruning.propagate(tape, box, values)
        if found != OPEN:
            return found, rounds
        if known == OPEN:
            _copy(box, outer)
        found = pruning.newton(tape, box, values, pull)
        if found == EMPTY:
            return found, rounds
        known, shrunk = ISOLATED if found == ISOLATED else known, False
        for i in range(len(box)):
            shrunk |= box[i, 1] - box[i, 0] < _WORTHWHILE * (before[i, 1] - before[i, 0])
        if not shrunk:
            break
    return known, rounds


@kernel_in_place
def _nearest(box: Array, i: int) -> float:
    return float(max(box[i, 0], -box[i, 1], 0.0))


@kernel_in_place
def _is_fine(box: Array, i: int, plan: _Plan) -> bool:
    return bool(
        box[i, 1] - box[i, 0] <= _FINEST * _nearest(box, i) + _FINEST_AT_ZERO * plan.scale[i]
    )


@kernel_in_place
def _size_of(box: Array, plan: _Plan) -> int:
    for hole in range(len(plan.holes)):
        inside = True
        for i in range(len(box)):
            inside &= plan.holes[hole, i, 0] <= box[i, 0] and box[i, 1] <= plan.holes[hole, i, 1]
        if inside:
            return _IN_HOLE
    speck = True
    for i in range(len(box)):
        if _nearest(box, i) > plan.far[i]:
            return _REMOTE
        speck &= _is_fine(box, i, plan)
    return _SPECK if speck else OPEN


@kernel_in_place
def _cut(box: Array, pull: Array, depth: int, plan: _Plan) -> tuple[int, float]:
    """The side that pulls most on the equations, but every third time the widest."""
    side, best, steered = 0, -1.0, False
    for i in range(len(box)):
        steered |= depth % 3 != 2 and pull[i] > 0 and not _is_fine(box, i, plan)
    for i in range(len(box)):
        # Capped, so that unbounded sides take turns, the nearest first.
        reach = plan.scale[i] + _nearest(box, i)
        width = min((box[i, 1] - box[i, 0]) / reach, _FAR * (1 + plan.scale[i] / reach))
        score = pull[i] if steered else width
        if score > best and not _is_fine(box, i, plan):
            side, best = i, score
    low, high = box[side, 0], box[side, 1]
    reach = _STRIDE * plan.split * (plan.scale[side] + _nearest(box, side))
    if high - low <= 4 * reach:
        return side, low + plan.split * (high - low)
    if low >= 0 or high <= 0:
        return side, low + reach if low >= 0 else high - reach
    return side, math.copysign(reach, 1.0 if high >= -low else -1.0)
