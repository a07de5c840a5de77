"""Run tasks in worker processes, so that a native crash costs one task and Ctrl-C stops at once."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, Self

from diagnostics.audit.running.worker import receive, send

if TYPE_CHECKING:
    from diagnostics.audit.running.tasks import Result, Task

Groups = Sequence[Sequence["Task"]]
_WARMED = 2
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# glibc would keep the memory of freed arrays of up to 32 MB.
_FRUGAL = dict.fromkeys(("MALLOC_MMAP_THRESHOLD_", "MALLOC_TRIM_THRESHOLD_"), str(2**23))


class Executor(Protocol):
    def run(self, groups: Groups) -> Iterator[tuple["Task", "Result"]]:
        """Every task with its result, in any order. A group's tasks are best run in one place."""


def cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


@dataclass(frozen=True)
class Died:
    """In place of an answer: the worker's process ended with this status."""

    status: int


class _Worker:
    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None

    def start(self) -> "subprocess.Popen[bytes]":
        if self.process is None:
            path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)  # noqa: PTH100
            # -P keeps the current folder, which may be a stranger's, off the module path.
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "diagnostics.audit.running.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | _ONE_THREAD | _FRUGAL | {"PYTHONPATH": path},
                start_new_session=True,
            )
        return self.process

    def ask(self, function: Callable[..., Any], *arguments: object) -> Any:
        process = self.start()
        assert process.stdin
        assert process.stdout
        try:
            send(process.stdin, pickle.dumps((function, *arguments)))
            return pickle.loads(receive(process.stdout))
        except (EOFError, OSError, ValueError):
            self.stop()
            return Died(process.returncode)

    def stop(self) -> None:
        process, self.process = self.process, None
        if process:
            process.kill()
            process.wait()
            for pipe in filter(None, (process.stdin, process.stdout)):
                with contextlib.suppress(OSError):
                    pipe.close()


class Pool:
    """Workers start when first needed, and end with the `with` block."""

    def __init__(self, jobs: int | None = None) -> None:
        self.workers = [_Worker() for _ in range(jobs or cores())]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()

    def release(self) -> None:
        """End the workers, to free all that they have compiled. New ones start when needed."""
        for worker in self.workers:
            worker.stop()

    def warm(self, *, surely: bool) -> None:
        """Start workers now, to load their libraries while the cases are being read.

        Unless there is `surely` work for them, they must not take a core that the reading needs.
        """
        for worker in self.workers[: _WARMED if surely else cores() > _WARMED]:
            worker.start()

    def run(self, groups: Groups) -> Iterator[tuple["Task", "Result"]]:
        from diagnostics.audit.running.tasks import crash, perform

        # With fewer groups than workers, each task may use the cores that would stand idle.
        threads = max(1, len(self.workers) // max(len(groups), 1))
        for task, answer in self.calls(perform, groups, threads):
            died = isinstance(answer, Died)
            yield (
                task,
                crash(task, f"its process died with status {answer.status}") if died else answer,
            )

    def call(self, function: Callable[[], Any]) -> Any:
        """Only while no task runs. If the worker dies of it, this process tries."""
        answer = self.workers[0].ask(function)
        return function() if isinstance(answer, Died) else answer

    def calls(
        self, function: Callable[..., Any], groups: Sequence[Sequence[Any]], *more: object
    ) -> Iterator[tuple[Any, Any]]:
        """Each item with `function(item, *more)`, or with `Died`. A group stays on one worker."""
        waiting, stopping = deque(groups), threading.Event()
        done: queue.SimpleQueue[Any] = queue.SimpleQueue()

        def serve(worker: _Worker) -> None:
            try:
                while True:
                    for item in waiting.popleft():
                        if stopping.is_set():
                            return
                        done.put((item, worker.ask(function, item, *more)))
            except IndexError:
                pass
            except BaseException as error:
                done.put(error)

        for worker in self.workers[: len(groups)]:
            threading.Thread(target=serve, args=(worker,), daemon=True).start()
        try:
            for _ in range(sum(map(len, groups))):
                if isinstance(answer := _next(done), BaseException):
                    raise answer
                yield answer
        finally:
            stopping.set()


def _next(done: "queue.SimpleQueue[Any]") -> Any:
    # On Windows, Ctrl-C does not interrupt a wait that has no time limit.
    while True:
        with contextlib.suppress(queue.Empty):
            return done.get(timeout=0.5)
