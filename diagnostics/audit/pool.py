"""Run tasks in worker processes, so that a native crash costs one task and Ctrl-C stops at once."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Protocol, Self

from diagnostics.audit.worker import receive, send

if TYPE_CHECKING:
    from diagnostics.audit.tasks import Result, Task

Groups = Sequence[Sequence["Task"]]
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Executor(Protocol):
    def run(self, groups: Groups) -> Iterator[tuple["Task", "Result"]]:
        """Every task with its result, in any order. A group's tasks are best run in one place."""


def cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


class _Worker:
    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None

    def start(self) -> "subprocess.Popen[bytes]":
        if self.process is None:
            path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)  # noqa: PTH100
            # -P keeps the current folder, which may be a stranger's, off the module path.
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "diagnostics.audit.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | _ONE_THREAD | {"PYTHONPATH": path},
                start_new_session=True,
            )
        return self.process

    def ask(self, task: "Task", threads: int) -> "Result":
        from diagnostics.audit.tasks import crash

        process = self.start()
        assert process.stdin
        assert process.stdout
        try:
            send(process.stdin, pickle.dumps((task, threads)))
            result: Result = pickle.loads(receive(process.stdout))
        except (EOFError, OSError, ValueError):
            self.stop()
            return crash(task, f"the worker process died (exit status {process.returncode})")
        return result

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
        for worker in self.workers:
            worker.stop()

    def warm(self) -> None:
        """Start one worker now, to load its libraries while the cases are being read."""
        self.workers[0].start()

    def run(self, groups: Groups) -> Iterator[tuple["Task", "Result"]]:
        waiting, stopping = deque(groups), threading.Event()
        done: queue.SimpleQueue[tuple[Task, Result] | BaseException] = queue.SimpleQueue()
        # With fewer groups than workers, each task may use the cores that would stand idle.
        threads = max(1, len(self.workers) // max(len(groups), 1))

        def serve(worker: _Worker) -> None:
            try:
                while not stopping.is_set():
                    for task in waiting.popleft():
                        if not stopping.is_set():
                            done.put((task, worker.ask(task, threads)))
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


def _next(done: "queue.SimpleQueue[tuple[Task, Result] | BaseException]") -> "tuple[Task, Result] | BaseException":
    # On Windows, Ctrl-C does not interrupt a wait that has no time limit.
    while True:
        with contextlib.suppress(queue.Empty):
            return done.get(timeout=0.5)
