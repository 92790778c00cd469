import numpy as np
import pytest
from scipy import signal
from sympy import CRootOf, I, Poly, Rational, cos, exp, sqrt

from generator.core.symbols import s, t
from generator.sheets.figures.numeric import number
from generator.sheets.figures.time_responses import signal_of, step_response


@pytest.mark.parametrize("seed", range(30))
def test_step_responses_agree_with_scipy(seed):
    rng = np.random.default_rng(seed)
    order = int(rng.integers(1, 8))
    bottom = [1, *rng.integers(-3, 10, order).tolist()]
    top = [int(rng.integers(1, 6)), *rng.integers(-5, 6, rng.integers(0, order + 1)).tolist()]
    response = step_response(Poly(top, s).as_expr() / Poly(bottom, s).as_expr())
    times, y = response.signal.sample(response.signal.duration())
    expected = signal.step((top, bottom), T=times)[1]
    assert y == pytest.approx(expected, abs=1e-6 * np.abs(expected).max())


def test_a_repeated_pole_loses_no_accuracy():
    times, y = step_response(1 / (s + 1) ** 8).signal.sample(20)
    assert y == pytest.approx(signal.step(([1], np.poly([-1] * 8)), T=times)[1], abs=1e-9)


def test_initial_value_slope_and_final_value():
    response = step_response((2 * s + 1) / (s + 2))
    assert (response.initial, response.slope, response.final) == (2, -3, 0.5)


@pytest.mark.parametrize("G", [1 / s, 1 / (s - 1), 1 / (s**2 + 1), 1 / (s**2 + 1) ** 2])
def test_no_final_value_unless_it_settles(G):
    assert step_response(G).final is None


def test_a_cancelled_unstable_pole_does_not_show():
    assert step_response((s - 1) / (s**2 + s - 2)).final == 0.5


@pytest.mark.parametrize("rate", [Rational(1, 1000), 1, 500])
def test_a_decay_is_watched_for_a_few_time_constants(rate):
    assert 4 < signal_of(exp(-rate * t)).duration() * rate < 7


def test_an_expression_is_sampled():
    times, y = signal_of(t**2 * exp(-t) * cos(3 * t)).sample(4)
    assert y == pytest.approx(times**2 * np.exp(-times) * np.cos(3 * times))


def test_exact_numbers_become_floats():
    roots = [number(CRootOf(s**3 + s + 1, i)) for i in range(3)]
    assert np.poly(roots) == pytest.approx([1, 0, 1, 1])
    assert number((1 + sqrt(3) * I) / 2) == pytest.approx(np.exp(1j * np.pi / 3))
