"""Sharing a question's points among its parts."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from generator.errors import InputError

FINEST = Fraction(1, 100)
_QUARTER = Fraction(1, 4)
_TIDY_UNITS = (Fraction(1, 2), _QUARTER, Fraction(1, 10), FINEST)
_MOST_WEIGHTS = 12  # different ones, for which every way of rounding is tried
_FEW_WEIGHTS = 5


def split_points(total: Fraction, weights: Sequence[Fraction], *, tidy: bool) -> list[Fraction]:
    """Each part's share of `total` points, in proportion to `weights`.

    Shares are whole hundredths. With `tidy` they are multiples of the largest of 1/2, 1/4, 1/10 and
    1/100 that fits.
    """
    if total % FINEST:
        raise InputError(f"its parts add up to {float(total):g} points; use two decimals at most")
    exact = [total * weight / sum(weights) for weight in weights]
    for unit in _TIDY_UNITS if tidy else (FINEST,):
        if total % unit == 0 and min(exact) >= unit:
            return _by_largest_remainder(exact, unit)
    raise InputError(f"{float(total):g} points are too few for {len(weights)} parts; give more")


def _by_largest_remainder(exact: Sequence[Fraction], unit: Fraction) -> list[Fraction]:
    shares = [x - x % unit for x in exact]
    left = int((sum(exact) - sum(shares)) / unit)
    # Ties go to the later part, which is nearer the question's conclusion.
    for i in sorted(range(len(exact)), key=lambda i: (exact[i] % unit, i), reverse=True)[:left]:
        shares[i] += unit
    return shares


def split_alike(total: Fraction, weights: Sequence[Fraction]) -> list[Fraction]:
    """Each part's share of `total` points: equal for equal weights, and more for a greater one.

    Shares stay exactly proportional if they are the weights themselves, or whole quarters.
    Otherwise they are multiples of the largest of 1/2, 1/4, 1/10 and 1/100 that allows this. If
    none does, as with 10 points for three equal parts, or there are over `_MOST_WEIGHTS` different
    weights, they are rounded to hundredths, and equal weights may differ by one.
    """
    to_hundredths = split_points(total, weights, tidy=False)
    is_exact = total == sum(weights) or not any(
        total * x / sum(weights) % _QUARTER for x in weights
    )
    if is_exact or len(set(weights)) > _MOST_WEIGHTS:
        return to_hundredths
    distinct = sorted(set(weights))
    places = [distinct.index(weight) for weight in weights]
    exact = [total * weight / sum(weights) for weight in distinct]
    for unit in _TIDY_UNITS:
        near = [_multiples_near(x, unit, wide=len(exact) <= _FEW_WEIGHTS) for x in exact]
        fitting = [
            (sum(abs(shares[i] - exact[i]) for i in places), shares)
            for shares in product(*near)
            if list(shares) == sorted(set(shares)) and sum(shares[i] for i in places) == total
        ]
        if fitting:
            return [min(fitting)[1][i] for i in places]
    return to_hundredths


def _multiples_near(x: Fraction, unit: Fraction, *, wide: bool) -> set[Fraction]:
    """The nonzero multiples of `unit` just below and above x.

    If `wide`, the next one on each side is included too, where it is within 20% of x.
    """
    down, up = x - x % unit, x + -x % unit
    further = {y for y in (down - unit, up + unit) if wide and abs(y - x) <= x / 5}
    return {down, up, *further} - {Fraction(0)}
