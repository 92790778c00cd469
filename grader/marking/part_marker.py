"""Marking one part of one variant against its key, and finding the keys that slips lead to.

A repair never earns a mark. If it gives the key, a person decides.
"""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, reduce
from itertools import combinations
from typing import Any, TypeVar

from generator.exam import free_form
from generator.exam.settings import Marking
from generator.notation.reader import Reading, Unreadable, is_blank
from generator.notation.remarks import earlier_steps
from generator.notation.units import read_answer, without_units
from generator.notation.values import Kind, Value, Vocabulary
from generator.sheets.wording import Wording
from grader.marking import marks
from grader.marking.diagnosis import NO_VALUE, PartKeyTest
from grader.marking.marks import Finding, Mark, Standing, Verdict

_RATE = r"[-+−]? ?[\d.,/]* ?\*? ?t\b"
_ANY_KIND = (
    (rf"(?<![A-Za-z])e(?:\^|\*\*)?({_RATE})", r"e^(\1)"),  # 2e-3t, with a superscript lost; e^-2*t
    (r"(?<![A-Za-z])e\(", "exp("),
    (r"(sin|cos) ?([\d.]+ ?\* ?t)\b", r"\1(\2)"),
    (r"\b([1-9]\d{0,2})\.(\d{3})\b", r"\1\2"),  # 1.000
    (r"(?<=\d)·(?=\d)", "."),
    (r"(\d[.,]\d+)\((\d{1,3})\)", r"\1\2\2\2\2"),  # 0.1(6), recurring
)
_BY_KIND = {
    Kind.MULTISET: ((r" / ", ", "),),
}
# Before a letter or a bracket, or before a signed term with a letter in it.
_INNER_SPACE = re.compile(r"(?<=[\w)]) (?=[^\W\d]|\(|[-+−][\d./]* ?\*?[^\W\d])")
_MOST_SPACES = 4


def repairs(kind: Kind, text: str) -> list[str]:
    """Each repair alone, and all of them together."""
    found, together = [], text
    for pattern, mended in (*_ANY_KIND, *_BY_KIND.get(kind, ())):
        found.append(re.sub(pattern, mended, text))
        together = re.sub(pattern, mended, together)
    if kind is not Kind.CHOICE:
        found += earlier_steps(kind, text)  # the last step may have gone past what was asked
    if kind is Kind.MATRIX:
        found += _closed_up(text)
    return [x for x in dict.fromkeys((*found, together)) if x != text]


def _closed_up(text: str) -> list[str]:
    """Spaces that part entries in one place, and lie inside an entry in another: [1 -4a 2 a]."""
    spaces = [found.span() for found in _INNER_SPACE.finditer(text)]
    if len(spaces) > _MOST_SPACES:
        return []
    ways = (way for count in (1, 2) for way in combinations(reversed(spaces), count))
    return [reduce(lambda x, span: x[: span[0]] + x[span[1] :], way, text) for way in ways]


# Per part and variant. Students of one variant repeat the key and the commonest mistakes.
_ANSWERS_KEPT = 32
_KEYS_KEPT = 4

T = TypeVar("T")


@dataclass(frozen=True)
class MarkedPart:
    mark: Mark
    finding: Finding | None = None  # none if blank or unreadable
    readings: tuple[Reading, ...] = ()


BLANK = MarkedPart(Mark(Verdict.BLANK))


class PartMarker:
    def __init__(
        self, wording: Wording, name: str, settings: Marking, labels: Mapping[str, str]
    ) -> None:
        self.name = name
        self.part = wording.problem.part(name)
        self.family = wording.problem.definition
        self.settings = settings
        self._wording = wording
        self._labels = labels
        self._judged: dict[str, MarkedPart] = {}
        self._examiners: dict[Hashable, PartKeyTest | None] = {}
        self._sentences: dict[Hashable, str] = {}

    @cached_property
    def needs(self) -> tuple[str, ...]:
        """What the key, or the test of an answer, is worked from."""
        tested = self.part.test.needs if self.part.test else ()
        return tuple(x for x in (*self.part.rule.needs, *tested) if x != self.name)

    @cached_property
    def sources(self) -> tuple[str, ...]:
        """The asked parts that this one depends on, however indirectly, in the family's order."""
        upstream = set(self.needs).union(*map(self.family.upstream, self.needs))
        return tuple(x for x in self.family.parts if x in upstream and x in self._wording.parts)

    @cached_property
    def examiner(self) -> PartKeyTest:
        problem = self._wording.problem
        return PartKeyTest(
            self.part.kind,
            problem.key(self.name),
            self.settings.tolerance,
            self.family,
            self.part,
            problem.values,
        )

    def judge(self, text: str) -> MarkedPart:
        """Against the true key."""
        try:
            return _kept(self._judged, _ANSWERS_KEPT, self._judge, text)
        except Exception:
            return self.unmarked()

    def is_right(self, text: str) -> bool:
        """Whether the text is a right answer by itself, with no search for mistakes."""
        with suppress(Unreadable):
            found = () if is_blank(text) else map(self.examiner.accepted, self._read(text))
            return any(finding and finding.is_right for finding in found)
        return False

    def following(self, values: Mapping[str, Value], tolerance: Fraction) -> PartKeyTest | None:
        """The examiner for work continued from these earlier answers, if they lead anywhere."""
        start = tuple(values.items()), tolerance
        return _kept(self._examiners, _KEYS_KEPT, self._examiner_from, start)

    def unmarked(self, so_far: MarkedPart = BLANK) -> MarkedPart:
        """Log the exception being handled, and send the answer to review with its sure credit."""
        failed = marks.unmarked(self._wording.templates, self.part.kind)
        sure = so_far.mark.credit if so_far.mark.verdict is Verdict.PARTIAL else failed.credit
        mark = replace(failed, credit=sure, read_as=so_far.mark.read_as, value=so_far.mark.value)
        return replace(so_far, mark=mark)

    def sentence(self, code: str, parts: Sequence[str]) -> str:
        labels = tuple(self._labels.get(name, name) for name in parts)
        return marks.sentence(self._wording.templates, code, self.part.kind, labels)

    def mark_of(self, finding: Finding) -> Mark:
        value = finding.reading.value
        option = str(value) if isinstance(value, str) and not finding.is_right else None
        about = finding.code if finding.of_family else "", option
        words = _kept(self._sentences, _ANSWERS_KEPT, self._family_feedback, about)
        words = words or marks.general_feedback(finding, self._wording.templates, self.part.kind)
        conventions = self._wording.problem.conventions
        mark = marks.mark_of(
            finding, words, conventions.imaginary_unit, self.settings.partial_credit
        )
        return replace(mark, read_as=conventions.stable) if mark.read_as == "stable" else mark

    def _judge(self, text: str) -> MarkedPart:
        if is_blank(text):
            return BLANK
        try:
            readings = self._read(text)
        except Unreadable as error:
            return MarkedPart(marks.unreadable(error, self._wording.templates))
        finding = self.examiner.examine(readings)
        if not finding.is_right and (code := self._doubt_of_meaning(text)):
            finding = Finding(Standing.IN_DOUBT, finding.reading, finding.credit, code)
        return MarkedPart(self.mark_of(finding), finding, readings)

    def _doubt_of_meaning(self, text: str) -> str:
        """The reason for review, if a wrong answer may have been meant as the right one."""
        if any(map(self.is_right, repairs(self.part.kind, text))):
            return "loosely-typed"
        # Our own families declare their units. Others may have asked for one in words alone.
        is_ours = self.family.wording is None and self.family.name != free_form.NAME
        if not is_ours and not self.part.unit:
            bare = without_units(self.part.kind, text, self._vocabulary)
            if bare != text and self.is_right(bare):
                return "unit-in-doubt"
        return ""

    def _read(self, text: str) -> tuple[Reading, ...]:
        readings = read_answer(self.part.kind, text, self._vocabulary)
        if self.part.unit or self._wording.problem.in_decimals:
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

    def _examiner_from(
        self, start: tuple[tuple[tuple[str, Value], ...], Fraction]
    ) -> PartKeyTest | None:
        values, tolerance = start
        sheet = self.examiner.sheet.carrying(dict(values))
        try:
            key = sheet[self.name]
        except NO_VALUE:  # a slip may make a matrix singular, or leave the part no meaning
            return None
        return replace(self.examiner, key=key, sheet=sheet, tolerance=tolerance)


def _kept(cache: dict[Any, T], size: int, work: Callable[[Any], T], argument: Hashable) -> T:
    """Emptied when full, which needs no lock; `lru_cache` on a method would outlive its object."""
    try:
        return cache[argument]
    except KeyError:
        result = work(argument)
    if len(cache) >= size:
        cache.clear()
    cache[argument] = result
    return result
