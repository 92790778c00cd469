"""Long work, shared among processes, with its progress reported."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Self, TypeVar

from generator.errors import Failure, InputError

T = TypeVar("T")
R = TypeVar("R")

# Called with what is being done, how much of it is done, and how much there is.
Progress = Callable[[str, int, int], None]


def unreported(task: str, done: int, total: int) -> None:
    """The Progress of callers that show none."""


class Workers:
    """A context manager. One job, or one batch, is done in this process."""

    def __init__(self, jobs: int = 1, progress: Progress = unreported) -> None:
        if jobs < 1:
            raise InputError(f"jobs must be 1 or more, not {jobs}")
        self.jobs = jobs
        self._progress = progress
        self._pool: ProcessPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()

    def release(self) -> None:
        """End the processes. Later work starts new ones."""
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None

    def batches(
        self, task: str, function: Callable[[Sequence[T]], R], items: Sequence[T], size: int
    ) -> Iterator[R]:
        """`function` of each run of up to `size` items, in order, whatever the number of jobs."""
        count = -(-len(items) // size)
        batches = [
            items[i * len(items) // count : (i + 1) * len(items) // count] for i in range(count)
        ]
        done = 0
        self._progress(task, done, len(items))
        try:
            run = self._started().map if self.jobs > 1 and count > 1 else map
            for batch, result in zip(batches, run(function, batches), strict=True):
                done += len(batch)
                self._progress(task, done, len(items))
                yield result
        except BrokenProcessPool:
            raise Failure(
                "a worker process died, perhaps for lack of memory; run again, or with --jobs 1"
            ) from None

    def _started(self) -> ProcessPoolExecutor:
        # Always spawn: Windows and macOS must, and a fork would lose Typst's threads and hang.
        spawn = multiprocessing.get_context("spawn")
        self._pool = self._pool or ProcessPoolExecutor(self.jobs, spawn, _serve_parent)
        return self._pool


def _serve_parent() -> None:
    """Leave Ctrl+C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
