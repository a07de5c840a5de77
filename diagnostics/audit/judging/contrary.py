"""Why a verdict that hangs on the span is withheld."""

from dataclasses import dataclass
from enum import Enum, auto

from diagnostics.audit.judging.answer import Answer


class Why(Enum):
    OTHER_SPAN = auto()  # The answer is that of another `time` or `transient`.
    ON_ITS_WAY = auto()  # The longest run still heads for another answer.
    AT_REST = auto()  # The answer is that of the time when the swings are gone.
    RUNG_DOWN = auto()  # The swings were over before the `transient` was.
    BESIDE_A_RESET = auto()  # The answer is that of a moment earlier or later.


@dataclass(frozen=True)
class Contrary:
    why: Why
    answer: Answer
