import numpy as np
import pytest
from scipy.integrate import solve_ivp
from sympy import lambdify

from generator.core.symbols import t
from generator.errors import InputError
from tests.support.families import drawn, numeric, solved
from tests.support.responses import TIMES, in_time
from tests.support.systems import marked

NAME = "trajectory"
SYSTEM = {"A": "[0 1; -2 -3]", "B": "[0; 1]", "C": "[1 2]", "D": 1, "x0": "[1; 0]", "u": 2}
AWKWARD = [
    {"A": "[0 1; -1 0]", "B": "[0 1; 1 0]", "C": "[1 0; 1 1]", "x0": [1, 0], "u": ["sin(t)", "t"]},
    {"A": "[0 1; -1 -3]", "B": "[0; 1]", "C": "[1 1]", "x0": "[1 2]", "u": "t^2 exp(-t/2)"},
    {"A": "[0 1 0; 0 0 1; -1 -3 -2]", "B": [0, 0, 1], "C": "[1 1 0]", "x0": [1, 2, 0], "u": 1},
    {"A": "[-1]", "B": "[1]", "C": "[1; 2]", "x0": 1, "u": "sin(2t + 1)"},
    {"A": "[0]", "B": "[1]", "C": "[1]", "D": 1, "x0": 0, "u": 0},
]


def simulated(problem, with_start, with_input):
    A, B, C, D = map(numeric, problem.key("system"))
    inputs = lambdify(t, [with_input * x for x in problem.key("u")])
    start = with_start * numeric(problem.key("start")).ravel()
    x = solve_ivp(
        lambda time, x: A @ x + B @ inputs(time),
        (0, 1),
        start,
        "DOP853",
        TIMES,
        rtol=1e-10,
        atol=1e-10,
    ).y
    return x.T, (C @ x + D @ np.array([inputs(time) for time in TIMES]).T).T


def test_every_response_agrees_with_a_simulation():
    draws = [problem for _, _, problem in drawn(NAME, per_case=1, time="continuous")]
    names = {
        (1, 0): ("x_zero_input", "zero_input"),
        (0, 1): ("x_zero_state", "zero_state"),
        (1, 1): ("x", "y"),
    }
    for problem in draws + [solved(NAME, **givens) for givens in AWKWARD]:
        for causes, parts in names.items():
            for part, due in zip(parts, simulated(problem, *causes), strict=True):
                assert np.allclose(in_time(problem.key(part))[..., 0], due, atol=1e-6), part


def test_a_start_at_the_equilibrium_stays_there_even_with_an_irreducible_cubic():
    assert solved(NAME, **{**AWKWARD[2], "x0": [1, 0, 0]}).answers["y"] == "1"


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"x0": "[1; 0; 0]"}, "x0 has 3 entries"),
        ({"u": [1, 1]}, "u has 2 entries"),
        ({"u": "1/t"}, "given `u`: only sums"),
        ({"u": "t^40"}, "at most"),
    ],
)
def test_refusals(change, reason):
    with pytest.raises(InputError, match=reason):
        solved(NAME, **SYSTEM | change)


def test_one_slip_costs_one_part():
    found = marked(
        solved(NAME, **SYSTEM),
        zero_input="-2e^(-t) + 3e^(-2t)",
        G="(2s+1)/((s+1)(s+2))",
        zero_state="1 + 2e^(-t) - 3e^(-2t)",
        y="1",
    )
    assert found["zero_input"] == "correct"
    assert (found["G"], found["zero_state"]) == ("D-forgotten", "follow-through")


def test_the_sum_follows_a_slip():
    found = marked(
        solved(NAME, **{**SYSTEM, "x0": "[2; 0]"}),
        zero_input="-4e^(-t) + 6e^(-2t)",
        zero_state="1 + 2e^(-t) - 3e^(-2t)",
        y="1 - 2e^(-t) + 3e^(-2t)",
    )
    assert found == {"zero_input": "correct", "zero_state": "D-forgotten", "y": "follow-through"}


@pytest.mark.parametrize(
    ("part", "answer", "code"),
    [
        ("x_zero_input", "[1; e^(-2t)]", "entry-by-entry"),
        ("zero_state", "-e^(-t) + 3e^(-2t)", "input-left-out"),
        ("y", "3 + 2e^(-t) - 3e^(-2t)", "one-response"),
    ],
)
def test_mistakes(part, answer, code):
    assert marked(solved(NAME, **SYSTEM), **{part: answer}) == {part: code}
