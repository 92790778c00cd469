"""Marks, refusals and worked solutions for questions with parameters, assumptions and loops."""

import re
from fractions import Fraction
from functools import cache

import control
import numpy as np
import pytest
from sympy import Poly

import kalmark
from generator.core.symbols import s
from generator.sheets.markup import to_latex
from generator.sheets.wording import Wording

QUESTIONS = {
    "region": ("routh-parameter", {"polynomial": "s^3 + 4s^2 + h s + k", "parameter": ["h", "k"]}),
    "assumed": (
        "routh-parameter",
        {"polynomial": "1 + K/(s(s + 2)(s + 3))", "parameter": "K", "assume": "K > 0"},
    ),
    "constant": (
        "routh-parameter",
        {"polynomial": "T s^3 + s^2 + s + K", "parameter": "K", "constants": "T", "assume": "T>0"},
    ),
    "hidden": (
        "routh-parameter",
        {"polynomial": "1 + K(s - 1)/((s - 1)(s + 2))", "parameter": "K"},
    ),
    "ends": ("stability", {"A": "[k^2-4 1; 0 k-5]", "parameter": "k"}),
    "cubic": ("stability", {"A": "[0 1 0; 0 0 1; -k -2 -3]", "parameter": "k"}),
    "surds": ("stability", {"A": "[sqrt(2)-k 1; 0 -pi]", "parameter": "k"}),
    "jordan": ("stability", {"A": "[k-2 1; 0 0]", "parameter": "k"}),
    "no-jordan": ("stability", {"A": "[k-2 0; 0 0]", "parameter": "k"}),
    "oscillator": ("stability", {"A": "[0 1; 1-h -k]", "parameter": ["h", "k"]}),
    "damper": ("stability", {"A": "[0 1; -k -b]", "constants": "b, k", "assume": "b, k > 0"}),
    "lines": ("controllability", {"A": "[h 0; 0 1]", "B": "[k-2; 1]", "parameter": ["h", "k"]}),
    "point": ("observability", {"A": "[1 0; 0 2]", "C": "[h 1; k-1 0]", "parameter": ["h", "k"]}),
    "positive": (
        "controllability",
        {"A": "[k^2 0; 0 4]", "B": "[1; 1]", "parameter": "k", "assume": "k > 0"},
    ),
    "formula": (
        "controllability",
        {"A": "[-2a 0; 0 k]", "B": "[1; 1]", "parameter": "k", "constants": "a"},
    ),
}


@cache
def posed(name):
    family, givens = QUESTIONS[name]
    return kalmark.solve(family, **givens)


@pytest.mark.parametrize(
    ("name", "part", "typed", "credit", "code"),
    [
        ("region", "stable_range", "k > 0, h > k/4", 1, ""),
        ("region", "stable_range", "h > 0 and k in (0, 4h)", 1, ""),
        ("region", "stable_range", "0 <= k <= 4h", "1/2", "boundary-included"),
        ("region", "stable_range", "k < 4h", "1/4", "condition-forgotten"),
        ("region", "stable_range", "h > 0, k > 0", 0, "coefficient-signs"),
        ("assumed", "stable_range", "K < 30", 1, ""),
        ("assumed", "stable_range", "0 <= K < 30", 1, ""),
        ("assumed", "stable_range", "K <= 30", "1/2", "endpoint-included"),
        ("constant", "stable_range", "0 < K < 1/T", 1, ""),
        ("hidden", "stable_range", "none", 1, ""),
        ("hidden", "stable_range", "K > -2", "1/4", "factor-cancelled"),
        ("hidden", "characteristic_polynomial", "s + 2 + K", "1/2", "factor-cancelled"),
        ("ends", "stable_range", "|k| <= 2", "1/2", "axis-as-left"),
        ("ends", "marginal_for", "k = ±2", 1, ""),
        ("ends", "marginal_for", "2 and -2", 1, ""),
        ("surds", "stable_range", "k > sqrt(2)", 1, ""),
        ("ends", "marginal_for", "-2 <= k <= 2", "1/2", "asymptotic-included"),
        ("ends", "unstable_for", "|k| >= 2", "1/2", "marginal-included"),
        ("jordan", "marginal_for", "k <= 2", "1/2", "jordan-ignored"),
        ("jordan", "unstable_for", "k > 2", "1/2", "jordan-ignored"),
        ("no-jordan", "marginal_for", "k < 2", "1/2", "repeated-on-axis"),
        ("oscillator", "marginal_for", "(h = 1 and k > 0) or (k = 0 and h > 1)", 1, ""),
        ("oscillator", "unstable_for", "h < 1 or k < 0", "1/2", "jordan-ignored"),
        ("damper", "stability", "asymptotically stable", 1, ""),
        ("lines", "lost_for", "h = 1, k = 2", 1, ""),
        ("lines", "lost_for", "h != 1 and k != 2", "1/2", "complement"),
        ("point", "lost_for", "h = 0 and k = 1", 1, ""),
        ("positive", "lost_for", "2", 1, ""),
        ("positive", "lost_for", "±2", "1/2", "assumption-ignored"),
        ("formula", "lost_for", "k = -2a", 1, ""),
        ("formula", "lost_for", "a = -k/2", "3/4", "solved-for-constant"),
    ],
)
def test_marks(name, part, typed, credit, code):
    mark = kalmark.mark(posed(name), {part: typed})[part]
    assert (mark.credit, mark.code) == (Fraction(credit), code)


@pytest.mark.parametrize("typed", ["k > 0, h > 0.251k", "(0, 4)", "0 < k < pi h"])
def test_a_region_that_cannot_be_compared_exactly_is_reviewed(typed):
    assert (
        kalmark.mark(posed("region"), {"stable_range": typed})["stable_range"].verdict == "review"
    )


@pytest.mark.parametrize(
    ("name", "answers"),
    [
        ("region", {"first_column": "[1; 4; h + k/4; k]", "stable_range": "k > 0, k > -4h"}),
        ("cubic", {"characteristic_polynomial": "s^3+5s^2+2s+k", "stable_range": "0 < k < 10"}),
        ("lines", {"Kc": "[k-2, h(k-2); 1, 3]", "lost_for": "h = 3 or k = 2"}),
    ],
)
def test_follow_through(name, answers):
    *_, last = answers
    assert kalmark.mark(posed(name), answers)[last].verdict == "follow-through"


def test_marginal_values_at_the_ends_of_a_wrong_range_are_not_a_silent_zero():
    marks = kalmark.mark(posed("ends"), {"stable_range": "-2 < k < 3", "marginal_for": "k=-2, 3"})
    assert marks["marginal_for"].verdict in ("follow-through", "review")


@pytest.mark.parametrize(
    ("loop", "numerator", "denominator"),
    [
        ("1 + 7/(s(s + 1)(2s + 1))", [7], [2, 3, 1, 0]),
        ("1 + 3s/(s^2 (s + 1))", [3, 0], [1, 1, 0, 0]),
        ("1 + (2 + 1/s)/(s + 1)^2", [2, 1], [1, 2, 1, 0]),
        ("1 - (2/(s - 1))*((s - 1)/(s + 5)) = 0", [-2, 2], [1, 4, -5]),
    ],
)
def test_a_loop_has_the_poles_that_python_control_finds(loop, numerator, denominator):
    problem = kalmark.solve("routh", polynomial=loop)
    again = kalmark.solve("routh", **problem.givens)
    closed = control.feedback(control.tf(numerator, denominator)).den[0][0]
    for x in (problem, again):
        found = np.array(Poly(x.values["characteristic_polynomial"], s).all_coeffs(), float)
        assert np.allclose(found / found[0], closed / closed[0])


@pytest.mark.parametrize(
    ("family", "givens", "part", "said"),
    [
        ("stability", {"A": "[k]", "parameter": "k"}, "stability", "`stable_range`"),
        (
            "stability",
            {"A": "[a+b+k]", "parameter": "k", "constants": "a, b"},
            "stable_range",
            "two",
        ),
        ("stability", {"A": "[sin(k)]", "parameter": "k"}, "", "polynomials and fractions"),
        ("stability", {"A": "[k]", "parameter": "h, k", "assume": "k>h^2+1, h>k"}, "", "cannot"),
        ("routh-parameter", {"polynomial": "s^7 + h s + k", "parameter": "h, k"}, "", "at most 6"),
        ("routh", {"polynomial": "1 + exp(-s)/s"}, "", "a loop such as"),
        ("controllability", {"A": "[0]", "B": "[b]", "constants": "b"}, "rank", "b != 0"),
    ],
)
def test_refusals(family, givens, part, said):
    with pytest.raises(kalmark.InputError, match=said):
        kalmark.solve(family, **givens).part(part)


@pytest.mark.parametrize("name", QUESTIONS)
def test_every_solution_can_be_typeset_and_repeats_no_formula(name):
    problem = posed(name)
    for asked in (tuple(problem.answers), tuple(problem.answers)[-1:]):
        wording = Wording(problem, asked)
        text = "\n\n".join(map(wording.solution, asked))
        assert all(to_latex(wording.solution(x) + wording.ask(x)) for x in asked)
        displays = re.findall(r"\$\$(.+?)\$\$", text)
        assert len(displays) == len(set(displays))


def test_assumptions_and_the_meaning_of_a_loop_are_printed():
    notes = " ".join(Wording(posed("assumed")).conventions())
    assert "$K > 0$" in notes
    assert "no factor cancelled" in notes


@pytest.mark.parametrize(
    "givens", [{"polynomial": "(s + k)(s + 2 - k)(s + 1)"}, {"A": "[k 1; 0 -1]"}]
)
def test_linear_factors_need_no_routh_table(givens):
    problem = kalmark.solve("routh-parameter", parameter="k", **givens)
    solution = Wording(problem, ["stable_range"]).solution("stable_range")
    assert "The root" in solution
    assert "Routh" not in solution
