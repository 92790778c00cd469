"""Polynomials and matrices in a parameter k, whose stable range has a chosen shape.

Each starts from a system with roots on the imaginary axis at an integer value of k, so that the
range has a tidy end there. Quick integer tests reject most attempts, and the exact range is
computed only for the rest.
"""

from itertools import groupby
from math import isqrt

from sympy import Expr, Integer, Rational, oo

from generator.core import linalg, routh
from generator.core.intervals import RealSet
from generator.families.framework import Matrix, Stream, ensure
from generator.families.random_systems.controllable_pairs import k
from generator.families.random_systems.integer_algebra import (
    Coefficients,
    Rows,
    characteristic_coefficients,
    hurwitz_conditions,
    largest,
    polynomial_product,
    with_roots,
)

# The coefficients of p(s), each as (c0, c1, c2) for c0 + c1 k + c2 k².
CoefficientsInK = list[tuple[int, int, int]]

# Sample values of k, in quarters: two far out, and the odd quarters, which seldom end a range.
_SAMPLE_QUARTERS = (-4001, *range(-39, 40, 2), 4001)

# By degree, the largest number in the hardest inequality.
_LARGEST = {2: 30, 3: 60, 4: 90, 5: 400}

# Stable or not, from left to right along the k axis.
_SHAPES: dict[str, set[tuple[bool, ...]]] = {
    "empty": {(False,)},
    "half-line": {(False, True), (True, False)},
    "interval": {(False, True, False)},
    "union": {(False, True, False, True), (True, False, True, False), (True, False, True)},
}
_SHAPES["surd"] = _SHAPES["half-line"] | _SHAPES["interval"]
_SHAPES["leading"] = _SHAPES["surd"] | _SHAPES["union"]


def polynomial(rng: Stream, n: int, case: str, easy: bool = False) -> Expr:
    """A random polynomial in s and k, of degree n, whose stable range fits the case.

    With `easy`, a cubic's inequalities are all linear.
    """
    boundary, slopes = rng.integer(-4, 5), _slopes(rng, n, case, easy)
    start = _boundary_polynomial(rng, n, case, lead=rng.choice((1, 1, 2)))
    coefficients = [(c - boundary * q, q, 0) for c, q in zip(start, slopes, strict=True)]
    if n == 2 and case in ("union", "surd"):
        coefficients[-1] = (*coefficients[-1][:2], rng.choice((-1, 1)))
    ensure(max(abs(c) for terms in coefficients for c in terms) <= (24 if n < 5 else 40))
    return _checked_polynomial(coefficients, case, easy)


def matrix(rng: Stream, n: int, case: str) -> Matrix:
    """A random matrix in k, of order n, whose stable range fits the case."""
    # A union needs the states whose rows have no k to be a lightly damped oscillator.
    oscillating = case == "union" and n == 3
    A, boundary = (
        _matrix_with_polynomial(rng, _boundary_polynomial(rng, n, case), oscillating),
        rng.integer(-4, 4),
    )
    row = n - 1 if oscillating else rng.integer(0, n - 1)
    # On the diagonal, k reaches every coefficient, and so gives a quadratic inequality.
    places = [(row, row if n == 3 else rng.integer(0, n - 1))]
    if rng.chance(1, 2) or n == 2:
        places.append((rng.integer(0, 1) if n == 2 else row, rng.integer(0, n - 1)))
    slopes = {place: rng.choice((-1, 1, -1, 1, -2, 2)) for place in places}

    def at(value: int) -> Rows:
        return [
            [x + slopes.get((i, m), 0) * (value - boundary) for m, x in enumerate(line)]
            for i, line in enumerate(A)
        ]

    ensure(largest(at(0)) <= (6 if n < 4 and not oscillating else 9))
    ensure(n == 2 or sum(x == 0 for line in at(99) for x in line) >= 2)
    coefficients = [
        (b, (c - a) // 2, (a + c) // 2 - b)
        for a, b, c in zip(
            *(characteristic_coefficients(at(value)) for value in (-1, 0, 1)), strict=True
        )
    ]
    ensure(max(abs(c) for terms in coefficients for c in terms) <= (20 if n < 4 else 40))
    _checked_polynomial(coefficients, case)
    constant, order = at(0), rng.shuffled(range(n))
    return Matrix([[constant[i][m] + slopes.get((i, m), 0) * k for m in order] for i in order])


def _boundary_polynomial(rng: Stream, n: int, case: str, lead: int = 1) -> Coefficients:
    """A polynomial on the boundary of stability, moved off it for the cases `surd` and `empty`."""
    p = polynomial_product(
        [lead, 0, rng.integer(1, 5 if n < 5 else 3)], with_roots(rng, n - 2, size=5 - n // 2)
    )
    if n == 2 and rng.chance(1, 2):
        p = [lead, rng.integer(1, 5), 0]
    if case in ("surd", "empty"):
        p[rng.integer(1, n)] += rng.nonzero(-3, 3)
    return p


def _slopes(rng: Stream, n: int, case: str, easy: bool) -> list[int]:
    """The multiple of k in each coefficient, highest power of s first."""
    slopes, sign = [0] * (n + 1), rng.choice((1, 1, -1))
    if case == "union" and n > 2:
        # Two coefficients rise together, and a third overtakes their product for a while.
        slopes[-3:] = (sign * x for x in (rng.integer(1, 2), rng.integer(1, 2), rng.integer(2, 9)))
        return slopes
    free = range(2 if easy and n > 2 else 1, n + 1)
    for place in rng.sample(free, 2 if n == 2 else rng.choice((1, 2, 2, 2 if n > 3 else 3))):
        slopes[place] = rng.choice((1, 1, 1, 2, 3, -1, -2))
    slopes[0] = sign if case == "leading" else 0
    return slopes


def _checked_polynomial(coefficients: CoefficientsInK, case: str, easy: bool = False) -> Expr:
    """The polynomial as an expression. Rejects the draw unless it is small and fits the case."""
    n = len(coefficients) - 1
    ensure(all(map(any, coefficients)) and any(b or c for _, b, c in coefficients))
    # The hardest inequality is c0 + c1 k + c2 k² > 0, as four of its values show.
    w, x, y, z = (hurwitz_conditions(_at(coefficients, value))[-1] for value in (-1, 0, 1, 2))
    c0, c1, c2 = x, (y - w) // 2, (w + y) // 2 - x
    ensure(z == c0 + 2 * c1 + 4 * c2 and max(abs(c0), abs(c1), abs(c2)) <= _LARGEST[n])
    ensure(n != 3 or bool(c2) != easy)
    discriminant = c1 * c1 - 4 * c0 * c2
    surd = discriminant > 0 and isqrt(discriminant) ** 2 != discriminant
    ensure(surd == (case == "surd"))
    samples = [_at(coefficients, quarters, 4) for quarters in _SAMPLE_QUARTERS]
    samples = [p if p[0] > 0 else [-c for c in p] for p in samples]
    stable = [min(p) > 0 and min(hurwitz_conditions(p)) > 0 for p in samples]
    ensure(tuple(value for value, _ in groupby(stable)) in _SHAPES[case])
    ensure(n == 2 or stable != [min(p) > 0 for p in samples])  # the table must be needed
    p = linalg.from_coefficients([Integer(a) + b * k + c * k**2 for a, b, c in coefficients])
    ensure(0 not in routh.first_column(p))
    _ensure_tidy(routh.stable_range(p, k), case)
    return p


def _ensure_tidy(stable: RealSet, case: str) -> None:
    """Reject the draw unless the stable range has the case's shape and simple endpoints."""
    pieces, ends = stable.intervals, stable.endpoints
    ensure(any(not x.is_Rational for x in ends) == (case == "surd"))
    ensure(all(abs(c.p) <= 45 and c.q <= 9 for x in ends for c in x.atoms(Rational)))
    ensure(case == "leading" or len(pieces) == {"empty": 0, "union": 2}.get(case, 1))
    ensure(case not in ("interval", "half-line") or len(ends) == 1 + (case == "interval"))
    ensure(not (ends == [0] and pieces[0].high == oo))  # k > 0 is too easy to guess


def _at(coefficients: CoefficientsInK, top: int, bottom: int = 1) -> Coefficients:
    """A positive multiple of the polynomial at k = top/bottom, in integers."""
    return [a * bottom * bottom + b * top * bottom + c * top * top for a, b, c in coefficients]


def _matrix_with_polynomial(rng: Stream, p: Coefficients, oscillating: bool) -> Rows:
    """A random matrix whose characteristic polynomial is p.

    The states form a chain with some feedback, and the last row sets the coefficients. With
    `oscillating`, the first two states form a lightly damped oscillator.
    """
    n = len(p) - 1
    A = [[0] * n for _ in range(n)]
    for i in range(n - 1):
        A[i][i], A[i][i + 1] = (
            rng.integer(-3 if n < 5 else -2, 1 if n < 5 else 0),
            rng.choice((-1, 1)),
        )
        if i and rng.chance(1, 2):
            A[i][i - 1] = rng.nonzero(-2, 2)
    if oscillating:
        A[0][0] = rng.integer(-2, 1)
        A[1][:2] = -A[0][1] * rng.integer(2, 7), -A[0][0] - rng.integer(1, 2)
    # From the right, each entry of the last row sets one more coefficient.
    link = 1
    for m in reversed(range(n)):
        A[-1][m] = link * (characteristic_coefficients(A)[n - m] - p[n - m])
        link *= A[m - 1][m] if m else 1
    return A
