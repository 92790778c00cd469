"""Transfer functions whose step responses are tidy, and plots of them to read or choose among."""

from dataclasses import dataclass
from itertools import product

from sympy import Expr, Rational, S, expand, pi

from generator.core import step_response, transfer
from generator.core.modes import approximately, upper_half
from generator.core.numbers import compare
from generator.core.symbols import s
from generator.errors import InputError
from generator.families.common_parts.transfer_functions import clearing
from generator.families.framework import Stream, ensure
from generator.families.random_systems.integer_algebra import largest

_TIMES = (*(Rational(1, n) for n in (2, 3, 4, 5, 10)), *map(Rational, (1, 2, 3, 4, 5, 10)))
# Each case, and the largest coefficient of its numerator.
_OVERSHOOTING = {"complex-pair": 300, "complex-with-zero": 150, "slow-zero": 150}
_LEAST_OVERSHOOT = 2  # percent; a smaller peak cannot be seen


def of_case(rng: Stream, case: str) -> Expr:
    if case in ("lag", "washout", "lead-lag"):
        start = 0 if case == "lag" else rng.nonzero(-6, 6)
        end = 0 if case == "washout" else rng.nonzero(-6, 9)
        ensure(start != end)
        return _first_order(start, end, rng.choice(_TIMES))
    top, bottom = _second_order(rng, case)
    ensure(transfer.ratio(top / bottom)[1].degree() == 2)
    terms = step_response.step_expansion(top / bottom).terms
    gain = clearing((c for _, c in terms), most=40)
    if case in _OVERSHOOTING:  # few shapes have a tidy peak, so size and speed vary more
        slower = {s: rng.choice((1, 1, 2, 3)) * s}
        top, bottom = gain * rng.nonzero(-9, 9) * top.xreplace(slower), bottom.xreplace(slower)
    else:
        top *= gain * rng.nonzero(-4, 7)
    (above, top), (below, bottom) = (expand(side).primitive() for side in (top, bottom))
    G = expand((above / below).p * top) / expand((above / below).q * bottom)
    ensure(largest(transfer.polynomials(G)[0].coeffs()) <= _OVERSHOOTING.get(case, 72))
    if case in ("complex-with-zero", "slow-zero"):
        peak = step_response.peak(G)
        assert peak is not None
        ensure(largest(peak.overshoot.atoms(Rational)) <= 900)
        ensure(1 < approximately(peak.overshoot, 15) < 200)
    return G


def _first_order(start: int, end: int, T: Expr) -> Expr:
    return (start * T.p * s + end * T.q) / (T.p * s + T.q)


def _second_order(rng: Stream, case: str) -> tuple[Expr, Expr]:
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
    # A zero slower than both poles overshoots; with one pole twice the other, by a fraction.
    return s + Rational(rng.integer(1, 2 * p - 1), 2), (s + p) * (s + rng.choice((1, 2, 2)) * p)


def to_match(rng: Stream, level: str) -> list[Expr]:
    """Four that differ in two features, each taken both ways, so that none stands out."""
    gains = rng.sample((1, 2, 3, 4, 5), 2)
    ensure(max(gains) >= 1.5 * min(gains))
    if rng.chance(1, 3):
        gains = [-gain for gain in gains]
    if level == "easy":
        T, starts = rng.choice(_TIMES), rng.sample((0, -2, 7, -6), 2)
        ensure(not set(starts) & set(gains))
        found = [_first_order(start, gain, T) for start, gain in product(starts, gains)]
    elif level == "medium":
        p, q = sorted(rng.sample(range(1, 7), 2))
        # No zero, one that overshoots, and one on the right, which starts the wrong way.
        tops = rng.sample((p, rng.integer(3, 4) * s + p, p - rng.integer(1, 3) * s), 2)
        bottom = expand((s + p) * (s + q))
        found = [expand(gain * q * top) / bottom for top, gain in product(tops, gains)]
    else:
        sigma, slow = rng.integer(1, 2), rng.integer(2, 3)
        pairs = [expand((s + sigma) ** 2 + w**2) for w in (slow, slow * rng.integer(2, 3))]
        found = [gain * pair.coeff(s, 0) / pair for pair, gain in product(pairs, gains)]
    return rng.shuffled(found)


@dataclass(frozen=True)
class Features:
    """What tells one step response from another at a glance."""

    start: Expr
    slope: Expr
    end: Expr | None
    period: Expr | None  # of its slowest oscillation

    @classmethod
    def of(cls, G: Expr) -> "Features":
        ends = (
            step_response.initial_value(G),
            step_response.initial_slope(G),
            step_response.final_value(G),
        )
        swings = [b for _, b in upper_half(transfer.poles(G)) if b != 0]
        return cls(*ends, 2 * pi / min(swings, key=approximately) if swings else None)


@dataclass(frozen=True)
class Readings:
    """The marks on a plot that fix G: a time constant, or else a peak."""

    start: Expr
    end: Expr
    time: Expr
    peak: Expr | None = None  # as a decimal, since its formula would spell out the poles
    rate: Expr | None = None
    frequency: Expr | None = None

    @classmethod
    def of(cls, G: Expr) -> "Readings":
        seen, poles = Features.of(G), transfer.poles(G)
        if seen.end is not None and len(poles) == 1:
            return cls(seen.start, seen.end, -1 / poles[0])
        if seen.end and len(poles) == 2 and not transfer.zeros(G):
            peak = step_response.peak(G)
            if peak and compare(peak.overshoot, S(_LEAST_OVERSHOOT)) >= 0:
                ((rate, frequency),) = upper_half(poles)
                top = approximately(peak.value)
                return cls(seen.start, seen.end, pi / frequency, top, rate, frequency)
        raise InputError(
            "a plot fixes G only if G is asymptotically stable, and has one pole, or else no zero "
            f"and a complex pair that overshoots by {_LEAST_OVERSHOOT}% or more; leave `shown` out"
        )
