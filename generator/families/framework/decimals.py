"""Problems in decimals: which givens were typed so, and how many digits a printed key needs.

Values are exact and do not remember that, so it is found from the text.
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from itertools import combinations_with_replacement, pairwise
from typing import Any

import numpy as np
from sympy import Basic, Expr, Float, Integer, MatrixBase, Poly, Rational

from generator.notation.decimal_printer import (
    Decimals,
    decimal_text,
    finite_decimal,
    rational,
    worked_out,
)
from generator.notation.printer import entries
from generator.notation.values import Multiset, Points, Range, Value

_DECIMAL = re.compile(r"(?<!\d)(?:\d*\.\d+|\d+\.?(?=[eE]-\d))(?:[eE][-+]?\d{1,4}(?!\d))?")
_WHOLE_DIVISOR = re.compile(r"(?:/\s*\(?|\}\s*\{)\s*(\d{1,30})(?![\d.])")
_COMMA = re.compile(r"(?<=\d),(?=\d)")


def decimals_in(written: Any) -> set[str]:
    """The decimals that are not whole, in text, numbers, or lists and tables of them."""
    found = (Decimal(x) for text in _texts(written) for x in _DECIMAL.findall(text))
    return {decimal_text(x) for x in found if x != x.to_integral_value()}


def style_of(written: Any, values: Any) -> Decimals | None:
    """The style that shows `values` as they were `written`; None if that has no decimal."""
    typed = decimals_in(written)
    if not typed:
        return None
    decimals = sorted({rational(Decimal(text)) for text in typed})
    wholes = {int(x) for text in _texts(written) for x in _WHOLE_DIVISOR.findall(text)} - {0}
    divisors = set()
    for size in {abs(x) for x in _rationals(values) if not x.is_Integer} - set(decimals):
        if any(whole % size.q == 0 for whole in wholes):
            divisors.add((size, Integer(size.q)))
        elif finite_decimal(size) is not None:
            typed |= _in_full(size)
        else:
            divisor = _divisor(size, [*decimals, *map(Integer, sorted(wholes))])
            divisors.add((size, divisor))
            typed |= _in_full(size * divisor, divisor)
    return Decimals(typed=frozenset(typed), divisors=frozenset(divisors))


def with_points(written: Any) -> Any:
    """With a point for each comma between digits, which may or may not mean the same."""
    if isinstance(written, Mapping):
        return {key: with_points(x) for key, x in written.items()}
    if isinstance(written, list | tuple):
        return [with_points(x) for x in written]
    return _COMMA.sub(".", written) if isinstance(written, str) else written


def _divisor(size: Expr, typed: list[Expr]) -> Expr:
    """What an endless decimal was divided by: 0.7 for 9.81/0.7. Failing that, its denominator."""
    products = (a * b for a, b in combinations_with_replacement(typed, 2))

    def oddness(divisor: Expr) -> tuple[bool, int]:
        above = size * divisor
        return above != 1 and above not in typed, above.p * above.q * divisor.p

    for candidates in (typed, products):
        if fitting := [x for x in candidates if finite_decimal(size * x) is not None]:
            return min(fitting, key=oddness)
    return Integer(size.q)


def _in_full(*sizes: Expr) -> set[str]:
    decimals = (finite_decimal(x) for x in sizes if not x.is_Integer)
    return {decimal_text(x) for x in decimals if x is not None}


def _texts(written: Any) -> Iterator[str]:
    if isinstance(written, str):
        yield written
    elif isinstance(written, Basic):
        yield from (repr(float(x)) for x in written.atoms() if x.is_Float)
    elif hasattr(written, "tolist"):  # numpy's arrays and numbers, and sympy's mutable matrices
        yield from _texts(written.tolist())
    elif isinstance(written, Mapping):
        yield from _texts(list(written.values()))
    elif isinstance(written, list | tuple):
        for item in written:
            yield from _texts(item)
    elif not isinstance(written, int):
        yield str(written)


def _rationals(value: Any) -> Iterator[Expr]:
    if isinstance(value, Basic):
        yield from value.atoms(Rational)
    elif isinstance(value, Range):
        yield from _rationals([(x.low, x.high) for x in value.where.intervals])
    elif isinstance(value, Mapping | list | tuple | Multiset | Points):
        items: Iterable[Any] = value.values() if isinstance(value, Mapping) else value
        for item in items:
            yield from _rationals(item)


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
