"""Polynomials with chosen roots, as lists of integers from the highest power down."""

from flint import fmpz_mat
from sympy import Expr, Integer

from generator.core import linalg
from generator.families.framework import Stream
from generator.families.random_systems.integer_algebra import Rows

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
