"""The result of marking a class, from which every file and report is written."""

from collections.abc import Collection
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from hashlib import sha256
from itertools import islice
from pathlib import Path

from generator.exam.lock import Lock
from generator.exam.settings import Marking
from generator.exam.variants import Variant
from grader.marking import Mark, Verdict


class Status(StrEnum):
    FINAL = "final"
    PROVISIONAL = "provisional"  # something awaits review; the total is what is sure so far
    BLANK = "blank"  # a row without one answer: an empty paper, or an absentee's unused row
    ABSENT = "absent"


@dataclass(frozen=True, slots=True)
class PartResult:
    label: str  # "1a"
    name: str  # in its family
    question: int  # its place in `Variant.questions`, from 0
    text: str  # as typed
    mark: Mark  # the marker's own, even if overridden; without `value`, as `read_as` has it
    points: Fraction  # earned, after any override
    max: Fraction  # 0 if voided
    overridden: bool = False
    voided: bool = False
    comment: str = ""  # the instructor's
    retyped: str = ""  # what the instructor had marked in place of `text`

    @property
    def verdict(self) -> str:
        return "void" if self.voided else "overridden" if self.overridden else self.mark.verdict

    @property
    def in_review(self) -> bool:
        return self.verdict == Verdict.REVIEW

    @property
    def feedback(self) -> str:
        """Once a person has set the points, the marker's words may no longer be true."""
        ours = "" if self.overridden or self.voided else self.mark.feedback
        return f"{ours} {self.comment}".strip()


@dataclass(frozen=True)
class StudentResult:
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


@dataclass(frozen=True)
class Doubt:
    """A row of review.csv."""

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


class Fate(StrEnum):
    MARKED = "marked"
    REPEAT = "replaced by another submission"
    RIVAL = "awaiting a choice between submissions"
    UNMARKED = "awaiting a variant"
    EMPTY = "without answers"
    IGNORED = "set aside by an override"
    NOT_A_SUBMISSION = "not a submission"  # a repeated header, a test student, an average


@dataclass(frozen=True, slots=True)
class InputRow:
    source: str
    fate: Fate
    student: str = ""


@dataclass(frozen=True)
class TotalChange:
    """Since the last run into the same folder. Each side is a total with its status."""

    student: str
    before: str
    after: str
    parts: tuple[str, ...] = ()


@dataclass(frozen=True)
class GradedClass:
    lock: Lock
    settings: Marking  # those in force: the lock's, changed by any flags
    students: tuple[StudentResult, ...]  # the roster in its order, then the others as they came
    unmarked: tuple[str, ...] = ()  # handed in, but with no known variant to mark against
    doubts: tuple[Doubt, ...] = ()
    rows: tuple[InputRow, ...] = ()  # every input row that is not empty
    columns: tuple[str, ...] = ()  # how they were matched, a line for each layout
    notices: tuple[str, ...] = ()
    alarms: tuple[str, ...] = ()  # notices that put the marks themselves in question
    changes: tuple[TotalChange, ...] | None = None  # none on a first run
    review_file: Path | None = None  # where `doubts` are written


# What a row of review.csv may be about, beside a part.
STUDENT, VARIANT, FILE = "student", "variant", "file"


@dataclass
class Notices:
    rows: list[InputRow] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    alarms: list[str] = field(default_factory=list)


def check_of(*texts: str) -> str:
    """A short digest that no spreadsheet takes for a number."""
    return "x" + sha256(repr(texts).encode()).hexdigest()[:10]


def some(items: Collection[str], most: int = 8) -> str:
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(islice(items, most)) + more
