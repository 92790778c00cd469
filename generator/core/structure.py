"""Controllability and observability."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import combinations

from sympy import Expr, Poly, Symbol, fraction, together

from generator.core.linear import Matrix, determinant, product
from generator.core.numbers import compare, real_roots


def krylov_blocks(A: Matrix, B: Matrix) -> list[Matrix]:
    """B, AB, ..., Aⁿ⁻¹B."""
    blocks = [B]
    for _ in range(A.rows - 1):
        blocks.append(product(A, blocks[-1]))
    return blocks


def controllability_matrix(A: Matrix, B: Matrix) -> Matrix:
    """[B, AB, ..., Aⁿ⁻¹B], n by nm."""
    return Matrix.hstack(*krylov_blocks(A, B))


def observability_matrix(A: Matrix, C: Matrix) -> Matrix:
    """[Cᵀ, AᵀCᵀ, ..., (Aᵀ)ⁿ⁻¹Cᵀ], n by np: the transpose of the stacked matrix."""
    return controllability_matrix(A.T, C.T)


@dataclass(frozen=True)
class Minor:
    columns: tuple[int, ...]  # counted from 0
    value: Expr


def full_minors(K: Matrix) -> Iterator[Minor]:
    """The determinants of the largest square submatrices of a wide K."""
    for columns in combinations(range(K.cols), K.rows):
        yield Minor(columns, determinant(K[:, list(columns)]))


def rank_lost_for(K: Matrix, parameter: Symbol) -> list[Expr] | None:
    """The real values at which a wide K is defined but not of full rank; None for all of them."""
    numerators = [_polynomial(m.value, 0, parameter) for m in full_minors(K) if m.value != 0]
    if not numerators:
        return None
    poles = [pole for x in K for pole in real_roots(_polynomial(x, 1, parameter))]
    common = reduce(Poly.gcd, numerators)
    return [k for k in real_roots(common) if all(compare(k, pole) for pole in poles)]


def _polynomial(x: Expr, side: int, parameter: Symbol) -> Poly:
    return Poly(fraction(together(x))[side], parameter, extension=True)
