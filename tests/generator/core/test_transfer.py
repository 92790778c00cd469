import control
import numpy as np
import pytest
from sympy import Symbol, cancel, pi, sin, sqrt

from generator.core import transfer
from generator.core.linalg import Matrix
from generator.core.symbols import s
from generator.errors import InputError
from tests.support.families import numeric
from tests.support.responses import POINTS, in_frequency, random_system, same_roots


@pytest.mark.parametrize(("n", "m", "p"), [(1, 1, 1), (2, 1, 1), (3, 1, 1), (3, 2, 2), (4, 1, 2)])
def test_G_agrees_with_python_control(n, m, p):
    rng = np.random.default_rng([n, m, p])
    for _ in range(6):
        system = random_system(rng, n, m, p)
        oracle = control.ss(*map(numeric, system))
        G = transfer.transfer_function(*system)
        assert np.allclose(in_frequency(G), [oracle(z, squeeze=False) for z in POINTS])


@pytest.mark.parametrize("width", [1, 2])
def test_the_pole_polynomial_has_the_degree_of_the_hankel_matrix(width):
    rng, hiding = np.random.default_rng(width), 0
    for _ in range(20):
        A, B, C, _ = random_system(rng, 3, width, width)
        a, b, c = map(numeric, (A, B, C))
        order = np.linalg.matrix_rank(control.obsv(a, c) @ control.ctrb(a, b))
        poles = transfer.zeros(transfer.pole_polynomial(A, B, C))
        hidden = transfer.hidden_eigenvalues(A, B, C)
        assert len(poles) == order
        assert same_roots(poles + hidden, np.linalg.eigvals(a))
        hiding += bool(hidden)
    assert hiding >= 3


def test_a_pole_that_every_entry_has_once_may_be_needed_twice():
    A, identity = Matrix.diag(-1, -1), Matrix.eye(2)
    assert transfer.hidden_eigenvalues(A, identity, identity) == []
    assert transfer.hidden_eigenvalues(A, identity, Matrix.ones(2, 2)) == [-1]


@pytest.mark.parametrize("a", [Symbol("k"), sqrt(2), pi])
def test_factors_cancel_whatever_the_entries_are(a):
    G = transfer.transfer_function(Matrix([[-a, 0], [1, -1]]), Matrix([0, 1]), Matrix([[2, 3]]))
    assert 3 / (s + 1) == G


def test_lowest_terms_keeps_the_value():
    F = (2 * s**2 - 2) / (6 * s**2 + 9 * s + 3) + 1 / s
    assert cancel(transfer.lowest_terms(F) - F) == 0
    assert sorted(map(float, transfer.poles(F))) == [-0.5, 0]


def test_static_gain():
    assert transfer.static_gain((s + 6) / (s + 2)) == 3
    assert transfer.static_gain((s**2 + s) / (s**2 + 2 * s)) * 2 == 1
    assert transfer.static_gain(1 / s) is None


@pytest.mark.parametrize("G", [sin(s), sqrt(s) / (s + 1)])
def test_only_ratios_of_polynomials_are_transfer_functions(G):
    with pytest.raises(InputError, match="ratio of polynomials"):
        transfer.ratio(G)
