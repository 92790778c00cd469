"""The root locus of 1 + K L(s) = 0 for K > 0: its segments, asymptotes, break points and crossings.

L is proper, and is taken in lowest terms, since a root that cancels does not move. If its leading
coefficients differ in sign, the locus follows the rules of a negative gain.
"""

from dataclasses import dataclass
from functools import lru_cache

from sympy import Expr, Poly, Rational, S, expand

from generator.core import critical_gains, frequency, transfer
from generator.core.critical_gains import AxisCrossing
from generator.core.intervals import RealSet, where
from generator.core.numbers import compare, isolated_roots, real_roots, sign
from generator.core.polynomial_roots import quick_to_evaluate
from generator.core.symbols import s


@dataclass(frozen=True)
class StationaryPoint:
    """A root of dK/ds = 0 that is neither a pole nor a zero, with K = -1/L there."""

    at: Expr
    gain: Expr

    @property
    def is_on_locus(self) -> bool:
        """Whether branches of the locus meet here, which they do if the real gain is positive."""
        return sign(self.gain) > 0


def real_segments(L: Expr) -> RealSet:
    """The segments of the real axis on which L is negative, with their ends."""
    N, D = transfer.ratio(L)
    return where((N * D).as_expr(), "<", s).closure()


def relative_degree(L: Expr) -> int:
    """The number of poles less the number of zeros, which is the number of asymptotes."""
    N, D = transfer.ratio(L)
    return int(D.degree() - N.degree())


def asymptote_angles(L: Expr) -> list[Expr]:
    """The angles of the asymptotes in degrees, from 0 up to 360."""
    count, first = relative_degree(L), 180 * (sign(transfer.transfer_constant(L)) > 0)
    return [Rational(first + 360 * k, count) for k in range(count)]


def sum_of_roots(p: Poly) -> Expr:
    """The sum of a polynomial's roots, from its two highest coefficients."""
    return frequency.tidy_number(-p.all_coeffs()[1] / p.LC()) if p.degree() > 0 else S.Zero


def centroid(L: Expr) -> Expr | None:
    """The point at which the asymptotes meet. None if there are no asymptotes."""
    zeros, poles = map(sum_of_roots, transfer.ratio(L))
    count = relative_degree(L)
    return (poles - zeros) / count if count else None


def break_polynomial(L: Expr) -> Poly:
    """N D' - N' D for L = N/D, whose roots are those of dK/ds and the repeated roots of N and D."""
    N, D = transfer.ratio(L)
    return N * D.diff() - N.diff() * D


def stationary_polynomial(L: Expr) -> Poly:
    """The `break_polynomial` without the repeated poles and zeros."""
    N, D = transfer.ratio(L)
    p = break_polynomial(L)
    return p.quo(p.gcd(N * D))


def gain_at(L: Expr, x: Expr) -> Expr | None:
    """The gain K = -1/L(x) that puts a closed-loop pole at a real x. None at a zero of L."""
    N, D = transfer.ratio(L)
    return critical_gains.quotient_at(-D, N, x) if sign(N.as_expr().xreplace({s: x})) else None


@lru_cache(maxsize=256)
def real_stationary_points(L: Expr) -> tuple[StationaryPoint, ...]:
    """The real roots of dK/ds = 0 from left to right, on the locus or not."""
    N, D = transfer.ratio(L)
    p = stationary_polynomial(L)
    found = isolated_roots(p, real=True) if p.degree() > 0 else []
    return tuple(StationaryPoint(x, critical_gains.quotient_at(-D, N, x)) for x in found)


@lru_cache(maxsize=256)
def complex_break_points(L: Expr) -> tuple[StationaryPoint, ...]:
    """The points off the real axis at which branches meet.

    The gain counts as real if it is so to 12 digits. That will do for a figure, or to excuse a
    further item in an answer, but not for a key.
    """
    N, D = transfer.ratio(L)
    p = stationary_polynomial(L)
    candidates = isolated_roots(p) if p.degree() > 1 else []
    meetings = (x for x in candidates if _is_complex_with_positive_gain(N, D, x))
    return tuple(StationaryPoint(x, critical_gains.quotient_at(-D, N, x)) for x in meetings)


def _is_complex_with_positive_gain(N: Poly, D: Poly, x: Expr) -> bool:
    near = quick_to_evaluate(x).evalf(50)
    top, bottom = (complex(expand(p.as_expr().xreplace({s: near})).evalf(30)) for p in (D, N))
    gain = -top / bottom
    return complex(near).imag != 0 and abs(gain.imag) < 1e-12 * gain.real


def repeated_real_roots(L: Expr) -> list[Expr]:
    """The real poles and zeros that repeat, where branches start or end together."""
    N, D = transfer.ratio(L)
    repeated = (N * D).gcd((N * D).diff())
    return real_roots(repeated) if repeated.degree() > 0 else []


def crossings(L: Expr) -> list[AxisCrossing]:
    """Where branches meet the imaginary axis or pass through infinity, by rising frequency."""
    return [x for x in critical_gains.axis_crossings(L) if sign(x.value) < 0]


def first_crossing(L: Expr) -> AxisCrossing | None:
    """The axis crossing with the least gain, and of several the lowest in frequency; or None."""
    first = None
    for x in crossings(L):
        if first is None or compare(x.value, first.value) < 0:
            first = x
    return first
