"""Long work, shared among processes, with its progress reported."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from importlib import import_module
from typing import Self, TypeVar

from generator.errors import Failure, InputError
from generator.utils.process import tune

T = TypeVar("T")
R = TypeVar("R")

# Called with what is being done, how much of it is done, and how much there is.
Progress = Callable[[str, int, int], None]


def unreported(task: str, done: int, total: int) -> None:
    """The Progress of callers that show none."""


class Workers:
    """A context manager. This process is one of the jobs."""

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

    def preload(self, batches: int, *modules: str) -> None:
        """Start the workers that so many batches need, to import these while this process does."""
        for _ in range(min(self.jobs, batches) - 1):
            # A failed import needs no report here: the worker's first batch raises it again.
            self._started().submit(_load, modules)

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
            run = self._shared if self.jobs > 1 and count > 1 else map
            for batch, result in zip(batches, run(function, batches), strict=True):
                done += len(batch)
                self._progress(task, done, len(items))
                yield result
        except BrokenProcessPool:
            raise Failure(
                "a worker process died, perhaps for lack of memory; run again, or with --jobs 1"
            ) from None

    def _shared(self, function: Callable[[T], R], batches: Sequence[T]) -> Iterator[R]:
        """Like `map`. Each batch goes to the first process that is free, this one included."""
        pool = self._started()
        # A thread takes one batch at a time to a worker, where the pool would queue several.
        couriers = ThreadPoolExecutor(self.jobs - 1)
        try:
            results = {
                i: couriers.submit(lambda x: pool.submit(function, x).result(), batch)
                for i, batch in enumerate(batches)
            }
            unsent = (i for i in range(len(batches)) if i in results and results[i].cancel())
            for i in range(len(batches)):
                while not results[i].done() and (own := next(unsent, None)) is not None:
                    results[own] = _outcome(function, batches[own])
                yield results.pop(i).result()
        finally:
            couriers.shutdown(wait=False, cancel_futures=True)

    def _started(self) -> ProcessPoolExecutor:
        # Always spawn: Windows and macOS must, and a fork would lose Typst's threads and hang.
        spawn = multiprocessing.get_context("spawn")
        self._pool = self._pool or ProcessPoolExecutor(self.jobs - 1, spawn, _serve_parent)
        return self._pool


def _outcome(function: Callable[[T], R], batch: T) -> Future[R]:
    """An error waits for its turn, so that the one reported is the same for any number of jobs."""
    outcome: Future[R] = Future()
    try:
        outcome.set_result(function(batch))
    except Exception as error:  # raised again by `result`
        outcome.set_exception(error)
    return outcome


def _load(modules: Sequence[str]) -> None:
    for name in modules:
        import_module(name)


def _serve_parent() -> None:
    """Leave Ctrl+C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tune()
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
