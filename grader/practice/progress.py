"""A student's work on a question, and what they may see of its marks, hints and solution.

The results are plain data, because a template that is handed them may be anybody's.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from generator.exam.settings import MarkingSettings
from generator.notation.values import Kind
from generator.sheets.paper import Markdown, PartText, QuestionText
from grader.batch.totals import rounded_total
from grader.marking import Mark
from grader.practice.course import Exercise
from grader.practice.live_reading import Echo, echo, echo_of


@dataclass(frozen=True)
class PartWork:
    """What a student has typed and asked for on one part."""

    typed: str = ""
    checked: bool = False
    hinted: bool = False
    steps: int = 0  # of the solution, asked for so far


@dataclass(frozen=True)
class PartView:
    """What the student may see of one part, given their work on it so far."""

    text: PartText
    options: tuple[str, ...]  # the ids of `text.options`
    work: PartWork
    echo: Echo
    verdict: str  # verdict, credit and feedback are empty until the part is checked
    credit: Fraction
    feedback: str
    figure: Markdown  # of what the checked answer does, where the part draws one
    has_hint: bool
    hint: Markdown  # the hint and the steps are empty until they are asked for
    steps: tuple[Markdown, ...]
    steps_in_all: int
    answer: Markdown  # comes with the last step; a part that a person marks has none

    @property
    def is_solution_complete(self) -> bool:
        """Whether every step of the solution has been asked for."""
        return self.work.steps >= max(1, self.steps_in_all)

    @property
    def earned(self) -> Fraction:
        """The points earned; 0 until the part is checked."""
        return self.credit * self.text.points


@dataclass(frozen=True)
class QuestionView:
    """What the student may see of one question."""

    text: QuestionText
    family: str
    level: str  # empty unless it was drawn
    parts: tuple[PartView, ...]

    @property
    def earned(self) -> Fraction:
        """The points earned on the parts that are checked."""
        return sum((part.earned for part in self.parts), Fraction(0))


def question_view(exercise: Exercise, work: Mapping[str, PartWork]) -> QuestionView:
    """Mark the student's work, given by part label, and return what they may see.

    As in an exam, a part may follow from any earlier answer, whether or not that was checked.
    """
    item = exercise.item
    on = {part.name: work.get(part.label, PartWork()) for part in item.parts}
    wanted = any(x.checked for x in on.values())
    marks = exercise.marker.mark({name: x.typed for name, x in on.items()}) if wanted else {}
    parts = (
        _part(exercise, name, text, x, marks[name] if x.checked else None)
        for (name, x), text in zip(on.items(), exercise.text.parts, strict=True)
    )
    return QuestionView(exercise.text, item.family, item.level or "", tuple(parts))


def total(questions: Sequence[QuestionView], settings: MarkingSettings) -> Fraction:
    """The points earned on all the questions, rounded as an exam's total is."""
    earned = sum((question.earned for question in questions), Fraction(0))
    most = sum((question.text.points for question in questions), Fraction(0))
    return rounded_total(earned, most, settings)


def _part(
    exercise: Exercise, name: str, text: PartText, work: PartWork, mark: Mark | None
) -> PartView:
    wording = exercise.wording
    if text.kind in (Kind.CHOICE, Kind.MANUAL):
        read = Echo()
    elif mark and mark.value is not None and not mark.read_as.endswith(" dB"):  # echoed as typed
        read = echo_of(
            work.typed,
            [mark.value],
            exercise.setup.conventions.imaginary_unit,
            wording.problem.time,
        )
    else:
        read = echo(wording, name, work.typed)
    steps = exercise.steps(name) if work.steps else ()
    return PartView(
        text,
        tuple(option.id for option in wording.problem.options(name)),
        work,
        read,
        verdict=str(mark.verdict) if mark else "",
        credit=mark.credit if mark else Fraction(0),
        feedback=mark.feedback if mark and not read.fault else "",
        figure=wording.figure(name, mark.score) if mark else "",
        has_hint=bool(exercise.hints[name]),
        hint=exercise.hints[name] if work.hinted else "",
        steps=steps[: work.steps],
        steps_in_all=len(steps),
        answer=wording.answer(name) if work.steps >= max(1, len(steps)) and not text.manual else "",
    )
