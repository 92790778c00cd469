"""Matrices and polynomials in plain integers, for building systems with a chosen answer quickly."""

from collections.abc import Iterable, Sequence
from operator import mul
from typing import Any

from flint import fmpz_mat
from sympy import Expr, Integer

from generator.core import linalg
from generator.families.framework import Stream

Rows = list[list[int]]  # a matrix
Coefficients = list[int]  # the coefficients of a polynomial, highest power first


def multiply(first: Sequence[Sequence[int]], *others: Sequence[Sequence[int]]) -> Rows:
    """The product of integer matrices, from left to right."""
    result = [list(row) for row in first]
    for other in others:
        columns = list(zip(*other, strict=True))
        result = [[sum(map(mul, row, c)) for c in columns] for row in result]
    return result


def transposed(M: Rows) -> Rows:
    """The transpose of an integer matrix."""
    return [list(column) for column in zip(*M, strict=True)]


def controllability_rows(A: Rows, B: Rows) -> Rows:
    """The controllability matrix [B, AB, ..., Aⁿ⁻¹B] of integer matrices."""
    blocks = [B]
    for _ in A[1:]:
        blocks.append(multiply(A, blocks[-1]))
    return [[x for block in blocks for x in block[i]] for i in range(len(A))]


def unimodular(rng: Stream, n: int, shears: int = 2) -> tuple[Rows, Rows]:
    """A random integer matrix and its integer inverse: a permutation, then row additions."""
    P = [[int(i == k) for k in range(n)] for i in rng.shuffled(range(n))]
    P_inverse = transposed(P)
    for _ in range(shears if n > 1 else 0):
        i, k = rng.sample(range(n), 2)
        factor = rng.choice((-1, 1, -1, 1, -2, 2))
        P[i] = [a + factor * b for a, b in zip(P[i], P[k], strict=True)]
        for row in P_inverse:
            row[k] -= factor * row[i]
    return P, P_inverse


def sparse(rng: Stream, rows: int, columns: int, size: int = 3) -> Rows:
    """A random matrix of integers from -size to size, about a third of them zero."""
    return [
        [0 if rng.chance(1, 3) else rng.nonzero(-size, size) for _ in range(columns)]
        for _ in range(rows)
    ]


def largest(*matrices: Iterable[Any]) -> int:
    """The largest absolute numerator or denominator in matrices, lists of rows or flat lists."""
    entries = (x for M in matrices for row in M for x in (row if isinstance(row, list) else [row]))
    return max((max(abs(x.numerator), x.denominator) for x in entries), default=0)


def polynomial_product(first: Coefficients, *others: Coefficients) -> Coefficients:
    """The product of integer polynomials."""
    for other in others:
        result = [0] * (len(first) + len(other) - 1)
        for i, a in enumerate(first):
            for k, b in enumerate(other):
                result[i + k] += a * b
        first = result
    return first


def with_roots(rng: Stream, left: int, right: int = 0, size: int = 3) -> Coefficients:
    """A random monic polynomial with so many roots left and right of the imaginary axis."""
    p = [1]
    for count, sign in ((left, 1), (right, -1)):
        for _ in range(count // 2):
            p = polynomial_product(p, [1, sign * rng.integer(1, size), rng.integer(1, size + 1)])
        if count % 2:
            p = polynomial_product(p, [1, sign * rng.integer(1, size)])
    return p


def characteristic_coefficients(A: Rows) -> Coefficients:
    """The coefficients of det(sI - A)."""
    return [int(c) for c in reversed(fmpz_mat(A).charpoly().coeffs())]


def hurwitz_conditions(p: Coefficients) -> list[int]:
    """The Hurwitz conditions that decide stability once all coefficients are positive.

    A polynomial of degree 2 to 5 with positive coefficients has all its roots in the left half-
    plane exactly when these numbers are positive (the Liénard-Chipart criterion).
    """
    a, b, c, d, e, f = (*p, 0, 0, 0)[:6]
    second = b * c - a * d
    return {
        2: [c],
        3: [second],
        4: [second * d - b * b * e],
        5: [second, second * (d * e - c * f) - (b * e - a * f) ** 2],
    }[len(p) - 1]


def in_s(p: Coefficients) -> Expr:
    """The polynomial in s with these coefficients."""
    return linalg.from_coefficients([Integer(c) for c in p])
