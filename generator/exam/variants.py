"""The types that record a printed exam. Their field names are the lock file's format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainSerializer

from generator import families
from generator.core.conventions import DEFAULT_CONVENTIONS, Conventions
from generator.exam import free_form
from generator.exam.settings import DEFAULT_MARKING, MarkingSettings
from generator.families import composition
from generator.families.framework import pose
from generator.notation.reader import read_given
from generator.notation.values import Kind
from generator.sheets.geometry import Geometry
from generator.sheets.paper import Layout, Paper
from generator.sheets.wording import Rewording, Wording
from generator.utils.templating import DEFAULT_TEMPLATES, Templates

# Points are whole hundredths, so JSON's decimal numbers hold them exactly.
Points = Annotated[
    Fraction,
    BeforeValidator(lambda x: Fraction(str(float(str(x))))),
    PlainSerializer(lambda x: float(Fraction(x))),
]


@dataclass(frozen=True)
class Setup:
    """An exam's settings: everything in its file except the seed, the minutes and the questions."""

    title: str
    course: str = ""
    date: str = ""
    instructions: str = ""
    conventions: Conventions = DEFAULT_CONVENTIONS
    marking: MarkingSettings = DEFAULT_MARKING
    layout: Layout = field(default_factory=Layout)
    templates: Templates = DEFAULT_TEMPLATES


@dataclass(frozen=True)
class AskedPart:
    """One part of a question as it appears on a sheet, with its label, points and key."""

    label: str  # "1a"
    name: str
    points: Points
    key: str = ""  # as printed; filled in when the variant is solved
    options: tuple[str, ...] = ()  # of a choice, in printed order


@dataclass(frozen=True)
class Item:
    """One question of one variant."""

    family: str
    givens: dict[str, Any]
    parts: tuple[AskedPart, ...] = ()
    level: str | None = None  # only a drawn question has a level and a case
    case: str | None = None
    name: str | None = None  # the question's name in its bank
    varied: dict[str, str] = field(default_factory=dict)
    rewording: Rewording = field(default_factory=Rewording)

    @property
    def labels(self) -> dict[str, str]:
        """The label of each asked part, such as "1a", by the part's name."""
        return {part.name: part.label for part in self.parts}

    @property
    def has_formulas(self) -> bool:
        """Whether its stored parts are formulas, which need the varied values to be solved."""
        return self.family in (free_form.NAME, composition.NAME)

    def wording(self, setup: Setup) -> Wording:
        """Pose the question from its stored givens, and return its wording.

        The wording's `problem` solves each part on demand.
        """
        varied, as_typed = numbers(self.varied), self.varied.values()
        if self.family == free_form.NAME:
            problem = free_form.pose_free_form(self.givens, setup.conventions, varied, as_typed)
        elif self.family == composition.NAME:
            problem = composition.pose_composed(self.givens, setup.conventions, varied, as_typed)
        else:
            problem = pose(
                families.get(self.family), self.givens, setup.conventions, None, as_typed
            )
        asked = [part.name for part in self.parts]
        return Wording(problem, asked, setup.templates, self.rewording, varied)


@dataclass(frozen=True)
class Variant:
    """One paper of an exam: its code, its questions, and the student who gets it."""

    code: str
    questions: tuple[Item, ...]
    student: str = ""  # empty on a spare, and without a roster
    name: str = ""
    email: str = ""
    geometry: Geometry | None = None  # of its printed sheet, if that is known

    @property
    def parts(self) -> tuple[AskedPart, ...]:
        """The parts of all its questions, in printed order."""
        return tuple(part for item in self.questions for part in item.parts)

    def paper(self, setup: Setup, wordings: Sequence[Wording], *, solutions: bool) -> Paper:
        """The text of this variant's sheet, or of its solutions, ready to typeset.

        `wordings` are those of its questions, passed in so that each is solved only once.
        """
        texts = (
            wording.question(number, [part.points for part in item.parts], solutions=solutions)
            for number, (item, wording) in enumerate(zip(self.questions, wordings, strict=True), 1)
        )
        return Paper(
            setup.title,
            tuple(texts),
            solutions=solutions,
            course=setup.course,
            date=setup.date,
            student=self.student,
            name=self.name,
            code=self.code,
            instructions=setup.instructions,
            imaginary_unit=setup.conventions.imaginary_unit,
        )


def numbers(varied: Mapping[str, str]) -> dict[str, Any]:
    """The exact value of each varied letter, from its stored text."""
    return {name: read_given(Kind.NUMBER, text) for name, text in varied.items()}
