"""The margins and closed-loop stability, in floats, of an open loop that may have a delay.

Polynomials are exact and their roots are enclosed in balls, so no crossover is missed. Results are
floats. This is quick enough for the hundreds of loops that a design tries, and for any controller
that a student types; `margins.py` has the exact values that keys need.
"""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count, pairwise
from typing import NamedTuple, cast

from flint import acb, acb_poly, arb, fmpq, fmpq_poly
from sympy import Expr, Rational, S

from generator.core import rationals
from generator.core.numbers import Undecided
from generator.core.polynomial_roots import quick_to_evaluate
from generator.core.precision import precision
from generator.core.stability import root_counts
from generator.core.symbols import s
from generator.errors import InputError

_X = fmpq_poly([0, 1])
_DIGITS = 30  # of the fraction that stands for an irrational coefficient
_BISECTIONS = 60
_MOST_HALF_TURNS = 400  # that a delay may add to the phase before the magnitude has settled
_TOO_CLOSE = 1e-12  # in turns, from a delay at which a root is on the imaginary axis


class GainCrossing(NamedTuple):
    """A frequency above 0 at which |L(jω)| = 1."""

    frequency: float
    margin: float  # the phase margin, in degrees above -180 and up to 180
    direction: int  # 1 if the magnitude falls through 1, -1 if it rises, and 0 if it turns back


class PhaseCrossing(NamedTuple):
    """A frequency, perhaps 0 or infinite, at which L(jω) is a negative number."""

    frequency: float
    margin: float  # the gain margin 1/|L(jω)|


@dataclass(frozen=True, eq=False)
class OpenLoop:
    """L(s) = `top` / `bottom` exp(-`delay` s). Common factors stay, as modes of the closed loop."""

    top: fmpq_poly
    bottom: fmpq_poly
    delay: fmpq

    @classmethod
    def of(cls, L: Expr, delay: Expr = S.Zero) -> "OpenLoop":
        """The loop for a rational L and a delay. Raises InputError for any other expression."""
        top, bottom = (rationals.polynomial(_in_fractions(x), s) for x in L.as_numer_denom())
        if top is None or not bottom:
            raise InputError("a transfer function must be a ratio of polynomials in s")
        return cls(top, bottom, rationals.to_flint(_in_fractions(delay)))

    def __mul__(self, other: "OpenLoop") -> "OpenLoop":
        return OpenLoop(self.top * other.top, self.bottom * other.bottom, self.delay + other.delay)

    @property
    def is_proper(self) -> bool:
        """Whether the numerator's degree is at most the denominator's."""
        return self.top.degree() <= self.bottom.degree()

    @property
    def final_value(self) -> fmpq:
        """The limit at infinity of a proper L without its delay."""
        return self.top[self.bottom.degree()] / self.bottom.leading_coefficient()

    @cached_property
    def common(self) -> fmpq_poly:
        """The factor that the numerator and the denominator share."""
        return self.top.gcd(self.bottom)

    @cached_property
    def _coprime(self) -> tuple[fmpq_poly, fmpq_poly]:
        return self.top // self.common, self.bottom // self.common

    @cached_property
    def _squares(self) -> tuple[fmpq_poly, fmpq_poly]:
        """The squared magnitudes of the numerator and denominator, as polynomials in ω²."""
        top, bottom = (_on_axis(p * p(-_X))[0] for p in self._coprime)
        return top, bottom

    @cached_property
    def expression(self) -> Expr:
        """L without its delay, in lowest terms."""
        top, bottom = (rationals.expression(p, s) for p in self._coprime)
        return top / bottom

    @property
    def corners(self) -> list[float]:
        """The corner frequencies: the modulus of each distinct zero and pole other than 0."""
        with precision():
            return [float(abs(x)) for x, _ in roots_of(self.top * self.bottom) if not x.is_zero()]

    def response(self, frequency: float) -> complex:
        """The frequency response L(jω), delay included. It is NaN at a pole."""
        with precision():
            return complex(self._at(arb(frequency)))

    def phase_margin(self, frequency: float) -> float:
        """The phase margin that the loop would have with its gain crossover at this frequency."""
        return math.degrees(cmath.phase(-self.response(frequency)))

    def in_lowest_terms(self) -> "OpenLoop":
        """The loop with its common factor cancelled."""
        return OpenLoop(*self._coprime, self.delay)

    def _at(self, frequency: arb) -> acb:
        z = acb(0, frequency)
        top, bottom = (acb_poly(p)(z) for p in self._coprime)
        return top / bottom * (-z * self.delay).exp()

    @cached_property
    def gain_crossings(self) -> list[GainCrossing]:
        """The gain crossovers, lowest first."""
        top, bottom = self._squares
        excess, found = bottom - top, []
        with precision():
            roots = _positive_roots(excess)
            above = 1 if excess.leading_coefficient() > 0 else -1
            for square, times in reversed(roots):
                margin = math.degrees(float((-self._at(square.sqrt())).mid().arg()))
                direction = above * (times % 2)
                found.append(GainCrossing(float(square.sqrt()), margin, direction))
                above *= (-1) ** times
        return found[::-1]

    def phase_crossings(self, beyond: float = 0) -> list[PhaseCrossing]:
        """The phase crossovers, lowest first.

        A delay makes infinitely many. Then the list stops at the first one that is past the
        frequency `beyond`, every gain crossover, and every peak and dip of the magnitude.
        """
        top, bottom = self._coprime
        found = []
        if top[0] * bottom[0] < 0:
            found.append(PhaseCrossing(0, float(-bottom[0] / top[0])))
        with precision():
            settled = max(beyond, self._last_turn()) if self.delay else math.inf
            for frequency in self._real_frequencies():
                if (value := self._at(frequency)).real < 0:
                    found.append(PhaseCrossing(float(frequency), float(1 / abs(value))))
                    if frequency > settled:
                        break
        if self.final_value < 0 or (self.final_value and self.delay):
            found.append(PhaseCrossing(math.inf, float(1 / abs(self.final_value))))
        return found

    def _last_turn(self) -> float:
        """The frequency past which the magnitude is monotonic, and stays on one side of 1."""
        top, bottom = self._squares
        slope = top.derivative() * bottom - top * bottom.derivative()
        roots = (x for p in (slope, top - bottom) for x, _ in _positive_roots(p))
        return max((float(x.sqrt()) for x in roots), default=0)

    def _real_frequencies(self) -> Iterator[arb]:
        """The frequencies above 0 at which L(jω) is real, lowest first."""
        top, bottom = self._coprime
        product = top * bottom(-_X)  # has the phase of L
        if not self.delay:
            yield from (x.sqrt() for x, _ in _positive_roots(_on_axis(product)[1]))
        elif product:
            mirrored = product.gcd(product(-_X))  # real or imaginary all along the axis
            yield from _half_turns(product // mirrored, self.delay, mirrored.degree() % 2)

    @cached_property
    def is_stable(self) -> bool:
        """Whether the loop of a proper L, closed by negative feedback, is asymptotically stable."""
        characteristic = self.top + self.bottom
        if not self.delay:
            return self.final_value != -1 and is_hurwitz(characteristic)
        if abs(self.final_value) >= 1 or not characteristic[0] or not is_hurwitz(self.common):
            return False
        # As the delay grows from 0, roots cross the imaginary axis only at the gain crossovers:
        # to the right where the magnitude falls, and to the left where it rises.
        right = root_counts(rationals.expression(characteristic, s)).right
        for crossing in self.gain_crossings:
            lag = float(self.delay) * crossing.frequency / math.tau
            turns = crossing.margin / 360
            start = (turns + lag) % 1  # the margin with no delay
            if abs(turns) < _TOO_CLOSE:
                raise Undecided("the closed loop is too near the limit of stability to decide")
            if min(start, 1 - start) < _TOO_CLOSE:  # these roots start on the axis
                start = 0 if crossing.direction > 0 else 1
            right += 2 * crossing.direction * math.ceil(lag - start)
        return right == 0

    @property
    def delay_margin(self) -> float:
        """The least further delay with which a stable closed loop is no longer stable."""
        if abs(self.final_value) >= 1:
            return 0
        delays = (math.radians(x.margin % 360) / x.frequency for x in self.gain_crossings)
        return min(delays, default=math.inf)


def is_hurwitz(p: fmpq_poly) -> bool:
    """Whether every root of p is left of the imaginary axis, by Routh's criterion."""
    if not p:
        return False
    falling = (p / p.leading_coefficient()).coeffs()[::-1]
    upper, lower = falling[0::2], falling[1::2]
    while lower:
        if lower[0] <= 0:
            return False
        ratio, rest = upper[0] / lower[0], [*lower[1:], fmpq(0)]
        upper, lower = lower, [a - ratio * b for a, b in zip(upper[1:], rest, strict=False)]
    return True


def _in_fractions(x: Expr) -> Expr:
    """The expression with each irrational number in it replaced by a fraction very near it."""
    if x.is_Rational or x.is_Symbol:
        return x
    if not x.is_number:
        return x.func(*map(_in_fractions, x.args))
    value = quick_to_evaluate(x).evalf(_DIGITS)
    if value.is_Float and not 10**-_DIGITS < abs(value) < 10**_DIGITS:
        raise Undecided("a coefficient is too large or too small to work with")
    return Rational(value) if value.is_Float else value


def _on_axis(p: fmpq_poly) -> tuple[fmpq_poly, fmpq_poly]:
    """The polynomials a and b in ω² for which p(jω) = a + jωb."""
    rising = [c * (-1) ** (k // 2) for k, c in enumerate(p.coeffs())]
    return fmpq_poly(rising[0::2]), fmpq_poly(rising[1::2])


def roots_of(p: fmpq_poly) -> list[tuple[acb, int]]:
    """A ball around each root of p, with its multiplicity. Use it inside a `precision` block."""
    return cast(list[tuple[acb, int]], p.numer().complex_roots())


def _positive_roots(p: fmpq_poly) -> list[tuple[arb, int]]:
    found = [(x.real, times) for x, times in roots_of(p) if x.imag.is_zero() and x.real > 0]
    return sorted(found, key=lambda root: root[0].mid())


def _half_turns(p: fmpq_poly, delay: fmpq, quarters: int) -> Iterator[arb]:
    """Each ω > 0 at which j^`quarters` p(jω) exp(-jω delay) is real. p has no root on the axis."""
    roots = roots_of(p)

    def angle(w: arb) -> arb:
        """The phase in half turns, which is continuous in ω."""
        turned = sum((n * (1 - acb(0, w) / root).arg() for root, n in roots), -w * delay)
        return turned / arb.pi() + arb(quarters) / 2

    real, imaginary = _on_axis(p)
    slope = real * imaginary + 2 * _X * (real * imaginary.derivative())
    slope -= 2 * _X * imaginary * real.derivative() + delay * (real**2 + _X * imaginary**2)
    turning = [arb(0), *(x.sqrt().mid() for x, _ in _positive_roots(slope))]
    step = (2 * arb.pi() / delay).mid()
    ends = chain(turning, ((turning[-1] + n * step).mid() for n in count(1)))
    passed = 0
    for low, high in pairwise(ends):  # the phase is monotonic from each end to the next
        first, last = float(angle(low)), float(angle(high))
        way = 1 if last > first else -1
        for level in range(math.floor(way * first) + 1, math.floor(way * last) + 1):
            if (passed := passed + 1) > _MOST_HALF_TURNS:
                raise Undecided("the delay turns the phase too often to follow; give a shorter one")
            a, b = low, high
            while b - a > b * 2.0**-_BISECTIONS:
                middle = ((a + b) / 2).mid()
                a, b = (middle, b) if way * angle(middle) < level else (a, middle)
            yield a.union(b)
