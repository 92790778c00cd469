"""Puts a problem into words, using its family's template.

The template is a set of macros, which see the givens, steps and parts by name:

    title(), statement()      `asked` lists the parts that this question asks
    context(), symbol(given)  optional; for composed questions: see `composed_wording`
    notes()                   optional; a line for each definition that the answers depend on
    ask_PART(), hint_PART(), solution_PART()
    option_PART(id)           optional; the default is shared/answers.md.j2
    mistake_PART_CODE() or mistake_CODE()     one sentence of plain text, for feedback
    feedback_PART(id)         optional; plain text on a wrong option that was chosen
    score_PART(details), figure_PART(details)     for a part that scores its answers
"""

from collections import ChainMap
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from jinja2 import Environment, Template

from generator import families
from generator.errors import InputError, tolerating
from generator.families.composition import ComposedProblem
from generator.families.framework import Problem, Score
from generator.notation.decimal_printer import Decimals
from generator.notation.printer import entries, is_awkward
from generator.notation.values import Kind, Multiset, Points, Range, Region, Value, Vocabulary
from generator.sheets import number_style
from generator.sheets.composed_wording import ComposedWording
from generator.sheets.environment import environment, shared_macros
from generator.sheets.paper import Markdown, PartText, QuestionText
from generator.sheets.rubric import with_rubric
from generator.utils.formatting import decimal
from generator.utils.templating import (
    DEFAULT_TEMPLATES,
    Templates,
    block_name,
    reporting_template_errors,
)

_BOX_LINES = {Kind.MATRIX: 3, Kind.EXPRESSION: 2}

_Prompt = tuple[str, Kind, Markdown, tuple[Markdown, ...]]  # a part's name, kind, words and options


@dataclass(frozen=True)
class Rewording:
    """An instructor's changes to a family's wording.

    All but the title are templates, which see the same names as the family's template.
    """

    title: str | None = None
    text: str | None = None  # replaces the statement
    before: str | None = None
    after: str | None = None
    ask: Mapping[str, str] = field(default_factory=dict)
    solution: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Wording:
    """The texts of one problem: title, statement, prompts, hints, solutions and feedback."""

    problem: Problem
    asked: Sequence[str] | None = None  # by default, every part on offer
    templates: Templates = DEFAULT_TEMPLATES
    own: Rewording = field(default_factory=Rewording)
    varied: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def parts(self) -> tuple[str, ...]:
        """The names of the parts that are asked, in order."""
        return tuple(self.problem.answers if self.asked is None else self.asked)

    def title(self) -> str:
        """The question's title: the instructor's if given, else the family's."""
        if self.own.title or not self._composed:
            return self.own.title or self._call_macro("title")
        return self._composed.title()

    def statement(self) -> Markdown:
        """The text that comes before the parts, with the instructor's `before` and `after`."""
        if self.own.text:
            middle = self._render(self.own.text)
        else:
            middle = self._composed.statement() if self._composed else self._call_macro("statement")
        pieces = (self._render(self.own.before), middle, self._render(self.own.after))
        return "\n\n".join(filter(None, pieces))

    def conventions(self) -> tuple[Markdown, ...]:
        """A sentence for each definition or convention that the asked parts depend on."""
        used = dict.fromkeys(c for name in self.parts for c in self.problem.conventions_of(name))
        notes = self._composed.notes() if self._composed else self.optional("notes").splitlines()
        stated = [self._call_shared("conventions", convention) for convention in used]
        return tuple(line.strip() for line in (*notes, *stated) if line.strip())

    def ask(self, part: str) -> Markdown:
        """The prompt of a part, followed by any unit and tolerance of its own."""
        return _continued(self.prompt(part), self._settings(part))

    def prompt(self, part: str) -> Markdown:
        """What a part asks: in the instructor's words if given, else in the family's."""
        own = self._render(self.own.ask.get(part))
        if self._composed:
            return self._composed.prompt(part, own)
        return own or self._call_macro(f"ask_{part}")

    def _settings(self, name: str) -> Markdown:
        """The sentences that state a part's own unit and tolerance, and whether its angle wraps."""
        part, sentences = self.problem.definition.parts[name], []
        if part.states_unit:
            sentences.append(self._call_shared("parts", "unit", part.unit))
        if own := part.tolerance:
            amount, unit = decimal(own.amount, 12), own.unit or part.unit
            sentences.append(self._call_shared("parts", "tolerance", amount, unit, own.is_relative))
        if part.wraps:
            sentences.append(self._call_shared("parts", "wraps"))
        return " ".join(sentences)

    def hint(self, part: str) -> Markdown:
        """The hint for a part, or "" if it has none."""
        if home := self._home(part):
            return home[0].hint(home[1])
        style = number_style.for_working(self.problem.decimals)
        return (
            self._call_macro(f"hint_{part}", style=style) if self._has_macro(f"hint_{part}") else ""
        )

    def solution(self, part: str) -> Markdown:
        """The worked solution of a part, or "" if it has none."""
        has_solution = self._has_macro(f"solution_{part}")
        style = number_style.for_working(self.problem.decimals)
        own = self._render(self.own.solution.get(part), style)
        if self._composed and not own:
            return self._composed.solution(part)
        return own or (self._call_macro(f"solution_{part}", style=style) if has_solution else "")

    def options(self, part: str) -> tuple[Markdown, ...]:
        """The texts of a multiple-choice part's options, in their printed order."""
        return tuple(self._option(part, option.id) for option in self.problem.options(part))

    def answer(self, part: str) -> Markdown:
        """The key of a part as printed. An awkward exact value is followed by its decimals."""
        key = self.problem.key(part)
        if isinstance(key, str):
            return self._option(part, key)
        style = self.problem.key_style(part, number_style.WORKING_DIGITS)
        text = self._value(key, style)
        if style is None and is_awkward(key):
            rough = self._value(key, number_style.for_working(Decimals()))
            text = self._call_shared("answers", "with_value", text, rough)
        definition = self.problem.definition.parts[part]
        if definition.numerical and definition.unit and any(x.is_finite for x in entries(key)):
            return self._call_shared("answers", "with_unit", text, definition.unit)
        return text

    def value(self, value: Value) -> Markdown:
        """A value as Markdown, not rounded, with words where a symbol would be obscure."""
        return self._value(value, self.problem.decimals and Decimals())

    def _value(self, value: Value, style: Decimals | None) -> Markdown:
        empty = isinstance(value, Multiset | Points | Region) and not value
        if empty or (isinstance(value, Range) and not value.where):
            return self._call_shared("answers", "nothing")
        with number_style.using(style):
            return self._call_shared("answers", "value", value)

    def mistake(self, part: str, code: str) -> str:
        """The plain-text feedback on the mistake with this code."""
        home = self._home(part)
        if home and code in (x.code for x in home[0].problem.definition.mistakes_of(home[1])):
            return home[0].mistake(home[1], code)
        for macro in (f"mistake_{part}_{block_name(code)}", f"mistake_{block_name(code)}"):
            if self._has_macro(macro):
                return " ".join(self._call_macro(macro).split())
        if (origin := self.problem.definition.parts[part].origin) and not self._composed:
            # These sentences name no values, so the lending family's template needs none.
            lender = replace(self.problem, definition=families.get(origin.family))
            return Wording(lender, (), self.templates).mistake(origin.part, code)
        return " ".join(self._call_shared("mistakes", block_name(code)).split())

    def wrong_option(self, part: str, option: str) -> str:
        """The plain-text feedback on choosing this wrong option, or "" if there is none."""
        if home := self._home(part):
            return home[0].wrong_option(home[1], option)
        macro = f"feedback_{part}"
        return " ".join(self._call_macro(macro, option).split()) if self._has_macro(macro) else ""

    def score(self, part: str, score: Score) -> str:
        """The plain-text feedback on an answer with this score, or "" if there is none."""
        if home := self._home(part):
            return home[0].score(home[1], score)
        return " ".join(self.optional(f"score_{part}", score.details).split())

    def figure(self, part: str, score: Score | None) -> Markdown:
        """A figure of what the answer with this score does, or "" if none can be drawn."""
        if home := self._home(part):
            return home[0].figure(home[1], score)
        with tolerating("an answer could not be plotted"):
            return self.optional(f"figure_{part}", score.details) if score else ""
        return ""

    def vocabulary(self, part: str) -> Vocabulary:
        """The vocabulary for reading an answer to a part, with each option's printed text added."""
        bare = self.problem.vocabulary(part)
        if not bare.options:
            return bare
        printed = zip(bare.options, self.options(part), strict=True)
        return replace(
            bare, options=tuple(replace(o, also=(*o.also, words)) for o, words in printed)
        )

    def question(
        self, number: int, points: Sequence[Fraction] | None = None, *, solutions: bool = False
    ) -> QuestionText:
        """The whole question, ready to typeset. `points` replaces the parts' default points."""
        worth = points or [self.problem.part(name).points for name in self.parts]
        title, statement, conventions, prompts = self._common_text
        texts = tuple(
            PartText(
                part_label(number, i),
                worth[i],
                kind,
                ask,
                options,
                _BOX_LINES.get(kind, 1),
                self._solution_with_rubric(name, worth[i]) if solutions else "",
                self.answer(name) if solutions and kind is not Kind.MANUAL else "",
                manual=self.problem.part(name).manual,
            )
            for i, (name, kind, ask, options) in enumerate(prompts)
        )
        return QuestionText(number, title, statement, texts, conventions)

    def _solution_with_rubric(self, name: str, points: Fraction) -> Markdown:
        manual = self.problem.part(name).manual
        return with_rubric(self.solution(name), manual, points, self.templates)

    def optional(self, macro: str, *arguments: object, style: Decimals | None = None) -> str:
        """The output of one of the family's macros, or "" if its template has no such macro."""
        return self._call_macro(macro, *arguments, style=style) if self._has_macro(macro) else ""

    def for_problem(self, problem: Problem, asked: Sequence[str]) -> "Wording":
        """The wording of another problem, from the same templates."""
        return Wording(problem, asked, self.templates)

    @cached_property
    def _composed(self) -> ComposedWording | None:
        problem = self.problem
        return ComposedWording(self, problem) if isinstance(problem, ComposedProblem) else None

    def _home(self, part: str) -> "tuple[Wording, str] | None":
        """For a family's part in a composed question, that family's `Wording` and its name there.

        None for any other part.
        """
        return self._composed.home(part) if self._composed else None

    @cached_property
    def _common_text(self) -> tuple[str, Markdown, tuple[Markdown, ...], list[_Prompt]]:
        """The title, statement, conventions and prompts, rendered once for sheet and solutions."""
        prompts = [(x, self.problem.part(x).kind, self.ask(x), self.options(x)) for x in self.parts]
        return self.title(), self.statement(), self.conventions(), prompts

    @cached_property
    def _statement_style(self) -> Decimals | None:
        return number_style.for_statement(self.problem.decimals)

    @cached_property
    def _environment(self) -> Environment:
        problem = self.problem
        return environment(self.templates, problem.conventions, problem.time, problem.time_index)

    @cached_property
    def _scope(self) -> Any:
        """The names that a template sees: `asked`, the problem's values, then the globals."""
        maps: list[Any] = [self.problem.values, self.varied, self._environment.globals]
        return ChainMap({"asked": self.parts}, *(_LazyLookup(m) for m in maps))

    @cached_property
    def _macros(self) -> Any:
        """The family's template as a module, whose attributes are its macros."""
        family = self.problem.definition
        name = f"families/{family.name}.md.j2"
        with self._reporting():
            if family.wording is None or name in dict(self.templates.overrides):
                template = self._environment.get_template(name)
            else:
                template = _compiled(self._environment, family.wording)
            return template.make_module(self._scope, shared=True)

    def _has_macro(self, macro: str) -> bool:
        return hasattr(self._macros, macro)

    def _call_macro(self, macro: str, *arguments: object, style: Decimals | None = None) -> str:
        """The output of one of the family's macros, in the statement's number style by default."""
        if not self._has_macro(macro):
            raise InputError(f"the wording of `{self.problem.family}` has no macro `{macro}`")
        with self._reporting(), number_style.using(style or self._statement_style):
            return str(getattr(self._macros, macro)(*arguments)).strip()

    def _call_shared(self, file: str, macro: str, *arguments: object) -> str:
        """The output of a macro in templates/shared."""
        with self._reporting():
            module = shared_macros(self._environment, file)
            return str(getattr(module, macro)(*arguments)).strip()

    def _option(self, part: str, option: str) -> Markdown:
        if home := self._home(part):
            return home[0]._option(home[1], option)
        if self._has_macro(f"option_{part}"):
            return self._call_macro(f"option_{part}", option)
        return self._call_shared("answers", "option", option)

    def _render(self, source: str | None, style: Decimals | None = None) -> str:
        """The output of a template that the instructor wrote, or "" if there is none."""
        if not source:
            return ""
        with self._reporting(), number_style.using(style or self._statement_style):
            template = _compiled(self._environment, source)
            return str(template.make_module(self._scope, shared=True)).strip()

    def _reporting(self) -> AbstractContextManager[None]:
        return reporting_template_errors(f"in the wording of `{self.problem.family}`")


class _LazyLookup(dict[str, Any]):
    """A view of a lazy mapping that raises KeyError for a missing name, as ChainMap expects."""

    def __init__(self, mapping: Mapping[str, Any]) -> None:
        self._mapping = mapping

    def __contains__(self, name: object) -> bool:
        return name in self._mapping

    def __missing__(self, name: str) -> Any:
        if name not in self._mapping:
            raise KeyError(name)
        return self._mapping[name]


def _continued(text: Markdown, sentences: Markdown) -> Markdown:
    """`text` followed by `sentences`: in the same paragraph, unless `text` has several lines."""
    gap = "\n\n" if "\n" in text else " "
    return f"{text}{gap}{sentences}" if sentences else text


def part_label(number: int, index: int) -> str:
    """The label of a part, such as "2a" for the part at index 0 of question 2."""
    return f"{number}{chr(ord('a') + index)}"


@lru_cache(maxsize=512)
def _compiled(environment: Environment, source: str) -> Template:
    return environment.from_string(source)
