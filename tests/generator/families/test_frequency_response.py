"""The family `frequency-response`, held against scipy and python-control."""

import random

import control
import numpy as np
import pytest
from scipy import signal

import kalmark
from generator.core import transfer
from generator.core.symbols import t
from tests.support.families import drawn, solved


def sides(G):
    return [[float(c) for c in p.all_coeffs()] for p in transfer.ratio(G)]


def untidy(seed):
    draw = random.Random(seed)
    a, b, c, d, e, w = (draw.randint(50, 600) / 100 for _ in range(6))
    G = f"({a}s - {b})/((s + {c})(s^2 + {d}s + {e}))"
    return solved("frequency-response", G=G, u=f"{a} - {b}cos({w}t + 0.3) + sin(2t)", omega=str(w))


PROBLEMS = [
    *(p for _, case, p in drawn("frequency-response", 1) if "u" in p.givens and case != "unstable"),
    *map(untidy, range(2)),
]


@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda p: p.givens["G"])
def test_the_steady_output_is_where_a_simulation_ends(problem):
    values = problem.values
    times = np.linspace(0, 40, 6001)
    wave = [complex(x).real for x in (values["terms"][0], values["delay"])]
    u = wave[0] + sum(
        float(x.amplitude)
        * (np.sin if x.is_sine else np.cos)(
            float(x.frequency) * (times - wave[1]) + float(x.offset)
        )
        for x in values["terms"][1]
    )
    y = signal.lsim(sides(values["undelayed"]), u, times)[1]
    for n in (-1, -47):
        key = float(problem.key("y_steady").subs(t, times[n]))
        assert key == pytest.approx(y[n], abs=2e-3 * abs(y).max())
    at = float(values["at"])
    G = control.tf(*sides(values["undelayed"]))(1j * at) * np.exp(-1j * at * wave[1])
    turned = np.exp(1j * np.radians(float(problem.key("phase"))))
    assert float(problem.key("magnitude")) * turned == pytest.approx(G)


@pytest.mark.parametrize("G", ["5/(s+2)", "4/(s^2+0.4s+4)", "(s+7.3)/((s+0.9)(s+2.2)(s+5))"])
def test_bandwidth(G):
    problem = solved("frequency-response", G=G)
    wanted = control.bandwidth(control.tf(*sides(problem.values["G"])), -10 * np.log10(2))
    assert float(problem.key("bandwidth")) == pytest.approx(wanted, rel=1e-5)


@pytest.mark.parametrize(
    ("G", "kind"),
    [
        ("1/(s^2+0.1s+1)", "low-pass"),
        ("s/(s+3)", "high-pass"),
        ("s/(s^2+s+4)", "band-pass"),
        ("(s^2+4)/(s^2+s+4)", "band-stop"),
        ("(2-s)/(2+s)", "all-pass"),
        ("(s+1)/(s+5)", None),
        ("(s^2+3s+4)/(s^2+s+4)", None),
        ("1/(s-1)", None),
    ],
)
def test_kind_of_filter(G, kind):
    assert solved("frequency-response", G=G).answers.get("filter") == kind


@pytest.mark.parametrize(
    ("part", "typed", "outcome"),
    [
        ("magnitude", "2.68", "correct"),
        ("magnitude", "8.57 dB", "correct"),
        ("magnitude", "36/5", "not-rooted"),
        ("phase", "116.6", "correct"),
        ("phase", "-243°", "correct"),
        ("phase", "2.03 rad", "correct"),
        ("phase", "-63.4", "wrong-quadrant"),
        ("y_steady", "-12 + 2.68 sin(2t + 2.03)", "correct"),
        ("y_steady", "-12 + 2.683 sin(2t + 116.6°)", "correct"),
        ("y_steady", "-12 - 6/sqrt(5) sin(2t - atan(2))", "correct"),
        ("y_steady", "-12 - 1.2 sin(2t) + 2.4 cos(2t)", "correct"),
        ("y_steady", "-12 + 2.68 sin(2t - 4.25)", "correct"),
        ("y_steady", "-12 + 2.68 sin(2t + 116.6)", "degrees-in-sine"),
        ("y_steady", "2 + 2.68 sin(2t + 2.03)", "constant-gain-forgotten"),
        ("y_steady", "-12 + 2.68 sin(2t - 1.107)", "wrong-quadrant"),
        ("y_steady", "-12 + 2.68 sin(2t + 2.2)", "one-entry"),
    ],
)
def test_answers_as_students_type_them(part, typed, outcome):
    problem = solved("frequency-response", G="-6/(s+1)", u="2 + sin(2t)")
    mark = kalmark.mark(problem, {part: typed})[part]
    assert outcome == (mark.code or mark.verdict)


def test_the_output_follows_from_a_phase_in_the_wrong_quadrant():
    problem = solved("frequency-response", G="-6/(s+1)", u="2 + sin(2t)")
    answers = {"magnitude": "2.68", "phase": "-63.4", "y_steady": "-12 + 2.68 sin(2t - 1.107)"}
    assert kalmark.mark(problem, answers)["y_steady"].verdict == "follow-through"


@pytest.mark.parametrize(
    ("angle", "is_right"),
    [("- 20° - 63°", True), ("- 83°", True), ("- 20° - 60°", False), ("- 20° + 63°", False)],
)
def test_a_phase_in_whole_degrees_may_stand_beside_the_inputs_own(angle, is_right):
    problem = solved("frequency-response", G="10/(s+2)", u="3cos(4t - 20°)")
    mark = kalmark.mark(problem, {"y_steady": f"3(2.24)cos(4t {angle})"})["y_steady"]
    assert (mark.verdict == "correct") is is_right


def test_an_unstable_system_has_no_steady_state():
    problem = solved("frequency-response", G="1/(s-1)", u="sin(t)")
    assert problem.answers["y_steady"] == "none"
    formula = {"y_steady": "sin(t - 3pi/4)/sqrt(2)"}
    assert kalmark.mark(problem, formula)["y_steady"].code == "stability-not-checked"


def test_a_product_of_sinusoids_is_a_sum_of_them():
    problem = solved("frequency-response", G="2", u="2 sin(t)^2")
    assert problem.answers["y_steady"] == "2 - 2*cos(2*t)"


@pytest.mark.parametrize(
    ("givens", "said"),
    [({"u": "t sin(t)"}, "trajectory"), ({"omega": "-1"}, "positive"), ({"G": "0"}, "zero")],
)
def test_refusals(givens, said):
    with pytest.raises(kalmark.InputError, match=said):
        solved("frequency-response", **{"G": "1/(s+1)", **givens})
