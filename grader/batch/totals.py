"""Points and totals: the marker's credit for each part, changed by the instructor's overrides."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from generator.errors import InputError
from generator.exam.lock import Lock
from generator.exam.settings import MarkingSettings
from generator.exam.variants import AskedPart, Variant
from generator.utils.formatting import decimal
from grader.batch.cells import Answer, typed_text
from grader.batch.manual_parts import is_manual
from grader.batch.model import PartResult, Status, StudentResult
from grader.batch.overrides import EVERYONE, Decisions, Override
from grader.batch.papers import StudentPaper
from grader.marking import Mark, Verdict

CHANGED = "changed"  # the code of a mark that is back in review because its override lapsed

_NOTHING = Fraction(0)


@dataclass(frozen=True)
class Totaller:
    """Turns a paper's marks into a student's result, applying overrides and rounding."""

    lock: Lock
    settings: MarkingSettings
    decisions: Decisions

    def answers_to_mark(self, paper: StudentPaper) -> Mapping[str, Answer]:
        """The paper's answers, with those that the instructor retyped in place of the originals."""
        retyped = {}
        for label, answer in paper.answers.items():
            if (override := self._override(paper, label)) and override.decision:
                text, damage = typed_text(override.decision)
                retyped[label] = Answer(text, answer.source, damage)
        return {**paper.answers, **retyped} if retyped else paper.answers

    def result(
        self, paper: StudentPaper, marks: Mapping[str, Mark], rivals: Collection[StudentPaper] = ()
    ) -> StudentResult:
        """The student's points, total and status for a marked paper.

        `rivals` are the student's other papers, on which a decision may have been made.
        """
        assert paper.variant
        parts = tuple(self._parts(paper, paper.variant, marks, rivals))
        most = sum((part.max for part in parts), _NOTHING)
        total = rounded_total(sum((part.points for part in parts), _NOTHING), most, self.settings)
        who = paper.person
        if paper.doubts or any(part.in_review for part in parts):
            status = Status.PROVISIONAL
        elif all(x.is_empty for x in paper.answers.values()) and not self._has_decision(who.id):
            status = Status.BLANK
        else:
            status = Status.FINAL
        comment = self.decisions.comment(who.id, "")
        return StudentResult(
            who.id,
            who.name,
            who.email,
            paper.variant,
            status,
            total,
            most,
            parts,
            paper.source,
            comment,
        )

    def absent_result(self, variant: Variant) -> StudentResult:
        """The result of the variant's student if they handed in nothing: a maximum, no total."""
        overrides = {
            part.label: self.decisions.current(EVERYONE, part.label, "") for part in variant.parts
        }
        voided = {label for label, x in overrides.items() if x and x.points == "void"}
        most = sum((part.points for part in variant.parts if part.label not in voided), _NOTHING)
        return StudentResult(
            variant.student, variant.name, variant.email, variant, Status.ABSENT, None, most
        )

    def _parts(
        self,
        paper: StudentPaper,
        variant: Variant,
        marks: Mapping[str, Mark],
        rivals: Collection[StudentPaper],
    ) -> Iterator[PartResult]:
        for number, item in enumerate(variant.questions):
            for part in item.parts:
                mark, answer = marks[part.label], paper.answers[part.label]
                points = part.points if mark.credit == 1 else mark.credit * part.points
                result = PartResult(
                    part.label,
                    part.name,
                    number,
                    answer.text,
                    mark,
                    points,
                    part.points,
                    picture=answer.picture,
                )
                yield (
                    self._with_overrides(result, part, paper, rivals)
                    if self.decisions.by_target
                    else result
                )

    def _with_overrides(
        self,
        result: PartResult,
        part: AskedPart,
        paper: StudentPaper,
        rivals: Collection[StudentPaper],
    ) -> PartResult:
        """The part's result after overrides, or in review if one was made on another answer.

        A student's own override beats the class's, except that a void part is void for all.
        """
        student, label = paper.person.id, part.label
        own, common = self._override(paper, label), self.decisions.current(EVERYONE, label, "")
        check = paper.check(label) if self.decisions.on(student, label) else ""
        comment = self.decisions.comment(student, label, check, result.text)
        result = replace(result, comment=comment, retyped=str(own.decision) if own else "")
        overrides = [x for x in (own, common) if x and x.points is not None]
        if any(x.points == "void" for x in overrides):
            return replace(result, points=_NOTHING, max=_NOTHING, voided=True)
        if overrides:
            return replace(result, points=_override_points(overrides[0], part), overridden=True)
        if own and is_manual(result):
            raise InputError(
                f"{own.place}: a person marks {label}, so no retyped answer can settle it; "
                "clear `decision`, and fill in `points`"
            )
        decided = any(x.decides for x in self.decisions.on(student, label))
        if decided and not own and not any(self._override(x, label) for x in rivals):
            words = self.lock.exam.templates.sentence("damage", CHANGED)
            words = f"{words} {result.mark.feedback}".strip()
            mark = replace(result.mark, verdict=Verdict.REVIEW, feedback=words, code=CHANGED)
            return replace(result, mark=mark)
        return result

    def _override(self, paper: StudentPaper, label: str) -> Override | None:
        """The student's own override that applies to their present answer, if any."""
        if not self.decisions.on(paper.person.id, label):
            return None
        text = paper.answers[label].text
        return self.decisions.current(paper.person.id, label, paper.check(label), text)

    def _has_decision(self, student: str) -> bool:
        """Whether the instructor decided anything about this student or one of their answers."""
        topics = (*self.lock.labels, "student")
        return any(x.decides for topic in topics for x in self.decisions.on(student, topic))


def rounded_total(total: Fraction, most: Fraction, settings: MarkingSettings) -> Fraction:
    """The total rounded as the settings ask. It never exceeds `most`, and full marks stay full."""
    if not settings.round_to or total == most:
        return total
    steps = total / settings.round_to
    whole = {"up": math.ceil(steps), "down": math.floor(steps)}
    nearest = math.floor(steps + Fraction(1, 2))
    return min(most, whole.get(settings.rounding, nearest) * settings.round_to)


def _override_points(override: Override, part: AskedPart) -> Fraction:
    """The points that an override gives. More than the part is worth is an error."""
    if not isinstance(override.points, Fraction):
        return part.points
    if override.points > part.points:
        raise InputError(
            f"{override.place}: {decimal(override.points)} points are more than the "
            f"{decimal(part.points)} that {part.label} is worth; give at most that, or write full"
        )
    return override.points
