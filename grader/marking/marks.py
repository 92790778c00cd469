"""What is found in an answer (`Finding`), and the mark and feedback that it earns (`Mark`)."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from fractions import Fraction
from functools import lru_cache

from generator.core.time_domain import CONTINUOUS, TimeDomain
from generator.families.framework import Score
from generator.notation.reader import Reading, Unreadable
from generator.notation.units import as_echoed
from generator.notation.values import Kind, Value
from generator.utils.templating import Templates

NO_CREDIT = Fraction(0)
FULL_CREDIT = Fraction(1)


class Verdict(StrEnum):
    """The outcome of marking a part, as students and instructors see it.

    Unlike `Standing`, it takes in follow-through, the exam's settings, and blank or unreadable
    answers. Its values are written to the marks files.
    """

    CORRECT = "correct"
    FOLLOW_THROUGH = "follow-through"
    PARTIAL = "partial"
    INCORRECT = "incorrect"
    BLANK = "blank"
    REVIEW = "review"


@dataclass(frozen=True)
class Mark:
    """The result of marking one part: its verdict, credit and feedback."""

    verdict: Verdict
    credit: Fraction = NO_CREDIT  # the share of the part's points; in review, what is sure so far
    read_as: str = ""  # the reading that counted, as plain text
    feedback: str = ""  # plain text
    code: str = ""  # the named mistake, or the reason for review
    carried: tuple[str, ...] = ()  # the earlier parts from whose answers this one follows
    value: Value | None = None  # as read
    score: Score | None = field(default=None, repr=False)  # of a part that scores its answers


class Standing(Enum):
    """How one reading of an answer relates to one key, from best to worst; then a doubt.

    It refines `Equality` by saying how an answer is right or wrong, which decides whether later
    parts may follow from it. Users never see it: they see a `Verdict`.
    """

    RIGHT = auto()
    OWN_CHOICE = auto()  # valid, though not the key
    SLIP = auto()  # a recognised mistake, or mostly right
    HALF_RIGHT = auto()  # one entry is wrong, and the rest is too little to tell a slip from luck
    WRONG = auto()
    IN_DOUBT = auto()


@dataclass(frozen=True)
class Finding:
    """What testing one reading against one key found, before it is worded as a `Mark`."""

    standing: Standing
    reading: Reading
    credit: Fraction = NO_CREDIT
    code: str = ""
    of_family: bool = False  # the code is a family's own, so its template has the feedback
    exact: Value | None = None  # the exact value that the answer stands for, if that is known
    near: bool = False  # the one wrong entry has the wrong sign, or is off by one
    score: Score | None = None  # of a part that scores its answers, and words its own feedback

    @property
    def is_right(self) -> bool:
        """Whether it earns full credit."""
        return self.credit == FULL_CREDIT


def best_finding(findings: Iterable[Finding]) -> Finding:
    """The most favourable finding. One in doubt might be right, so only a right one beats it."""
    return max(
        findings,
        key=lambda f: (
            f.is_right,
            f.standing is Standing.IN_DOUBT,
            f.credit,
            -f.standing.value,
        ),
    )


@lru_cache(maxsize=1024)
def sentence(templates: Templates, code: str, kind: Kind, parts: Sequence[str] = ()) -> str:
    """The general feedback for `code`. `parts` are the labels of earlier parts that it names."""
    return templates.sentence("marking", code, kind=str(kind), parts=parts)


def mark_of(
    finding: Finding,
    feedback: str,
    unit: str = "j",
    partial_credit: bool = True,
    time: TimeDomain = CONTINUOUS,
) -> Mark:
    """The mark that a finding earns. `unit` is the letter for the imaginary unit."""
    credit = finding.credit if finding.is_right or partial_credit else NO_CREDIT
    if finding.standing is Standing.IN_DOUBT:
        verdict = Verdict.REVIEW
    elif finding.is_right:
        verdict = Verdict.CORRECT
    else:
        verdict = Verdict.PARTIAL if credit else Verdict.INCORRECT
    value = finding.reading.value
    read_as = as_echoed(finding.reading, unit, time)
    return Mark(verdict, credit, read_as, feedback, finding.code, value=value, score=finding.score)


def general_feedback(finding: Finding, templates: Templates, kind: Kind) -> str:
    """The feedback for a finding that no family has a sentence for; empty if it is right."""
    return "" if finding.is_right else sentence(templates, finding.code or "incorrect", kind)


def unreadable(error: Unreadable, templates: Templates) -> Mark:
    """The mark that sends an unreadable answer to review, saying what could not be read."""
    return Mark(Verdict.REVIEW, feedback=error.message(templates), code=error.code)


def not_marked(templates: Templates, kind: Kind) -> Mark:
    """Log the exception being handled, and return the mark that sends the answer to review."""
    logging.getLogger(__name__).warning("an answer could not be marked", exc_info=True)
    return Mark(Verdict.REVIEW, feedback=sentence(templates, "not-marked", kind), code="not-marked")
