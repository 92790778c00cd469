"""The values of a parameter for which a system is asymptotically stable, by Routh's criterion.

Givens: `parameter` is a letter or a list of two, and either `polynomial` (in s, or a loop written
as 1 + K L(s)) or the square matrix `A` holds it, in polynomials or fractions. `constants` are
further letters, and `assume` restricts any of them.

A `union` of intervals is drawn up to degree 4, and from a matrix up to order 3. Past that it would
need a cubic inequality, so that case has one interval.
"""

from typing import Any

from sympy import Expr, Symbol, cancel

from generator.core import linalg, return_difference, routh
from generator.core.intervals import RealSet
from generator.core.parameter_space import ParameterSet, ParameterSpace
from generator.core.regions import Region
from generator.core.symbols import s
from generator.families import routh_parameter_draws
from generator.families.common_parts import parameters as letters
from generator.families.common_parts import polynomials
from generator.families.common_parts.parameters import answer_of, set_of, unless_a_guess
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    Level,
    Matrix,
    NotApplicable,
    Range,
    Stream,
    given,
)
from generator.families.random_systems import controllable_pairs
from generator.notation.values import Value

family = Family(
    "routh-parameter",
    topic="stability",
    givens={
        "polynomial": given.polynomial(optional=True),
        "A": given.matrix(optional=True),
        **letters.letter_givens(optional=False),
    },
)
letters.add_space(family)


@family.check
def require_rational_givens(
    polynomial: Expr | None, A: Matrix | None, parameters: tuple[Symbol, ...]
) -> None:
    """Require one of `A` and `polynomial`, with parameters only in polynomials and fractions."""
    polynomials.require_one_of(A, polynomial)
    entries = _entries(A, polynomial)
    letters.require_rational(entries, parameters)
    letters.require_small(len(entries) - 1 if A is None else A.rows, entries)


def _entries(A: Matrix | None, polynomial: Expr | None) -> list[Expr]:
    """The entries of A, or else the coefficients of the polynomial."""
    if polynomial is None:
        return list(A or ())
    return linalg.coefficients(polynomials.collected(polynomial))


@family.part(
    Kind.EXPRESSION,
    points=2,
    when=lambda polynomial: polynomial is None or return_difference.is_loop(polynomial),
    variables=[s],
)
def characteristic_polynomial(polynomial: Expr | None, A: Matrix | None) -> Expr:
    """det(sI - A), a loop's polynomial, or else the given one, which is not asked for."""
    return polynomials.characteristic_polynomial_of(A, polynomial)


polynomials.add_characteristic_polynomial_mistakes(characteristic_polynomial)


@characteristic_polynomial.mistake("factor-cancelled", credit=HALF)
def after_cancelling(polynomial: Expr | None) -> Expr:
    """A loop's polynomial without the factor that its numerator and denominator share."""
    if polynomial is None or not return_difference.is_loop(polynomial):
        raise NotApplicable
    shared = return_difference.shared_factor(polynomial)
    return polynomials.collected(
        cancel(return_difference.characteristic_polynomial(polynomial) / shared)
    )


@family.part(Kind.MATRIX, points=3)
def first_column(characteristic_polynomial: Expr) -> Matrix:
    """The first column of the Routh table, in terms of the parameter."""
    return Matrix(routh.first_column(characteristic_polynomial))


polynomials.add_first_column_mistakes(first_column)


@family.step
def defined(A: Matrix | None, space: ParameterSpace) -> ParameterSet:
    """The values of the parameter for which every entry of A is defined.

    An entry's denominator may not appear in the characteristic polynomial.
    """
    return space.defined(A or ())


@family.step
def one_sign(first_column: Matrix, space: ParameterSpace) -> ParameterSet:
    """The values for which the first column has one sign, whatever is assumed."""
    return routh.one_sign_set(list(first_column), space)


@family.part(Kind.RANGE, points=3)
def stable_range(space: ParameterSpace, one_sign: ParameterSet, defined: ParameterSet) -> Value:
    """The values of the parameter for which the system is asymptotically stable."""
    return answer_of(one_sign & defined, space)


@stable_range.mistake("coefficient-signs")
def from_the_coefficients(characteristic_polynomial: Expr, space: ParameterSpace) -> Value:
    """The range in which the coefficients have one sign, without the table."""
    coefficients = linalg.coefficients(characteristic_polynomial)
    return answer_of(routh.one_sign_set(coefficients, space), space)


@stable_range.mistake("interval-lost", credit=HALF)
def with_one_interval_lost(stable_range: Value, space: ParameterSpace) -> list[Value]:
    """The stable range without one of its intervals, for each in turn."""
    intervals = stable_range.where.intervals if isinstance(stable_range, Range) else ()
    return [answer_of(RealSet(rest), space) for rest in _all_but_one(intervals) if rest]


@stable_range.mistake("positive-assumed", credit=HALF)
def positive_only(
    stable_range: Value, parameters: tuple[Symbol, ...], space: ParameterSpace
) -> Value | None:
    """A mistake: the part of the stable range in which every parameter is positive."""
    return unless_a_guess(space.where_all(parameters, ">", set_of(stable_range, space)), space)


@stable_range.mistake("condition-forgotten", credit=QUARTER)
def with_one_row_ignored(first_column: Matrix, space: ParameterSpace) -> list[Value | None]:
    """A mistake: the range when one entry of the first column is ignored, for each in turn."""
    return [
        unless_a_guess(routh.one_sign_set(rest, space), space)
        for rest in _all_but_one(tuple(first_column))
    ]


@stable_range.mistake("complement", credit=QUARTER)
def the_other_values(stable_range: Value, space: ParameterSpace) -> list[Value | None]:
    """The complement of the stable range, with and without its endpoints."""
    stable = set_of(stable_range, space)
    return [unless_a_guess(~x, space) for x in (stable, letters.with_boundary(stable))]


@stable_range.mistake("boundary-included", credit=HALF)
def with_its_boundary(stable_range: Value, space: ParameterSpace) -> Value | None:
    """A mistake: a stable region of two letters with ≤ and ≥ in place of < and >.

    For a range of one letter, the same mistake is recognized without a rule here.
    """
    is_region = isinstance(stable_range, Region)
    return (
        answer_of(letters.with_boundary(set_of(stable_range, space)), space) if is_region else None
    )


@stable_range.mistake("factor-cancelled", credit=QUARTER)
def range_after_cancelling(polynomial: Expr | None, space: ParameterSpace) -> Value | None:
    """A mistake: the stable range of a loop whose shared factor has been cancelled."""
    column = routh.first_column(after_cancelling(polynomial))
    return unless_a_guess(routh.one_sign_set(column, space), space)


def _all_but_one(items: tuple[Any, ...]) -> list[tuple[Any, ...]]:
    """Every tuple that is `items` with one item left out."""
    return [items[:i] + items[i + 1 :] for i in range(len(items))]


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
