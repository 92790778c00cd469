"""Polynomials and matrices on which a chosen quick test of stability is conclusive, or none is."""

from sympy import Expr

from generator.families.framework import Matrix, Stream, ensure
from generator.families.random_systems.integer_algebra import (
    Coefficients,
    Rows,
    characteristic_coefficients,
    in_s,
    largest,
    multiply,
    sparse,
    unimodular,
)


def polynomial(rng: Stream, n: int, case: str) -> Expr:
    """A random polynomial of degree n, or 2 for `second-order`, with the case's signs."""
    n = 2 if case == "second-order" else n
    p = [rng.choice((1, 1, 2, 3)), *(rng.integer(1, 9) for _ in range(n))]
    for place in rng.sample(range(1, n + 1), rng.choice((1, 1, 2))):
        p[place] *= {"mixed-signs": -1, "missing-power": 0}.get(case, 1)
    return in_s([-c for c in p] if rng.chance(1, 4) else p)


def full_matrix(rng: Stream, n: int, case: str) -> Matrix:
    """A random matrix that is not triangular, with the case's trace and determinant."""
    if case == "zero-trace":
        A = _oscillating(rng, n)
    else:
        A = sparse(rng, n, n, size=4 if n == 3 else 2)
        trace = rng.integer(1, 7) if case == "positive-trace" else rng.integer(-8, -1)
        A[-1][-1] += trace - sum(A[i][i] for i in range(n))
    constant = characteristic_coefficients(A)[-1]
    # A determinant of the wrong sign proves something too, but that is not one of the tests.
    ensure(largest(A) <= 6 and 0 <= constant <= 40)
    ensure(case == "zero-trace" or (constant == 0) == (case == "zero-determinant"))
    ensure(all(map(any, A)) and all(map(any, zip(*A, strict=True))))
    M = Matrix(A)
    ensure(not (M.is_upper or M.is_lower))
    return M


def _oscillating(rng: Stream, n: int) -> Rows:
    """A random matrix similar to a skew-symmetric one, so that it is stable and has zero trace.

    For an unstable matrix the option `unstable` would be left out, which would reveal the case.
    """
    X, weights = sparse(rng, n, n, size=1), [rng.integer(1, 2) for _ in range(n)]
    A = [[weights[i] * (X[i][k] - X[k][i]) for k in range(n)] for i in range(n)]
    P, P_inverse = unimodular(rng, n, shears=2)
    return multiply(P, A, P_inverse)


def nearly_triangular(rng: Stream, n: int, case: str) -> Matrix:
    """A random matrix that is triangular, or in other cases would be but for one entry."""
    A = [[x * (k > i) for k, x in enumerate(row)] for i, row in enumerate(sparse(rng, n, n))]
    for i in range(n):
        A[i][i] = rng.integer(-4, -1)
    i = rng.integer(0, n - 1)
    A[i][i] = rng.choice((-1, -1, 0, rng.integer(1, 3)))
    if case != "triangular":
        i = rng.integer(0, n - 2)
        A[i][i + 1], A[i + 1][i] = rng.nonzero(-4, 4), rng.nonzero(-4, 4)
        ensure(_case_of(characteristic_coefficients(A)) == case)
    ensure(largest([characteristic_coefficients(A)]) <= 60)
    return Matrix(A).T if rng.chance(1, 2) else Matrix(A)


def _case_of(p: Coefficients) -> str:
    """The case that the signs of a monic polynomial's coefficients belong to."""
    return "mixed-signs" if min(p) < 0 else "missing-power" if 0 in p else "inconclusive"
