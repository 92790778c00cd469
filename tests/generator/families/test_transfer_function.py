import control
import numpy as np
import pytest

from generator.errors import InputError
from tests.support.families import drawn, numeric, solved
from tests.support.responses import POINTS, in_frequency, same_roots
from tests.support.systems import marked

NAME = "transfer-function"
SYSTEM = {"A": "[-1 2; 0 -3]", "B": "[1; 1]", "C": "[1 2]", "D": 1}


@pytest.mark.parametrize(
    ("A", "B", "C", "G", "hidden"),
    [
        ("[-2 0; 1 -1]", "[0; 1]", "[2 3]", "3/(s + 1)", "{-2}"),
        ("[-1 1; 0 -1]", "[1; 1]", "[0 1]", "1/(s + 1)", "{-1}"),
    ],
)
def test_the_lectures_values(A, B, C, G, hidden):
    answers = solved(NAME, A=A, B=B, C=C).answers
    assert (answers["G"], answers["poles"], answers["hidden_eigenvalues"]) == (G, "{-1}", hidden)


def test_draws_agree_with_python_control_and_are_of_their_case():
    for _, case, problem in drawn(NAME, time="continuous"):
        key = problem.key
        A, B, C, D = map(numeric, key("system"))
        oracle = control.ss(A, B, C, D)
        assert np.allclose(in_frequency(key("G")), [oracle(z, squeeze=False) for z in POINTS])
        order = np.linalg.matrix_rank(control.obsv(A, C) @ control.ctrb(A, B))
        assert len(key("hidden_eigenvalues")) == len(A) - order == case.endswith("cancellation")
        if abs(np.linalg.det(A)) > 0.5:
            gain = in_frequency(key("static_gain"))[0]
            assert np.allclose(gain, D - C @ np.linalg.solve(A, B))
        if case == "unstable-cancellation":
            assert min(key("hidden_eigenvalues")) > 0
        if "poles" in problem.answers:
            hidden, unreduced = list(key("hidden_eigenvalues")), control.tf(oracle)
            assert same_roots([*key("poles"), *hidden], np.linalg.eigvals(A))
            top = np.trim_zeros(unreduced.num[0][0].round(8), "f")
            assert same_roots([*key("zeros"), *hidden], np.roots(top))


def test_several_inputs_make_G_a_matrix_with_no_poles_or_zeros_to_list():
    problem = solved(NAME, A="[0 1; 0 -2]", B="[1 0; 0 1]", C="[1 0]", D=0)
    assert problem.part("G").kind == "matrix"
    assert set(problem.answers) == {"G", "hidden_eigenvalues", "static_gain", "stability", "bibo"}
    assert problem.answers["static_gain"] == "none"
    assert marked(problem, G="[1/s, 1/(s^2+2s)]") == {"G": "correct"}


def test_an_irreducible_cubic_is_marked_in_decimals():
    problem = solved(NAME, A="[0 1 0; 0 0 1; -1 -3 -2]", B="[0; 0; 1]", C="[1 0 0]")
    poles = "-0.430, -0.785+1.307j, -0.785-1.307j"
    assert marked(problem, poles=poles) == {"poles": "correct"}


def test_a_system_that_transfers_nothing():
    answers = solved(NAME, A="[-1 0; 0 2]", B="[1; 0]", C="[0 1]").answers
    assert (answers["G"], answers["poles"], "zeros" in answers) == ("0", "{}", False)


def test_a_D_of_the_wrong_shape_is_refused():
    with pytest.raises(InputError, match="D is 1 by 2"):
        solved(NAME, **{**SYSTEM, "D": "[1 0]"})


@pytest.mark.parametrize(
    ("G", "code"),
    [
        ("1 + (3s+7)/((s+1)(s+3))", "correct"),
        ("(3s+7)/((s+1)(s+3))", "D-forgotten"),
        ("1 - (3s+7)/((s+1)(s+3))", "A-minus-sI"),
        ("1 + (3s-7)/((s-1)(s-3))", "sI-plus-A"),
        ("1 + (3s+9)/((s+1)(s+3))", "adjugate-not-transposed"),
    ],
)
def test_mistakes_in_G(G, code):
    assert marked(solved(NAME, **SYSTEM), G=G) == {"G": code}


def test_mistakes_about_a_cancellation():
    problem = solved(NAME, A="[2 0; 1 -1]", B="[0; 1]", C="[2 3]")
    assert marked(problem, G="(3s-6)/(s^2-s-2)") == {"G": "not-lowest-terms"}
    assert marked(problem, poles="-1, 2") == {"poles": "not-cancelled"}
    assert marked(problem, poles="1") == {"poles": "pole-sign"}
    assert marked(problem, stability="AS") == {"stability": "judged-from-poles"}


def test_zeros_and_gain_follow_a_slip_in_G():
    found = marked(
        solved(NAME, **SYSTEM), G="(s^2+s-4)/((s+1)(s+3))", poles="-1, -3", static_gain="-4/3"
    )
    assert (found["poles"], found["static_gain"]) == ("correct", "follow-through")
