"""The Python API for whole exams."""

from os import PathLike
from pathlib import Path

from generator.errors import InputError
from generator.exam import generating
from generator.exam.generating import Generated
from generator.exam.loading import load
from generator.workers import Progress, Workers, unreported
from grader.keys import require_full_marks

Place = str | PathLike[str]


def generate(
    exam: Place,
    out: Place,
    *,
    variants: int | None = None,
    roster: Place | None = None,
    spares: int = 0,
    engine: str = "auto",
    jobs: int = 1,
    force: bool = False,
    progress: Progress = unreported,
) -> Generated:
    """What `kalmark generate` does. Give `variants` or `roster`."""
    if (variants is None) == (roster is None):
        raise InputError("give either --variants N or --roster FILE")
    if (variants is not None and variants < 1) or spares < 0:
        raise InputError("--variants must be 1 or more, and --spares 0 or more")
    loaded = load(Path(exam))
    students = ()
    with Workers(jobs, progress) as workers:
        return generating.generate(
            loaded,
            Path(out),
            students,
            (variants or 0) + spares,
            engine=engine,
            force=force,
            workers=workers,
            check_key=require_full_marks,
        )
