"""The sign of a Lyapunov exponent, where a run shows it clearly."""

import enum

from diagnostics.numerics.quantity import SIGMAS
from diagnostics.numerics.tangents import Stretching
from diagnostics.systems.jit import Array

# Growth like a power of time gives a few e-foldings over any span; chaos must give more.
CHAOTIC_FOLDINGS = 15


class Sign(enum.Enum):
    NEGATIVE, ZERO, UNCLEAR, POSITIVE = range(4)


def sign_of(found: Stretching, column: Array) -> Sign:
    rate, foldings = found.rate(column), column.sum()
    if abs(rate.value) <= SIGMAS * rate.error:
        return Sign.ZERO if abs(foldings) < CHAOTIC_FOLDINGS else Sign.UNCLEAR
    if foldings < 0:
        return Sign.NEGATIVE
    return Sign.POSITIVE if foldings > CHAOTIC_FOLDINGS else Sign.UNCLEAR
