"""Start and end faster."""

import contextlib
import gc
import os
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


@contextlib.contextmanager
def briefly() -> Iterator[None]:
    """For a process that ends with the block, and leaves its arithmetic to workers."""
    # Its threads would spin while the libraries load.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # To find its plugins, pydantic would read the record of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    gc.set_threshold(_YOUNG)
    try:
        yield
    finally:
        # Or Python would search every module for garbage on its way out.
        gc.freeze()
