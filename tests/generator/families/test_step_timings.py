import random

import control
import numpy as np
import pytest
from flint import arb

import kalmark
from generator.core.crossings import RealFunction
from generator.core.numbers import Undecided
from generator.errors import InputError
from generator.sheets.markup import to_latex
from generator.sheets.wording import Wording
from tests.support.families import solved

TIMINGS = ("peak_time", "rise_time", "settling_time")
PAIR = "4/(s^2 + 1.6s + 4)"  # ξ = 0.4 and ωₙ = 2


@pytest.mark.parametrize("seed", range(8))
def test_times_agree_with_python_control(seed):
    rng = random.Random(seed)
    top = [rng.choice((0, 0, 1, -1, 3)), rng.choice((2, -3))]
    bottom = np.polymul([1, rng.randint(1, 4), rng.randint(2, 9)], rng.choice(([1], [1], [1, 2])))
    band, delay = rng.choice((1, 2, 5)), rng.randint(0, 1)
    G = f"exp(-{delay}s) tf([{top[0]} {top[1]}], [{' '.join(map(str, bottom))}])"
    problem = solved("step-response", G=G, band=band)
    times = np.linspace(0, 20, 8001)
    due = control.step_info(control.tf(top, bottom), times, SettlingTimeThreshold=band / 100)
    assert float(problem.key("rise_time")) == pytest.approx(due["RiseTime"], abs=0.006)
    assert float(problem.key("settling_time")) == pytest.approx(
        due["SettlingTime"] + delay, abs=0.006
    )
    if problem.offers("peak_time") and due["Overshoot"] > 0.01 and not due["Undershoot"]:
        assert float(problem.key("peak_time")) == pytest.approx(due["PeakTime"] + delay, abs=0.006)


def test_a_swing_that_barely_leaves_the_band_is_not_missed():
    # The overshoot is 100 exp(-π) = 4.32139…%.
    inside, outside = (
        solved("step-response", G="2/(s^2+2s+2)", band=x) for x in ("4.3214%", "4.3213%")
    )
    assert inside.key("settling_time") < 2.2
    assert np.pi < outside.key("settling_time") < 3.15


def test_a_root_that_only_touches_is_not_guessed():
    square = RealFunction(lambda x: (3 * x - 1) * (3 * x - 1), lambda x: 6 * (3 * x - 1))
    with pytest.raises(Undecided):
        square.first_root(arb(0), arb(1))


@pytest.mark.parametrize(
    ("givens", "part", "typed", "credit", "code"),
    [
        ({"G": PAIR}, "settling_time", "5.67 s", 1, None),
        ({"G": "4/(s^2+2.8s+4)"}, "settling_time", "4.6/1.4", 1, None),
        ({"G": "1/(s+1)^2"}, "settling_time", "4.6", 1, None),
        ({"G": "1/(s+1)^2", "estimates": "half-credit"}, "settling_time", "4.6", 0.5, "estimate"),
        ({"G": "1/(s+1)"}, "settling_time", "5", 1, None),
        ({"G": "1/(s+1)"}, "settling_time", "3", 0.5, "other-band"),
        ({"G": "1/(s+1)", "band": "5%"}, "settling_time", "3000 ms", 1, None),
        ({"G": "1/(s+1)"}, "settling_time", "9", 0, None),
        ({"G": "e^(-2s)/(s+1)"}, "settling_time", "4.6", 0.5, "delay-left-out"),
        ({"G": "e^(-2s)/(s+1)"}, "rise_time", "4.2", 0.5, "delay-added"),
        ({"G": PAIR}, "rise_time", "0.9", 1, None),
        ({"G": PAIR}, "rise_time", "1.08", 0.5, "other-levels"),
        ({"G": PAIR, "rise": "0-100"}, "rise_time", "1.08", 1, None),
        ({"G": "1/(s+1)^2", "rise": "0-100"}, "rise_time", "none", 1, None),
        ({"G": PAIR}, "peak_time", "pi/2", 0.5, "undamped-frequency"),
        ({"G": "1/(s-1)"}, "settling_time", "none", 1, None),
        ({"G": "K/(1+T s)", "constants": "K,T", "assume": "T>0"}, "settling_time", "5T", 1, None),
        ({"G": "K/(1+T s)", "constants": "K,T", "assume": "T>0"}, "rise_time", "2.2T", 1, None),
    ],
)
def test_true_times_estimates_and_mistakes(givens, part, typed, credit, code):
    mark = kalmark.mark(solved("step-response", **givens), {part: typed})[part]
    assert mark.verdict != "review"
    assert mark.credit == credit
    assert code is None or mark.code == code


@pytest.mark.parametrize("G", [PAIR, "e^(-s)/(s+1)^2", "(2s+1)/(s+1)", "s/(s+1)", "1/s", "3"])
def test_each_time_is_defined_and_worked_alone(G):
    problem = solved("step-response", G=G, band=2)
    assert "2%" in Wording(problem).ask("settling_time")
    for part in TIMINGS:
        solution = Wording(problem, [part]).solution(part)
        assert r"y_\infty" in solution or "no final value" in solution
        assert to_latex(solution)


@pytest.mark.parametrize("band", [0.02, 0, "60%"])
def test_a_band_must_be_in_percent(band):
    with pytest.raises(InputError, match="in percent"):
        solved("step-response", G=PAIR, band=band)
