import random

import numpy as np
import pytest
from scipy.linalg import expm
from sympy import CRootOf, E, I, Rational, diag, pi, sqrt

from generator.core import stability
from generator.core.linalg import Matrix
from generator.core.numbers import approximate_root
from generator.core.symbols import s
from tests.support.families import numeric

ROTATION = Matrix([[0, 1], [-1, 0]])
# Its eigenvalues are the roots of s⁴ + 3s² + 1: irreducible, and all on the axis.
QUARTIC = Matrix([[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [-1, 0, -3, 0]])


def twice(block, linked):
    n = block.rows
    A = diag(block, block)
    A[:n, n:] = Matrix.eye(n) * int(linked)
    return Matrix(A)


def approximately(x):
    return complex(x.xreplace({root: root.eval_approx(15) for root in x.atoms(CRootOf)}))


@pytest.mark.parametrize(
    ("A", "linear", "linearized"),
    [
        ([[0, 1], [0, 0]], "unstable", "inconclusive"),
        ([[0, 0], [0, 0]], "stable", "inconclusive"),
        ([[0, 0], [0, 1]], "unstable", "unstable"),
        ([[-1, 1], [0, -1]], "asymptotically stable", "asymptotically stable"),
        ([[0, 1], [-pi, 0]], "stable", "inconclusive"),
        ([[0, 1], [-pi, -sqrt(2)]], "asymptotically stable", "asymptotically stable"),
        ([[Rational(1, 10**40), 1], [-1, 0]], "unstable", "unstable"),
        (twice(ROTATION, linked=True), "unstable", "inconclusive"),
        (twice(ROTATION, linked=False), "stable", "inconclusive"),
        (twice(QUARTIC, linked=True), "unstable", "inconclusive"),
        (twice(QUARTIC, linked=False), "stable", "inconclusive"),
    ],
)
def test_verdicts(A, linear, linearized):
    assert stability.stability(Matrix(A)) == linear
    assert stability.by_linearization(Matrix(A)) == linearized


def test_verdicts_against_the_growth_of_the_exponential():
    rng = random.Random(4)
    seen = set()
    for _ in range(200):
        n = rng.randint(1, 4)
        A = Matrix(n, n, [rng.choice((0, 0, 0, -1, -1, 1)) for _ in range(n * n)])
        size = np.linalg.norm(expm(numeric(A) * 100), 1)
        expected = "asymptotically stable" if size < 0.1 else "stable" if size < 15 else "unstable"
        assert stability.stability(A) == expected, A
        seen.add(expected)
    assert len(seen) == 3


def test_the_spectrum_against_numpy():
    rng = random.Random(5)
    for _ in range(30):
        n = rng.randint(1, 3)
        A = Matrix(n, n, [rng.choice((0, 0, 0, -2, -1, 1)) for _ in range(n * n)])
        values = [approximately(x) for x in stability.eigenvalues(A)]
        assert np.allclose(np.poly(values), np.poly(numeric(A)))
        assert np.all(np.diff(np.real(values)) < 1e-9)
        for e in stability.spectrum(A):
            x = approximately(e.value)
            assert e.side == np.sign(round(x.real, 9))
            assert e.geometric == n - np.linalg.matrix_rank(numeric(A) - x * np.eye(n), 1e-9)


def test_eigenvalues_come_rightmost_first_with_conjugates_together():
    A = Matrix(diag(-2, ROTATION * 2, 0, ROTATION, 1, -2))
    assert stability.eigenvalues(A) == [1, 0, I, -I, 2 * I, -2 * I, -2, -2]


@pytest.mark.parametrize(("linked", "geometric"), [(True, 1), (False, 2)])
def test_multiplicities_of_roots_of_an_irreducible_quartic(linked, geometric):
    spectrum = stability.spectrum(twice(QUARTIC, linked))
    assert [(e.algebraic, e.geometric, e.side) for e in spectrum] == [(2, geometric, 0)] * 4


def test_roots_on_the_axis_are_approximated_in_sympys_order():
    heights = np.abs(np.roots([1, 0, 3, 0, 1]))
    low, high = min(heights), max(heights)
    values = [CRootOf(s**4 + 3 * s**2 + 1, i) for i in range(4)]
    near = [complex(approximate_root(x, 20)) for x in values]
    assert np.allclose(sorted(np.imag(near)), [-high, -low, low, high])
    assert np.allclose(near, [complex(x.eval_rational(n=1)) for x in values], atol=0.2)


def test_a_double_transcendental_eigenvalue():
    (e,) = stability.spectrum(Matrix([[0, 1], [-(E**2), -2 * E]]))
    assert (e.value, e.algebraic, e.geometric) == (-E, 2, 1)


def test_a_complex_pair_over_pi_shows_its_imaginary_unit():
    assert all(x.has(I) for x in stability.eigenvalues(Matrix([[0, 1], [-pi, -1]])))
