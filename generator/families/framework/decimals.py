"""Problems in decimals: which givens were typed as decimals, and how many digits a key needs.

Values are exact rationals, so whether 1/2 was typed as 0.5 can only be found from the text.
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
_INTEGER_DIVISOR = re.compile(r"(?:/\s*\(?|\}\s*\{)\s*(\d{1,30})(?![\d.])")
_COMMA = re.compile(r"(?<=\d),(?=\d)")

_PROPERTY_DIGITS = 6  # a key marked by a property is multiplied out, so its rounding errors add up
_DIFFERENCE_DIGITS = 3  # shown of the difference between two close numbers
_MAX_DIGITS = 25


def decimals_in(written: Any) -> set[str]:
    """The non-integer decimals found in text, numbers, or lists and tables of them."""
    found = (Decimal(x) for text in _texts(written) for x in _DECIMAL.findall(text))
    return {decimal_text(x) for x in found if x != x.to_integral_value()}


def style_of(written: Any, values: Any) -> Decimals | None:
    """The number style that prints `values` as they were `written`; None if no decimal was."""
    typed = decimals_in(written)
    if not typed:
        return None
    decimals = sorted({rational(Decimal(text)) for text in typed})
    integer_divisors = {
        int(x) for text in _texts(written) for x in _INTEGER_DIVISOR.findall(text)
    } - {0}
    divisors: set[tuple[Expr, Expr]] = set()
    for size in {Rational(abs(x)) for x in _rationals(values) if not x.is_Integer} - set(decimals):
        if any(integer % size.q == 0 for integer in integer_divisors):
            divisors.add((size, Integer(size.q)))
        elif finite_decimal(size) is not None:
            typed |= _finite_decimal_texts(size)
        else:
            divisor = _divisor(size, [*decimals, *map(Integer, sorted(integer_divisors))])
            divisors.add((size, divisor))
            typed |= _finite_decimal_texts(size * divisor, divisor)
    return Decimals(typed=frozenset(typed), divisors=frozenset(divisors))


def with_decimal_points(written: Any) -> Any:
    """A copy of `written` in which each comma between two digits is a decimal point."""
    if isinstance(written, Mapping):
        return {key: with_decimal_points(x) for key, x in written.items()}
    if isinstance(written, list | tuple):
        return [with_decimal_points(x) for x in written]
    return _COMMA.sub(".", written) if isinstance(written, str) else written


def _divisor(size: Rational, typed: list[Expr]) -> Expr:
    """The likeliest divisor behind a repeating decimal, such as 0.7 for 9.81/0.7.

    It is one of the `typed` numbers, else a product of two of them, else the denominator of `size`.
    """
    products = (a * b for a, b in combinations_with_replacement(typed, 2))

    def complexity(divisor: Expr) -> tuple[bool, int]:
        dividend = Rational(size * divisor)
        is_untyped = dividend != 1 and dividend not in typed
        return is_untyped, dividend.p * dividend.q * Rational(divisor).p

    for candidates in (typed, products):
        if fitting := [x for x in candidates if finite_decimal(size * x) is not None]:
            return min(fitting, key=complexity)
    return Integer(size.q)


def _finite_decimal_texts(*sizes: Expr) -> set[str]:
    """The decimal text of each number that is not an integer and has a finite decimal."""
    decimals = (finite_decimal(x) for x in sizes if not x.is_Integer)
    return {decimal_text(x) for x in decimals if x is not None}


def _texts(written: Any) -> Iterator[str]:
    """Each piece of text in `written`, with floats converted to text and integers left out."""
    if isinstance(written, str):
        yield written
    elif isinstance(written, Basic):
        yield from (repr(float(x)) for x in written.atoms(Float))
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
    """Each rational number inside a value, or inside a collection of values."""
    if isinstance(value, Basic):
        yield from value.atoms(Rational)
    elif isinstance(value, Range):
        yield from _rationals([(x.low, x.high) for x in value.where.intervals])
    elif isinstance(value, Mapping | list | tuple | Multiset | Points):
        items: Iterable[Any] = value.values() if isinstance(value, Mapping) else value
        for item in items:
            yield from _rationals(item)


def digits_for(key: Value, *, by_property: bool) -> int:
    """The number of significant digits with which a printed key is still right and usable.

    Numbers that nearly coincide get enough to show their difference, as do a pole and a zero. A
    matrix that is marked by a property gets enough to be inverted.
    """
    values = [worked_out(x) for x in entries(key)]
    groups = [[x] for x in values] if isinstance(key, MatrixBase) else [values]
    needed = [_DIFFERENCE_DIGITS + _shared_digits(group) for group in groups]
    needed += [_DIFFERENCE_DIGITS + _digits_shared_by_pole_and_zero(x) for x in values]
    if by_property:
        needed.append(_PROPERTY_DIGITS + _digits_lost_by_inverting(key, values))
    return min(max(needed, default=0), _MAX_DIGITS)


def _shared_digits(values: list[Expr]) -> int:
    """How many leading digits the two closest numbers in `values` share, ignoring signs."""
    sizes = sorted({abs(Rational(x)) for value in values for x in value.atoms(Rational, Float)})
    ratios = (b / (b - a) for a, b in pairwise(sizes))
    # Two that agree to the last digit are one number, computed in two ways.
    return max((len(str(int(x))) - 1 for x in ratios if x < 10**_MAX_DIGITS), default=0)


def _digits_shared_by_pole_and_zero(x: Expr) -> int:
    """How many leading digits a fraction's closest pole and zero have in common."""
    if len(x.free_symbols) != 1 or not x.is_rational_function():
        return 0
    sides = [Poly(side, *x.free_symbols).all_coeffs() for side in x.as_numer_denom()]
    if min(map(len, sides)) == 1:
        return 0
    zeros, poles = (np.roots([complex(c / side[0]) for c in side]) for side in sides)
    gaps = [abs(zero - pole) / abs(pole) for zero in zeros for pole in poles if pole]
    gap = min(gaps, default=1)
    return int(-math.log10(gap)) if gap else _MAX_DIGITS


def _digits_lost_by_inverting(key: Value, values: list[Expr]) -> int:
    """The digits lost by inverting the key, from its condition number; 0 if it is no matrix."""
    if not isinstance(key, MatrixBase) or not key.is_square or key.free_symbols:
        return 0
    M = np.array([complex(x) for x in values]).reshape(key.shape)
    if not np.isfinite(M).all() or not M.any(axis=0).all() or not M.any(axis=1).all():
        return 0
    # Rounding is relative, so the scale of a row or a column costs nothing.
    M /= abs(M).max(axis=0)
    M /= abs(M).max(axis=1, keepdims=True)
    condition = float(np.linalg.cond(M))
    return int(math.log10(condition)) if math.isfinite(condition) else _MAX_DIGITS
