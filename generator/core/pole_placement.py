"""Pole placement: a gain K that gives A - BK a wanted characteristic polynomial.

An observer's gain is the transpose of the gain for the dual pair (Aᵀ, Cᵀ).
"""

from collections.abc import Iterable
from dataclasses import dataclass

from sympy import Expr, I, Mul, S, expand

from generator.core import constants, linalg, stability, transfer
from generator.core.assumptions import Assumptions
from generator.core.controllability import controllability_matrix
from generator.core.linalg import Matrix
from generator.core.numbers import vanishes
from generator.core.symbols import s
from generator.core.time_domain import TimeDomain, to_half_plane


def polynomial_with_roots(roots: Iterable[Expr]) -> Expr | None:
    """The monic polynomial in s with these roots, or None if it is not real."""
    falling = []
    for c in linalg.coefficients(expand(Mul(*(s - x for x in roots)))):
        if c.is_number and c.has(I):
            c, imaginary = map(expand, c.as_real_imag())
            if not vanishes(imaginary):
                return None
        falling.append(c)
    return None if any(c.has(I) for c in falling) else linalg.from_coefficients(falling)


def has_stable_roots(p: Expr, time: TimeDomain, known: Assumptions) -> bool:
    """Whether all roots of p lie inside the stability region, for all allowed values of letters."""
    if not p.has(s):
        return True
    if not constants.has_letters(p):
        counts = stability.root_counts(p, time)
        return not (counts.axis or counts.right)
    if time.discrete:
        falling = to_half_plane(linalg.coefficients(p))
        if falling[0] == 0:  # a root at -1
            return False
        constants.require_nonzero(falling[:1], known)
        p = linalg.from_coefficients(falling)
    return all(x.side < 0 for x in constants.placed_factors(constants.monic_factors(p), known))


def lower_coefficients(p: Expr) -> Matrix:
    """The column of a monic polynomial's coefficients after its leading 1, highest power first."""
    return Matrix(linalg.coefficients(p)[1:])


def closed_loop(A: Matrix, B: Matrix, K: Matrix) -> Matrix:
    """The matrix A - BK."""
    return linalg.tidy(A - linalg.product(B, K))


def closed_loop_coefficients(A: Matrix, B: Matrix, K: Matrix) -> Matrix:
    """The `lower_coefficients` of det(sI - A + BK)."""
    return lower_coefficients(linalg.characteristic_polynomial(closed_loop(A, B, K)))


def uncontrollable_part(A: Matrix, W: Matrix) -> Matrix:
    """The matrix M with WA = MW, whose eigenvalues are those that no feedback moves.

    The rows of W must be a basis of the left null space of the controllability matrix.
    """
    columns = linalg.pivots(W)
    return linalg.product(linalg.product(W, A)[:, columns], linalg.inverse(W[:, columns]))


@dataclass(frozen=True)
class GainEquations:
    """The linear equations for one row k of K, when its other rows are those of `base`.

    The `lower_coefficients` of det(sI - A + BK) are then `constant` plus `matrix` times kᵀ.
    """

    row: int
    base: Matrix  # zero in `row`
    constant: Matrix
    matrix: Matrix

    def with_row(self, k: Iterable[Expr]) -> Matrix:
        """The gain whose unknown row is k."""
        lines = linalg.rows(self.base)
        lines[self.row] = list(k)
        return linalg.from_rows(lines)

    def solve(self, coefficients: Matrix) -> Matrix | None:
        """A gain that gives these `lower_coefficients`, with free unknowns 0; None if none does."""
        found = linalg.solve(self.matrix, linalg.tidy(coefficients - self.constant))
        return None if found is None else self.with_row(found.particular)


def gain_equations(A: Matrix, B: Matrix) -> GainEquations:
    """The linear equations for a gain K that gives A - BK a wanted characteristic polynomial.

    They have a solution for every polynomial that some K gives. They use one input alone, if one
    controls as much as all the inputs together do.
    """
    ranks = [linalg.rank(controllability_matrix(A, B[:, i])) for i in range(B.cols)]
    row, base = ranks.index(max(ranks)), Matrix.zeros(B.cols, A.rows)
    if ranks[row] < (rank := linalg.rank(controllability_matrix(A, B))):
        base = _linking_gain(A, B, row, rank)
    linked = closed_loop(A, B, base)
    # det(sI - A + bk) = det(sI - A) + k adj(sI - A) b
    columns = [linalg.product(term, B[:, row]) for term in transfer.adjugate_terms(linked)]
    constant = lower_coefficients(linalg.characteristic_polynomial(linked))
    return GainEquations(row, base, constant, linalg.side_by_side(columns).T)


def _linking_gain(A: Matrix, B: Matrix, row: int, rank: int) -> Matrix:
    """A gain F, zero in `row`, under which that input alone controls all that B does.

    This is Heymann's lemma. The chain x, Ax, A²x, ... starts from that input's column, and another
    input's column is added wherever the chain would stop growing.
    """
    chain, inputs = [B[:, row]], []
    others = [Matrix.eye(B.cols)[:, i] for i in range(B.cols) if i != row]
    while len(chain) < rank:
        for u in (Matrix.zeros(B.cols, 1), *others):
            x = linalg.tidy(A * chain[-1] + B * u)
            if linalg.rank(linalg.side_by_side([*chain, x])) > len(chain):
                break
        chain.append(x)
        inputs.append(u)
    X, U = linalg.side_by_side(chain[:-1]), linalg.side_by_side(inputs)
    independent = linalg.pivots(X.T)
    selection = Matrix.eye(A.rows)[independent, :]
    return linalg.product(-U, linalg.inverse(X[independent, :]), selection)  # so that FX = -U


def sensitivities(A: Matrix, B: Matrix, K: Matrix, largest: Expr) -> list[Expr]:
    """For each closed-loop coefficient c, the sum of |k ∂c/∂k| over the entries k of K.

    A small relative error in K changes c by at most that error times the sum. No |k| counts for
    more than `largest`. Each c is affine in each k, so differences give the derivatives exactly.
    """
    start = closed_loop_coefficients(A, B, K)
    sums: list[Expr] = [S.Zero] * A.rows
    for i, k in enumerate(K):
        unit = linalg.from_entries(K.rows, K.cols, (int(n == i) for n in range(len(K))))
        slopes = closed_loop_coefficients(A, B, K + unit) - start
        sums = [
            x + abs(slope) * min(abs(k), largest) for x, slope in zip(sums, slopes, strict=True)
        ]
    return sums


def static_gain(A: Matrix, B: Matrix, C: Matrix, D: Matrix, at: Expr) -> Matrix | None:
    """C(at·I - A)⁻¹B + D, or None if `at` is an eigenvalue of A.

    This is the static gain for `at` = 0 in continuous time, and for `at` = 1 in discrete time.
    """
    shifted = linalg.tidy(at * Matrix.eye(A.rows) - A)
    if linalg.rank(shifted) < A.rows:
        return None
    return linalg.tidy(linalg.product(C, linalg.inverse(shifted), B) + D)
