"""The sources of each student's version of a question, which avoid repeats where they can."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, islice
from typing import Any, Protocol

from generator import families
from generator.errors import InputError
from generator.exam import free_form
from generator.exam.composing import Outline, require_givens_used, shared_givens
from generator.exam.schema import Question
from generator.exam.validation import DEFAULT_LEVEL, named_cases, own_words
from generator.exam.variants import Item, Setup, numbers
from generator.exam.vary import Combinations
from generator.families import composition, concepts
from generator.families.framework import LEVELS, Family, Problem, Stream, pose
from generator.families.framework.problem import in_fractions
from generator.notation.printer import plain
from generator.sheets.wording import Rewording

StreamPath = tuple[str | int, ...]

_MOST_ATTEMPTS = 150  # draws of one case without a new question, before the case is used up
_MOST_UNSOLVED = 150  # unsolvable combinations of `vary` in a row, before the search ends
_SAMPLE_SIZE = 12  # variants solved to find the parts that an instructor's givens always have


class QuestionSource(Protocol):
    """A supply of versions of one question.

    Its items have no parts yet. `weights` names the parts to ask, with the weight of each.
    """

    weights: dict[str, Fraction]

    def take(self, beside: Collection[str]) -> Item:
        """The next item, avoiding if possible the identities in `beside`, which share its sheet."""

    def skip(self, item: Item) -> None:
        """Record `item`, which was printed earlier, as the next item taken."""

    def shortage(self) -> str | None:
        """A warning, if some items had to be repeated."""


@dataclass(frozen=True)
class Draw:
    """One attempt at drawing givens, which a worker can make."""

    family: str
    level: str
    case: str
    order: int | None
    path: StreamPath

    def givens(self) -> dict[str, Any]:
        """Draw the givens. The same Draw always gives the same ones."""
        return families.get(self.family).draw(Stream(*self.path), self.level, self.case, self.order)


def identity(item: Item) -> str:
    """A string that is equal for two items that a student would call the same question.

    0.5 and 1/2 are the same, since older lock files hold decimals as fractions.
    """
    if item.family == composition.NAME and item.case:  # further parts on a drawn question
        item = replace(item, family=item.givens["family"], givens=shared_givens(item.givens))
    if item.has_formulas:
        return json.dumps([item.givens, {n: plain(x) for n, x in numbers(item.varied).items()}])
    family = families.get(item.family)
    if family.stock_identity:
        return family.stock_identity(item.givens)
    return json.dumps([item.family, in_fractions(family, item.givens)])


def source_for(question: Question, setup: Setup, path: StreamPath) -> QuestionSource:
    """The source for this kind of question, using the random stream at `path`."""
    if question.options:
        return OwnChoiceSource(question, setup, path)
    if question.family and question.givens is None:
        return DrawnSource(question, setup, path)
    return OwnSystemSource(question, setup, path)


class DrawnSource:
    """The source of a question whose family draws its givens, with the cases dealt evenly."""

    def __init__(self, question: Question, setup: Setup, path: StreamPath) -> None:
        self._family = families.get(str(question.family))
        self._question, self._setup, self._path = question, setup, path
        self._level = question.level or DEFAULT_LEVEL
        level = self._family.level(self._level)
        self._cases = named_cases(question) or level.cases
        each = [level.parts_for(case) for case in self._cases]
        common = [name for name in each[0] if all(name in parts for parts in each)]
        self.weights = _weights(question, self._family, common)
        self.drawn_ahead: dict[Draw, dict[str, Any]] = {}
        self._seen: set[str] = set()
        self._used_up: set[str] = set()
        self._taken = 0
        for case in dict.fromkeys(self._cases) if set(self.weights) - set(common) else ():
            self._require_parts(case)
        self._outline = Outline.of(question, self.weights) if question.part else None
        if self._outline:
            self.weights = self._outline.weights

    def first_attempt(self, index: int) -> Draw:
        """The first draw that will be tried for the item at `index`."""
        return self._draw(index, self._case(index), 0)

    def take(self, beside: Collection[str]) -> Item:
        """Draw an unused item, or failing that a repeat whose identity is not in `beside`."""
        item = self._unused_item(beside) or self._repeated_item(beside)
        self.skip(item)
        return item

    def skip(self, item: Item) -> None:
        """Record `item` as taken, so that later draws avoid it."""
        self._seen.add(identity(item))
        self._taken += 1

    def shortage(self) -> str | None:
        """A warning if the family ran out of new questions, unless it has a fixed stock."""
        if len(self._seen) == self._taken or self._family.stock_identity:
            return None
        return (
            f"`{self._family.name}` at level `{self._level}` gave {len(self._seen)} different "
            f"questions for {self._taken} sheets, so some students share one; a harder level or "
            "more cases give more"
        )

    def _require_parts(self, case: str) -> None:
        problem = pose(self._family, self._draw(0, case, 0).givens())
        for name in (name for name in self.weights if not problem.offers(name)):
            levels = [x for x, level in self._family.levels.items() if name in level.parts]
            remedy = f'set level = "{levels[0]}"' if levels else "ask for another `case`"
            raise InputError(f"the case `{case}` has no part `{name}`; leave it out, or {remedy}")

    def _case(self, index: int) -> str:
        """The case of the item at `index`. Each block of items has every case, shuffled."""
        run, place = divmod(index, len(self._cases))
        return Stream(*self._path, "cases", run).shuffled(self._cases)[place]

    def _unused_item(self, beside: Collection[str]) -> Item | None:
        for case in dict.fromkeys((self._case(self._taken), *self._cases)):
            if case not in self._used_up:
                for item in self._attempts(case):
                    if identity(item) not in self._seen and identity(item) not in beside:
                        return item
                self._used_up.add(case)
        return None

    def _repeated_item(self, beside: Collection[str]) -> Item:
        for case in dict.fromkeys((self._case(self._taken), *self._cases)):
            for item in self._attempts(case):
                if identity(item) not in beside:
                    return item
        raise InputError(f"`{self._family.name}` has too few questions to ask this many on a sheet")

    def _attempts(self, case: str) -> Iterator[Item]:
        """Up to `_MOST_ATTEMPTS` drawn items of this case, as candidates for the next item.

        A draw that the question's own parts cannot be posed on is skipped. It is an error if all
        are.
        """
        misfits = []
        for attempt in range(_MOST_ATTEMPTS):
            draw = self._draw(self._taken, case, attempt)
            family, givens = draw.family, self.drawn_ahead.pop(draw, None) or draw.givens()
            if self._outline:
                family, givens = composition.NAME, self._outline.stored(givens)
                try:
                    composition.pose_composed(givens, self._setup.conventions, {})
                except InputError as error:
                    misfits.append(error)
                    continue
            yield replace(_item(self._question, family, givens), level=self._level, case=case)
        if len(misfits) == _MOST_ATTEMPTS:
            raise InputError(f"no draw of the case `{case}` fits: {misfits[0]}")

    def _draw(self, index: int, case: str, attempt: int) -> Draw:
        path = (*self._path, index, attempt)
        return Draw(self._family.name, self._level, case, self._question.order, path)


class OwnSystemSource:
    """The source of a question that is not drawn: with its own givens, composed or free-form."""

    def __init__(self, question: Question, setup: Setup, path: StreamPath) -> None:
        self._question, self._setup = question, setup
        self._combinations = Combinations(question.vary, question.require, Stream(*path))
        self._unsolved, self._first_error = 0, ""
        self._dealt: dict[str, Item] = {}
        self._taken = 0
        self._needed = [] if isinstance(question.parts, int | None) else list(question.parts)
        self._outline: Outline | None = None
        self.left_out: list[str] = []  # a warning for each usual part that is not asked
        if question.is_composed:
            self._outline, self.left_out = _outline(question, setup, path)
        solved = self._solved()
        sample = list(islice(solved, _SAMPLE_SIZE))
        if not sample:
            raise InputError(f"no variant can be made: {self._counts()}")
        problems = [problem for _, problem in sample]
        if self._outline and isinstance(problems[0], composition.ComposedProblem):
            require_givens_used(problems[0], own_words(question))
            self.weights = self._outline.weights
        else:
            usual = _usual_parts(problems, question.level)
            self.weights = _weights(question, problems[0].definition, usual, problems[0].givens)
            if not isinstance(question.parts, list | dict):
                self.left_out = _left_open(problems, question.level, usual)
        self._needed = list(self.weights)
        self._supply = (item for item, _ in chain(sample, solved))

    def take(self, beside: Collection[str]) -> Item:
        """The item for the next unused combination of `vary`, or a repeat once they run out."""
        item = next((x for x in self._supply if identity(x) not in self._dealt), None)
        item = item or list(self._dealt.values())[self._taken % len(self._dealt)]
        self.skip(item)
        return item

    def skip(self, item: Item) -> None:
        """Record `item` as taken, so that its combination is not dealt as new."""
        self._dealt.setdefault(identity(item), item)
        self._taken += 1

    def shortage(self) -> str | None:
        """A warning if `vary` gave fewer different variants than there are sheets."""
        if len(self._dealt) == self._taken or not self._question.vary:
            return None
        return (
            f"there are {len(self._dealt)} different variants for {self._taken} sheets, so some "
            f"students share one: {self._counts()}; widen `vary`"
        )

    def _counts(self) -> str:
        unsolved = f", {self._unsolved} could not be solved ({self._first_error})"
        return self._combinations.counts() + (unsolved if self._unsolved else "")

    def _solved(self) -> Iterator[tuple[Item, Problem]]:
        """The item and problem for each combination of `vary` that can be solved."""
        in_a_row = 0
        for names in self._combinations:
            varied = self._combinations.as_typed(names)
            try:
                family, problem = self._pose(names, varied.values())
            except InputError as error:
                if not names:
                    raise
                values = ", ".join(f"{name} = {text}" for name, text in varied.items())
                self._first_error = self._first_error or f"with {values}: {error}"
                self._unsolved, in_a_row = self._unsolved + 1, in_a_row + 1
                if in_a_row == _MOST_UNSOLVED:
                    return
                continue
            in_a_row = 0
            yield replace(_item(self._question, family, problem.givens), varied=varied), problem

    def _pose(self, names: Mapping[str, Any], as_typed: Collection[str]) -> tuple[str, Problem]:
        question, conventions = self._question, self._setup.conventions
        if self._outline:
            stored = self._outline.stored(question.givens or {})
            return composition.NAME, composition.pose_composed(stored, conventions, names, as_typed)
        if question.part:
            parts = [part.stored() for part in question.part]
            problem = free_form.pose_free_form({"parts": parts}, conventions, names, as_typed)
            for part in question.part:
                problem.definition.parts[str(part.name)].points = part.points
        else:
            family = families.get(str(question.family))
            problem = pose(family, question.givens or {}, conventions, names, as_typed)
        for name in self._needed or problem.answers:
            problem.part(name)
        return problem.family, problem


class OwnChoiceSource:
    """The source of an instructor's choice question, whose versions differ in option order."""

    def __init__(self, question: Question, setup: Setup, path: StreamPath) -> None:
        self._question, self._path, self._taken = question, path, 0
        written = {
            "text": question.text,
            "options": question.options,
            "answer": question.answer,
            "explanations": question.explanations or None,
        }
        self._givens = pose(concepts.family, written, setup.conventions).givens
        self.weights = _weights(question, concepts.family, list(concepts.family.parts))

    def take(self, beside: Collection[str]) -> Item:
        """The question with its options in the next seeded order, or as written if not shuffled."""
        rng = Stream(*self._path, self._taken)
        givens = concepts.shuffled(self._givens, rng) if self._question.shuffle else self._givens
        item = _item(self._question.model_copy(update={"text": None}), "concepts", dict(givens))
        self.skip(item)
        return item

    def skip(self, item: Item) -> None:
        """Count `item` as taken, so that the next one gets the next order."""
        self._taken += 1

    def shortage(self) -> None:
        """Give no warning, because every student is meant to get this question."""


def _outline(question: Question, setup: Setup, path: StreamPath) -> tuple[Outline, list[str]]:
    """The outline of a composed question with its own givens, and warnings of parts left out.

    Its `family`, if it has one, asks what it would ask of its share of the givens alone.
    """
    if not question.family or question.parts in ([], {}):
        return Outline.of(question, {}), []
    family = families.get(question.family)
    if isinstance(question.parts, list | dict):
        return Outline.of(question, _weights(question, family, (), question.givens or ())), []
    givens = {name: x for name, x in (question.givens or {}).items() if name in family.givens}
    alone = question.model_copy(update={"part": [], "parts": None, "givens": givens})
    source = OwnSystemSource(alone, setup, path)
    return Outline.of(question, source.weights), source.left_out


def _item(question: Question, family: str, givens: dict[str, Any]) -> Item:
    parts = {str(part.name): part for part in question.part}
    rewording = Rewording(
        question.title,
        question.text,
        question.before,
        question.after,
        {name: part.ask for name, part in parts.items() if part.ask} | question.ask,
        {name: part.solution for name, part in parts.items() if part.solution} | question.solution,
    )
    return Item(family, givens, name=question.name, rewording=rewording)


def _usual_parts(problems: Sequence[Problem], level: str | None) -> list[str]:
    """The parts to ask of an instructor's givens when the question names none.

    They are the parts of `level`, if it is given. Otherwise they are those of the first level that
    the givens allow in full, and any that need an optional given which is present.
    """
    first, family = problems[0], problems[0].definition
    offered = [name for name in first.distinct_parts() if all(p.offers(name) for p in problems)]
    if not family.levels:
        return offered
    fitting = (x for x in (DEFAULT_LEVEL, *LEVELS) if set(family.level(x).parts) <= set(offered))
    usual = set(family.level(level or next(fitting, DEFAULT_LEVEL)).parts)
    refused = [name for name in family.parts if name in usual and first.values.refusal(name)]
    if refused and "parameter" not in first.givens:
        first.part(refused[0])  # raises, saying what to assume of the constants
    optional = {name for name in first.givens if family.givens[name].optional}
    if "parameter" in optional:
        optional.add("parameters")  # the step that lists them, be there one or two
    if level is None:
        usual |= {name for name in offered if optional & set(family.parts[name].rule.needs)}
    return [name for name in offered if name in usual] or offered


def _left_open(problems: Sequence[Problem], level: str | None, asked: Collection[str]) -> list[str]:
    """A warning for each usual part that is not asked because it needs a further assumption."""
    family = problems[0].definition
    # With a parameter, such verdicts give way to the parts that ask for its values.
    if not family.levels or "parameter" in problems[0].givens:
        return []
    usual = (x for x in family.level(level or DEFAULT_LEVEL).parts if x not in asked)
    reasons = {x: reason for x in usual for p in problems if (reason := p.values.refusal(x))}
    return [
        f"the usual part `{name}` is not asked: {reason}. To do without it, list the `parts`"
        for name, reason in reasons.items()
    ]


def _weights(
    question: Question, family: Family, usual: Sequence[str], givens: Collection[str] | None = None
) -> dict[str, Fraction]:
    """The weight of each part to ask, from the question's `parts` or else the `usual` ones.

    `givens` names the instructor's givens, if they are not drawn.
    """
    chosen = question.parts
    if question.is_composed and isinstance(chosen, int):
        chosen = None  # it counts the further parts too, so `Outline` applies it
    if chosen == []:
        return {}
    if isinstance(chosen, dict):
        return dict(chosen)
    if isinstance(chosen, int):
        if chosen > len(usual):
            raise InputError(f"`parts` is {chosen}, but it has only {len(usual)}")
        chosen = list(usual[-chosen:])
    if not (chosen or usual):
        raise InputError("its variants have no usual part in common; name some in `parts`")
    parts = {name: family.parts[name] for name in chosen or usual}
    return {n: x.points if givens is None else x.points_given(givens) for n, x in parts.items()}
