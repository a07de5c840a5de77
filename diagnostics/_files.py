"""Reading text as people save it, and writing files so that no reader sees half of one."""

import codecs
import contextlib
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextvars import ContextVar
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import platformdirs

from diagnostics._errors import InputError

# Several audits of the shipped cases fit in this. A share of it is for heyoka's compiled code.
_CACHE_MEGABYTES, COMPILED_SHARE = 1000, 0.2
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# An accent in UTF-8, or a word in another script: Windows-1252 would turn either into nonsense.
_NOT_WESTERN = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]|[\xc0-\xff][\xa1-\xff]{3}")


Stamp = tuple[int, int] | None
_READ: ContextVar[dict[Path, Stamp] | None] = ContextVar("read", default=None)


def stamp(path: Path | str) -> Stamp:
    """Changes when the file does."""
    try:
        status = os.stat(path)  # noqa: PTH116
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def stamp_of(library: str) -> tuple[str, Stamp] | None:
    """Changes when the library is installed anew, and is None without it. Nothing is loaded."""
    try:
        found = find_spec(library)
    except (ImportError, ValueError):
        return None
    return (found.origin, stamp(Path(found.origin))) if found and found.origin else None


@contextlib.contextmanager
def files_read() -> Iterator[dict[Path, Stamp]]:
    """Each file that `read_text` is asked for inside the block, as it was then."""
    read: dict[Path, Stamp] = {}
    token = _READ.set(read)
    try:
        yield read
    finally:
        _READ.reset(token)


def read_text(path: Path, most_bytes: int) -> str:
    """The text of a UTF-8, UTF-16, UTF-32 or Windows-1252 file, with `\\n` for every line end."""
    if (read := _READ.get()) is not None:
        read.setdefault(path, stamp(path))
    try:
        if path.exists() and not path.is_file():
            raise InputError("this is not a regular file. Name a file.", path)
        with path.open("rb") as stream:
            data = stream.read(most_bytes + 1)
    except FileNotFoundError:
        raise InputError("no such file. Check the path.", path) from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.", path) from None
    if len(data) > most_bytes:
        raise InputError(f"larger than the limit of {most_bytes / 1e6:g} MB. Split it.", path)
    text = _decode(data, path).replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError("this is not a text file. Save it as UTF-8 text.", path)
    return text


def _decode(data: bytes, path: Path) -> str:
    for encoding in _encodings(data):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError as error:
            line = data[: error.start].count(b"\n") + 1
    raise InputError(
        "the encoding is unknown or the file is damaged. Save it as UTF-8.", path, line
    )


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    head = data[:400]
    if head.count(0) > len(head) // 4:
        return ("utf-16-be",) if head[::2].count(0) > head[1::2].count(0) else ("utf-16-le",)
    return ("utf-8",) if _NOT_WESTERN.search(data) else ("utf-8", "cp1252")


def write_whole(contents: dict[Path, bytes]) -> None:
    """Replace every file, or else none."""
    drafts = {path: _beside(path) for path in contents}
    # The last to be replaced never has to be put back.
    spares = {path: _beside(path) for path in list(contents)[:-1] if path.is_file()}
    try:
        for path, draft in drafts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as stream:
                stream.write(contents[path])
                stream.flush()
                os.fsync(stream.fileno())
        for path, spare in spares.items():
            shutil.copy2(path, spare)
        _replace_all(drafts, spares)
    finally:
        for leftover in (*drafts.values(), *spares.values()):
            if leftover.exists():
                leftover.unlink()


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name}.{uuid.uuid4().hex}.tmp")


def _replace_all(drafts: dict[Path, Path], spares: dict[Path, Path]) -> None:
    with contextlib.ExitStack() as undo:
        for path, draft in drafts.items():
            draft.replace(path)
            undo.callback(partial(spares[path].replace, path) if path in spares else path.unlink)
        undo.pop_all()


def cache_folder() -> Path:
    """Where results and drawn figures are kept between audits."""
    return Path(os.environ.get("CHAOS_AUDIT_CACHE") or platformdirs.user_cache_dir("chaos-audit"))


def cache_limit() -> int:
    """In bytes."""
    written = os.environ.get("CHAOS_AUDIT_CACHE_MB") or str(_CACHE_MEGABYTES)
    if not written.isascii() or not written.isdigit():
        raise InputError("CHAOS_AUDIT_CACHE_MB must be a whole number of megabytes, such as 500.")
    return int(written) * 1_000_000
