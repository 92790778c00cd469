"""Families with `constants`, `assume` and `states`, held against numpy at sample values."""

import numpy as np
import pytest
from scipy.linalg import expm
from sympy import Symbol

import kalmark
from generator.core.allowed_points import allowed_points
from generator.core.symbols import s, t
from generator.errors import InputError
from generator.sheets.wording import Wording

POSITIVE = ["M > 0", "h > 0", "k > 0"]
MASS = {"A": "[0 1; -k/M -h/M]", "B": "[0; 1/M]", "C": "[1 0]", "constants": "M, h, k"}
PENDULUM = {
    "f": ["omega", "-(g/l) sin(theta) - b omega"],
    "states": "theta, omega",
    "interval": "[0, 2pi)",
    "constants": "g, l, b",
    "assume": ["g > 0", "l > 0", "b > 0"],
}


def samples(problem):
    """Allowed values of the constants, of a size at which floating point is accurate."""
    points = allowed_points(problem.values["constants"], problem.assumptions, 120)
    found = [x for x in points if all(0.05 < abs(value) < 4 for value in x.values())][:3]
    assert found
    return found


def at(value, point):
    return np.array(value.xreplace(point).evalf(), dtype=complex)


def verdict(problem, part, answer):
    return str(kalmark.mark(problem, {part: answer})[part].verdict)


@pytest.mark.parametrize(
    ("A", "constants", "assume"),
    [
        ("[a 1; 0 b]", "a, b", None),
        ("[a w; -w a]", "a, w", None),
        ("[0 1; k 0]", "k", "k > 0"),
        ("[0 1; -k -h]", "h, k", "h^2 < 4k"),
        ("[0 1 0; 0 0 1; 0 0 -a]", "a", None),
        ("[0 1 0; -1 0 1; 0 0 -a]", "a", None),
    ],
)
def test_the_exponential_and_T_agree_with_scipy(A, constants, assume):
    problem = kalmark.solve("matrix-exponential", A=A, constants=constants, assume=assume)
    for point in samples(problem):
        numeric = at(problem.values["A"], point)
        assert at(problem.key("exp_At"), point | {t: 0.7}) == pytest.approx(expm(0.7 * numeric))
        if problem.answers["T"] != "none":
            T = at(problem.key("T"), point)
            assert T @ numeric == pytest.approx(at(problem.key("A_hat"), point) @ T)
    assert Wording(problem).question(1, solutions=True)


def test_G_its_poles_and_the_verdicts_agree_with_numpy():
    problem = kalmark.solve("transfer-function", **MASS, assume=["M > 0", "h < 0", "k > 0"])
    for point in samples(problem):
        A, B, C = (at(problem.values[name], point) for name in "ABC")
        due = (C @ np.linalg.solve(2 * np.eye(2) - A, B)).item()
        assert at(problem.key("G"), point | {s: 2}) == pytest.approx(due)
        assert np.poly([at(x, point) for x in problem.key("poles")]) == pytest.approx(np.poly(A))
        assert np.linalg.eigvals(A).real.max() > 0
    assert (problem.answers["bibo"], problem.answers["stability"]) == ("no", "unstable")


@pytest.mark.parametrize(
    "givens",
    [
        PENDULUM,
        {"f": ["x1(1 - x1) - p", "-2x2"], "constants": "p", "assume": "p < 1/4"},
        {"f": ["r x - x^3"], "constants": "r", "assume": "r > 0"},
        {"f": ["y", "a x - x^3 - y"], "states": "x, y", "constants": "a", "assume": "a > 0"},
    ],
)
def test_equilibria_are_at_rest_and_stable_as_a_numerical_jacobian_says(givens):
    problem = kalmark.solve("equilibria", **givens)
    names = problem.values["x"]
    for point in samples(problem):

        def f(x, point=point):
            values = point | dict(zip(names, x, strict=True))
            return np.array([complex(rate.xreplace(values)) for rate in problem.values["f"]])

        for found in problem.key("equilibria"):
            x = np.array([float(c.xreplace(point)) for c in found])
            J = np.array([(f(x + step) - f(x)) / 1e-7 for step in 1e-7 * np.eye(len(x))]).T
            assert f(x) == pytest.approx(0, abs=1e-9)
            is_stable = np.linalg.eigvals(J).real.max() < 0
            assert found in tuple(problem.key("asymptotically_stable" if is_stable else "unstable"))
    assert Wording(problem).question(1, solutions=True)


def test_damping_and_frequency_rebuild_the_denominator():
    givens = {"G": "1/(M s^2 + h s + k)", "constants": "M, h, k"}
    problem = kalmark.solve("transfer-function-forms", **givens, assume=[*POSITIVE, "h^2 < 4 M k"])
    ((xi,), (omega,)) = problem.key("damping"), problem.key("natural_frequency")
    for point in samples(problem):
        pole = np.roots([float(point[Symbol(name)]) for name in "Mhk"])[0]
        assert at(omega, point) == pytest.approx(abs(pole))
        assert at(xi, point) == pytest.approx(-pole.real / abs(pole))
    assert verdict(problem, "damping", "h/(2 sqrt(k M))") == "correct"


PAIR = {"A": "[-a 0; 0 -b]", "B": "[1; 1]", "C": "[1 1]", "constants": "a, b"}


@pytest.mark.parametrize(
    ("family", "givens", "part", "condition", "key"),
    [
        ("kalman", PAIR, "rank_Kc", "a - b != 0", "2"),
        ("transfer-function", PAIR, "hidden_eigenvalues", "a - b != 0", "{}"),
        ("lti-equilibrium", {**MASS, "u": 1}, "how_many", "k != 0", "exactly one"),
        ("matrix-exponential", {"A": "[1 k; 0 1]", "constants": "k"}, "T", "k != 0", "none"),
        ("equilibria", {"f": ["r + x^2"], "constants": "r"}, "equilibria", "r < 0", None),
        ("realization", {"G": "(s+a)/(s+1)", "constants": "a"}, "minimal_order", "a - 1 != 0", "1"),
        (
            "classification",
            {"f": ["k x^2"], "g": ["x"], "constants": "k"},
            "linear",
            "k != 0",
            "no",
        ),
    ],
)
def test_an_open_case_is_refused_with_advice_that_settles_it(family, givens, part, condition, key):
    with pytest.raises(InputError, match=f'"{condition}"'):
        kalmark.solve(family, **givens).part(part)
    settled = kalmark.solve(family, **givens, assume=condition)
    assert settled.answers[part] == (key or "{-sqrt(-r), sqrt(-r)}")


@pytest.mark.parametrize(
    ("family", "givens", "part", "proviso"),
    [
        ("transfer-function", PAIR, "G", r"a \ne b"),
        ("canonical-transformation", PAIR, "T", r"a \ne b"),
        ("matrix-exponential", {"A": "[a 1; 0 b]", "constants": "a, b"}, "exp_At", r"a \ne b"),
        ("lti-equilibrium", {**MASS, "u": 1}, "state", r"k \ne 0"),
        ("change-of-variables", {**PAIR, "T": "[a 0; 0 1]"}, "A_hat", r"a \ne 0"),
        ("equilibria", {"f": ["1 - a x"], "constants": "a"}, "equilibria", r"a \ne 0"),
    ],
)
def test_a_solution_names_the_values_that_its_formula_leaves_out(family, givens, part, proviso):
    assert proviso in Wording(kalmark.solve(family, **givens), [part]).solution(part)


@pytest.mark.parametrize(
    ("assume", "due"), [("k > 0", "correct"), ("k > -1000", "incorrect"), (None, "incorrect")]
)
def test_answers_are_compared_where_the_assumptions_hold(assume, due):
    problem = kalmark.solve("transfer-function", **MASS, assume=assume)
    assert verdict(problem, "static_gain", "1/sqrt(k^2)") == due


def test_two_roots_may_change_places_with_the_sign_of_a_constant():
    problem = kalmark.solve("transfer-function", **MASS)
    assert verdict(problem, "poles", "-h/(2M) ± sqrt(h^2/(4M^2) - k/M)") == "correct"
    assert verdict(problem, "poles", "-h/(2M) ± sqrt(h^2/(4M^2) + k/M)") == "incorrect"


def test_any_valid_choice_in_letters_is_right():
    problem = kalmark.solve("matrix-exponential", A="[0 1; k 0]", constants="k", assume="k > 0")
    answers = {
        "T": "[-sqrt(k), 1; sqrt(k), 1]",
        "A_hat": "[-sqrt(k), 0; 0, sqrt(k)]",
        "modes": "2 e^(sqrt(k) t), e^(-sqrt(k) t)",
    }
    marks = kalmark.mark(problem, answers)
    assert [str(marks[part].verdict) for part in answers] == ["correct"] * 3
    assert verdict(problem, "T", "[-k, 1; k, 1]") != "correct"
    lag = kalmark.solve("realization", G="b/(s + a)", constants="a, b", assume="b > 0")
    assert verdict(lag, "minimal_realization", "[-a, b; 1, 0]") == "correct"
    assert verdict(lag, "minimal_realization", "[-a, b; b, 0]") != "correct"


@pytest.mark.parametrize(
    "answer",
    [
        "(pi, 0)",
        "theta = pi, omega = 0",
        "ω = 0, θ = π",
        "(omega, theta) = (0, pi)",
        "ω_e = 0, θ_e = pi",
    ],
)
def test_a_point_may_be_typed_with_the_names_of_the_states(answer):
    assert verdict(kalmark.solve("equilibria", **PENDULUM), "unstable", answer) == "correct"


def test_names_decide_the_order_even_against_the_alphabet():
    problem = kalmark.solve("equilibria", f=["1 - y", "-x"], states="y, x", g=["x"])
    assert verdict(problem, "equilibria", "x = 0, y = 1") == "correct"
    assert verdict(problem, "equilibria", "x = 1, y = 0") != "correct"
    assert r"\dot{y} &= 1 - y \\ \dot{x} &= -x \\ z &= x" in Wording(problem).statement()


@pytest.mark.parametrize(
    ("givens", "message"),
    [
        ({"f": ["-a x"]}, "list it in `constants`"),
        ({"f": ["-p"], "states": "p, q"}, "2 names"),
        ({"f": ["-x2", "p"], "states": "p, q"}, "not among `states`"),
        ({"f": ["-u"], "states": "u"}, "is an input"),
        ({"f": ["-x1"], "constants": "x1"}, "is a state"),
        ({"f": ["-p"], "states": "p", "constants": "p"}, "declared twice"),
    ],
)
def test_a_letter_needs_exactly_one_meaning(givens, message):
    with pytest.raises(InputError, match=message):
        kalmark.solve("equilibria", **givens)


@pytest.mark.parametrize(
    ("A", "C", "bibo", "stability"),
    [
        ("[-1 0; 0 2]", "[1 0]", "yes", "unstable"),
        ("[-1 0; 0 0]", "[1 1]", "no", "stable"),
        ("[0 1; -4 0]", "[1 0]", "no", "stable"),
        ("[-1 0; 0 -2]", "[1 0; 0 1]", "yes", "asymptotically stable"),
        ("[1 0; 0 2]", "[0 0]", "yes", "unstable"),
    ],
)
def test_bibo_stability_is_of_G_and_stability_of_the_state(A, C, bibo, stability):
    problem = kalmark.solve("transfer-function", A=A, B="[1; 1]", C=C)
    assert (problem.answers["bibo"], problem.answers["stability"]) == (bibo, stability)
    assert "BIBO stable**" in Wording(problem, ["bibo"]).solution("bibo")


def test_surds_may_stand_beside_letters():
    problem = kalmark.solve("transfer-function", **{**PAIR, "A": "[-sqrt(2) 1; 0 -a]"})
    assert verdict(problem, "poles", "-a, -sqrt(2)") == "correct"


def test_related_functions_of_a_constant_are_refused_in_matrices():
    with pytest.raises(InputError, match="functions of the same constant"):
        kalmark.solve("change-of-variables", **PAIR, T="[cos(a) -sin(a); sin(a) cos(a)]")


def test_a_resistance_is_not_the_real_line():
    problem = kalmark.solve("equilibria", f=["1 - R i"], states="i", constants="R", assume="R>0")
    assert problem.answers["asymptotically_stable"] == "{1/R}"
