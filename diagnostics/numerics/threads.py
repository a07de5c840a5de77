"""Spread a sweep or an ensemble over threads, in batches that do not depend on how many."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from typing import Any, TypeVar

_Result = TypeVar("_Result")
# Orbits in a batch: a few fillings of the Taylor solver's vector lanes.
BATCH = 32
_THREADS = ContextVar("threads", default=1)


@contextlib.contextmanager
def using(threads: int) -> Iterator[None]:
    token = _THREADS.set(threads)
    try:
        yield
    finally:
        _THREADS.reset(token)


def batches(items: Any, size: int = BATCH) -> list[Any]:
    return [items[first : first + size] for first in range(0, len(items), size)]


def spread(work: Callable[[Any], _Result], parts: Sequence[Any]) -> list[_Result]:
    threads = min(_THREADS.get(), len(parts))
    if threads <= 1:
        return [work(part) for part in parts]
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads)
    try:
        return list(pool.map(work, parts))
    finally:
        pool.shutdown(cancel_futures=True)
