"""Sharing a question's points among its parts."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from generator.errors import InputError

FINEST = Fraction(1, 100)
_TIDY_UNITS = (Fraction(1, 2), Fraction(1, 4), Fraction(1, 10), FINEST)
_MOST_WEIGHTS = 12  # different ones, for which every way of rounding is tried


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
    """Each part's share of `total` points, such that equal weights get equal shares.

    Shares are multiples of the largest tidy unit that allows it. If not even hundredths do, as
    with 10 points for three like parts, they differ by a hundredth.
    """
    to_hundredths = split_points(total, weights, tidy=False)
    if total == sum(weights) or len(counts := Counter(weights)) > _MOST_WEIGHTS:
        return to_hundredths
    exact = {weight: total * weight / sum(weights) for weight in sorted(counts)}
    for unit in _TIDY_UNITS:
        roundings = [{x - x % unit, x + -x % unit} - {0} for x in exact.values()]
        ways = [dict(zip(exact, x, strict=True)) for x in product(*roundings) if [*x] == sorted(x)]
        if fitting := [way for way in ways if sum(way[x] for x in weights) == total]:
            best = min(
                fitting, key=lambda y: (sum(abs(y[x] - exact[x]) for x in weights), [*y.values()])
            )
            return [best[weight] for weight in weights]
    return to_hundredths
