"""What is found in an answer (`Finding`), and the mark and feedback that it earns (`Mark`)."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from fractions import Fraction
from functools import lru_cache

from generator.notation.printer import plain
from generator.notation.reader import Reading, Unreadable
from generator.notation.values import Kind, Value
from generator.utils.templating import Templates

NOTHING = Fraction(0)
FULL = Fraction(1)


class Verdict(StrEnum):
    CORRECT = "correct"
    FOLLOW_THROUGH = "follow-through"
    PARTIAL = "partial"
    INCORRECT = "incorrect"
    BLANK = "blank"
    REVIEW = "review"


@dataclass(frozen=True)
class Mark:
    verdict: Verdict
    credit: Fraction = NOTHING  # the share of the part's points; in review, what is sure so far
    read_as: str = ""  # the reading that counted, as plain text
    feedback: str = ""  # plain text
    code: str = ""  # the named mistake, or the reason for review
    carried: tuple[str, ...] = ()  # the earlier parts from whose answers this one follows
    value: Value | None = None  # as read


class Standing(Enum):
    """How an answer stands to the key, which decides whether later parts may follow from it."""

    RIGHT = auto()
    OWN_CHOICE = auto()  # valid, though not the key
    SLIP = auto()  # a recognised mistake, or mostly right
    HALF_RIGHT = auto()  # one entry is wrong, and the rest is too little to tell a slip from luck
    WRONG = auto()
    IN_DOUBT = auto()


@dataclass(frozen=True)
class Finding:
    standing: Standing
    reading: Reading
    credit: Fraction = NOTHING
    code: str = ""
    of_family: bool = False  # the code is one of the family's, which has the sentence for it
    exact: Value | None = None  # the value that the answer matches, if typed in decimals or not
    near: bool = False  # the one wrong entry has the wrong sign, or is off by one

    @property
    def is_right(self) -> bool:
        return self.credit == FULL


def best(findings: Iterable[Finding]) -> Finding:
    """Of an answer's honest readings. One in doubt might be right, so only a right one beats it."""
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
    """`parts` are the labels of the earlier parts that the sentence speaks of."""
    return templates.sentence("marking", code, kind=str(kind), parts=parts)


def mark_of(finding: Finding, feedback: str, unit: str = "j", partial_credit: bool = True) -> Mark:
    credit = finding.credit if finding.is_right or partial_credit else NOTHING
    if finding.standing is Standing.IN_DOUBT:
        verdict = Verdict.REVIEW
    elif finding.is_right:
        verdict = Verdict.CORRECT
    else:
        verdict = Verdict.PARTIAL if credit else Verdict.INCORRECT
    value = finding.reading.value
    return Mark(verdict, credit, plain(value, unit), feedback, finding.code, value=value)


def general_feedback(finding: Finding, templates: Templates, kind: Kind) -> str:
    return "" if finding.is_right else sentence(templates, finding.code or "incorrect", kind)


def unreadable(error: Unreadable, templates: Templates) -> Mark:
    return Mark(Verdict.REVIEW, feedback=error.message(templates), code=error.code)


def unmarked(templates: Templates, kind: Kind) -> Mark:
    """Our failure is not the student's. Call this while handling it."""
    logging.getLogger(__name__).warning("an answer could not be marked", exc_info=True)
    return Mark(Verdict.REVIEW, feedback=sentence(templates, "not-marked", kind), code="not-marked")
