"""The `grade` command: from a lock file and submissions to a folder of marks."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from generator.errors import InputError
from generator.exam.lock import LOCK_NAME, Lock
from generator.exam.settings import MarkingSettings
from generator.tables.archives import InputFile, input_files_in
from generator.tables.headers import id_key
from generator.tables.table import NO_HINTS, Hints
from generator.utils.atomic_files import exclusive
from generator.utils.parallel import Workers
from grader.batch.corrections import correction_notices, screen_overrides, with_correction_reasons
from grader.batch.desk_overrides import with_desk_decisions
from grader.batch.desk_store import is_store_file
from grader.batch.manual_parts import other_doubts
from grader.batch.model import Doubt, GradedClass, RunLog
from grader.batch.output import publish, tables
from grader.batch.overrides import Override, chosen_checks, read_overrides
from grader.batch.pipeline import grade_class
from grader.batch.returned_sheets import ReturnedSheets, read_sheets
from grader.batch.review_files import (
    HISTORY,
    History,
    next_review_stem,
    review_files,
    review_tables,
)
from grader.batch.scanned_papers import scanned_submissions
from grader.batch.submissions import Submission, UnreadFile, read_submissions
from grader.batch.worker import ClassMarker
from grader.scan.index import INDEX_NAME, is_scans_file

_UPLOADS = "uploads"  # in the marks folder: the scans folder of pages given straight to `grade`

# More files for the output folder, by their paths in it: their bytes, or where they now are.
ExtraFiles = Callable[[GradedClass], Mapping[str, bytes | Path]]


@dataclass(frozen=True)
class HandedIn:
    """All that the class handed in, read but not yet matched to students."""

    files: Sequence[InputFile]
    rows: Sequence[Submission]  # of tables
    sheets: ReturnedSheets
    unread: Sequence[UnreadFile]

    def submissions(
        self, lock: Lock, overrides: Sequence[Override], run_log: RunLog
    ) -> list[Submission]:
        """Every submission. The overrides say which copy of a doubled page counts."""
        scanned = scanned_submissions(self.sheets.scanned, lock, chosen_checks(overrides), run_log)
        return [*self.rows, *self.sheets.filled, *scanned]


def read_handed_in(
    lock: Lock,
    submissions: Sequence[Path],
    out: Path,
    exam_folder: Path,
    hints: Hints,
    workers: Workers,
    run_log: RunLog,
) -> HandedIn:
    """Read the tables, forms and scans. Pages that are not yet scanned are scanned into `out`."""
    if not submissions:
        raise InputError("give one or more files, folders or zips of submissions")
    input_files, scans_folders = _submission_files(submissions, out)
    sheets = read_sheets(input_files, scans_folders, lock, exam_folder, out / _UPLOADS, workers)
    has_sheets = bool(sheets.filled or sheets.scanned)
    if sheets.unread and not (has_sheets or sheets.other_files):
        raise InputError(sheets.unread[0].reason)
    rows, unread = read_submissions(sheets.other_files, lock, hints, run_log, alone=not has_sheets)
    unread = sorted([*unread, *sheets.unread], key=lambda x: x.source.name)
    return HandedIn(input_files, rows, sheets, unread)


def override_files(out: Path, history: History, given: Sequence[Path]) -> list[Path]:
    """The edited review files in `out`, then the other `given` files. Later ones prevail."""
    reviews = review_files(out)
    here = {path.resolve() for path in reviews}
    return [*filter(history.is_edited, reviews), *(x for x in given if x.resolve() not in here)]


def grade(
    lock: Lock,
    settings: MarkingSettings,
    submissions: Sequence[Path],
    out: Path,
    *,
    workers: Workers,
    exam_folder: Path,
    overrides: Sequence[Path] = (),
    hints: Hints = NO_HINTS,
    more: ExtraFiles = lambda _: {},
    other_inputs: Sequence[Path] = (),
) -> GradedClass:
    """Mark the submissions, write the results to `out`, and return the marked class.

    Review files in `out` that the instructor has edited count as overrides, and are left as they
    are. So do the desk's decisions. `more` makes further files to write. `other_inputs` are
    protected from being overwritten. `exam_folder` has the blank sheets, with which scanned ones
    are compared.
    """
    run_log = RunLog()
    handed_in = read_handed_in(lock, submissions, out, exam_folder, hints, workers, run_log)
    with exclusive(out):
        history, reviews = History.of(out), review_files(out)
        paths = override_files(out, history, overrides)
        edited = [path for path in reviews if path in paths]
        screened = screen_overrides(
            read_overrides(paths, lock, hints.encoding, run_log), lock, history
        )
        all_overrides = with_desk_decisions(screened.overrides, out, lock, run_log)
        run_log.alarms += screened.alarms
        run_log.notices += correction_notices(lock, history)

        found = handed_in.submissions(lock, all_overrides, run_log)
        marker = ClassMarker(lock.exam, settings)
        graded = grade_class(lock, marker, found, handed_in.unread, all_overrides, run_log, workers)
        graded = _with_picture_paths(with_correction_reasons(graded, all_overrides), found)
        stem = next_review_stem(edited)
        review = review_tables(graded, stem)
        now = history.after(graded, review.values(), screened.ages)
        graded = replace(
            graded,
            alarms=(*graded.alarms, *_stale_override_alarms(history, now, all_overrides)),
            changes=history.changes(now, lock),
            review_file=out / f"{stem}.csv",
        )
        files = {**more(graded), **tables(graded), **review}
        files[HISTORY] = now.with_files(files).encoded()
        if any(history.is_edited(x) for x in review_files(out) if x not in edited):
            raise InputError(f"{out}: a review file was saved during marking; run again")
        publish(out, files, {*(x.path for x in handed_in.files if x.path), *paths, *other_inputs})
        left = _remove([x for x in reviews if x not in edited and x.name not in review])
    return replace(graded, notices=(*graded.notices, *left))


def _remove(outdated: Sequence[Path]) -> list[str]:
    """Delete review files that nobody filled in. Returns a notice for each that has to stay."""
    notices = []
    for path in outdated:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:  # on Windows, while a spreadsheet has it open
            notices.append(f"{path} is out of date, but cannot be removed ({error.strerror})")
    return notices


def _with_picture_paths(graded: GradedClass, submissions: Sequence[Submission]) -> GradedClass:
    """The class with each scanned answer's picture named in the reason for its review.

    The path is kept out of the mark's feedback, which the student reads.
    """
    pictures = {answer.picture for x in submissions for answer in x.answers.values()} - {""}
    can_be_retyped = {(x.student, x.part) for x in other_doubts(graded)}

    def with_path(doubt: Doubt) -> Doubt:
        advice = " As the decision, type what is written, or - for nothing; or give points."
        advice *= (doubt.student, doubt.part) in can_be_retyped
        return replace(doubt, reason=f"{doubt.reason} See {doubt.source}.{advice}")

    doubts = (with_path(x) if x.source in pictures else x for x in graded.doubts)
    return replace(graded, doubts=tuple(doubts))


def _submission_files(submissions: Sequence[Path], out: Path) -> tuple[list[InputFile], list[Path]]:
    """The submitted files and the scans folders, leaving out files that Kalmark wrote to `out`."""
    ours = {(out / name).resolve() for name in History.of(out).files}
    scans = [path for path in submissions if (path / INDEX_NAME).is_file()]
    found = [source for path in submissions if path not in scans for source in input_files_in(path)]
    for index in [x for x in found if Path(x.name).name == INDEX_NAME]:
        if not (index.own_path and index.member):
            raise InputError(f"{index.name}: give the whole folder that `scan` wrote, unpacked")
        folder = index.own_path.parent
        found = [x for x in found if not (x.member and x.path and is_scans_file(x.path, folder))]
        if folder.resolve() != (out / _UPLOADS).resolve():
            scans.append(folder)
    if lock := next((x for x in found if x.member.split("/")[-1] == LOCK_NAME), None):
        raise InputError(
            f"{lock.name} is among the submissions, so the key beside it would be marked as the "
            "students' answers; give a folder that holds the answers alone"
        )

    def is_ours(path: Path) -> bool:
        return path.resolve() in ours or is_store_file(path, out)

    return [x for x in found if not (x.member and x.path and is_ours(x.path))], scans


def _stale_override_alarms(
    history: History, now: History, overrides: Sequence[Override]
) -> Iterator[str]:
    """An alarm for each override that still applies although its answer has changed.

    This happens when an override has neither a check nor an answer to tie it to one.
    """
    latest = {(id_key(x.student), x.part): x for x in overrides if x.decides}
    for student, label in history.stale_overrides(now):
        override = latest.get((id_key(student), label))
        if override and not (override.check or override.answer):
            yield (
                f"{override.place}: the answer of {student} to {label} has changed since this "
                "override was first applied; it still applies, so check it"
            )
