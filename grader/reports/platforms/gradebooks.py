"""A downloaded Moodle worksheet or Canvas gradebook: recognising it, and filling in the marks.

The table reader tidies cells, and here each must go back as it came, so the CSV is read raw.
"""

import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from generator.errors import InputError, located, unknown_name_error
from generator.exam.roster import Student
from generator.tables.archives import InputFile
from generator.tables.csv_files import decoded
from generator.tables.headers import (
    CANVAS_ASSIGNMENT,
    Person,
    PersonColumns,
    canvas_id_column,
    folded,
    id_key,
    translated,
)
from generator.tables.table import Row, Table
from generator.tables.workbooks import is_workbook
from generator.tables.writer import guarded, verbatim_csv
from generator.utils.formatting import decimal, quoted
from grader.batch.model import GradedClass, StudentResult
from grader.reports.platforms.release import (
    gradebook_comment,
    grouped_notices,
    highest_maximum,
    scaled_total,
)

MOODLE, CANVAS = "moodle-worksheet.csv", "canvas-gradebook.csv"

# "Participant 60543" in any language, some of which have no space in it
_PARTICIPANT = re.compile(r"(?:[^\d,]{4,}|[^\d,]*[^!-~])(\d+)")
_NUMBER = re.compile(r"(-?\d[\d.,' \xa0]{0,20}?)(?:[.,](\d{1,5}))?")

_STRANGER = "rows left as they were, since no student of this exam has their ID or email"
_AMBIGUOUS = "rows left as they were, since they cannot be tied to one student each"
_ROWLESS = "marks not written, since no row is surely theirs"
_LOCKED = "marks not written, since the cell is locked, excused or not a number"
_REPLACED = "marks that replace a different one"
_ZERO = "check these zeros after uploading, as some Moodle versions skip them"

Cells = tuple[str, ...]


@dataclass(frozen=True)
class GradebookRow:
    """A student's row in a gradebook, with all that identifies them."""

    row: int  # in `Gradebook.rows`
    person: Person
    login: str = ""
    participant: str = ""  # Moodle's number for them in this assignment
    has_own_id: bool = True  # false for Canvas's internal ID, which may equal another's number
    locked: bool = False
    maximum: str = ""  # as written, where each row has its own


@dataclass(frozen=True)
class Gradebook:
    """A downloaded gradebook: its raw cells, its students, and the columns to fill in."""

    path: Path
    output: str  # the name of the filled-in file, which also tells the platform
    rows: Sequence[Cells]  # the header first
    separator: str
    entries: Sequence[GradebookRow]
    grade: int  # the column for the marks
    maximum: str  # as written; empty if the file has none
    comment: int | None  # the column for the comments
    unread: frozenset[int]  # the columns that the platform ignores on upload
    warnings: Sequence[str]

    @property
    def has_decimal_comma(self) -> bool:
        """Whether the file writes numbers with a decimal comma, going by its maximum."""
        return self.maximum.rstrip("0123456789").endswith(",")


def read_gradebook(
    path: Path, assignment: str | None, title: str | None, encoding: str | None = None
) -> Gradebook:
    """Read a Moodle grading worksheet or a Canvas gradebook export.

    `title` is the exam's. It chooses the Canvas assignment if `assignment` is not given.
    Without a title, only a Moodle worksheet is accepted.
    """
    with located(path):
        data = InputFile.at(path).read()
        if is_workbook(data):
            raise InputError("this is a workbook; give the CSV file as it was downloaded")
        text, guesses = decoded(data, encoding)
        warnings = [f"{path}: {guess}" for guess in guesses]
        text = re.sub(r"\Asep=.\n", "", text)
        separator = max(",;\t", key=text.partition("\n")[0].count)
        rows = _rows(text, separator)
        if rows and canvas_id_column(rows[0]) in (1, 2) and _column(rows[0], "canvas.section"):
            if title is None:
                raise InputError("Canvas imports no files; this needs a Moodle grading worksheet")
            return _read_canvas(path, rows, separator, warnings, assignment, title)
        if rows[1:] and all(_PARTICIPANT.fullmatch(row[0].strip()) for row in rows[1:]):
            if assignment:
                raise InputError("a Moodle worksheet is for one assignment; leave out --assignment")
            return _read_moodle(path, rows, separator, warnings)
        raise InputError(
            "this is neither a Moodle grading worksheet (a row for each `Participant`) nor a "
            "Canvas gradebook export (`Student`, `ID`, ..., `Section`); give one as downloaded"
        )


def cell_number(cell: str) -> Fraction | None:
    """The number in a cell, or None. The last point or comma is taken as the decimal sign."""
    found = _NUMBER.fullmatch(cell.strip().removeprefix("'"))
    return Fraction(re.sub(r"[^\d-]", "", found[1]) + f".{found[2] or 0}") if found else None


def _rows(text: str, separator: str) -> list[Cells]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, strict=True)
    rows: list[Cells] = []
    try:
        for cells in filter(any, reader):
            width = len(rows[0] if rows else cells)
            if any(cells[width:]):
                raise csv.Error("it has more cells than the header")
            rows.append((*cells[:width], *[""] * (width - len(cells))))
    except csv.Error as error:
        raise InputError(
            f"line {reader.line_num} is damaged ({error}); download it again"
        ) from None
    return rows


def _people(header: Cells, rows: Sequence[Cells]) -> tuple[PersonColumns, list[Row]]:
    """The columns that identify students, and the rows below the header with cells stripped."""
    tidy = [Row(n, tuple(map(str.strip, cells))) for n, cells in enumerate(rows) if n]
    return PersonColumns.of(Table("", header, tuple(tidy)), {}), tidy


def _column(header: Cells, words: str) -> int | None:
    """The last column whose header is in the language files' list named `words`, or None."""
    found = [n for n, name in enumerate(header) if folded(name) in translated(words)]
    return found[-1] if found else None


def _read_moodle(
    path: Path, rows: Sequence[Cells], separator: str, warnings: list[str]
) -> Gradebook:
    header = rows[0]
    maximum = _column(header, "moodle.maximum")
    grade = _column(header[:maximum], "moodle.grade")
    if grade is None:
        grade = _column(header, "moodle.grade")
    is_known = grade is not None and maximum is not None
    if not is_known:
        maximum = maximum or _maximum_column(rows)
        grade = None if maximum is None else maximum - 1
    if not grade or maximum is None or not cell_number(rows[1][maximum]):
        raise InputError(
            "this worksheet has no `Grade` with a `Maximum grade`; set the assignment's grade "
            "type to Point, and download it again"
        )
    comment = _column(header, "moodle.comments")
    if not is_known:
        warnings.append(
            f"{path}: {quoted(header[grade])} was taken for the grade and "
            f"{quoted(header[maximum])} for its maximum"
            + ("; no column was recognized for comments" if comment is None else "")
        )
    elif _column(header, "moodle.grade_modified") is None:
        warnings.append(f"{path}: Moodle will refuse it without `Last modified (grade)`")
    who, tidy = _people(("", *header[1:]), rows)
    if "email" not in who.columns and (email := _email_column(rows[1:], grade)):
        who = replace(who, columns={**who.columns, "email": email})
    login, can_change = _column(header, "people.login"), _column(header, "moodle.can_be_changed")
    entries = [
        GradebookRow(
            row.line,
            who.person(row),
            row.get(login),
            _PARTICIPANT.findall(row.get(0))[0],
            locked=folded(row.get(can_change)) in translated("moodle.no"),
            maximum=row.get(maximum),
        )
        for row in tidy
    ]
    unread = frozenset(range(1, len(header) if is_known else grade)) - {grade, comment}
    most = rows[1][maximum]
    return Gradebook(path, MOODLE, rows, separator, entries, grade, most, comment, unread, warnings)


def _email_column(rows: Sequence[Cells], before: int) -> int | None:
    """The first column that has an email address in every row."""
    is_address = re.compile(r"[^@\s]+@[^@\s]+").fullmatch
    return next((n for n in range(before) if all(is_address(row[n]) for row in rows)), None)


def _maximum_column(rows: Sequence[Cells]) -> int | None:
    """The column of the maximum grade in a worksheet whose language is unknown, or None.

    It holds the same decimal number in every row, and comes right after the grades.
    """
    found = [
        n
        for n, (first, *rest) in enumerate(zip(*rows[1:], strict=True))
        if n > 1 and re.fullmatch(r"\d+[.,]\d+", first) and all(x == first for x in rest)
    ]
    if not found or found[0] < found[-1] - 1:
        return None
    grades = (row[found[-1] - 1] for row in rows[1:])
    return found[-1] if all(x in ("", "-") or cell_number(x) is not None for x in grades) else None


def _read_canvas(
    path: Path,
    rows: Sequence[Cells],
    separator: str,
    warnings: list[str],
    assignment: str | None,
    title: str,
) -> Gradebook:
    section = next(n for n, x in enumerate(rows[0]) if folded(x) in translated("canvas.section"))
    who, tidy = _people(rows[0][: section + 1], rows)
    if who.canvas_id is None:  # the file was recognized only by its assignment columns
        who = replace(who, canvas_id=canvas_id_column(rows[0]))
    # The row of maxima has a title, but no ID.
    possible = next((x for x in tidy if x.get(0) and not who.person(x).id), Row(0, ()))
    own = None if who.columns.get("student") == who.canvas_id else who.columns.get("student")
    entries = [
        GradebookRow(row.line, who.person(row), has_own_id=bool(row.get(own)))
        for row in tidy
        if not who.is_nobody(row)
    ]
    offered = {
        n: found
        for n, name in enumerate(rows[0])
        if (found := CANVAS_ASSIGNMENT.fullmatch(name.strip()))
        and folded(possible.get(n)) not in translated("canvas.read_only")
    }
    unused = {n for n in offered if not any(rows[x.row][n].strip() for x in entries)}
    grade = _assignment(offered, assignment, title, unused)
    unread = frozenset(range(who.canvas_id or 0))
    most = possible.get(grade) if cell_number(possible.get(grade)) else ""
    separator = separator.replace("\t", ",")
    return Gradebook(path, CANVAS, rows, separator, entries, grade, most, None, unread, warnings)


def _assignment(
    offered: dict[int, re.Match[str]], asked: str | None, title: str, unused: set[int]
) -> int:
    """The column of the Canvas assignment whose header, title or number is `asked`.

    If none is asked for, it is the one with the exam's title, or else a sole assignment with no
    marks.
    """
    if not offered:
        raise InputError("it has no assignment; create and publish one in Canvas, and export again")
    wish = (asked or title).strip().casefold()
    fitting = [n for n, x in offered.items() if wish in (x[0].casefold(), x[1].casefold(), x[2])]
    if not (asked or fitting) and len(offered) == 1:
        fitting = list(unused)
    if len(fitting) == 1:
        return fitting[0]
    headers = [offered[n][0] for n in fitting or offered]
    if asked and not fitting:
        raise unknown_name_error("assignment", asked, headers)
    raise InputError(
        f"say which column is this exam's with --assignment: {', '.join(map(quoted, headers))}"
    )


@dataclass(frozen=True)
class FilledGradebook:
    """A gradebook file with the marks filled in, and the notices about it."""

    content: bytes
    entries: Mapping[str, GradebookRow]  # of the released students who have a row
    notices: Sequence[str]


def fill_gradebook(
    book: Gradebook, graded: GradedClass, released: Sequence[StudentResult]
) -> FilledGradebook:
    """A copy of the gradebook with the released students' totals and comments filled in."""
    entries, by_reason = match_rows(book, graded.students)
    rows = [[guarded(x) if n in book.unread else x for n, x in enumerate(r)] for r in book.rows]
    most = cell_number(book.maximum) or highest_maximum(graded)
    written, scales = 0, set()
    for student in released:
        if not (entry := entries.get(student.id)):
            by_reason[_ROWLESS].append(student.id)
            continue
        cells = rows[entry.row]
        old = cells[book.grade].strip()
        if entry.locked or (old not in ("", "-") and cell_number(old) is None):
            by_reason[_LOCKED].append(student.id)
            continue
        out_of = cell_number(entry.maximum) or most
        new = scaled_total(student, out_of)
        if out_of != student.max:
            scales.add(out_of)
        if cell_number(old) not in (None, cell_number(new)):
            by_reason[_REPLACED].append(f"{student.id} ({old} -> {new})")
        if new == "0" and book.output == MOODLE:
            by_reason[_ZERO].append(student.id)
        if cell_number(old) != cell_number(new):
            cells[book.grade] = new.replace(".", ",") if book.has_decimal_comma else new
        if book.comment is not None:
            templates = graded.lock.exam.templates
            cells[book.comment] = gradebook_comment(student, templates, cells[book.comment])
        written += 1
    notices = [*book.warnings, *grouped_notices(book.output, by_reason)]
    column = quoted(book.rows[0][book.grade])
    if written and not book.maximum:
        notices.append(f"{book.output}: {column} has no maximum; marks are out of {decimal(most)}")
    elif scales:
        maxima = " or ".join(map(decimal, sorted(scales)))
        notices.append(f"{book.output}: totals were scaled to {maxima}, as {column} needs")
    placed = {x.id: entries[x.id] for x in released if x.id in entries}
    return FilledGradebook(verbatim_csv(rows, book.separator), placed, notices)


def match_rows(
    book: Gradebook, students: Sequence[Student | StudentResult]
) -> tuple[dict[str, GradebookRow], dict[str, list[str]]]:
    """Each student's row, and the names in the unmatched rows, grouped by the reason.

    Rows are matched by ID, email or login. A name alone is not enough, as students can share one.
    """
    exact, loose = defaultdict(set), defaultdict(set)
    for student in students:
        for key in filter(None, (student.id, student.email)):
            exact[key.casefold()].add(student.id)
        loose[id_key(student.id)].add(student.id)
    names = {student.id: _name_words(student.name) for student in students}

    def candidates(entry: GradebookRow) -> set[str]:
        who = entry.person
        found = (exact[who.id.casefold()] or loose[id_key(who.id)]) if who.id else set()
        if not entry.has_own_id:
            found = {x for x in found if names[x] and names[x] == _name_words(who.name)}
        return found.union(exact[who.email.casefold()], exact[entry.login.casefold()])

    fitting = [(entry, candidates(entry)) for entry in book.entries]
    claims = Counter(student for _, found in fitting for student in found)
    if students and not claims:
        raise InputError(
            f"{book.path}: no row has the ID or email of a student of this exam; check that it is "
            "this course's file, and add emails to the roster and run `generate` again, or add an "
            "`ID number` column to a Moodle worksheet"
        )
    entries, by_reason = {}, defaultdict(list)
    for entry, found in fitting:
        if len(found) == 1 and claims[min(found)] == 1:
            entries[min(found)] = entry
        else:
            name = entry.person.name or entry.person.email or book.rows[entry.row][0]
            by_reason[_AMBIGUOUS if found else _STRANGER].append(quoted(name))
    return entries, by_reason


def _name_words(name: str) -> list[str]:
    """The name's words in sorted order, so that `Invented, Ida` equals `Ida Invented`."""
    return sorted(name.replace(",", " ").casefold().split())
