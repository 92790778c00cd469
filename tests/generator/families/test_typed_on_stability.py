"""Answers as students type them, to the questions on models, equilibria and stability."""

from fractions import Fraction

import pytest

import kalmark
from generator.sheets.wording import Wording

HALF = Fraction(1, 2)

QUARTIC = {"family": "routh", "polynomial": "2s^4 + 5s^3 + 6s^2 + 5s + 2"}  # 2, 5, 4, 5/2, 2
PIVOT = {"family": "routh", "polynomial": "s^4 + s^3 + 2s^2 + 2s + 3"}  # 1, 1, 0
GAIN = {"family": "routh-parameter", "parameter": "k"}
CUBIC = {**GAIN, "polynomial": "s^3 + 4s^2 + (k + 6)s + 8"}  # 1, 4, k + 4, 8
FRACTION = {**GAIN, "polynomial": "s^3 + (k + 5)s^2 - (k + 2)s + 2"}
LECTURE = {**GAIN, "polynomial": "s^4 + 2s^3 + s^2 + s + k"}
SIGNS = {"family": "stability-tests", "polynomial": "s^4 + 4s^2 + 3s"}
CONSTANT = {"family": "stability-tests", "polynomial": "s^2 + s - 1"}
FULL = {"family": "stability-tests", "A": "[-1 2; -3 -4]"}
CLASSES = {"family": "classification", "f": ["x2^2", "u1 + t u2"], "g": ["x1 + 1"]}
SADDLES = {"family": "equilibria", "f": ["x1^2 - 1", "x2"]}
LINE = {"family": "lti-equilibrium", "A": "[0 0; 0 -1]", "B": "[0; 1]", "C": "[1 1]", "u": 2}
SPRING = {"family": "linearization", "f": ["x2", "u - x1^3"], "g": ["x1"], "x": [1, 0], "u": 1}
CAPACITOR = {"family": "modelling", "plant": "capacitor", "values": {"C": 9}}
SERIES = {"family": "modelling", "plant": "rlc"}
PENDULUM = {"family": "modelling", "plant": "pendulum", "u": 0}


def marked(givens, part, text):
    return kalmark.mark(kalmark.solve(**givens), {part: text})[part]


@pytest.mark.parametrize(
    ("givens", "part", "text", "verdict"),
    [
        (QUARTIC, "rhp", "none", "correct"),
        (QUARTIC, "axis", "no roots", "correct"),
        (PIVOT, "rhp", "none", "incorrect"),
        (PIVOT, "first_column", "1, 1, ε", "correct"),
        (LECTURE, "first_column", "[1, 2, 1/2, 1 - 4 k, k]", "correct"),
        (LECTURE, "first_column", "[1 2 1/2 1 - 4 k k]", "review"),
        (LECTURE, "first_column", "[1 2 0.5 1 -4k k]", "review"),
        (LECTURE, "first_column", "[1 2 0.5 1 -3k k]", "incorrect"),
        (SIGNS, "failing_powers", "s^3, s^0", "correct"),
        (SIGNS, "failing_powers", "s^2, s", "incorrect"),
        (CONSTANT, "failing_powers", "1", "incorrect"),
        (FULL, "by_diagonal", "not applicable", "correct"),
        (FULL, "by_trace", "nothing", "correct"),
        (CLASSES, "nonlinear_equations", "(1) (3)", "correct"),
        (CLASSES, "nonlinear_equations", "(1)(3)", "correct"),
        (CLASSES, "nonlinear_equations", "equations 1 and 3", "correct"),
        (CLASSES, "varying_equations", "eq. (2)", "correct"),
        (CLASSES, "siso", "MISO", "correct"),
        (SADDLES, "unstable", "both", "review"),
        (SADDLES, "unstable", "all", "review"),
        (SADDLES, "inconclusive", "both", "review"),
        (LINE, "state", "∞", "correct"),
        (LINE, "output", "inf", "correct"),
        (LINE, "static_gain", "inf", "review"),
        (SPRING, "D", "none", "correct"),
        ({**SPRING, "g": ["x1 + u"]}, "D", "none", "incorrect"),
        (CAPACITOR, "f1", "dv/dt = i/9", "correct"),
        (SERIES, "f1", "(v - R i - v_C)/L", "correct"),
        (PENDULUM, "f2", "-g/l sin x1 + τ/(m l^2)", "correct"),
        (PENDULUM, "f1", "θ'", "review"),
        (PENDULUM, "f1", "θ̇", "review"),
        (PENDULUM, "f1", r"\dot\theta", "review"),
    ],
)
def test_verdicts(givens, part, text, verdict):
    assert marked(givens, part, text).verdict == verdict


@pytest.mark.parametrize(
    ("givens", "text", "code"),
    [
        (QUARTIC, "2 1 4 1 2", "rows-rescaled"),  # the second row by 1/5, the fourth by 2
        (QUARTIC, "2 5 2 2.5 1", "rows-rescaled"),  # the third by 1/2, which the last inherits
        (QUARTIC, "2 5 20 50 500", "rows-rescaled"),  # never divided by the pivot
        (CUBIC, "1, 4, 4k + 16, 8", "rows-rescaled"),
        (FRACTION, "1, k + 5, -k^2 - 7k - 12, 2", "rows-rescaled"),
        (PIVOT, "1 1 0 -3 3", "past-the-zero"),
    ],
)
def test_other_books_routh_tables_earn_half(givens, text, code):
    mark = marked(givens, "first_column", text)
    assert (mark.code, mark.credit) == (code, HALF)


@pytest.mark.parametrize("text", ["2 5 1 1 2", "2 5 7 3 2", "1 1 1 1 1"])
def test_the_right_signs_alone_are_no_rescaled_column(text):
    assert marked(QUARTIC, "first_column", text).credit == 0


def test_the_tie_between_eigenvalues_is_settled_in_the_same_words_for_every_matrix():
    tied, plain = (
        kalmark.solve("stability", A=A)
        for A in ("[-1 1 0 0; 0 -1 0 0; 0 0 0 0; 0 0 0 0]", "[-1 1; 0 -1]")
    )
    first, second = (Wording(p).statement().splitlines()[-1] for p in (tied, plain))
    assert first == second
    assert "furthest to the right" in first
    assert tied.answers["geometric_multiplicity"] == "2"


def test_a_slip_in_the_equilibrium_is_carried_to_the_static_gain():
    problem = kalmark.solve("lti-equilibrium", A="[1 2; 3 4]", B="[1; 0]", C="[3 1]", u=2)
    assert problem.answers["static_gain"] == "[[9/2]]"
    typed = {"determinant": "-2", "state": "[4; -2]", "output": "10", "static_gain": "5"}
    marks = kalmark.mark(problem, typed)
    assert marks["output"].verdict == marks["static_gain"].verdict == "follow-through"
