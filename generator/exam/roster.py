"""The class list: reading it, and assigning a variant and file name to each student."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from generator.errors import InputError, located
from generator.exam.variant_codes import MOST_VARIANTS
from generator.exam.variants import Variant
from generator.tables import headers
from generator.tables.archives import InputFile
from generator.tables.headers import (
    PersonColumns,
    chosen_columns,
    folded,
    id_key,
    is_mangled,
    known_count,
    require_requested_columns,
    tidy_id,
    translated,
)
from generator.tables.reader import read_tables
from generator.tables.table import Date, Flaw, Hints, Row, Table
from generator.utils.formatting import quoted

_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


@dataclass(frozen=True)
class Student:
    """A student on the roster."""

    id: str
    name: str = ""
    email: str = ""
    # The student's IDs in the roster's other columns, such as a user name.
    other_ids: tuple[str, ...] = field(default=(), compare=False)


NOBODY = Student("")


def as_printed(
    roster: Sequence[Student], printed: Sequence[Variant]
) -> tuple[list[Student], list[str]]:
    """The roster with the IDs that are on the printed sheets, and a warning where they differ.

    A spreadsheet may since have made 007 into 7, or the sheets may show another of its columns.
    """
    listed, known = {x.id for x in roster}, {v.student for v in printed}
    gone = _by_unique_key(v.student for v in printed if v.student and v.student not in listed)
    new = _by_unique_key(x.id for x in roster if x.id not in known)
    same = {new[key]: gone[key] for key in new if key in gone}
    claims = [
        (x.id, gone[key])
        for x in roster
        if x.id not in known and x.id not in same
        for key in dict.fromkeys(map(id_key, x.other_ids))
        if key in gone and key not in new
    ]
    uses = Counter(student for claim in claims for student in claim)
    same |= {now: before for now, before in claims if uses[now] == uses[before] == 1}
    pairs = ", ".join(f"{now} as {before}" for now, before in list(same.items())[:5])
    warnings = [f"{len(same)} ID(s) are kept as they were printed: {pairs}"] if same else []
    return [replace(x, id=same.get(x.id, x.id)) for x in roster], warnings


def _by_unique_key(ids: Iterable[str]) -> dict[str, str]:
    """The IDs by their `id_key`, leaving out any that share a key."""
    groups = defaultdict(list)
    for student in ids:
        groups[id_key(student)].append(student)
    return {key: group[0] for key, group in groups.items() if len(group) == 1}


def variant_owners(
    printed: Sequence[Variant], roster: Sequence[Student], unnamed: int
) -> list[Student]:
    """The owner of each variant, with at least `unnamed` spares, whose owner is NOBODY.

    Printed variants keep their owners, even those who have left the roster, and printed spares stay
    spare. Any of those sheets may have been used.
    """
    listed = {student.id: student for student in roster}
    kept = [listed.pop(v.student, Student(v.student, v.name, v.email)) for v in printed]
    missing = max(0, unnamed - kept.count(NOBODY))
    if len(kept) + len(listed) + missing > MOST_VARIANTS:
        raise InputError(f"one exam can have {MOST_VARIANTS} variants at most; split the class")
    return [*kept, *listed.values(), *[NOBODY] * missing]


def file_stems(variants: Sequence[Variant]) -> list[str]:
    """A file name without suffix for each variant, valid and distinct on every system.

    Adding variants at the end changes no earlier name.
    """
    stems: list[str] = []
    taken: set[str] = set()
    for variant in variants:
        stem = re.sub(r"[^\w@.+-]+", "_", unicodedata.normalize("NFC", variant.student))
        stem = stem[:60].strip("._-") or variant.code
        if stem.casefold() in taken or _RESERVED_ON_WINDOWS.match(stem):
            stem = f"{variant.code}-{stem}"
        stems.append(stem)
        taken.add(stem.casefold())
    return stems


def read_roster(
    path: Path,
    columns: Mapping[str, str] | None = None,
    *,
    encoding: str | None = None,
    warn: Callable[[str], object] = lambda _: None,
) -> tuple[Student, ...]:
    """Read the students from a roster file. A student with no ID is identified by email.

    `columns` holds the `--column` options, and `warn` is called with each warning.
    """
    hints = Hints(columns or {}, encoding)
    found = read_tables(
        InputFile.at(path), lambda cells: known_count(cells, headers.KNOWN, hints.columns), hints
    )
    tables = [
        table if table.header else _with_default_header(table, hints, warn) for table in found
    ]
    with located(path):
        require_requested_columns(hints.columns, headers.ROLES, (table.header for table in tables))
    places: dict[str, str] = {}
    students = []
    for table in tables:
        for warning in table.warnings:
            warn(warning)
        for place, student in _students(table, hints, warn):
            if (earlier := places.setdefault(student.id.casefold(), place)) != place:
                raise InputError(
                    f"{place}: the ID {quoted(student.id)} is also at {earlier}; "
                    "list each student once"
                )
            students.append(student)
    if not students:
        raise InputError(f"{path}: the roster has no students; add a row for each")
    return tuple(students)


def _with_default_header(table: Table, hints: Hints, warn: Callable[[str], object]) -> Table:
    """The table with a header supplied: `student` for one column, or numbers for --column.

    A first row that alone has no digit or @ is dropped as a header, with a warning.
    """
    first, *rest = table.rows
    looks_like_id = re.compile(r"[\d@]").search
    if not hints.columns and any(any(row.cells[1:]) for row in table.rows):
        raise _no_id_column_error(table.name, first.cells)
    numbered = tuple(f"column {n}" for n in range(1, len(first.cells) + 1))
    header = numbered if hints.columns else ("student",)
    plain = [not any(map(looks_like_id, row.cells)) for row in table.rows]
    if rest and plain[0] and not any(plain[1:]):
        warn(f"{table.place(first)}: {quoted(first.cells[0])} was taken for a header")
        return replace(table, header=header, rows=tuple(rest))
    return replace(table, header=header)


def _students(
    table: Table, hints: Hints, warn: Callable[[str], object]
) -> Iterator[tuple[str, Student]]:
    """Each student in a table, with the file and line of their row."""
    with located(table.name):
        person_columns = PersonColumns.of(table, chosen_columns(table.header, hints.columns))
    if not {"student", "email"} & set(person_columns.columns):
        raise _no_id_column_error(table.name, table.header)
    if "student" not in person_columns.columns:
        warn(f"{table.name}: emails stand for IDs; if there are IDs, pass --column student=HEADER")
    for warning in _column_warnings(table, person_columns, "student" in hints.columns):
        warn(f"{table.name}: {warning}")
    for row in table.rows:
        place = table.place(row)
        if person_columns.is_nobody(row):
            warn(f"{place}: left out {quoted(next(filter(None, row.cells)))}: not a student")
            continue
        with located(place):
            student = _student(row, person_columns)
        if "student" in person_columns.columns and not person_columns.person(row).id:
            warn(f"{place}: there is no ID, so {quoted(student.id)} stands for one")
        yield place, student


def _column_warnings(
    table: Table, person_columns: PersonColumns, is_id_named: bool
) -> Iterator[str]:
    used = person_columns.columns.get("student")
    if used is not None and not is_id_named:
        for column in _other_id_columns(table, person_columns):
            yield (
                f"two columns could be the student's ID: {quoted(table.header[used])} was taken, "
                f"and not {quoted(table.header[column])}; to say which one students will write, "
                f"pass --column student={used + 1} or --column student={column + 1}"
            )
    if not {"name", "first-name", "last-name"} & set(person_columns.columns):
        yield (
            "no column of names was found, so the sheets will show none; "
            "if there is one, pass --column name=HEADER"
        )


def _other_id_columns(table: Table, person_columns: PersonColumns) -> Iterator[int]:
    """Unused columns that are headed like an ID, and have a different value in each row."""
    if (
        person_columns.canvas_id is not None
    ):  # Canvas has several IDs, and which is the campus's is known
        return
    for column, name in enumerate(table.header):
        words = {folded(word) for word in re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", name)}
        is_headed_so = words & translated("people.id_hints") or any(
            folded(name) in tier for tier in headers.ROLES["student"]
        )
        cells = [cell for row in table.rows if (cell := row.get(column))]
        is_distinct = len(set(cells)) == len(cells) > len(table.rows) / 2
        if is_headed_so and is_distinct and column not in person_columns.columns.values():
            yield column


def _student(row: Row, person_columns: PersonColumns) -> Student:
    if row.flaw:
        cause = "a quote is not closed" if row.flaw is Flaw.OPEN_QUOTE else "it has too many cells"
        raise InputError(f'{cause}; write a name that has a comma in quotes, as "Invented, Ida"')
    person = person_columns.person(row)
    if not (student := person.id or person.email):
        raise InputError("this row has no ID and no email; fill one in, or remove the row")
    cell = row.get(person_columns.columns.get("student"))
    if is_mangled(student) or isinstance(cell, Date):
        raise InputError(
            f"a spreadsheet has turned this ID into {quoted(student)}; format the column as "
            "text, and fill it in again"
        )
    return Student(student, person.name, person.email, _other_ids(row, person_columns))


def _other_ids(row: Row, person_columns: PersonColumns) -> tuple[str, ...]:
    """The cells from which an earlier run may have taken the ID that it printed."""
    tiers = (*headers.ROLES["student"], *headers.ROLES["email"])
    headed = [
        n for n, name in enumerate(person_columns.header) if any(folded(name) in x for x in tiers)
    ]
    return tuple(
        filter(None, (tidy_id(row.get(n)) for n in (*headed, person_columns.columns.get("email"))))
    )


def _no_id_column_error(name: str, header: Sequence[str]) -> InputError:
    seen = ", ".join(quoted(cell) for cell in header[:8] if cell)
    return InputError(
        f"{name}: no column is headed as a student's ID or email, among {seen}; head one "
        "`student`, or name it with --column student=HEADER, or by its number"
    )
