"""The Python API for exporting an exam to a course platform."""

from pathlib import Path

from generator.exam import export as exporting
from generator.exam.export import Exported
from generator.exam.lock import read_lock
from generator.utils.parallel import Progress, Workers, ignore_progress
from kalmark._exams import Place


def export(
    exam: Place, out: Place, *, to: str, jobs: int = 1, progress: Progress = ignore_progress
) -> Exported:
    """Write a generated exam as Moodle XML, as `kalmark export` does.

    `to` is "moodle-form" or "moodle-quiz".
    """
    lock = read_lock(Path(exam))
    with Workers(jobs, progress) as workers:
        return exporting.export(lock, to, Path(out), workers)
