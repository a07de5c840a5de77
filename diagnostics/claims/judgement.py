"""How a measurement stands to what is expected of it."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

Truth = bool | None


class Standing(IntEnum):
    """From best to worst."""

    ESTABLISHED = 0
    SEARCHED = 1  # It holds as far as a search or a sample can tell.
    COMPATIBLE = 2  # The interval reaches the printed number, but is wider than its last digit.
    IMPRECISE = 3
    UNKNOWN = 4
    FAILS = 5


@dataclass(frozen=True)
class Judgement:
    """`why` names the element. `wide` says that a narrower interval could change the standing."""

    standing: Standing
    why: str = ""
    wide: bool = False

    @property
    def truth(self) -> Truth:
        return None if self.standing == Standing.UNKNOWN else self.standing <= Standing.COMPATIBLE


def worst(judgements: Iterable[Judgement]) -> Judgement:
    every_one = [Judgement(Standing.ESTABLISHED), *judgements]
    found = max(every_one, key=lambda each: each.standing)
    still_open = found.standing != Standing.FAILS and any(each.wide for each in every_one)
    return dataclasses.replace(found, wide=still_open)


def every(truths: list[Truth]) -> Truth:
    return False if False in truths else None if None in truths else True
