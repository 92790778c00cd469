"""The family `bode`, held against python-control."""

import random

import control
import numpy as np
import pytest

import kalmark
from generator.core import transfer
from generator.core.frequency import to_complex
from generator.sheets.figures.bode_plots import BodeCurves
from generator.sheets.wording import Wording
from tests.support.families import drawn, solved


def untidy(seed):
    draw = random.Random(seed)
    a, b, c, d, e = (draw.choice((1, 1, -1)) * draw.randint(20, 900) / 100 for _ in range(5))
    return solved("bode", G=f"({a}s + ({b}))/(s(s^3 + ({c})s^2 + ({d})s + ({e})))")


PROBLEMS = [*(p for _, _, p in drawn("bode", 1) if "shown" not in p.givens), *map(untidy, range(5))]


@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda p: p.givens["G"])
def test_keys_and_curves_agree_with_python_control(problem):
    G = problem.values["G"]
    system = control.tf(*([float(c) for c in p.all_coeffs()] for p in transfer.ratio(G)))
    x = np.linspace(-6, 7, 1301)
    value = system(1j * 10**x)
    size, angle = 20 * np.log10(abs(value)), np.degrees(np.unwrap(np.angle(value)))
    slopes, start = [float(k) for k in problem.key("slopes")], float(problem.key("initial_phase"))
    assert [slopes[0], slopes[-1]] == pytest.approx(100 * np.diff(size)[[0, -1]], abs=0.1)
    assert float(problem.key("gain_dB")) == pytest.approx(size[0] + 6 * slopes[0], abs=0.01)
    angle += 360 * round((start - angle[0]) / 360)
    assert [start, float(problem.key("final_phase"))] == pytest.approx(angle[[0, -1]], abs=0.5)
    roots = {round(abs(root), 4) for root in (*system.poles(), *system.zeros())} - {0}
    corners = [to_complex(corner).real for corner in problem.key("corners")]
    assert corners == pytest.approx(sorted(roots), abs=1e-3)
    assert np.allclose(BodeCurves.of(G).exact(x), (size, angle), atol=1e-4)
    assert "```figure" in Wording(problem, ["slopes"]).solution("slopes")


G = "40(s-5)/(s(s+1)(s^2+2s+100))"


@pytest.mark.parametrize(
    ("part", "typed", "outcome"),
    [
        ("gain_dB", "6 dB", "correct"),
        ("gain_dB", "20 log10(2)", "correct"),
        ("gain_dB", "3.01", "ten-log"),
        ("gain_dB", "32.04", "rho-for-mu"),
        ("corners", "10, 10, 5, 1 rad/s", "correct"),
        ("corners", "1, 0.2, 0.1", "time-constant-for-corner"),
        ("corners", "1, 5, 100", "not-rooted"),
        ("slopes", "-20, -40, -20, -60", "correct"),
        ("slopes", "-20, -40, -20, -60 dB/dec", "correct"),
        ("slopes", "-20 dB/dec, -40 dB/dec, -20 dB/dec, -60 dB/dec", "correct"),
        ("slopes", "-1 -2 -1 -3", "slopes-in-steps"),
        ("slopes", "-20, -40, -60, -100", "right-half-plane-slope"),
        ("initial_phase", "90", "correct"),
        ("initial_phase", "-90", "gain-sign-ignored"),
        ("final_phase", "-630°", "correct"),
        ("final_phase", "-450", "half-plane"),
    ],
)
def test_answers_as_students_type_them(part, typed, outcome):
    mark = kalmark.mark(solved("bode", G=G), {part: typed})[part]
    assert outcome == (mark.code or mark.verdict)


def test_slopes_and_phases_follow_from_a_wrong_type():
    answers = {"type": "-1", "slopes": "20, 0, 20, -20", "initial_phase": "-90"}
    marks = kalmark.mark(solved("bode", G=G), answers | {"final_phase": "-450"})
    assert {marks[x].verdict for x in ("slopes", "initial_phase", "final_phase")} == {
        "follow-through"
    }


def test_a_corner_that_does_not_bend_the_line_may_be_left_out_of_the_slopes():
    problem = solved("bode", G="(1-s)/((1+s)(s+10))")
    for typed in ("0, 0, -20", "0, -20"):
        assert kalmark.mark(problem, {"slopes": typed})["slopes"].verdict == "correct"


@pytest.mark.parametrize(
    ("typed", "outcome"),
    [
        ("20(1 - s/2)/(s(1 + s/10))", "correct"),
        ("19.5(1 - 0.5s)/(s(1 + 0.1s))", "correct"),
        ("20(1 + s/2)/(s(1 + s/10))", "half-plane"),
        ("20(1 - 2s)/(s(1 + 10s))", "time-constant-for-corner"),
    ],
)
def test_reading_a_plot(typed, outcome):
    problem = solved("bode", G="100(2-s)/(s(s+10))", shown="plot")
    mark = kalmark.mark(problem, {"identified": typed})["identified"]
    assert outcome == (mark.code or mark.verdict)


@pytest.mark.parametrize("hidden", ["1/(s^2+s+4)", "(1-s)/(1+s)", "1/(s^2-1)"])
def test_a_plot_that_does_not_determine_G_is_refused(hidden):
    with pytest.raises(kalmark.InputError, match="straight lines do not show"):
        solved("bode", G=hidden, shown="plot")
