"""How an exam is marked: the `[marking]` table of its file."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal


@dataclass(frozen=True)
class MarkingSettings:
    """An exam's marking settings, with their defaults."""

    tolerance: Fraction = Fraction(1, 200)  # relative, for decimals
    follow_through: Fraction = Fraction(1)  # the credit of an answer carried from a slip
    partial_credit: bool = True
    round_to: Fraction | None = None  # totals become a multiple of this
    rounding: Literal["nearest", "up", "down"] = "nearest"  # halves go up
    repeats: Literal["latest", "first", "best"] = "latest"  # which submission of several counts


DEFAULT_MARKING = MarkingSettings()
