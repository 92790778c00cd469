"""Ranges and regions of parameters, held against numpy at sample points."""

import itertools
import random

import numpy as np
import pytest
from sympy import Rational, lambdify

import kalmark
from generator.core.regions import Region

# Halves hit the boundaries of these small systems, where Jordan blocks decide.
GRID = [Rational(n, 2) for n in range(-4, 5)]
VERDICTS = {"stable_range": "asymptotic", "marginal_for": "marginal", "unstable_for": "unstable"}


def holds(key, point):
    """Whether a range or region has the point, which is a dict from letters to rationals."""
    if not isinstance(key, Region):
        return point[key.variable] in key.where
    return any(
        all(np.sign(float(x.polynomial(key.letters).xreplace(point))) in x.signs for x in clause)
        for clause in key.clauses
    )


def samples(problem, *names):
    """Each point of the grid, with these givens there as arrays."""
    letters = problem.values["parameters"]
    functions = [lambdify(letters, problem.values[name]) for name in names]
    for values in itertools.product(GRID, repeat=len(letters)):
        arrays = [np.array(f(*map(float, values)), float) for f in functions]
        yield dict(zip(letters, values, strict=True)), *arrays


def verdict_by_numpy(A):
    """Rounding scatters a repeated eigenvalue, so each is replaced by the mean of its cluster."""
    found = np.linalg.eigvals(A)
    clusters = [found[abs(found - x) < 2e-3] for x in found]
    if any(x.mean().real > 1e-8 for x in clusters):
        return "unstable"
    on_axis = [x for x in clusters if abs(x.mean().real) <= 1e-8]
    for x in on_axis:
        if len(A) - np.linalg.matrix_rank(A - x.mean() * np.eye(len(A)), tol=1e-6) < len(x):
            return "unstable"
    return "marginal" if on_axis else "asymptotic"


def random_matrix(rng, rows, columns, letters):
    entries = ["0"] * 6 + ["1", "-1", "-1", "-2", *letters, f"-{letters[0]}", f"{letters[-1]}-1"]
    return [[rng.choice(entries) for _ in range(columns)] for _ in range(rows)]


def assert_stability_agrees(A, parameter):
    problem = kalmark.solve("stability", A=A, parameter=parameter)
    for point, at_point in samples(problem, "A"):
        found = [word for part, word in VERDICTS.items() if holds(problem.key(part), point)]
        assert found == [verdict_by_numpy(at_point)], (A, point)


@pytest.mark.parametrize(("letters", "count"), [(["k"], 14), (["h", "k"], 4)])
def test_stability_of_random_matrices_agrees_with_numpy(letters, count):
    rng = random.Random(13)
    for _ in range(count):
        n = rng.choice((2, 3, 3, 4)[: 5 - len(letters)])
        assert_stability_agrees(random_matrix(rng, n, n, letters), letters)


@pytest.mark.parametrize(
    "A",
    [
        "[0 1 0 0; -1 0 k 0; 0 0 0 1; 0 0 -1 0]",  # the pair ±j twice, coupled unless k = 0
        "[0 1 0 0; -1 0 1 0; 0 0 0 1; 0 0 -k 0]",  # resonance at k = 1
        "[0 1 0 0; 0 0 1 0; 0 0 0 1; -1 0 -k 0]",  # an even polynomial that does not factor
        "[k 1 0; 0 -1 0; 0 0 k]",
        "[0 k^2-1; 0 0]",
    ],
)
def test_jordan_blocks_on_the_axis_agree_with_numpy(A):
    assert_stability_agrees(A, "k")


COEFFICIENTS = {
    "1": lambda h, k: 1,
    "5": lambda h, k: 5,
    "h": lambda h, k: h,
    "k": lambda h, k: k,
    "h+k": lambda h, k: h + k,
    "3-k": lambda h, k: 3 - k,
    "h*k": lambda h, k: h * k,
}


def test_a_stable_region_agrees_with_the_roots():
    rng = random.Random(14)
    for _ in range(6):
        falling = [rng.choice(list(COEFFICIENTS)) for _ in range(4)]
        problem = kalmark.solve("routh-parameter", polynomial=falling, parameter=["h", "k"])
        h, k = problem.values["parameters"]
        for a, b in itertools.product(GRID, repeat=2):
            p = [COEFFICIENTS[x](float(a), float(b)) for x in falling]
            stable = p[0] != 0 and np.roots(p).real.max() < -1e-7
            assert holds(problem.key("stable_range"), {h: a, k: b}) == stable, (falling, a, b)


@pytest.mark.parametrize("inputs", [1, 2])
def test_lost_rank_in_two_parameters_agrees_with_numpy(inputs):
    rng = random.Random(15)
    for _ in range(3):
        n = rng.choice((2, 3))
        A, B = random_matrix(rng, n, n, "hk"), random_matrix(rng, n, inputs, "hk")
        problem = kalmark.solve("controllability", A=A, B=B, parameter=["h", "k"])
        transposed = {"A": problem.values["A"].T, "C": problem.values["B"].T}
        dual = kalmark.solve("observability", **transposed, parameter=["h", "k"])
        assert dual.answers["lost_for"] == problem.answers["lost_for"]
        for point, a, b in samples(problem, "A", "B"):
            K = np.hstack([np.linalg.matrix_power(a, i) @ b for i in range(n)])
            lost = np.linalg.matrix_rank(K) < n
            assert holds(problem.key("lost_for"), point) == lost, (A, B, point)
