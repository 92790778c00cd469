"""Making the report, feedback papers and upload files that `grade` writes beside its tables."""

import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from tempfile import mkdtemp

from generator.errors import InputError
from generator.exam.lock import Lock
from generator.sheets.typeset import Engine, choose_engine, logo_name
from generator.utils.formatting import decimal
from generator.utils.parallel import Workers
from generator.utils.templating import DEFAULT_TEMPLATES
from grader.batch.failures import FAILURES, FailureLog
from grader.batch.model import GradedClass
from grader.batch.review_files import History
from grader.reports.feedback import write_feedback
from grader.reports.html_report import report_page
from grader.reports.platforms import moodle
from grader.reports.platforms.gradebooks import (
    CANVAS,
    MOODLE,
    Gradebook,
    fill_gradebook,
    read_gradebook,
)
from grader.reports.platforms.release import select_for_upload

REPORT, FEEDBACK, OUTDATED = "report.html", "feedback", "outdated"

_ON_REQUEST = (FEEDBACK, moodle.GRADES, moodle.FEEDBACK, MOODLE, CANVAS)
_STAGING = ".kalmark-unfinished-feedback-"

Files = dict[str, bytes | Path]


@dataclass(frozen=True)
class ReportOptions:
    """Which of the optional result files the instructor asked for, and their settings."""

    engine: Engine | None = None  # of the feedback, if that is wanted
    moodle: bool = False
    gradebook: Gradebook | None = None
    include_provisional: bool = False
    moodle_maximum: Fraction | None = None  # of the grade item, if it is not the exam's


def report_options(
    lock: Lock,
    *,
    feedback: bool,
    engine: str,
    moodle: bool | float | Fraction | str,
    gradebook: Path | None,
    assignment: str | None,
    include_provisional: bool,
    encoding: str | None,
) -> ReportOptions:
    """Check the options for result files, before any time is spent on marking."""
    if assignment and not gradebook:
        raise InputError("--assignment names a column of a Canvas export; give --gradebook FILE")
    if include_provisional and not (moodle or gradebook):
        raise InputError("--include-provisional is about uploads; give --moodle or --gradebook")
    book = read_gradebook(gradebook, assignment, lock.exam.title, encoding) if gradebook else None
    maximum = _grade_maximum(moodle) if moodle and moodle is not True else None
    chosen = choose_engine(engine) if feedback else None
    return ReportOptions(chosen, bool(moodle), book, include_provisional, maximum)


def _grade_maximum(written: float | Fraction | str) -> Fraction:
    text = decimal(written, 5) if isinstance(written, Fraction) else str(written).replace(",", ".")
    if not re.fullmatch(r"\d{1,5}(\.\d{1,5})?", text) or not Fraction(text):
        raise InputError(
            f"--moodle takes the grade item's maximum, a number above 0 such as 100, not {written}"
        )
    return Fraction(text)


@dataclass
class ReportBuilder:
    """Makes the result files of one run.

    `grade` calls it while holding the marks folder, and publishes its files along with the tables.
    """

    wanted: ReportOptions
    out: Path
    workers: Workers
    failures: FailureLog
    notices: list[str] = field(default_factory=list)
    staging: Path | None = None

    def __call__(self, graded: GradedClass) -> Files:
        """The result files by their paths in the marks folder, as bytes or as files to move."""
        files, participants = self._uploads(graded)
        if self.wanted.engine:
            files |= self._feedback(graded, self.wanted.engine, participants)
        outdated = self._outdated(files)
        files[REPORT] = self._report(graded)
        if self.failures.entries:
            files[FAILURES] = self.failures.encoded()
        elif (self.out / FAILURES).is_file() and FAILURES in History.of(self.out).files:
            outdated[f"{OUTDATED}/{FAILURES}"] = self.out / FAILURES
        return {**outdated, **files}

    def _report(self, graded: GradedClass) -> bytes:
        """The class report, from the built-in templates if the instructor's own fail.

        Those are stored in the lock file and cannot be edited, so they must not hold up the marks.
        """
        try:
            return report_page(self.noted(graded))
        except InputError as error:
            self.notices.append(f"{error}; so {REPORT} was made from our templates instead")
            exam = replace(graded.lock.exam, templates=DEFAULT_TEMPLATES)
            return report_page(replace(self.noted(graded), lock=replace(graded.lock, exam=exam)))

    def noted(self, graded: GradedClass) -> GradedClass:
        """`graded` with the notices about these files, and an alarm if a failure was logged."""
        notices = (*graded.notices, *dict.fromkeys(self.notices))
        failed = [self.failures.alarm()] if self.failures.entries else []
        return replace(graded, notices=notices, alarms=(*graded.alarms, *failed))

    def _uploads(self, graded: GradedClass) -> tuple[Files, Mapping[str, tuple[str, str]] | None]:
        """The upload files, and each released student's name and number in a Moodle worksheet.

        The second result is None unless a Moodle worksheet was given.
        """
        files: Files = {}
        book = self.wanted.gradebook
        if not (book or self.wanted.moodle):
            return files, None
        released = select_for_upload(graded, self.wanted.include_provisional)
        self.notices += released.notices
        if self.wanted.moodle:
            files[moodle.GRADES], notices = moodle.grade_import(
                released.students, graded, self.wanted.moodle_maximum
            )
            self.notices += notices
        if not book:
            return files, None
        filled = fill_gradebook(book, graded, released.students)
        files[book.output] = filled.content
        self.notices += filled.notices
        numbered = {
            student: (x.person.name, x.participant) for student, x in filled.entries.items()
        }
        return files, numbered if book.output == MOODLE else None

    def _feedback(
        self,
        graded: GradedClass,
        engine: Engine,
        participants: Mapping[str, tuple[str, str]] | None,
    ) -> Files:
        """Write the feedback papers, and any zip for Moodle, into a staging folder."""
        for abandoned in self.out.glob(f"{_STAGING}*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        self.staging = Path(mkdtemp(prefix=_STAGING, dir=self.out))
        written = write_feedback(graded, self.staging, engine, self.workers)
        self.notices += written.warnings
        files: Files = {f"{FEEDBACK}/{path.name}": path for path in written.files.values()}
        layout = graded.lock.exam.layout
        if engine == "none" and layout.logo:
            files[f"{FEEDBACK}/{logo_name(layout)}"] = layout.logo
        if engine == "none":
            files |= {f"{FEEDBACK}/{name}": picture for name, picture in layout.pictures}
            files |= {f"{FEEDBACK}/{x.name}": x for x in self.staging.glob("picture-*.jpg")}
        if engine != "none" and participants is not None:
            files[moodle.FEEDBACK] = archive = self.staging / moodle.FEEDBACK
            members = (
                (*who, written.files[x]) for x, who in participants.items() if x in written.files
            )
            moodle.write_feedback_zip(archive, members)
        return files

    def _outdated(self, files: Files) -> Files:
        """The moves into `OUTDATED` of files that an earlier run wrote and this one does not."""
        book = self.wanted.gradebook
        stale = [
            name
            for name in History.of(self.out).files
            if name not in files and _is_on_request(name.split("/")) and (self.out / name).is_file()
            if not (book and (self.out / name).samefile(book.path))
        ]
        if stale:
            what = ", ".join(dict.fromkeys(name.split("/")[0] for name in stale))
            self.notices.append(
                f"{len(stale)} file(s) of an earlier run were not made again, and so were moved "
                f"to {OUTDATED}/: {what}"
            )
        return {f"{OUTDATED}/{name}": self.out / name for name in stale}


@contextmanager
def report_builder(
    wanted: ReportOptions, out: Path, workers: Workers, failures: FailureLog
) -> Iterator[ReportBuilder]:
    """Yield the builder of a run's result files, and remove its unfinished files afterwards."""
    results = ReportBuilder(wanted, out, workers, failures)
    try:
        yield results
    finally:
        if results.staging:
            shutil.rmtree(results.staging, ignore_errors=True)
    if (out / OUTDATED / FEEDBACK).exists():
        with suppress(OSError):  # the folder is gone already, or still holds files
            (out / FEEDBACK).rmdir()


def written_names(out: Path) -> list[str]:
    """The names of the result files and folders that earlier runs left in `out`."""
    tops = {name.split("/")[0] for name in History.of(out).files if (out / name).is_file()}
    return [f"{x}/" if x == FEEDBACK else x for x in (REPORT, *_ON_REQUEST, FAILURES) if x in tops]


def _is_on_request(steps: Sequence[str]) -> bool:
    """Whether a path, given as its components, is that of an optional result file."""
    return steps[0] in _ON_REQUEST and len(steps) <= 2 and ".." not in steps
