"""Seeded values of letters that meet a problem's assumptions, at which formulas are tested."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import islice
from random import Random

from sympy import Expr, Rational, Symbol

from generator.core.assumptions import Assumptions, allowed
from generator.core.intervals import SIGNS, RealSet
from generator.core.numbers import is_infinite, sign

Values = dict[Symbol, Expr]

_TRIALS = 600
_DENOMINATOR = 10007  # a prime, so that a value is none of a problem's own numbers
_SCALES = (1, 1, 3, 10, 100, 10_000, Rational(1, 10), Rational(1, 1000))


def allowed_points(letters: Iterable[Symbol], assume: Assumptions, count: int) -> list[Values]:
    """Up to `count` points of varied signs and sizes at which every assumption holds.

    They are the first that fit among `_TRIALS` seeded random points, so there may be none.
    """
    assumed = (x for a in assume for x in a.expression.free_symbols)
    return _points(tuple(sorted({*letters, *assumed}, key=str)), assume, count)


def meets(point: Values, assume: Assumptions) -> bool:
    """Whether every assumption holds at a point that gives each of their letters a value."""
    values = ((a.expression.xreplace(point), a.relation) for a in assume)
    return all(x.is_real and sign(x) in SIGNS[relation] for x, relation in values)


@lru_cache(maxsize=128)
def _points(letters: tuple[Symbol, ...], assume: Assumptions, count: int) -> list[Values]:
    random = Random(0)
    ranges = {x: allowed(x, assume) for x in letters}
    trials = ({x: _value_in(ranges[x], random) for x in letters} for _ in range(_TRIALS))
    return list(islice((point for point in trials if meets(point, assume)), count))


def _value_in(where: RealSet, random: Random) -> Expr:
    """A random rational in the set. Only `random()` is used, which every Python repeats alike."""
    interval = where.intervals[int(random.random() * len(where.intervals))]
    share = Rational(1 + int(random.random() * (_DENOMINATOR - 1)), _DENOMINATOR)
    distance = share * _SCALES[int(random.random() * len(_SCALES))]
    low, high = (
        None if is_infinite(x) else x if x.is_Rational else Rational(x.evalf(15))
        for x in (interval.low, interval.high)
    )
    if low is None:
        is_above = high is None and random.random() < 0.5
        return distance if is_above else (high or 0) - distance
    return low + (distance if high is None else share * (high - low))
