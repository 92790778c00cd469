"""Matrices and polynomials in plain integers, for building systems with a chosen answer quickly."""

from collections.abc import Iterable, Sequence
from operator import mul
from typing import Any

from flint import fmpz_mat
from sympy import Expr, Integer

from generator.core import linalg
from generator.families.framework import Stream

Rows = list[list[int]]


def multiply(first: Sequence[Sequence[int]], *others: Sequence[Sequence[int]]) -> Rows:
    result = [list(row) for row in first]
    for other in others:
        columns = list(zip(*other, strict=True))
        result = [[sum(map(mul, row, c)) for c in columns] for row in result]
    return result


def unimodular(rng: Stream, n: int, shears: int = 2) -> tuple[Rows, Rows]:
    """An integer matrix and its integer inverse: a permutation, then some row additions."""
    P = [[int(i == k) for k in range(n)] for i in rng.shuffled(range(n))]
    P_inverse = [list(column) for column in zip(*P, strict=True)]
    for _ in range(shears if n > 1 else 0):
        i, k = rng.sample(range(n), 2)
        times = rng.choice((-1, 1, -1, 1, -2, 2))
        P[i] = [a + times * b for a, b in zip(P[i], P[k], strict=True)]
        for row in P_inverse:
            row[k] -= times * row[i]
    return P, P_inverse


def sparse(rng: Stream, rows: int, columns: int, size: int = 3) -> Rows:
    """Small integers, a third of them zero."""
    return [
        [0 if rng.chance(1, 3) else rng.nonzero(-size, size) for _ in range(columns)]
        for _ in range(rows)
    ]


def largest(*matrices: Iterable[Any]) -> int:
    """The largest numerator or denominator in sympy matrices or lists of rows."""
    entries = (x for M in matrices for row in M for x in (row if isinstance(row, list) else [row]))
    return max((max(abs(x.numerator), x.denominator) for x in entries), default=0)


Falling = list[int]


def times(first: Falling, *others: Falling) -> Falling:
    for other in others:
        result = [0] * (len(first) + len(other) - 1)
        for i, a in enumerate(first):
            for k, b in enumerate(other):
                result[i + k] += a * b
        first = result
    return first


def with_roots(rng: Stream, left: int, right: int = 0, size: int = 3) -> Falling:
    """Monic, with that many roots on each side of the imaginary axis and none on it."""
    p = [1]
    for count, way in ((left, 1), (right, -1)):
        for _ in range(count // 2):
            p = times(p, [1, way * rng.integer(1, size), rng.integer(1, size + 1)])
        if count % 2:
            p = times(p, [1, way * rng.integer(1, size)])
    return p


def characteristic(A: Rows) -> Falling:
    """det(sI - A)."""
    return [int(c) for c in reversed(fmpz_mat(A).charpoly().coeffs())]


def in_s(p: Falling) -> Expr:
    return linalg.from_coefficients([Integer(c) for c in p])
