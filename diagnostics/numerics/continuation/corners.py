"""Take a branch of equilibria round a kink of the equations, where its tangent jumps."""

from dataclasses import dataclass, field

import numpy as np

from diagnostics.numerics.continuation.curve import Curve, LostError
from diagnostics.numerics.continuation.events import Point
from diagnostics.systems.jit import Array

# A branch is lost far nearer to its corner than this scaled length, within which all else is flat.
REACH = 1e-6
# It is taken up so many reaches further on, and points within twice that are one.
_ONWARD = 10
# At a kink the derivative jumps by a matrix of rank one. Below this share, a change is none.
_SLIGHT = 1e-3
# A branch is lost at any further corner.
_MOST = 200


@dataclass
class Corners:
    """Those that were `taken` along a range of that `width`. At the `turns` it went back."""

    width: float
    taken: list[Point] = field(default_factory=list)
    turns: list[Point] = field(default_factory=list)

    def holds(self, point: Point, scale: Array) -> bool:
        """Whether that is one of them, so that both of its sides are being followed."""
        whole = np.append(scale[:-1], self.width)
        gaps = (np.linalg.norm((each.u - point.u) / whole) for each in self.taken)
        return any(gap < 2 * _ONWARD * REACH for gap in gaps)

    def beyond(self, curve: Curve, last: Point) -> Point | None:
        """The first point past the corner at which a branch was lost, if that is one."""
        heading = _heading(curve, last) if len(self.taken) < _MOST else None
        if heading is None:
            return None
        try:
            found = curve.correct(last.u + _ONWARD * REACH * heading * curve.scale, heading)
        except LostError:
            return None
        # A jump moves the other side's equilibria away, and leaves the branch with an end.
        if curve.distance(found.u, last.u) > 2 * _ONWARD * REACH:
            return None
        if found.tangent @ heading < 1 - _SLIGHT:
            return None
        self.taken.append(last)
        self.turns += [last] * bool(last.tangent[-1] * heading[-1] < 0)
        return found


def _heading(curve: Curve, last: Point) -> Array | None:
    """The tangent of the other side, which leads away from the kink."""
    places = (last.u + way * REACH * last.tangent * curve.scale for way in (-1, 1))
    here, there = (curve.evaluate(u, u)[1] * curve.scale for u in places)
    if not np.isfinite([here, there]).all():
        return None
    rows = np.abs(here).max(axis=1, keepdims=True) + np.abs(there).max(axis=1, keepdims=True)
    _, sizes, directions = np.linalg.svd((there - here) / np.where(rows > 0, rows, 1.0))
    if sizes[0] < _SLIGHT or (sizes[1:] > _SLIGHT * sizes[0]).any():
        return None
    across, tangent = directions[0], np.linalg.svd(there)[2][-1]
    return np.asarray(tangent * np.sign((across @ tangent) * (across @ last.tangent)))
