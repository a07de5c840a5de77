"""The one error that bad input raises, and help in wording it."""

import contextlib
import difflib
from collections.abc import Iterable, Iterator

# More names than this make a list that nobody reads.
_MOST_LISTED = 30


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the remedy."""

    def __init__(self, cause: str, file: object = None, line: int | None = None) -> None:
        place = "" if file is None else f"{file}: " if line is None else f"{file}:{line}: "
        super().__init__(place + cause)
        self.cause, self.placed = cause, file is not None


class PartError(InputError):
    """Bad input in one entry of a definition; `path` holds the keys that lead to it."""

    def __init__(self, cause: str, *path: str | int) -> None:
        super().__init__(cause)
        self.path = path


@contextlib.contextmanager
def under(*path: str | int) -> Iterator[None]:
    """Place any error below that key."""
    try:
        yield
    except PartError as error:
        raise PartError(error.cause, *path, *error.path) from None
    except InputError as error:
        raise PartError(error.cause, *path) from None


def unknown(kind: str, word: str, valid: Iterable[str]) -> str:
    """Say that `word` is no valid `kind`, and offer the nearest one or else all of them."""
    spellings = {name.lower(): name for name in valid}
    near = difflib.get_close_matches(word[:100].lower(), spellings, n=1)
    if near:
        return f"unknown {kind} {quoted(word)}. Did you mean '{spellings[near[0]]}'?"
    names = list(spellings.values())
    if not names:
        return f"unknown {kind} {quoted(word)}. None is defined here."
    more = ", ..." if len(names) > _MOST_LISTED else "."
    return f"unknown {kind} {quoted(word)}. Choose from: {', '.join(names[:_MOST_LISTED])}{more}"


def quoted(text: object) -> str:
    """A user's text in quotes, cut to fit a message."""
    shown = str(text)
    return f"'{shown if len(shown) <= 80 else shown[:77] + '...'}'"
