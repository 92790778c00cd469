import random

import numpy as np
import pytest
from sympy import Poly, Rational, Symbol, expand, pi, prod, sqrt

from generator.core import routh
from generator.core.intervals import EMPTY, REALS
from generator.core.stability import RootCounts, root_counts
from generator.core.symbols import s
from generator.notation.printer import plain
from generator.notation.values import Range

k = Symbol("k")


def test_the_courses_first_columns():
    assert routh.first_column(s**3 + 4 * s**2 + 5 * s + 2) == [1, 4, Rational(9, 2), 2]
    assert routh.first_column(s**4 + 2 * s**3 + s**2 + s + k) == [
        1,
        2,
        Rational(1, 2),
        1 - 4 * k,
        k,
    ]


def test_the_first_column_stops_at_its_first_zero_and_the_table_goes_on():
    p = s**4 + s**3 + 2 * s**2 + 2 * s + 3
    assert routh.first_column(p) == [1, 1, 0]
    assert [row.entries for row in routh.table(p)] == [(1, 2, 3), (1, 2), (-3, 3), (3,), (3,)]


def test_the_column_is_the_ratios_of_the_hurwitz_minors():
    rng = random.Random(1)
    for n in [2, 3, 4, 5, 6] * 8:
        a = [rng.randint(1, 30) for _ in range(n + 1)]
        H = np.array(
            [[a[m] if 0 <= (m := 2 * c - r + 1) <= n else 0 for c in range(n)] for r in range(n)]
        )
        minors = [1, *(np.linalg.det(H[:i, :i]) for i in range(1, n + 1))]
        column = routh.first_column(Poly(a, s).as_expr())
        expected = [a[0], *(minors[i] / minors[i - 1] for i in range(1, len(column)))]
        assert np.allclose(np.array(column, dtype=float), expected)


# Each factor with its roots on the left, on the axis and on the right.
FACTORS = [
    (s, (0, 1, 0)),
    (s + 1, (1, 0, 0)),
    (s - 1, (0, 0, 1)),
    (2 - s, (0, 0, 1)),
    (s**2 + 1, (0, 2, 0)),
    (s**2 + 2, (0, 2, 0)),
    (s**2 - 1, (1, 0, 1)),
    (s**2 + s + 1, (2, 0, 0)),
    (s**2 - s + 1, (0, 0, 2)),
    (s**3 + 1, (1, 0, 2)),
    (s**4 + 1, (2, 0, 2)),
    (s**4 + s**3 + s**2 + s + 1, (2, 0, 2)),
    (s**5 - 1, (2, 0, 3)),
]


def test_root_counts_of_products_of_known_factors():
    rng = random.Random(2)
    hidden = 0
    for _ in range(250):
        factors, counts = zip(*rng.choices(FACTORS, k=rng.randint(1, 4)), strict=True)
        p = prod(Poly(f, s) for f in factors).as_expr()
        expected = RootCounts(*map(sum, zip(*counts, strict=True)))
        assert root_counts(p) == expected, p
        first = next((row for row in routh.table(p) if row.leading_zeros), None)
        hidden += bool(expected.axis and not first.vanishes)
    assert hidden > 20, "too few zero pivots that hide roots on the axis"


def test_root_counts_against_numpy_where_zero_pivots_abound():
    rng = random.Random(3)
    for _ in range(250):
        a = [1, *(rng.randint(-1, 1) for _ in range(rng.randint(1, 7)))]
        real = np.roots(a).real
        expected = RootCounts(sum(real < -1e-4), sum(abs(real) <= 1e-4), sum(real > 1e-4))
        assert root_counts(Poly(a, s).as_expr()) == expected, a


@pytest.mark.parametrize(
    ("p", "expected"),
    [
        ((s**2 + sqrt(2)) * (s + sqrt(3)), (1, 2, 0)),
        ((s**2 + pi) * (s - sqrt(2)), (0, 2, 1)),
        (s**3 + s**2 + s + 1 + Rational(1, 10**40), (1, 0, 2)),
        (s**3 + s**2 + s + 1 - Rational(1, 10**40), (3, 0, 0)),
    ],
)
def test_root_counts_are_exact(p, expected):
    assert root_counts(expand(p)) == RootCounts(*expected)


@pytest.mark.parametrize(
    ("p", "expected"),
    [
        (s**4 + 2 * s**3 + s**2 + s + k, "0 < k < 1/4"),
        (k * s**2 + (k + 1) * s + k - 2, "k < -1 or k > 2"),
        (k * s**2 + s + 1, "k > 0"),
        (-(s**2) - s + k, "k < 0"),
        (s**2 + k**2 * s + 1, "k < 0 or k > 0"),
        (s**2 + s + 1 / (k - 1), "k > 1"),
        (s**3 + k * s**2 + k * s + 2, "k > sqrt(2)"),
        (s**3 + sqrt(2) * s**2 + k * s + 2, "k > sqrt(2)"),
    ],
)
def test_stable_ranges(p, expected):
    assert plain(Range(k, routh.stable_range(p, k))) == expected


def test_ranges_of_nothing_and_everything():
    assert routh.stable_range(s**3 + k * s + 1, k) == EMPTY
    assert routh.stable_range(s**2 + s + k**2 + 1, k) == REALS
