"""Random loops for the family `root-locus`, built round break points that are rational."""

from collections.abc import Callable

from sympy import Expr, Mul, Rational

from generator.core import root_locus
from generator.core.numbers import irreducible_factors
from generator.core.symbols import s
from generator.families.framework import Stream, ensure

CASES = {
    "easy": ("two-poles", "double-pole"),
    "medium": ("three-poles", "complex-poles", "zero"),
    "hard": ("break-in", "right-zero", "complex-break-in", "four-poles"),
}

# The distances from the rightmost of three real poles to the others, if dK/ds has rational roots.
_GAPS = ((3, 8), (5, 8), (3, 3), (6, 6), (9, 9), (7, 15), (8, 15), (0, 3), (0, 6), (0, 9))
# The (a, b) for which s((s + a)² + b²) has two rational break points: a² - 3b² is a square.
_PAIRS = ((2, 1), (4, 2), (6, 3), (7, 4))
# The (a, b, c) with a² + b² = c²: poles at a ± jb from a zero put a break point c from it.
_TRIPLES = ((3, 4, 5), (4, 3, 5), (6, 8, 10), (8, 6, 10), (5, 12, 13), (12, 5, 13))
_LARGEST_TERM = 999  # of the fraction that a gain is
_CONSTANTS = (*range(1, 11), 12, 15, 16, 18, 20, 24, 25, 30, 40, 50)


def loop(rng: Stream, case: str) -> Expr:
    """A loop of the case's form, with a constant factor that leaves its gains short."""
    shape = _SHAPES[case](rng)
    factors = irreducible_factors(root_locus.stationary_polynomial(shape))
    ensure(all(p.degree() <= 2 for p, _ in factors))
    breaks = [x for x in root_locus.real_stationary_points(shape) if x.is_on_locus]
    first = root_locus.first_crossing(shape)
    ensure(breaks and all(x.at.is_Rational for x in breaks))
    ensure(case in CASES["easy"] or first)
    gains = [x.gain for x in breaks] + ([-1 / first.value] if first else [])
    ensure(first is None or _is_short(first.frequency**2))
    fitting = [k for k in _CONSTANTS if all(_is_short(gain / k) for gain in gains)]
    ensure(fitting)
    return Mul(rng.choice(fitting), *Mul.make_args(shape))


def _is_short(x: Expr) -> bool:
    return isinstance(x, Rational) and abs(x.p) <= _LARGEST_TERM and x.q <= 27


def _with_poles(*poles: int) -> Expr:
    return 1 / Mul(*(s - p for p in poles))


def _pair(real: int, imaginary: int) -> Expr:
    return s**2 - 2 * real * s + real**2 + imaginary**2


def _two_poles(rng: Stream) -> Expr:
    return _with_poles(*rng.sample(range(-10, 3), 2))


def _double_pole(rng: Stream) -> Expr:
    right, gap = rng.integer(-6, 1), rng.choice((3, 6, 9))
    return _with_poles(right, right - gap, right - gap)


def _three_poles(rng: Stream) -> Expr:
    right, (near, far) = rng.integer(-4, 0), rng.choice(_GAPS)
    return _with_poles(right, right - near, right - far)


def _complex_poles(rng: Stream) -> Expr:
    real, (a, b) = rng.integer(-6, 2), rng.choice(_PAIRS)
    return _with_poles(real) / _pair(real - a, b)


def _zero(rng: Stream) -> Expr:
    """A random loop with three real poles, and a zero placed to give an integer break point."""
    at = rng.integer(-7, -1)
    poles = [at + rng.integer(1, 4), at - rng.integer(1, 4), at - rng.integer(1, 8)]
    total = sum(Rational(1, at - p) for p in poles)
    ensure(total != 0 and (zero := at - 1 / total).is_Integer and -20 <= zero < 0)
    ensure(zero not in poles)
    return (s - zero) * _with_poles(*poles)


def _square_product(rng: Stream) -> tuple[int, int]:
    """Two distances from a zero to poles. Their product is the square of the circle's radius."""
    return rng.choice(((1, 4), (1, 9), (4, 9), (2, 8), (3, 12), (9, 16), (1, 16), (4, 16)))


def _break_in(rng: Stream) -> Expr:
    near, far = _square_product(rng)
    zero = -rng.integer(1, far - 1)
    return (s - zero) * _with_poles(zero + near, zero + far)


def _right_zero(rng: Stream) -> Expr:
    near, far = _square_product(rng)
    zero = rng.integer(1, near)
    return (zero - s) * _with_poles(zero - near, zero - far)


def _complex_break_in(rng: Stream) -> Expr:
    a, b, _ = rng.choice(_TRIPLES)
    zero = -rng.integer(1, a - 1)
    return (s - zero) / _pair(zero + a, b)


def _four_poles(rng: Stream) -> Expr:
    """A random loop with two real poles and a complex pair, symmetric about the break point."""
    middle = -rng.integer(1, 4)
    half = rng.integer(1, -middle)
    return _with_poles(middle + half, middle - half) / _pair(middle, rng.integer(half + 1, 5))


_SHAPES: dict[str, Callable[[Stream], Expr]] = {
    "two-poles": _two_poles,
    "double-pole": _double_pole,
    "three-poles": _three_poles,
    "complex-poles": _complex_poles,
    "zero": _zero,
    "break-in": _break_in,
    "right-zero": _right_zero,
    "complex-break-in": _complex_break_in,
    "four-poles": _four_poles,
}
