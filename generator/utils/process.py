"""Settings for a process that is ours alone: the command's, or a worker's."""

import atexit
import gc
import os


def tune() -> None:
    """To be called before sympy and numpy are imported."""
    os.environ.setdefault("SYMPY_CACHE_SIZE", "4000")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our arrays are tiny
    # Nearly all that we keep is modules and caches, which the collector would search in vain.
    gc.set_threshold(20_000, 20, 20)
    atexit.register(gc.freeze)
