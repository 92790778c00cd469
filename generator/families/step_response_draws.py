"""Transfer functions whose step responses are tidy, and plots of them to read or choose among."""

from dataclasses import dataclass
from itertools import product

from sympy import Expr, Rational, S, expand, pi

from generator.core import step_response, transfer
from generator.core.modes import approximately, upper_half
from generator.core.numbers import compare
from generator.core.symbols import s
from generator.errors import InputError
from generator.families.common_parts.transfer_functions import clearing_gain
from generator.families.framework import Stream, ensure
from generator.families.random_systems.integer_algebra import largest

_TIME_CONSTANTS = (*(Rational(1, n) for n in (2, 3, 4, 5, 10)), *map(Rational, (1, 2, 3, 4, 5, 10)))
# Each case, and the largest coefficient of its numerator.
_OVERSHOOTING = {"complex-pair": 300, "complex-with-zero": 150, "slow-zero": 150}
_LEAST_OVERSHOOT = 2  # percent; a smaller peak cannot be seen


def transfer_function(rng: Stream, case: str) -> Expr:
    """A random transfer function of the case's form, whose step response has small coefficients."""
    if case in ("lag", "washout", "lead-lag"):
        start = 0 if case == "lag" else rng.nonzero(-6, 6)
        end = 0 if case == "washout" else rng.nonzero(-6, 9)
        ensure(start != end)
        return _first_order(start, end, rng.choice(_TIME_CONSTANTS))
    top, bottom = _second_order(rng, case)
    ensure(transfer.ratio(top / bottom)[1].degree() == 2)
    terms = step_response.step_expansion(top / bottom).terms
    gain = clearing_gain((c for _, c in terms), most=40)
    if case in _OVERSHOOTING:  # few shapes have a tidy peak, so size and speed vary more
        slower = {s: rng.choice((1, 1, 2, 3)) * s}
        top, bottom = gain * rng.nonzero(-9, 9) * top.xreplace(slower), bottom.xreplace(slower)
    else:
        top *= gain * rng.nonzero(-4, 7)
    (above, top), (below, bottom) = (expand(side).primitive() for side in (top, bottom))
    scale = Rational(above, below)
    G = expand(scale.p * top) / expand(scale.q * bottom)
    ensure(largest(transfer.polynomials(G)[0].coeffs()) <= _OVERSHOOTING.get(case, 72))
    if case in ("complex-with-zero", "slow-zero"):
        peak = step_response.peak(G)
        assert peak is not None
        ensure(largest(peak.overshoot.atoms(Rational)) <= 900)
        ensure(1 < approximately(peak.overshoot, 15) < 200)
    return G


def _first_order(start: int, end: int, T: Rational) -> Expr:
    """The first-order G whose step response goes from `start` to `end` with time constant T."""
    return (start * T.p * s + end * T.q) / (T.p * s + T.q)


def _second_order(rng: Stream, case: str) -> tuple[Expr, Expr]:
    """A random numerator and second-degree denominator of the case's form, before scaling."""
    p, q = rng.sample(range(1, 7), 2)
    zero = rng.choice(
        (S.One, s + rng.integer(-6, 9), s + rng.integer(-6, 9), 2 * s + rng.nonzero(-5, 5))
    )
    sigma = rng.integer(1, 5)
    omega = rng.integer(sigma, 8)
    pair = (s + sigma) ** 2 + omega**2
    match case:
        case "real-poles":
            return zero, (s + p) * (s + q)
        case "double-pole":
            return zero, (s + p) ** 2
        case "feedthrough":
            return (s + rng.integer(-5, 7)) * (s + rng.integer(-5, 7)), (s + p) * (s + q)
        case "unstable":
            return zero, (s + p) * (s - rng.integer(0, 3))
        case "complex-pair":
            return (sigma**2 + omega**2) * Rational(1, rng.choice((1, sigma))), pair
        case "complex-with-zero":  # placed so that the peak comes at a multiple of π/4
            ensure(slow := sigma + omega * rng.choice((-1, 0, 1)))
            return s + slow, pair
    # A zero slower than both poles gives overshoot, rational if one pole is twice the other.
    return s + Rational(rng.integer(1, 2 * p - 1), 2), (s + p) * (s + rng.choice((1, 2, 2)) * p)


def candidates_to_match(rng: Stream, level: str) -> list[Expr]:
    """Four random transfer functions whose step responses a student must tell apart.

    They are the four combinations of two values of two features, so that none stands out.
    """
    gains = rng.sample((1, 2, 3, 4, 5), 2)
    ensure(max(gains) >= 1.5 * min(gains))
    if rng.chance(1, 3):
        gains = [-gain for gain in gains]
    if level == "easy":
        T, starts = rng.choice(_TIME_CONSTANTS), rng.sample((0, -2, 7, -6), 2)
        ensure(not set(starts) & set(gains))
        found = [_first_order(start, gain, T) for start, gain in product(starts, gains)]
    elif level == "medium":
        p, q = sorted(rng.sample(range(1, 7), 2))
        # No zero, one that overshoots, and one on the right, which starts the wrong way.
        tops = rng.sample((S(p), rng.integer(3, 4) * s + p, p - rng.integer(1, 3) * s), 2)
        bottom = expand((s + p) * (s + q))
        found = [expand(gain * q * top) / bottom for top, gain in product(tops, gains)]
    else:
        sigma, slow = rng.integer(1, 2), rng.integer(2, 3)
        pairs = [expand((s + sigma) ** 2 + w**2) for w in (slow, slow * rng.integer(2, 3))]
        found = [gain * pair.coeff(s, 0) / pair for pair, gain in product(pairs, gains)]
    return rng.shuffled(found)


@dataclass(frozen=True)
class Features:
    """The visible features of a step response: initial value and slope, final value and period."""

    start: Expr
    slope: Expr
    end: Expr | None
    period: Expr | None  # of its slowest oscillation

    @classmethod
    def of(cls, G: Expr) -> "Features":
        """The features of the step response of G."""
        ends = (
            step_response.initial_value(G),
            step_response.initial_slope(G),
            step_response.final_value(G),
        )
        frequencies = [b for _, b in upper_half(transfer.poles(G)) if b != 0]
        return cls(*ends, 2 * pi / min(frequencies, key=approximately) if frequencies else None)


@dataclass(frozen=True)
class Readings:
    """The values marked on a plot that determine G.

    `time` is the time constant of a first-order G, or else the time of the first peak.
    """

    start: Expr
    end: Expr
    time: Expr
    peak: Expr | None = None  # as a decimal, since its formula would spell out the poles
    rate: Expr | None = None
    frequency: Expr | None = None

    @classmethod
    def of(cls, G: Expr) -> "Readings":
        """The readings of the step response of G. Raises InputError if they cannot determine G."""
        features, poles = Features.of(G), transfer.poles(G)
        if features.end is not None and len(poles) == 1:
            return cls(features.start, features.end, -1 / poles[0])
        if features.end and len(poles) == 2 and not transfer.zeros(G):
            peak = step_response.peak(G)
            if peak and compare(peak.overshoot, S(_LEAST_OVERSHOOT)) >= 0:
                ((rate, frequency),) = upper_half(poles)
                top = approximately(peak.value)
                return cls(features.start, features.end, pi / frequency, top, rate, frequency)
        raise InputError(
            "a plot fixes G only if G is asymptotically stable, and has one pole, or else no zero "
            f"and a complex pair that overshoots by {_LEAST_OVERSHOOT}% or more; leave `shown` out"
        )
