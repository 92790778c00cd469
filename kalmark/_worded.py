"""A problem with its wording: as Markdown, in a notebook, and in a PyLaTeX document."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from string import ascii_lowercase
from typing import Any, Self

from generator.errors import Failure, InputError
from generator.families.framework import Problem
from generator.sheets.paper import Markdown
from generator.sheets.portable.markdown import literal, to_markdown
from generator.sheets.wording import Wording


class TextsByPart(dict[str, str]):
    """A text for each part of a problem, less those that are withheld, each for a reason."""

    def __init__(self, texts: Mapping[str, str], withheld: Mapping[str, str]) -> None:
        super().__init__({name: text for name, text in texts.items() if name not in withheld})
        self._withheld = withheld

    def __missing__(self, name: str) -> str:
        raise Failure(self._withheld[name]) if name in self._withheld else KeyError(name)


@dataclass(frozen=True)
class Display:
    """Markdown that shows itself in a notebook, and prints as its source."""

    markdown: str
    title: str

    def __str__(self) -> str:
        return self.markdown

    def __repr__(self) -> str:
        return f"<{self.title}>"

    def _repr_markdown_(self) -> str:
        return self.markdown


@dataclass(frozen=True)
class WordedProblem(Problem):
    """The problem that `draw` and `solve` return. docs/python.md lists what is public."""

    # The parts whose keys failed their check, each with the reason.
    withheld: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def of(cls, problem: Problem, withheld: Mapping[str, str] | None = None) -> Self:
        """The solved problem with its wording, and without the keys of the `withheld` parts."""
        shared = {x.name: getattr(problem, x.name) for x in fields(Problem)}
        worded = cls(**shared, withheld=withheld or {})
        # `answers` is a cached property of a frozen class.
        vars(worded)["answers"] = TextsByPart(problem.answers, worded.withheld)
        return worded

    @cached_property
    def statement(self) -> str:
        """The text before the parts, with the conventions that they rest on, as Markdown."""
        return to_markdown(statement_of(self.wording()))

    @cached_property
    def prompts(self) -> dict[str, str]:
        """What each part asks, with a choice's lettered options, as Markdown."""
        return self._by_part(prompt_of)

    @cached_property
    def solutions(self) -> dict[str, str]:
        """Each part's worked solution, which ends with its key, as Markdown."""
        return self._by_part(solution_of)

    def show(self, solution: bool = False, *, parts: Sequence[str] | None = None) -> Display:
        """The problem for a notebook to show: all parts or the named ones, worked if asked."""
        wording = self.wording(parts)
        blocks = [f"### {literal(wording.title())}", to_markdown(statement_of(wording))]
        for letter, name in lettered(wording.parts):
            blocks.append(f"**({letter})** {to_markdown(prompt_of(wording, name))}")
            if solution:
                blocks.append(to_markdown(solution_of(wording, name)))
        return Display("\n\n".join(filter(None, blocks)), wording.title())

    def wording(self, parts: Sequence[str] | None = None) -> Wording:
        """The wording of the named parts, in their order; by default, of all that have keys."""
        if parts is None:
            return Wording(self)
        if isinstance(parts, str) or not parts:
            raise InputError(f"`parts` must be a list such as {list(self.answers)[:2]}")
        for name in parts:
            if self.part(name).name in self.withheld:
                raise Failure(self.withheld[name])
        return Wording(self, tuple(dict.fromkeys(parts)))

    def _by_part(self, text_of: Callable[[Wording, str], Markdown]) -> dict[str, str]:
        wording = self.wording()
        texts = {name: to_markdown(text_of(wording, name)) for name in wording.parts}
        return TextsByPart(texts, self.withheld)

    def _repr_markdown_(self) -> str:
        return self.show().markdown

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        """The text that IPython saves beside the Markdown. `repr` has a choice's key in it."""
        printer.text(f"<Problem {self.family}: {', '.join(self.answers)}>")


def lettered(items: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each item after its letter, from a."""
    return zip(ascii_lowercase[: len(items)], items, strict=True)


def statement_of(wording: Wording) -> Markdown:
    """A problem's statement, followed by its conventions."""
    conventions = " ".join(wording.conventions())
    note = f"*{_word(wording, 'conventions')}* {conventions}" if conventions else ""
    return f"{wording.statement()}\n\n{note}".strip()


def prompt_of(wording: Wording, part: str) -> Markdown:
    """A part's prompt, followed by a paragraph for each of its options."""
    options = (f"({letter}) {text}" for letter, text in lettered(wording.options(part)))
    return "\n\n".join((wording.ask(part), *options))


def solution_of(wording: Wording, part: str) -> Markdown:
    """A part's worked solution, followed by its key."""
    key = wording.answer(part)
    letter = "".join(f"({x}) " for x, text in lettered(wording.options(part)) if text == key)
    return f"{wording.solution(part)}\n\n**{_word(wording, 'answer')}:** {letter}{key}".strip()


def _word(wording: Wording, code: str) -> str:
    return wording.templates.sentence("sheet", code)
