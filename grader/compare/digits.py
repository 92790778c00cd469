"""What the digits of a rounded decimal say about the value that it was rounded from.

A *place* is a power of ten: the last digit of 0.25 is in place -2.
"""

import math
from fractions import Fraction

from sympy import Rational

from generator.notation.trees import Node

_MOST_PLACES = 20


def half_unit(place: int) -> Fraction:
    """The largest error that rounding to this place can make: 0.005 for place -2."""
    return Fraction(10) ** place / 2


def last_place(decimal: Node) -> int:
    """The place of the last significant digit of a typed decimal, which must not be zero."""
    return _first_place(_magnitude(decimal)) + 1 - decimal.digits


def rounding_ratios(decimal: Node) -> tuple[Fraction, Fraction]:
    """The interval of values that round to a nonzero typed decimal, as ratios to that decimal."""
    size, place = _magnitude(decimal), last_place(decimal)
    # Just below a power of ten the digits are one place finer: 0.96 does not round to 1.0.
    place_below = place - 1 if size == Fraction(10) ** _first_place(size) else place
    return 1 - half_unit(place_below) / size, 1 + half_unit(place) / size


def decimal_places(x: Rational) -> int:
    """How many digits follow the point when `x` is written out; 0 if 20 or more, or endless."""
    return next((n for n in range(_MOST_PLACES) if 10**n % x.q == 0), 0)


def _magnitude(decimal: Node) -> Fraction:
    return Fraction(abs(int(decimal.value.p)), int(decimal.value.q))


def _first_place(size: Fraction) -> int:
    """The place of the first significant digit of a positive number."""
    nearest = round(math.log10(size.numerator) - math.log10(size.denominator))
    return nearest if size >= Fraction(10) ** nearest else nearest - 1
