import pytest
from sympy import Abs, S, asin, log, sqrt

from generator.core.linalg import Matrix
from generator.core.linearization import jacobian, jacobian_at, value_at
from generator.core.symbols import states
from generator.errors import InputError

x, y = states(2)


@pytest.mark.parametrize("f", [y * sqrt(x - 2), 1 / y, log(y), asin(2 * x), y * log(-x)])
def test_no_real_value_even_beside_a_zero_factor(f):
    assert value_at(f, {x: S.One, y: S.Zero}) is None


def test_a_denominator_that_is_zero_in_disguise():
    assert value_at(1 / (x - 1 - sqrt(2)), {x: sqrt(3 + 2 * sqrt(2))}) is None


@pytest.mark.parametrize(
    ("f", "at", "slope"),
    [
        (-x - x * Abs(x), 0, -1),
        (x * Abs(x), -3, 6),
        (Abs(x), 0, None),
        (sqrt(x), 0, None),
        (sqrt(x), 4, S.One / 4),
    ],
)
def test_slopes_at_corners(f, at, slope):
    found = jacobian_at(jacobian([f], [x]), {x: S(at)})
    assert found == (None if slope is None else Matrix([slope]))


def test_an_indeterminate_slope_is_refused():
    with pytest.raises(InputError, match="0/0"):
        jacobian_at(jacobian([-x + sqrt(x**4 + x**6)], [x]), {x: S.Zero})
