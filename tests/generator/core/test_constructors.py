"""The direct constructors give the very objects that sympy's do."""

from random import Random

import pytest
from sympy import (
    Add,
    I,
    ImmutableMatrix,
    Integer,
    Mul,
    Pow,
    Rational,
    exp,
    oo,
    sqrt,
    srepr,
    symbols,
)

from generator.core.constructors import matrix_of, product_of, reciprocal_of, sum_of

s, k = symbols("s k")
PLAIN = [
    *map(Integer, (0, 1, -1, 2, 7)),
    *(Rational(-2, 3), s, k, -s, 3 * s, s**2, s**2 / 2, 1 / s, k * s, -2 * k * s**3, s / k),
    *(s + 1, -s - 1, 2 * s + 2, s**2 + k, 1 / (s + 1), (s + 1) ** 2, (s + k) ** -2, 1 + 1 / s),
]
ODD = [sqrt(2), I, exp(s), sqrt(s), s + sqrt(2), 1 + I, oo, s * (s + 1), s**k, 2 / (s + 1)]


def shape(x):
    return type(x), tuple(map(shape, x.args)) or x


@pytest.mark.parametrize(("direct", "sympys"), [(sum_of, Add), (product_of, Mul)])
def test_sums_and_products(direct, sympys):
    draw = Random(1)
    for _ in range(1500):
        arguments = draw.choices(PLAIN * 3 + ODD, k=draw.randint(0, 4))
        assert shape(direct(arguments)) == shape(sympys(*arguments)), arguments


def test_reciprocals():
    assert [shape(reciprocal_of(x)) for x in PLAIN + ODD] == [
        shape(Pow(x, -1)) for x in PLAIN + ODD
    ]


@pytest.mark.parametrize(
    "values",
    [[1, 0, Integer(-3), 10**30], [0] * 4, [Rational(-1, 2), 0, 2, 3], [1, Rational(1, 2), s, 0]],
)
@pytest.mark.parametrize("size", [(2, 2), (1, 4), (4, 1)])
def test_matrices(size, values):
    direct, due = matrix_of(*size, values), ImmutableMatrix(*size, values)
    assert srepr(direct) == srepr(due) and hash(direct) == hash(due)
    assert direct.to_DM() == due.to_DM() and direct.T * direct == due.T * due
