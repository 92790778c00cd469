"""Random loops for `margins`, drawn from their gain crossover so that it can be found by hand."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, product
from math import isqrt, prod
from typing import Any, NamedTuple

from sympy import Expr, Integer, Mul, Rational, exp

from generator.core import frequency, transfer
from generator.core.margins import MarginMethod, Margins
from generator.core.numeric_margins import OpenLoop
from generator.core.symbols import s
from generator.families.framework import Redraw, Stream, ensure

_LARGEST_GAIN = 999
_LEAST_MARGIN = 5  # degrees either side of 0, so that no rounding can change the verdict
_ATTEMPTS = 100


class _Shape(NamedTuple):
    """A loop without its gain: the a of each factor s + a above and below."""

    top: tuple[int, ...]
    bottom: tuple[int, ...]


def draw(rng: Stream, case: str) -> dict[str, Any]:
    """Draw a loop of the case's form, whose closed loop is stable about half of the time."""
    wanted = case == "two-poles" or rng.chance(1, 2)
    for _ in range(_ATTEMPTS):
        if case.startswith("straight-line"):
            L = _draw_for_straight_lines(rng)
            if _suits_straight_lines(L, MarginMethod(case), wanted):
                return {"L": L, "method": case}
            continue
        L = _draw_resonance(rng) if case == "resonance" else _draw_exact(rng, case)
        delay = Rational(1, rng.choice((1, 2, 4, 5, 10))) if case == "delay" else Integer(0)
        loop = OpenLoop.of(L, delay)
        is_clear = all(abs(x.margin) >= _LEAST_MARGIN for x in loop.gain_crossings)
        lag = float(delay) * loop.gain_crossings[-1].frequency
        if is_clear and lag < 3 and loop.is_stable == wanted:
            return {"L": L * exp(-delay * s)}
    raise Redraw


def _draw_exact(rng: Stream, case: str) -> Expr:
    gain, (top, bottom) = rng.choice(_tidy_loops(case))
    above = (s + a if a >= 0 else -a - s for a in top)
    return Mul(Rational(gain.numerator, gain.denominator), *above, *(1 / (s + a) for a in bottom))


def _shapes(case: str) -> Iterator[_Shape]:
    """Every loop of the case's form, without its gain."""
    sizes = range(1, 13)
    pairs, unequal = combinations_with_replacement(sizes, 2), product(sizes, sizes)
    match case:
        case "two-poles":
            yield from (_Shape((), x) for x in combinations_with_replacement(range(13), 2) if x[1])
        case "integrator":
            yield from (_Shape((), (0, a, b)) for a, b in pairs)
        case "three-poles":
            yield from (_Shape((), x) for x in combinations_with_replacement(sizes, 3))
        case "right-zero":
            yield from (_Shape((-a,), (0, b)) for a, b in unequal)
        case "delay":
            yield from (_Shape((), x) for a in sizes for x in ((a - 1,), (0, a)))
        case "right-pole":
            yield from (_Shape((a,), (0, -b)) for a, b in unequal)
        case "conditional":
            yield from (_Shape(x, (0, 0, 0)) for x in pairs)


@cache
def _tidy_loops(case: str) -> list[tuple[Fraction, _Shape]]:
    """Each gain and shape whose crossover is the square root of a whole number.

    An equation of degree 3 in ω² must be solved by trial, so there the root is a small one.
    """
    found = []
    for shape in _shapes(case):
        squares = range(1, 145) if len(shape.bottom) < 3 else [*range(1, 21), 25, 36, 49, 64, 100]
        for square in squares:
            above, below = (prod(square + a * a for a in side) for side in shape)
            top, bottom = Fraction(below, above).as_integer_ratio()
            gain = Fraction(isqrt(top), isqrt(bottom))
            is_tidy = gain.numerator <= _LARGEST_GAIN and gain.denominator in (1, 2, 4, 5, 10)
            if is_tidy and gain**2 * above == below:
                found.append((gain, shape))
    return found


def _draw_resonance(rng: Stream) -> Expr:
    """A loop whose peak rises above 1, between two crossovers that solve a quadratic in ω²."""
    gain, damping, square = rng.choice(_resonances())
    # An all-pass factor adds lag, and leaves the crossovers where they are.
    a = rng.choice((1, 2, 3, 4, 5, 6, 8, 10, 20, 30, 40, 50))
    return gain * (a - s) / ((s + a) * (s**2 + damping * s + square))


@cache
def _resonances() -> list[tuple[int, int, int]]:
    """Each k, b and c for which |k / (s² + bs + c)| = 1 at two whole values of ω²."""
    found = []
    for b, c in product(range(1, 5), range(3, 41)):
        for k in range(1, c):
            total = 2 * c - b * b
            gap = total**2 - 4 * (c * c - k * k)
            if total > 0 and gap > 0 and isqrt(gap) ** 2 == gap:
                found.append((k, b, c))
    return found


def _draw_for_straight_lines(rng: Stream) -> Expr:
    """A loop of three poles with round corners, whose straight lines cross 0 dB at a round ω."""
    sizes = [Rational(1, 10), Rational(1, 2), *map(Integer, (1, 2, 5, 10, 20, 50, 100))]
    a, b, c = sorted(rng.sample(sizes, 3))
    shape = 1 / ((1 + s / b) * (1 + s / c) * rng.choice((s, 1 + s / a)))
    at = rng.choice((1, 2, 3, 4, 5)) * Integer(10) ** rng.integer(0, 2)
    gain = 1 / Margins(shape, method=MarginMethod.STRAIGHT).magnitude(at)
    ensure(gain.is_Integer and 1 < gain <= 500 and at <= 5 * c)
    L = gain * shape
    return transfer.lowest_terms(L) if transfer.transfer_constant(L) <= 2000 else L


def _suits_straight_lines(L: Expr, method: MarginMethod, wanted: bool) -> bool:
    """Whether the closed loop's stability is as wanted, and both margins clearly show it."""
    if OpenLoop.of(L).is_stable != wanted:
        return False
    loop, way = Margins(L, method=method), 1 if wanted else -1
    crossovers = (*(loop.gain_crossovers or ()), *(loop.phase_crossovers or ()))
    if len(crossovers) != 2:  # the phase runs along -180° between two far corners
        return False
    angle, ratio = (frequency.to_complex(x.margin).real for x in crossovers)
    return way * angle >= _LEAST_MARGIN and 1.2 < ratio**way < 500
