"""The three outcomes of a comparison."""

from collections.abc import Iterable
from enum import Enum
from fractions import Fraction

DEFAULT_TOLERANCE = Fraction(1, 200)


class Sameness(Enum):
    SAME = "same"
    DIFFERENT = "different"
    UNDECIDED = "undecided"

    @classmethod
    def of(cls, same: bool) -> "Sameness":
        return cls.SAME if same else cls.DIFFERENT


def all_same(outcomes: Iterable[Sameness]) -> Sameness:
    """One difference settles it, whatever else is in doubt."""
    result = Sameness.SAME
    for outcome in outcomes:
        if outcome is Sameness.DIFFERENT:
            return outcome
        if outcome is Sameness.UNDECIDED:
            result = outcome
    return result


def any_same(*outcomes: Sameness) -> Sameness:
    """The best of several ways to compare the same two things."""
    found = (x for x in (Sameness.SAME, Sameness.UNDECIDED) if x in outcomes)
    return next(found, Sameness.DIFFERENT)


class NoNormalForm(Exception):
    """The formula is not of the kind, or multiplying it out would take too much work."""
