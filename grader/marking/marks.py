"""What an answer earns."""

from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

from generator.notation.values import Value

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
