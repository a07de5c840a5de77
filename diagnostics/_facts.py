"""Answers that need a slow library, kept from one command to the next.

An edit to a claim leaves its system as it was, so the next command need not load SymPy to learn
again that the equations are sound. An error is never kept.
"""

import contextlib
import functools
import pickle
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, ParamSpec, TypeVar

from diagnostics._store import Store, digest

_P = ParamSpec("_P")
_Answer = TypeVar("_Answer")
# Calls a function with its arguments in another process.
Delegate = Callable[..., Any]


@dataclass(frozen=True)
class _Ledger:
    earlier: dict[str, Any]
    delegate: Delegate | None
    asked: dict[str, Any] = field(default_factory=dict)


_LEDGER: ContextVar[_Ledger | None] = ContextVar("ledger", default=None)


def fact(function: Callable[_P, _Answer]) -> Callable[_P, _Answer]:
    """For a function whose plain answer depends only on what its arguments print as.

    A long argument may have a `fingerprint` to stand for it.
    """

    @functools.wraps(function)
    def answer(*arguments: _P.args, **named: _P.kwargs) -> _Answer:
        if (ledger := _LEDGER.get()) is None:
            return function(*arguments, **named)
        short = [getattr(each, "fingerprint", each) for each in arguments]
        key = digest(function.__module__, function.__qualname__, short, named)
        if key not in ledger.asked:
            known = key in ledger.earlier
            ledger.asked[key] = ledger.earlier[key] if known else function(*arguments, **named)
        found: _Answer = ledger.asked[key]
        return found

    return answer


def elsewhere(function: Callable[[], _Answer]) -> _Answer:
    """Ask a process that needs the slow library anyway, if there is one."""
    ledger = _LEDGER.get()
    found: _Answer = ledger.delegate(function) if ledger and ledger.delegate else function()
    return found


@contextlib.contextmanager
def kept(store: Store, key: str, delegate: Delegate | None = None) -> Iterator[None]:
    """The `key` must change with the code. Only the facts asked for in the block are stored."""
    data = store.get(key)
    ledger = _Ledger(pickle.loads(data) if data else {}, delegate)
    token = _LEDGER.set(ledger)
    try:
        yield
    finally:
        _LEDGER.reset(token)
        if ledger.asked.keys() - ledger.earlier.keys():
            store.put(key, pickle.dumps(ledger.asked))
