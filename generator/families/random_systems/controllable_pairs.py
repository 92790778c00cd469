"""Pairs (A, B) with a chosen controllability. Their duals serve observability."""

from collections.abc import Iterable

from flint import fmpz_mat
from sympy import Expr, Symbol

from generator.core import linalg
from generator.core.controllability import controllability_matrix, rank_lost_for
from generator.core.linalg import from_rows
from generator.families.framework import Matrix, Stream, ensure
from generator.families.random_systems.integer_algebra import (
    Rows,
    characteristic_coefficients,
    controllability_rows,
    largest,
    multiply,
    sparse,
    unimodular,
)

k = Symbol("k")

# How many parameter values lose controllability, in each case of the hard level.
LOSSES = {"lost-once": 1, "lost-twice": 2, "never-lost": 0}


def pair_of_rank(rng: Stream, n: int, rank: int, inputs: int = 1) -> tuple[Matrix, Matrix]:
    """A random pair (A, B) of order n whose controllability matrix has this rank.

    It is built with n - rank states that the input cannot reach, and then the basis is changed.
    """
    A, B = sparse(rng, n, n), sparse(rng, n, inputs, size=2)
    for i in range(rank, n):
        A[i][:rank], B[i] = [0] * rank, [0] * inputs
    P, P_inverse = unimodular(rng, n, shears=n - 1)
    A, B = multiply(P, A, P_inverse), multiply(P, B)
    ensure(largest(A) <= 5 and largest(B) <= 3 and all(map(any, zip(*B, strict=True))))
    ensure(n <= sum(x != 0 for row in A for x in row) <= max(4, n * n - n + 1))
    Kc = controllability_rows(A, B)
    ensure(largest(Kc) <= 20 and fmpz_mat(Kc).rank() == rank)
    # A zero row or column would give the answer away without any work.
    ensure(all(map(any, Kc)) and all(map(any, zip(*Kc, strict=True))))
    ensure(inputs == 1 or rank == 1 or fmpz_mat(B).rank() == inputs)
    return from_rows(A), from_rows(B)


def pair_with_parameter(rng: Stream, n: int, losses: int) -> tuple[Matrix, Matrix]:
    """A random pair (A, B) in k that is uncontrollable for exactly `losses` values of k."""
    build = _diagonal_pair if losses and rng.chance(1, 2) else _chain_pair
    A, B = build(rng, n, losses)
    P, P_inverse = map(Matrix, unimodular(rng, n, shears=rng.integer(1, 2)))
    A, B = linalg.product(P, A, P_inverse), linalg.product(P, B)
    ensure(sum(x.has(k) for x in (*A, *B)) <= 3 and _are_small((*A, *B), 6, degree=1))
    Kc = controllability_matrix(A, B)
    ensure(Kc.has(k) and _are_small(Kc, 20, degree=max(2, n - 1)))
    determinant = linalg.determinant(Kc)
    ensure(_are_small([determinant], 40, degree=3))
    ensure(determinant != 0 and len(rank_lost_for(Matrix([determinant]), k) or ()) == losses)
    return A, B


def _chain_pair(rng: Stream, n: int, losses: int) -> tuple[Matrix, Matrix]:
    """A pair in k whose states form a chain, so det Kc is a product of powers of the links."""
    H: list[list[Expr | int]] = [[*row] for row in sparse(rng, n, n, size=2)]
    links: list[Expr | int] = [rng.choice((-1, 1, 1, 2)) for _ in range(n)]
    for place, value in zip(rng.shuffled((-1, -2)), rng.sample(range(-5, 6), losses), strict=False):
        links[place] = k - value
    for i in range(1, n):
        H[i][:i] = [0] * (i - 1) + [links[i]]
    if losses == 0:
        row = rng.integer(0, n - 2)
        H[row][rng.integer(row, n - 2)] += k
    return Matrix(H), Matrix([links[0]] + [0] * (n - 1))


def _diagonal_pair(rng: Stream, n: int, losses: int) -> tuple[Matrix, Matrix]:
    """A pair in k with a diagonal A, uncontrollable where eigenvalues meet or B has a zero."""
    eigenvalues: list[Expr | int] = [*rng.sample(range(-3, 3), n)]
    B: list[Expr | int] = [rng.choice((-1, 1)) for _ in range(n)]
    if losses == n - 1 and rng.chance(1, 2):
        eigenvalues[0] = k + rng.integer(-2, 2)
    else:
        B[:losses] = [k - value for value in rng.sample(range(-5, 6), losses)]
    return Matrix.diag(*eigenvalues), Matrix(B)


def _are_small(polynomials: Iterable[Expr], size: int, degree: int) -> bool:
    """Whether expanded polynomials in k keep within a coefficient size and a degree."""
    terms = (term for p in polynomials for term in p.as_coefficients_dict().items())
    return all(abs(c) <= size and power.as_base_exp()[1] <= degree for power, c in terms)


def system_near_companion(rng: Stream, n: int) -> tuple[Matrix, Matrix, Matrix]:
    """A random controllable (A, B, C) whose canonical form, T and T⁻¹ are all small integers."""
    # Upper Hessenberg, B along the first axis, ±1 in between: Kc is triangular and unimodular.
    H = sparse(rng, n, n, size={2: 5, 3: 3}.get(n, 2))
    for i in range(1, n):
        H[i][:i] = [0] * (i - 1) + [rng.choice((-1, 1))]
    if n > 3:
        # Two blocks on the diagonal, so that the characteristic polynomial comes in two factors.
        for row in H[: n // 2]:
            row[n // 2 :] = [0] * (n - n // 2)
    shears = rng.integer(2, 4) if n == 2 else rng.integer(0, 2)
    P, P_inverse = _within_blocks(rng, n) if n > 3 else unimodular(rng, n, shears)
    rows, column = multiply(P, H, P_inverse), multiply(P, [[rng.choice((-1, 1))]] + [[0]] * (n - 1))
    output = sparse(rng, 1, n, size=3 if n == 2 else 2)
    ensure(largest(rows) <= (9 if n == 2 else 6) and sum(map(bool, output[0])) >= 2)
    # At order 2, a zero in B would make different students' Kc differ by only one entry.
    ensure(largest(column) <= 4 and (n > 2 or all(x for (x,) in column)))
    a = characteristic_coefficients(rows)[:0:-1]
    # With zeros or a symmetry among the coefficients, the usual mistakes would give the key.
    ensure(largest(a) <= 9 and a.count(0) <= n // 3 and a != a[::-1])
    A_hat = [[int(m == i + 1) for m in range(n)] for i in range(n - 1)] + [[-x for x in a]]
    Kc, Kc_hat = (
        controllability_rows(rows, column),
        controllability_rows(A_hat, [[0]] * (n - 1) + [[1]]),
    )
    ensure(largest(Kc) <= 20 and largest(Kc_hat) <= 30)
    T, T_inverse = multiply(Kc_hat, _inverse(Kc)), multiply(Kc, _inverse(Kc_hat))
    ensure(largest(T, T_inverse, multiply(output, T_inverse)) <= 12 and T_inverse != T)
    ensure(sum(x != 0 for row in T for x in row) > n + (n > 2))
    return from_rows(rows), from_rows(column), from_rows(output)


def _inverse(M: Rows) -> Rows:
    """The inverse of an integer matrix whose determinant is ±1."""
    return [[int(x) for x in row] for row in fmpz_mat(M).inv().tolist()]


def _within_blocks(rng: Stream, n: int) -> tuple[Rows, Rows]:
    """A random change of basis, and its inverse, that does not mix the two diagonal blocks."""
    half = n // 2
    upper, lower = (unimodular(rng, size, rng.integer(0, 1)) for size in (half, n - half))
    P, P_inverse = (
        [row + [0] * (n - half) for row in first] + [[0] * half + row for row in second]
        for first, second in zip(upper, lower, strict=True)
    )
    if rng.chance(1, 2):
        return P[::-1], [row[::-1] for row in P_inverse]
    return P, P_inverse
