"""Bytes kept on disk under a content key. Any fault of the disk or of an entry only costs time."""

import contextlib
import hashlib
import io
import os
import pickle
import re
import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

_SEAL_BYTES = hashlib.sha256().digest_size
# Only what we wrote is ever removed.
_ENTRY = re.compile(r"[0-9a-f]{64}|[0-9a-f]{32}\.tmp")


def digest(*parts: object) -> str:
    """A key for values whose `repr` says everything about them."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def digest_of_numbers(*parts: object) -> str:
    """As `digest`, for plain data with more numbers than it is quick to print."""
    pickler = pickle.Pickler(stream := io.BytesIO(), 5)
    # Or the bytes would depend on which equal parts are the same object.
    pickler.fast = True
    pickler.dump(parts)
    return hashlib.sha256(stream.getbuffer()).hexdigest()


@dataclass(frozen=True)
class Store:
    """A folder of sealed entries. With no folder, nothing is kept."""

    folder: Path | None

    def get(self, key: str) -> bytes | None:
        if self.folder is None:
            return None
        try:
            entry = (self.folder / key).read_bytes()
        except OSError:
            return None
        with contextlib.suppress(OSError):
            os.utime(self.folder / key)
        data = entry[_SEAL_BYTES:]
        return data if entry[:_SEAL_BYTES] == _seal(key, data) else None

    def put(self, key: str, data: bytes) -> None:
        if self.folder is None:
            return
        draft = self.folder / f"{uuid.uuid4().hex}.tmp"
        try:
            self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            draft.write_bytes(_seal(key, data) + data)
            draft.replace(self.folder / key)
        except OSError:
            with contextlib.suppress(OSError):
                draft.unlink()


def prune(folders: Iterable[Path], most_bytes: float) -> None:
    """Remove the entries that were used longest ago, until the rest fit."""
    entries = []
    for path in (path for folder in folders for path in folder.glob("*")):
        with contextlib.suppress(OSError):
            if _ENTRY.fullmatch(path.name):
                entries.append((path.stat().st_mtime_ns, path.stat().st_size, path))
    for _, size, path in sorted(entries, reverse=True):
        if (most_bytes := most_bytes - size) < 0:
            with contextlib.suppress(OSError):
                path.unlink()


def _seal(key: str, data: bytes) -> bytes:
    return hashlib.sha256(key.encode() + data).digest()
