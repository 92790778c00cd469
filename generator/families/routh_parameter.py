"""The values of a parameter for which a system is asymptotically stable, by Routh's criterion.

Givens: `parameter` is a letter, and either `polynomial` (in s) or the square matrix `A` holds
it, in polynomials or fractions.

A `union` of intervals is drawn up to degree 4, and from a matrix up to order 3. Past that it would
need a cubic inequality, so that case has one interval.
"""

from functools import reduce
from operator import and_
from typing import Any

from sympy import Expr, Symbol, denom, together

from generator.core import linalg, routh
from generator.core.intervals import REALS, RealSet, where
from generator.core.symbols import s
from generator.errors import InputError
from generator.families import routh_parameter_draws
from generator.families.common_parts import polynomials
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    Level,
    Matrix,
    Range,
    Stream,
    given,
)
from generator.families.random_systems import controllable_pairs

family = Family(
    "routh-parameter",
    topic="stability",
    givens={
        "polynomial": given.polynomial(optional=True),
        "A": given.matrix(optional=True),
        "parameter": given.name(),
    },
)


@family.check
def require_rational_givens(polynomial: Expr | None, A: Matrix | None, parameter: Symbol) -> None:
    """Require one of `A` and `polynomial`, with the parameter only in polynomials and fractions."""
    polynomials.require_one_of(A, polynomial)
    entries = (A or ()) if polynomial is None else linalg.coefficients(polynomial)
    if not all(x.is_rational_function(parameter) for x in entries):
        raise InputError(f"{parameter} may appear only in polynomials and fractions")


@family.part(Kind.EXPRESSION, points=2, when=lambda A: A is not None, variables=[s])
def characteristic_polynomial(polynomial: Expr | None, A: Matrix | None) -> Expr:
    """det(sI - A), or else the given polynomial. It is asked for only when A is given."""
    return polynomials.characteristic_polynomial_of(A, polynomial)


polynomials.add_characteristic_polynomial_mistakes(characteristic_polynomial)


@family.part(Kind.MATRIX, points=3)
def first_column(characteristic_polynomial: Expr) -> Matrix:
    """The first column of the Routh table, in terms of the parameter."""
    return Matrix(routh.first_column(characteristic_polynomial))


polynomials.add_first_column_mistakes(first_column)


@family.step
def defined(A: Matrix | None, parameter: Symbol) -> RealSet:
    """The values of the parameter for which every entry of A is defined.

    An entry's denominator may not appear in the characteristic polynomial.
    """
    fractions = [x for x in A or () if not x.is_polynomial(parameter)]
    return reduce(and_, (where(denom(together(x)), "!=", parameter) for x in fractions), REALS)


@family.part(Kind.RANGE, points=3)
def stable_range(first_column: Matrix, parameter: Symbol, defined: RealSet) -> Range:
    """The values of the parameter for which the system is asymptotically stable."""
    return Range(parameter, routh.one_sign_range(list(first_column), parameter) & defined)


@stable_range.mistake("coefficient-signs")
def from_the_coefficients(characteristic_polynomial: Expr, parameter: Symbol) -> RealSet:
    """The range in which the coefficients have one sign, without the table."""
    return routh.one_sign_range(linalg.coefficients(characteristic_polynomial), parameter)


@stable_range.mistake("interval-lost", credit=HALF)
def with_one_interval_lost(stable_range: Range) -> list[RealSet]:
    """The stable range without one of its intervals, for each in turn."""
    return [RealSet(rest) for rest in _all_but_one(stable_range.where.intervals) if rest]


@stable_range.mistake("positive-assumed", credit=HALF)
def positive_only(stable_range: Range, parameter: Symbol) -> RealSet | None:
    """The positive part of the stable range."""
    positive = where(parameter, ">", parameter)
    return _unless_a_guess(stable_range.where & positive, parameter)


@stable_range.mistake("condition-forgotten", credit=QUARTER)
def with_one_row_ignored(first_column: Matrix, parameter: Symbol) -> list[RealSet | None]:
    """The range when one entry of the first column is ignored, for each in turn."""
    return [
        _unless_a_guess(routh.one_sign_range(rest, parameter), parameter)
        for rest in _all_but_one(tuple(first_column))
    ]


@stable_range.mistake("complement", credit=QUARTER)
def the_other_values(stable_range: Range, parameter: Symbol) -> list[RealSet | None]:
    """The complement of the stable range, with and without its endpoints."""
    stable = stable_range.where
    return [_unless_a_guess(~x, parameter) for x in (stable, stable.closure())]


def _all_but_one(items: tuple[Any, ...]) -> list[tuple[Any, ...]]:
    """Every tuple that is `items` with one item left out."""
    return [items[:i] + items[i + 1 :] for i in range(len(items))]


def _unless_a_guess(values: RealSet, parameter: Symbol) -> RealSet | None:
    """The set, or None if it is empty, all reals or k > 0.

    Those can be guessed with no work, so they must not earn a mistake's credit.
    """
    return values if values.endpoints and values != where(parameter, ">", parameter) else None


_PARTS = ("first_column", "stable_range")
_FROM_A = ("characteristic_polynomial", *_PARTS)

# At medium, a cubic leads to a quadratic inequality and a quartic has one more row.
_DEGREES = {"interval": 4, "half-line": 4, "empty": 4, "union": 3, "leading": 3, "surd": 3}


@family.draws(
    easy=Level(("interval", "half-line"), _PARTS, order=3),
    medium=Level(
        ("interval", "half-line", "union", "leading") * 2 + ("interval", "empty"),
        _PARTS,
        on_request={"surd": _PARTS},
    ),
    hard=Level(("interval", "half-line", "union", "surd") * 2 + ("empty",), _FROM_A, order=3),
    orders=(2, 3, 4, 5),
)
def draw(rng: Stream, level: str, case: str, order: int | None) -> dict[str, Any]:
    """Draw a polynomial in k, or a matrix at the hard level, whose stable range fits the case."""
    n = order or _DEGREES[case]
    if case == "union" and n > (3 if level == "hard" else 4):
        case = "interval"
    if level == "hard":
        return {"A": routh_parameter_draws.matrix(rng, n, case), "parameter": controllable_pairs.k}
    p = routh_parameter_draws.polynomial(rng, n, case, easy=level == "easy")
    return {"polynomial": p, "parameter": controllable_pairs.k}
