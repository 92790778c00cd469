"""Loading an exam or bank file, with the logo and templates that it names.

Templates are checked as they are loaded. They go into the lock file, and an error in a feedback
sentence would otherwise appear only at marking.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from jinja2 import meta, nodes

from generator import families
from generator.core.conventions import DEFAULT_CONVENTIONS, conventions_from
from generator.errors import InputError, located, unknown_name_error
from generator.exam import banks
from generator.exam.lock import digest
from generator.exam.pictures import PictureStore
from generator.exam.schema import ExamFile, MarkingTable, Question, parse, validated
from generator.exam.settings import DEFAULT_MARKING, MarkingSettings
from generator.exam.validation import checked_slot, require_printable
from generator.exam.variants import Setup
from generator.sheets.environment import environment as wording_environment
from generator.sheets.paper import Layout
from generator.utils.atomic_files import path_inside, read_bytes, read_text
from generator.utils.released_templates import is_untouched_copy, released_names
from generator.utils.templating import (
    BUILT_IN,
    DEFAULT_TEMPLATES,
    Templates,
    reporting_template_errors,
)

_LARGEST_LOGO = 2_000_000


@dataclass(frozen=True)
class Exam:
    """A loaded and checked exam or bank file, before any variant is dealt."""

    path: Path
    setup: Setup
    entries: tuple[banks.QuestionSlot, ...]
    seed: str | None = None
    minutes: int | None = None
    fingerprint: str = ""


def load(name: str | Path) -> Exam:
    """Load and check an exam file, or the built-in bank of this name."""
    path = banks.find(name)
    file = parse(path)
    with located(path):
        if not file.question:
            raise InputError('there are no questions; add [[question]] with family = "routh"')
        entries, pictures = [], PictureStore()
        for number, slot in enumerate(banks.entries(file.question, path.parent, pictures), 1):
            with located(f"question {number}"):
                entries.append(checked_slot(slot))
        setup = _with_pictures(_setup(file, path), entries, pictures, path.parent)
    return Exam(
        path, setup, tuple(entries), file.seed, file.minutes, _fingerprint(file, entries, setup)
    )


def exam_from_questions(title: str, *questions: Question) -> Exam:
    """An exam made from these questions, with default settings and no file."""
    entries = banks.entries(questions, Path())
    return Exam(Path(title), Setup(title), tuple(map(checked_slot, entries)))


def marking_from(
    written: Mapping[str, Any], base: MarkingSettings = DEFAULT_MARKING
) -> MarkingSettings:
    """The marking settings `base`, overridden by each value in `written` that is not None."""
    table = validated(MarkingTable, written)
    return replace(base, **{key: value for key, value in table if value is not None})


def _setup(file: ExamFile, path: Path) -> Setup:
    with located("[conventions]"):
        conventions = conventions_from(file.conventions)
    with located("[layout]: key `logo`"):
        logo = _logo(path_inside(path.parent, file.layout.logo)) if file.layout.logo else None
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
        Layout(
            file.layout.paper, file.layout.spacing, logo, (), file.layout.scan, file.layout.boxes
        ),
        templates,
    )


def _with_pictures(
    setup: Setup, entries: list[banks.QuestionSlot], pictures: PictureStore, folder: Path
) -> Setup:
    """The setup with the pictures that its own wording and the questions show."""
    with located("key `instructions`"):
        instructions = pictures.with_references(setup.instructions, folder)
    texts = dict(setup.templates.overrides)
    for name in texts:
        if name.endswith(".md.j2"):
            with located(name):
                texts[name] = pictures.with_references(texts[name], folder)
    layout = replace(setup.layout, pictures=pictures.used_by(entries, instructions, texts))
    return replace(setup, instructions=instructions, templates=Templates.of(texts), layout=layout)


def _logo(path: Path) -> bytes:
    data = read_bytes(path)
    if not data.startswith((b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff")):
        raise InputError(f"{path.name} is not a PNG or JPEG picture; export it as one")
    if len(data) > _LARGEST_LOGO:
        raise InputError(f"{path.name} is over 2 MB, and goes into every sheet; scale it down")
    return data


def _fingerprint(file: ExamFile, entries: list[banks.QuestionSlot], setup: Setup) -> str:
    """A digest of everything in an exam file that affects the sheets.

    Defaults are left out, so that a key added in a later release changes no exam's fingerprint.
    """
    file = file.model_copy(update={"instructions": setup.instructions})  # which name their pictures
    printed = file.model_dump(mode="json", exclude_defaults=True, exclude={"question", "marking"})
    questions = [
        [slot.count, [q.model_dump(mode="json", exclude_defaults=True) for q in slot.candidates]]
        for slot in entries
    ]
    # The digest sorts a table's keys, but a table of parts is in the order in which they print.
    orders = [list(q.parts) for e in entries for q in e.candidates if isinstance(q.parts, dict)]
    return digest(
        [printed, questions, orders, setup.templates.overrides, (setup.layout.logo or b"").hex()]
    )


def read_templates(exam_folder: Path, name: str) -> Templates:
    """Read and check the templates in the folder `name`, keeping those that differ from ours."""
    folder = path_inside(exam_folder, name)
    if not folder.is_dir():
        raise InputError(f"there is no folder `{name}`; `kalmark templates {name}` makes one")
    ours = {path.relative_to(BUILT_IN).as_posix() for path in BUILT_IN.rglob("*.j2")}
    known = sorted(ours | {f"families/{family}.md.j2" for family in families.names()})
    found = {}
    for path in sorted(folder.rglob("[!.]*")):
        relative = path.relative_to(folder).as_posix()
        if meant := {f"{relative}.j2", relative.removesuffix(".txt")} & ours - {relative}:
            raise InputError(f"`{relative}` would not be used; rename it `{meant.pop()}`")
        if path.suffix != ".j2":
            continue
        # A new file in shared/ holds macros for the others.
        if relative not in known and not relative.startswith("shared/"):
            raise unknown_name_error("template", relative, known)
        text = read_text(path_inside(folder, relative))
        original = read_text(BUILT_IN / relative) if relative in ours else None
        if text != original and not is_untouched_copy(relative, text):
            with reporting_template_errors(relative):
                _check_template(relative, text, original)
            found[relative] = text
    return Templates.of(found)


def _check_template(name: str, text: str, original: str | None) -> None:
    """Refuse a template with bad syntax, an unknown value, or a wrong or missing block or macro.

    `original` is the built-in template of the same name, if there is one.
    """
    folder, _, file = name.partition("/")
    is_wording = folder in ("families", "shared")
    environment = (
        wording_environment(Templates(), DEFAULT_CONVENTIONS)
        if is_wording
        else Templates().environment()
    )
    tree = environment.parse(text)
    if original is None or not (is_wording or folder == "sentences"):
        return
    ours = environment.parse(original)
    offered = _free_names(ours)
    if folder == "families" and (stem := file.removesuffix(".md.j2")) in families.names():
        family = families.get(stem)
        offered |= {*family.givens, *family.rules, *family.parts, "asked"}
    undefined = _free_names(tree) - offered
    for use in tree.find_all(nodes.Name):
        if use.name in undefined:
            cause = unknown_name_error("value", use.name, sorted(offered))
            raise InputError(f"{name}, line {use.lineno}: {cause}")
    released = released_names(name)
    if folder == "sentences":  # a block that is left out falls back to the built-in one
        if new := sorted(_blocks_and_macros(tree) - _blocks_and_macros(ours) - (released or set())):
            raise InputError(
                f"{name}: {unknown_name_error('block', new[0], sorted(_blocks_and_macros(ours)))}"
            )
        return
    needed = {x for x in _blocks_and_macros(ours) if folder == "shared" or x.startswith("mistake_")}
    if released is not None:  # newer macros are supplied when the template is loaded
        needed &= released
    if lost := sorted(needed - _blocks_and_macros(tree)):
        raise InputError(
            f"{name}: `{lost[0]}` is missing or renamed; copy it from our file, which "
            "`kalmark templates DIR` writes"
        )


def _free_names(tree: nodes.Template) -> set[str]:
    """The names that a template uses but does not define."""
    bound = {name.name for name in tree.find_all(nodes.Name) if name.ctx != "load"}
    return meta.find_undeclared_variables(tree) - bound - _blocks_and_macros(tree)


def _blocks_and_macros(tree: nodes.Template) -> set[str]:
    """The names of a template's top-level blocks and macros."""
    return {x.name for x in tree.body if isinstance(x, nodes.Block | nodes.Macro)}
