"""What the terminal or a log shows while an audit runs."""

import contextlib
import functools
import math
import threading
import time
from collections.abc import Iterator, Sequence
from typing import Any

from diagnostics._wording import printable
from diagnostics.audit.judging.record import ClaimRecord
from diagnostics.report import terminal

# A log cannot redraw a bar, so it gets a line this often.
_LOG_SECONDS = 15.0
# While one long task runs, progress is shown again this often.
_IDLE_SECONDS = 3.0
# Until this share is done, the time that is left is only a guess. So it is beyond the second, where
# a claim that is not yet decided may go on for any number of longer runs.
_TOO_EARLY, _TOO_LATE = 0.02, 0.97
# So few open claims are named, since one of them may be what takes so long.
_NAMED = 3
_OVERDUE = "a run is taking longer than foreseen"


class Live:
    """`told` has the names of the claims that have been printed."""

    def __init__(self, closing: contextlib.ExitStack, *, several: bool) -> None:
        self.closing, self.several = closing, several
        self.began = self.logged = time.monotonic()
        self.share, self.due = 0.0, math.inf
        self.waiting: Sequence[str] = ()
        self.told: set[str] = set()
        self.lock = threading.Lock()

    @functools.cached_property
    def bar(self) -> Any:
        """Made when first needed, which a run from the cache never does."""
        from rich import console, progress

        screen = console.Console()
        bar = progress.Progress(
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.description}", markup=False),
            console=screen,
            transient=True,
            disable=not screen.is_terminal,
            get_time=time.monotonic,
        )
        bar.add_task("", total=1.0)
        bar.tasks[0].start_time = self.began
        return self.closing.enter_context(bar)

    def advanced(self, share: float, waiting: Sequence[str]) -> None:
        with self.lock:
            self.waiting = waiting
            self.due = self.began + (time.monotonic() - self.began) / max(share, _TOO_EARLY)
            self._show(share)

    def keep_showing(self, over: threading.Event) -> None:
        while not over.wait(_IDLE_SECONDS):
            with self.lock:
                self._show(self.share)

    def _show(self, share: float) -> None:
        now, self.share = time.monotonic(), min(max(share, self.share), _TOO_LATE)
        left = "the last claims are still open" * (share >= _TOO_LATE)
        if _TOO_EARLY < share < _TOO_LATE:
            left = f"about {_duration(self.due - now)} left" if now <= self.due else _OVERDUE
        if 0 < len(self.waiting) <= _NAMED:
            left += printable(f" ({', '.join(self.waiting)})")
        self.bar.update(self.bar.task_ids[0], completed=self.share, description=left.strip())
        if self.bar.disable and now - self.logged > _LOG_SECONDS:
            self.logged = now
            terminal.say(
                ", ".join(filter(None, (f"{self.share:.0%} done", left.strip()))), error=True
            )

    def decided(self, claim: ClaimRecord) -> None:
        self.told.add(claim.name)
        # A verdict that was not expected is explained at the end, where it cannot scroll away.
        show = terminal.print_claim if claim.as_known else terminal.print_verdict
        with self.lock:
            show(claim, with_case=self.several)


def _duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 90 else f"{seconds / 60:.0f} min"


@contextlib.contextmanager
def watching(*, several: bool) -> Iterator[Live]:
    """With `several` cases, each claim's line names its case."""
    with contextlib.ExitStack() as closing:
        live, over = Live(closing, several=several), threading.Event()
        ticker = threading.Thread(target=live.keep_showing, args=[over], daemon=True)
        ticker.start()
        try:
            yield live
        finally:
            over.set()
            ticker.join()
