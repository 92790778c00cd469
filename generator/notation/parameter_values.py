"""The region of the plane that an answer names, which may be a word or a range of one letter."""

from sympy import Symbol

from generator.core.intervals import EMPTY, REALS
from generator.core.numbers import Undecided
from generator.core.regions import Letters, Region, strip
from generator.notation.values import Range, Special, Value


def as_region(value: Value, letters: Letters) -> Region:
    """A value as a region in these letters. Raises Undecided if it says nothing about them."""
    if value is Special.NONE or (isinstance(value, Range) and value.where == EMPTY):
        return Region(letters)
    if isinstance(value, Range) and value.where == REALS:
        return Region.plane(letters)
    if isinstance(value, Region):
        return value.in_letters(letters)
    if (
        isinstance(value, Range)
        and isinstance(value.variable, Symbol)
        and value.variable in letters
    ):
        return strip(value.where, value.variable, letters)
    raise Undecided(f"{value} is not a region in {letters}")
