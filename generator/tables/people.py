"""The columns that say who a row is about, in any table."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from generator.showing import printable
from generator.tables.headers import folded, known_to, matched, words
from generator.tables.table import Row, Table

ROLES = {
    "student": words(
        "student id, student number, student no, student nr, student code, id number, sis user id,"
        "sis id, matricola, numero di matricola, numero matricola, n matricola, matr,"
        "codice identificativo, matriculation number, matrikelnummer, matrikelnr, id nummer,"
        "registration number, roll number, roll no, candidate number, numéro étudiant,"
        "numéro d'identification, número de id, studentnummer, sid",
        "student, studente, candidate",
        "id, user id",
    ),
    "email": words(
        "email, email address, mail, indirizzo email, e-mail-adresse, adresse de courriel,"
        "adresse e-mail, courriel, correo, correo electrónico, dirección de correo, student email",
        "username, sis login id, login",
    ),
    "name": words("name, full name, student name, nome e cognome, cognome e nome, nominativo"),
    "first-name": words("first name, given name, forename, nome, vorname, prénom, nombre"),
    "last-name": words("last name, surname, family name, cognome, nachname, nom, apellidos"),
}
KNOWN = known_to(ROLES)

_NOBODY = {"pointspossible", "overallaverage", "groupaverage", "total", "totals", "average"}
_GROUPED = re.compile(r"\d{1,3}([.,' ]\d{3})+")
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

    @classmethod
    def of(cls, table: Table, chosen: Mapping[str, int]) -> "PersonColumns":
        header = table.header
        names = list(map(folded, header))
        offered, chosen = list(header), dict(chosen)
        is_canvas = {"id", "section"} <= set(names) and bool(
            {"sisloginid", "sisuserid", "sectionid", "student"} & set(names)
        )
        if "completiontime" in names or "starttime" in names:  # Microsoft Forms counts in `ID`
            offered = ["" if name == "id" else x for name, x in zip(names, header, strict=True)]
        has_id = any(name in ROLES["student"][0] or name == "id" for name in names)
        if (
            has_id
            and "student" in names
            and (column := names.index("student")) not in chosen.values()
        ):
            # Beside an ID, `Student` is the name, unless it holds numbers too.
            cells = [cell for row in table.rows[:50] if (cell := row.get(column))]
            if 2 * sum(any(map(str.isdigit, cell)) for cell in cells) <= len(cells):
                chosen.setdefault("name", column)
                offered[column] = ""
        columns = matched(offered, ROLES, chosen)
        return cls(columns, tuple(header), names.index("id") if is_canvas else None)

    def person(self, row: Row) -> Person:
        cell = {role: printable(row.get(n)) for role, n in self.columns.items()}
        first, name, last = (cell.get(role, "") for role in ("first-name", "name", "last-name"))
        if not (name and first in name and last in name):  # beside a surname, `Name` is the rest
            name = " ".join(filter(None, (first, "" if first and last else name, last)))
        email = cell.get("email", "")
        return Person(
            tidy_id(cell.get("student") or row.get(self.canvas_id)),
            name,
            "" if email.casefold() in ("anonymous", "-") else email,
        )

    def is_nobody(self, row: Row) -> bool:
        """A header again, a row of units, a total, or one of Canvas's own rows."""
        cells = [cell for cell in row.cells if cell]
        if row.cells[: len(self.header)] == self.header:
            return True
        if all(re.fullmatch(r"\([^\d,]*\)|\[[^\d,]*\]", cell) for cell in cells):
            return True
        who = self.person(row)
        if self.canvas_id is not None and (not who.id or who.name == "Student, Test"):
            return True
        return not who.email and any(folded(x) in _NOBODY for x in (*cells[:1], who.name))


def tidy_id(text: str) -> str:
    """Without what a spreadsheet adds to keep, or to show, a number: '007, ="007", 7.0."""
    text = unicodedata.normalize("NFKC", text).strip().removeprefix("'")
    wrapped = re.fullmatch(r'="(.*)"|(\d+)[.,]0{1,2}', text)
    return "" if text == "-" else (wrapped[1] or wrapped[2] or "") if wrapped else text


def id_key(student: str) -> str:
    """Equal for IDs that differ only in letter case, leading zeros or grouping (10,088)."""
    bare = re.sub(r"\D", "", student) if _GROUPED.fullmatch(student) else student
    return bare.casefold().lstrip("0")


def is_mangled(student: str) -> bool:
    """What a spreadsheet left of an ID, such as 1.23457E+11 or #N/A. Several may share it."""
    return bool(_SCIENTIFIC.fullmatch(student) or re.fullmatch(r"#[A-Z/0]+[!?A]", student))
