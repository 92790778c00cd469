"""The peak time, rise time and settling time of a step response, and their usual estimates."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

from flint import arb
from sympy import Expr, Rational, S, acos, expand, factor, log, pi, sqrt

from generator.core.assumptions import CaseUndecided
from generator.core.constants import has_letters
from generator.core.crossings import RealFunction, ball
from generator.core.laplace import PartialFractions
from generator.core.modes import Mode, approximately, total
from generator.core.numbers import Undecided, compare, sign
from generator.core.precision import precision
from generator.core.symbols import t

_NEVER = Rational(1, 10**30)  # an overshoot of less than this is not looked for
_GAP = Rational(1, 10**9)  # relative; the search for a turning point starts this far past the last
# By band, the multiples of the time constant that books use, beside the logarithm itself.
_ROUND_MULTIPLES = {1: ("4.6", "5"), 2: ("4",), 5: ("3",)}


@dataclass(frozen=True)
class Transient:
    """The relative error y(t)/y∞ - 1 of a response that settles, as a sum of decaying modes.

    Levels are fractions of the final value. Times are exact if there is one mode, and otherwise
    decimals with certain digits.
    """

    terms: tuple[tuple[Mode, Expr], ...]

    @classmethod
    def of(cls, expansion: PartialFractions, final: Expr) -> "Transient":
        """The transient of the step response with these partial fractions and final value."""
        tidy = factor if has_letters(expansion.F) else expand
        return cls(tuple((m, tidy(c / final)) for m, c in expansion.terms if m.rate != 0))

    @cached_property
    def signal(self) -> Expr:
        """The relative error as an expression in t."""
        return total(dict(self.terms))

    @cached_property
    def start(self) -> Expr:
        """The relative error just after t = 0."""
        return expand(sum((c for m, c in self.terms if not m.power and not m.sine), S.Zero))

    @property
    def is_exponential(self) -> bool:
        """Whether it is one real exponential, so that formulas give its times."""
        return len(self.terms) == 1 and self.terms[0][0] == Mode(self.terms[0][0].rate)

    @property
    def has_times(self) -> bool:
        """Whether its times can be found, which needs numbers, or one mode with a symbolic rate."""
        return not has_letters(self.start if self.is_exponential else self.signal)

    def first_at(self, level: Expr) -> Expr | None:
        """The first time at which the response is at the level or past it; None if it never is.

        `level` is a fraction of the final value. An overshoot smaller than `_NEVER` may be missed.
        """
        if not self.terms or _roughly(self.start + 1 - level) >= 0:
            return S.Zero
        if self.is_exponential:
            return None if level == 1 else self._time_of_size(1 - level)
        return self._crossing(level - 1, max(1 - level, _NEVER), last=False)

    def settling_time(self, band: Expr) -> Expr:
        """The time after which the relative error stays within ±band."""
        if self.is_exponential:
            return self._time_of_size(band) if compare(abs(self.start), band) > 0 else S.Zero
        found = (self._crossing(x, band, last=True) for x in (band, -band) if self.terms)
        return max((x for x in found if x is not None), default=S.Zero)

    def rise_time(self, low: Expr, high: Expr) -> Expr | None:
        """The time from first reaching `low` to first reaching `high`; None if it never does."""
        start, end = S.Zero if low == 0 else self.first_at(low), self.first_at(high)
        if start is None or end is None:
            return None
        if self.is_exponential and start != 0:
            return log((1 - low) / (1 - high)) / -self.terms[0][0].rate
        return end - start

    def peak_time(self) -> Expr | None:
        """The time of the largest overshoot; None if the response never passes its final value."""
        if (time := self.first_at(S.One)) is None:
            return None
        slope, best = self._slope(), None
        highest: Expr = _NEVER
        # Each turning point is tried in turn, until no later one can be higher.
        while time is not None:
            if (height := approximately(self.signal.xreplace({t: time}))) > highest:
                best, highest = time, height
            after = time + (time + 1 / -self.terms[0][0].rate) * _GAP
            time = slope._root_between(after, self._end(highest))
        return best

    def _slope(self) -> "Transient":
        """The derivative, as a sum of modes."""
        found: defaultdict[Mode, Expr] = defaultdict(lambda: S.Zero)
        for m, c in self.terms:
            found[m] += c * m.rate
            if m.power:
                found[replace(m, power=m.power - 1)] += c * m.power
            if m.frequency != 0:
                found[replace(m, sine=not m.sine)] += c * m.frequency * (1 if m.sine else -1)
        return Transient(tuple(found.items()))

    def _time_of_size(self, size: Expr) -> Expr:
        """The time at which a single exponential has decayed to this size."""
        return log(abs(self.start) / size) / -self.terms[0][0].rate

    def _crossing(self, error: Expr, size: Expr, *, last: bool) -> Expr | None:
        """The first or last time at which the relative error equals `error`; None if none.

        The search ends at a time after which the error's absolute value stays below `size`.
        """
        return self._root_between(S.Zero, self._end(size), error, last=last)

    def _ball_modes(self) -> list["_BallMode"]:
        return [_BallMode(ball(c), ball(m.rate), ball(m.frequency), m) for m, c in self.terms]

    def _end(self, size: Expr) -> arb:
        """A time after which the relative error's absolute value stays below `size`."""
        with precision():
            modes, limit = self._ball_modes(), ball(size)
            # After this time, the envelope of every mode falls.
            end = max((-(x.mode.power + 1) / x.rate).upper() for x in modes)
            while not sum(x.envelope(end) for x in modes) < limit:
                end *= 2
            return end

    def _root_between(
        self, start: Expr, end: arb, error: Expr = S.Zero, *, last: bool = False
    ) -> Expr | None:
        """The first or last time from `start` to `end` at which the error is `error`."""
        with precision():
            modes, level, low = self._ball_modes(), ball(error), ball(start)
            f = RealFunction(
                lambda time: sum((x.value(time) for x in modes), -level),
                lambda time: sum((x.slope(time) for x in modes), arb(0)),
            )
            try:
                return (f.last_root if last else f.first_root)(low, end) if low < end else None
            except Undecided as reason:
                raise CaseUndecided(f"this time cannot be found: {reason}") from None

    @cached_property
    def dominant(self) -> "DominantPole | None":
        """The slowest pole or pair of poles; None if the response is constant."""
        if not self.terms:
            return None
        mode = self.terms[0][0]
        return DominantPole(-mode.rate, mode.frequency)


def _roughly(x: Expr) -> int:
    """The sign of a number. One with a CRootOf counts as zero if it is so to forty digits."""
    return sign(x) if x.is_Rational else sign(Rational(approximately(x, 60).round(40)))


@dataclass(frozen=True)
class _BallMode:
    """A mode with its coefficient, evaluated on balls of time."""

    coefficient: arb
    rate: arb
    frequency: arb
    mode: Mode

    def envelope(self, time: arb) -> arb:
        return abs(self._amplitude(time, self.mode.power))

    def value(self, time: arb) -> arb:
        return self._amplitude(time, self.mode.power) * self._wave(time)[0]

    def slope(self, time: arb) -> arb:
        k, (wave, turning) = self.mode.power, self._wave(time)
        found = self._amplitude(time, k) * (self.rate * wave + self.frequency * turning)
        return found + k * self._amplitude(time, k - 1) * wave if k else found

    def _amplitude(self, time: arb, power: int) -> arb:
        found = self.coefficient * (self.rate * time).exp()
        for _ in range(power):  # flint's power of a ball around zero is undefined
            found *= time
        return found

    def _wave(self, time: arb) -> tuple[arb, arb]:
        """The mode's sine or cosine, and its derivative by the angle."""
        sine, cosine = (self.frequency * time).sin_cos()
        return (sine, cosine) if self.mode.sine else (cosine, -sine)


@dataclass(frozen=True)
class DominantPole:
    """The slowest pole -σ, or pair -σ ± jω, from which textbooks estimate the times."""

    decay: Expr  # σ
    frequency: Expr  # ω

    @property
    def natural_frequency(self) -> Expr:
        """The distance ωₙ of the pole from the origin."""
        return sqrt(expand(self.decay**2 + self.frequency**2)) if self.frequency else self.decay

    @property
    def damping(self) -> Expr:
        """The damping ratio ξ."""
        return self.decay / self.natural_frequency

    def settling_estimates(self, band: Expr) -> list[Expr]:
        """The usual estimates of the settling time, the commonest first: 4.6/σ for a 1% band."""
        usual = (x for n, xs in _ROUND_MULTIPLES.items() if band * 100 == n for x in xs)
        multiples = [*map(Rational, usual), log(1 / band)]
        if self.frequency:  # from the envelope of a pair's response
            multiples.append(log(self.natural_frequency / (self.frequency * band)))
        return [x / self.decay for x in multiples]

    def rise_estimates(self, low: Expr, high: Expr) -> list[Expr]:
        """The usual estimates of the rise time between two levels, the commonest first.

        The list is empty if books have no formula for these levels.
        """
        if not self.frequency:
            return [] if high == 1 else [log((1 - low) / (1 - high)) / self.decay]
        xi = self.damping
        if high == 1:
            return [(pi - acos(xi)) / self.frequency]
        fits = (
            Rational(18, 10),
            (8 + 25 * xi) / 10,
            (60 + 216 * xi) / 100,
            (10 + 11 * xi + 14 * xi**2) / 10,
            (10000 - 4167 * xi + 29170 * xi**2) / 10000,
        )
        return [x / self.natural_frequency for x in fits] if low * 10 == 1 else []
