import math
from collections import Counter

import numpy as np
import pytest
from scipy import signal
from sympy import Poly

from generator import families
from generator.core.symbols import s
from generator.errors import InputError
from generator.families.framework import Stream
from generator.notation.printer import latex
from generator.sheets.wording import Wording
from tests.support.families import drawn, solved
from tests.support.responses import TIMES, in_time
from tests.support.systems import marked

NAME = "step-response"
AWKWARD = [
    "1/s^2",
    "1/(s^2 + 4)",
    "s/(s^2 + s + 1)",
    "(s^2 + 1)/(s^2 + s + 1)",
    "(1 - s)/(s^2 + s + 1)",
    "(3s + 1)/(s + 1)^2",
    "(s + 3)/((s + 1)(s + 2))",
    "(5s + 1)/(s^2 + 3s + 1)",
    "(4s^2 + s + 2)/(s^2 + 3s + 2)",
    "-2/(s + 1)^4",
    "(s + 2)/(s^3 + 2s^2 + 3s + 1)",
]


def sides(G):
    return [[float(c) for c in Poly(side, s).all_coeffs()] for side in G.as_numer_denom()]


def test_every_part_agrees_with_a_simulation():
    draws = [problem for _, case, problem in drawn(NAME, per_case=1) if case != "match"]
    for problem in draws + [solved(NAME, G=G) for G in AWKWARD]:
        key, G = problem.key, sides(problem.key("G"))
        assert np.allclose(in_time(key("y")).ravel(), signal.step(G, T=TIMES)[1])
        start, soon = signal.step(G, T=[0, 1e-8])[1]
        assert float(key("initial_value")) == pytest.approx(start)
        assert float(key("initial_slope")) == pytest.approx((soon - start) / 1e-8, abs=1e-3)
        slowest = max(np.roots(G[1]).real)
        if slowest > -1e-9:
            assert problem.answers["final_value"] == problem.answers["overshoot"] == "none"
            continue
        end = signal.step(G, T=[0, -40 / slowest])[1][-1]
        assert float(key("final_value")) == pytest.approx(end, abs=1e-9)
        if key("final_value") == 0:
            assert problem.answers["overshoot"] == "none"
        elif "overshoot" in problem.answers:
            y = signal.step(G, T=np.linspace(0, -6 / slowest, 800))[1]
            overshoot = 100 * max(0, max(y / end) - 1)
            assert float(key("overshoot")) == pytest.approx(overshoot, rel=5e-3, abs=1e-2)


@pytest.mark.parametrize(
    ("G", "y"), [("3/(1 + 2s)", "3 - 3*exp(-t/2)"), ("3s/(1 + 2s)", "3*exp(-t/2)/2"), ("2", "2")]
)
def test_first_order_responses(G, y):
    assert solved(NAME, G=G).answers["y"] == y


def test_a_cancelled_unstable_pole_does_not_keep_the_output_from_settling():
    assert solved(NAME, G="(s - 1)/(s^2 - 1)").answers["final_value"] == "1"


def test_no_overshoot_is_offered_where_no_formula_gives_it():
    assert "overshoot" not in solved(NAME, G="1/((s + 1)(s^2 + s + 4))").answers


def test_the_right_plot_is_that_of_G_and_the_others_differ_visibly():
    for _, case, problem in drawn(NAME, per_case=2):
        if case == "match":
            times = np.linspace(0, 8 / min(-np.roots(sides(problem.key("G"))[1]).real), 200)
            own = signal.step(sides(problem.key("G")), T=times)[1]
            plots = [signal.step(sides(G), T=times)[1] for G in problem.key("candidates")]
            gaps = [np.max(np.abs(y - own)) / np.max(np.abs(plots)) for y in plots]
            assert gaps.pop("abcd".index(problem.answers["plot"][-1])) < 1e-9
            assert min(gaps) > 0.1


def test_a_sheet_that_asks_for_G_does_not_print_it():
    for _, case, problem in drawn(NAME, per_case=1):
        if case == "from-plot":
            statement = Wording(problem).statement()
            assert "```figure" in statement and "G(s)" not in statement
            assert latex(problem.key("G")) not in statement
            assert not {"initial_value", "final_value"} & set(problem.answers)


def test_the_printed_peak_is_enough_to_find_G():
    problem = solved(NAME, G="26/(s^2 + 4s + 13)", shown="plot")
    assert r"first peak is $2.24629$, at $t = \frac{\pi}{3}$" in Wording(problem).statement()
    sigma = -math.log(2.24629 / 2 - 1) / (math.pi / 3)
    G = f"{2 * (sigma**2 + 9):.4f}/(s^2 + {2 * sigma:.4f}s + {sigma**2 + 9:.4f})"
    assert marked(problem, identified=G) == {"identified": "correct"}


def test_the_response_follows_a_misread_plot():
    problem = solved(NAME, G="3/(1 + 2s)", shown="plot")
    found = marked(problem, identified="3/(1 + s/2)", y="3 - 3e^(-2t)")
    assert found == {"identified": "pole-for-time-constant", "y": "follow-through"}


def test_the_ends_follow_a_slip_in_the_response():
    problem = solved(NAME, G="(2s + 18)/((s + 1)(s + 3))")
    found = marked(problem, y="5 - 8e^(-t) + 2e^(-3t)", initial_slope="2", final_value="5")
    assert (found["initial_slope"], found["final_value"]) == ("correct", "follow-through")


@pytest.mark.parametrize(
    ("G", "part", "answer", "code"),
    [
        ("6/(s + 2)", "y", "6e^(-2t)", "impulse-response"),
        ("(2s + 10)/(s + 2)", "y", "3 - 3e^(-2t)", "jump-missed"),
        ("(2s + 10)/(s + 2)", "initial_value", "0", "starts-at-zero"),
        ("4/(s + 2)^2", "y", "1 - 3e^(-2t)", "t-dropped"),
        ("10/(s^2 + 2s + 5)", "y", "2 - 2e^(-t)cos(2t) - 2e^(-t)sin(2t)", "sine-not-scaled"),
        ("6/(s - 2)", "final_value", "-3", "theorem-misapplied"),
        ("10/(s^2 + 2s + 5)", "overshoot", "20.8", "correct"),
        ("10/(s^2 + 2s + 5)", "overshoot", "20.8%", "correct"),
        ("10/(s^2 + 2s + 5)", "overshoot", "0.208", "not-in-percent"),
        ("10/(s^2 + 2s + 5)", "overshoot", "120.8", "peak-for-overshoot"),
    ],
)
def test_mistakes(G, part, answer, code):
    assert marked(solved(NAME, G=G), **{part: answer}) == {part: code}


@pytest.mark.parametrize(
    ("givens", "reason"),
    [
        ({"G": "s^2/(s + 1)"}, "impulse"),
        ({"G": "1/(s + 1)^2", "shown": "plot"}, "a plot fixes G only"),
        ({"G": "1/(s - 1)", "shown": "plot"}, "a plot fixes G only"),
        ({"G": "1/s", "candidates": ["2/s", "3/s"]}, "not among"),
        ({"G": "1/s", "candidates": ["1/s", "(s + 1)/(s^2 + s)"]}, "different functions"),
    ],
)
def test_refusals(givens, reason):
    with pytest.raises(InputError, match=reason):
        solved(NAME, **givens)


@pytest.mark.parametrize("case", ["complex-pair", "complex-with-zero", "slow-zero"])
def test_hard_draws_seldom_repeat(case):
    """Fewer than 10 equal pairs among 60 draws mean a pool of some hundreds."""
    family = families.get(NAME)
    counts = Counter(family.draw(Stream("pool", i), "hard", case)["G"] for i in range(60))
    assert sum(math.comb(n, 2) for n in counts.values()) < 10


def test_a_common_factor_stays_on_the_sheet_and_cancels_in_the_answers():
    problem = solved(NAME, G="(s-1)/((s-1)(s+2))")
    assert "s - 1" in Wording(problem).statement()
    assert "The common factor $s - 1$ cancels" in Wording(problem).solution("y")
    assert (problem.answer("y"), problem.answer("final_value")) == ("1/2 - exp(-2*t)/2", "1/2")
