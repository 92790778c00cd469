"""The family `root-locus`, held against the closed-loop poles that numpy and scipy find."""

import numpy as np
import pytest
from scipy import signal
from sympy import Rational, oo

import kalmark
from generator.core.frequency import to_complex
from generator.families.framework import Special
from tests.support.families import drawn, solved
from tests.support.loops import AWKWARD, closed_loop_poles, coefficients, untidy_loop

PROBLEMS = [
    *(p for _, _, p in drawn("root-locus", 1)),
    *(solved("root-locus", L=L) for L in (*AWKWARD, *map(untidy_loop, range(6)))),
]
every_problem = pytest.mark.parametrize("problem", PROBLEMS, ids=lambda p: p.givens["L"])


def floats(values):
    return [to_complex(x).real for x in values]


@every_problem
def test_segments_and_break_points_are_where_the_gain_is_positive_and_peaks(problem):
    x = np.arange(-45, 45, 0.001) + 0.000317
    N, D = coefficients(problem.values["L"], cancelled=True)
    gain = -np.polyval(D, x) / np.polyval(N, x)
    segments = problem.key("segments").where
    assert [Rational(at) in segments for at in x[::971]] == list(gain[::971] > 0)

    points = floats(problem.key("break_points"))
    for k in (*signal.argrelmax(gain)[0], *signal.argrelmin(gain)[0]):
        if min(gain[k - 1 : k + 2]) > 1e-3 and gain[k] < 1e5:
            assert pytest.approx(x[k], abs=0.002) in points
    gains = floats(problem.key("break_gains"))
    for at in points:
        poles = (closed_loop_poles(problem.values["L"], k, cancelled=True) for k in gains)
        assert any(sum(abs(found - at) < 1e-3) >= 2 for found in poles)


@every_problem
def test_the_far_poles_lie_along_the_asymptotes(problem):
    L, angles = problem.values["L"], floats(problem.key("asymptote_angles"))
    N, D = coefficients(L, cancelled=True)
    assert len(angles) == len(D) - len(N)
    if not angles:
        assert problem.key("centroid") is Special.NONE
        return
    poles = closed_loop_poles(L, 1e5 ** len(angles) / abs(N[0]), cancelled=True)
    far = poles[abs(poles) > 1e4] - to_complex(problem.key("centroid"))
    for angle in angles:
        assert min(abs(far - 1e5 * np.exp(1j * np.radians(angle)))) < 0.02


@every_problem
def test_poles_first_change_sides_at_the_critical_gain(problem):
    L, critical = problem.values["L"], problem.key("critical_gain")
    top = 1e4 if critical == oo else to_complex(critical).real
    below = np.geomspace(top * 1e-4, top * 0.999, 40)
    assert len({sum(closed_loop_poles(L, k).real > 0) for k in below}) == 1
    if critical != oo and (omega := problem.key("crossing_frequency")) != oo:
        assert min(abs(closed_loop_poles(L, top) - 1j * to_complex(omega))) < 1e-6
    stable = problem.key("stable_range").where
    for gain in (top * 0.99, top * 1.01, top * 7.3):
        assert (Rational(gain) in stable) == all(closed_loop_poles(L, gain).real < 0)


THREE_POLES = "1/(s(s+1)(s+2))"
COMPLEX_BREAKS = "1/(s(s+4)(s^2+4s+20))"
DOUBLE_POLE = "(s+10)/((s+1)^2(s+5))"


@pytest.mark.parametrize(
    ("L", "part", "typed", "outcome"),
    [
        (THREE_POLES, "segments", "(-inf, -2) U (-1, 0)", "correct"),
        (THREE_POLES, "segments", "[-1, 0] and (-inf, -2]", "correct"),
        (THREE_POLES, "segments", "sigma < -2, -1 < sigma < 0", "correct"),
        (THREE_POLES, "segments", "-1 < s < 0 and s < -2", "loosely-typed"),
        (THREE_POLES, "segments", "(-2, -1) U (0, inf)", "other-parity"),
        (THREE_POLES, "segments", "(-inf, -2) U (-0.5, 0)", "one-entry"),
        (THREE_POLES, "asymptote_angles", "±60°, 180°", "correct"),
        (THREE_POLES, "asymptote_angles", "±60, ±180", "correct"),
        (THREE_POLES, "asymptote_angles", "pi/3, pi, 5pi/3", "correct"),
        (THREE_POLES, "asymptote_angles", "1.047, 3.142, -1.047 rad", "correct"),
        (THREE_POLES, "asymptote_angles", "60, -60, 90", "one-entry"),
        (THREE_POLES, "asymptote_angles", "0, 120, -120", "other-parity"),
        (THREE_POLES, "asymptote_angles", "60, 180", "upper-half-only"),
        (THREE_POLES, "break_points", "s = -0.42", "correct"),
        (THREE_POLES, "break_points", "-0.42, -1.58", "off-the-locus"),
        (THREE_POLES, "break_gains", "2.598", "not-inverted"),
        (THREE_POLES, "crossing_frequency", "j sqrt(2)", "correct"),
        (THREE_POLES, "crossing_frequency", "2", "not-rooted"),
        (COMPLEX_BREAKS, "break_points", "-2, -2 ± 2.45j", "correct"),
        (COMPLEX_BREAKS, "break_points", "-2 ± 3j", "incorrect"),
        (COMPLEX_BREAKS, "break_gains", "64, 100", "correct"),
        (DOUBLE_POLE, "break_points", "-1", "correct"),
        (DOUBLE_POLE, "break_points", "none", "correct"),
        (DOUBLE_POLE, "segments", "[-10, -5] U {-1}", "correct"),
        (DOUBLE_POLE, "asymptote_angles", "60, 180, 300", "zeros-ignored"),
        (DOUBLE_POLE, "centroid", "-8.5", "zeros-added"),
        ("(s+3)/(s(s-1))", "break_points", "0.464", "break-point-missed"),
        ("10/(s(s+10))", "break_gains", "25", "constant-forgotten"),
        ("10/(s(s+10))", "critical_gain", "none", "correct"),
    ],
)
def test_answers_as_students_type_them(L, part, typed, outcome):
    mark = kalmark.mark(solved("root-locus", L=L), {part: typed})[part]
    assert outcome == (mark.code or mark.verdict)


def test_gains_and_ranges_follow_from_earlier_slips():
    answers = {"break_points": "-4/3, -6", "break_gains": "200/27, -18", "critical_gain": "264"}
    problem = solved("root-locus", L="2/(s(s+3)(s+8))")
    marks = kalmark.mark(problem, answers | {"stable_range": "0 < K < 264"})
    assert marks["critical_gain"].code == "constant-forgotten"
    assert {marks[x].verdict for x in ("break_gains", "stable_range")} == {"follow-through"}


def test_branches_along_the_imaginary_axis_have_no_critical_gain():
    answers = solved("root-locus", L="1/(s^2+1)").answers
    assert "critical_gain" not in answers and answers["stable_range"] == "none"


def test_parts_of_both_families_compose_on_a_found_transfer_function():
    parts = [
        "transfer-function.G",
        {"from": "root-locus.critical_gain", "givens": {"L": "G/s"}},
        {"from": "nyquist.stable_range", "givens": {"L": "G/s"}},
    ]
    problem = kalmark.compose(parts, A="[0 1; -2 -3]", B="[0; 1]", C="[1 0]")
    assert [problem.answers[x] for x in ("critical_gain", "stable_range")] == ["6", "0 < K < 6"]
