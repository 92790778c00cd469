"""The family `sampling`, held against scipy and python-control."""

import control
import numpy as np
import pytest
from scipy import signal

import kalmark
from generator.core import transfer
from generator.core.discretization import z
from tests.support.families import drawn, numeric, solved

POINT = 0.7 + 1.3j
SCIPY = {"zoh": "zoh", "euler": "euler", "tustin": "bilinear", "backward-euler": "backward_diff"}
SERVO = {"G": "1/(s(s + 1))", "period": 1}
CHAIN = {"A": "[-1 1; 0 -2]", "B": "[0; 1]", "C": "[1 0]", "period": "1/2"}


def untidy(seed, method):
    rng = np.random.default_rng(seed)
    shapes = {"A": (3, 3), "B": (3, 1), "C": (1, 3), "D": (1, 1)}
    givens = {name: rng.uniform(-3, 3, x).round(2).tolist() for name, x in shapes.items()}
    return solved("sampling", **givens, period="0.37", method=method)


def system_of(problem):
    values = problem.values
    if values["A"] is None:
        return signal.tf2ss(
            *([float(c) for c in p.all_coeffs()] for p in transfer.ratio(values["G"]))
        )
    A, B = numeric(values["A"]), numeric(values["B"])
    C = np.eye(len(A)) if values["C"] is None else numeric(values["C"])
    return A, B, C, np.zeros((len(C), B.shape[1])) if values["D"] is None else numeric(values["D"])


def agrees_with_scipy(problem):
    period, method = float(problem.values["period"]), SCIPY[problem.values["method"]]
    Ad, Bd, Cd, Dd, _ = signal.cont2discrete(system_of(problem), period, method)
    if "A" in problem.givens:
        assert numeric(problem.key("Ad").n(20), complex) == pytest.approx(Ad)
        assert numeric(problem.key("Bd").n(20), complex) == pytest.approx(Bd)
    if problem.offers("Gd"):
        expected = control.ss(Ad, Bd, Cd, Dd, period)(POINT)
        assert complex(problem.key("Gd").xreplace({z: POINT})) == pytest.approx(expected)
    assert np.poly([complex(x) for x in problem.key("poles")]) == pytest.approx(np.poly(Ad))
    assert (problem.key("stable") == "yes") == (abs(np.linalg.eigvals(Ad)).max() < 1 - 1e-6)


def test_drawn_keys_agree_with_scipy():
    for _, _, problem in drawn("sampling", 2):
        agrees_with_scipy(problem)


@pytest.mark.parametrize(("seed", "method"), list(enumerate(SCIPY)))
def test_untidy_keys_agree_with_scipy_and_earn_full_marks(seed, method):
    agrees_with_scipy(problem := untidy(seed, method))
    assert all(m.verdict == "correct" for m in kalmark.mark(problem, problem.answers).values())


@pytest.mark.parametrize(
    "G", ["1/s^3", "s/(s + 1)^2", "(s^2 - 2)/(s^2 + 4)", "(s + 3)/(s^2 + s + 1)^2", "s^2/(s^2 - 2)"]
)
def test_the_hold_copes_with_repeated_poles_and_zeros_at_the_origin(G):
    agrees_with_scipy(solved("sampling", G=G, period="1/2"))


def test_eulers_rule_loses_stability_at_the_largest_period():
    A = np.array([[0, 1, 0], [0, 0, 1], [-0.7, -3.1, -2.2]])
    problem = kalmark.solve("sampling", A=A, B=[0, 0, 1], period=0.1, method="euler")
    limit = float(problem.answers["largest_period"])
    assert abs(np.linalg.eigvals(np.eye(3) + limit * A)).max() == pytest.approx(1, abs=1e-5)
    assert solved("sampling", G="1/(s + 4)", period="1/2", method="euler").key("stable") == "no"


@pytest.mark.parametrize(
    ("givens", "part", "answer", "code"),
    [
        (SERVO, "Gd", "(0.368z + 0.264)/(z^2 - 1.368z + 0.368)", None),
        (SERVO, "Gd", "(0.368z^-1 + 0.264z^-2)/((1 - z^-1)(1 - 0.368z^-1))", None),
        (SERVO, "Gd", "(z/e + 1 - 2/e)/((z - 1)(z - e^-1))", None),
        (SERVO, "stable", "marginally stable", None),
        (SERVO, "Gd", "z(0.368z + 0.264)/((z - 1)^2 (z - 0.368))", "hold-forgotten"),
        (SERVO, "Gd", "1/(z(z - 1))", "other-method"),
        (SERVO, "poles", "0, -1", "poles-not-mapped"),
        (SERVO | {"method": "tustin"}, "Gd", "(z + 1)^2/(2z(z - 1))", "two-forgotten"),
        (CHAIN, "Ad", "[0.607 1.65; 1 0.368]", "entry-by-entry"),
        (CHAIN, "Bd", "[0; 1/2]", "not-integrated"),
        (CHAIN | {"method": "euler"}, "Ad", "[-1/2 1/2; 0 -1]", "identity-forgotten"),
    ],
)
def test_answers_as_students_write_them(givens, part, answer, code):
    mark = kalmark.mark(kalmark.solve("sampling", **givens), {part: answer})[part]
    assert mark.verdict == "correct" if code is None else mark.code == code


def test_a_slip_in_the_state_matrix_is_carried_to_every_later_part():
    Ad = np.array([[0.607, 0.239], [0, 1.368]])
    Bd = np.linalg.solve([[-1, 1], [0, -2]], (Ad - np.eye(2)) @ [0, 1])
    Gd = f"({Bd[0]:.4f}(z - 1.368) + {0.239 * Bd[1]:.4f})/((z - 0.607)(z - 1.368))"
    answers = {"Ad": str(Ad.tolist()), "Bd": str(Bd.round(3).tolist()), "Gd": Gd}
    answers |= {"poles": "0.607, 1.368", "stable": "no"}
    marks = kalmark.mark(kalmark.solve("sampling", **CHAIN), answers)
    assert [str(m.verdict) for m in marks.values()] == ["partial", *["follow-through"] * 4]


def test_the_period_may_stay_a_letter():
    givens = {"A": "[0 1; 0 -a]", "B": "[0; 1]", "period": "T", "constants": ["a", "T"]}
    answers = {
        "Ad": "[1, (1 - e^(-aT))/a; 0, e^(-aT)]",
        "Bd": "[(aT - 1 + exp(-aT))/a^2; (1 - exp(-aT))/a]",
        "poles": "1, exp(-aT)",
    }
    marks = kalmark.mark(kalmark.solve("sampling", **givens), answers)
    assert [str(marks[x].verdict) for x in answers] == ["correct"] * 3


def test_poles_are_not_asked_where_the_period_makes_them_cancel():
    assert list(solved("sampling", G="1/(s^2 + 1)", period="pi").answers) == ["Gd"]


@pytest.mark.parametrize(
    ("givens", "words"),
    [
        ({"G": "1/s", "period": 0}, "must be positive"),
        ({"G": "s + 1", "period": 1}, "improper"),
        ({"G": "1/(s - 2)", "period": 1, "method": "tustin"}, "to infinity"),
        ({"A": "[1]", "period": 1}, "either the matrices"),
        ({"G": "1/(s + z)", "period": 1, "constants": "z"}, "another letter"),
    ],
)
def test_what_cannot_be_sampled_is_refused(givens, words):
    with pytest.raises(kalmark.InputError, match=words):
        kalmark.solve("sampling", **givens)
