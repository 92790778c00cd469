"""Kalmark's own failures during a run, gathered from every process for the instructor.

Code that cannot compute something logs a warning and falls back, usually to review. This module
makes sure that the instructor hears of it, and has a file to send to the maintainers.
"""

import logging
import os
import platform
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

from generator.utils.parallel import Workers
from generator.version import VERSION

T = TypeVar("T")
R = TypeVar("R")

FAILURES = "failures.log"

_PACKAGES = ("generator", "grader", "kalmark")


class FailureLog(logging.Handler):
    """The warnings that the creating thread logs, each as text with its traceback."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.setFormatter(logging.Formatter("%(name)s: %(message)s"))
        self.entries: Counter[str] = Counter()
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        """Count the record, unless another run in this process logged it."""
        if threading.get_ident() == self._thread:
            self.entries[self.format(record)] += 1

    def alarm(self) -> str:
        """The alarm that tells the instructor how many steps failed, and which file to send."""
        return (
            f"Kalmark itself failed at {self.entries.total()} step(s); any answer that it could "
            f"not mark is in review. Please send {FAILURES}, in the marks folder, to its "
            "maintainers; it may quote answers and keys"
        )

    def encoded(self) -> bytes:
        """The log file: the versions in use, then each different failure once."""
        head = f"Kalmark {VERSION}, Python {platform.python_version()}, {platform.platform()}\n"
        entries = (f"\n{count} time(s): {text}\n" for text, count in self.entries.items())
        return (head + "".join(entries)).encode(errors="backslashreplace")


@contextmanager
def recording_failures() -> Iterator[FailureLog]:
    """Gather what our packages log as warnings, also in a program that shows only errors."""
    log = FailureLog()
    levels = {logger: logger.level for logger in map(logging.getLogger, _PACKAGES)}
    for logger in levels:
        logger.addHandler(log)
        if not logger.isEnabledFor(logging.WARNING):
            logger.setLevel(logging.WARNING)
    try:
        yield log
    finally:
        for logger, level in levels.items():
            logger.removeHandler(log)
            logger.setLevel(level)


class ReportingWorkers(Workers):
    """Workers whose logged failures are logged again in this process."""

    def batches(
        self, task: str, function: Callable[[Sequence[T]], R], items: Sequence[T], size: int
    ) -> Iterator[R]:
        """Yield the function's result for each batch, logging here what its worker logged."""
        recorded = partial(_with_failures, function, os.getpid())
        for result, failures in super().batches(task, recorded, items, size):
            for failure in failures:
                logging.getLogger(__name__).warning("in a worker: %s", failure)
            yield result


def _with_failures(
    function: Callable[[Sequence[T]], R], parent: int, batch: Sequence[T]
) -> tuple[R, list[str]]:
    """The function's result for the batch, and the warnings logged if this is a worker."""
    if os.getpid() == parent:  # the parent process already records its own warnings
        return function(batch), []
    with recording_failures() as log:
        return function(batch), list(log.entries.elements())
