"""The Routh table of a polynomial in s, and the parameter values that make it stable."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from itertools import pairwise, zip_longest
from operator import and_, or_
from typing import Any

from sympy import Add, Expr, S, Symbol, expand

from generator.core.intervals import EMPTY, REALS, RealSet, Relation, where
from generator.core.linalg import coefficients
from generator.core.number_fields import is_small_field, rationalized
from generator.core.numbers import sign
from generator.core.parameter_space import ParameterSet, ParameterSpace
from generator.core.rationals import in_a_field
from generator.core.symbols import s

_SIGN_RELATIONS: tuple[tuple[int, Relation], ...] = ((1, ">"), (-1, "<"))


@dataclass(frozen=True)
class RouthRow:
    """The row of a Routh table that belongs to this power of s."""

    power: int
    computed: tuple[Expr, ...]  # as computed from the two rows above
    entries: tuple[Expr, ...]  # `computed`, or its replacement if it starts with a zero

    @cached_property
    def leading_zeros(self) -> int:
        """How many zeros the computed row starts with."""
        return next((i for i, x in enumerate(self.computed) if x != 0), len(self.computed))

    @property
    def vanishes(self) -> bool:
        """Whether the computed row is all zeros."""
        return self.leading_zeros == len(self.computed)

    @property
    def polynomial(self) -> Expr:
        """The polynomial in s whose coefficients, at every other power, are the entries."""
        return Add(*(x * s ** (self.power - 2 * i) for i, x in enumerate(self.entries)))


@lru_cache(maxsize=256)
def table(p: Expr) -> tuple[RouthRow, ...]:
    """The n + 1 rows of p's Routh table, not rescaled, and continued past any zeros.

    A row of zeros becomes the derivative of the row above. A row with m leading zeros gains (-1)^m
    times itself, moved m places left. That multiplies it by 1 + ω^2m on the axis, so it keeps every
    root that lies there, which a small ε in place of the zero would not.
    """
    (zero, *falling), to_sympy = in_a_field([S.Zero, *coefficients(p)])
    n = len(falling) - 1
    rows: list[RouthRow] = []
    two_above: list[Any] = []
    above: list[Any] = []
    for power in range(n, -1, -1):
        if power >= n - 1:
            new = falling[n - power :: 2]
        else:
            new = [
                a - two_above[0] * b / above[0]
                for a, b in zip_longest(two_above[1:], above[1:], fillvalue=zero)
            ]
        computed = tuple(_tidy(to_sympy(x)) for x in new)
        row = RouthRow(power, computed, computed)
        if m := row.leading_zeros:
            if row.vanishes:
                new = [above[i] * (power + 1 - 2 * i) for i in range(len(new))]
            else:
                new = [a + b * (-1) ** m for a, b in zip_longest(new, new[m:], fillvalue=zero)]
            row = RouthRow(power, computed, tuple(_tidy(to_sympy(x)) for x in new))
        rows.append(row)
        two_above, above = above, new
    return tuple(rows)


def _tidy(x: Expr) -> Expr:
    """x in a normal form if it is a number, so that any number equal to zero is written 0."""
    if x.is_Rational or not x.is_number:
        return x
    if not sign(x):
        return S.Zero
    return expand(rationalized(x)) if is_small_field([x]) else x


def first_column(p: Expr) -> list[Expr]:
    """The first column of p's Routh table, down to its first zero if it has one."""
    column = [row.computed[0] for row in table(p)]
    return column[: column.index(S.Zero) + 1] if S.Zero in column else column


def sign_changes(column: Sequence[Expr]) -> int:
    """How many times the sign changes from one entry of the column to the next."""
    return sum(sign(a) != sign(b) for a, b in pairwise(column))


def has_one_sign(numbers: Sequence[Expr]) -> bool:
    """Whether the numbers are all positive or all negative, as Routh's criterion asks."""
    return {sign(x) for x in numbers} in ({1}, {-1})


def auxiliaries(p: Expr) -> list[RouthRow]:
    """The auxiliary rows of p's Routh table: those just above a row of zeros.

    Every root of p on the imaginary axis is a root of the first one's polynomial.
    """
    return [above for above, row in pairwise(table(p)) if row.vanishes]


@dataclass(frozen=True)
class SignCase:
    """The conditions on a parameter for a whole column to have one sign."""

    sign: int
    conditions: tuple[tuple[Expr, RealSet], ...]  # an entry, and where it has that sign

    @cached_property
    def holds(self) -> RealSet:
        """The parameter values that meet all the conditions."""
        return reduce(and_, (solved for _, solved in self.conditions), REALS)


def sign_cases(column: Sequence[Expr], parameter: Symbol) -> list[SignCase]:
    """The cases, all positive or all negative, that the column's constant entries allow."""
    return list(_sign_cases(tuple(column), parameter))


@lru_cache(maxsize=256)
def _sign_cases(column: tuple[Expr, ...], parameter: Symbol) -> list[SignCase]:
    varying = [x for x in dict.fromkeys(column) if parameter in x.free_symbols]
    fixed = {sign(x) for x in column if x not in varying}
    return [
        SignCase(wanted, tuple((x, where(x, relation, parameter)) for x in varying))
        for wanted, relation in _SIGN_RELATIONS
        if fixed <= {wanted}
    ]


def one_sign_range(column: Sequence[Expr], parameter: Symbol) -> RealSet:
    """The parameter values for which the column is all positive or all negative."""
    return reduce(or_, (case.holds for case in sign_cases(column, parameter)), EMPTY)


def one_sign_set(column: Sequence[Expr], space: ParameterSpace) -> ParameterSet:
    """The values of one or two letters for which the column is all positive or all negative."""
    numbers_first = sorted(column, key=lambda x: not x.is_number)
    return space.union(space.where_all(numbers_first, way) for _, way in _SIGN_RELATIONS)


def stable_range(p: Expr, parameter: Symbol) -> RealSet:
    """The parameter values at which p keeps its degree and has all roots in the left half-plane."""
    return one_sign_range(first_column(p), parameter)
