"""The family `loop-design`: its keys against python-control, and how controllers are marked."""

import pickle
from contextlib import suppress
from fractions import Fraction

import control
import numpy as np
import pytest
from sympy import Poly

import kalmark
from generator.core.symbols import s
from generator.errors import InputError
from generator.families import loop_design_draws
from generator.families.common_parts import controller_checks
from generator.families.framework import Redraw, Stream
from generator.sheets.wording import Wording
from tests.support.families import drawn

SERVO = {"G": "1/(s(s + 1))", "specs": ["phase_margin >= 45", "e_ramp <= 0.1"]}


def model(F):
    return control.tf(*([float(c) for c in Poly(x, s).all_coeffs()] for x in F.as_numer_denom()))


def figures(L):
    """The loop's figures by python-control, or None if its closed loop is unstable."""
    if np.roots(np.polyadd(L.num[0][0], L.den[0][0])).real.max() >= 0:
        return None
    gm, pm, _, _, crossovers, _ = control.stability_margins(L, returnall=True)
    tiny = 1e-9
    return {
        "phase_margin": min(abs(pm), default=np.inf),
        "gain_margin": min(gm[gm > 1], default=np.inf),
        "gain_crossover": min(crossovers, default=0),
        "e_step": abs(1 / (1 + L(tiny))),
        "e_ramp": abs(1 / (tiny * (1 + L(tiny)))),
        "Kv": abs(tiny * L(tiny)),
    }


def meets(problem, C):
    found = figures(model(C) * model(problem.values["G"]))
    return bool(found) and all(
        found[x.name] >= float(x.bound) - 1e-6
        if ">" in x.relation
        else found[x.name] <= float(x.bound) + 1e-6
        for x in problem.values["specs"]
    )


def mark(C, **givens):
    return kalmark.mark(kalmark.solve("loop-design", **(givens or SERVO)), {"C": C})["C"]


def test_drawn_specifications_are_met_by_the_key_and_not_by_a_guess():
    for _, _, problem in drawn("loop-design", per_case=2):
        assert meets(problem, problem.key("C")), problem.givens
        assert not any(meets(problem, C) for C in (s / s, 10 * s / s, 1 / s)), problem.givens


def test_the_plants_drawn_for_a_lag_need_one(monkeypatch):
    designs, search = [], controller_checks.textbook_design

    def recorded(G, specs):
        designs.append((G, search(G, specs)))
        return designs[-1][1]

    monkeypatch.setattr(controller_checks, "textbook_design", recorded)
    for attempt in range(12):
        with suppress(Redraw):
            loop_design_draws.draw(Stream(1, "lag", attempt), "lag")
    assert len(designs) >= 4
    for G, design in designs:
        assert design.kind == "lag"
        loop = design.open_loop(controller_checks.plant_of(G))
        assert loop.response(2) == pytest.approx(model(design.controller * G)(2j))


@pytest.mark.parametrize(
    ("G", "specs", "kind"),
    [
        ("4/(s(s + 2))", ["Kv >= 20", "phase_margin >= 50 deg", "gain_margin >= 10 dB"], "lead"),
        ("1/(s(s + 1)(0.5s + 1))", ["Kv >= 5", "phase_margin >= 40", "gain_margin >= 3"], "lag"),
        ("-3.21/(s^2 + 0.437s + 1.9)", ["e_step = 0", "phase_margin >= 35"], "pi"),
        ("(s - 1)/(s(s - 2))", ["e_step = 0"], None),
        ("1/(s + 1)^5", ["phase_margin >= 50", "gain_crossover >= 5"], None),
    ],
)
def test_a_controller_is_found_for_an_instructors_plant(G, specs, kind):
    problem = kalmark.solve("loop-design", G=G, specs=specs)
    assert meets(problem, problem.key("C"))
    assert (problem.values["design"].kind if "design" in problem.values else None) == kind
    assert "Reached" in Wording(problem).solution("C")


def test_the_figures_of_random_controllers_agree_with_python_control():
    specs = ["phase_margin >= 30", "gain_margin >= 2", "gain_crossover >= 0.5", "e_ramp <= 1"]
    problem = kalmark.solve("loop-design", G="2.5/(s(s + 1)(s + 4.3))", specs=specs)
    rng, stable = np.random.default_rng(0), 0
    for k, a, b in np.exp(rng.uniform(-2, 4, (25, 3))).round(3):
        seen = kalmark.mark(problem, {"C": f"{k}(s + {a})/(s + {b})"})["C"].score.details
        expected = figures(control.tf([k, k * a], [1, b]) * model(problem.values["G"]))
        assert (seen.fault is None) == bool(expected)
        stable += bool(expected)
        for check in seen.checks:
            assert check.figure == pytest.approx(expected[check.spec.name], rel=1e-5)
    assert 5 < stable < 25


@pytest.mark.parametrize(
    ("C", "verdict", "credit", "code"),
    [
        ("10(1 + 0.5s)/(1 + 0.1s)", "correct", 1, ""),
        ("C(s) = 10 + 1/s + 5s/(1 + s/50)", "correct", 1, ""),
        ("10(1 + sqrt(2)s/3)/(1 + s/(3pi))", "correct", 1, ""),
        ("9.97(1 + 0.5s)/(1 + 0.1s)", "correct", 1, ""),
        ("9.85(1 + 0.5s)/(1 + 0.1s)", "review", 0.5, "nearly-met"),
        ("9(1 + 0.5s)/(1 + 0.1s)", "partial", 0.5, "specification-missed"),
        ("10", "partial", 0.5, "specification-missed"),
        ("0.1", "incorrect", 0, "specification-missed"),
        ("0", "incorrect", 0, "zero-controller"),
        ("10(1 + s)", "incorrect", 0, "improper-controller"),
        ("10/s", "incorrect", 0, "unstable-loop"),
        ("s/(s + 1)", "incorrect", 0, "unstable-cancellation"),
        ("10exp(-s)", "review", 0, "not-rational"),
        ("(s + 1)^20/(s + 2)^40", "review", 0, "too-involved"),
        ("none", "incorrect", 0, ""),
    ],
)
def test_a_controller_is_marked_by_what_it_does(C, verdict, credit, code):
    found = mark(C)
    assert (found.verdict, found.credit, found.code) == (verdict, credit, code)


def test_cancelling_an_unstable_pole_earns_nothing():
    found = mark("(s - 1)/s", G="1/(s - 1)", specs="e_step = 0")
    assert (found.credit, found.code) == (0, "unstable-cancellation")


def test_the_feedback_has_the_students_figures_and_a_plot_of_their_loop():
    problem = kalmark.solve("loop-design", **SERVO)
    found = pickle.loads(pickle.dumps(kalmark.mark(problem, {"C": "10"})["C"]))
    assert "17.96°" in found.feedback and "3.084 rad/s" in found.feedback
    assert "with your controller" in Wording(problem).figure("C", found.score)


def test_a_delay_counts_against_the_margin():
    givens = {"G": "exp(-s)/s", "specs": ["phase_margin >= 60", "gain_crossover >= 0.4"]}
    credits = [mark(C, **givens).credit for C in ("0.5", "1", "2")]
    assert credits == [1, Fraction(1, 2), 0]


def test_an_instructors_controller_is_the_key():
    problem = kalmark.solve("loop-design", **SERVO, C="10(s + 1)/(s/20 + 1)")
    assert problem.key("C").subs(s, 20) == 105
    assert "One controller that works" in Wording(problem).solution("C")


@pytest.mark.parametrize(
    ("givens", "message"),
    [
        (SERVO | {"C": "10"}, "misses the bound on `phase_margin`, which is 17.96"),
        (SERVO | {"C": "-1"}, "unstable"),
        (SERVO | {"G": "(s - 1)/((s - 1)(s + 2))"}, "no controller stabilizes"),
        (SERVO | {"specs": "gain_crossover <= 0"}, "must be positive"),
        ({"G": "(1 - s)/(s + 1)^2", "specs": ["e_step = 0", "gain_crossover > 99"]}, "give one"),
    ],
)
def test_unusable_givens_are_refused(givens, message):
    with pytest.raises(InputError, match=message):
        kalmark.solve("loop-design", **givens)
