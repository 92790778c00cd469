"""Crossovers and closed-loop stability in balls, against python-control and a dense grid."""

import control
import numpy as np
import pytest
from flint import fmpq, fmpq_poly
from sympy import Rational, sqrt

from generator.core.numbers import Undecided
from generator.core.numeric_margins import OpenLoop, is_hurwitz
from generator.core.symbols import s


def loops(count, seed):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        order = rng.integers(1, 5)
        bottom = [1, *rng.integers(-1, 12, order)]
        top = [rng.choice([-3, 1, 2, 7, 20]), *rng.integers(-2, 9, rng.integers(0, order))]
        if exact(top).gcd(exact(bottom)).degree() == 0:
            yield top, bottom


def exact(falling):
    return fmpq_poly([int(c) for c in reversed(falling)])


def test_crossovers_and_stability_agree_with_python_control():
    for top, bottom in loops(150, 1):
        if np.any(np.isclose(np.roots(bottom).real, 0) & (np.roots(bottom).imag != 0)):
            continue
        loop = OpenLoop(exact(top), exact(bottom), fmpq(0))
        gm, pm, _, w_pi, w_c, _ = control.stability_margins(control.tf(top, bottom), True)
        assert [x.frequency for x in loop.gain_crossings] == pytest.approx(w_c[w_c > 1e-4])
        ours = np.exp(1j * np.radians([x.margin for x in loop.gain_crossings]))
        assert ours == pytest.approx(np.exp(1j * np.radians(pm[w_c > 1e-4])))
        finite = (gm > 1e-9) & (gm < 1e9)
        if not np.allclose(bottom[-2::-2], 0):
            assert [x.margin for x in loop.phase_crossings()] == pytest.approx(gm[finite])
            assert [x.frequency for x in loop.phase_crossings()] == pytest.approx(w_pi[finite])
        assert loop.is_stable == (np.roots(np.polyadd(top, bottom)).real.max() < -1e-9)


def test_a_delayed_loop_is_stable_when_its_pade_approximation_is():
    verdicts = []
    for n, (top, bottom) in enumerate(loops(200, 2)):
        delay = fmpq(1 + n % 7, 10)
        above, below = control.pade(float(delay), 14)
        poles = np.roots(np.polyadd(np.polymul(top, above), np.polymul(bottom, below)))
        verdicts.append(OpenLoop(exact(top), exact(bottom), delay).is_stable)
        assert verdicts[-1] == (poles.real.max() < -1e-9), (top, bottom, delay)
    assert 20 < sum(verdicts) < 150


def test_the_phase_crossovers_of_a_delay_are_those_on_a_dense_grid():
    for top, bottom in loops(25, 3):
        found = OpenLoop(exact(top), exact(bottom), fmpq(1, 2)).phase_crossings()
        w = np.linspace(1e-4, found[-1].frequency + 0.01, 40_000)
        L = np.polyval(top, 1j * w) / np.polyval(bottom, 1j * w) * np.exp(-0.5j * w)
        crosses = (L.imag[1:] * L.imag[:-1] < 0) & (L.real[1:] < 0) & (L.real[:-1] < 0)
        ours = [x.frequency for x in found if x.frequency]
        assert ours == pytest.approx(w[1:][crosses], abs=5e-3), (top, bottom)


@pytest.mark.parametrize(("delay", "stable"), [(0, False), (1, True), (3, False), (7, False)])
def test_a_delay_can_stabilize_an_oscillator(delay, stable):
    assert OpenLoop.of(-1 / (2 * s**2 + 2), Rational(delay)).is_stable == stable


def test_a_cancelled_unstable_pole_is_still_unstable():
    assert not (OpenLoop.of((s - sqrt(2)) / s) * OpenLoop.of(1 / (s - sqrt(2)))).is_stable


def test_a_very_long_delay_is_refused():
    with pytest.raises(Undecided):
        OpenLoop.of(1000 / (s + 1), Rational(50)).phase_crossings()


def test_roots_on_the_axis_are_not_hurwitz():
    assert not is_hurwitz(exact([1, 1, 1, 1])) and is_hurwitz(exact([-1, -2, -2, -1]))
