"""How many digits a key needs when it is printed in decimals."""

import math
from itertools import pairwise

import numpy as np
from sympy import Expr, Float, MatrixBase, Poly, Rational

from generator.notation.awkward import entries
from generator.notation.decimal_forms import worked_out
from generator.notation.values import Value

_BY_PROPERTY = 6  # such a key is multiplied out to be checked, which adds up its errors
_OF_A_DIFFERENCE = 3
_MOST = 25


def digits_for(key: Value, *, by_property: bool) -> int:
    """The significant digits that leave the key right, and of use to whoever computes with it.

    Numbers that nearly coincide get enough to show their difference, as do a pole and a zero. A
    matrix that is marked by a property gets enough to be inverted.
    """
    values = [worked_out(x) for x in entries(key)]
    groups = [[x] for x in values] if isinstance(key, MatrixBase) else [values]
    needed = [_OF_A_DIFFERENCE + _shared_digits(group) for group in groups]
    needed += [_OF_A_DIFFERENCE + _shared_by_pole_and_zero(x) for x in values]
    if by_property:
        needed.append(_BY_PROPERTY + _lost_by_inverting(key, values))
    return min(max(needed, default=0), _MOST)


def _shared_digits(values: list[Expr]) -> int:
    """How many leading digits the two closest numbers have in common, signs aside."""
    sizes = sorted({abs(Rational(x)) for value in values for x in value.atoms(Rational, Float)})
    ratios = (b / (b - a) for a, b in pairwise(sizes))
    # Two that agree to the last digit are one number, computed in two ways.
    return max((len(str(int(x))) - 1 for x in ratios if x < 10**_MOST), default=0)


def _shared_by_pole_and_zero(x: Expr) -> int:
    """How many leading digits a fraction's closest pole and zero have in common."""
    if len(x.free_symbols) != 1 or not x.is_rational_function():
        return 0
    sides = [Poly(side, *x.free_symbols).all_coeffs() for side in x.as_numer_denom()]
    if min(map(len, sides)) == 1:
        return 0
    zeros, poles = (np.roots([complex(c / side[0]) for c in side]) for side in sides)
    gaps = [abs(zero - pole) / abs(pole) for zero in zeros for pole in poles if pole]
    gap = min(gaps, default=1)
    return int(-math.log10(gap)) if gap else _MOST


def _lost_by_inverting(key: Value, values: list[Expr]) -> int:
    if not isinstance(key, MatrixBase) or not key.is_square or key.free_symbols:
        return 0
    M = np.array([complex(x) for x in values]).reshape(key.shape)
    if not np.isfinite(M).all() or not M.any(axis=0).all() or not M.any(axis=1).all():
        return 0
    # Rounding is relative, so the scale of a row or a column costs nothing.
    M /= abs(M).max(axis=0)
    M /= abs(M).max(axis=1, keepdims=True)
    condition = float(np.linalg.cond(M))
    return int(math.log10(condition)) if math.isfinite(condition) else _MOST
