"""What there is to practise, and the problems at each address of the site."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Literal

from generator import families
from generator.errors import InputError
from generator.exam import banks
from generator.exam.allocation import deal
from generator.exam.config import Exam, exam_from_questions, load
from generator.exam.pictures import PictureStore
from generator.exam.schema import Question
from generator.exam.variants import Item, Setup, Variant
from generator.sheets.markup import steps
from generator.sheets.paper import Markdown, QuestionText
from generator.sheets.rubric import rubric_text
from generator.sheets.wording import Wording
from grader.marking import Marker

OWN_BANK = "course"  # the name shown for the instructor's bank, in place of its file's name

_WRITTEN_BY_HAND = {"givens", "part", "options", "text", "before", "after", "ask", "solution"}


@dataclass(frozen=True)
class Course:
    """The practice sets and the settings that a site offers.

    It holds no seed, so nothing built on it can reproduce a real exam's variants.
    """

    setup: Setup
    sets: Mapping[str, Exam]
    warnings: tuple[str, ...] = ()

    @property
    def pictures(self) -> dict[str, bytes]:
        """The pictures of all its sets, by stored name."""
        return dict(x for exam in self.sets.values() for x in exam.setup.layout.pictures)


def load_course(bank: str | Path | None = None) -> Course:
    """Load the built-in practice sets, and the instructor's `bank` if there is one.

    The conventions, marking, layout and templates of `bank` then apply to all practice.
    """
    sets = {name: load(path) for name, path in banks.built_in().items()}
    setup, warnings = Setup(""), []
    if bank is not None:
        own = load(bank)
        if own.seed not in {None, *(exam.seed for exam in sets.values())}:
            own, warning = _without_secrets(own)
            warnings.append(warning)
        setup = replace(own.setup, title="", date="", instructions="")
        ours = {name: _in_setup(x, setup) for name, x in sets.items()}
        sets = {OWN_BANK: own, **ours}
    seedless = {name: replace(exam, seed=None, fingerprint="") for name, exam in sets.items()}
    return Course(setup, seedless, tuple(warnings))


def _with_title(setup: Setup, title: str) -> Setup:
    """The setup with another title."""
    return replace(setup, title=title)


def _in_setup(exam: Exam, setup: Setup) -> Exam:
    """A built-in set with the instructor's settings, keeping its own title and pictures."""
    layout = replace(setup.layout, pictures=(*setup.layout.pictures, *exam.setup.layout.pictures))
    return replace(exam, setup=replace(setup, title=exam.setup.title, layout=layout))


def topics() -> dict[str, dict[str, tuple[str, ...]]]:
    """The levels of each family that can be drawn, by topic."""
    found: dict[str, dict[str, tuple[str, ...]]] = {}
    for family in map(families.get, families.names()):
        if family.levels:
            found.setdefault(family.topic, {})[family.name] = tuple(family.levels)
    return found


def _without_secrets(exam: Exam) -> tuple[Exam, str]:
    """A real exam without its instructions and the questions written in its file, and a warning.

    Drawn questions stay, since practice draws other numbers. Raises InputError if none is left.
    """
    kept = tuple(entry for entry in exam.entries if all(map(_is_drawn, entry.candidates)))
    cause = f"{exam.path} has a secret `seed`, so it is taken for a REAL EXAM"
    cure = "if it is meant for practice, delete its `seed` line"
    if not kept:
        raise InputError(f"{cause}, and serving it would give its questions away; {cure}")
    withheld = len(exam.entries) - len(kept)
    pictures = PictureStore(dict(exam.setup.layout.pictures)).used_by(kept, exam.setup.templates)
    setup = replace(
        exam.setup, instructions="", layout=replace(exam.setup.layout, pictures=pictures)
    )
    return replace(exam, entries=kept, setup=setup), (
        f"{cause}. Students will see its title, families, levels and points, with other numbers. "
        f"Questions with givens or words of its own are withheld ({withheld} of "
        f"{len(exam.entries)}); {cure}"
    )


def _is_drawn(question: Question) -> bool:
    return not any(getattr(question, key) for key in _WRITTEN_BY_HAND)


class Exercise:
    """One drawn question of a practice sheet, worded and solved when first needed."""

    def __init__(self, number: int, item: Item, setup: Setup) -> None:
        self.number, self.item, self.setup = number, item, setup
        self._steps: dict[str, tuple[Markdown, ...]] = {}

    @cached_property
    def wording(self) -> Wording:
        """The solved problem with its templates."""
        return self.item.wording(self.setup)

    @cached_property
    def text(self) -> QuestionText:
        """The question as the student reads it."""
        return self.wording.question(self.number, [part.points for part in self.item.parts])

    @cached_property
    def marker(self) -> Marker:
        """The marker of answers to this question."""
        return Marker(self.wording, self.setup.marking, self.item.labels)

    @cached_property
    def hints(self) -> dict[str, Markdown]:
        """The hint for each part, by name; empty where there is none."""
        return {name: self.wording.hint(name) for name in self.wording.parts}

    def steps(self, part: str) -> tuple[Markdown, ...]:
        """The steps of a part's worked solution. Any rubric is the last."""
        if part not in self._steps:
            text = self.text.parts[self.wording.parts.index(part)]
            rubric = rubric_text(text.manual, text.points, self.setup.templates)
            self._steps[part] = tuple(filter(None, (*steps(self.wording.solution(part)), rubric)))
        return self._steps[part]


NUMBERS = range(1, 1_000_000)
REMEMBERED = 256  # sheets kept in the cache


@dataclass(frozen=True)
class Address:
    """Identifies one practice problem, practice set or mock exam. `number` seeds its draw."""

    kind: Literal["practice", "set", "mock"]
    name: str  # of a family, or of a bank
    number: int
    level: str = ""  # of a family


class Library:
    """Draws the sheet at each address of a course, and caches the most recent ones.

    It is not thread-safe, because its problems are solved lazily, in place.
    """

    def __init__(self, course: Course) -> None:
        self.course = course
        self.topics = topics()
        self._levels = {name: x for topic in self.topics.values() for name, x in topic.items()}
        self.sheet = lru_cache(REMEMBERED)(self._sheet)

    def has(self, address: Address) -> bool:
        """Whether the course has a sheet at this address."""
        if address.number not in NUMBERS:
            return False
        if address.kind == "practice":
            return address.level in self._levels.get(address.name, ())
        exam = self.course.sets.get(address.name)
        return exam is not None and (address.kind == "set" or exam.minutes is not None)

    def pdf(self, address: Address, title: str) -> bytes:
        """A PDF of the sheet, followed by its solutions on a new page."""
        from generator.sheets.typeset import join, typeset  # slow to load, and seldom needed

        setup, sheet = _with_title(self._exam(address).setup, title), self.sheet(address)
        variant = Variant("", tuple(exercise.item for exercise in sheet))
        wordings = [exercise.wording for exercise in sheet]
        papers = [variant.paper(setup, wordings, solutions=shown) for shown in (False, True)]
        return join(typeset(papers, "typst", setup.layout, setup.templates).pdfs)

    def _sheet(self, address: Address) -> tuple[Exercise, ...]:
        exam = self._exam(address)
        stream = ("practice", address.kind, address.name, address.level, address.number)
        items = deal(exam, stream, 1).sheets[0]
        return tuple(Exercise(number, item, exam.setup) for number, item in enumerate(items, 1))

    def _exam(self, address: Address) -> Exam:
        if address.kind != "practice":
            return self.course.sets[address.name]
        exam = exam_from_questions(address.name, Question(family=address.name, level=address.level))
        return replace(exam, setup=self.course.setup)
