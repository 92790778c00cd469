"""Exact frequency responses and straight-line plots, held against numpy."""

import random

import numpy as np
import pytest
from sympy import Poly, Rational, S, pi, sqrt

from generator.core import frequency
from generator.core.straight_line_bode import straight_lines
from generator.core.symbols import s


def near(x):
    return frequency.to_complex(x).real


def untidy(seed):
    """A G with coefficients of two decimals, and the same G as a numpy function of ω."""
    draw = random.Random(seed)
    sides = [
        [Rational(draw.choice((-1, 1, 1)) * draw.randint(20, 900), 100) for _ in range(size)]
        for size in (draw.randint(1, 3), draw.randint(3, 4))
    ]
    sides[1] += [0] * draw.randint(0, 1)
    top, bottom = (np.array(side, dtype=float) for side in sides)
    G = Poly(sides[0], s).as_expr() / Poly(sides[1], s).as_expr()
    return G, lambda w: np.polyval(top, 1j * w) / np.polyval(bottom, 1j * w)


GRID = np.logspace(-5, 5, 20001)


@pytest.mark.parametrize("seed", range(12))
def test_magnitude_and_phase_agree_with_an_unwrapped_grid(seed):
    G, at = untidy(seed)
    angles = np.degrees(np.unwrap(np.angle(at(GRID))))
    angles += 360 * round((near(frequency.initial_phase(G)) - angles[0]) / 360)
    assert near(frequency.initial_phase(G)) == pytest.approx(angles[0], abs=0.5)
    assert near(frequency.final_phase(G)) == pytest.approx(angles[-1], abs=0.5)
    for w in (Rational(3, 10), sqrt(2), 2 * pi):
        assert near(frequency.magnitude(G, w)) == pytest.approx(abs(at(float(w))))
        wanted = np.interp(float(w), GRID, angles)
        assert near(frequency.phase(G, w)) == pytest.approx(wanted, abs=0.01)


@pytest.mark.parametrize("seed", range(12))
def test_every_crossing_is_found(seed):
    G, at = untidy(seed)
    crossovers, real = frequency.frequencies_at_magnitude(G, S.One), frequency.real_frequencies(G)
    for found, values in ((crossovers, abs(at(GRID)) - 1), (real, at(GRID).imag)):
        changes = GRID[np.flatnonzero(np.diff(np.sign(values)))]
        assert [near(w) for w in found] == pytest.approx(list(changes), rel=2e-3)
    for w in crossovers:
        assert near(frequency.magnitude(G, w)) == 1
        turned = np.exp(1j * np.radians(near(frequency.phase(G, w))))
        assert turned == pytest.approx(at(near(w)))
    for w in real:
        assert near(frequency.real_part(G, w)) == pytest.approx(at(near(w)).real)
        assert frequency.phase(G, w) % 180 == 0


@pytest.mark.parametrize(
    ("G", "w", "degrees"),
    [
        (1 / (s + 1) ** 6, 1, -270),
        (-2 / (s + 1), 1, -225),
        ((1 - s) / (1 + s), 1, -90),
        (1 / (s**2 + 4), 1, 0),
        (1 / (s**2 + 4), 3, -180),
        (1 / (s**2 + 4), 2, None),
        (1 / s**3, 5, -270),
    ],
)
def test_phase_is_exact(G, w, degrees):
    assert frequency.phase(G, S(w)) == degrees


def test_a_delay_only_lowers_the_phase():
    assert frequency.phase(1 / (s + 1), S.One, delay=pi / 2) == -135


@pytest.mark.parametrize("seed", range(6))
def test_straight_lines_meet_the_exact_plot_at_both_ends(seed):
    G, at = untidy(seed)
    lines = straight_lines(G)
    for w in (Rational(1, 10**5), S(10**5)):
        assert near(lines.magnitude(w)) == pytest.approx(abs(at(float(w))), rel=1e-3)
        turned = np.exp(1j * np.radians(near(lines.phase(w))))
        assert turned == pytest.approx(at(float(w)) / abs(at(float(w))), abs=1e-2)


def test_straight_lines_of_a_textbook_loop():
    lines = straight_lines(1000 * (1 - s) / (s * (s + 1) * (s**2 + 2 * s + 100)))
    assert [(c.frequency, c.phase_change) for c in lines.corners] == [(1, -180), (10, -180)]
    assert lines.slopes == [-20, -20, -60]
    assert lines.frequencies_at_magnitude(S.One) == [10]
    assert lines.phase(S(10)) == -360
