"""A gradebook's rows matched to students, and their marks written in."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from generator.errors import InputError
from generator.tables.people import id_key
from generator.tables.writer import guarded, verbatim_csv
from generator.utils.formatting import decimal, quoted
from grader.batch.model import GradedClass, StudentResult
from grader.reports.platforms.gradebooks import MOODLE, Gradebook, GradebookRow, number
from grader.reports.platforms.release import highest_maximum, listed, scaled, with_comment

_STRANGER = "rows left as they were, since no student of this exam has their ID or email"
_AMBIGUOUS = "rows left as they were, since they cannot be tied to one student each"
_ROWLESS = "marks not written, since no row is surely theirs"
_LOCKED = "marks not written, since the cell is locked, excused or not a number"
_REPLACED = "marks that replace a different one"
_ZERO = "check these zeros after uploading, as some Moodle versions skip them"


@dataclass(frozen=True)
class Filled:
    content: bytes
    entries: Mapping[str, GradebookRow]  # of the released students who have a row
    notices: Sequence[str]


def fill(book: Gradebook, graded: GradedClass, released: Sequence[StudentResult]) -> Filled:
    entries, noted = _matched(book, graded.students)
    rows = [[guarded(x) if n in book.unread else x for n, x in enumerate(r)] for r in book.rows]
    most = number(book.maximum) or highest_maximum(graded)
    written, scales = 0, set()
    for student in released:
        if not (entry := entries.get(student.id)):
            noted[_ROWLESS].append(student.id)
            continue
        cells = rows[entry.row]
        old = cells[book.grade].strip()
        if entry.locked or (old not in ("", "-") and number(old) is None):
            noted[_LOCKED].append(student.id)
            continue
        out_of = number(entry.maximum) or most
        new = scaled(student, out_of)
        if out_of != student.max:
            scales.add(out_of)
        if number(old) not in (None, number(new)):
            noted[_REPLACED].append(f"{student.id} ({old} -> {new})")
        if new == "0" and book.output == MOODLE:
            noted[_ZERO].append(student.id)
        if number(old) != number(new):
            cells[book.grade] = new.replace(".", ",") if book.has_decimal_comma else new
        if book.comment is not None:
            templates = graded.lock.exam.templates
            cells[book.comment] = with_comment(student, templates, cells[book.comment])
        written += 1
    notices = [*book.warnings, *listed(book.output, noted)]
    column = quoted(book.rows[0][book.grade])
    if written and not book.maximum:
        notices.append(f"{book.output}: {column} has no maximum; marks are out of {decimal(most)}")
    elif scales:
        maxima = " or ".join(map(decimal, sorted(scales)))
        notices.append(f"{book.output}: totals were scaled to {maxima}, as {column} needs")
    placed = {x.id: entries[x.id] for x in released if x.id in entries}
    return Filled(verbatim_csv(rows, book.separator), placed, notices)


def _matched(
    book: Gradebook, students: Sequence[StudentResult]
) -> tuple[dict[str, GradebookRow], dict[str, list[str]]]:
    """One row to one student, by ID, email or login. A name alone could be a namesake's."""
    exact, loose = defaultdict(set), defaultdict(set)
    for student in students:
        for key in filter(None, (student.id, student.email)):
            exact[key.casefold()].add(student.id)
        loose[id_key(student.id)].add(student.id)
    names = {student.id: _words(student.name) for student in students}

    def candidates(entry: GradebookRow) -> set[str]:
        who = entry.person
        found = (exact[who.id.casefold()] or loose[id_key(who.id)]) if who.id else set()
        if not entry.has_own_id:
            found = {x for x in found if names[x] and names[x] == _words(who.name)}
        return found.union(exact[who.email.casefold()], exact[entry.login.casefold()])

    fitting = [(entry, candidates(entry)) for entry in book.entries]
    claims = Counter(student for _, found in fitting for student in found)
    if students and not claims:
        raise InputError(
            f"{book.path}: no row has the ID or email of a student of this exam; check that it is "
            "this course's file, and add emails to the roster and run `generate` again, or add an "
            "`ID number` column to a Moodle worksheet"
        )
    entries, noted = {}, defaultdict(list)
    for entry, found in fitting:
        if len(found) == 1 and claims[min(found)] == 1:
            entries[min(found)] = entry
        else:
            name = entry.person.name or entry.person.email or book.rows[entry.row][0]
            noted[_AMBIGUOUS if found else _STRANGER].append(quoted(name))
    return entries, noted


def _words(name: str) -> list[str]:
    """Equal for `Invented, Ida` and `Ida Invented`."""
    return sorted(name.replace(",", " ").casefold().split())
