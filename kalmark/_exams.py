"""The Python API for whole exams."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

from generator.errors import InputError
from generator.exam import generating
from generator.exam.generating import Generated
from generator.exam.loading import load
from generator.exam.roster import read_roster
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
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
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
    warnings: list[str] = []
    students = (
        ()
        if roster is None
        else read_roster(Path(roster), columns, encoding=encoding, warn=warnings.append)
    )
    with Workers(jobs, progress) as workers:
        made = generating.generate(
            loaded,
            Path(out),
            students,
            (variants or 0) + spares,
            engine=engine,
            force=force,
            workers=workers,
            check_key=require_full_marks,
        )
    return replace(made, warnings=(*warnings, *made.warnings))
