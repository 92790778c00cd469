"""Speed settings for a process that Kalmark owns: the command line's, or a worker's."""

import atexit
import gc
import os
import sys


def tune_process() -> None:
    """Set this process's cache size, threads and garbage collection for speed.

    Call it before sympy and numpy are imported, because they read their settings on import.
    """
    os.environ.setdefault("SYMPY_CACHE_SIZE", "4000")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our arrays are tiny
    # Threads carry batches to and from the workers, which idle until those threads get the GIL.
    sys.setswitchinterval(0.0002)
    # Nearly all that we keep is modules and caches, which the collector would search in vain.
    gc.set_threshold(500_000, 50, 20)
    atexit.register(gc.freeze)
