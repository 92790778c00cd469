"""Moodle's grade import file, and its zip of feedback files."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from generator.errors import InputError
from generator.tables.writer import Cell, csv_bytes, guarded
from generator.utils.atomic_files import read_bytes
from generator.utils.formatting import decimal
from grader.batch.model import GradedClass, StudentResult
from grader.reports.platforms.release import (
    gradebook_comment,
    grouped_notices,
    highest_maximum,
    scaled_total,
)

GRADES = "moodle-grades.csv"
FEEDBACK = "moodle-feedback.zip"


def grade_import(
    students: Sequence[StudentResult], graded: GradedClass, maximum: Fraction | None = None
) -> tuple[bytes, list[str]]:
    """Moodle's grade import file, and any notices. Totals are out of `maximum` if it is given.

    One row that Moodle cannot match stops a whole import, so an identifying column is included only
    if it has a value in every row.
    """
    known = {
        "ID number": _usable({x.id: x.id for x in students if _is_id_number(x)}),
        "Email address": _usable({x.id: _email(x) for x in students}),
    }
    fullest = max(known.values(), key=len)
    columns = {header: x for header, x in known.items() if x.keys() == fullest.keys()}
    setup, highest = graded.lock.exam, highest_maximum(graded)
    most = maximum or highest
    title = setup.title.replace("\\", " ")
    rows: list[list[Cell]] = [[*columns, f"{title} (out of {decimal(most, 5)})", "Feedback"]]
    rows += [
        [
            *(column[student.id] for column in columns.values()),
            scaled_total(student, most),
            gradebook_comment(student, setup.templates),
        ]
        for student in students
        if student.id in fullest
    ]
    left = {
        f"left out, for want of a usable {next(iter(columns))}": [
            x.id for x in students if x.id not in fullest
        ],
        f"scaled to {decimal(most)}, as their maximum is lower": [
            x.id for x in students if x.max != highest
        ],
    }
    return csv_bytes(rows), list(grouped_notices(GRADES, left))


def write_feedback_zip(
    path: Path, files: Iterable[tuple[str, str, Path]], name_end: str = "feedback.pdf"
) -> None:
    """Write the zip of feedback PDFs, named as Moodle's upload expects.

    `files` has each participant's name, their number in the worksheet, and their PDF.
    `name_end` is the name under which a student sees their file.
    """
    try:
        with ZipFile(path, "w") as archive:
            for name, number, pdf in files:
                # Moodle splits at underscores, and passes over what starts with a dot or a tilde.
                safe = " ".join(re.sub(r"[\W_]", " ", name).split())[:60] or "Participant"
                member = ZipInfo(f"{safe}_{number}_assignsubmission_file_{name_end}")
                member.external_attr = 0o644 << 16
                archive.writestr(member, read_bytes(pdf), ZIP_DEFLATED)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}); check the free space, then run again"
        ) from None


def _is_id_number(student: StudentResult) -> bool:
    return "@" not in student.id and student.id != student.variant.code


def _email(student: StudentResult) -> str:
    return next((x for x in (student.email, student.id) if "@" in x), "")


def _usable(names: dict[str, str]) -> dict[str, str]:
    """The identifiers by student, without those that are shared or that would need escaping."""
    counts = Counter(name.casefold() for name in names.values())
    return {
        student: name
        for student, name in names.items()
        if name and counts[name.casefold()] == 1 and guarded(name) == name and "\\" not in name
    }
