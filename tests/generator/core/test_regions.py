"""Regions in two letters, held against floating-point arithmetic at sample points."""

import itertools
import operator
import random

import numpy as np
import pytest
from sympy import Abs, Rational, lambdify, pi, sqrt, symbols

from generator.core.numbers import Undecided
from generator.core.regions import Region, region_where
from generator.notation.parameter_values import as_region
from generator.notation.printer import plain
from generator.notation.reader import read
from generator.notation.values import Kind, Range, Vocabulary

h, k = LETTERS = symbols("h k")
FUNCTIONS = [
    h,
    k - 1,
    h + k,
    h * k - 1,
    h**2 + k**2 - 4,
    k - h**2,
    Abs(h) - k,
    (h - k) / (h**2 + 1),
]
RELATIONS = {"<": operator.lt, ">=": operator.ge, "==": operator.eq, "!=": operator.ne}
X, Y = np.array(list(itertools.product(np.arange(-2.5, 3, 0.5), repeat=2))).T  # exact in binary


def members(region):
    def meets(condition):
        values = lambdify(LETTERS, condition.polynomial(region.letters))(X, Y)
        return np.isin(np.sign(values), list(condition.signs))

    clauses = (np.all([X == X, *map(meets, clause)], axis=0) for clause in region.clauses)
    return np.any([X != X, *clauses], axis=0)


def test_operations_agree_with_numpy_and_print_as_text_that_reads_back():
    rng = random.Random(3)
    for _ in range(15):
        chosen = [(rng.choice(FUNCTIONS), rng.choice(list(RELATIONS))) for _ in range(3)]
        a, b, c = (region_where(f, relation, LETTERS) for f, relation in chosen)
        p, q, r = (RELATIONS[x](lambdify(LETTERS, f)(X, Y), 0) for f, x in chosen)
        region = (a & ~b) | (b & c)
        assert (members(region) == ((p & ~q) | (q & r))).all(), chosen
        typed = read(Kind.RANGE, plain(region), Vocabulary({"h": h, "k": k}))[0].value
        assert not region ^ as_region(typed, LETTERS), plain(region)


def test_a_single_irrational_point_tells_two_regions_apart():
    point = region_where((h**2 - 2) ** 2 + (k - h) ** 2, "==", LETTERS)
    assert point
    assert not point.has_area
    assert Region.plane(LETTERS) ^ ~point


def test_a_square_root_is_compared_exactly():
    squared = region_where(k**2 - h, ">", LETTERS) & region_where(h, ">=", LETTERS)
    assert not region_where(k - sqrt(h), ">", LETTERS) ^ (squared & region_where(k, ">", LETTERS))


@pytest.mark.parametrize("f", [k - pi * h, h**9 + k + 1, k - h ** Rational(1, 3)])
def test_what_cannot_be_solved_exactly_is_undecided(f):
    with pytest.raises(Undecided):
        region_where(f, ">", LETTERS)


@pytest.mark.parametrize("text", ["±2", "-2, 2", "2 or -2", "k = 2 and k = -2", "k = 2 or -2"])
def test_single_values_may_be_listed_bare_where_the_key_is_a_list(text):
    found = read(Kind.RANGE, text, Vocabulary({"k": k}, k, lists_values=True))[0].value
    assert isinstance(found, Range)
    assert plain(found) == "k = -2 or k = 2"
