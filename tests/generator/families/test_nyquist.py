"""The family `nyquist`, held against python-control and numpy."""

import control
import numpy as np
import pytest
from sympy import Rational

import kalmark
from generator.core.frequency import to_complex
from generator.sheets.wording import Wording
from tests.support.families import drawn, solved
from tests.support.loops import AWKWARD, closed_loop_poles, system, untidy_loop

PROBLEMS = [
    *(p for _, _, p in drawn("nyquist", 1) if set(p.givens) == {"L"}),
    *(solved("nyquist", L=L) for L in (*AWKWARD, *map(untidy_loop, range(6)))),
]


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::RuntimeWarning")
@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda p: p.givens["L"])
def test_keys_agree_with_python_control(problem):
    L = problem.values["L"]
    assert problem.key("P") == sum(closed_loop_poles(L, 0).real > 1e-6)
    assert problem.key("Z") == sum(closed_loop_poles(L, 1).real > 1e-6)
    assert (problem.key("stable") == "yes") == all(closed_loop_poles(L, 1).real < -1e-6)
    assert problem.key("encirclements") == control.nyquist_response(system(L)).count

    theirs = [*control.phase_crossover_frequencies(system(L))[1], system(L)(1e12j).real]
    finite = sorted({round(x, 6) for x in theirs if abs(x) < 1e6})
    assert [to_complex(x).real for x in problem.key("crossings")] == pytest.approx(finite, abs=1e-5)

    stable = problem.key("stable_range").where
    edges = [-1 / x for x in finite if x]
    for gain in (0, -0.011, 0.013, -97, 101, *(x * k for x in edges for k in (0.99, 1.01))):
        assert (Rational(gain) in stable) == all(closed_loop_poles(L, gain).real < -1e-9), gain


@pytest.mark.parametrize(
    ("L", "stable_range"),
    [
        ("(s+2)/(s+1)", "K < -1 or K > -1/2"),  # at K = -1 the loop is not well posed
        ("s/(s(s+1)(s+2))", "none"),  # the cancelled pole stays on the axis
        ("(s+1)/((s+1)(s+2)s)", "K > 0"),
        ("1/(s^2+1)", "none"),
    ],
)
def test_gains_that_no_count_of_encirclements_rules_out(L, stable_range):
    assert solved("nyquist", L=L).answers["stable_range"] == stable_range


@pytest.mark.parametrize("L", ["6/(s(s+1)(s+2))", "(1-s)/(1+s)", "1/s^2"])
def test_a_plot_through_minus_one_has_no_count_and_is_not_stable(L):
    problem = solved("nyquist", L=L)
    assert "encirclements" not in problem.answers and problem.answers["stable"] == "no"
    assert "passes through $-1$" in Wording(problem).solution("Z")


L = "120/((s+1)(s+2)(s+3))"


@pytest.mark.parametrize(
    ("part", "typed", "outcome"),
    [
        ("P", "none", "correct"),
        ("crossings", "(-2,0), (20,0), (0,0)", "correct"),
        ("crossings", "-2, 20", "end-left-out"),
        ("crossings", "20, 3.317, 0", "frequency-for-value"),
        ("encirclements", "N = +2", "correct"),
        ("encirclements", "-2", "sense-reversed"),
        ("stable", "unstable", "correct"),
        ("stable_range", "k in (-0.05, 0.5)", "correct"),
        ("stable_range", "0 < K < 0.5", "positive-assumed"),
        ("stable_range", "K < 0.5", "unbounded-below"),
        ("stable_range", "-1/20 < K < 0 or 0 < K < 1/2", "zero-left-out"),
        ("stable_range", "-0.5 < K < 0.05", "gain-sign"),
    ],
)
def test_answers_as_students_type_them(part, typed, outcome):
    mark = kalmark.mark(solved("nyquist", L=L), {part: typed})[part]
    assert outcome == (mark.code or mark.verdict)


def test_the_count_verdict_and_range_follow_from_a_wrong_crossing():
    problem = solved("nyquist", L="90/((s+1)(s+2)(s+3))")  # it crosses at -3/2
    answers = {"crossings": "-1/2, 0, 15", "encirclements": "0", "stable": "yes"}
    marks = kalmark.mark(problem, answers | {"stable_range": "-1/15 < K < 2"})
    later = ("encirclements", "stable", "stable_range")
    assert {marks[x].verdict for x in later} == {"follow-through"}


def test_the_sense_and_the_gains_sign_can_be_set():
    problem = solved("nyquist", L=L, sense="counterclockwise", assume="K > 0")
    assert [problem.answers[x] for x in ("encirclements", "Z")] == ["-2", "2"]
    assert "each counterclockwise encirclement" in " ".join(Wording(problem).conventions())
    assert kalmark.mark(problem, {"stable_range": "K < 0.5"})["stable_range"].verdict == "correct"


def test_the_solution_counts_the_passes_left_of_minus_one():
    solution = Wording(solved("nyquist", L="4(s+3)/(s(s-1))")).solution("encirclements")
    assert "At $-4$ the plot passes downwards twice" in solution
    assert "At infinity the plot passes upwards once" in solution


@pytest.mark.parametrize(
    ("givens", "words"),
    [
        ({"L": "s^2/(s+1)"}, "more zeros than poles"),
        ({"L": "2"}, "constant"),
        ({"L": "exp(-s)/s"}, "no delay"),
        ({"L": "1/(s+1)", "candidates": ["1/(s+1)", "2/(s+2)"]}, "too like"),
        ({"L": "(s-1)/((s-1)(s+2))", "shown": "plot"}, "does not show"),
    ],
)
def test_refusals(givens, words):
    with pytest.raises(kalmark.InputError, match=words):
        solved("nyquist", **givens)


def test_a_nested_surd_is_printed():
    problem = solved("nyquist", L="(s+sqrt(2))/(s(s+1)(s+2)(s+5)(s+7))")
    (edge,) = (x for x in problem.key("stable_range").where.endpoints if x != 0)
    poles = closed_loop_poles(problem.values["L"], to_complex(edge).real)
    assert np.max(poles.real) == pytest.approx(0, abs=1e-9)
    assert "```figure" in Wording(problem, ["stable_range"]).solution("stable_range")


def test_a_composed_question_passes_on_what_it_assumes_of_the_gain():
    problem = kalmark.compose(["nyquist.stable_range"], L=L, parameter="K", assume="K > 0")
    assert problem.answers["stable_range"] == "0 < K < 1/2"
