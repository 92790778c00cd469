"""The problems at an address, which are the same each time."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from generator.exam.allocation import deal
from generator.exam.config import Exam, of_questions
from generator.exam.schema import Question
from generator.exam.variants import Variant
from grader.practice.course import Course, topics, under
from grader.practice.exercise import Exercise

NUMBERS = range(1, 1_000_000)
REMEMBERED = 256  # sheets


@dataclass(frozen=True)
class Address:
    kind: Literal["practice", "set", "mock"]
    name: str  # of a family, or of a bank
    number: int
    level: str = ""  # of a family


class Library:
    """Not for several threads: its problems are solved lazily, in place."""

    def __init__(self, course: Course) -> None:
        self.course = course
        self.topics = topics()
        self._levels = {name: x for topic in self.topics.values() for name, x in topic.items()}
        self.sheet = lru_cache(REMEMBERED)(self._sheet)

    def has(self, address: Address) -> bool:
        if address.number not in NUMBERS:
            return False
        if address.kind == "practice":
            return address.level in self._levels.get(address.name, ())
        exam = self.course.sets.get(address.name)
        return exam is not None and (address.kind == "set" or exam.minutes is not None)

    def pdf(self, address: Address, title: str) -> bytes:
        """The sheet, and then its solutions from a fresh page."""
        from generator.sheets.typeset import join, typeset  # slow to load, and seldom needed

        setup, sheet = under(self._exam(address).setup, title), self.sheet(address)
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
        exam = of_questions(address.name, Question(family=address.name, level=address.level))
        return replace(exam, setup=self.course.setup)
