"""Sharing a question's points among its parts, in amounts that print exactly."""

from collections.abc import Sequence
from fractions import Fraction

from generator.errors import InputError

FINEST = Fraction(1, 100)
_TIDY = (Fraction(1, 2), Fraction(1, 4), Fraction(1, 10), FINEST)


def shared(total: Fraction, weights: Sequence[Fraction], *, tidy: bool) -> list[Fraction]:
    """In proportion to the weights: to the hundredth, or if `tidy` in the largest fitting unit."""
    if total % FINEST:
        raise InputError(f"its parts add up to {float(total):g} points; use two decimals at most")
    exact = [total * weight / sum(weights) for weight in weights]
    for unit in _TIDY if tidy else (FINEST,):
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
