"""Marking one part of one variant against its key, and finding the keys that slips lead to.

A wrong answer is also tried with common typing faults repaired. A repair never earns a mark: if it
gives the key, a person decides.
"""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, reduce
from itertools import combinations
from typing import Any, TypeVar

from generator import families
from generator.exam.settings import MarkingSettings
from generator.families.composition.own_parts import OWN_TOPIC
from generator.notation.reader import Reading, Unreadable, is_blank
from generator.notation.remarks import earlier_steps
from generator.notation.units import read_answer, without_units
from generator.notation.values import Kind, Value, Vocabulary
from generator.sheets.wording import Wording
from grader.marking import marks
from grader.marking.diagnosis import NO_VALUE, PartKeyTest
from grader.marking.marks import Finding, Mark, Standing, Verdict
from grader.marking.own_tolerance import is_numeric

_RATE = r"[-+−]? ?[\d.,/]* ?\*? ?t\b"
_REPAIRS = (
    (rf"(?<![A-Za-z])e(?:\^|\*\*)?({_RATE})", r"e^(\1)"),  # 2e-3t, with a superscript lost; e^-2*t
    (r"(?<![A-Za-z])e\(", "exp("),
    (r"(sin|cos) ?([\d.]+ ?\* ?t)\b", r"\1(\2)"),
    (r"\b([1-9]\d{0,2})\.(\d{3})\b", r"\1\2"),  # 1.000
    (r"(?<=\d)·(?=\d)", "."),
    (r"(\d[.,]\d+)\((\d{1,3})\)", r"\1\2\2\2\2"),  # 0.1(6), recurring
)
_REPAIRS_BY_KIND = {
    Kind.NUMBER: ((r"(?<=\d) ?/ ?s$", ""),),  # a velocity constant with its unit
    Kind.MULTISET: (
        (r"(?<=\d), ?K ?= ?[\d.]+", ""),  # a break point with its gain
        (r" / ", ", "),
        (r"\(([^(),]+), ?j?0j?\)", r"\1"),
    ),  # a point on the real axis
    # Segments of the real axis are often listed with "and", which reads as their intersection.
    Kind.RANGE: ((r"\band\b(?=.*\b(?:s|sigma|σ)\b)", "or"),),
}
# A space before a letter or a bracket, or before a signed term with a letter in it.
_INNER_SPACE = re.compile(r"(?<=[\w)]) (?=[^\W\d]|\(|[-+−][\d./]* ?\*?[^\W\d])")
_MOST_SPACES = 4
_WHOLE_COEFFICIENT = re.compile(r"(?<![\w.,^])(?<!\*\*)\d+(?![\d.,])")


def repairs(kind: Kind, text: str) -> list[str]:
    """Other texts that the student may have meant: with each typing fault mended, and with all."""
    found, together = [], text
    for pattern, mended in (*_REPAIRS, *_REPAIRS_BY_KIND.get(kind, ())):
        found.append(re.sub(pattern, mended, text))
        together = re.sub(pattern, mended, together)
    if kind is not Kind.CHOICE:
        found += earlier_steps(kind, text)  # the last step may have gone past what was asked
    if kind is Kind.MATRIX:
        found += _without_inner_spaces(text)
    return [x for x in dict.fromkeys((*found, together)) if x != text]


def _without_inner_spaces(text: str) -> list[str]:
    """Each text made by removing one or two spaces that may lie inside an entry: [1 -4a 2 a].

    The list is empty if the matrix has more than `_MOST_SPACES` such spaces.
    """
    spaces = [found.span() for found in _INNER_SPACE.finditer(text)]
    if len(spaces) > _MOST_SPACES:
        return []
    ways = (way for count in (1, 2) for way in combinations(reversed(spaces), count))
    return [reduce(lambda x, span: x[: span[0]] + x[span[1] :], way, text) for way in ways]


# Cache sizes, per part and variant. Students repeat the key and the commonest mistakes.
_ANSWERS_KEPT = 32
_KEYS_KEPT = 4

T = TypeVar("T")


@dataclass(frozen=True)
class MarkedPart:
    """A part's mark, with the finding and the readings that follow-through needs."""

    mark: Mark
    finding: Finding | None = None  # none if blank or unreadable
    readings: tuple[Reading, ...] = ()


BLANK = MarkedPart(Mark(Verdict.BLANK))


class PartMarker:
    """Marks answers to one part of one variant, and caches the results for other students."""

    def __init__(
        self, wording: Wording, name: str, settings: MarkingSettings, labels: Mapping[str, str]
    ) -> None:
        self.name = name
        self.part = wording.problem.part(name)
        self.family = wording.problem.definition
        own = self.part.tolerance
        if own and own.is_relative:
            settings = replace(settings, tolerance=own.amount / 100)
        self.settings = settings
        self._wording = wording
        self._labels = labels
        self._marked: dict[str, MarkedPart] = {}
        self._key_tests: dict[Hashable, PartKeyTest | None] = {}
        self._sentences: dict[Hashable, str] = {}

    @cached_property
    def needs(self) -> tuple[str, ...]:
        """The names of the values that the part's key and tests are computed from."""
        rules = (x for x in (self.part.rule, self.part.test, self.part.scorer) if x)
        return tuple(x for rule in rules for x in rule.needs if x != self.name)

    @cached_property
    def earlier_parts(self) -> tuple[str, ...]:
        """The asked parts that this one depends on, however indirectly, in the family's order."""
        upstream = set(self.needs).union(*map(self.family.upstream, self.needs))
        return tuple(x for x in self.family.parts if x in upstream and x in self._wording.parts)

    @cached_property
    def key_test(self) -> PartKeyTest:
        """The test of answers against the true key."""
        problem = self._wording.problem
        return PartKeyTest(
            self.part.kind,
            problem.key(self.name),
            self.settings.tolerance,
            self.family,
            self.part,
            problem.values,
        )

    def mark_alone(self, text: str) -> MarkedPart:
        """Mark the text against the true key, with no follow-through. A failure goes to review."""
        if self.part.kind is Kind.MANUAL:
            return MarkedPart(
                Mark(Verdict.REVIEW, feedback=self.sentence("manual", ()), code="manual")
            )
        try:
            return _cached(self._marked, _ANSWERS_KEPT, self._mark_uncached, text)
        except Exception:
            return self.not_marked()

    def is_right(self, text: str) -> bool:
        """Whether the text is a right answer by itself, with no search for mistakes."""
        with suppress(Unreadable):
            found = () if is_blank(text) else map(self.key_test.accepted, self._read(text))
            return any(finding and finding.is_right for finding in found)
        return False

    def key_test_from(self, values: Mapping[str, Value], tolerance: Fraction) -> PartKeyTest | None:
        """The test against the key that these earlier answers lead to; None if there is none."""
        start = tuple(values.items()), tolerance
        return _cached(self._key_tests, _KEYS_KEPT, self._new_key_test, start)

    def not_marked(self, so_far: MarkedPart = BLANK) -> MarkedPart:
        """Log the exception being handled, and return a review mark with any partial credit."""
        failed = marks.not_marked(self._wording.templates, self.part.kind)
        sure = so_far.mark.credit if so_far.mark.verdict is Verdict.PARTIAL else failed.credit
        mark = replace(failed, credit=sure, read_as=so_far.mark.read_as, value=so_far.mark.value)
        return replace(so_far, mark=mark)

    def sentence(self, code: str, parts: Sequence[str]) -> str:
        """The general feedback for `code`, calling the earlier `parts` by their labels."""
        labels = tuple(self._labels.get(name, name) for name in parts)
        return marks.sentence(self._wording.templates, code, self.part.kind, labels)

    def mark_of(self, finding: Finding) -> Mark:
        """The mark that a finding earns, with the family's feedback where it has any."""
        value = finding.reading.value
        option = str(value) if isinstance(value, str) and not finding.is_right else None
        about = finding.code if finding.of_family else "", option
        feedback = _cached(self._sentences, _ANSWERS_KEPT, self._family_feedback, about)
        if finding.score:
            feedback = self._wording.score(self.name, finding.score)
        feedback = feedback or marks.general_feedback(
            finding, self._wording.templates, self.part.kind
        )
        conventions = self._wording.problem.conventions
        mark = marks.mark_of(
            finding,
            feedback,
            conventions.imaginary_unit,
            self.settings.partial_credit,
            self._wording.problem.time,
        )
        return replace(mark, read_as=conventions.stable) if mark.read_as == "stable" else mark

    def _mark_uncached(self, text: str) -> MarkedPart:
        if is_blank(text):
            return BLANK
        try:
            readings = self._read(text)
        except Unreadable as error:
            return MarkedPart(marks.unreadable(error, self._wording.templates))
        finding = self.key_test.examine(readings)
        if not finding.is_right and (code := self._doubt_of_meaning(text)):
            finding = Finding(Standing.IN_DOUBT, finding.reading, finding.credit, code)
        return MarkedPart(self.mark_of(finding), finding, readings)

    def _doubt_of_meaning(self, text: str) -> str:
        """The review code if a wrong answer may have been meant as the right one; otherwise ""."""
        # Where answers are scored very many are right, so a repair often finds one by chance.
        meant = earlier_steps if self.part.scorer else repairs
        if any(map(self.is_right, meant(self.part.kind, text))):
            return "loosely-typed"
        # Our own families declare their units. Others may have asked for one in words alone.
        home = families.get(self.part.origin.family) if self.part.origin else self.family
        is_built_in = home.wording is None and home.topic != OWN_TOPIC
        if not is_built_in and not self.part.unit:
            bare = without_units(self.part.kind, text, self._vocabulary)
            if bare != text and self.is_right(bare):
                return "unit-in-doubt"
        return ""

    def _read(self, text: str) -> tuple[Reading, ...]:
        readings = read_answer(self.part.kind, text, self._vocabulary)
        if self.part.tolerance and not is_numeric(self.key_test.key):
            # The sheet allows an error in any coefficient, and not only in one with a point.
            with suppress(Unreadable):
                in_decimals = _WHOLE_COEFFICIENT.sub(r"\g<0>.0", text)
                readings += read_answer(self.part.kind, in_decimals, self._vocabulary)
        if self.part.unit or self.part.tolerance or self._wording.problem.in_decimals:
            return tuple(replace(reading, measured=True) for reading in readings)
        return readings

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        return self._wording.vocabulary(self.name)

    def _family_feedback(self, about: tuple[str, str | None]) -> str:
        code, option = about
        if code:
            return self._wording.mistake(self.name, code)
        return "" if option is None else self._wording.wrong_option(self.name, option)

    def _new_key_test(
        self, start: tuple[tuple[tuple[str, Value], ...], Fraction]
    ) -> PartKeyTest | None:
        values, tolerance = start
        sheet = self.key_test.sheet.with_answers(dict(values))
        try:
            key = sheet[self.name]
        except NO_VALUE:  # a slip may make a matrix singular, or leave the part no meaning
            return None
        return replace(self.key_test, key=key, sheet=sheet, tolerance=tolerance)


def _cached(cache: dict[Any, T], size: int, work: Callable[[Any], T], argument: Hashable) -> T:
    """`work(argument)`, remembered in `cache`, which is emptied when it holds `size` results.

    Emptying needs no lock. `lru_cache` on a method would keep its object alive.
    """
    try:
        return cache[argument]
    except KeyError:
        result = work(argument)
    if len(cache) >= size:
        cache.clear()
    cache[argument] = result
    return result
