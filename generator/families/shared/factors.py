"""Polynomials with chosen roots, as lists of integers from the highest power down."""

from sympy import Expr, Integer

from generator.core import linear
from generator.families.mechanism import Stream
from generator.families.shared.disguise import Rows, multiply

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
    """det(sI - A), by the Faddeev-LeVerrier recursion."""
    n, p = len(A), [1]
    M = [[0] * n for _ in A]
    for step in range(1, n + 1):
        for i in range(n):
            M[i][i] += p[-1]
        M = multiply(A, M)
        p.append(-sum(M[i][i] for i in range(n)) // step)
    return p


def in_s(p: Falling) -> Expr:
    return linear.from_coefficients([Integer(c) for c in p])
