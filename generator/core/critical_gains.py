"""The closed loop 1 + K L(s) = 0 as the gain K varies: where its poles cross the imaginary axis.

A pole is at jω exactly when L(jω) = -1/K, so the real values of L(jω) cut the gains into bands. The
poles in the right half-plane are counted once in each band, by Routh's table. A factor that the
numerator and denominator of L share is kept: its roots are closed-loop poles for every K.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from sympy import CRootOf, Expr, Poly, S, Symbol, expand, oo

from generator.core import frequency, linalg, transfer
from generator.core.intervals import Interval, RealSet, rational_between
from generator.core.numbers import ascending, compare, is_infinite, sign
from generator.core.polynomial_roots import value_at_root
from generator.core.stability import RootCounts, root_counts
from generator.core.symbols import s

K = Symbol("K")


@dataclass(frozen=True)
class AxisCrossing:
    """A frequency from 0 to infinity at which L(jω) is real and finite, and that `value`."""

    frequency: Expr
    value: Expr

    @property
    def gain(self) -> Expr | None:
        """The gain that puts a closed-loop pole at jω. None if L is zero there."""
        return None if self.value == 0 else negative_reciprocal(self.value)


@dataclass(frozen=True)
class GainBand:
    """An open interval of gains of one sign, with the closed loop's poles counted in it."""

    low: Expr
    high: Expr
    poles: RootCounts

    @property
    def critical_points(self) -> Interval:
        """The interval of the real axis in which -1/K lies."""
        return Interval(
            -oo if self.low == 0 else negative_reciprocal(self.low),
            oo if self.high == 0 else negative_reciprocal(self.high),
        )

    @property
    def is_stable(self) -> bool:
        """Whether the closed loop is asymptotically stable for these gains."""
        return self.poles.right == self.poles.axis == 0


def negative_reciprocal(x: Expr) -> Expr:
    """-1/x for a real x that is not zero, which turns a gain into its critical point and back."""
    if is_infinite(x):
        return S.Zero
    return quotient_at(Poly(-1, s), Poly(s, s), x)


def quotient_at(top: Poly, bottom: Poly, x: Expr) -> Expr:
    """top(x)/bottom(x) in its shortest exact form. `bottom` must not vanish at x."""
    rational = all(c.is_Rational for c in top.coeffs() + bottom.coeffs())
    if isinstance(x, CRootOf) and x.poly.domain.is_ZZ and rational:
        modulus = Poly(x.poly.all_coeffs(), s).to_field()
        return value_at_root(top * bottom.to_field().invert(modulus), x)
    above, below = (expand(p.as_expr().xreplace({s: x})) for p in (top, bottom))
    return frequency.tidy_number(above / below)


def closed_loop(L: Expr, gain: Expr) -> Expr:
    """The characteristic polynomial D + KN of L = N/D as it is written, for K = `gain`."""
    N, D = transfer.polynomials(L)
    return linalg.from_coefficients(linalg.coefficients(expand(D.as_expr() + gain * N.as_expr())))


def pole_counts(L: Expr, gain: Expr) -> RootCounts:
    """The closed loop's poles by half-plane. For the gain 0 they are those of L as written."""
    return root_counts(closed_loop(L, gain))


def is_even(L: Expr) -> bool:
    """Whether L(-s) = L(s). L(jω) is then always real, and no gain makes the loop stable."""
    return bool(frequency.axis_form(L).imaginary.is_zero)


@lru_cache(maxsize=256)
def axis_crossings(L: Expr) -> tuple[AxisCrossing, ...]:
    """The points at which a proper L(jω) is real and finite, by rising ω from 0 to infinity.

    For an even L, which is always real, only ω = 0 and infinity are considered.
    """
    N, D = transfer.ratio(L)
    values = ((w, frequency.real_part(L, w)) for w in frequency.real_frequencies(L))
    found = [
        (S.Zero, transfer.static_gain(L)),
        *values,
        (oo, N.LC() if N.degree() == D.degree() else S.Zero),
    ]
    return tuple(AxisCrossing(w, x if sign(x) else S.Zero) for w, x in found if x is not None)


def meets_minus_one(L: Expr) -> bool:
    """Whether L(jω) = -1 at some frequency, infinity included."""
    if is_even(L):
        N, D = transfer.ratio(L)
        lowest = N.as_expr() / D.as_expr()
        return bool((N + D).degree() < D.degree() or pole_counts(lowest, S.One).axis)
    return any(compare(x.value, S.NegativeOne) == 0 for x in axis_crossings(L))


@lru_cache(maxsize=256)
def gain_bands(L: Expr) -> tuple[GainBand, ...]:
    """The intervals of gain from -∞ to ∞, cut at 0 and at each crossing's gain.

    The result is empty if L is even.
    """
    if is_even(L):
        return ()
    cuts = ascending([S.Zero, *(x.gain for x in axis_crossings(L) if x.gain is not None)])
    return tuple(
        GainBand(low, high, pole_counts(L, rational_between(low, high)))
        for low, high in pairwise([-oo, *cuts, oo])
    )


def gains_of(bands: Iterable[GainBand], *, with_zero: bool) -> RealSet:
    """The union of the bands, and of the gain 0 if asked."""
    zero = [Interval(S.Zero, S.Zero, True, True)] * with_zero
    return RealSet.of(*(Interval(x.low, x.high) for x in bands), *zero)


def stable_gains(L: Expr) -> RealSet:
    """The gains of either sign for which the loop is well posed and asymptotically stable.

    Of the bands' ends only 0 can be one: the others put a pole on the axis or at infinity.
    """
    open_loop = pole_counts(L, S.Zero)
    stable = (band for band in gain_bands(L) if band.is_stable)
    return gains_of(stable, with_zero=open_loop.right == open_loop.axis == 0)
