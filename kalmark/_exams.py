"""The Python API for whole exams. Each function imports its own work alone."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from math import ceil
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from generator.errors import InputError, located
from generator.utils.parallel import Progress, Workers, ignore_progress

if TYPE_CHECKING:
    from generator.exam.build import Generated
    from grader.batch.model import GradedClass
    from grader.scan.index import ScanIndex

# Only to guess how many workers to start, before the roster is read.
_A_CLASS, _A_BATCH = 50, 25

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
    gradebook: Place | None = None,
    progress: Progress = ignore_progress,
) -> "Generated":
    """Write an exam's sheets, solutions, key and lock file, as `kalmark generate` does.

    Give either `variants` or `roster`. With `gradebook`, a Moodle grading worksheet, also write
    the zip that sends each student their own sheet.
    """
    if (variants is None) == (roster is None):
        raise InputError("give either --variants N or --roster FILE")
    if (variants is not None and variants < 1) or spares < 0:
        raise InputError("--variants must be 1 or more, and --spares 0 or more")
    if gradebook is not None and (roster is None or engine == "none"):
        raise InputError(
            "--gradebook sends students their PDFs, so it needs --roster and an engine"
        )
    with Workers(jobs, progress) as workers:
        if not Path(out, "exam.lock.json").exists():  # else there may be little left to do
            batches = ceil((variants or _A_CLASS) / _A_BATCH)
            workers.preload(batches, "generator.exam.build", "grader.key_check")
        from generator.exam import build
        from generator.exam.config import load
        from generator.exam.roster import read_roster
        from grader.key_check import require_full_marks

        loaded = load(Path(exam))
        warnings: list[str] = []
        students = (
            ()
            if roster is None
            else read_roster(Path(roster), columns, encoding=encoding, warn=warnings.append)
        )
        if gradebook is not None:
            from grader.reports.platforms import moodle_sheets

            worksheet = moodle_sheets.read_worksheet(Path(gradebook), students, encoding)
        made = build.generate(
            loaded,
            Path(out),
            students,
            (variants or 0) + spares,
            engine=engine,
            force=force,
            workers=workers,
            check_key=require_full_marks,
        )
    if gradebook is not None:
        warnings += moodle_sheets.write_sheets_zip(Path(out), worksheet)
    return replace(made, warnings=(*warnings, *made.warnings))


def scan(
    exam: Place,
    files: Place | Iterable[Place],
    out: Place,
    *,
    accept_edited_lock: bool = False,
    jobs: int = 1,
    progress: Progress = ignore_progress,
) -> "ScanIndex":
    """Sort, straighten and crop scanned pages into a scans folder, as `kalmark scan` does.

    Returns the folder's index, which also has the pages of earlier runs.
    """
    from generator.exam.lock import read_lock
    from grader.scan import command

    lock = read_lock(Path(exam), accept_edited=accept_edited_lock)
    with Workers(jobs, progress) as workers:
        return command.scan(lock, _exam_folder(exam), _paths(files), Path(out), workers)


def grade(
    exam: Place,
    submissions: Place | Iterable[Place],
    out: Place,
    *,
    overrides: Place | Iterable[Place] | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    marking: Mapping[str, Any] | None = None,
    accept_edited_lock: bool = False,
    feedback: bool = False,
    engine: str = "auto",
    moodle: bool | int | float | Fraction | str = False,
    gradebook: Place | None = None,
    assignment: str | None = None,
    include_provisional: bool = False,
    jobs: int = 1,
    progress: Progress = ignore_progress,
) -> "GradedClass":
    """Mark the submissions and write the marks folder, as `kalmark grade` does.

    `marking` has keys of the exam file's [marking] table. `moodle` is True, or the maximum of the
    grade item that the totals are scaled to.
    """
    from generator.exam.config import marking_from
    from generator.exam.lock import read_lock
    from generator.tables.table import Hints
    from grader.batch import command
    from grader.batch.failures import ReportingWorkers, recording_failures
    from grader.batch.last_inputs import LAST_INPUTS, MarkingInputs, marking_options
    from grader.reports.build import report_builder, report_options

    lock = read_lock(Path(exam), accept_edited=accept_edited_lock)
    with located("marking settings"):
        settings = marking_from(marking or {}, lock.exam.marking)
    asked = report_options(
        lock,
        feedback=feedback,
        engine=engine,
        moodle=moodle,
        gradebook=Path(gradebook) if gradebook else None,
        assignment=assignment,
        include_provisional=include_provisional,
        encoding=encoding,
    )
    inputs = MarkingInputs(
        tuple(_paths(submissions)),
        tuple(_paths(overrides or ())),
        dict(columns or {}),
        encoding,
        marking_options(marking or {}),
    )
    with (
        recording_failures() as failures,
        ReportingWorkers(jobs, progress) as workers,
        report_builder(asked, Path(out), workers, failures) as results,
    ):
        graded = command.grade(
            lock,
            settings,
            inputs.submissions,
            Path(out),
            workers=workers,
            exam_folder=_exam_folder(exam),
            overrides=inputs.overrides,
            hints=Hints(columns or {}, encoding),
            more=lambda graded: {**results(graded), LAST_INPUTS: inputs.encoded(Path(out))},
            other_inputs=_paths(gradebook or ()),
        )
    return results.noted(graded)


def _exam_folder(exam: Place) -> Path:
    """The folder that `generate` wrote, given it or its lock file."""
    return Path(exam) if Path(exam).is_dir() else Path(exam).parent


def _paths(places: Place | Iterable[Place]) -> list[Path]:
    return [Path(places)] if isinstance(places, str | PathLike) else list(map(Path, places))
