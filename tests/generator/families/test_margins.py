"""The family `margins`: its keys against python-control, and how answers are marked."""

import control
import numpy as np
import pytest

import kalmark
from generator.errors import InputError
from generator.sheets.wording import Wording


def keys(L, **more):
    return kalmark.solve("margins", L=L, **more).answers


def number(text):
    names = {"sqrt": np.sqrt, "pi": np.pi, "inf": np.inf, "none": np.nan}
    return float(eval(text.replace("^", "**"), {"__builtins__": {}}, names))  # noqa: S307


def text_of(falling):
    return " + ".join(f"({c})*s^{n}" for n, c in enumerate(reversed(falling)))


@pytest.mark.parametrize("seed", range(8))
def test_untidy_loops_agree_with_python_control(seed):
    rng = np.random.default_rng(seed)
    top = rng.uniform(-2, 30, 1 + seed % 2).round(2)
    bottom = [1, *rng.uniform(0.2, 9, 2 + seed % 3).round(2)]
    key = keys(f"({text_of(top)})/({text_of(bottom)})")
    names = ("gain_margin", "phase_margin", "phase_crossover", "gain_crossover")
    expected = control.margin(control.tf(top, bottom))
    assert [number(key[x]) for x in names] == pytest.approx(expected, rel=1e-4, nan_ok=True)
    assert (key["stable"] == "yes") == (np.roots(np.polyadd(top, bottom)).real.max() < 0)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("exact", (0.78441, 47.404, 10**0.5, 11)),
        ("straight-line-magnitude", (1, 39.289, 10**0.5, 10)),
        ("straight-line", (1, 45, 10**0.5, 10)),
    ],
)
def test_each_method_has_its_own_values(method, expected):
    key = keys("1/(s(1 + s)(1 + 0.1s))", method=method)
    names = ("gain_crossover", "phase_margin", "phase_crossover", "gain_margin")
    assert [number(key[x]) for x in names] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("corners", [(2, 7, 30), (1, 1, 1), (1, 500, 500), (3, 4, 5, 6)])
def test_the_straight_line_phase_is_minus_180_at_its_crossover(corners):
    key = keys(f"50/({''.join(f'(s + {a})' for a in corners)})", method="straight-line")
    ramps = np.clip(np.log10(number(key["phase_crossover"]) / np.array(corners)) + 1, 0, 2)
    assert 45 * ramps.sum() == pytest.approx(180, abs=1e-3)


@pytest.mark.parametrize(
    ("L", "expected"),
    [
        ("2/(s - 1)", {"phase_crossover": "0", "gain_margin": "1/2", "stable": "yes"}),
        ("1/(2(s - 1))", {"phase_margin": "inf", "gain_margin": "2", "stable": "no"}),
        ("2(s - 1)/((s - 1)(s + 1))", {"phase_margin": "120", "stable": "no"}),
        ("8/(s + 1)^3", {"phase_margin": "0", "stable": "no", "delay_margin": "0"}),
        ("(1 - s)/(2(1 + s))", {"gain_margin": "2", "delay_margin": "inf"}),
        ("(2s + 1)/(s + 3)", {"stable": "yes", "delay_margin": "0"}),
        ("(2 - s)/(s + 1)", {"stable": "no"}),
        ("1/s^2", {"phase_margin": "0", "stable": "no"}),
        ("1/(s(s^2 + 1))", {"stable": "no"}),
        ("exp(-s)/s", {"phase_crossover": "1.5708", "delay_margin": "0.570796"}),
        ("2exp(-s)/s", {"stable": "no"}),
        ("exp(-s)/2", {"phase_crossover": "3.14159", "stable": "yes"}),
        ("sqrt(2)/(s(s + 1))", {"gain_crossover": "1", "phase_margin": "45"}),
    ],
)
def test_awkward_loops(L, expected):
    problem = kalmark.solve("margins", L=L)
    assert all(x.verdict == "correct" for x in kalmark.mark(problem, problem.answers).values())
    marks = kalmark.mark(problem, expected)
    assert [x for x in expected if marks[x].verdict != "correct"] == [], problem.answers
    wording = Wording(problem)
    assert all(map(wording.solution, problem.answers)) and wording.conventions()


@pytest.mark.parametrize("method", ["straight-line-magnitude", "straight-line"])
def test_straight_lines_of_a_loop_that_does_not_factor(method):
    bottom = [1, 4.12, 9.3, 15.2, 13.1, 2.9]
    key = keys(f"31.7/({text_of(bottom)})", method=method)
    sizes = np.maximum(abs(np.roots(bottom)), number(key["gain_crossover"]))
    assert sizes.prod() == pytest.approx(31.7, rel=1e-4)


def test_the_delay_margin_is_that_of_the_first_crossover_to_go():
    top, bottom = [0.3], [1, 0.2, 1]
    margin = number(keys("0.3/(s^2 + 0.2s + 1)")["delay_margin"])
    for factor in (0.99, 1.01):
        L = control.tf(top, bottom) * control.tf(*control.pade(margin * factor, 8))
        assert (control.feedback(L).poles().real.max() < 0) == (factor < 1)


@pytest.mark.parametrize(
    ("part", "typed", "credit", "code"),
    [
        ("gain_margin", "20.8 dB", 1, ""),
        ("gain_margin", "20.8", 0.5, "decibels-without-unit"),
        ("gain_margin", "-20.8 dB", 0.5, "magnitude-for-margin"),
        ("gain_margin", "10", 0.5, "other-method"),
        ("phase_margin", "47°", 1, ""),
        ("phase_margin", "0.827 rad", 1, ""),
        ("phase_margin", "-132.6", 0.5, "phase-for-margin"),
        ("phase_margin", "39", 0.5, "other-method"),
        ("phase_margin", "inf", 0, ""),
        ("gain_crossover", "3.16", 0, "crossovers-swapped"),
        ("gain_crossover", "none", 0, ""),
        ("phase_crossover", "10", 0.5, "not-rooted"),
        ("delay_margin", "60.4", 0.5, "degrees-for-radians"),
    ],
)
def test_marks(part, typed, credit, code):
    mark = kalmark.mark(kalmark.solve("margins", L="10/(s(s + 1)(s + 10))"), {part: typed})[part]
    assert (mark.credit, mark.code) == (credit, code)


def test_a_wrong_crossover_is_carried_to_the_margin_and_the_verdict():
    problem = kalmark.solve("margins", L="10/(s(s + 1)(s + 10))")
    answers = {"gain_crossover": "4", "phase_margin": "-7.8", "stable": "no", "gain_margin": "11"}
    marks = kalmark.mark(problem, answers)
    assert [marks[x].verdict for x in ("phase_margin", "stable")] == ["follow-through"] * 2


def test_a_phase_that_only_tends_to_minus_180_may_cross_at_infinity():
    problem = kalmark.solve("margins", L="4/(s(s + 2))")
    marks = kalmark.mark(problem, {"phase_crossover": "∞", "gain_margin": "inf dB"})
    assert marks["phase_crossover"].credit == marks["gain_margin"].credit == 1


def test_an_infinite_margin_may_be_called_none():
    marks = kalmark.mark(kalmark.solve("margins", L="4/(s(s + 2))"), {"gain_margin": "none"})
    assert marks["gain_margin"].credit == 1


def test_a_margin_that_is_a_whole_turn_out_does_not_excuse_the_verdict():
    problem = kalmark.solve("margins", L="366/(s(s + 5)^2)")
    marks = kalmark.mark(problem, {"phase_margin": "349.6", "stable": "yes"})
    assert (marks["phase_margin"].credit, marks["stable"].credit) == (1, 0)


@pytest.mark.parametrize(
    "givens", [{"L": "s + 1"}, {"L": "3"}, {"L": "exp(-s)/s", "method": "straight-line"}]
)
def test_unusable_loops_are_refused(givens):
    with pytest.raises(InputError):
        kalmark.solve("margins", **givens)
