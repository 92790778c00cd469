from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from generator.errors import InputError
from generator.exam.points import split_points


@pytest.mark.parametrize(
    ("total", "weights", "tidy", "expected"),
    [
        ("8", [3, 1, 1], True, ["5", "1.5", "1.5"]),
        ("8", [3, 1, 1], False, ["4.8", "1.6", "1.6"]),
        ("10", [1, 1, 1], False, ["3.33", "3.33", "3.34"]),
        ("1", [1, 1, 2], True, ["0.25", "0.25", "0.5"]),
    ],
)
def test_shares(total, weights, tidy, expected):
    found = split_points(Fraction(total), [Fraction(w) for w in weights], tidy=tidy)
    assert found == [Fraction(x) for x in expected]


@given(st.integers(100, 5000), st.lists(st.integers(1, 5), min_size=1, max_size=8), st.booleans())
def test_shares_are_positive_hundredths_that_add_up(hundredths, weights, tidy):
    found = split_points(Fraction(hundredths, 100), [Fraction(w) for w in weights], tidy=tidy)
    assert sum(found) == Fraction(hundredths, 100)
    assert all(x > 0 and (100 * x).denominator == 1 for x in found)


def test_too_few_points():
    with pytest.raises(InputError, match="too few for 3 parts"):
        split_points(Fraction(2, 100), [Fraction(1)] * 3, tidy=True)
