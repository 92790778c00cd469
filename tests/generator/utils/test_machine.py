import os

import psutil
import pytest

from generator.utils import machine

GB = 10**9


@pytest.mark.parametrize(
    ("cores", "memory", "files", "jobs"),
    [
        (2, 16 * GB, {}, 2),
        (64, 256 * GB, {}, 8),
        (64, 4 * GB, {}, 4),
        (64, GB // 2, {}, 1),
        (64, 256 * GB, {"memory.max": "max\n", "cpu.max": "max 100000\n"}, 8),
        (64, 256 * GB, {"memory.max": "2147483648\n"}, 2),
        (64, 256 * GB, {"memory/memory.limit_in_bytes": "3221225472\n"}, 3),
        (64, 256 * GB, {"cpu.max": "150000 100000\n"}, 2),
    ],
)
def test_the_default_jobs_fit_the_cores_and_the_memory(
    tmp_path, monkeypatch, cores, memory, files, jobs
):
    (tmp_path / "memory").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(machine, "_CGROUP", tmp_path)
    monkeypatch.setattr(machine, "_installed_memory", lambda: memory)
    monkeypatch.setattr(os, "cpu_count", lambda: cores)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(cores), raising=False)
    assert machine.default_jobs() == jobs


def test_the_installed_memory_is_what_psutil_finds():
    assert machine._installed_memory() == pytest.approx(psutil.virtual_memory().total, rel=0.05)
