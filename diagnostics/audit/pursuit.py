"""Take all claims to their verdicts together, and tell of each as it is decided."""

import time
from collections.abc import Sequence
from typing import Protocol

from diagnostics.audit.inquiry import Inquiry
from diagnostics.audit.judging.record import ClaimRecord
from diagnostics.audit.judging.transcript import record_claim
from diagnostics.audit.running.cache import Results
from diagnostics.audit.running.forecast import Forecast
from diagnostics.audit.running.tasks import Task

# An audit that is over sooner than this has nothing to tell on the way, nor is it told more often.
_QUIET_SECONDS = 1.0
_FEW_CLAIMS = 3


class Listener(Protocol):
    def advanced(self, share: float, waiting: Sequence[str]) -> None:
        """This share of the work is done. The rest is for the claims with those ids."""

    def decided(self, claim: ClaimRecord) -> None:
        """The verdict is final, though the grid may still show that the claim is sensitive."""


class Pursuit:
    """Each round runs all that the inquiries are waiting for."""

    def __init__(
        self, inquiries: Sequence[Inquiry], results: Results, listener: Listener | None
    ) -> None:
        self.results, self.listener, self.forecast = results, listener, Forecast()
        self.courses = {each: each.course() for each in inquiries}
        self.waiting: dict[Inquiry, dict[str, Task]] = {}
        self.untold = list(inquiries)
        self.last_told = time.monotonic()

    def run(self) -> None:
        for inquiry in self.courses:
            self._advance(inquiry)
        while self.waiting:
            for task in self.results.compute([*self._awaited(), *self._early()]):
                self.forecast.note(task, self.results[task].seconds)
                self._arrived(task)
                self._tell()

    def _awaited(self) -> list[Task]:
        return [task for tasks in self.waiting.values() for task in tasks.values()]

    def _early(self) -> list[Task]:
        """With so few claims that a core would stand idle, their grids need not wait."""
        settled = (
            each for each in self.waiting if not (each.claim.sweep and each.claim.sweep.whole)
        )
        few = len(self.waiting) <= _FEW_CLAIMS
        return self.results.lacking(task for each in settled if few for task in each.foreseen)

    def _arrived(self, task: Task) -> None:
        for inquiry, tasks in list(self.waiting.items()):
            if tasks.pop(task.key, None) and not tasks:
                self._advance(inquiry)

    def _advance(self, inquiry: Inquiry) -> None:
        self.waiting.pop(inquiry, None)
        for tasks in self.courses[inquiry]:
            if lacking := self.results.lacking(tasks):
                self.waiting[inquiry] = {task.key: task for task in lacking}
                return

    def _tell(self) -> None:
        if self.listener is None or time.monotonic() - self.last_told < _QUIET_SECONDS:
            return
        for inquiry in [each for each in self.untold if each.decided]:
            self.listener.decided(record_claim(inquiry.findings(so_far=True)))
            self.untold.remove(inquiry)
        foreseen = (task for inquiry in self.waiting for task in inquiry.foreseen)
        left = {task.key: task for task in (*self._awaited(), *foreseen)}
        possible = {task.key: task for inquiry in self.waiting for task in inquiry.possible()}
        share = self.forecast.share_done(left.values(), possible.values())
        self.listener.advanced(share, [each.claim.entry.id for each in self.waiting])
        self.last_told = time.monotonic()
