"""One student's answers to one question."""

from collections.abc import Collection, Mapping
from functools import cached_property

from generator.errors import tolerating
from generator.exam.settings import DEFAULT_MARKING, Marking
from generator.sheets.wording import Wording
from grader.marking.follow_through import may_follow, with_follow_through
from grader.marking.marks import Mark
from grader.marking.part_marker import PartMarker


class Marker:
    """Serves every student of a variant. No answer makes it raise: a failure goes to review.

    `labels` are what the sheet calls the parts, such as "1a".
    """

    def __init__(
        self,
        wording: Wording,
        settings: Marking = DEFAULT_MARKING,
        labels: Mapping[str, str] | None = None,
    ) -> None:
        self._wording = wording
        self._settings = settings
        self._labels = labels or {}

    def mark(self, answers: Mapping[str, str], other_keys: Collection[str] = ()) -> dict[str, Mark]:
        """A mark for each part that is asked; one that `answers` lacks is blank.

        `other_keys` names the parts whose answers are the keys of other variants of the exam.
        """
        judged = {name: x.judge(answers.get(name, "")) for name, x in self._schemes.items()}
        for name, scheme in self._schemes.items():
            if may_follow(scheme, judged):
                try:
                    judged[name] = with_follow_through(scheme, judged, self._schemes, other_keys)
                except Exception:
                    judged[name] = scheme.unmarked(judged[name])
        return {name: judged[name].mark for name in self._wording.parts}

    def matches_key(self, part: str, text: str) -> bool:
        """Whether the answer is right by itself, with no search for mistakes."""
        with tolerating("an answer could not be held against the key"):
            return part in self._schemes and self._schemes[part].is_right(text)
        return False

    @cached_property
    def _schemes(self) -> dict[str, PartMarker]:
        """In the family's order, where each part comes after those that it needs."""
        wording = self._wording
        schemes = {x: PartMarker(wording, x, self._settings, self._labels) for x in wording.parts}
        return {name: schemes[name] for name in wording.problem.definition.parts if name in schemes}
