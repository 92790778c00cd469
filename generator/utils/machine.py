"""How many processes this machine has the cores and the memory for."""

import os
import sys
from pathlib import Path

MOST_JOBS = 8
MEMORY_PER_JOB = 10**9  # bytes; a job takes up to half of this, and the rest is left to others

# Where a Linux container says how much it may use, with control groups of version 2 and 1.
_CGROUP = Path("/sys/fs/cgroup")
_MEMORY_LIMITS = ("memory.max", "memory/memory.limit_in_bytes")
_CPU_LIMIT = "cpu.max"


def default_jobs() -> int:
    """One job for each core, up to `MOST_JOBS`, and fewer if memory is short."""
    return max(1, min(_cores(), MOST_JOBS, _memory() // MEMORY_PER_JOB))


def _cores() -> int:
    """The cores that this process may use."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    match _limit(_CPU_LIMIT):
        case [quota, period] if period:
            return min(cores, -(-quota // period))
    return cores


def _memory() -> int:
    """The bytes of memory of the machine, or of its container if that has less."""
    return min([_installed_memory(), *(x for name in _MEMORY_LIMITS for x in _limit(name))])


def _limit(name: str) -> list[int]:
    """The numbers in the cgroup file `name`; an empty list if it is unreadable or says `max`."""
    if not os.access(_CGROUP / name, os.R_OK):
        return []
    words = (_CGROUP / name).read_text(encoding="ascii").split()
    return list(map(int, words)) if all(map(str.isdigit, words)) else []


def _installed_memory() -> int:
    if sys.platform == "win32":
        import ctypes

        # MEMORYSTATUSEX is 64 bytes. It starts with its own length, and the total is at byte 8.
        status = (ctypes.c_uint64 * 8)(64)
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[1])
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
