"""The entry points of marking: one student's answers to a question, and one answer by itself."""

from collections.abc import Collection, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

from generator.errors import InputError, located, tolerating, unknown_name_error
from generator.exam.settings import DEFAULT_MARKING, MarkingSettings
from generator.notation.reader import Unreadable, is_blank, options_for, read_given
from generator.notation.units import read_answer, without_units
from generator.notation.values import OPEN_VOCABULARY, READABLE_KINDS, Kind, Vocabulary
from generator.sheets.wording import Wording
from generator.utils.templating import DEFAULT_TEMPLATES
from grader.marking import marks
from grader.marking.diagnosis import KeyTest
from grader.marking.follow_through import may_follow, with_follow_through
from grader.marking.likely_answers import LikelyAnswer, likely_answers
from grader.marking.marks import Finding, Mark, Standing, Verdict
from grader.marking.part_marker import MarkedPart, PartMarker


class Marker:
    """Marks the answers to one variant of a question, for any number of students.

    No answer makes it raise: a failure goes to review. `labels` are what the sheet calls the parts,
    such as "1a".
    """

    def __init__(
        self,
        wording: Wording,
        settings: MarkingSettings = DEFAULT_MARKING,
        labels: Mapping[str, str] | None = None,
    ) -> None:
        self._wording = wording
        self._settings = settings
        self._labels = labels or {}

    def mark(self, answers: Mapping[str, str], other_keys: Collection[str] = ()) -> dict[str, Mark]:
        """A mark for each part that is asked; one that `answers` lacks is blank.

        `other_keys` names the parts whose answers are the keys of other variants of the exam.
        """
        marked = self._marked_parts(answers, other_keys)
        return {name: marked[name].mark for name in self._wording.parts}

    def likely_answers(self, part: str, answers: Mapping[str, str]) -> list[LikelyAnswer]:
        """The key of a part, what follows from the earlier `answers`, and its known mistakes."""
        markers = self._part_markers
        earlier = {name: answers.get(name, "") for name in markers[part].earlier_parts}
        return likely_answers(self._wording, markers[part], self._marked_parts(earlier), markers)

    def _marked_parts(
        self, answers: Mapping[str, str], other_keys: Collection[str] = ()
    ) -> dict[str, MarkedPart]:
        marked = {
            name: x.mark_alone(answers.get(name, "")) for name, x in self._part_markers.items()
        }
        for name, marker in self._part_markers.items():
            if may_follow(marker, marked):
                try:
                    marked[name] = with_follow_through(
                        marker, marked, self._part_markers, other_keys
                    )
                except Exception:
                    marked[name] = marker.not_marked(marked[name])
        return marked

    def matches_key(self, part: str, text: str) -> bool:
        """Whether the answer is right by itself, with no search for mistakes."""
        with tolerating("an answer could not be held against the key"):
            return part in self._part_markers and self._part_markers[part].is_right(text)
        return False

    @cached_property
    def _part_markers(self) -> dict[str, PartMarker]:
        """A marker for each asked part, ordered so that a part follows those that it needs."""
        wording = self._wording
        markers = {x: PartMarker(wording, x, self._settings, self._labels) for x in wording.parts}
        return {name: markers[name] for name in wording.problem.definition.parts if name in markers}


def check(
    kind: Kind | str,
    expected: Any,
    given: str,
    tolerance: Fraction | float = DEFAULT_MARKING.tolerance,
) -> Mark:
    """Mark one typed answer against an expected value, with no problem behind it.

    No particular form is required, and any single letter is a variable.
    """
    if kind not in READABLE_KINDS:
        raise unknown_name_error("kind", str(kind), map(str, READABLE_KINDS))
    if not 0 <= tolerance < 1:
        raise InputError(f"the tolerance is {tolerance}, but must be from 0 to 1; 0.005 is 0.5%")
    kind = Kind(kind)
    with located("the expected answer"):
        choice = kind is Kind.CHOICE
        vocabulary = Vocabulary(options=options_for(str(expected))) if choice else OPEN_VOCABULARY
        key_test = KeyTest(kind, read_given(kind, expected, vocabulary), Fraction(str(tolerance)))
    try:
        if is_blank(given):
            return Mark(Verdict.BLANK)
        found = key_test.examine(read_answer(kind, given, vocabulary))
        # Nothing here says which unit is expected, so 16% for 16 may be right.
        bare = given if found.is_right else without_units(kind, given, vocabulary)
        if bare != given and key_test.examine(read_answer(kind, bare, vocabulary)).is_right:
            found = Finding(Standing.IN_DOUBT, found.reading, found.credit, "unit-in-doubt")
        return marks.mark_of(found, marks.general_feedback(found, DEFAULT_TEMPLATES, kind))
    except Unreadable as error:
        return marks.unreadable(error, DEFAULT_TEMPLATES)
    except Exception:
        return marks.not_marked(DEFAULT_TEMPLATES, kind)
