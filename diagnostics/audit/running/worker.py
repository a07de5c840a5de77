"""A worker process: it answers each pickled call on its input with the pickled result."""

import importlib
import os
import pickle
import queue
import threading
from typing import IO

from diagnostics._startup import importing

_HEADER = 8
_NEEDED = (
    "diagnostics.audit.running.tasks",
    "diagnostics.solvers.engine.fleet",
    "diagnostics.systems.machine_code",
    "sympy",
)


def send(stream: IO[bytes], data: bytes) -> None:
    stream.write(len(data).to_bytes(_HEADER) + data)
    stream.flush()


def receive(stream: IO[bytes]) -> bytes:
    """The next message. It raises `EOFError` if the other side has gone."""
    header = stream.read(_HEADER)
    data = stream.read(size := int.from_bytes(header))
    if len(header) < _HEADER or len(data) < size:
        raise EOFError
    return data


def _listen(questions: IO[bytes], inbox: "queue.SimpleQueue[bytes]") -> None:
    # On a thread of its own, so that the worker ends with its parent even in the middle of a run.
    try:
        while True:
            inbox.put(receive(questions))
    finally:
        os._exit(0)


def serve() -> None:
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows a library hangs as it loads while a thread reads descriptor 0 (numpy issue 24290).
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    # What a library or a user's measure prints must not get mixed into the answers.
    os.dup2(2, 1)
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    with importing():
        for name in _NEEDED:
            importlib.import_module(name)
    threading.Thread(target=_listen, args=(questions, inbox), daemon=True).start()
    while True:
        function, *arguments = pickle.loads(inbox.get())
        send(answers, pickle.dumps(function(*arguments)))


if __name__ == "__main__":
    serve()
