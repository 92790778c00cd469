"""What is found in an answer, before the exam's settings and words make a mark of it."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction

from generator.notation.reader import Reading
from generator.notation.values import Value
from grader.marking.marks import FULL, NOTHING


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
