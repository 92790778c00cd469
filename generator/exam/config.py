"""An exam or bank file, read and checked, with the files that it names."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from generator.catalog import DEFAULT_TEMPLATES
from generator.core.conventions import conventions_from
from generator.errors import InputError, located
from generator.exam import banks
from generator.exam.lock import digest
from generator.exam.own_templates import read_templates
from generator.exam.parsing import parse, validated
from generator.exam.proofreading import require_printable
from generator.exam.schema import ExamFile, MarkingTable, Question
from generator.exam.settings import DEFAULT_MARKING, Marking
from generator.exam.validation import checked
from generator.exam.variants import Setup
from generator.sheets.paper import Layout
from generator.utils.atomic_files import read_bytes

_LARGEST_LOGO = 2_000_000


@dataclass(frozen=True)
class Exam:
    path: Path
    setup: Setup
    entries: tuple[banks.QuestionSlot, ...]
    seed: str | None = None
    minutes: int | None = None
    fingerprint: str = ""


def load(name: str | Path) -> Exam:
    """`name` is a file, or a built-in bank."""
    path = banks.find(name)
    file = parse(path)
    with located(path):
        if not file.question:
            raise InputError('there are no questions; add [[question]] with family = "routh"')
        entries = []
        for number, entry in enumerate(banks.entries(file.question, path.parent), 1):
            with located(f"question {number}"):
                entries.append(checked(entry))
        setup = _setup(file, path)
    return Exam(
        path, setup, tuple(entries), file.seed, file.minutes, _fingerprint(file, entries, setup)
    )


def of_questions(title: str, *questions: Question) -> Exam:
    """An exam that has no file."""
    entries = banks.entries(questions, Path())
    return Exam(Path(title), Setup(title), tuple(map(checked, entries)))


def marking_from(written: Mapping[str, Any], base: Marking = DEFAULT_MARKING) -> Marking:
    """`base`, with the settings that are written and not None."""
    table = validated(MarkingTable, written)
    return replace(base, **{key: value for key, value in table if value is not None})


def _setup(file: ExamFile, path: Path) -> Setup:
    with located("[conventions]"):
        conventions = conventions_from(file.conventions)
    with located("[layout]: key `logo`"):
        logo = _logo(banks.inside(path.parent, file.layout.logo)) if file.layout.logo else None
    with located("[layout]: key `templates`"):
        folder = file.layout.templates
        templates = read_templates(path.parent, folder) if folder else DEFAULT_TEMPLATES
    if file.instructions:
        with located("key `instructions`"):
            require_printable(file.instructions)
    return Setup(
        file.title or path.stem,
        file.course,
        file.date,
        file.instructions,
        conventions,
        marking_from(dict(file.marking)),
        Layout(file.layout.paper, file.layout.spacing, logo),
        templates,
    )


def _logo(path: Path) -> bytes:
    data = read_bytes(path)
    if not data.startswith((b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff")):
        raise InputError(f"{path.name} is not a PNG or JPEG picture; export it as one")
    if len(data) > _LARGEST_LOGO:
        raise InputError(f"{path.name} is over 2 MB, and goes into every sheet; scale it down")
    return data


def _fingerprint(file: ExamFile, entries: list[banks.QuestionSlot], setup: Setup) -> str:
    """Of what shapes the sheets. Defaults are left out, so that a new key changes no exam's."""
    printed = file.model_dump(mode="json", exclude_defaults=True, exclude={"question", "marking"})
    questions = [
        [entry.count, [q.model_dump(mode="json", exclude_defaults=True) for q in entry.candidates]]
        for entry in entries
    ]
    # The digest sorts a table's keys, but a table of parts is in the order in which they print.
    orders = [list(q.parts) for e in entries for q in e.candidates if isinstance(q.parts, dict)]
    return digest(
        [printed, questions, orders, setup.templates.overrides, (setup.layout.logo or b"").hex()]
    )
