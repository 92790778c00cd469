"""Random loops for the family `nyquist`: the shape first, and then a gain that suits it."""

from sympy import Expr, Integer, Mul, Rational, S

from generator.core import critical_gains, transfer
from generator.core.symbols import s
from generator.families.framework import Stream, ensure

CASES = {
    "easy": ("first-order", "second-order"),
    "medium": ("third-order", "integrator", "unstable-pole", "right-zero"),
    "hard": ("unstable-integrator", "double-integrator", "two-unstable-poles", "conditional"),
}

# The sizes that one crossing may have.
_SIZES = [
    *(Rational(1, n) for n in (2, 3, 4, 5, 6, 8, 10)),
    *(Rational(*x) for x in ((2, 3), (3, 4), (2, 5), (3, 5), (4, 3), (3, 2), (5, 2))),
    *map(Integer, (2, 3, 4, 5, 6)),
]
_LARGEST_GAIN = 300
_LARGEST_TERM = 30  # of the fraction that a crossing is


def loop(rng: Stream, case: str) -> Expr:
    """A random loop of the case's form, which is stable at K = 1 half of the time."""
    shape = _shape(rng, case)
    values = [x.value for x in critical_gains.axis_crossings(shape) if x.value != 0]
    ensure(values and all(x.is_Rational for x in values))
    signs = (1, -1) if case in CASES["easy"] else (1,)
    gains = sorted({way * size / abs(x) for size in _SIZES for x in values for way in signs})
    tidy = [k for k in gains if _is_tidy(k, values)]
    stable = critical_gains.stable_gains(shape)
    either = [[k for k in tidy if (k in stable) is wanted] for wanted in (True, False)]
    ensure(all(either))
    return Mul(rng.choice(rng.choice(either)), *Mul.make_args(shape))


def _is_tidy(gain: Expr, values: list[Expr]) -> bool:
    """Whether the gain is whole, and makes every crossing a short fraction clear of ±1."""
    sizes = [abs(gain * x) for x in values]
    return bool(gain.is_Integer and abs(gain) <= _LARGEST_GAIN) and all(
        max(x.as_numer_denom()) <= _LARGEST_TERM and _is_clear(x) for x in sizes
    )


def _is_clear(x: Expr) -> bool:
    """Whether a crossing is far enough from ±1 for a plot to show on which side it lies."""
    return bool(max(abs(x), 1 / abs(x)) >= Rational(5, 4))


def _shape(rng: Stream, case: str) -> Expr:
    """A loop of the case's form with whole poles and zeros, none of which mirrors another."""
    a, b, c = rng.sample(range(1, 10), 3)
    pair = s**2 + min(a, b) * s + rng.integer(min(a, b) ** 2 // 4 + 1, 25)
    forms = {
        "first-order": (1 / (s + a), 1 / (s - a)),
        "second-order": (1 / ((s + a) * (s + b)), 1 / ((s + a) * (s - b)), 1 / pair),
        "third-order": (
            1 / ((s + a) * (s + b) * (s + c)),
            1 / ((s + a) ** 2 * (s + b)),
            1 / ((s + c) * pair),
        ),
        "integrator": (1 / (s * (s + a) * (s + b)), 1 / (s * pair)),
        "unstable-pole": ((s + c) / ((s - a) * (s + b)), 1 / ((s - a) * (s + b) * (s + c))),
        "right-zero": ((c - s) / ((s + a) * (s + b)), (c - s) / (s * (s + a))),
        "unstable-integrator": ((s + c) / (s * (s - a)), (s + c) / (s * (s - a) * (s + b))),
        "double-integrator": ((s + c) / (s**2 * (s + a) * (s + b)), (s + c) / (s**2 * pair)),
        "two-unstable-poles": ((s + c) / ((s - a) * (s - b)), (s + c) / pair.xreplace({s: -s})),
        "conditional": ((s + a) * (s + b) / s**3, pair / s**3),
    }
    return rng.choice(forms[case])


def candidates(rng: Stream, L: Expr) -> list[Expr]:
    """L and three variations of it, shuffled, whose Nyquist plots can be told apart.

    They are the four combinations of two changes, so that L does not stand out.
    """
    other = rng.choice((S.NegativeOne, s if transfer.system_type(L) > 0 else 1 / s))
    corner = rng.integer(1, 5)
    listed = [
        transfer.lowest_terms(L * a * b) for a in (1, other) for b in (1, corner / (s + corner))
    ]
    ensure(not any(map(critical_gains.is_even, listed)))
    looks = {
        (transfer.system_type(x), tuple(point.value for point in critical_gains.axis_crossings(x)))
        for x in listed
    }
    ensure(len(looks) == len(listed))
    ensure(all(x == 0 or (x.is_Rational and _is_clear(x)) for _, values in looks for x in values))
    return rng.shuffled(listed)
