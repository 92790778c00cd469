"""`generate` when the machine fails it: what was there stays whole, and a second run completes."""

import errno
import signal
import subprocess
import sys
import time
from itertools import count
from pathlib import Path

import pytest

import kalmark
from generator.exam.lock import read_lock
from generator.utils.atomic_files import exclusive
from tests.support.exams import contents, exam_file

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


@pytest.fixture
def run(tmp_path):
    def generate(variants, out="out", **options):
        exam = exam_file(tmp_path)
        made = kalmark.generate(exam, tmp_path / out, variants=variants, engine="none", **options)
        return contents(made.folder)

    return generate


def command(tmp_path, variants, *more):
    exam, out = tmp_path / "exam.toml", tmp_path / "out"
    options = ["--variants", str(variants), "--out", out, "--engine", "none", *more]
    return [sys.executable, "-m", "kalmark", "generate", exam, *options]


@pytest.mark.parametrize(
    ("fault", "raised"),
    [
        (KeyboardInterrupt(), KeyboardInterrupt),
        (PermissionError(errno.EACCES, "open in another program"), kalmark.InputError),
        (OSError(errno.EROFS, "Read-only file system"), kalmark.InputError),
    ],
    ids=["interrupted", "in use", "read-only"],
)
def test_a_fault_at_any_write(tmp_path, monkeypatch, run, fault, raised):
    complete, replace = run(2, "complete"), Path.replace
    for moment in count():
        out = f"out{moment}"
        before, calls = run(1, out), count()

        def failing(source, target, moment=moment, calls=calls):
            if next(calls) >= moment:
                raise fault
            return replace(source, target)

        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", failing)
            try:
                run(2, out)
                break
            except raised:
                pass
        left = contents(tmp_path / out)
        assert set(before) <= set(left)
        assert all(data in (before.get(name), complete[name]) for name, data in left.items())
        codes = read_lock(tmp_path / out).by_code
        assert all(sheet.stem in codes for sheet in (tmp_path / out).glob("sheets/*.tex"))
        assert run(2, out) == complete
    assert moment > 15


@posix
def test_a_full_disk(tmp_path, run):
    import resource

    def nearly_full():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    before = run(1)
    done = subprocess.run(
        command(tmp_path, 3), preexec_fn=nearly_full, capture_output=True, text=True
    )
    assert done.returncode == 2 and "check the path and the free space" in done.stderr
    assert contents(tmp_path / "out") == before


@posix
def test_a_killed_run_leaves_no_worker_and_any_number_of_jobs_finishes_it(tmp_path, run):
    before = run(1)
    process = subprocess.Popen(command(tmp_path, 26, "--jobs", "2"), stderr=subprocess.PIPE)
    while process.poll() is None and not any((tmp_path / "out").glob(".*/sheets/*")):
        time.sleep(0.002)
    process.kill()
    process.communicate(timeout=60)  # returns only once the workers have closed the pipe too
    assert process.returncode == -signal.SIGKILL
    assert contents(tmp_path / "out") == before
    assert run(26, jobs=2) == run(26, "alone")


def test_two_runs_do_not_interleave(tmp_path, run):
    before = run(1)
    with exclusive(tmp_path / "out"), pytest.raises(kalmark.InputError, match="another run"):
        run(2)
    assert contents(tmp_path / "out") == before
