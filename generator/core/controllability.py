"""The controllability and observability matrices, and where a parameter lowers their rank."""

from collections.abc import Iterable
from dataclasses import dataclass

from sympy import Expr, Poly, Symbol, fraction, together

from generator.core import linalg
from generator.core.linalg import Matrix
from generator.core.numbers import compare, real_roots


def krylov_blocks(A: Matrix, B: Matrix) -> list[Matrix]:
    """The blocks B, AB, ..., Aⁿ⁻¹B."""
    blocks = [B]
    for _ in range(A.rows - 1):
        blocks.append(linalg.product(A, blocks[-1]))
    return blocks


def controllability_matrix(A: Matrix, B: Matrix) -> Matrix:
    """The n by nm matrix [B, AB, ..., Aⁿ⁻¹B]."""
    return linalg.side_by_side(krylov_blocks(A, B))


def observability_matrix(A: Matrix, C: Matrix) -> Matrix:
    """The matrix [Cᵀ, AᵀCᵀ, ..., (Aᵀ)ⁿ⁻¹Cᵀ]. The stacked convention is its transpose."""
    return controllability_matrix(A.T, C.T)


def with_last_power(A: Matrix, Kc: Matrix) -> Matrix:
    """The matrix [Kc, Aⁿ], where Kc is the controllability matrix.

    In discrete time, every state can be steered to zero if it has the rank of Kc.
    """
    return linalg.side_by_side([Kc, linalg.product(*[A] * A.rows)])


def in_layout(Ko: Matrix, layout: str) -> Matrix:
    """The observability matrix converted from side by side to `layout`, or back."""
    return Ko.T if layout == "stacked" else Ko


def rank_lost_for(K: Matrix, parameter: Symbol, entries: Iterable[Expr] = ()) -> list[Expr] | None:
    """The real parameter values at which a wide K loses full row rank.

    None if K never has full row rank. A value at which K, or one of `entries`, is not defined is
    left out.
    """
    columns = linalg.pivots(K)
    if len(columns) < K.rows:
        return None
    common = _fraction_side(linalg.determinant(K[:, columns]), 0, parameter)
    if not K.is_square and common.degree() > 0:
        # det KKᵀ is the sum of the squares of all the full minors, however many they are.
        common = common.gcd(
            _fraction_side(linalg.determinant(linalg.product(K, K.T)), 0, parameter)
        )
    return _where_defined(real_roots(common), (*K, *entries), parameter)


@dataclass(frozen=True)
class RankLossCandidate:
    """A parameter value at which the first full-size minor of K that is not always zero is 0."""

    value: Expr
    matrix: Matrix | None  # K there, if the value is rational


def rank_loss_candidates(K: Matrix, parameter: Symbol) -> list[RankLossCandidate]:
    """The parameter values at which a wide K, otherwise of full rank, might lose rank."""
    minor = linalg.determinant(K[:, linalg.pivots(K)])
    values = _where_defined(real_roots(_fraction_side(minor, 0, parameter)), K, parameter)
    return [
        RankLossCandidate(x, linalg.tidy(K.xreplace({parameter: x})) if x.is_Rational else None)
        for x in values
    ]


def _where_defined(values: list[Expr], entries: Iterable[Expr], parameter: Symbol) -> list[Expr]:
    fractions = (x for x in entries if not x.is_polynomial(parameter))
    poles = [pole for x in fractions for pole in real_roots(_fraction_side(x, 1, parameter))]
    return [x for x in values if all(compare(x, pole) for pole in poles)]


def _fraction_side(x: Expr, side: int, parameter: Symbol) -> Poly:
    """The numerator (side 0) or denominator (side 1) of x, as a polynomial in the parameter."""
    return Poly(fraction(together(x))[side], parameter, extension=True)
