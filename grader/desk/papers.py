"""One student's paper as the desk sees it: its marks so far, and what each answer awaits."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from generator.exam.variants import AskedPart, Variant
from grader.batch.cells import Answer, Damage
from grader.batch.desk_overrides import Disagreement
from grader.batch.desk_store import Subject
from grader.batch.manual_parts import MANUAL
from grader.batch.model import PartResult, StudentResult, check_digest
from grader.batch.papers import StudentPaper
from grader.batch.totals import Totaller
from grader.desk.marker import RememberingMarker
from grader.marking import Mark, Verdict

# Doubts about follow-through. Points given for one too early could differ from the typed paper's.
_SETTLED_BY_OTHERS = ("slip-in-doubt", "earlier-in-doubt")


class AnswerState(StrEnum):
    """What an answer awaits."""

    AUTOMATIC = "automatic"  # nothing: it was marked without a person
    DECIDED = "decided"  # nothing: a person has settled it
    WAITING = "waiting"
    LOOKS_EMPTY = "looks-empty"  # confirmation that it is empty, along with other boxes
    HELD = "held"  # the reading of its question's other answers, which may settle it


@dataclass(frozen=True)
class DeskPaper:
    """The paper that counts for one student, with the decisions on it applied."""

    paper: StudentPaper
    variant: Variant
    totaller: Totaller  # with this student's overrides alone
    answers: Mapping[str, Answer]  # as they are marked: a person's reading replaces the original
    result: StudentResult
    unmarked: Sequence[int]  # the questions, from 0, whose marks in `result` are stand-ins
    submitted_as: str  # the ID that it came in under
    disagreements: Mapping[str, Disagreement]  # by label
    to_be_read: Collection[str]  # the labels of boxes that may not pass as empty at a glance

    @cached_property
    def token(self) -> str:
        """The paper's identifier in URLs, which does not show whose it is."""
        return paper_token(self.result.id)

    @cached_property
    def parts(self) -> dict[str, PartResult]:
        """Each part's result, by label."""
        return {part.label: part for part in self.result.parts}

    @cached_property
    def states(self) -> dict[str, AnswerState]:
        """What each answer awaits, by label."""
        return {label: self._state(part) for label, part in self.parts.items()}

    @cached_property
    def waiting(self) -> list[str]:
        """The labels of the answers that a person must look at one by one."""
        return [x for x, state in self.states.items() if state is AnswerState.WAITING]

    @cached_property
    def looking_empty(self) -> list[str]:
        """The labels of the boxes that await confirmation as empty."""
        return [x for x, state in self.states.items() if state is AnswerState.LOOKS_EMPTY]

    def subject(self, label: str) -> Subject:
        """The subject of a decision on this answer."""
        return Subject(label, self.submitted_as, self.paper.check(label))

    def asked(self, label: str) -> AskedPart:
        """The part as it was printed."""
        return next(part for part in self.variant.parts if part.label == label)

    def _state(self, part: PartResult) -> AnswerState:
        if part.label in self.disagreements:
            return AnswerState.WAITING
        if not part.in_review:
            is_decided = part.overridden or part.retyped
            return AnswerState.DECIDED if is_decided else AnswerState.AUTOMATIC
        if part.mark.code in _SETTLED_BY_OTHERS and self._has_unread(part.question):
            return AnswerState.HELD
        is_empty = self.answers[part.label].damage is Damage.LOOKS_EMPTY
        is_plain = is_empty and part.label not in self.to_be_read
        return AnswerState.LOOKS_EMPTY if is_plain else AnswerState.WAITING

    def _has_unread(self, question: int) -> bool:
        """Whether a person has still to say what some answer to this question is."""
        waiting = (x for x in self.result.parts if x.question == question and x.in_review)
        return any(x.mark.code in list(Damage) for x in waiting)


def paper_token(student: str) -> str:
    """An anonymous identifier for the student's paper. The desk shows papers sorted by it."""
    return check_digest("paper", student)[1:]


def has_no_key(part: AskedPart) -> bool:
    """Whether it is a manual part, as far as the lock file tells without solving anything."""
    return not part.key


def marks_so_far(
    variant: Variant, answers: Mapping[str, Answer], marker: RememberingMarker
) -> tuple[dict[str, Mark], list[int]]:
    """Each part's mark by label, and the indices of the questions that are not yet marked.

    Those questions get stand-in marks, which are in review only if the real ones are certain to be.
    """
    marks: dict[str, Mark] = {}
    unmarked = []
    for number, item in enumerate(variant.questions):
        known = marker.known_marks(item, answers)
        marks |= known or {x.label: _stand_in(x, answers[x.label].damage) for x in item.parts}
        if not known:
            unmarked.append(number)
    return marks, unmarked


def _stand_in(part: AskedPart, damage: Damage | None) -> Mark:
    if has_no_key(part):
        return Mark(Verdict.REVIEW, code=MANUAL)
    if damage and damage.is_certain:
        return Mark(Verdict.REVIEW, code=str(damage))
    return Mark(Verdict.BLANK)
