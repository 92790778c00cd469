import control
import numpy as np
import pytest

from generator.core.conventions import Conventions
from generator.errors import InputError
from generator.sheets.wording import Wording
from tests.support.families import drawn, numeric, solved
from tests.support.systems import EVERY_CONVENTION, marked, random_system, worked

NAME = "canonical-transformation"
LECTURE = {"A": "[-1 1 0; -1 0 1; 1 0 -2]", "B": "[0; 0; 1]"}
# Its polynomial is s³ + 2s² + 3s - 3, whose coefficients differ when reversed.
SYSTEM = {"A": "[0 3 0; -1 -3 3; 0 -1 1]", "B": "[1; 0; 0]", "C": "[2 1 0]"}


def test_the_lecture_s_values():
    assert solved(NAME, **LECTURE).answers == {
        "characteristic_polynomial": "s^3 + 3*s^2 + 3*s + 1",
        "A_hat": "[[0, 1, 0], [0, 0, 1], [-1, -3, -3]]",
        "Kc": "[[0, 0, 1], [0, 1, -2], [1, -2, 4]]",
        "Kc_hat": "[[0, 0, 1], [0, 1, -3], [1, -3, 6]]",
        "T": "[[1, 0, 0], [-1, 1, 0], [0, -1, 1]]",
        "B_hat": "[[0], [0], [1]]",
    }


def assert_agrees_with_python_control(problem):
    """Its forms have the coefficients first, and x̂ = Tx."""
    A, B, C = (numeric(problem.values[name]) for name in "ABC")
    form = "observable" if problem.values["dual"] else "reachable"
    system, T = control.canonical_form(control.ss(A, B, C, 0), form)
    n = len(A)
    J = np.eye(n)[::-1] if problem.conventions.companion == "last-row" else np.eye(n)
    forward = problem.conventions.change_of_variables == "x_hat = Tx"
    expected = {
        "A_hat": J @ system.A @ J,
        "B_hat": J @ system.B,
        "C_hat": system.C @ J,
        "T": J @ T if forward else np.linalg.inv(J @ T),
    }
    for part, value in expected.items():
        assert numeric(problem.key(part)) == pytest.approx(value, abs=1e-8), part


@pytest.mark.parametrize("form", ["controllable", "observable"])
def test_random_systems_agree_with_python_control(form):
    tried = 0
    for seed in range(48):
        system = random_system(seed, n := 2 + seed % 3)
        A, B, C = system.values()
        K = control.ctrb(A, B) if form == "controllable" else control.obsv(A, C)
        if np.linalg.matrix_rank(K) < n:
            with pytest.raises(InputError, match=f"is not {form}"):
                solved(NAME, **system, form=form)
        else:
            conventions = EVERY_CONVENTION[tried % 8]
            assert_agrees_with_python_control(solved(NAME, conventions, **system, form=form))
            tried += 1
    assert 16 <= tried < 48


def test_draws_agree_with_python_control_and_have_integer_keys():
    for _, case, problem in drawn(NAME):
        assert_agrees_with_python_control(problem)
        assert problem.values["dual"] == (case == "observable")
        assert all(x.is_Integer and abs(x) <= 12 for x in problem.key("T"))


@pytest.mark.parametrize(
    ("givens", "T"),
    [
        ({"A": "[3]", "B": "[2]"}, "[[1/2]]"),
        ({"A": "[3]", "C": "[2]", "form": "observable"}, "[[2]]"),
        ({"A": "[0 sqrt(2); 0 1]", "B": "[0; 1]", "C": "[1 0; 0 1]"}, "[[sqrt(2)/2, 0], [0, 1]]"),
        (
            {"A": "[0 1/2; 0 0]", "B": "[1 0; 0 1]", "C": "[1 0]", "form": "observable"},
            "[[0, 1/2], [1, 0]]",
        ),
    ],
)
def test_awkward_givens(givens, T):
    problem = solved(NAME, **givens)
    assert problem.answers["T"] == T
    assert "^{-1}" in worked(problem)


@pytest.mark.parametrize(
    ("givens", "reason"),
    [
        ({"B": "[1 0; 0 1]"}, "for one input"),
        ({"C": "[1 0]"}, "needs the given `B`"),
        ({"B": "[1; 0]", "form": "observable"}, "needs the given `C`"),
        ({"C": "[1 0; 0 1]", "form": "observable"}, "for one output"),
    ],
)
def test_refusals(givens, reason):
    with pytest.raises(InputError, match=reason):
        solved(NAME, A="[1 2; 3 4]", **givens)


@pytest.mark.parametrize("conventions", EVERY_CONVENTION)
@pytest.mark.parametrize("form", ["controllable", "observable"])
def test_each_convention_has_its_key_and_names_the_other(conventions, form):
    problem = solved(NAME, conventions, **SYSTEM, form=form)
    assert set(marked(problem, **problem.answers).values()) == {"correct"}
    parts = {"change_of_variables": ["T"], "companion": ["A_hat", "T"]}
    if form == "observable":
        parts["observability_matrix"] = ["Ko"]
    for name, differing in parts.items():
        theirs = solved(NAME, conventions.other(name), **SYSTEM, form=form).answers
        for part in differing:
            code = "other-" + name.replace("_", "-")
            assert marked(problem, **{part: theirs[part]}) == {part: code}
    assert len(Wording(problem, ["T"]).conventions()) == len(parts)


def test_the_other_companion_form_costs_one_part():
    theirs = solved(NAME, Conventions(companion="first-row"), **SYSTEM).answers
    marks = marked(solved(NAME, **SYSTEM), **theirs)
    assert marks.pop("A_hat") == "other-companion"
    assert set(marks.values()) == {"correct", "follow-through"}


def test_the_solution_follows_the_direction_of_T():
    assert r"T = \hat K_c K_c^{-1}" in worked(solved(NAME, **SYSTEM))
    other = Conventions(change_of_variables="x = Tx_hat")
    assert r"T = K_c \hat K_c^{-1}" in worked(solved(NAME, other, **SYSTEM))


def test_named_mistakes():
    problem = solved(NAME, **SYSTEM)
    Kc, Kc_hat, T, C = (problem.values[name] for name in ("Kc", "Kc_hat", "T", "C"))
    for part, answer, code in [
        ("characteristic_polynomial", "s^3 - 2s^2 + 3s + 3", "plus-A"),
        ("A_hat", "[0 1 0; 0 0 1; -2 -3 3]", "coefficients-reversed"),
        ("A_hat", "[0 1 0; 0 0 1; -3 3 2]", "minus-dropped"),
        ("A_hat", "[0 0 3; 1 0 -3; 0 1 -2]", "dual-form"),
        ("T", Kc.inv() * Kc_hat, "factors-swapped"),
        ("T", Kc_hat * Kc, "not-inverted"),
        ("C_hat", C * T, "inverse-swapped"),
    ]:
        assert marked(problem, **{part: answer}) == {part: code}


def test_a_slip_in_the_polynomial_costs_that_part_alone():
    marks = marked(
        solved(NAME, **LECTURE),
        characteristic_polynomial="s^3 + 3s^2 + 2s + 1",
        A_hat="[0 1 0; 0 0 1; -1 -2 -3]",
        Kc_hat="[0 0 1; 0 1 -3; 1 -3 7]",
        T="[1 0 0; -1 1 0; 1 -1 1]",
    )
    assert list(marks.values()) == ["one-entry", *["follow-through"] * 3]
