"""One question of a practice sheet. What is costly is worked out once, and only when asked for."""

from functools import cached_property

from generator.exam.variants import Item, Setup
from generator.sheets.markup import steps
from generator.sheets.paper import Markdown, QuestionText
from generator.sheets.wording import Wording
from grader.marking import Marker


class Exercise:
    def __init__(self, number: int, item: Item, setup: Setup) -> None:
        self.number, self.item, self.setup = number, item, setup
        self._steps: dict[str, tuple[Markdown, ...]] = {}

    @cached_property
    def wording(self) -> Wording:
        return self.item.wording(self.setup)

    @cached_property
    def text(self) -> QuestionText:
        return self.wording.question(self.number, [part.points for part in self.item.parts])

    @cached_property
    def marker(self) -> Marker:
        return Marker(self.wording, self.setup.marking, self.item.labels)

    @cached_property
    def hints(self) -> dict[str, Markdown]:
        return {name: self.wording.hint(name) for name in self.wording.parts}

    def steps(self, part: str) -> tuple[Markdown, ...]:
        if part not in self._steps:
            self._steps[part] = tuple(steps(self.wording.solution(part)))
        return self._steps[part]
