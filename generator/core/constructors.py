"""Builds sympy's sums, products and matrices directly, where there is nothing to simplify.

Sympy's constructors look for cancellations, infinities and matrices among their arguments, which is
most of the cost of a small polynomial. Each function here returns exactly what sympy would, and
calls sympy for all but the plainest arguments.
"""

from collections.abc import Sequence
from functools import cmp_to_key
from typing import Any, cast

from sympy import (
    QQ,
    ZZ,
    Add,
    Basic,
    Expr,
    ImmutableMatrix,
    Integer,
    Mul,
    Pow,
    Rational,
    S,
    Symbol,
    Tuple,
)
from sympy.polys.matrices import DomainMatrix

_CANONICAL_ORDER = cmp_to_key(Basic.compare)


def sum_of(terms: Sequence[Expr]) -> Expr:
    """`Add(*terms)`."""
    numbers, others = _numbers_and_others(terms)
    powers = [_powers_in(term) for term in others]
    if len(numbers) > 1 or not all(powers) or len(set(powers)) < len(powers):
        return Add(*terms)
    nonzero = [x for x in numbers if x is not S.Zero]
    return Add._from_args([*nonzero, *sorted(others, key=_CANONICAL_ORDER)], True)


def product_of(factors: Sequence[Expr]) -> Expr:
    """`Mul(*factors)`."""
    numbers, others = _numbers_and_others(factors)
    bases = {_base(x) for x in others}
    is_plain = len(bases) == len(others) and all(type(x) is Symbol or _is_sum(x) for x in bases)
    multiplies_out = len(others) == 1 and others[0].is_Add
    if not is_plain or multiplies_out or len(numbers) > 1 or any(x is S.Zero for x in numbers):
        return Mul(*factors)
    coefficient = [x for x in numbers if x is not S.One]
    return Mul._from_args([*coefficient, *sorted(others, key=_CANONICAL_ORDER)], True)


def reciprocal_of(x: Expr) -> Expr:
    """`Pow(x, -1)`."""
    return Pow(x, S.NegativeOne, evaluate=not _is_sum(x))


def matrix_of(height: int, width: int, values: Sequence[Expr | int]) -> ImmutableMatrix:
    """`ImmutableMatrix(height, width, values)`."""
    exact: list[Any] = [Integer(x) if type(x) is int else x for x in values]
    if not exact or len(exact) != height * width or not all(isinstance(x, Rational) for x in exact):
        return ImmutableMatrix(height, width, values)
    is_whole = all(x.q == 1 for x in exact)
    rows: dict[int, dict[int, object]] = {}
    for index, x in enumerate(exact):
        if x.p:
            entry = ZZ.dtype(x.p) if is_whole else QQ.dtype(x.p, x.q)
            rows.setdefault(index // width, {})[index % width] = entry
    # As `ImmutableMatrix._fromrep` does, but that would convert every entry back to sympy's type.
    arguments = Integer(height), Integer(width), Tuple(*exact, sympify=False)
    matrix = cast(Any, Basic).__new__(ImmutableMatrix, *arguments)
    matrix._rows, matrix._cols = height, width
    matrix._rep = DomainMatrix(rows, (height, width), ZZ if is_whole else QQ)
    return cast(ImmutableMatrix, matrix)


def _numbers_and_others(values: Sequence[Expr]) -> tuple[list[Expr], list[Expr]]:
    numbers: list[Expr] = [x for x in values if isinstance(x, Rational)]
    return numbers, [x for x in values if not isinstance(x, Rational)]


def _base(x: Expr) -> Expr:
    """The base of x if x is an integer power, and otherwise x itself."""
    return x.base if isinstance(x, Pow) and x.exp.is_Integer else x


def _powers_in(term: Expr) -> tuple[Expr, ...]:
    """A term's factors without its rational coefficient; () unless all are powers of symbols."""
    factors = term.args if term.is_Mul else (term,)
    powers = factors[1:] if factors[0].is_Rational else factors
    return powers if all(type(_base(x)) is Symbol for x in powers) else ()


def _is_sum(x: Expr) -> bool:
    """Whether x is a sum of rationals and of rational multiples of powers of symbols."""
    return x.is_Add and all(term.is_Rational or _powers_in(term) for term in x.args)
