import control
import numpy as np
import pytest
from scipy.linalg import expm

from generator.core.conventions import Conventions
from generator.core.symbols import s
from generator.errors import InputError
from generator.families.change_of_variables import CHANGED, KEPT
from tests.support.families import drawn, numeric, solved
from tests.support.systems import marked, random_system, worked

NAME = "change-of-variables"
BACKWARD = Conventions(change_of_variables="x = Tx_hat")
DIRECTIONS = pytest.mark.parametrize("conventions", [Conventions(), BACKWARD])
SYSTEM = {"A": "[-1 2; 0 -3]", "B": "[1; 2]", "C": "[3 1]", "D": "4", "T": "[3 1; 4 2]"}


def assert_agrees_with_python_control(problem):
    system = control.ss(*map(numeric, problem.values["system"]))
    backward = problem.conventions == BACKWARD
    new = control.similarity_transform(system, numeric(problem.values["T"]), inverse=backward)
    for name in "ABCD":
        assert numeric(problem.key(f"{name}_hat")) == pytest.approx(getattr(new, name), abs=1e-9)
    eigenvalues = [complex(x.n(12)) for x in problem.key("eigenvalues")]
    assert np.poly(eigenvalues) == pytest.approx(np.poly(system.A), abs=1e-7)
    G = np.array(problem.key("G").subs(s, 11), dtype=float)
    assert pytest.approx(np.real(system(11))) == G


@DIRECTIONS
def test_random_systems_agree_with_python_control(conventions):
    for seed in range(8):
        n = 1 + seed % 3
        T = (np.array(random_system(100 + seed, n)["A"]) + 7 * np.eye(n, dtype=int)).tolist()
        system = random_system(seed, n, 1 + seed % 2, 1 + seed // 4)
        assert_agrees_with_python_control(solved(NAME, conventions, **system, T=T))


@DIRECTIONS
def test_draws_agree_with_python_control(conventions):
    for _, _, problem in drawn(NAME, conventions=conventions):
        assert_agrees_with_python_control(problem)


QUANTITIES = {
    "trace": lambda S: np.trace(S.A),
    "determinant": lambda S: np.linalg.det(S.A),
    "stability": lambda S: max(S.poles().real),
    "static-gain": control.dcgain,
    "controllability": lambda S: np.linalg.matrix_rank(control.ctrb(S.A, S.B)),
    "observability": lambda S: np.linalg.matrix_rank(control.obsv(S.A, S.C)),
    "eigenvectors": lambda S: np.sort(abs(np.linalg.eig(S.A)[1]), axis=None),
    "Kc": lambda S: control.ctrb(S.A, S.B),
    "Ko": lambda S: control.obsv(S.A, S.C),
    "equilibrium-state": lambda S: np.linalg.solve(S.A, -S.B),
    "exponential": lambda S: expm(S.A),
    "diagonal": lambda S: np.diag(S.A),
}


@pytest.mark.parametrize("quantity", KEPT + CHANGED)
def test_what_is_called_invariant_is(quantity):
    problem = solved(NAME, **SYSTEM, quantity=quantity)
    old = control.ss(*map(numeric, problem.values["system"]))
    new = control.similarity_transform(old, numeric(problem.values["T"]))
    measure = QUANTITIES[quantity]
    assert bool(problem.key("invariant")) == np.allclose(measure(old), measure(new))
    assert f"the answer is {problem.answers['invariant']}" in worked(problem)


@DIRECTIONS
def test_the_other_direction_is_named(conventions):
    problem = solved(NAME, conventions, **SYSTEM)
    theirs = solved(NAME, conventions.other("change_of_variables"), **SYSTEM).answers
    assert set(marked(problem, **problem.answers).values()) == {"correct"}
    wrong = {part: code for part, code in marked(problem, **theirs).items() if code != "correct"}
    assert wrong == dict.fromkeys(("A_hat", "B_hat", "C_hat"), "other-change-of-variables")
    assert (r"\hat A = T^{-1}AT" in worked(problem)) == (conventions == BACKWARD)


@pytest.mark.parametrize(
    ("part", "answer", "code"),
    [
        ("T_inverse", "[2 -1; -4 3]", "determinant-forgotten"),
        ("T_inverse", "[1 -2; -1/2 3/2]", "cofactors-not-transposed"),
        ("T_inverse", "[1/3 1; 1/4 1/2]", "entrywise-inverse"),
        ("A_hat", "[-3 3; -4 2]", "one-side"),
        ("A_hat", "[3 3; -4 0]", "no-inverse"),
        ("eigenvalues", "-9, 5", "diagonal-read"),
        ("G", "(5s + 23)/((s+1)(s+3))", "D-forgotten"),
    ],
)
def test_named_mistakes(part, answer, code):
    assert marked(solved(NAME, **SYSTEM), **{part: answer}) == {part: code}


def test_a_wrong_inverse_costs_that_part_alone():
    answers = {"T_inverse": "[2 -1; -4 3]", "A_hat": "[-18 12; -16 10]", "C_hat": "[2 0]"}
    marks = marked(solved(NAME, **SYSTEM), **answers)
    assert list(marks.values()) == ["determinant-forgotten", "follow-through", "follow-through"]


@pytest.mark.parametrize(
    ("changed", "reason"),
    [({"T": "[1 2; 2 4]"}, "singular"), ({"T": "[1]"}, "must be 2 by 2"), ({"D": "[1 2]"}, "D is")],
)
def test_refusals(changed, reason):
    with pytest.raises(InputError, match=reason):
        solved(NAME, **SYSTEM | changed)
