"""How a Nyquist plot passes through the real axis, from the closed loop's poles on either side."""

from collections.abc import Sequence
from dataclasses import dataclass

from sympy import Expr, S

from generator.core.critical_gains import GainBand
from generator.core.numbers import compare, sign


@dataclass(frozen=True)
class AxisPassage:
    """A point `at` of the real axis, or -∞, where the Nyquist plot crosses it.

    `upwards` is the number of upward crossings there, less the number of downward ones.
    """

    at: Expr
    upwards: int

    @property
    def is_left_of_minus_one(self) -> bool:
        """Whether it counts towards the encirclements of -1."""
        return compare(self.at, S.NegativeOne) < 0


def along_the_real_axis(bands: Sequence[GainBand]) -> list[GainBand]:
    """Rising bands of gains, reordered so that their points -1/K run from left to right."""
    return sorted(bands, key=lambda band: sign(band.high) <= 0)


def passages(bands: Sequence[GainBand], unstable_poles: int) -> list[AxisPassage]:
    """The Nyquist plot's net crossings of the real axis, from left to right.

    `bands` are the gain bands of L, and `unstable_poles` counts its poles in the right half-plane.
    The clockwise encirclements of a point rise by one as it moves right across an upward passage.
    """
    found, before = [], unstable_poles
    for band in along_the_real_axis(bands):
        if band.poles.right != before:
            found.append(AxisPassage(band.critical_points.low, band.poles.right - before))
        before = band.poles.right
    return found
