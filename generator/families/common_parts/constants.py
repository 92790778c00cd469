"""The givens `constants` and `assume`, and the steps that families with constants share."""

from collections.abc import Iterable
from itertools import combinations
from typing import Any

from sympy import Expr

from generator.core import constants, transfer
from generator.core.assumptions import Assumptions
from generator.core.constants import PlacedFactor
from generator.core.time_domain import CONTINUOUS, TimeDomain
from generator.errors import InputError
from generator.families.framework import Family, Matrix, given
from generator.families.framework.parts import Rule

GIVENS = {"constants": given.constants(), "assume": given.assumptions()}


def add_known(family: Family, *names: str) -> None:
    """Add the steps `defined` and `known` to a family whose givens `names` may hold constants.

    `defined` says that no denominator of those givens is zero, where `assume` does not say so.
    `known` is both together, and is what proofs start from.
    """

    def defined(assume: Assumptions, constants: tuple[Expr, ...], **values: Any) -> Assumptions:
        found = dividing(values.values(), assume) if constants else ()
        return tuple(x for x in found if x.expression.free_symbols <= set(constants))

    family.checks.append(Rule(_require_independent, names))
    family.add("defined", Rule(defined, ("assume", "constants", *names)))
    family.add("known", Rule.of(lambda assume, defined: (*assume, *defined)))


def _require_independent(**givens: Any) -> None:
    """Raise InputError for matrices with two functions of one constant, such as sin a and cos a.

    The algebra would miss the identities between them, and so might find a wrong rank.
    """
    matrices = (M for M in givens.values() if isinstance(M, Matrix) and M.free_symbols)
    found = {x for M in matrices for x in M.atoms(Expr) if x.is_Function and x.free_symbols}
    for first, second in combinations(sorted(found, key=str), 2):
        if first.free_symbols & second.free_symbols:
            raise InputError(
                f"{first} and {second} are functions of the same constant, which matrices cannot "
                "hold together; give it a number, or give each of them a letter of its own"
            )


def dividing(values: Iterable[Any], assume: Assumptions) -> Assumptions:
    """The conditions, beyond `assume`, under which no denominator in `values` is zero.

    Each value is an expression, a matrix, a list of expressions, or None.
    """
    lists = ([x] if isinstance(x, Expr) and not x.is_Matrix else x or () for x in values)
    entries = (x for listed in lists for x in listed if constants.has_letters(x))
    return constants.provisos(constants.denominators(entries), assume)


def A_placed(A: Matrix, known: Assumptions, time: TimeDomain = CONTINUOUS) -> list[PlacedFactor]:
    """The factors of det(sI - A) that settle stability, each with the side of its roots."""
    return constants.placed_factors(constants.characteristic_factors(A), known, time)


def G_provisos(G: Expr | Matrix, known: Assumptions) -> Assumptions:
    """The conditions on the constants under which G keeps its degrees and nothing more cancels."""
    entries = (x for x in Matrix([G]) if constants.has_letters(x))
    return constants.provisos((y for x in entries for y in keeping_lowest_terms(x)), known)


def keeping_lowest_terms(G: Expr) -> list[Expr]:
    """The expressions that must not be zero if G is to keep its degrees and cancel no further."""
    top, bottom = transfer.polynomials(transfer.lowest_terms(G))
    return [bottom.LC(), top.LC(), constants.separation(top.as_expr(), bottom.as_expr())]
