"""Showing how each cell of an answer file will be read, with no key and no lock file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from generator.errors import InputError, located
from generator.exam.answer_files import KINDS, read_kinds
from generator.exam.variant_codes import is_valid, normalized
from generator.families.framework import yes_no
from generator.notation.printer import plain
from generator.notation.reader import Unreadable, options_for
from generator.notation.units import as_echoed, read_answer
from generator.notation.values import OPEN_VOCABULARY, READABLE_KINDS, Kind, Value, Vocabulary
from generator.sheets.forms import FilledForm, is_pdf, read_form
from generator.tables.archives import InputFile
from generator.tables.headers import Person
from generator.tables.reader import read_tables
from generator.tables.table import Hints, Table
from generator.tables.workbooks import is_workbook, sheets_of
from generator.utils.templating import DEFAULT_TEMPLATES, Templates
from grader.batch.cells import Answer, Damage
from grader.batch.columns import columns_of, header_score, label_in
from grader.batch.model import RunLog
from grader.batch.submissions import Submission, submissions_in
from grader.compare.entries import scalars_of

# Work is bounded by these, whatever the file holds.
MOST_CELLS = 300
MOST_CHARACTERS = 20_000
_HINTS = Hints(most_cells=250_000)  # enough for answers.xlsx with a row for each of a large class

_EVERY_KIND = [
    (Kind.CHOICE, Vocabulary(options=yes_no("controllable", "observable", "diagonalizable"))),
    (Kind.CHOICE, Vocabulary(options=options_for("unstable"))),
    *((kind, OPEN_VOCABULARY) for kind in READABLE_KINDS if kind is not Kind.CHOICE),
]
# Whether these matter depends on the key, or on the platform that the file has yet to go through.
_NOT_YET_KNOWN = (Damage.NUMBER, Damage.MAYBE_CUT)


@dataclass(frozen=True)
class CellReading:
    """One way to read a cell: as a value of some kind."""

    kind: Kind
    value: Value
    text: str  # the value in the plain form


@dataclass(frozen=True)
class CellPreview:
    """One answer as typed, with its readings or why it has none. A blank one has neither."""

    label: str
    text: str
    kind: Kind | None = None  # none if the file does not say, and every kind was tried
    readings: tuple[CellReading, ...] = ()  # marking uses the most favourable one
    message: str = ""  # why a person would have to look at it
    position: int | None = None  # of the fault in `text`, from 0
    note: str = ""  # in place of readings, for a part that a person marks


@dataclass(frozen=True)
class StudentPreview:
    """One student's answers, with notes on a missing ID or a faulty variant code."""

    source: str
    student: str
    code: str
    cells: tuple[CellPreview, ...]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Preview:
    """How a whole answer file will be read, with notes on the file itself."""

    sheets: tuple[StudentPreview, ...]  # one for each row that has answers
    notes: tuple[str, ...] = ()

    @property
    def faults(self) -> int:
        """The number of cells that a person would have to look at."""
        return sum(bool(cell.message) for sheet in self.sheets for cell in sheet.cells)


def preview(
    file: Path | bytes, name: str = "the file", templates: Templates = DEFAULT_TEMPLATES
) -> Preview:
    """Read an answer file as `grade` would, without marking it.

    `name` is what messages call a file given as bytes. Raises InputError if the file is neither a
    table of answers nor a sheet with its form.
    """
    source = InputFile.of(file, name) if isinstance(file, bytes) else InputFile.at(file)
    say = partial(templates.sentence, "preview")
    if is_pdf(data := source.read()):
        with located(source.name):
            return _form_preview(read_form(data), source.name, templates)
    tables = read_tables(source, partial(header_score, wishes={}), _HINTS)
    notes = [warning for table in tables for warning in table.warnings]
    sheets: list[StudentPreview] = []
    cells, characters = 0, 0
    for submission, kinds in _answered(tables, _kinds_sheet(source)):
        cells += len(submission.answers)
        characters += sum(min(len(x.text), 2000) for x in submission.answers.values())
        if cells > MOST_CELLS or characters > MOST_CHARACTERS:
            notes.append(say("too-much", source=submission.source))
            break
        sheets.append(_sheet(submission, kinds, templates))
    if not cells:
        notes.append(say("no-answers"))
    if any(cell.kind is None for sheet in sheets for cell in sheet.cells):
        notes.append(say("no-kinds"))
    return Preview(tuple(sheets), tuple(notes))


def _form_preview(form: FilledForm | None, name: str, templates: Templates) -> Preview:
    """How the answers typed into a sheet will be read."""
    say = partial(templates.sentence, "preview")
    if form is None:
        raise InputError(say("no-form"))
    notes = [say("other-marks")] if form.has_other_marks else []
    answers = {label: Answer(text.strip()) for label, text in form.answers.items()}
    if all(answer.is_empty for answer in answers.values()):
        return Preview((), (*notes, say("no-answers")))
    characters = sum(min(len(answer.text), 2000) for answer in answers.values())
    if len(answers) > MOST_CELLS or characters > MOST_CHARACTERS:
        return Preview((), (*notes, say("too-much", source=name)))
    cells = tuple(
        _cell(label, answer, read_kinds(form.kinds[:MOST_CHARACTERS], label), templates)
        for label, answer in answers.items()
    )
    unnamed = (say("no-id"),) if form.is_spare and not form.student else ()
    sheet = StudentPreview(name, form.student, form.variant, cells, unnamed)
    return Preview((sheet,), tuple(notes))


def _answered(
    tables: Sequence[Table], by_code: Mapping[str, str]
) -> Iterator[tuple[Submission, str]]:
    """Each row that has an answer, with its `kinds` cell."""
    for table in tables:
        with located(table.name):
            labels = _labels(table)
            match = columns_of(table, labels, {})
        by_student: dict[tuple[Person, str], Submission] = {}
        for row in table.rows:
            # The `kinds` text is sought in every cell, since an unquoted comma shifts the columns.
            own = next((x for x in row.cells[::-1] if x.startswith(f"{labels[0]}=")), "")
            for x in submissions_in(replace(table, rows=(row,)), match, labels, "", RunLog()):
                if match.is_long:
                    first = by_student.get((x.person, x.code), x)
                    answers = {**first.answers, **x.answers}
                    by_student[x.person, x.code] = replace(first, answers=answers)
                elif not all(answer.is_empty for answer in x.answers.values()):
                    yield x, own or by_code.get(normalized(x.code), "")
        yield from ((x, "") for x in by_student.values())


def _labels(table: Table) -> list[str]:
    """The parts' labels: from the header, or from the cells if each answer has its own row."""
    for texts in (table.header, [x for row in table.rows[:MOST_CELLS] for x in row.cells[:5]]):
        found = dict.fromkeys(label_in(text[:200]) for text in texts)
        if labels := [x for x in found if x and x[-1].isalpha() and table.header]:
            return labels[:MOST_CELLS]
    raise InputError(DEFAULT_TEMPLATES.sentence("preview", "no-header"))


def _kinds_sheet(source: InputFile) -> dict[str, str]:
    """The `kinds` text for each variant code, if the file is a workbook that lists them."""
    data = source.read()
    rows = sheets_of(data, _HINTS.most_cells).get(KINDS, []) if is_workbook(data) else []
    return {row.get(0): row.get(1) for row in rows}


def _sheet(submission: Submission, kinds: str, templates: Templates) -> StudentPreview:
    person, code = submission.person, submission.code
    faults = {
        "no-id": not (person.id or person.email),
        "no-code": not code,
        "bad-code": code and not is_valid(normalized(code)),
    }
    cells = (
        _cell(label, answer, read_kinds(kinds[:MOST_CHARACTERS], label), templates)
        for label, answer in submission.answers.items()
    )
    notes = (templates.sentence("preview", name) for name, found in faults.items() if found)
    return StudentPreview(
        submission.source, person.id or person.email, code, tuple(cells), tuple(notes)
    )


def _cell(
    label: str, answer: Answer, known: tuple[Kind, Vocabulary] | None, templates: Templates
) -> CellPreview:
    """Read one answer as its `known` kind, or as every kind if the file does not say."""
    cell = CellPreview(label, answer.text, known[0] if known else None)
    if cell.kind is Kind.MANUAL:
        return (
            cell if answer.is_empty else replace(cell, note=templates.sentence("preview", "manual"))
        )
    if answer.damage and answer.damage not in _NOT_YET_KNOWN:
        return replace(cell, message=templates.sentence("damage", answer.damage))
    if answer.is_empty:
        return cell
    readings: dict[str, CellReading] = {}
    errors = []
    for kind, vocabulary in [known] if known else _EVERY_KIND:
        try:
            found = read_answer(kind, answer.text, vocabulary)
        except Unreadable as error:
            errors.append(error)
            continue
        # For a guessed kind, show only its likeliest reading, and no lone number a second time.
        lone = readings and kind is not Kind.RANGE and len(scalars_of(found[0].value)) <= 1
        for x in found if known else () if lone else found[:1]:
            readings.setdefault(plain(x.value), CellReading(kind, x.value, as_echoed(x)))
        if kind is Kind.CHOICE:  # `no` is an option, and not n times o
            break
    if readings:
        return replace(cell, readings=tuple(readings.values()))
    furthest = max(reversed(errors), key=lambda error: error.position or 0)
    return replace(cell, message=furthest.message(templates), position=furthest.position)
