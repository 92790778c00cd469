import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational, Symbol, oo, sin, sqrt

from generator.core.intervals import EMPTY, REALS, Interval, RealSet, where
from generator.core.numbers import Undecided

k = Symbol("k")

# Every end that the sets below can have, and a point in every gap.
GRID = [Rational(i, 2) for i in range(-9, 10)]

ends = st.sampled_from([-oo, *GRID[1::2], oo])
intervals = st.builds(Interval, ends, ends, st.booleans(), st.booleans())
unions = st.lists(intervals, max_size=3)


def members(pieces):
    return {
        x
        for x in GRID
        for i in pieces
        if (i.low <= x if i.low_closed else i.low < x)
        and (x <= i.high if i.high_closed else x < i.high)
    }


@given(unions, unions)
def test_set_operations_agree_with_pythons_sets(a, b):
    A, B = RealSet.of(*a), RealSet.of(*b)
    assert members((A | B).intervals) == members(a) | members(b)
    assert members((A & B).intervals) == members(a) & members(b)
    assert members((~A).intervals) == set(GRID) - members(a)
    assert (A == B) == (members(a) == members(b))


@given(st.lists(st.integers(-5, 5), min_size=2, max_size=5), st.integers(-3, 3))
def test_an_inequality_agrees_with_numpy(coefficients, pole):
    top = sum(c * k**i for i, c in enumerate(reversed(coefficients)))
    solved = where(top / (k - pole), ">", k)
    for x in range(-63, 64, 4):
        value = np.polyval(coefficients, x / 10) / (x / 10 - pole)
        assert abs(value) < 1e-9 or (Rational(x, 10) in solved) == (value > 0)


def test_surd_ends_double_roots_and_poles():
    assert where(k**2 - 2, "<", k) == RealSet.of(Interval(-sqrt(2), sqrt(2)))
    assert where(k**2, "<=", k).intervals == (Interval(0, 0, True, True),)
    assert where(k**2 + 1, ">", k) == REALS and where(k**2 + 1, "==", k) == EMPTY
    assert Rational(0) not in where(1 / k, ">=", k)


def test_what_cannot_be_solved_exactly_is_refused():
    with pytest.raises(Undecided):
        where(sin(k), ">", k)
