"""The families in discrete time, against numpy, scipy and python-control."""

import re

import control
import numpy as np
import pytest
from scipy import signal
from sympy import Matrix, Rational, Symbol

import kalmark
from generator.core.sequences import value_at
from generator.core.symbols import s
from generator.errors import InputError
from generator.exam.config import exam_from_questions
from generator.exam.question_sources import DrawnSource
from generator.exam.schema import Question
from generator.families.composition import pose_composed
from generator.sheets.figures.numeric import number
from generator.sheets.wording import Rewording, Wording
from tests.support.families import DEFAULT_CONVENTIONS, drawn, numeric, solved

FAMILIES = (
    *("stability", "lti-equilibrium", "controllability", "observability"),
    *("transfer-function", "realization", "trajectory"),
)
STEPS = 9


def discrete(family, **givens):
    return solved(family, time="discrete", **givens)


def draws(family):
    return drawn(family, per_case=1, time="discrete")


def verdict_by_powers(A):
    """The stability of x(k+1) = Ax(k), from the size of high powers of A."""
    with np.errstate(all="ignore"):
        early, late = (np.abs(np.linalg.matrix_power(A, n)).max() for n in (2**8, 2**16))
    return "asymptotically stable" if late < 1e-9 else "stable" if late < 20 * early else "unstable"


def first_values(y):
    return [number(value_at(y, n)).real for n in range(STEPS)]


def test_stability_of_draws_agrees_with_the_powers_of_A():
    for _, case, problem in draws("stability"):
        if "parameter" not in case:
            assert problem.key("stability") == verdict_by_powers(numeric(problem.values["A"])), case


@pytest.mark.parametrize(
    ("A", "verdict"),
    [
        ("[-1 1; 0 -1]", "unstable"),
        ("[-1 0; 0 -1]", "stable"),
        ("[0.6 0.8; -0.8 0.6]", "stable"),
        ("[0 5; 0 0]", "asymptotically stable"),
        ("[-2]", "unstable"),
        ("[1/sqrt(2) 1/sqrt(2); -1/sqrt(2) 1/sqrt(2)]", "stable"),
        ("[0 1 0; 0 0 1; 0.3 -0.2 0.1]", "asymptotically stable"),
        ("[0 1 0 0; 0 0 1 0; 0 0 0 1; -1 -1 -1 -1]", "stable"),
        ("[0 1 0 0; 0 0 1 0; 0 0 0 1; -1 0 -2 0]", "unstable"),
    ],
)
def test_stability_on_and_near_the_circle(A, verdict):
    problem = discrete("stability", A=A)
    assert problem.answers["stability"] == verdict
    assert verdict in Wording(problem).solution("stability")


@pytest.mark.parametrize(
    "A",
    [
        "[0 1; -k 1]",
        "[0 1; -1 k]",
        "[k 1; 0 -1]",
        "[k 0; 0 -1]",
        "[-1 k+1 0; 0 k 0; 0 0 1]",
        "[0 1 0; 0 0 1; k 1/4 1/2]",
        "[0 1 0; 0 0 1; -1 -k -k]",
    ],
)
def test_ranges_of_a_parameter_agree_with_the_powers_of_A(A):
    problem = discrete("stability", A=A, parameter="k")
    parts = {"stable_range": "asymptotically stable", "marginal_for": "stable"}
    for x in (Rational(n, 4) for n in range(-13, 14)):
        found = [y for part, y in parts.items() if x in problem.key(part).where] or ["unstable"]
        at = numeric(problem.values["A"].subs(Symbol("k"), x))
        assert found == [verdict_by_powers(at)], x
    assert "x(t+1)" in Wording(problem).statement()  # k is taken


def test_two_parameters_give_the_stability_triangle():
    problem = discrete("stability", A="[0 1; -b -a]", parameter=["a", "b"])
    assert kalmark.mark(problem, {"stable_range": "b < 1 and b > a - 1 and b > -a - 1"})[
        "stable_range"
    ].credit


def test_constants_decide_only_where_the_assumptions_do():
    givens = {"A": "[a 1; 0 1/2]", "constants": "a"}
    for assume, verdict in (("-1 < a < 1", "asymptotically stable"), ("a < -1", "unstable")):
        assert discrete("stability", assume=assume, **givens).answers["stability"] == verdict
    assert "stability" not in discrete("stability", assume="a < 0", **givens).answers


def test_equilibria_are_fixed_points():
    for _, case, problem in draws("lti-equilibrium"):
        A, B, C, D, u = (numeric(problem.values[x]) for x in ("A", "B", "C", "D", "held"))
        assert float(problem.key("determinant")) == pytest.approx(
            np.linalg.det(np.eye(len(A)) - A), abs=1e-9
        )
        if case == "discrete-one":
            x = numeric(problem.key("state"))
            assert np.allclose(A @ x + B @ u, x)
            gain = control.ss(A, B, C, D, True).dcgain()
            assert np.allclose(numeric(problem.key("static_gain")), gain)


@pytest.mark.parametrize(
    ("family", "full", "weaker"),
    [
        ("controllability", "controllable", "controllable_to_zero"),
        ("observability", "observable", "reconstructible"),
    ],
)
def test_the_weaker_property_needs_the_pbh_test_at_nonzero_eigenvalues_only(family, full, weaker):
    seen = set()
    for _, _, problem in drawn(family, levels=("easy", "medium"), time="discrete"):
        A = numeric(problem.values["A"])
        A, B = (A, problem.values["B"]) if full == "controllable" else (A.T, problem.values["C"].T)
        pencils = {x: np.hstack([x * np.eye(len(A)) - A, numeric(B)]) for x in np.linalg.eigvals(A)}
        lost = [x for x, M in pencils.items() if np.linalg.matrix_rank(M, 1e-4) < len(A)]
        keys = bool(problem.key(full)), bool(problem.key(weaker))
        assert keys == (not lost, all(abs(x) < 1e-3 for x in lost))
        seen.add(keys)
    assert len(seen) == 3


def test_transfer_functions_agree_with_python_control():
    for _, _, problem in draws("transfer-function"):
        model = control.ss(*(numeric(problem.values[x]) for x in "ABCD"), True)
        G = Matrix([problem.key("G")])
        assert np.allclose(numeric(G.subs(s, 7)), model(7))
        if problem.offers("poles"):
            assert bool(problem.key("bibo")) == all(abs(x) < 1 for x in problem.key("poles"))
        if 1 not in model.poles().round(6):
            assert np.allclose(numeric(Matrix([problem.key("static_gain")])), model.dcgain())


def test_a_fraction_in_powers_of_one_over_z_keeps_its_order():
    problem = discrete("realization", G="(z^-1 + 2z^-2)/(1 - z^-1/2)")
    assert problem.answers["controllable_form"] == "[[0, 1, 0], [0, 1/2, 1], [2, 1, 0]]"


def test_responses_of_draws_agree_with_scipy():
    for _, case, problem in draws("trajectory"):
        system = [numeric(problem.values[x]) for x in "ABCD"]
        u, x0 = first_values(problem.values["inputs"]), numeric(problem.values["start"]).ravel()
        _, y, x = signal.dlsim((*system, 1), u, x0=x0)
        assert np.allclose(first_values(problem.key("y")), y.ravel()), case
        assert np.allclose([first_values(each) for each in Matrix([problem.key("x")])], x.T), case


@pytest.mark.parametrize(
    ("top", "bottom", "u"),
    [
        ([1], [1, -0.5], "step(k - 3)"),
        ([1], [1, 0.5], "step(k) - step(k - 3) + 2delta(k - 5)"),
        ([1, 2], [1, 0, 0], "k^2"),
        ([1], [1, -0.5, 0, 0], "1"),
        ([1, 0], [1, 0, 1], "sin(pi k/2)"),
        ([1], [1, 1, 2], "cos(pi k)"),
        ([1], [1, -2, 2, -1, 0.25], "delta(k)"),
        ([2, 0, 1], [1, -1, -1], "k (-1/2)^k"),
        ([1], [1, -0.5, 0.3, 0.1], "1"),
        ([1], [1, -0.37], "sin(0.5k)"),
        ([1], [1, -0.5], "2^(k - 2) cos(pi k/3)^2 step(k - 2)"),
    ],
)
def test_responses_of_untidy_systems_agree_with_scipy(top, bottom, u):
    model = control.tf(top, bottom, True)
    problem = kalmark.solve("trajectory", G=model, u=u)
    inputs = first_values(problem.values["inputs"])
    expected = signal.lfilter(np.pad(top, (len(bottom) - len(top), 0)), bottom, inputs)
    assert np.allclose(first_values(problem.key("y")), expected)
    assert kalmark.mark(problem, problem.answers)["y"].credit == 1


@pytest.mark.parametrize(
    ("givens", "complaint"),
    [
        ({"G": "z^2/(z - 1)", "u": "1"}, "before the input"),
        ({"G": "exp(-z)/z", "u": "1"}, "ratio of polynomials in z"),
        ({"G": "1/(s + 1)", "u": "1"}, "not a symbol"),
        ({"G": "1/z", "u": "t"}, "not a symbol"),
        ({"G": "1/z", "u": "1/(k + 1)"}, "rational z-transform"),
        ({"G": "1/z", "u": "step(k - 1/2)"}, "whole k"),
        ({"G": "1/z", "u": "step(k - 500)"}, "at the latest"),
        ({"G": "1/(z - k)", "u": "1", "constants": "k"}, "declare another letter"),
        ({"A": "[k]", "x0": "1", "constants": "k"}, "declare another letter"),
        ({"A": "[z]", "x0": "1", "constants": "z"}, "declare another letter"),
    ],
)
def test_givens_that_have_no_meaning_in_discrete_time_are_refused(givens, complaint):
    with pytest.raises(InputError, match=complaint):
        discrete("trajectory", **givens)


SYSTEM = {"A": "[1/2 0; 1 3/4]", "B": "[1; 0]"}
LAG = {"G": "1/(z - 1/2)", "u": "delta(k)"}


@pytest.mark.parametrize(
    ("family", "givens", "part", "typed", "code"),
    [
        ("stability", {"A": SYSTEM["A"]}, "stability", "unstable", "half-plane-test"),
        ("stability", {"A": "[k]", "parameter": "k"}, "stable_range", "k < 0", "half-plane-test"),
        (
            "stability",
            {"A": "[0 -2; 2 0]"},
            "stability",
            "asymptotically stable",
            "modulus-ignored",
        ),
        ("lti-equilibrium", {**SYSTEM, "u": 1}, "state", "[-2; 8/3]", "continuous-formula"),
        ("transfer-function", {**SYSTEM, "C": "[1 0]"}, "static_gain", "-2", "gain-at-zero"),
        ("trajectory", LAG, "y", "(1/2)^k", "one-step-early"),
        ("trajectory", LAG, "y", "(1/2)^(k - 1)", "impulse-left-out"),
        ("trajectory", {"A": "[3]", "x0": "2"}, "x_zero_input", "2e^(3k)", "continuous-modes"),
    ],
)
def test_named_mistakes(family, givens, part, typed, code):
    assert kalmark.mark(discrete(family, **givens), {part: typed})[part].code == code


def test_a_slip_in_G_is_followed_through_and_read_back_in_z():
    problem = discrete("trajectory", A="[0 1; 0 1/2]", B="[0; 1]", C="[3 1]", u="1")
    marks = kalmark.mark(problem, {"G": "(z + 2)/(z(z - 1/2))", "y": "6 - 10(1/2)^k + 4delta(k)"})
    assert "z" in marks["G"].read_as
    assert str(marks["y"].verdict) == "follow-through"


@pytest.mark.parametrize("family", FAMILIES)
def test_no_wording_speaks_of_continuous_time(family):
    stray = re.compile(r"(?<![A-Za-z\\'])[st]I?\b|axis|real part|\\dot |Laplace|e\^")
    for _, _, problem in drawn(family, per_case=1, levels=("medium",), time="discrete"):
        wording = Wording(problem)
        texts = [wording.statement(), *wording.conventions(), *problem.answers.values()]
        texts += [
            f(x) for x in problem.answers for f in (wording.ask, wording.hint, wording.solution)
        ]
        assert not stray.findall(re.sub(r"(?s)```figure.*?```", "", "\n".join(texts)))


def composed(givens, *parts):
    stored = {**givens, "time": "discrete", "parts": list(parts)}
    return pose_composed(stored, DEFAULT_CONVENTIONS, {})


def test_a_composed_question_shares_its_time():
    problem = composed(
        {**SYSTEM, "C": "[1 0]"},
        {"name": "G", "from": "transfer-function.G"},
        {"name": "D", "from": "realization.D", "givens": {"G": "z*G"}},
        {"name": "own", "kind": "expression", "answer": "G/z"},
        {"name": "mode", "kind": "expression", "answer": "(-1)^k"},
    )
    assert list(problem.answers.values()) == ["2/(2*z - 1)", "1", "2/(z*(2*z - 1))", "(-1)^k"]
    assert "x(k+1)" in Wording(problem).statement()
    assert kalmark.mark(problem, {"mode": "cos(pi k)"})["mode"].credit == 1


def test_a_parameter_called_k_keeps_its_meaning_in_an_own_part():
    problem = composed(
        {"A": "[k 0; 0 1]", "parameter": "k"},
        {"name": "p", "kind": "expression", "answer": "z - det(A)"},
    )
    assert kalmark.mark(problem, {"p": "z - k"})["p"].credit == 1


def test_a_family_with_no_discrete_form_refuses_it():
    with pytest.raises(InputError, match="no discrete-time form"):
        composed(SYSTEM, {"name": "exp_At", "from": "matrix-exponential.exp_At"})
    with pytest.raises(InputError, match="no discrete-time form"):
        discrete("routh", polynomial="z + 1")
    with pytest.raises(InputError, match="not drawn in discrete time"):
        exam_from_questions("x", Question(family="routh", time="discrete"))


def test_an_exam_file_asks_for_drawn_discrete_time():
    for keys, cases in (({}, 5), ({"case": ["defective"]}, 1)):
        question = Question(family="stability", time="discrete", **keys)
        sampler = DrawnSource(question, exam_from_questions("x", question).setup, ("test",))
        items = [sampler.take(()) for _ in range(6)]
        assert {item.givens["time"] for item in items} == {"discrete"}
        assert len({item.case for item in items}) == cases


def test_plots_follow_the_time_domain():
    problem = discrete("trajectory", G="z/(z + 1/2)", u="1")

    def figure(call):
        return Wording(problem, own=Rewording(text=f"<< {call} >>")).statement()

    def drawing(call):
        return figure(call[:-1] + ", alt='x', until=8)")

    assert drawing("plot('step')") == drawing("plot('signal')") == drawing("stem_plot(y)")
    assert drawing("plot('impulse')") == drawing("plot('signal', y='(-1/2)^k')")
    assert figure("plot('poles')") != figure("plot('poles', circle=false)")
    with pytest.raises(InputError, match="continuous time only"):
        figure("plot('phase-portrait', A='[1]')")
