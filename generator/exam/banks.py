"""Question banks, built-in or the instructor's, and resolving `use` and `pool` against them."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from generator import families
from generator.errors import InputError, located, unknown_name_error
from generator.exam.pictures import PictureStore
from generator.exam.schema import Question, parse
from generator.utils.atomic_files import path_inside

BUILT_IN = Path(str(files("generator.question_banks")))

_MOST_NESTING = 8


@dataclass(frozen=True)
class QuestionSlot:
    """A place on the sheet: `count` questions, out of one or several candidates."""

    candidates: tuple[Question, ...]
    count: int = 1


def built_in() -> dict[str, Path]:
    """The path of each built-in bank, by name."""
    return {path.stem: path for path in sorted(BUILT_IN.glob("*.toml"))}


def find(name: str | Path) -> Path:
    """The exam file that `name` stands for: a file, a folder's exam.toml, or a built-in bank."""
    path = Path(name)
    if path.is_file() or path.suffix or len(path.parts) > 1:
        return path
    if path.is_dir() and str(name) not in built_in():
        return path / "exam.toml"
    return _built_in_path(str(name))


def entries(
    questions: Sequence[Question],
    folder: Path,
    pictures: PictureStore | None = None,
    depth: int = 0,
) -> list[QuestionSlot]:
    """A slot for each question of a file in `folder`, with every `use` and `pool` resolved.

    The pictures that the questions show are added to `pictures`.
    """
    pictures = pictures or PictureStore()
    names = [question.name for question in questions if question.name]
    if repeated := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"two questions are named `{repeated}`; rename one")
    found = []
    for number, question in enumerate(questions, 1):
        with located(f"question {number}"):
            found.append(_slot(pictures.with_references(question, folder), folder, pictures, depth))
    return found


def _slot(question: Question, folder: Path, pictures: PictureStore, depth: int) -> QuestionSlot:
    if question.use and question.pool:
        raise InputError("give `use` for one question or `pool` for a draw, not both")
    if not question.use and not question.pool:
        return QuestionSlot((question,), question.count)
    if depth == _MOST_NESTING:
        raise InputError("these banks refer to each other in a circle")
    if question.use and ":" not in question.use:
        raise InputError(f'key `use`: name a bank and a question, as in "{question.use}:NAME"')
    found = {
        (reference.partition(":")[0], i, k): candidate
        for reference in question.pool or [question.use or ""]
        for i, slot in _referenced_slots(reference, folder, pictures, depth).items()
        for k, candidate in enumerate(slot.candidates)
    }
    candidates = tagged(list(found.values()), question.tags if question.pool else [])
    if question.pool and question.count > len(candidates):
        raise InputError(f"`count` is {question.count}, but the pool holds {len(candidates)}")
    overrides = {
        key: getattr(question, key) for key in question.model_fields_set - {"use", "pool", "count"}
    }
    return QuestionSlot(tuple(c.model_copy(update=overrides) for c in candidates), question.count)


def _referenced_slots(
    reference: str, folder: Path, pictures: PictureStore, depth: int
) -> dict[int, QuestionSlot]:
    """The slots that a reference names, by index: all for `BANK`, and one for `BANK:NAME`."""
    bank, _, name = reference.partition(":")
    path = path_inside(folder, bank) if bank.lower().endswith(".toml") else _built_in_path(bank)
    questions = parse(path).question
    with located(path.name):
        named = {question.name: i for i, question in enumerate(questions) if question.name}
        if name and name not in named:
            raise unknown_name_error("question", name, named)
        found = entries(questions, path.parent, pictures, depth + 1)
    return {i: slot for i, slot in enumerate(found) if not name or i == named[name]}


def tagged(questions: list[Question], tags: Sequence[str]) -> list[Question]:
    """The questions that have all of `tags`. A tag that no question has is an error."""
    known = sorted({tag for question in questions for tag in tags_of(question)})
    for tag in tags:
        if tag not in known:
            raise unknown_name_error("tag", tag, known)
    return [question for question in questions if set(tags) <= tags_of(question)]


def tags_of(question: Question) -> set[str]:
    """A question's tags, which include its family and its level."""
    return {*question.tags, *filter(None, (question.family, question.level))}


def _built_in_path(name: str) -> Path:
    if name in families.names() and name not in built_in():
        raise InputError(
            f'`{name}` is a family, not a bank; ask it in an exam file, with family = "{name}"'
        )
    if name not in built_in():
        raise InputError(
            f"{unknown_name_error('built-in bank', name, built_in())} (a file's name ends in .toml)"
        )
    return built_in()[name]
