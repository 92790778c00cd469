"""Responses to impulses, switched inputs and delays, against numerical integration."""

import random
from itertools import pairwise

import numpy as np
import pytest
from scipy import signal
from scipy.integrate import solve_ivp
from sympy import DiracDelta, Rational, Symbol, lambdify

import kalmark
from generator.core.symbols import t
from generator.errors import InputError
from generator.families.framework import pose
from generator.sheets.markup import to_latex
from generator.sheets.wording import Wording
from tests.support.families import solved

TIMES = np.array([0.3, 0.9, 1.4, 2.2, 2.9, 3.6, 4.7])
SHAPES = {
    "1": np.ones_like,
    "t": lambda x: x,
    "e^(-t)": lambda x: np.exp(-x),
    "sin(2t)": lambda x: np.sin(2 * x),
}
PULSE = {"G": "1/(s+1)", "u": "step(t) - step(t-1)"}


def values(y, times=TIMES):
    return lambdify(t, y.replace(DiracDelta, lambda *_: 0), "numpy")(times) + 0 * times


def integrated(A, B, x0, u, kicks):
    """The state at TIMES. The input may switch, and impulses come, at whole seconds."""
    state, found = np.array(x0, dtype=float), []
    for start, end in pairwise(range(6)):
        state = state + B * kicks.get(start, 0)
        run = solve_ivp(
            lambda time, x, start=start: A @ x + B * u(time, start),
            (start, end),
            state,
            dense_output=True,
            rtol=1e-9,
            atol=1e-11,
        )
        found += [run.sol(time) for time in TIMES if start < time < end]
        state = run.y[:, -1]
    return np.array(found)


@pytest.mark.parametrize("seed", range(6))
def test_switched_inputs_agree_with_integration(seed):
    rng = random.Random(seed)
    a, b = rng.choice([(2, 3), (5, 2), (1, 2), (4, 0), (0, 1)])
    (first, second), on, kick = rng.sample(sorted(SHAPES), 2), rng.randint(1, 2), rng.randint(0, 3)
    text = f"{first}*(1 - step(t-{on})) + 2*{second}*H(t-3) + 3 delta(t-{kick})"
    problem = solved(
        "trajectory", A=[[0, 1], [-a, -b]], B=[0, 1], C=[1, 2], D=1, x0=[1, -1], u=text
    )

    def u(time, since):
        return SHAPES[first](time) * (since < on) + 2 * SHAPES[second](time) * (since >= 3)

    x = integrated(np.array([[0, 1], [-a, -b]]), np.array([0, 1]), [1, -1], u, {kick: 3})
    assert np.allclose(np.array([values(y) for y in problem.key("x")]).T, x, atol=1e-6)
    assert np.allclose(values(problem.key("y")), x @ [1, 2] + u(TIMES, TIMES), atol=1e-6)
    assert problem.key("y").coeff(DiracDelta(t - kick)) == 3


@pytest.mark.parametrize("family", ["trajectory", "step-response"])
def test_a_delay_moves_the_response_of_scipy(family):
    step = {"u": 1} if family == "trajectory" else {}
    y = solved(family, G="exp(-s)(s+3)/(s^2+2s+5)", **step).key("y")
    times, due = signal.step(([1, 3], [1, 2, 5]), T=np.linspace(0, 4, 9))
    assert np.allclose(values(y, times[1:] + 1), due[1:])
    assert not values(y, np.array([0.1, 0.99])).any()


@pytest.mark.parametrize(
    ("givens", "part"),
    [
        ({"G": "K/(s+a)", "u": "step(t) - step(t-T)"}, "y"),
        ({"G": "a/((s+K)(s+1))", "u": "sin(T t)"}, "y"),
        ({"A": "[0 1; -(a^2+K^2) -2a]", "C": "[1 0]", "x0": "[T; 1]"}, "zero_input"),
    ],
)
def test_constants_agree_with_their_numbers(givens, part):
    numbers = {"K": 3, "a": 2, "T": Rational(3, 2)}
    general = solved("trajectory", constants=list(numbers), assume=["T > 0", "K > 0"], **givens)
    special = pose(general.definition, givens, varied={k: Rational(x) for k, x in numbers.items()})
    filled = general.key(part).subs({Symbol(k): x for k, x in numbers.items()})
    assert np.allclose(values(filled), values(special.key(part)))


def test_a_solution_states_what_it_assumes_of_a_constant():
    problem = solved("trajectory", G="1/(s+a)", u="e^(-t)", constants="a")
    assert r"a \ne 1" in Wording(problem, ["y"]).solution("y")


@pytest.mark.parametrize(
    ("givens", "parts"),
    [
        (PULSE, ["y"]),
        ({"A": "[0 1; 0 0]", "x0": [1, 2], "states": ["p", "v"]}, ["x_zero_input", "x"]),
        ({"A": -1, "C": 2, "x0": 1}, ["x_zero_input", "zero_input", "y", "x"]),
        ({"A": -1, "B": 1, "u": "delta(t-1)"}, ["x"]),
        ({"A": -1, "B": 1, "C": 1, "D": 2, "u": "delta(t) + ramp(t-1)"}, ["G", "y", "x"]),
    ],
)
def test_the_parts_follow_the_givens_and_are_worded(givens, parts):
    problem = solved("trajectory", **givens)
    assert list(problem.answers) == parts
    wording = Wording(problem)
    assert to_latex(wording.statement())
    for part, key in problem.answers.items():
        assert to_latex(wording.solution(part))
        assert kalmark.mark(problem, {part: key})[part].verdict == "correct"


@pytest.mark.parametrize(
    ("family", "givens", "typed", "code"),
    [
        ("trajectory", PULSE, "1 - e^-t", "delay-ignored"),
        ("trajectory", PULSE, "e^(1-t) - e^-t", "step-left-out"),
        ("trajectory", PULSE, "(1 - e^-t)(1 - step(t-1))", "not-shifted"),
        ("trajectory", {"G": "3/(s+1)", "u": "2 delta(t)"}, "6 - 6e^-t", "impulse-as-step"),
        ("trajectory", {"G": "s/(s+1)", "u": "delta(t)"}, "-e^-t", "impulse-left-out"),
        ("step-response", {"G": "e^(-2s)/(s+1)"}, "1 - e^-t", "delay-ignored"),
        ("step-response", {"G": "e^(-2s)/(s+1)"}, "e^(2-t) H(t-2)", "impulse-response"),
    ],
)
def test_named_mistakes(family, givens, typed, code):
    mark = kalmark.mark(solved(family, **givens), {"y": typed})["y"]
    assert mark.code == code
    assert mark.feedback and mark.credit < 1


def test_a_state_without_its_step_is_a_named_mistake():
    problem = solved("trajectory", A="[0 1; 0 0]", B="[0; 1]", u="step(t-1)")
    assert kalmark.mark(problem, {"x": "[(t-1)^2/2; t-1]"})["x"].code == "step-left-out"


@pytest.mark.parametrize(
    ("typed", "credit"),
    [("p = 1+2t, omega = 2", 1), ("ω(t) = 2; p(t) = 1+2t", 1), ("p = 2, omega = 1+2t", 0)],
)
def test_entries_may_be_labelled_with_the_states_own_names(typed, credit):
    problem = solved("trajectory", A="[0 1; 0 0]", x0=[1, 2], states=["p", "omega"])
    mark = kalmark.mark(problem, {"x": typed})["x"]
    assert mark.verdict != "review"
    assert int(mark.credit) == credit


def test_a_final_value_follows_from_a_wrong_delayed_response():
    problem = solved("step-response", G="4 e^(-2s)/((s+1)(s+2))")
    answers = {"y": "(3 - 4e^(2-t) + 2e^(4-2t)) H(t-2)", "final_value": "3"}
    assert kalmark.mark(problem, answers)["final_value"].verdict == "follow-through"


@pytest.mark.parametrize(
    ("givens", "message"),
    [
        ({"u": 1}, "needs the given `A`, or"),
        ({"G": "1/s"}, "needs the input"),
        ({"G": "1/s", "x0": 1}, "starts at rest"),
        ({"A": 1, "u": 1}, "needs the matrix `B`"),
        ({"G": "s", "u": 1}, "more zeros than poles"),
        ({"A": -1, "B": 1, "C": 1, "G": "1/s", "u": 1}, "either `G` or"),
        ({"G": "1/s", "u": "step(t^2 - 1)"}, "shifted time"),
        ({"G": "1/s", "u": "delta(t)^2"}, "ordinary signal"),
        ({"G": "1/s", "u": "step(t - T)", "constants": "T"}, "to `assume`"),
        ({"G": "1/(s^2+s+k)", "u": 1, "constants": "k"}, "4\\*k - 1 > 0"),
        ({"G": "exp(-T s)/s", "u": 1, "constants": "T"}, '"T > 0"'),
        ({"A": "[0 1; 0 0]", "x0": [1, 2], "states": "p"}, "one for each state"),
    ],
)
def test_givens_that_make_no_question_are_refused(givens, message):
    with pytest.raises(InputError, match=message):
        solved("trajectory", **givens)
