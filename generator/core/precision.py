"""The working precision of flint's ball arithmetic."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

BITS = 256

_LOCK = threading.RLock()  # flint keeps one precision for the whole process


@contextmanager
def precision(bits: int = BITS) -> Iterator[None]:
    """Set flint's precision to `bits` inside the block, holding a lock against other threads."""
    with _LOCK:
        before, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = before
