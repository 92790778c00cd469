"""The columns that say who a row is about, in any table."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from generator.tables import layouts
from generator.tables.headers import folded, known_to, matched, translated
from generator.tables.table import Date, Row, Table
from generator.utils.formatting import printable


def _tiers(*names: str) -> tuple[frozenset[str], ...]:
    return tuple(translated(f"people.{name}") for name in names)


ROLES = {
    "student": _tiers("student_number", "student", "campus_number", "id"),
    "email": _tiers("email", "other_email", "login"),
    "name": _tiers("name", "other_name"),
    "first-name": _tiers("first_name"),
    "last-name": _tiers("last_name"),
}
KNOWN = known_to(ROLES)

_GROUPED = re.compile(r"\d{1,3}([.,' ]\d{3})+")
_DATE = re.compile(r"\d\d?[-/.]\d\d?[-/.]\d{2,4}\b|\d{4}-\d\d-\d\d\b")
_SCIENTIFIC = re.compile(r"\d([.,]\d+)?E\+\d\d", re.IGNORECASE)


@dataclass(frozen=True)
class Person:
    id: str = ""
    name: str = ""
    email: str = ""


@dataclass(frozen=True)
class PersonColumns:
    columns: Mapping[str, int]
    header: tuple[str, ...]
    canvas_id: int | None = None  # stands in for a missing SIS ID
    is_microsoft_form: bool = False

    @classmethod
    def of(cls, table: Table, chosen: Mapping[str, int]) -> "PersonColumns":
        header, chosen = table.header, dict(chosen)
        canvas_id = layouts.canvas_id_column(header)
        if canvas_id == 1 and 0 not in chosen.values():
            chosen.setdefault("name", 0)
        if canvas_id is not None and (sis := _sis_column(header, canvas_id)) is not None:
            chosen.setdefault("student", sis)
        is_form = layouts.is_microsoft_form(table)
        offered = ["" if _is_no_id(table, n, is_form) else x for n, x in enumerate(header)]
        names = list(map(folded, offered))
        ids = translated("people.student_number", "people.campus_number", "people.id")
        student = next((n for n, x in enumerate(names) if x in translated("people.student")), None)
        # Beside an ID, `Student` is the name, unless it holds numbers too.
        if (
            student is not None
            and student not in chosen.values()
            and not ids.isdisjoint(names)
            and not _holds_numbers(table, student)
        ):
            chosen.setdefault("name", student)
            offered[student] = ""
        return cls(matched(offered, ROLES, chosen), tuple(header), canvas_id, is_form)

    def person(self, row: Row) -> Person:
        cell = {role: printable(row.get(n)) for role, n in self.columns.items()}
        first, name, last = (
            "" if cell.get(role) in ("_", "-", ".") else cell.get(role, "")  # stands for no name
            for role in ("first-name", "name", "last-name")
        )
        if not (name and first in name and last in name):  # beside a surname, `Name` is the rest
            name = " ".join(filter(None, (first, "" if first and last else name, last)))
        email = cell.get("email", "").removeprefix("#")
        is_anonymous = folded(email) in translated("people.anonymous") or (
            self.is_microsoft_form and self.columns.get("email") == 3 and "@" not in email
        )
        return Person(
            tidy_id(cell.get("student") or row.get(self.canvas_id)),
            name,
            "" if is_anonymous or email == "-" else email,
        )

    def is_nobody(self, row: Row) -> bool:
        """A header again, a row of units, a total, or one of Canvas's own rows."""
        cells = [cell for cell in row.cells if cell]
        if row.cells[: len(self.header)] == self.header:
            return True
        if all(re.fullmatch(r"\([^\d,]*\)|\[[^\d,]*\]", cell) for cell in cells):
            return True
        who = self.person(row)
        is_test = folded(who.name) in translated("canvas.test_student")
        if self.canvas_id is not None and (not who.id or is_test):
            return True
        totals = translated("people.not_a_student")
        return not who.email and any(folded(x) in totals for x in (*cells[:1], who.name))


def _sis_column(header: Sequence[str], canvas_id: int) -> int | None:
    """Canvas puts the campus's ID after its own. A gradebook that lacks it has the login there."""
    sis = [layouts.mentions_sis(name) for name in header[canvas_id + 1 : canvas_id + 3]]
    found = sis[:1] == [True] if layouts.is_canvas_quiz(header) else sis == [True, True]
    is_login = found and folded(header[canvas_id + 1]) in translated("people.login")
    return canvas_id + 1 if found and not is_login else None


def _is_no_id(table: Table, column: int, is_microsoft_form: bool) -> bool:
    """Whether a column is only headed like an ID: a form's counter, or a date of registration."""
    name = folded(table.header[column])
    if name in translated("people.campus_number"):
        return not _holds_numbers(table, column)
    return is_microsoft_form and name == "id"


def _holds_numbers(table: Table, column: int) -> bool:
    cells = [cell for row in table.rows[:50] if (cell := row.get(column))]
    numbers = (x for x in cells if not isinstance(x, Date) and not _DATE.match(x))
    return 2 * sum(any(map(str.isdigit, cell)) for cell in numbers) > len(cells)


def tidy_id(text: str) -> str:
    """Without what programs add to keep, or to show, a number: '007, #007, ="007", 7.0."""
    text = unicodedata.normalize("NFKC", text).strip().removeprefix("'")
    text = text if is_mangled(text) else text.removeprefix("#")
    wrapped = re.fullmatch(r'="(.*)"|(\d+)[.,]0{1,2}', text)
    return "" if text == "-" else (wrapped[1] or wrapped[2] or "") if wrapped else text


def id_key(student: str) -> str:
    """Equal for IDs that differ only in letter case, leading zeros or grouping (10,088)."""
    bare = re.sub(r"\D", "", student) if _GROUPED.fullmatch(student) else student
    return bare.casefold().removeprefix("#").lstrip("0")


def is_mangled(student: str) -> bool:
    """What a spreadsheet left of an ID, such as 1.23457E+11 or #N/A. Several may share it."""
    return bool(_SCIENTIFIC.fullmatch(student) or re.fullmatch(r"#[A-Z/0]+[!?A]", student))
