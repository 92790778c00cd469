"""The straight-line approximation of a Bode plot, with exact corners and values.

The magnitude bends at each corner. The phase ramps from a decade below a corner to a decade above.
"""

from dataclasses import dataclass
from functools import lru_cache

from sympy import CRootOf, Expr, Integer, Mul, Rational, S, conjugate, expand, sqrt

from generator.core import frequency, transfer
from generator.core.numbers import ascending, compare, sign

_LONGEST_EXACT = 10**18


@dataclass(frozen=True)
class Corner:
    """A corner frequency, with the joint effect of all the zeros and poles of that size."""

    frequency: Expr
    slope_change: int  # in dB a decade
    phase_change: int  # in degrees


@dataclass(frozen=True)
class StraightLines:
    """A straight-line Bode plot. It starts as that of `gain` / s^`type`."""

    gain: Expr  # |μ|
    type: int
    initial_phase: Expr
    corners: tuple[Corner, ...]  # lowest first

    @property
    def slopes(self) -> list[int]:
        """The slope of each piece of the magnitude in dB a decade, from the lowest frequency."""
        found = [-20 * self.type]
        for corner in self.corners:
            found.append(found[-1] + corner.slope_change)
        return found

    def coefficient(self, piece: int) -> Expr:
        """The k of the line k ωⁿ that the magnitude follows after the first `piece` corners."""
        passed = self.corners[:piece]
        return self.gain * Mul(*(c.frequency ** (-c.slope_change // 20) for c in passed))

    def magnitude(self, at: Expr) -> Expr:
        """The straight-line magnitude at a frequency above 0, as a ratio."""
        piece = sum(compare(corner.frequency, at) < 0 for corner in self.corners)
        return frequency.tidy_number(self.coefficient(piece) * at ** (self.slopes[piece] // 20))

    def phase(self, at: Expr) -> Expr:
        """The straight-line phase at a frequency above 0, in degrees."""
        total = self.initial_phase
        for corner in self.corners:
            if compare(at, 10 * corner.frequency) >= 0:
                total += corner.phase_change
            elif compare(10 * at, corner.frequency) > 0:
                decades = frequency.decades(frequency.tidy_number(at / corner.frequency))
                total += corner.phase_change * (1 + decades) / 2
        return total

    def frequencies_at_magnitude(self, level: Expr) -> list[Expr]:
        """The frequencies at which a sloping piece has this magnitude, lowest first."""
        ends = [S.Zero, *(corner.frequency for corner in self.corners), S.Infinity]
        found = []
        for piece, slope in enumerate(self.slopes):
            if slope:
                at = nth_root(level / self.coefficient(piece), slope // 20)
                if compare(ends[piece], at) <= 0 <= compare(ends[piece + 1], at):
                    found.append(at)
        return ascending(found)


@lru_cache(maxsize=256)
def straight_lines(G: Expr) -> StraightLines:
    """The straight-line Bode plot of a rational G that is not zero."""
    sized = [(_size(root), root, power) for root, power in frequency.corner_roots(G)]
    corners = []
    for size in ascending(size for size, _, _ in sized):
        here = [(root, power) for other, root, power in sized if compare(other, size) == 0]
        turn = sum(power * frequency.turn_of_root(root) for root, power in here)
        corners.append(Corner(size, 20 * sum(power for _, power in here), turn))
    gain = transfer.gain(G)
    return StraightLines(
        sign(gain) * gain, transfer.system_type(G), frequency.initial_phase(G), tuple(corners)
    )


def nth_root(x: Expr, n: int) -> Expr:
    """The nth root of a positive number, for a whole n that is not 0.

    That of a very long fraction is rounded to 30 digits, since sympy would try to factor it.
    """
    x = frequency.tidy_number(x)
    if abs(n) > 1 and any(max(r.p, r.q) > _LONGEST_EXACT for r in x.atoms(Rational)):
        return Rational(str((x.evalf(40) ** Rational(1, n)).evalf(30)))
    return x ** Rational(1, n)


def _size(root: Expr) -> Expr:
    """The modulus of a root, written alike for both roots of a complex pair."""
    near = frequency.to_complex(root)
    if near.imag == 0:
        return Integer(1 if near.real > 0 else -1) * root
    product = root * conjugate(root)
    return sqrt(product if root.has(CRootOf) else expand(product))
