"""Running batches of work in several processes, and reporting their progress."""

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
from generator.utils.process import tune_process

T = TypeVar("T")
R = TypeVar("R")

# Called with what is being done, how much of it is done, and how much there is.
Progress = Callable[[str, int, int], None]


def ignore_progress(task: str, done: int, total: int) -> None:
    """Ignore a progress report. This is the default `Progress`."""


class Workers:
    """A pool of `jobs` processes, counting the calling one. Use it as a context manager."""

    def __init__(self, jobs: int = 1, progress: Progress = ignore_progress) -> None:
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
        """Shut down the worker processes. Later work starts new ones."""
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None

    def preload(self, batches: int, *modules: str) -> None:
        """Start the workers that this many batches need, and have them import `modules` early."""
        for _ in range(min(self.jobs, batches) - 1):
            # A failed import needs no report here: the worker's first batch raises it again.
            self._ensure_pool().submit(_import_modules, modules)

    def batches(
        self, task: str, function: Callable[[Sequence[T]], R], items: Sequence[T], size: int
    ) -> Iterator[R]:
        """Split `items` into batches of up to `size`, and yield `function` of each, in order.

        The batches are the same for any number of jobs. `task` names the work in progress reports.
        """
        count = -(-len(items) // size)
        batches = [
            items[i * len(items) // count : (i + 1) * len(items) // count] for i in range(count)
        ]
        done = 0
        self._progress(task, done, len(items))
        try:
            run = self._parallel_map if self.jobs > 1 and count > 1 else map
            for batch, result in zip(batches, run(function, batches), strict=True):
                done += len(batch)
                self._progress(task, done, len(items))
                yield result
        except BrokenProcessPool:
            raise Failure(
                "a worker process died, perhaps for lack of memory; run again, or with --jobs 1"
            ) from None

    def _parallel_map(self, function: Callable[[T], R], batches: Sequence[T]) -> Iterator[R]:
        """Yield `function` of each batch in order, run by the first free process, this one too."""
        pool = self._ensure_pool()
        # Each thread submits one batch at a time. The pool alone would queue several for a worker,
        # and this process could no longer take those over.
        submitters = ThreadPoolExecutor(self.jobs - 1)
        try:
            results = {
                i: submitters.submit(lambda x: pool.submit(function, x).result(), batch)
                for i, batch in enumerate(batches)
            }
            not_started = (i for i in range(len(batches)) if i in results and results[i].cancel())
            for i in range(len(batches)):
                while not results[i].done() and (own := next(not_started, None)) is not None:
                    results[own] = _run_here(function, batches[own])
                yield results.pop(i).result()
        finally:
            submitters.shutdown(wait=False, cancel_futures=True)

    def _ensure_pool(self) -> ProcessPoolExecutor:
        # Always spawn: Windows and macOS must, and a fork would lose Typst's threads and hang.
        spawn = multiprocessing.get_context("spawn")
        self._pool = self._pool or ProcessPoolExecutor(self.jobs - 1, spawn, _initialize_worker)
        return self._pool


def _run_here(function: Callable[[T], R], batch: T) -> Future[R]:
    """Run a batch in this process, and return its result or exception as a finished future.

    An exception is raised only when its batch's turn comes, so the first error reported is the same
    for any number of jobs.
    """
    outcome: Future[R] = Future()
    try:
        outcome.set_result(function(batch))
    except Exception as error:  # raised again by `result`
        outcome.set_exception(error)
    return outcome


def _import_modules(modules: Sequence[str]) -> None:
    for name in modules:
        import_module(name)


def _initialize_worker() -> None:
    """Set up a worker process: it ignores Ctrl+C, and exits when its parent does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tune_process()
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
