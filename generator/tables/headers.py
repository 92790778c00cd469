"""Recognising a table's columns, the person in each row, and the platform that wrote it.

A role is what a column holds, such as `student` or `email`. Headers are compared after folding away
letter case, accents and punctuation. `wishes` are the user's `--column ROLE=HEADER`
options, as headers by role.
"""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise

from generator import languages
from generator.errors import InputError, unknown_name_error
from generator.tables.table import Date, Row, Table
from generator.utils.formatting import printable, quoted

# For each role, tiers of folded headers. A column of an earlier tier beats one of a later.
Roles = Mapping[str, Sequence[Collection[str]]]


def header_tiers(*tiers: str) -> tuple[frozenset[str], ...]:
    """A role's tiers of folded headers, from one comma-separated string for each tier."""
    return tuple(frozenset(map(folded, tier.split(","))) for tier in tiers)


@cache
def translated(*lists: str) -> frozenset[str]:
    """The folded words, in every language, of the named word lists, such as "moodle.grade".

    The lists are under `platforms` in the language files.
    """
    places = (f"platforms.{name}".rsplit(".", 1) for name in lists)
    return frozenset(folded(word) for table, key in places for word in languages.words(table, key))


@lru_cache(maxsize=4096)
def folded(header: str) -> str:
    """A header reduced to its letters and digits, in lower case and without accents."""
    bare = unicodedata.normalize("NFKD", header.replace("#", " number ")).casefold()
    return re.sub(r"[\W_]", "", bare)


def known_headers(roles: Roles) -> frozenset[str]:
    """All the folded headers that any of these roles accepts."""
    return frozenset(word for tiers in roles.values() for tier in tiers for word in tier)


def known_count(cells: Sequence[str], known: Collection[str], wishes: Mapping[str, str]) -> int:
    """How many different headers among `cells` are known, or named by a `--column`."""
    wished = {folded(wish) for wish in wishes.values() if not wish.isdigit()}
    keys = (
        {key for key in _header_keys(cell[:200]) if key in known or key in wished} for cell in cells
    )
    return len({min(found) for found in keys if found})


def match_columns(header: Sequence[str], roles: Roles, chosen: Mapping[str, int]) -> dict[str, int]:
    """The index of the column for each role that has one. `chosen` columns are kept as given."""
    found = {role: column for role, column in chosen.items() if role in roles}
    keys = [_header_keys(name) for name in header]
    for role, tiers in roles.items():
        free = [n for n in range(len(header)) if n not in (*chosen.values(), *found.values())]
        # A whole header beats one that only starts rightly, as in "Student ID (8 digits)".
        fitting = ([n for n in free if keys[n][k] in tier] for tier in tiers for k in (0, 1))
        if role not in found and (columns := next(filter(None, fitting), None)):
            found[role] = single_column(role, columns, header)
    return found


def single_column(role: str, columns: Sequence[int], header: Sequence[str]) -> int:
    """The one column in `columns`. Raises InputError if several could have this role."""
    if len(columns) > 1:
        first, second = (f"{n + 1} ({quoted(header[n])})" for n in columns[:2])
        raise InputError(
            f"columns {first} and {second} could both be `{role}`; say which, "
            f"as in --column {role}={columns[0] + 1}"
        )
    return columns[0]


def chosen_columns(header: Sequence[str], wishes: Mapping[str, str]) -> dict[str, int]:
    """The index of the column that each `--column ROLE=HEADER` names, by role.

    HEADER may be a column's number from 1. One that this table lacks is left out, because another
    file may have it.
    """
    chosen = {}
    for role, wish in wishes.items():
        columns = [n for n, name in enumerate(header) if name and name == wish.strip()]
        columns = columns or [n for n, x in enumerate(header) if x and folded(x) == folded(wish)]
        if not columns and re.fullmatch(r"\d{1,5}", wish) and 0 < int(wish) <= len(header):
            columns = [int(wish) - 1]
        if columns:
            chosen[role] = single_column(role, columns, header)
    return chosen


def require_requested_columns(
    wishes: Mapping[str, str], roles: Collection[str], headers: Iterable[Sequence[str]]
) -> None:
    """Raise InputError unless each `--column` names a known role and a column of some table."""
    headers = set(map(tuple, headers))
    for role, wish in wishes.items():
        if role not in roles:
            raise InputError(
                f"--column {role}={wish}: {unknown_name_error('role or part', role, roles)}"
            )
        if headers and not any(chosen_columns(header, {role: wish}) for header in headers):
            names = sorted({name for header in headers for name in header if name})
            raise InputError(f"--column {role}={wish}: {unknown_name_error('column', wish, names)}")


def _header_keys(header: str) -> tuple[str, str]:
    """A header folded whole, and folded without wording such as "Enter your" or "(8 digits)"."""
    asked = re.sub(r"(?i)^(\d+: )?(please |what is |enter |type |write )*(your |the )?", "", header)
    return folded(header), folded(re.split(r"[(\n:?]", asked, maxsplit=1)[0])


CANVAS_ASSIGNMENT = re.compile(r"(.*) \((\d+)\)", re.DOTALL)

_DATE_AND_TIME = re.compile(r"\d+[-/.]\d+[-/.]\d+.*\d:\d\d")
_NUMBERED = re.compile(r"(\D+?)\s(\d{1,3}\w?)")


def is_microsoft_form(table: Table) -> bool:
    """Whether a table is from Microsoft Forms, which starts with a counter `ID` and two times."""
    names = list(map(folded, table.header))
    if not translated("forms.start_time").isdisjoint(names):
        return True
    times = [row.get(n)[:80] for row in table.rows[:50] for n in (1, 2)]
    return names[:1] == ["id"] and bool(times) and all(map(_DATE_AND_TIME.match, times))


def is_canvas_quiz(header: Sequence[str]) -> bool:
    """Whether a header is that of Canvas's Student Analysis report.

    That report heads each question `ID: text`, and the next column with the question's points.
    """
    names = set(map(folded, header))
    if {"sectionid", "submitted"} <= names or {"ncorrect", "nincorrect"} <= names:
        return True
    return any(
        re.match(r"\d+: ", question) and re.fullmatch(r"\d+([.,]\d+)?", points)
        for question, points in pairwise(header[4:])
    )


def canvas_id_column(header: Sequence[str]) -> int | None:
    """The index of the column with Canvas's own student IDs, or None if there is none."""
    names = list(map(folded, header))
    has_section = not translated("canvas.section").isdisjoint(names)
    is_gradebook = has_section and (
        "student" in names
        or any(map(mentions_sis, header))
        or any(map(CANVAS_ASSIGNMENT.fullmatch, header))
    )
    if "id" in names and (is_gradebook or (has_section and "sectionid" in names)):
        return names.index("id")
    # An anonymous survey starts with the section, having no name and no ID.
    if is_canvas_quiz(header) and names[0] not in translated("canvas.section"):
        return 1 if names[1] == "id" or any(map(mentions_sis, header[2:3])) else None
    return None


def mentions_sis(name: str) -> bool:
    """Whether a header has the word SIS, Canvas's term for the campus's own records."""
    return "sis" in re.split(r"[\W_]", name.casefold())


def is_moodle_report(header: Sequence[str]) -> bool:
    """Whether a header is that of a Moodle quiz report.

    Those have numbered columns after a state, a name or `Grade/10.00`.
    """
    has_grade = any(re.fullmatch(r"[^\d/]+/\d+([.,]\d+)?", name) for name in header)
    usual = translated("submissions.state", "people.first_name")
    if any(number_after(name, "moodle.response") for name in header):
        return has_grade or not usual.isdisjoint(map(folded, header))
    # A column like `Question 1` marks a hand-made table. An unknown word before the number may
    # be Moodle's `Response` in a language that we lack.
    known = translated(
        *(f"submissions.{x}" for x in ("question", "answer", "part", "before_label"))
    )
    is_unknown = known.isdisjoint(folded(x[1]) for x in map(_NUMBERED.fullmatch, header) if x)
    return has_grade and is_unknown and bool(_NUMBERED.fullmatch(header[-1]))


def number_after(name: str, words: str) -> str | None:
    """The number in a header such as `Response 2`, if its word is in the list `words`."""
    found = _NUMBERED.fullmatch(name[:80])
    return found[2] if found and folded(found[1]) in translated(words) else None


def _tiers(*names: str) -> tuple[frozenset[str], ...]:
    return tuple(translated(f"people.{name}") for name in names)


ROLES = {
    "student": _tiers("student_number", "student", "campus_number", "id"),
    "email": _tiers("email", "other_email", "login"),
    "name": _tiers("name", "other_name"),
    "first-name": _tiers("first_name"),
    "last-name": _tiers("last_name"),
}
KNOWN = known_headers(ROLES)

_GROUPED = re.compile(r"\d{1,3}([.,' ]\d{3})+")
_DATE = re.compile(r"\d\d?[-/.]\d\d?[-/.]\d{2,4}\b|\d{4}-\d\d-\d\d\b")
_SCIENTIFIC = re.compile(r"\d([.,]\d+)?E\+\d\d", re.IGNORECASE)


@dataclass(frozen=True)
class Person:
    """The ID, name and email in a row. Any of them may be empty."""

    id: str = ""
    name: str = ""
    email: str = ""


@dataclass(frozen=True)
class PersonColumns:
    """The columns of a table that identify a person, as indices by role."""

    columns: Mapping[str, int]
    header: tuple[str, ...]
    canvas_id: int | None = None  # stands in for a missing SIS ID
    is_microsoft_form: bool = False

    @classmethod
    def of(cls, table: Table, chosen: Mapping[str, int]) -> "PersonColumns":
        """Find the ID, name and email columns of `table`. `chosen` columns are kept as given."""
        header, chosen = table.header, dict(chosen)
        canvas_id = canvas_id_column(header)
        if canvas_id == 1 and 0 not in chosen.values():
            chosen.setdefault("name", 0)
        if canvas_id is not None and (sis := _sis_column(header, canvas_id)) is not None:
            chosen.setdefault("student", sis)
        is_form = is_microsoft_form(table)
        offered = [
            "" if _is_false_id_column(table, n, is_form) else x for n, x in enumerate(header)
        ]
        names = list(map(folded, offered))
        ids = translated("people.student_number", "people.campus_number", "people.id")
        student = next((n for n, x in enumerate(names) if x in translated("people.student")), None)
        # Beside an ID column, a `Student` column holds names, unless its cells are numbers.
        if (
            student is not None
            and student not in chosen.values()
            and not ids.isdisjoint(names)
            and not _holds_numbers(table, student)
        ):
            chosen.setdefault("name", student)
            offered[student] = ""
        return cls(match_columns(offered, ROLES, chosen), tuple(header), canvas_id, is_form)

    def person(self, row: Row) -> Person:
        """The person in `row`, without placeholders such as "-" or "anonymous"."""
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
        """Whether a row is not a student's: a repeated header, units or a total.

        In a Canvas export, so are the test student's row and any row without an ID.
        """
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
    """The index of the column with the campus's IDs in a Canvas export, or None.

    It follows Canvas's own ID. A gradebook without campus IDs has the login in that place.
    """
    sis = [mentions_sis(name) for name in header[canvas_id + 1 : canvas_id + 3]]
    found = sis[:1] == [True] if is_canvas_quiz(header) else sis == [True, True]
    is_login = found and folded(header[canvas_id + 1]) in translated("people.login")
    return canvas_id + 1 if found and not is_login else None


def _is_false_id_column(table: Table, column: int, is_microsoft_form: bool) -> bool:
    """Whether a column has an ID's header but holds something else: a form's counter, or dates."""
    name = folded(table.header[column])
    if name in translated("people.campus_number"):
        return not _holds_numbers(table, column)
    return is_microsoft_form and name == "id"


def _holds_numbers(table: Table, column: int) -> bool:
    """Whether most filled cells in a column's first 50 rows have a digit and are not dates."""
    cells = [cell for row in table.rows[:50] if (cell := row.get(column))]
    numbers = (x for x in cells if not isinstance(x, Date) and not _DATE.match(x))
    return 2 * sum(any(map(str.isdigit, cell)) for cell in numbers) > len(cells)


def tidy_id(text: str) -> str:
    """An ID without what programs add to a number, as in '007, #007, ="007" and 7.0."""
    text = unicodedata.normalize("NFKC", text).strip().removeprefix("'")
    text = text if is_mangled(text) else text.removeprefix("#")
    wrapped = re.fullmatch(r'="(.*)"|(\d+)[.,]0{1,2}', text)
    return "" if text == "-" else (wrapped[1] or wrapped[2] or "") if wrapped else text


def id_key(student: str) -> str:
    """A key that is equal for IDs that differ only in case, leading zeros or grouping (10,088)."""
    bare = re.sub(r"\D", "", student) if _GROUPED.fullmatch(student) else student
    return bare.casefold().removeprefix("#").lstrip("0")


def is_mangled(student: str) -> bool:
    """Whether a spreadsheet has destroyed an ID, leaving something like 1.23457E+11 or #N/A."""
    return bool(_SCIENTIFIC.fullmatch(student) or re.fullmatch(r"#[A-Z/0]+[!?A]", student))
