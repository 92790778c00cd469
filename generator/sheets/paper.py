"""The contents of a paper, worded but not yet typeset.

Fields typed `Markdown` may hold LaTeX maths. Every other string is plain text, and is escaped.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias

from generator.families.framework import Manual
from generator.notation.values import Kind

Markdown: TypeAlias = str


@dataclass(frozen=True)
class MarkedAnswer:
    """A student's answer to one part, for a feedback paper."""

    typed: str
    read_as: Markdown
    verdict: str  # its code, such as "follow-through"
    earned: Fraction
    feedback: str = ""
    figure: Markdown = ""  # of what the answer does
    picture: Markdown = ""  # of the handwriting, if the answer was scanned


@dataclass(frozen=True)
class PartText:
    """One part of a question as printed: its prompt and, where shown, its solution and mark."""

    label: str  # "1a"
    points: Fraction
    kind: Kind
    prompt: Markdown
    options: tuple[Markdown, ...] = ()  # of a choice, lettered a, b, ...
    lines: int | Fraction = 1  # the height of the answer box, which must not hint at the answer
    solution: Markdown = ""  # these two are empty on a student's sheet
    answer: Markdown = ""
    marked: MarkedAnswer | None = None
    manual: Manual | None = None  # of a part that a person marks


@dataclass(frozen=True)
class QuestionText:
    """One question as printed: its statement and its parts."""

    number: int
    title: str
    statement: Markdown
    parts: tuple[PartText, ...]
    conventions: tuple[Markdown, ...] = ()  # one sentence for each that the answers depend on

    @property
    def points(self) -> Fraction:
        """The points available for the whole question."""
        return sum((part.points for part in self.parts), Fraction(0))


@dataclass(frozen=True)
class Layout:
    """The page settings that all papers of an exam share."""

    paper: Literal["a4", "letter"] = "a4"
    spacing: Literal["working", "compact"] = "compact"  # `working` leaves room to work in
    logo: bytes | None = None  # a PNG or JPEG
    pictures: tuple[tuple[str, bytes], ...] = ()  # the files that wording shows, by name
    scan: bool = True  # whether the sheets have page codes
    boxes: bool = True  # whether the sheets have answer boxes


@dataclass(frozen=True)
class Paper:
    """One document to typeset: a student's sheet, its worked solutions, or their feedback."""

    title: str
    questions: tuple[QuestionText, ...]
    solutions: bool = False  # worked solutions in place of answer boxes
    course: str = ""
    date: str = ""
    student: str = ""  # empty on a spare, which has lines to fill in
    name: str = ""
    code: str = ""  # empty on a practice set
    instructions: Markdown = ""
    imaginary_unit: str = "j"
    total: Fraction | None = None  # the points earned, which make this a feedback paper
    provisional: bool = False  # some answer awaits review
    comment: str = ""  # the examiner's, on the whole paper
    exam: str = ""  # from `exam_id`, on a sheet that is to get page codes and form fields
    kinds: str = ""  # its cell of an answer file, which the form carries for `preview`
    appendix: Markdown = ""  # on a new page, after the last question

    @property
    def points(self) -> Fraction:
        """The points available for the whole paper."""
        return sum((question.points for question in self.questions), Fraction(0))
