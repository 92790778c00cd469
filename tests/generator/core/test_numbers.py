import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Poly, Rational, sqrt

from generator.core.numbers import ascending, roots, sign
from generator.core.symbols import s


def test_a_disguised_zero_has_no_sign_and_a_tiny_number_has_one():
    zero = sqrt(5 + 2 * sqrt(6)) - sqrt(2) - sqrt(3)
    tiny = Rational(1, 10**60)
    assert [sign(zero), sign(zero + tiny), sign(zero - tiny)] == [0, 1, -1]


def test_ascending_drops_equal_values_however_they_are_written():
    values = ascending([1 + sqrt(2), Rational(5, 2), sqrt(3 + 2 * sqrt(2)), Rational(-1)])
    assert [round(float(x), 3) for x in values] == [-1, 2.414, 2.5]


@settings(max_examples=20)
@given(st.lists(st.integers(-4, 4), min_size=1, max_size=3))
def test_roots_give_back_their_polynomial(coefficients):
    found = [complex(root.evalf(10)) for root in roots(Poly([1, *coefficients], s))]
    assert np.allclose(np.poly(found), [1, *coefficients], atol=1e-6)
