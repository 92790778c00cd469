"""The data that describe a marked class, from which every table and report is written."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from fractions import Fraction
from hashlib import sha256
from itertools import islice
from pathlib import Path

from generator.exam.lock import Lock
from generator.exam.settings import MarkingSettings
from generator.exam.variants import Variant
from grader.marking import Mark, Verdict


class Status(StrEnum):
    """How complete a student's total is, as marks.csv shows it."""

    FINAL = "final"
    PROVISIONAL = "provisional"  # something awaits review; the total is what is sure so far
    BLANK = "blank"  # a row without one answer: an empty paper, or an absentee's unused row
    ABSENT = "absent"


@dataclass(frozen=True, slots=True)
class PartResult:
    """A student's answer to one part, with its mark and its points after any override."""

    label: str  # "1a"
    name: str  # the part's name in its family
    question: int  # its place in `Variant.questions`, from 0
    text: str  # as typed
    mark: Mark  # the marker's own, even if overridden; its `value` is dropped to save memory
    points: Fraction  # earned, after any override
    max: Fraction  # 0 if voided
    overridden: bool = False
    voided: bool = False
    comment: str = ""  # the instructor's
    retyped: str = ""  # the instructor's version of the answer, marked in place of `text`
    picture: str = ""  # the path of the answer's crop, if it was scanned

    @property
    def verdict(self) -> str:
        """The marker's verdict, or "void" or "overridden" if the instructor set the points."""
        return "void" if self.voided else "overridden" if self.overridden else self.mark.verdict

    @property
    def in_review(self) -> bool:
        """Whether the answer awaits the instructor's decision."""
        return self.verdict == Verdict.REVIEW

    @property
    def feedback(self) -> str:
        """The marker's feedback, followed by the instructor's comment.

        The marker's is left out once the instructor has set the points, as it may no longer be
        true.
        """
        ours = "" if self.overridden or self.voided else self.mark.feedback
        return f"{ours} {self.comment}".strip()


@dataclass(frozen=True)
class StudentResult:
    """One student's total, status and results for each part."""

    id: str
    name: str
    email: str
    variant: Variant  # the one marked against; its `student` may be someone else
    status: Status
    total: Fraction | None  # exact, or rounded as the exam asks; none if absent
    max: Fraction
    parts: tuple[PartResult, ...] = ()  # in the order of `Lock.labels`; empty if absent
    source: str = ""  # "answers.csv, line 7"
    comment: str = ""  # the instructor's, on the whole paper
    extra_pages: tuple[str, ...] = ()  # the paths of the pictures of pages that joined the paper


@dataclass(frozen=True)
class Doubt:
    """Something that the instructor must decide: one row of the review file."""

    student: str
    part: str  # a label, or "student", "variant" or "file" for what concerns a whole paper
    reason: str
    source: str = ""
    name: str = ""
    answer: str = ""
    read_as: str = ""
    expected: str = ""
    max: Fraction | None = None
    so_far: Fraction | None = None
    check: str = ""  # ties a decision to the answer that it was made on
    picture: str = ""  # the path of the page that it is about, if any
    alternatives: tuple[str, ...] = ()  # the checks of the doubts of which one is to be chosen


def as_alternatives(doubts: Sequence[Doubt]) -> list[Doubt]:
    """The doubts, each noting that it is settled by choosing one of them."""
    checks = tuple(sorted(x.check for x in doubts))
    return [replace(x, alternatives=checks) for x in doubts]


class Fate(StrEnum):
    """What became of an input row, as rows.csv shows it."""

    MARKED = "marked"
    REPEAT = "replaced by another submission"
    RIVAL = "awaiting a choice between submissions"
    UNMARKED = "awaiting a variant"
    EMPTY = "without answers"
    IGNORED = "set aside by an override"
    NOT_A_SUBMISSION = "not a submission"  # a repeated header, a test student, an average


@dataclass(frozen=True, slots=True)
class InputRow:
    """Where a row of the submissions came from, whose it is, and what became of it."""

    source: str
    fate: Fate
    student: str = ""


@dataclass(frozen=True)
class TotalChange:
    """How a student's marks changed since the last run into the same folder.

    `before` and `after` each give a total with its status.
    """

    student: str
    before: str
    after: str
    parts: tuple[str, ...] = ()


@dataclass(frozen=True)
class GradedClass:
    """The result of marking a class: every student's marks, and what the instructor is told."""

    lock: Lock
    settings: MarkingSettings  # those in force: the lock's, changed by any flags
    students: tuple[StudentResult, ...]  # the roster in its order, then the others as they came
    unmarked: tuple[str, ...] = ()  # handed in, but with no known variant to mark against
    doubts: tuple[Doubt, ...] = ()
    rows: tuple[InputRow, ...] = ()  # every input row that is not empty
    columns: tuple[str, ...] = ()  # how the input's columns were matched, a line for each layout
    notices: tuple[str, ...] = ()
    alarms: tuple[str, ...] = ()  # notices that put the marks themselves in question
    changes: tuple[TotalChange, ...] | None = None  # none on a first run
    review_file: Path | None = None  # where `doubts` are written


# What a row of review.csv may be about, other than a part.
STUDENT, VARIANT, FILE = "student", "variant", "file"


@dataclass
class RunLog:
    """What the steps of a run collect for the instructor. The fields end up in `GradedClass`."""

    rows: list[InputRow] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    alarms: list[str] = field(default_factory=list)


def check_digest(*texts: str) -> str:
    """A short digest of the texts. It starts with x, so that no spreadsheet reads a number."""
    return "x" + sha256(repr(texts).encode()).hexdigest()[:10]


def abridged_list(items: Collection[str], most: int = 8) -> str:
    """The first `most` items joined by commas, then "and N more" if there are others."""
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(islice(items, most)) + more
