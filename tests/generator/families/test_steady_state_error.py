"""The family `steady-state-error`, held against python-control."""

import random

import control
import numpy as np
import pytest
from sympy import Rational, Symbol, oo

import kalmark
from generator.core import linalg
from generator.core.static_errors import sides
from generator.core.symbols import t
from generator.families.framework import Special
from generator.sheets.wording import Wording
from tests.support.families import drawn, solved

FAMILY = "steady-state-error"


def model(G):
    coefficients = (linalg.coefficients(linalg.expanded(x)) for x in sides(G))
    return control.tf(*([float(c) for c in side] for side in coefficients))


def simulated(values, name, gain=None):
    """The error at the end of a long simulation: inf if it still grows, None if it is unstable."""
    G, C, H = (model(values[x].subs(Symbol("K"), gain or 1)) for x in ("G", "controller", "H"))
    closed = control.feedback(C * G, H)
    if (slowest := -closed.poles().real.max()) < 1e-9:
        return None
    signals = {"e_step": t**0, "e_ramp": t, "e_parabola": t**2 / 2, "e_steady": values["r"]}
    signal, system = signals.get(name, values["d"] or t**0), 1 - closed
    if name == "e_disturbance":
        at_output = values["disturbance"] == "output"
        system = (
            -control.feedback(control.tf(1, 1), C * G * H)
            if at_output
            else -control.feedback(G, C * H)
        )
    # Integrators make the input from a step, so the simulation is exact at any time step.
    s = control.tf("s")
    source = sum(
        float(signal.diff(t, k).subs(t, 0)) / s**k for k in range(signal.as_poly(t).degree() + 1)
    )
    _, middle, end = control.step_response(system * source, np.array([0, 25, 50]) / slowest).outputs
    return end if abs(end - middle) < 1e-4 * max(1, abs(end)) else np.inf


def untidy(seed):
    a, b, c, d = (random.Random(seed + k / 7).randint(50, 400) / 100 for k in range(4))
    givens = {"G": f"{a}/((s + {b})(s + sqrt(2)))", "controller": f"{c} + 0.1/s", "r": f"{d}t - 1"}
    return solved(FAMILY, H=(f"1/(0.0{d * 100:.0f}s + 1)", "1.2")[seed], d=f"{b}t", **givens)


@pytest.mark.parametrize(
    "problem", [*(p for _, case, p in drawn(FAMILY, 1) if "spec" not in case), *map(untidy, (0, 1))]
)
def test_errors_are_where_a_simulation_ends(problem):
    for name in (x for x in problem.answers if x.startswith("e_")):
        key, expected = problem.key(name), simulated(problem.values, name)
        if expected is None:
            assert key is Special.NONE
        else:
            assert float(key) == pytest.approx(expected, abs=1e-4), name


@pytest.mark.parametrize(
    "problem", [p for _, case, p in drawn(FAMILY, 1, ["hard"]) if "spec" in case]
)
def test_the_gain_range_ends_where_the_loop_stops_complying(problem):
    (spec,), (interval,) = problem.values["specs"], problem.key("gain_range").where.intervals
    for gain in (x + Rational(k, 2) for x in (interval.low, interval.high) for k in (-1, 1)):
        error = simulated(problem.values, spec.name, gain)
        complies = error is not None and abs(error) <= spec.bound
        assert (gain in problem.key("gain_range").where) == complies


@pytest.mark.parametrize(
    ("givens", "expected"),
    [
        ({"G": "K/(s(s+1)(s+4))", "specs": "Kv >= 2"}, "8 <= K < 20"),
        ({"G": "K/(s(s+1)(s+4))", "specs": "e_step = 0"}, "0 < K < 20"),
        ({"G": "K/(s(s+1)(s+4))", "specs": "e_ramp < 10%"}, "none"),
        ({"G": "K/(s+1)", "specs": "e_ramp < 1"}, "none"),
        # The error r - y changes sign at K = 1, which is also the only value that tracks a ramp.
        ({"G": "4/s", "H": "K", "specs": "e_step <= 0.5"}, "2/3 <= K <= 2"),
        ({"G": "4/s", "H": "K", "specs": "e_ramp <= 1"}, "K = 1"),
        ({"G": "K/(s-2)", "specs": ["e_step <= 1", "Kp > -9"]}, "4 <= K < 18"),
    ],
)
def test_gain_ranges_worked_by_hand(givens, expected):
    problem = kalmark.solve(FAMILY, parameter="K", **givens)
    assert kalmark.mark(problem, {"gain_range": expected})["gain_range"].verdict == "correct"
    assert all(Wording(problem).solution(part) for part in problem.answers)


@pytest.mark.parametrize(
    ("givens", "answers", "code"),
    [
        ({"G": "12/((s+1)(s+3))"}, {"e_step": "1/4"}, "one-forgotten"),
        ({"G": "12/((s+1)(s+3))"}, {"Kp": "12"}, "leading-gain"),
        ({"G": "60/(s(s+1)(s+3))"}, {"e_ramp": "0.05"}, "stability-not-checked"),
        ({"G": "(s-1)/((s-1)(s+3))"}, {"e_step": "3/4"}, "stability-not-checked"),
        ({"G": "3/(s+1)", "H": 2}, {"e_step": "1/7"}, "actuating-signal"),
        ({"G": "3/(s+1)", "d": 2}, {"e_disturbance": "1.5"}, "output-for-error"),
        (
            {"G": "K/(s(s+1)(s+4))", "parameter": "K", "specs": "e_ramp <= 0.5"},
            {"gain_range": "K >= 8"},
            "stability-forgotten",
        ),
    ],
)
def test_mistakes_are_named(givens, answers, code):
    (name,) = answers
    assert kalmark.mark(kalmark.solve(FAMILY, **givens), answers)[name].code == code


@pytest.mark.parametrize(
    ("G", "answer"), [("1/s", "I"), ("1/s", "Type 1"), ("(s+1)/s^2", "type II")]
)
def test_the_type_may_be_a_roman_numeral(G, answer):
    assert kalmark.mark(kalmark.solve(FAMILY, G=G), {"type": answer})["type"].verdict == "correct"


def test_specs_with_no_parameter_leave_the_other_parts():
    problem = kalmark.solve(FAMILY, G="2/s", specs="e_ramp < 1")
    assert problem.answers["e_ramp"] == "1/2"
    with pytest.raises(kalmark.InputError, match="needs a `parameter`"):
        problem.part("gain_range")


def test_an_error_follows_a_wrong_constant():
    marks = kalmark.mark(kalmark.solve(FAMILY, G="12/((s+1)(s+3))"), {"Kp": "12", "e_step": "1/13"})
    assert marks["e_step"].verdict == "follow-through"


@pytest.mark.parametrize(("H", "falls"), [("1/2", True), ("2", False)])
def test_minus_infinity_is_right_only_for_an_error_that_falls(H, falls):
    problem = kalmark.solve(FAMILY, G="1/s", H=H)
    assert problem.key("e_ramp") == oo
    assert (kalmark.mark(problem, {"e_ramp": "-inf"})["e_ramp"].credit == 1) == falls


@pytest.mark.parametrize(
    ("givens", "words"),
    [
        ({"G": "0"}, "zero"),
        ({"G": "exp(-s)/s"}, "ratio of polynomials"),
        ({"G": "-s/(s+1)"}, "not proper"),
        ({"G": "1/s", "r": "sin(t)"}, "polynomial in t"),
        ({"G": "K/s", "parameter": "K", "specs": "e_rmp < 1"}, "e_ramp"),
        ({"G": "K/s", "parameter": "K", "specs": "e_disturbance < 1"}, "needs the given `d`"),
    ],
)
def test_bad_givens_are_refused(givens, words):
    with pytest.raises(kalmark.InputError, match=words):
        kalmark.solve(FAMILY, **givens)
