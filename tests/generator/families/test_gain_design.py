"""The families `state-feedback` and `observer`, held against numpy, scipy and python-control."""

import control
import numpy as np
import pytest
from scipy import signal

import kalmark
from generator.core.conventions import conventions_from
from generator.families.framework import Family, Kind, Special, given, solve
from generator.sheets.wording import Wording
from tests.support.families import drawn, numeric, solved

PLUS = {"feedback": "u = Kx"}
# det(sI - A + BK) = s² + k2 s + 2 k1 - k2 - 7, so K = [8 4].
PLANT = {"A": "[1 2; 3 -1]", "B": "[0; 1]", "C": "[1 0]", "poles": "-2 ± j"}
# The eigenvalue -2 is uncontrollable, and K is valid exactly if k1 + k2 = 4.
FIXED_MODE = {"A": "[0 1; 2 -1]", "B": "[1; 1]", "poles": "-2, -3"}
TWO_INPUTS = {"A": "[1 0; 0 1]", "B": "[1 0; 0 1]", "C": "[1 0; 1 1]", "poles": "-1, -2"}


def marks(givens, family="state-feedback", **answers):
    return kalmark.mark(kalmark.solve(family, **givens), answers)


def closed_loop(problem):
    A = numeric(problem.values["A"])
    if problem.family == "observer":
        return A - numeric(problem.key("L")) @ numeric(problem.values["C"])
    return A - numeric(problem.values["B"]) @ numeric(problem.key("K"))


def is_uncontrollable(A, B, x):
    return np.linalg.matrix_rank(np.hstack([x * np.eye(len(A)) - A, B]), 1e-5) < len(A)


@pytest.mark.parametrize("family", ["state-feedback", "observer"])
def test_drawn_keys_agree_with_numpy_and_the_pbh_test(family):
    for _, case, problem in drawn(family, 2):
        fixed, verdict, _, gain, *_ = problem.definition.parts
        A, B = numeric(problem.values["pair"].A), numeric(problem.values["pair"].B)
        stuck = {round(x.real, 2) for x in np.linalg.eigvals(A) if is_uncontrollable(A, B, x)}
        assert set(map(float, problem.key(fixed))) == stuck
        assert (problem.key(verdict) == "yes") == all(
            abs(x) < 1 if problem.time.discrete else x < 0 for x in stuck
        )
        assert (problem.key(gain) is Special.NONE) == case.endswith("fixed-mode")
        if not case.endswith("fixed-mode"):
            wanted = np.poly([complex(x) for x in problem.values["poles"]])
            assert np.poly(closed_loop(problem)) == pytest.approx(wanted)


@pytest.mark.parametrize("n", [1, 3, 5])
def test_untidy_givens_agree_with_python_control(n):
    rng = np.random.default_rng(n)
    A, B, C, D = (rng.uniform(-5, 5, x).round(3) for x in ((n, n), (n, 1), (1, n), (1, 1)))
    poles = [-1.37, -0.5 + 2.1j, -0.5 - 2.1j, -3.3, -4.25][:n]
    problem = kalmark.solve("state-feedback", A=A, B=B, C=C, D=D, poles=poles)
    K = control.place(A, B, poles)
    assert numeric(problem.key("K")) == pytest.approx(K)
    gain = control.ss(A - B @ K, B, C - D @ K, D).dcgain()
    assert float(problem.key("reference_gain")) == pytest.approx(1 / gain)
    assert all(m.verdict == "correct" for m in kalmark.mark(problem, problem.answers).values())
    observer = kalmark.solve("observer", A=A, C=C, poles=poles)
    assert numeric(observer.key("L")) == pytest.approx(control.place(A.T, C.T, poles).T)


@pytest.mark.parametrize("seed", range(6))
def test_several_inputs_place_the_poles_where_no_single_input_can(seed):
    rng = np.random.default_rng(seed)
    A, B = np.diag([1, 1, 1, 2]) + np.diag([seed % 2, 0, 0], 1), rng.integers(-3, 4, (4, 3))
    problem = kalmark.solve("state-feedback", A=A, B=B, poles="-1, -1, -2 ± j")
    assert np.linalg.matrix_rank(control.ctrb(A, B)) == 4
    assert np.poly(closed_loop(problem)) == pytest.approx(np.poly([-1, -1, -2 + 1j, -2 - 1j]))


@pytest.mark.parametrize("seed", range(6))
def test_scipys_gain_is_right_to_three_digits_and_wrong_for_other_poles(seed):
    rng = np.random.default_rng(seed)
    A, B, poles = rng.integers(-5, 6, (3, 3)), rng.integers(-3, 4, (3, 2)), np.array([0, -2, -3.0])
    problem = kalmark.solve("state-feedback", A=A, B=B, poles=[0, -2, -3])
    for shift, is_right in ((0, True), (1, False)):
        K = signal.place_poles(A, B, poles - shift).gain_matrix
        typed = "; ".join(", ".join(f"{x:.3g}" for x in row) for row in K)
        assert (kalmark.mark(problem, {"K": f"[{typed}]"})["K"].credit == 1) == is_right, typed


@pytest.mark.parametrize(
    ("givens", "K", "credit", "code"),
    [
        (FIXED_MODE, "[4 0]", 1, ""),
        (FIXED_MODE, "[-1 5]", 1, ""),
        (FIXED_MODE, "1.41; 2.59", 1, ""),
        (FIXED_MODE, "[sqrt(2), 4 - sqrt(2)]", 1, ""),
        (FIXED_MODE, "[1 -5]", 0.5, "other-feedback"),
        (FIXED_MODE, "[2 3]", 0, ""),
        (FIXED_MODE, "[9000.5 -9000.1]", 0, ""),
        (FIXED_MODE, "none", 0, "fixed-mode-wanted"),
        (FIXED_MODE | {"poles": "-1, -3"}, "none", 1, ""),
        (FIXED_MODE | {"poles": "-1, -3"}, "[2 1]", 0, ""),
        (TWO_INPUTS, "[2 7; 0 3]", 1, ""),
        (PLANT, "[8 4]", 1, ""),
        (PLANT, "[-8 -4]", 0.5, "other-feedback"),
        (PLANT | {"conventions": PLUS}, "[-8 -4]", 1, ""),
        (PLANT | {"conventions": PLUS}, "[8 4]", 0.5, "other-feedback"),
        (PLANT, "[4 12]", 0.25, "canonical-gain"),
    ],
)
def test_gains_are_marked_by_what_they_do(givens, K, credit, code):
    mark = marks(givens, K=K)["K"]
    assert (mark.credit, mark.code if code else "") == (credit, code)


def test_the_reference_gain_follows_the_students_own_gain():
    # With K = diag(2, 3) the closed loop is -diag(1, 2), so N is the inverse of C diag(1, 1/2).
    found = marks(TWO_INPUTS, K="[2 0; 0 3]", reference_gain="[1 0; -2 2]")
    assert [m.verdict for m in found.values() if m.credit] == ["correct", "correct"]
    key = kalmark.solve("state-feedback", **TWO_INPUTS).answers["reference_gain"]
    assert marks(TWO_INPUTS, K="[2 0; 0 3]", reference_gain=key)["reference_gain"].credit < 1


def test_a_slip_in_the_polynomial_is_carried_to_both_gains():
    slipped = kalmark.solve("state-feedback", **PLANT | {"poles": "-1, -3"}).answers
    found = marks(PLANT, **{x: slipped[x] for x in ("wanted_polynomial", "K", "reference_gain")})
    assert found["wanted_polynomial"].code == "j-squared"
    assert found["K"].verdict == found["reference_gain"].verdict == "follow-through"


@pytest.mark.parametrize("junk", ["1/s", "none", "s + 1", "0", "exp(s)", "s^2 + j"])
def test_a_meaningless_polynomial_costs_the_gain_nothing(junk):
    key = kalmark.solve("state-feedback", **PLANT).answers["K"]
    assert marks(PLANT, wanted_polynomial=junk, K=key)["K"].verdict == "correct"
    assert marks(PLANT, wanted_polynomial=junk, K="[70 9]")["K"].credit == 0


@pytest.mark.parametrize(
    "change", [{"C": "[0 1]"}, {"poles": "1, -2"}], ids=["a zero at the origin", "unstable"]
)
def test_there_may_be_no_reference_gain(change):
    givens = {"A": "[0 1; -1 -1]", "B": "[0; 1]", "C": "[1 0]", "poles": "-1, -2"}
    assert solved("state-feedback", **givens).key("reference_gain") == 2
    assert solved("state-feedback", **givens | change).key("reference_gain") is Special.NONE


def test_an_observers_gain_for_the_untransposed_matrix_is_named():
    A, C = np.array([[1, 2], [3, -1]]), np.array([[1, 0]])
    wrong = control.place(A, C.T, [-2, -5]).round(6).ravel().tolist()
    found = marks({"A": A, "C": C, "poles": [-2, -5]}, "observer", L=str(wrong))
    assert found["L"].code == "A-transposed"


def test_a_deadbeat_loop_reaches_the_reference_in_as_many_steps_as_it_has_states():
    problem = solved("state-feedback", **PLANT | {"poles": "0, 0", "time": "discrete"})
    assert problem.answers["wanted_polynomial"] == "z^2"
    F, B, x = closed_loop(problem), numeric(problem.values["B"]), np.array([[3.0], [-7.0]])
    for _ in range(2):
        x = F @ x + B * float(problem.key("reference_gain"))
    assert x[0, 0] == pytest.approx(1)


def test_constants_stay_in_the_gain():
    givens = {"A": "[0 1; -k/m 0]", "B": "[0; 1/m]", "C": "[1 0]", "poles": "-a ± j*b"}
    givens |= {"constants": ["m", "k", "a", "b"], "assume": ["m > 0", "a > 0", "b > 0"]}
    found = marks(givens, K="[m(a^2 + b^2) - k, 2a m]", reference_gain="m a^2 + m b^2")
    assert found["K"].verdict == found["reference_gain"].verdict == "correct"
    assert "f_{1}" in Wording(solved("state-feedback", **givens)).solution("K")


def test_a_verdict_that_depends_on_a_constant_is_not_offered():
    givens = {"A": "[a 0; 0 1]", "C": "[0 1]", "constants": ["a"]}
    assert "detectable" not in solved("observer", **givens).answers
    assert solved("observer", **givens, assume="a < 0").key("detectable") == "yes"
    assert solved("observer", **givens, assume="a > 0").key("detectable") == "no"
    for assume, verdict in (("-1 < a < 1", "yes"), ("a < -1", "no")):
        assert (
            solved("observer", **givens, assume=assume, time="discrete").key("detectable")
            == verdict
        )


@pytest.mark.parametrize(
    ("poles", "words"),
    [("-1", "lists 1"), ("-1 + j, -2", "conjugate"), ("inf, -1", "poles"), ("s, 1", "poles")],
)
def test_impossible_poles_are_refused(poles, words):
    with pytest.raises(kalmark.InputError, match=words):
        kalmark.solve("state-feedback", **PLANT | {"poles": poles})


def test_the_convention_keeps_its_sign_and_is_stated():
    spellings = {"u=-Kx": "u = -Kx", "u = −K*x": "u = -Kx", "u = +Kx": "u = Kx", "u=kx": "u = Kx"}
    for written, meant in spellings.items():
        assert conventions_from({"feedback": written}).feedback == meant
    assert "A + BK" in kalmark.solve("state-feedback", **PLANT, conventions=PLUS).statement


def test_another_family_may_still_call_a_value_of_its_own_feedback():
    family = Family("older", "loops", {"a": given.expression()})
    family.part(Kind.NUMBER, name="feedback")(lambda a: 2 * a)
    family.part(Kind.NUMBER, name="later")(lambda feedback: feedback + 1)
    assert solve(family, {"a": 3}).answers == {"feedback": "6", "later": "7"}
    assert family.mistakes_of("later") == []
