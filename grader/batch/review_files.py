"""The review files in a marks folder, and the history that the folder keeps between runs."""

import csv
import io
import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from generator.errors import InputError, located
from generator.exam.lock import Lock
from generator.tables import workbooks
from generator.tables.archives import InputFile
from generator.tables.csv_files import decoded
from generator.tables.writer import Cell, Column, csv_bytes, form_bytes, verbatim_csv
from generator.utils.atomic_files import read_bytes
from generator.utils.formatting import cut, decimal
from grader.batch.model import GradedClass, StudentResult, TotalChange, check_digest

LONGEST_CELL = 4_000  # twice the longest answer that is read, and well within a spreadsheet's

_NAME = re.compile(r"review(?:-(\d+))?\.(csv|xlsx|ods)", re.IGNORECASE)
_CHECK = re.compile(r"x[0-9a-f]{10}(-\d+)?|")
_COLUMNS = (
    Column("student", 11),
    Column("name", 15),
    Column("part", 8),
    Column("answer", 18),
    Column("read_as", 16),
    Column("expected", 16),
    Column("reason", 42),
    Column("max", 6),
    Column("so_far", 7),
    Column("points", 9, "The points for this answer: a number up to max, or full, or void."),
    Column(
        "decision",
        16,
        "On a part: the answer as it was meant, to be marked in place of what was typed. On any "
        "other row: one of the decisions that its reason offers.",
    ),
    Column("comment", 24, "Added to the student's feedback."),
    Column("source", 30),
    Column("check", 15),
)
_HEADER = [column.header for column in _COLUMNS]


def review_files(folder: Path) -> list[Path]:
    """The review files in `folder`, from the first to the last."""
    found = (x for x in folder.glob("[rR]*") if _NAME.fullmatch(x.name) and x.is_file())
    return sorted(found, key=lambda path: (review_number(path), path))


def review_number(path: Path) -> int:
    """1 for review.csv and review.xlsx, 2 for review-2.csv, and so on; 0 for any other file."""
    found = _NAME.fullmatch(path.name)
    return int(found[1] or 1) if found else 0


def next_review_stem(edited: Sequence[Path]) -> str:
    """The first name, without its suffix, that comes after every edited review file."""
    number = max(map(review_number, edited), default=0) + 1
    return "review" if number == 1 else f"review-{number}"


def review_tables(graded: GradedClass, stem: str) -> dict[str, bytes]:
    """The doubts as a CSV file and as a workbook, by their file names."""
    rows = list(_rows(graded))
    return {
        f"{stem}.csv": csv_bytes([_HEADER, *rows]),
        f"{stem}.xlsx": form_bytes("review", _COLUMNS, rows, frozen_columns=3),
    }


def repaired(source: InputFile, encoding: str | None) -> tuple[InputFile, list[str]]:
    """The file, repaired if it is a review file that was saved as one column, and any notices.

    A spreadsheet that expects semicolons splits each line at the semicolons in its text. Joining
    the pieces undoes that, unless something was typed beside them, which belongs to no column.
    """
    with located(source.name):
        pieces, warnings = _split_lines(source.read(), encoding)
        if not pieces:
            return source, []
        text = "\n".join(";".join(cells).rstrip(";") for cells in pieces)
        rows = _whole_rows(text)
    notice = "it was saved with each row in one column, and was put together again"
    notices = [f"{source.name}: {x}" for x in (*warnings, f"{notice}; prefer the xlsx file")]
    return InputFile.of(verbatim_csv(rows), source.name), notices


def _rows(graded: GradedClass) -> Iterator[list[Cell]]:
    for x in graded.doubts:
        texts = cut(x.answer, LONGEST_CELL), cut(x.read_as, LONGEST_CELL), x.expected, x.reason
        to_fill_in = None, None, None
        yield [x.student, x.name, x.part, *texts, x.max, x.so_far, *to_fill_in, x.source, x.check]


def _split_lines(data: bytes, encoding: str | None) -> tuple[list[Sequence[str]], list[str]]:
    """The rows of a review file that was saved as one column, and any warnings; else no rows."""
    header = ",".join(_HEADER)
    if workbooks.is_workbook(data):
        rows = next(iter(workbooks.sheets_of(data).values()), [])
        is_split = rows and rows[0].get(0) == header
        return [row.cells for row in rows] if is_split else [], []
    text, warnings = decoded(data, encoding)
    first, *others = text.split("\n")
    found = re.match(rf'("?){header}\1([;,\t]|$)', first)
    if not found:
        return [], []
    if not found[1] and found[2] in ("", ","):
        # The header is as we wrote it, so only a row that is quoted as a whole can tell.
        in_one_cell = re.compile(rf'"([^",]|"")*(,([^",]|"")*){{{len(_HEADER) - 2},}},x\w{{10}}.*"')
        if not any(map(in_one_cell.fullmatch, others)):
            return [], []
    return list(csv.reader(io.StringIO(text), delimiter=found[2] or ";")), warnings


def _whole_rows(text: str) -> list[list[str]]:
    """The rows of a repaired review file. A row that does not fit its columns is an error."""
    reader = csv.reader(io.StringIO(text), strict=True)
    rows: list[list[str]] = []
    try:
        for row in reader:
            fits = len(row) == len(_HEADER) and (_CHECK.fullmatch(row[-1]) or row == _HEADER)
            if row and not fits:
                raise csv.Error
            rows.append(row)
    except csv.Error:
        raise InputError(
            f"line {reader.line_num}: a spreadsheet opened this file with each row in one column, "
            "so it is not certain what was typed where. Move the file out of the marks folder, run "
            "this again, and copy your decisions into the review's xlsx file, which opens properly"
        ) from None
    return rows


HISTORY = ".kalmark-marked.json"


@dataclass(frozen=True)
class RecordedMarks:
    """One student's marks as the history file records them."""

    total: str  # with the status
    points: str  # of each part, with spaces between
    overridden: dict[str, str]  # label -> the check of its answer


@dataclass(frozen=True)
class History:
    """What a marks folder remembers of earlier runs, stored in its `HISTORY` file."""

    exam: str = ""  # the lock's fingerprint
    students: dict[str, RecordedMarks] = field(default_factory=dict)
    reviews: tuple[str, ...] = ()  # the digests of the review files as they were written
    files: tuple[str, ...] = ()  # all that any run has written
    corrections: int = 0  # how many the exam had had by the last run
    # For each override without a check, how many corrections preceded it; None if unknown.
    ages: dict[str, int | None] = field(default_factory=dict)

    @classmethod
    def of(cls, folder: Path) -> "History":
        """Read the folder's history. It is empty if the file is missing or unreadable."""
        try:
            return TypeAdapter(cls).validate_json((folder / HISTORY).read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return cls()
        except (OSError, ValidationError):
            logging.getLogger(__name__).warning("%s could not be read", HISTORY, exc_info=True)
            return cls()

    def corrections_known(self, lock: Lock) -> int | None:
        """How many of the exam's corrections the last run knew; None if it marked another exam."""
        return (
            min(self.corrections, len(lock.corrections)) if self.exam in lock.fingerprints else None
        )

    def encoded(self) -> bytes:
        """The contents of the history file, as JSON."""
        return TypeAdapter(History).dump_json(self)

    def after(
        self, graded: GradedClass, reviews: Iterable[bytes], ages: dict[str, int | None]
    ) -> "History":
        """The history once `graded` and these review files are written."""
        students = {student.id: _recorded_marks(student) for student in graded.students}
        digests = dict.fromkeys((*self.reviews, *(sha256(x).hexdigest() for x in reviews)))
        lock = graded.lock
        return History(
            lock.fingerprint, students, tuple(digests), self.files, len(lock.corrections), ages
        )

    def with_files(self, names: Iterable[str]) -> "History":
        """A copy that also lists these files as written by Kalmark."""
        return replace(self, files=tuple(dict.fromkeys((*self.files, *names))))

    def is_edited(self, review: Path) -> bool:
        """Whether the review file differs from every one that Kalmark wrote in this folder."""
        return sha256(read_bytes(review)).hexdigest() not in self.reviews

    def changes(self, now: "History", lock: Lock) -> tuple[TotalChange, ...] | None:
        """Whose marks differ in `now`; None if the last run did not mark these papers."""
        if self.corrections_known(lock) is None:
            return None
        nobody, found = RecordedMarks("not listed", "", {}), []
        for student in {**now.students, **self.students}:
            old, new = self.students.get(student, nobody), now.students.get(student, nobody)
            pairs = zip(lock.labels, old.points.split(), new.points.split(), strict=False)
            parts = tuple(label for label, before, after in pairs if before != after)
            if parts or old.total != new.total:
                found.append(TotalChange(student, old.total, new.total, parts))
        return tuple(found)

    def stale_overrides(self, now: "History") -> Iterator[tuple[str, str]]:
        """Each (student, part) that is overridden in both runs, though its answer has changed."""
        for student, old in self.students.items():
            new = now.students[student].overridden if student in now.students else {}
            yield from ((student, x) for x, was in old.overridden.items() if new.get(x, was) != was)


def _recorded_marks(student: StudentResult) -> RecordedMarks:
    total = "" if student.total is None else f"{decimal(student.total)}/{decimal(student.max)} "
    return RecordedMarks(
        f"{total}{student.status}",
        " ".join(decimal(part.points) for part in student.parts),
        {
            x.label: check_digest(student.variant.code, x.text)
            for x in student.parts
            if x.overridden
        },
    )
