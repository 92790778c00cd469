"""The computations through flint give exactly the results that sympy gives."""

import random

import pytest
from sympy import (
    CRootOf,
    ImmutableMatrix,
    Poly,
    Rational,
    Symbol,
    construct_domain,
    expand,
    factor,
    pi,
    sqrt,
)

from generator.core import linalg, rationals
from generator.core.numbers import approximate_root
from generator.core.symbols import s

k = Symbol("k")


def number(rng, whole=False):
    return Rational(rng.randint(-4, 4), 1 if whole else rng.randint(1, 3))


def polynomial(rng, x=k):
    return sum(number(rng) * x**i for i in range(rng.randint(1, 3)))


@pytest.mark.parametrize("seed", range(20))
def test_a_matrix_is_built_as_sympy_builds_it(seed):
    rng = random.Random(seed)
    rows = [[number(rng, whole=seed % 2) for _ in range(3)] for _ in range(rng.randint(1, 3))]
    ours, theirs = linalg.from_rows(rows), ImmutableMatrix(rows)
    assert (ours, hash(ours), ours.args) == (theirs, hash(theirs), theirs.args)
    assert ours.T * ours == theirs.T * theirs
    assert linalg.side_by_side([ours, theirs[:, 0]]) == theirs.row_join(theirs[:, 0])


@pytest.mark.parametrize("seed", range(20))
def test_linear_algebra_agrees_with_sympy(seed):
    rng = random.Random(seed)
    M = ImmutableMatrix(3, 3, [rng.choice((0, 1)) * number(rng) for _ in range(9)])
    assert linalg.product(M, M.T, M) == M * M.T * M
    assert (linalg.rank(M), linalg.pivots(M)) == (M.rank(), list(M.rref()[1]))
    assert linalg.determinant(M) == M.det()
    assert linalg.characteristic_polynomial(M) == M.charpoly(s).as_expr()
    assert linalg.inverse(M + 20 * M.eye(3)) == (M + 20 * M.eye(3)).inv()


@pytest.mark.parametrize("seed", range(30))
def test_fractions_come_back_in_the_form_of_sympys_field(seed):
    rng = random.Random(seed)
    values = [polynomial(rng), polynomial(rng), k**3 * Rational(-2, 3) + polynomial(rng)]
    (a, b, c), back = rationals.in_a_field(values)
    field, (x, y, z) = construct_domain(values, field=True)
    assert back(a - b * a / c) == field.to_sympy(x - y * x / z)
    assert not a * c / c - a


@pytest.mark.parametrize(
    "p",
    [
        Rational(0),
        s**3 / 2 - 1,
        (s + 1) ** 2 * (2 * s - 3),
        2 * (k + 1) * s**2 + k * s**2 + k * s - s + 3,
        (k + 1) * s**2 - k * s**2 - s**2 + s,
        (k + 1) ** 2 * s + 1 / k,
        sqrt(2) * s + pi,
    ],
)
def test_polynomials_are_read_as_sympy_reads_them(p):
    assert linalg.coefficients(p) == Poly(p, s).all_coeffs()
    assert rationals.poly(p, s) == Poly(p, s)
    assert rationals.poly(p, s).domain == Poly(p, s).domain


@pytest.mark.parametrize("seed", range(40))
def test_factors_are_written_as_sympy_writes_them(seed):
    rng = random.Random(seed)
    p = expand(polynomial(rng) * polynomial(rng) ** rng.randint(1, 2))
    assert linalg.factored(p) == factor(p)


@pytest.mark.parametrize("p", [s**3 - 3 * s + 1, s**4 + s + 1, s**5 - 4 * s + 2, 2 * s**3 + s + 5])
def test_a_roots_digits_are_those_of_the_root_that_sympy_means(p):
    for root in (CRootOf(p, i) for i in range(Poly(p).degree())):
        assert abs(approximate_root(root, 30) - root.eval_approx(30)) < 1e-27
