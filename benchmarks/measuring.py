"""A command's time and memory, its workers and TeX runs included."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from subprocess import DEVNULL, TimeoutExpired
from time import perf_counter

import psutil

KALMARK = [sys.executable, "-m", "kalmark"]

_SAMPLE_SECONDS = 0.2


@dataclass(frozen=True)
class Run:
    """The time and peak memory of one command."""

    seconds: float
    megabytes: float  # the largest sampled sum of the processes' resident memory
    cpu_seconds: float = 0  # of all its processes, where the system reports that

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.megabytes:.0f} MB"


def measured(command: Sequence[str]) -> Run:
    """Run the command, and sample the memory of all its processes."""
    start, cpu_before, peak = perf_counter(), _children_cpu_seconds(), 0
    process = psutil.Popen(command, stdout=DEVNULL, stderr=DEVNULL)
    while process.returncode is None:
        with suppress(psutil.NoSuchProcess):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        with suppress(TimeoutExpired):
            process.communicate(timeout=_SAMPLE_SECONDS)
    if process.returncode:
        raise SystemExit(f"this failed: {' '.join(command)}")
    return Run(perf_counter() - start, peak / 1e6, _children_cpu_seconds() - cpu_before)


def verdict(is_met: bool, target: str) -> str:
    """The words that follow a figure, to say whether it meets its target."""
    return f"(target {target}: {'met' if is_met else 'MISSED'})"


def _children_cpu_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system
