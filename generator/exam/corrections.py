"""Correcting a printed exam's keys, solutions or points, and listing what changed.

The changed exam file is dealt again, and each paper is worded from both versions. If a student
would read the same questions, the variants keep their codes and take the new keys.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from fractions import Fraction
from itertools import zip_longest

from generator import families
from generator.errors import InputError, located
from generator.exam.allocation import Sheet, deal
from generator.exam.banks import QuestionSlot
from generator.exam.config import Exam
from generator.exam.lock import Lock, digest
from generator.exam.question_sources import StreamPath
from generator.exam.schema import Question
from generator.exam.variants import Item, Setup, Variant, numbers
from generator.families import composition
from generator.families.framework.problem import in_fractions
from generator.sheets.markup.pictures import names_in
from generator.sheets.wording import Wording
from generator.utils.formatting import decimal, quoted
from generator.utils.parallel import Workers

_PAGE_TEMPLATES = ("latex/", "typst/", "sentences/sheet.")
_CHOOSING_KEYS = {"name", "vary", "require"}


class DifferentPapers(InputError):
    """The exam file would not print the papers that the lock file holds."""


def corrected_variants(
    exam: Exam, printed: Lock, stream: StreamPath, workers: Workers
) -> tuple[Variant, ...]:
    """The printed variants, with the answers, solutions and points that `exam` now gives them.

    Raises DifferentPapers, naming the first difference, if a student would read anything else.
    """
    _require_same_pages(printed.exam, exam.setup)
    sheets = deal(exam, stream, len(printed.variants), workers=workers).sheets
    _require_same_parts(printed.variants[0].questions, sheets[0])
    keep_values = not _same_values(printed, sheets) and _dealt_alike(exam, printed, stream, workers)
    slots = [slot for slot in exam.entries for _ in range(slot.count)]
    variants = []
    for variant, sheet in zip(printed.variants, sheets, strict=True):
        items = []
        for number, (old, new) in enumerate(zip(variant.questions, sheet, strict=True), 1):
            place = f"question {number} of variant {variant.code}"
            with located(f"{exam.path}: {place}"):
                item = _with_printed_numbers(old, new, keep_values)
                if item.varied != new.varied:
                    item = _with_givens_varied_again(item, slots[number - 1], exam.setup)
                items.append(item)
                difference = _first_difference(old, printed.exam, items[-1], exam.setup)
            if difference:
                raise DifferentPapers(f"in {place}, {difference}")
        variants.append(replace(variant, questions=tuple(items)))
    return tuple(variants)


def dealing_digest(exam: Exam) -> str:
    """A digest of the seed and the exam file's keys that choose each variant's varied values."""
    questions = [
        [entry.count, [q.model_dump(mode="json", include=_CHOOSING_KEYS) for q in entry.candidates]]
        for entry in exam.entries
    ]
    return digest([exam.seed, questions])


def wordings_to_compare(
    old: Item, old_setup: Setup, new: Item, new_setup: Setup
) -> tuple[Wording, Wording] | None:
    """The old and new wordings of a question, or None if they are certain to be the same.

    Both print numbers in the old style. Otherwise a decimal in a corrected answer would turn a
    statement's 1/2 into 0.5, and the papers would seem to differ.
    """
    if (
        replace(old, parts=()) == replace(new, parts=())
        and list(old.labels) == list(new.labels)
        and old_setup.conventions == new_setup.conventions
        and old_setup.templates == new_setup.templates
    ):
        return None
    before, after = old.wording(old_setup), new.wording(new_setup)
    return before, replace(after, problem=replace(after.problem, decimals=before.problem.decimals))


def _require_same_pages(old: Setup, new: Setup) -> None:
    for key in ("title", "course", "date", "instructions"):
        if getattr(old, key) != getattr(new, key):
            raise DifferentPapers(f"`{key}` {_contrast(getattr(old, key), getattr(new, key))}")
    # A picture's name is a digest, so a changed one shows in the wording that has it.
    if replace(old.layout, pictures=()) != replace(new.layout, pictures=()):
        raise DifferentPapers("its [layout] has changed")
    for name, _ in sorted(set(old.templates.overrides) ^ set(new.templates.overrides)):
        if name.startswith(_PAGE_TEMPLATES):
            raise DifferentPapers(f"the template `{name}` has changed")


def _require_same_parts(old: Sheet, new: Sheet) -> None:
    if len(old) != len(new):
        raise DifferentPapers(f"it had {len(old)} question(s) and would now have {len(new)}")
    for number, (before, after) in enumerate(zip(old, new, strict=True), 1):
        if len(before.parts) != len(after.parts):
            raise DifferentPapers(
                f"question {number} had {len(before.parts)} part(s) and would now have "
                f"{len(after.parts)}"
            )


def _same_values(printed: Lock, sheets: Sequence[Sheet]) -> bool:
    """Whether these sheets give every free-form question the varied values that were printed."""
    return all(
        numbers(old.varied) == numbers(new.varied)
        for variant, sheet in zip(printed.variants, sheets, strict=True)
        for old, new in zip(variant.questions, sheet, strict=True)
        if old.has_formulas
    )


def _dealt_alike(exam: Exam, printed: Lock, stream: StreamPath, workers: Workers) -> bool:
    """Whether the exam file would still deal the printed values of `vary` with its old answers.

    Dealing skips values for which an answer is undefined, such as a = b in 1/(a - b). So a
    corrected answer can shift the whole deal, though `vary` and the seed have not changed.
    """
    if printed.corrections and printed.corrections[-1].dealing == dealing_digest(exam):
        return True
    entries, start = [], 0
    for entry in exam.entries:
        items = [x for v in printed.variants for x in v.questions[start : start + entry.count]]
        candidates = tuple(_with_printed_answers(q, items) for q in entry.candidates)
        entries.append(replace(entry, candidates=candidates))
        start += entry.count
    try:
        as_before = replace(exam, entries=tuple(entries))
        return _same_values(
            printed, deal(as_before, stream, len(printed.variants), workers=workers).sheets
        )
    except InputError:  # the old answers do not fit the new question, so more has changed
        return False


def _with_printed_answers(question: Question, printed: Sequence[Item]) -> Question:
    """`question`, with the lock file's answer in each part that has an answer of its own."""
    for item in printed:
        # A question's own tables come after any parts that its `family` asks.
        stored = item.givens["parts"][-len(question.part) :] if item.has_formulas else []
        if question.part and item.name == question.name and len(stored) == len(question.part):
            by_name = {x["name"]: x for x in item.givens["parts"]}
            parts = [
                part
                if part.source
                else part.model_copy(update={"answer": by_name.get(part.name, x).get("answer")})
                for part, x in zip(question.part, stored, strict=True)
            ]
            return question.model_copy(update={"part": parts})
    return question


def _with_printed_numbers(old: Item, new: Item, keep_values: bool) -> Item:
    """`new`, with each unchanged number written as it was printed, such as -37/100 or -0.37.

    With `keep_values`, a free-form or composed item takes `old`'s varied values even if they
    differ.
    """
    if old.family != new.family:
        return new
    has_formulas = new.has_formulas
    if (keep_values and has_formulas) or numbers(old.varied) == numbers(new.varied):
        new = replace(new, varied=old.varied)
    if has_formulas or old.givens == new.givens:
        return new
    before, after = (in_fractions(families.get(new.family), x.givens) for x in (old, new))
    kept = {x: old.givens[x] for x in old.givens if x in new.givens and before[x] == after[x]}
    return replace(new, givens=new.givens | kept)


def _with_givens_varied_again(item: Item, slot: QuestionSlot, setup: Setup) -> Item:
    """A composed item with its givens recomputed from the exam file at its own varied values.

    Any other item is returned unchanged.
    """
    if item.family != composition.NAME:
        return item
    question = next(x for x in slot.candidates if x.name == item.name)
    as_written = replace(item, givens=item.givens | (question.givens or {}))
    return replace(item, givens=as_written.wording(setup).problem.givens)


def _first_difference(old: Item, old_setup: Setup, new: Item, new_setup: Setup) -> str | None:
    """The first thing that a student would read differently, in words."""
    wordings = wordings_to_compare(old, old_setup, new, new_setup)
    if not wordings:
        return None
    texts = map(_sheet_texts, (old, new), wordings)
    for (what, before), (_, after) in zip(*texts, strict=True):
        if before.split() != after.split():
            return f"{what} {_contrast(before, after)}"
    return None


def _sheet_texts(item: Item, wording: Wording) -> Iterator[tuple[str, str]]:
    """A description and the text of each piece that a sheet prints of a question, except points."""
    yield "the title", wording.title()
    yield "the statement", wording.statement()
    for part in item.parts:
        yield f"part {part.label}", wording.ask(part.name)
        yield f"the list of options of {part.label}", " | ".join(wording.options(part.name))
        manual = wording.problem.part(part.name).manual
        yield f"the box of {part.label}", f"{manual.grid}, {manual.height:g} mm" if manual else ""
    yield "the note on conventions", " ".join(wording.conventions())


def _contrast(before: str, after: str) -> str:
    """A phrase that quotes both texts from near their first difference, or says a picture
    differs.
    """
    if names_in(before) != names_in(after):
        return "would show another picture"
    texts = [" ".join(text.split()) for text in (before, after)]
    first = next((n for n, (a, b) in enumerate(zip_longest(*texts)) if a != b), 0)
    start = max(0, first - 30)
    was, now = (quoted("…" * bool(start) + x[start:], 70) if x else "empty" for x in texts)
    return f"was {was} and would now be {now}"


class Aspect(StrEnum):
    """What can be corrected in a part."""

    KEY = "key"
    POINTS = "points"
    SOLUTION = "solution"


@dataclass(frozen=True)
class PartChange:
    """One aspect of one part that changed, in one or more variants."""

    label: str
    aspect: Aspect
    count: int  # how many variants it changed in
    example: str  # the change in the first of them


def part_changes(before: Lock, after: Lock) -> list[PartChange]:
    """The changes to the variants that both locks have, in the order of the parts."""
    found = defaultdict(list)
    for was, now in zip(before.variants, after.variants, strict=False):
        for old, new in zip(was.questions, now.questions, strict=True):
            for label, aspect, change in _item_changes(old, before.exam, new, after.exam):
                example = f"{change} in {now.code}" if aspect is Aspect.KEY else change
                found[label, aspect].append(example)
    return [
        PartChange(label, aspect, len(examples), examples[0])
        for label in after.labels
        for aspect in Aspect
        if (examples := found.get((label, aspect)))
    ]


def describe(before: Lock, after: Lock, changes: list[PartChange]) -> Iterator[str]:
    """A line for each of `changes`, and for a changed total or marking setting."""
    for x in changes:
        where = f"in {x.count} of {len(before.variants)} variant(s)"
        yield f"{x.label}: the {x.aspect} changed {where}" + (x.example and f", {x.example}")
    old, new = (sum(part.points for part in x.variants[0].parts) for x in (before, after))
    if old != new:
        yield f"the total changed from {decimal(old)} to {decimal(new)} points"
    for setting in fields(after.exam.marking):
        was, now = (getattr(x.exam.marking, setting.name) for x in (before, after))
        if was != now:
            change = f"from {_setting_text(was)} to {_setting_text(now)}"
            yield f"[marking]: `{setting.name}` changed {change}"


def _item_changes(
    old: Item, old_setup: Setup, new: Item, new_setup: Setup
) -> Iterator[tuple[str, Aspect, str]]:
    """The label, aspect and description of each change to one question of one variant."""
    pairs = list(zip(old.parts, new.parts, strict=True))
    for was, now in pairs:
        if was.points != now.points:
            yield now.label, Aspect.POINTS, f"from {decimal(was.points)} to {decimal(now.points)}"
    wordings = wordings_to_compare(old, old_setup, new, new_setup)
    if not wordings:
        return
    before, after = wordings
    for was, now in pairs:
        # Compare values: a key's text depends on the release and on how the givens were typed.
        if was.key != now.key and before.problem.key(was.name) != after.problem.key(now.name):
            yield now.label, Aspect.KEY, f"from {quoted(was.key)} to {quoted(now.key)}"
        if _solution_and_rubric(before, was.name) != _solution_and_rubric(after, now.name):
            yield now.label, Aspect.SOLUTION, ""


def _solution_and_rubric(wording: Wording, part: str) -> tuple[object, ...]:
    manual = wording.problem.part(part).manual
    return wording.solution(part), manual and manual.rubric


def _setting_text(value: object) -> str:
    return decimal(value, 8) if isinstance(value, Fraction) else str(value).lower()
