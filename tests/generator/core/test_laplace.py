import numpy as np
import pytest
from scipy import integrate, signal
from sympy import I, Poly, S, cos, exp, lambdify, log, pi, sin, sinh, sqrt

from generator.core import laplace
from generator.core.symbols import s, t
from generator.errors import InputError
from generator.notation.printer import plain
from tests.support.responses import TIMES, in_time

AWKWARD = [
    (s + 5) / (s**2 * (s + 1) ** 3),
    (s**3 - 1) / (s**2 + 2 * s + 5) ** 2,
    1 / (s**2 + 4) ** 3,
    (s + 1) / (10 * s**2 + 11 * s + 2) ** 2,
    (s**2 + 3) / (s * (s**3 + 2 * s**2 + 3 * s + 1)),
    s / (s**3 - 3 * s + 1) ** 2,
    1 / (s * (s**2 + sqrt(2) * s + 1)),
    1 / ((s + pi) ** 2 * (s**2 + s + pi)),
    1 / (s + sqrt(2) * pi) ** 2,
]


@pytest.mark.parametrize("F", AWKWARD, ids=str)
def test_the_inverse_is_real_and_is_scipys_impulse_response(F):
    sides = [[float(c) for c in Poly(side, s).all_coeffs()] for side in F.as_numer_denom()]
    y = laplace.inverse(F)
    assert not y.has(I)
    assert np.allclose(in_time(y).ravel(), signal.impulse(sides, T=TIMES)[1])


def test_a_mode_that_is_absent_is_not_printed_with_a_tiny_coefficient():
    assert "cos" not in plain(laplace.inverse(s / (s**4 + 1)))


@pytest.mark.parametrize(
    "u",
    [
        S(3),
        t**2 * exp(-t),
        sin(2 * t + 1),
        cos(t) ** 2,
        t * sin(t),
        t**2 * cos(3 * t),
        sinh(t),
        2**t,
    ],
    ids=str,
)
def test_the_transform_is_the_integral(u):
    integral, _ = integrate.quad(lambdify(t, u * exp(-3 * t)), 0, 40)
    assert float(laplace.transform(u).subs(s, 3)) == pytest.approx(integral, abs=1e-9)


def test_the_transform_of_zero():
    assert laplace.transform(S.Zero) == 0 == laplace.inverse(S.Zero)


@pytest.mark.parametrize("u", [1 / t, sqrt(t), exp(t**2), log(1 + t), 1 / cos(t)], ids=str)
def test_other_signals_are_refused(u):
    with pytest.raises(InputError, match="rational Laplace transform"):
        laplace.transform(u)


def test_impulses_are_refused():
    with pytest.raises(InputError, match="impulse"):
        laplace.inverse(s / (s + 1))


def test_the_board_work_gives_the_coefficients():
    expansion = laplace.expansion((s + 7) / (s * (s + 1) ** 3 * (s**2 + 4)))
    terms = dict(expansion.terms)
    assert [(mode.rate, mode.power) for mode in expansion.covered] == [(0, 0), (-1, 2)]
    assert all(rest.subs(s, mode.rate) == terms[mode] for mode, rest in expansion.covered.items())
    left = sum(c * m.transform for m, c in terms.items() if m not in expansion.covered)
    assert (expansion.remainder - left).cancel() == 0
