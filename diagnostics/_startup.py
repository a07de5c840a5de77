"""Start faster."""

import contextlib
import gc
from collections.abc import Iterator

_YOUNG = 50_000


@contextlib.contextmanager
def importing() -> Iterator[None]:
    """Import without the garbage collector, which would walk the new modules again and again."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        # An audit builds millions of small objects without cycles; collect less often.
        gc.set_threshold(_YOUNG)
        gc.enable()
