"""The three outcomes of a comparison."""

from collections.abc import Iterable
from enum import Enum
from fractions import Fraction

DEFAULT_TOLERANCE = Fraction(1, 200)


class Equality(Enum):
    SAME = "same"
    DIFFERENT = "different"
    UNDECIDED = "undecided"

    @classmethod
    def of(cls, same: bool) -> "Equality":
        return cls.SAME if same else cls.DIFFERENT


def all_same(outcomes: Iterable[Equality]) -> Equality:
    """One difference settles it, whatever else is in doubt."""
    result = Equality.SAME
    for outcome in outcomes:
        if outcome is Equality.DIFFERENT:
            return outcome
        if outcome is Equality.UNDECIDED:
            result = outcome
    return result


def any_same(*outcomes: Equality) -> Equality:
    """The best of several ways to compare the same two things."""
    found = (x for x in (Equality.SAME, Equality.UNDECIDED) if x in outcomes)
    return next(found, Equality.DIFFERENT)


class NoNormalForm(Exception):
    """The formula is not of the kind, or multiplying it out would take too much work."""
