"""The crossovers and stability margins of an open loop L, exactly or from straight lines.

A gain crossover is a frequency above 0 at which the magnitude is 1. A phase crossover is one at
which L(jω) is a negative number, and may be 0 or infinite. Values are exact, except for the phase
crossovers of a loop with a delay, which no formula gives and are decimals, and for straight lines
whose corners or crossovers are not square roots, which are good to 18 digits.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from itertools import pairwise

from sympy import Expr, Float, Integer, Mul, Rational, S, pi

from generator.core import frequency, transfer
from generator.core.numbers import ascending, compare, sign
from generator.core.numeric_margins import OpenLoop
from generator.core.polynomial_roots import quick_to_evaluate
from generator.core.stability import RootCounts, root_counts
from generator.core.straight_line_bode import StraightLines, nth_root, straight_lines

_DIGITS = 20  # of a straight line's numbers, where exact ones would take minutes to compare
_TIE = 1e-11  # margins that differ by less are equally near to instability


class MarginMethod(StrEnum):
    """Which of the magnitude and the phase are taken from the straight-line Bode plot."""

    EXACT = "exact"
    STRAIGHT_MAGNITUDE = "straight-line-magnitude"
    STRAIGHT = "straight-line"


@dataclass(frozen=True)
class Crossover:
    """A crossover frequency, with its margin: in degrees, or as a ratio."""

    frequency: Expr
    margin: Expr


@dataclass(frozen=True)
class Margins:
    """The margins of a proper, rational `L` times exp(-`delay` s), by one method.

    The method `STRAIGHT` takes no delay.
    """

    L: Expr
    delay: Expr = S.Zero
    method: MarginMethod = MarginMethod.EXACT

    @cached_property
    def lines(self) -> StraightLines:
        """The straight-line Bode plot of L."""
        exact = straight_lines(self.L)
        corners = tuple(replace(x, frequency=_workable(x.frequency)) for x in exact.corners)
        return replace(exact, gain=_workable(exact.gain), corners=corners)

    @cached_property
    def _open_loop(self) -> OpenLoop:
        return OpenLoop.of(self.L, self.delay)

    def magnitude(self, at: Expr) -> Expr:
        """The magnitude at a frequency, as a ratio."""
        if at is S.Infinity:
            return frequency.final_magnitude(self.L)
        if isinstance(at, Float):
            return self.magnitude(Rational(at)).evalf(15)
        if self.method is MarginMethod.EXACT or at == 0:
            return frequency.magnitude(self.L, at)
        return self.lines.magnitude(_workable(at))

    def phase(self, at: Expr) -> Expr | None:
        """The continuous phase at a frequency above 0. None at a zero or a pole."""
        if self.method is not MarginMethod.EXACT:
            at = _workable(at)
        if self.method is MarginMethod.STRAIGHT:
            return self.lines.phase(at)
        return frequency.phase(self.L, at, self.delay)

    def phase_margin(self, at: Expr) -> Expr | None:
        """180° plus the phase at this frequency, wrapped into (-180°, 180°]; None if no phase."""
        if (phase := self.phase(at)) is None:
            return None
        return phase + 180 - 360 * math.ceil(_near(phase) / 360 - _TIE)

    def gain_margin(self, at: Expr) -> Expr:
        """The reciprocal of the magnitude at this frequency, which is infinite at a zero."""
        size = self.magnitude(at)
        return S.Infinity if size == 0 else 1 / size

    @cached_property
    def gain_crossovers(self) -> tuple[Crossover, ...] | None:
        """The gain crossovers with their phase margins, lowest first.

        None if every ω is one, or if the straight lines cross where L has no phase.
        """
        if self.method is MarginMethod.EXACT:
            form = frequency.axis_form(self.L)
            if (form.top - form.bottom).is_zero:
                return None
            found = frequency.frequencies_at_magnitude(self.L, S.One)
        elif not any(self.lines.slopes) and self.lines.gain == 1:
            return None
        else:
            found = self.lines.frequencies_at_magnitude(S.One)
        crossovers = [Crossover(x, m) for x in found if (m := self.phase_margin(x)) is not None]
        return tuple(crossovers) if len(crossovers) == len(found) else None

    @cached_property
    def phase_crossovers(self) -> tuple[Crossover, ...] | None:
        """The phase crossovers with their gain margins, lowest first.

        None if there is no delay and L(jω) is real at every frequency. Of a delay's infinitely
        many, those are left out that are certainly further from instability than one that is
        listed.
        """
        if self.delay != 0:
            found = self._delayed_phase_crossovers()
        elif frequency.axis_form(self.L).imaginary.is_zero:
            return None
        else:
            found = list(self._rational_phase_crossovers())
        return tuple(Crossover(x, self.gain_margin(x)) for x in found)

    def _delayed_phase_crossovers(self) -> list[Expr]:
        bends = []
        if self.method is not MarginMethod.EXACT:
            bends = [x.frequency for x in self.lines.corners]
            bends += [x.frequency for x in self.gain_crossovers or ()]
        found = self._open_loop.phase_crossings(max(map(_near, bends), default=0))
        ends = {0: S.Zero, math.inf: S.Infinity}
        return [ends.get(x.frequency, Float(x.frequency, 15)) for x in found]

    def _rational_phase_crossovers(self) -> Iterator[Expr]:
        if transfer.system_type(self.L) == 0 and sign(transfer.gain(self.L)) < 0:
            yield S.Zero
        if self.method is MarginMethod.STRAIGHT:
            yield from _ramp_crossovers(self.lines)
        else:
            for x in frequency.real_frequencies(self.L):
                if sign(frequency.real_part(self.L, x) or S.Zero) < 0:
                    yield x
        if frequency.final_magnitude(self.L) != 0 and sign(transfer.transfer_constant(self.L)) < 0:
            yield S.Infinity

    @cached_property
    def characteristic(self) -> Expr:
        """The closed loop's characteristic polynomial with no delay; nothing is cancelled in L."""
        top, bottom = transfer.polynomials(self.L)
        return (top + bottom).as_expr()

    @cached_property
    def open_loop_poles(self) -> RootCounts:
        """How many poles L has in each half-plane, with nothing cancelled."""
        bottom = transfer.polynomials(self.L)[1]
        return root_counts(bottom.as_expr()) if bottom.degree() else RootCounts(0, 0, 0)

    @cached_property
    def is_stable(self) -> bool:
        """Whether the closed loop is asymptotically stable, whatever the margins suggest."""
        if self.delay != 0:
            return self._open_loop.is_stable
        if not self.is_well_posed:
            return False
        counts = root_counts(self.characteristic)
        return counts.right == counts.axis == 0

    @property
    def is_well_posed(self) -> bool:
        """Whether the closed loop is proper, which it is unless L tends to -1."""
        top, bottom = transfer.polynomials(self.L)
        return bool((top + bottom).degree() == bottom.degree())

    @property
    def hidden(self) -> Expr:
        """The factor that cancels in L, or 1."""
        top, bottom = transfer.polynomials(self.L)
        return top.gcd(bottom).monic().as_expr()


def _workable(x: Expr) -> Expr:
    """x itself if its square is rational, and otherwise a rational equal to it to 20 digits."""
    if (x**2).is_Rational:
        return x
    return Rational(str(quick_to_evaluate(x).evalf(2 * _DIGITS).as_real_imag()[0].evalf(_DIGITS)))


def _near(x: Expr) -> float:
    return frequency.to_complex(x).real


def ramp_ends(lines: StraightLines) -> list[Expr]:
    """The frequencies at which the straight-line phase bends, lowest first."""
    turning = (x.frequency for x in lines.corners if x.phase_change)
    return ascending(x * k for x in turning for k in (Rational(1, 10), Integer(10)))


def _ramp_crossovers(lines: StraightLines) -> list[Expr]:
    """The frequencies at which a sloping piece of the straight-line phase is -180° modulo 360°.

    The first and last bends, beyond which the phase is constant, are left out.
    """
    turning = [x for x in lines.corners if x.phase_change]
    ends, found = ramp_ends(lines), []
    for low, high in pairwise(ends):
        begun = [x for x in turning if compare(x.frequency, 10 * low) <= 0]
        ramps = [x for x in begun if compare(10 * x.frequency, high) >= 0]
        if not (rate := sum(x.phase_change for x in ramps) // 90):
            continue
        # Here the phase is `base` + 45° log₁₀(ω^rate / `centre`).
        base = lines.initial_phase + sum(x.phase_change // (1 + (x in ramps)) for x in begun)
        centre = Mul(*(x.frequency ** (x.phase_change // 90) for x in ramps))
        least, most = sorted((_near(lines.phase(x)) + 180) / 360 for x in (low, high))
        for turns in range(math.ceil(least - _TIE), math.floor(most + _TIE) + 1):
            power = centre * Integer(10) ** ((360 * turns - 180 - base) / 45)
            found.append(nth_root(power, rate))
    return [x for x in ascending(found) if compare(ends[0], x) < 0 < compare(ends[-1], x)]


def nearest_in_phase(crossovers: Sequence[Crossover]) -> Crossover:
    """The gain crossover whose margin is nearest to 0°; the lowest, if several are."""
    return _first_least(crossovers, [abs(_near(x.margin)) for x in crossovers])


def nearest_in_gain(crossovers: Sequence[Crossover]) -> Crossover:
    """The phase crossover whose margin is nearest to 0 dB; the lowest, if several are."""
    return _first_least(crossovers, [abs(math.log(_near(x.margin))) for x in crossovers])


def _first_least(crossovers: Sequence[Crossover], sizes: list[float]) -> Crossover:
    return next(x for x, size in zip(crossovers, sizes, strict=True) if size <= min(sizes) + _TIE)


def delay_to_instability(crossover: Crossover) -> Expr:
    """The least delay that takes a gain crossover's point of the Nyquist plot to -1."""
    lag = crossover.margin - 360 * math.floor(_near(crossover.margin) / 360)
    return lag * pi / (180 * crossover.frequency)
