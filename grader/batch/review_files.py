"""The review file, as CSV and as a workbook: its names, its contents, and undoing what a
spreadsheet that splits at semicolons does to the CSV."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from generator.errors import InputError, located
from generator.tables import workbooks
from generator.tables.archives import InputFile
from generator.tables.decoding import decoded
from generator.tables.writer import Cell, Column, csv_bytes, form_bytes, verbatim_csv
from generator.utils.formatting import cut
from grader.batch.model import GradedClass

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
    """The source, put together again if it is a review file that was opened as one column.

    Also any notices. Such a spreadsheet splits each line at the semicolons in its text. Joining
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
    """The spreadsheet's rows if its first cell holds our whole header, and any warnings."""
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
