"""Where a wide matrix loses rank, when it holds two parameters, or constants with assumptions."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from math import comb

from sympy import Expr, Mul, Poly, Symbol, cancel, denom, factor, together

from generator.core import constants, linalg
from generator.core.assumptions import (
    Assumptions,
    CaseUndecided,
    allowed,
    is_nonzero,
    possible_signs,
    to_assume,
)
from generator.core.controllability import rank_lost_for
from generator.core.intervals import SIGNS
from generator.core.linalg import Matrix
from generator.core.numbers import Undecided, real_roots
from generator.core.parameter_space import ParameterSpace

_MOST_MINORS = 130  # enough for four states with two inputs, or three with three


@dataclass(frozen=True)
class Minor:
    """The determinant of some of a matrix's columns."""

    columns: list[int]
    value: Expr


def _minors(K: Matrix) -> Iterator[Minor]:
    """The full-size minors of a wide matrix. Raises Undecided after `_MOST_MINORS` of them."""
    for count, columns in enumerate(combinations(range(K.cols), K.rows)):
        if count == _MOST_MINORS:
            total = comb(K.cols, K.rows)
            raise Undecided(f"the test matrix has {total} minors, too many to check with letters")
        yield Minor(list(columns), linalg.determinant(K[:, list(columns)]))


def deciding_minors(K: Matrix, space: ParameterSpace) -> list[Minor]:
    """A few full-size minors of K that, for allowed values, vanish together only where all do.

    The list is empty if every minor is always 0.
    """
    if linalg.rank(K) < K.rows:
        return []
    found, lost = [], space.assumed
    for minor in _minors(K):
        if lost & space.where(minor.value, "!="):
            found.append(minor)
            lost &= space.where(minor.value, "==")
        if not lost:
            break
    return found


def _doubtful_factors(x: Expr, assumptions: Assumptions) -> Iterator[Expr]:
    """The factors of x's numerator that may be zero."""
    bases = (y.as_base_exp()[0] for y in Mul.make_args(factor(together(x).as_numer_denom()[0])))
    return (y for y in bases if not is_nonzero(y, assumptions))


def lost_values(
    K: Matrix, parameter: Symbol, entries: Iterable[Expr], assumptions: Assumptions
) -> list[Expr] | None:
    """The allowed values of a parameter at which K loses full row rank; None if K never has it.

    The values may be formulas in constants, and `entries` must be defined there. Raises
    CaseUndecided if the list differs between allowed values of the constants.
    """
    entries = list(entries)
    letters = {
        x for y in (*K, *entries, *(a.expression for a in assumptions)) for x in y.free_symbols
    }
    if letters <= {parameter}:
        values = rank_lost_for(K, parameter, entries)
        return values and [x for x in values if x in allowed(parameter, assumptions)]
    columns = linalg.pivots(K)
    if len(columns) < K.rows:
        return None
    factors = _doubtful_factors(linalg.determinant(K[:, columns]), assumptions)
    candidates = dict.fromkeys(x for y in factors for x in _zeros(y, parameter, assumptions))
    return [
        x
        for x in candidates
        if _is_allowed({parameter: x}, entries, assumptions)
        and _is_deficient(linalg.tidy(K.xreplace({parameter: x})), assumptions)
    ]


def _zeros(p: Expr, parameter: Symbol, assumptions: Assumptions) -> list[Expr]:
    """The real zeros of an irreducible polynomial, which must be linear if it holds constants."""
    if not p.has(parameter):
        raise to_assume(p, "!=")
    polynomial = Poly(p, parameter)
    if p.free_symbols == {parameter}:
        return real_roots(polynomial)
    if polynomial.degree() > 1:
        raise CaseUndecided(
            f"the values of {parameter} have no simple formula in the constants; "
            "name a constant as a second `parameter`, or give it a number"
        )
    slope, rest = polynomial.all_coeffs()
    if not is_nonzero(slope, assumptions):
        raise to_assume(slope, "!=")
    return [cancel(-rest / slope)]


def _is_allowed(point: dict[Symbol, Expr], entries: list[Expr], assumptions: Assumptions) -> bool:
    """Whether a value of the parameter meets the assumptions, and divides no entry by zero."""
    known = tuple(x for x in assumptions if not x.expression.has(*point))
    conditions = [(x.expression, x.relation) for x in assumptions if x not in known]
    conditions += [(y, "!=") for x in entries if (y := denom(together(x))).has(*point)]
    doubt = None
    for expression, relation in conditions:
        value = factor(expression.xreplace(point))
        signs = possible_signs(value, known)
        if signs.isdisjoint(SIGNS[relation]):
            return False
        if not signs <= SIGNS[relation]:
            doubt = to_assume(value, relation)
    if doubt:
        raise doubt
    return True


def _is_deficient(K: Matrix, assumptions: Assumptions) -> bool:
    """Whether K lacks full rank. Raises CaseUndecided if it may, for some allowed values only."""
    return linalg.rank(K) < K.rows or constants.rank(K, assumptions) < K.rows
