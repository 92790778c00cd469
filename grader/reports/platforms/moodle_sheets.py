"""The zip that sends each student their own sheet, as a feedback file of a Moodle assignment."""

from collections.abc import Sequence
from pathlib import Path

from generator.exam.lock import read_lock
from generator.exam.output import MOODLE_SHEETS, SHEETS, staging_for
from generator.exam.roster import Student, file_stems
from generator.utils.atomic_files import move
from grader.reports.platforms.gradebooks import Gradebook, match_rows, read_gradebook
from grader.reports.platforms.moodle import write_feedback_zip
from grader.reports.platforms.release import grouped_notices


def read_worksheet(path: Path, roster: Sequence[Student], encoding: str | None) -> Gradebook:
    """Read a Moodle grading worksheet. Raises InputError if it has nobody on the roster."""
    book = read_gradebook(path, None, None, encoding)
    match_rows(book, roster)
    return book


def write_sheets_zip(folder: Path, worksheet: Gradebook) -> list[str]:
    """Write Moodle's zip of sheets into an exam's folder; return warnings on who gets none."""
    variants = read_lock(folder).variants
    stems = {v.student: stem for v, stem in zip(variants, file_stems(variants), strict=True)}
    students = [Student(v.student, v.name, v.email) for v in variants if v.student]
    rows, unmatched = match_rows(worksheet, students)
    files = (
        (row.person.name, row.participant, folder / SHEETS / f"{stems[student]}.pdf")
        for student, row in rows.items()
    )
    with staging_for(folder) as staging:
        staging.mkdir(exist_ok=True)
        write_feedback_zip(staging / MOODLE_SHEETS, files, "sheet.pdf")
        move(staging / MOODLE_SHEETS, folder / MOODLE_SHEETS)
    left_out = {
        "participants who get no sheet, since no one student has their ID or email": [
            name for names in unmatched.values() for name in names
        ],
        "sheets left out, since no row of the worksheet is surely theirs": [
            student.id for student in students if student.id not in rows
        ],
    }
    return list(grouped_notices(MOODLE_SHEETS, left_out))
