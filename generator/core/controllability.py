"""Controllability and observability."""

from collections.abc import Iterable
from dataclasses import dataclass

from sympy import Expr, Poly, Symbol, fraction, together

from generator.core import linalg
from generator.core.linalg import Matrix
from generator.core.numbers import compare, real_roots


def krylov_blocks(A: Matrix, B: Matrix) -> list[Matrix]:
    """B, AB, ..., Aⁿ⁻¹B."""
    blocks = [B]
    for _ in range(A.rows - 1):
        blocks.append(linalg.product(A, blocks[-1]))
    return blocks


def controllability_matrix(A: Matrix, B: Matrix) -> Matrix:
    """[B, AB, ..., Aⁿ⁻¹B], n by nm."""
    return linalg.side_by_side(krylov_blocks(A, B))


def observability_matrix(A: Matrix, C: Matrix) -> Matrix:
    """[Cᵀ, AᵀCᵀ, ..., (Aᵀ)ⁿ⁻¹Cᵀ], side by side. The stacked convention is its transpose."""
    return controllability_matrix(A.T, C.T)


def laid_out(Ko: Matrix, layout: str) -> Matrix:
    """From side by side to the exam's layout of the observability matrix, or back."""
    return Ko.T if layout == "stacked" else Ko


def rank_lost_for(K: Matrix, parameter: Symbol, entries: Iterable[Expr] = ()) -> list[Expr] | None:
    """The real values at which a wide K is not of full rank; None for all of them.

    A value at which K, or one of `entries`, is not defined is left out.
    """
    columns = linalg.pivots(K)
    if len(columns) < K.rows:
        return None
    common = _polynomial(linalg.determinant(K[:, columns]), 0, parameter)
    if not K.is_square and common.degree() > 0:
        # det KKᵀ is the sum of the squares of all the full minors, however many they are.
        common = common.gcd(_polynomial(linalg.determinant(linalg.product(K, K.T)), 0, parameter))
    return _where_defined(real_roots(common), (*K, *entries), parameter)


@dataclass(frozen=True)
class Suspect:
    """A value at which the first full minor of K vanishes."""

    value: Expr
    matrix: Matrix | None  # K there, if the value is rational


def suspects(K: Matrix, parameter: Symbol) -> list[Suspect]:
    """The only values that can lower the rank of a wide K, which is otherwise full."""
    minor = linalg.determinant(K[:, linalg.pivots(K)])
    values = _where_defined(real_roots(_polynomial(minor, 0, parameter)), K, parameter)
    return [
        Suspect(x, linalg.tidy(K.xreplace({parameter: x})) if x.is_Rational else None)
        for x in values
    ]


def _where_defined(values: list[Expr], entries: Iterable[Expr], parameter: Symbol) -> list[Expr]:
    fractions = (x for x in entries if not x.is_polynomial(parameter))
    poles = [pole for x in fractions for pole in real_roots(_polynomial(x, 1, parameter))]
    return [x for x in values if all(compare(x, pole) for pole in poles)]


def _polynomial(x: Expr, side: int, parameter: Symbol) -> Poly:
    return Poly(fraction(together(x))[side], parameter, extension=True)
