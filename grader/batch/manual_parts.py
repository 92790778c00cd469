"""Parts that a person marks: their marks, and their place among the doubts of a marked class."""

from collections import Counter
from dataclasses import replace

from generator.utils.templating import Templates
from grader.batch.cells import Damage
from grader.batch.model import Doubt, GradedClass, PartResult
from grader.marking import Mark

MANUAL = "manual"  # the code of such a part's mark

# The work is on paper or in prose, so these say nothing that its marker needs to know.
_HARMLESS = (
    Damage.MISSING_COLUMN,
    Damage.MISSING_CELL,
    Damage.NO_FIELD,
    Damage.HANDWRITTEN,
    Damage.NUMBER,
    Damage.MAYBE_CUT,
)


def is_manual(part: PartResult) -> bool:
    """Whether this is a part that a person marks, whether or not it has been marked yet."""
    return part.mark.code == MANUAL


def with_damage_noted(mark: Mark, damage: Damage | None, templates: Templates) -> Mark:
    """A manual part's mark, with a warning if some of the student's work may be lost."""
    if damage is None or damage in _HARMLESS:
        return mark
    return replace(mark, feedback=f"{mark.feedback} {templates.sentence('damage', damage)}")


def manual_parts_waiting(graded: GradedClass) -> Counter[str]:
    """How many students' work a person has still to mark, by the part's label."""
    parts = (part for student in graded.students for part in student.parts)
    return Counter(part.label for part in parts if part.in_review and is_manual(part))


def other_doubts(graded: GradedClass) -> list[Doubt]:
    """The class's doubts, without those about parts that a person marks."""
    manual = {(x.id, part.label) for x in graded.students for part in x.parts if is_manual(part)}
    return [x for x in graded.doubts if (x.student, x.part) not in manual]


def students_with_no_typed_answer(graded: GradedClass) -> list[str]:
    """The students who may be absent: their rows are empty, and only manual parts wait."""
    return [
        student.id
        for student in graded.students
        if any(part.in_review for part in student.parts)
        and not all(map(is_manual, student.parts))
        and all(map(_is_untouched, student.parts))
    ]


def _is_untouched(part: PartResult) -> bool:
    return not part.text and (part.in_review if is_manual(part) else part.verdict == "blank")
