import random

import numpy as np
import pytest
from scipy.optimize import brentq, fsolve
from sympy import (
    Abs,
    Rational,
    S,
    acos,
    atan,
    cos,
    cot,
    exp,
    lambdify,
    log,
    pi,
    sin,
    sqrt,
    tan,
    tanh,
)

from generator.core.equilibria import solve
from generator.core.intervals import Interval, RealSet
from generator.core.symbols import states
from generator.errors import InputError

x, y, z = states(3)
TURN = {x: RealSet.of(Interval(S.Zero, 2 * pi, True, False))}
r2 = x**2 + y**2


def points(f, intervals=None):
    return solve([S(fi) for fi in f], states(len(f)), intervals).points


def floats(found):
    return np.array([[float(c) for c in p] for p in found])


@pytest.mark.parametrize(
    ("f", "expected"),
    [
        ([x**3 + x], [(0,)]),
        ([x**2 + 1], []),
        ([1], []),
        ([(x**2 - 1) / (x - 1)], [(-1,)]),
        ([sqrt(x) - x + 2], [(4,)]),
        ([sqrt(x) + 2], []),
        ([x * sqrt(x - 1)], [(1,)]),
        ([x * log(x)], [(1,)]),
        ([x * Abs(x) + 4], [(-2,)]),
        ([Abs(x - 1) - 2], [(-1,), (3,)]),
        ([exp(2 * x) - exp(x) - 2], [(log(2),)]),
        ([x * exp(-x)], [(0,)]),
        ([2**x - 8], [(3,)]),
        ([atan(x) - 2], []),
        ([tanh(x) - 1], []),
        ([y, 2 - sin(x)], []),
        ([x * y, x * y - 1], []),
        ([-x * r2, -y * r2], [(0, 0)]),
        ([x * (1 - r2) - y, y * (1 - r2) + x], [(0, 0)]),
        ([x * (3 - x - 2 * y), y * (2 - x - y)], [(0, 0), (0, 2), (1, 1), (3, 0)]),
        ([x * y - 2, r2 - 5], [(-2, -1), (-1, -2), (1, 2), (2, 1)]),
        ([x * sqrt(y), x + y + 1], [(-1, 0)]),
        ([1 - sqrt(x - y), sqrt(x - y) - 2 * sqrt(y)], [(Rational(5, 4), Rational(1, 4))]),
        (
            [y - x, x * (28 - z) - y, x * y - 8 * z / 3],
            [(-6 * sqrt(2), -6 * sqrt(2), 27), (0, 0, 0), (6 * sqrt(2), 6 * sqrt(2), 27)],
        ),
    ],
)
def test_real_solutions(f, expected):
    assert list(points(f)) == expected


@pytest.mark.parametrize(
    ("f", "expected"),
    [
        (sin(x), [0, pi]),
        (cos(x) + 1, [pi]),
        (sin(x) - cos(x), [pi / 4, 5 * pi / 4]),
        (sin(2 * x) - sin(x), [0, pi / 3, pi, 5 * pi / 3]),
        (tan(x) * cos(x) ** 2 + tan(x), [0, pi]),
        (cot(x), [pi / 2, 3 * pi / 2]),
        (sin(x) / x, [pi]),
        (3 * cos(x) - 1, [acos(Rational(1, 3)), 2 * pi - acos(Rational(1, 3))]),
        ((x - 7) * (x - 1), [1]),
    ],
)
def test_angles_of_one_turn(f, expected):
    assert [p[0] for p in points([f], TURN)] == expected


@pytest.mark.parametrize(
    ("f", "intervals", "reason"),
    [
        ([0], None, "infinitely many equilibria, which"),
        ([x * y, x], None, "infinitely many equilibria, which"),
        ([x * (1 - r2), y * (1 - r2)], None, "infinitely many equilibria, which"),
        ([Abs(x) - x], None, "infinitely many equilibria, which"),
        ([y, sin(x)], None, "`interval` for x1"),
        ([x, sin(y)], TURN, "`interval` for x2"),
        ([sin(x)], {x: RealSet.of(Interval(S.Zero, S.Infinity))}, "bounded `interval`"),
        ([sin(100 * x)], TURN, "shorten"),
        ([x - 2 * sin(x)], TURN, "cannot all be found exactly"),
        ([exp(x) - x - 2], None, "cannot all be found exactly"),
        ([x ** Rational(1, 3) + 1], None, "square roots only"),
        ([x**500 - x - 1], None, "too high"),
    ],
)
def test_refusals_give_the_reason(f, intervals, reason):
    with pytest.raises(InputError, match=reason):
        points(f, intervals)


@pytest.mark.parametrize("seed", range(12))
def test_random_quadratic_systems_against_newton(seed):
    rng = random.Random(seed)
    monomials = [1, x, y, x * y, x**2, y**2]
    f = [sum(rng.choice([-3, -2, -1, 1, 2]) * m for m in rng.sample(monomials, 4)) for _ in "12"]
    F, exact = lambdify([(x, y)], f), floats(points(f))
    assert all(np.allclose(F(p), 0, atol=1e-7) for p in exact)
    for start in np.random.default_rng(seed).uniform(-8, 8, (60, 2)):
        root, _, converged, _ = fsolve(F, start, full_output=True)
        if converged == 1 and np.allclose(F(root), 0, atol=1e-10):
            assert any(np.allclose(root, p, atol=1e-4) for p in exact)


@pytest.mark.parametrize("seed", range(10))
def test_random_trigonometric_equations_against_bisection(seed):
    rng = random.Random(seed)
    a, b = rng.choice([(sin(x), cos(x)), (cos(2 * x), sin(x)), (sin(x) ** 2, cos(x))])
    f = rng.randint(1, 4) * a + rng.choice([-3, -1, 2]) * b + Rational(rng.choice([-1, 1, 3]), 2)
    F, grid = lambdify(x, f), np.linspace(0, 2 * np.pi, 2003)
    crossings = np.flatnonzero(F(grid[:-1]) * F(grid[1:]) < 0)
    expected = [brentq(F, grid[i], grid[i + 1]) for i in crossings]
    assert floats(points([f], TURN)).flatten() == pytest.approx(expected)
