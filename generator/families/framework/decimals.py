"""Which numbers of an instructor's givens were typed as decimals, and which as fractions.

Values are exact and do not remember that, so it is found from the text.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from itertools import combinations_with_replacement
from typing import Any

from sympy import Basic, Expr, Integer, Rational

from generator.notation.decimal_printer import Decimals, decimal_text, finite_decimal, rational
from generator.notation.values import Multiset, Points, Range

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
