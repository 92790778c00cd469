from itertools import permutations

import control
import numpy as np
import pytest
from scipy.linalg import null_space, orth
from sympy import Rational

import kalmark
from generator.core.conventions import Conventions
from generator.core.kalman import PARTS
from generator.core.symbols import s
from generator.families.framework import Matrix
from tests.support.families import drawn, numeric, solved
from tests.support.systems import marked, random_system, worked

BACKWARD = Conventions(change_of_variables="x = Tx_hat")
DIRECTIONS = pytest.mark.parametrize("conventions", [Conventions(), BACKWARD])

# In Kalman's form, with one state in each part, and then disguised.
FORM = Matrix([[-1, 0, 2, 0], [1, -2, 1, 1], [0, 0, -3, 0], [0, 0, 1, 2]])
V = Matrix([[1, 1, 0, 0], [0, 1, 2, 0], [0, 0, 1, 1], [1, 0, 0, 3]])
FOUR = {
    "A": (V * FORM * V.inv()).tolist(),
    "B": (V * Matrix([1, 2, 0, 0])).tolist(),
    "C": (Matrix([[3, 0, 1, 0]]) * V.inv()).tolist(),
}
FOUR = {name: [[str(x) for x in row] for row in M] for name, M in FOUR.items()}


def T_of(axes, conventions):
    return axes if conventions == BACKWARD else axes.inv()


def rank(M):
    return np.linalg.matrix_rank(M, tol=1e-8) if M.size else 0


def assert_is_kalman_s(problem):
    A, B, C = (numeric(problem.values[name]) for name in "ABC")
    R, N = orth(control.ctrb(A, B), 1e-9), null_space(control.obsv(A, C), 1e-9)
    r, u, joint = R.shape[1], N.shape[1], rank(np.hstack([R, N]))
    sizes = [joint - u, r + u - joint, len(A) - joint, joint - r]
    assert list(problem.key("dimensions")) == sizes

    T = numeric(problem.key("T"))
    T = np.linalg.inv(T) if problem.conventions == BACKWARD else T
    new = control.similarity_transform(control.ss(A, B, C, 0), T)
    owner = np.repeat(range(4), sizes)
    reached, seen = owner < 2, owner % 2 == 0
    for zeros in (
        new.A[~reached][:, reached],
        new.A[seen][:, ~seen],
        new.B[~reached],
        new.C[:, ~seen],
    ):
        assert np.allclose(zeros, 0)
    for name in "ABC":
        assert np.allclose(numeric(problem.key(f"{name}_hat")), getattr(new, name))
    for i, part in enumerate(PARTS):
        listed = [complex(x.n(12)) for x in problem.key(f"eigenvalues_{part}")]
        block = new.A[owner == i][:, owner == i]
        assert np.allclose(np.poly(listed), np.poly(block) if block.size else 1)
    assert np.allclose(np.array(problem.key("G").subs(s, 11), dtype=float), new(11))


def test_random_systems_agree_with_scipy():
    kinds = set()
    for seed in range(24):
        system = random_system(seed, 1 + seed % 4, 1 + (seed % 5 == 0), 1 + (seed % 7 == 0))
        problem = solved("kalman", BACKWARD if seed % 3 else Conventions(), **system)
        assert_is_kalman_s(problem)
        kinds |= {i for i, size in enumerate(problem.key("dimensions")) if size}
    assert kinds == {0, 1, 2, 3}


def test_each_draw_is_of_its_case_and_in_disguise():
    for _, case, problem in drawn("kalman", per_case=1):
        assert_is_kalman_s(problem)
        sizes = zip(PARTS[1:], problem.key("dimensions")[1:], strict=True)
        present = [part.replace("_", "-") for part, size in sizes if size]
        assert case == {0: "minimal", 3: "all-four"}.get(len(present), "+".join(present))
        identity = Matrix.eye(problem.key("T").rows)
        assert (marked(problem, T=identity)["T"] == "correct") == (case == "minimal")


@pytest.mark.parametrize(
    ("A", "B", "C", "dimensions", "G"),
    [
        ("[-2 0; 1 -1]", "[0; 1]", "[2 3]", "[[1, 0, 1, 0]]", "3/(s + 1)"),
        ("[-1 1; 0 -1]", "[1; 1]", "[0 1]", "[[1, 1, 0, 0]]", "1/(s + 1)"),
        # The same two ranks, and other dimensions.
        ("[-1 0; 0 -2]", "[1; 0]", "[1 0]", "[[1, 0, 0, 1]]", "1/(s + 1)"),
        ("[-1 0; 0 -2]", "[1; 0]", "[0 1]", "[[0, 1, 1, 0]]", "0"),
        # The controllable subspace is neither inside the unobservable one nor at right angles.
        ("[0 0; 0 0]", "[1; 1]", "[1 0]", "[[1, 0, 0, 1]]", "1/s"),
        ("[2]", "[0]", "[0]", "[[0, 0, 0, 1]]", "0"),
        ("[0 2; 1 0]", "[sqrt(2); 1]", "[0 1]", "[[1, 0, 1, 0]]", "1/(s - sqrt(2))"),
        ("[0 1 0; 0 0 1; 1 1 0]", "[0; 0; 1]", "[0 0 0]", "[[0, 3, 0, 0]]", "0"),
        ("[1 0; 0 1]", "[1 0; 0 1]", "[1 1]", "[[1, 1, 0, 0]]", "[[1/(s - 1), 1/(s - 1)]]"),
    ],
)
def test_worked_and_awkward_values(A, B, C, dimensions, G):
    problem = solved("kalman", A=A, B=B, C=C)
    assert (problem.answers["dimensions"], problem.answers["G"]) == (dimensions, G)
    assert set(marked(problem, **problem.answers).values()) == {"correct"}
    assert "Part 4" in worked(problem)


@DIRECTIONS
def test_any_valid_T_is_right_and_later_parts_follow_it(conventions):
    problem = solved("kalman", conventions, **FOUR)
    # Part 2 may be added to any axis, and anything to that of part 3.
    mixed = V * Matrix([[2, 0, 1, 0], [1, -1, 3, 2], [0, 0, 1, 0], [0, 0, -1, 3]])
    for order in list(permutations(range(4)))[::5]:
        axes = mixed[:, list(order)]
        A_hat = axes.inv() * problem.values["A"] * axes
        marks = marked(problem, T=T_of(axes, conventions), A_hat=A_hat)
        assert marks == {"T": "correct", "A_hat": "correct"}


@DIRECTIONS
def test_no_other_T_is_right(conventions):
    problem = solved("kalman", conventions, **FOUR)
    allowed = {(1, 0), (1, 3), (0, 2), (1, 2), (3, 2)}
    for added, to in permutations(range(4), 2):
        axes = V.as_mutable()
        axes[:, to] += V[:, added]
        right = marked(problem, T=T_of(Matrix(axes), conventions))["T"] == "correct"
        assert right == ((added, to) in allowed)
    for T in (Matrix.zeros(4), V[:, [0, 1, 1, 3]], V[:3, :3]):
        assert marked(problem, T=T)["T"] != "correct"


@DIRECTIONS
def test_the_inverse_of_any_valid_T_is_named(conventions):
    T = T_of(V * Matrix.diag(1, 2, -1, 3), conventions).inv()
    assert marked(solved("kalman", conventions, **FOUR), T=T) == {"T": "other-change-of-variables"}


def test_a_T_with_unit_columns_may_be_rounded():
    problem = solved("kalman", BACKWARD, A="[0 1; 6 -1]", B="[1; 2]", C="[1 0]")
    assert marked(problem, T="[0.4472 -0.8944; 0.8944 0.4472]") == {"T": "correct"}
    assert marked(problem, T="[0.4872 -0.8944; 0.8944 0.4472]") != {"T": "correct"}
    assert marked(problem, T=Matrix([[Rational(1001, 1000), 0], [2, 1]])) != {"T": "correct"}


def test_named_mistakes():
    four = solved("kalman", **FOUR)
    assert marked(
        four,
        dimensions="[2, 0, 0, 2]",
        eigenvalues_both="-1, -2",
        eigenvalues_controllable_only="-3",
        eigenvalues_observable_only="-2",
    ) == {
        "dimensions": "ranks-alone",
        "eigenvalues_both": "hidden-kept",
        "eigenvalues_controllable_only": "only-swapped",
        "eigenvalues_observable_only": "only-swapped",
    }
    two = solved("kalman", A="[-2 0; 1 -1]", B="[0; 1]", C="[2 3]")
    assert marked(two, dimensions="[1 1 0 0]") == {"dimensions": "only-swapped"}
    assert marked(two, dimensions="1, 0, 1, 0") == {"dimensions": "correct"}


def test_an_eigenvalue_list_follows_from_a_slip_in_A_hat():
    problem = kalmark.solve("kalman", A="[-1 0 0; 1 -2 0; 0 0 -3]", B="[1; 0; 0]", C="[1 0 1]")
    answers = {
        "T": "[0 0 1; 0 1 0; 1 0 0]",  # valid, with the parts in another order
        "A_hat": "[-3 0 0; 0 -2 1; 0 0 -5]",
        "eigenvalues_both": "-5",
    }
    assert kalmark.mark(problem, answers)["eigenvalues_both"].verdict == "follow-through"
    assert problem.conventions_of("eigenvalues_both") == []


def test_a_later_list_is_what_the_earlier_lists_leave():
    A = "[-1 0 0 0; 1 -2 0 0; 0 1 -3 0; 0 0 1 -4]"
    problem = kalmark.solve("kalman", A=A, B="[1; 0; 0; 0]", C="[0 0 1 0]")
    answers = {"eigenvalues_both": "-1, -2, -4", "eigenvalues_controllable_only": "-3"}
    assert (
        kalmark.mark(problem, answers)["eigenvalues_controllable_only"].verdict == "follow-through"
    )
