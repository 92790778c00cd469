"""Problems typed in decimals: how they are stored, printed and keyed."""

import re
from dataclasses import replace

import numpy as np
import pytest
from sympy import I, Rational, exp, pi, sqrt

import kalmark
from generator import families
from generator.core.symbols import s, t
from generator.exam.lock import read_lock, write_lock
from generator.exam.settings import DEFAULT_MARKING
from generator.families.framework import pose
from generator.families.framework.problem import in_fractions
from generator.notation.decimal_printer import Decimals
from generator.notation.printer import latex, plain
from generator.notation.reader import read_given
from generator.notation.values import Kind
from generator.sheets.wording import Wording
from grader.marking import Marker, Verdict
from tests.support.exams import exam_file

TWO = {"A": "[-0.37 1.25; 0.413 -1.9]", "B": "[0.45; 1.3]", "C": "[1.7 -0.22]"}
THREE = "[-0.37 1.25 0.2; -2.113 -1.9 0.75; 0.31 0 -4.27]"
LOOP = {"L": "3.7/(s(s + 1.03)(0.21s + 1.54))"}
UNTIDY = [
    ("canonical-transformation", TWO),
    ("change-of-variables", {**TWO, "T": "[1.1 0.3; 0.7 2.7]"}),
    ("classification", {"f": ["-0.37*x1 + 1.5*u*x1"], "g": ["0.25*x1"]}),
    ("controllability", {"A": "[-0.37 k; 2.113 -1.9]", "B": TWO["B"], "parameter": "k"}),
    ("equilibria", {"f": ["x2", "u - 0.37*x2 + 1.3*x1 - 0.45*x1^3"], "u": 2.7}),
    ("full-analysis", {**TWO, "A": "[-0.37 1.25; k -1.9]", "parameter": "k", "value": 0.41}),
    ("kalman", {"A": "[-1.37 0.5; 0.5 -1.37]", "B": "[0.73; 0.73]", "C": "[1.1 0.3]"}),
    ("linearization", {"f": ["0.74*u - 0.37*sqrt(x1)"], "x": 1.44, "u": 0.6}),
    ("lti-equilibrium", {**TWO, "u": 1.5}),
    ("matrix-exponential", {"A": THREE}),
    ("modelling", {"plant": "mass-spring-damper", "values": {"M": 1.3, "K": 6.25, "D": 0.47}}),
    ("observability", {"A": THREE, "C": "[1.7 0 -0.22]"}),
    ("realization", {"G": "(1.3s + 0.47)/(0.7s^3 + 2.1s^2 + 3.37s + 1.9)"}),
    ("routh", {"polynomial": [1.3, 2.17, 5.9, 0.37, 1.21]}),
    ("routh-parameter", {"polynomial": "0.7s^3 + 2.17s^2 + (k + 0.37)s + 1.21", "parameter": "k"}),
    ("stability", {"A": THREE}),
    ("stability-tests", {"A": THREE}),
    ("step-response", {"G": "3.7/(s^2 + 1.03s + 1.5409)"}),
    ("trajectory", {**TWO, "x0": [0.5, -1.2], "u": 1.5}),
    ("transfer-function", {**TWO, "D": 0.15}),
    ("transfer-function-forms", {"G": "(1.3s + 0.47)/((s + 2.37)(0.7s^2 + 0.9s + 1.9))"}),
    ("frequency-response", {"G": "3.7/(s^2 + 1.03s + 1.54)", "u": "0.7 + 1.3sin(2.1t)"}),
    ("bode", {"G": "(1.3s + 0.47)/((s + 2.37)(0.7s^2 + 0.9s + 1.9))"}),
    *((family, LOOP) for family in ("margins", "nyquist", "root-locus")),
    ("steady-state-error", {"G": LOOP["L"]}),
    ("loop-design", {"G": LOOP["L"], "specs": ["phase_margin >= 47.5", "e_ramp <= 0.23"]}),
    (
        "block-diagram",
        {
            "blocks": {"G": LOOP["L"], "H": "0.73/(s + 9.1)"},
            "signals": ["e = r - H*y", "y = G*e"],
            "input": "r",
            "output": "y",
        },
    ),
    ("state-feedback", {**TWO, "poles": "-1.3, -2.7"}),
    ("observer", {"A": TWO["A"], "C": TWO["C"], "poles": "-1.3, -2.7"}),
    ("sampling", {**TWO, "period": 0.15, "method": "zoh"}),
]
NEARLY_CANCELLING = [
    ("matrix-exponential", {"A": "[-1.3 0.7; 0 -1.3000001]"}),
    ("matrix-exponential", {"A": "[-0.3 1; -1 -2.3000001]"}),
    ("step-response", {"G": "1.1/((s + 0.7)(s + 0.7000003))"}),
    ("transfer-function", {"A": "[-1.3 0; 0 -2.9]", "B": "[1; 1]", "C": "[0.7 0.0000003]"}),
    ("realization", {"G": "(0.3s + 0.70000001)/((0.3s + 0.7)(s + 1.1))"}),
]


def posed(family, **givens):
    return pose(families.get(family), givens)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (Rational(-37, 100), "-0.37"),
        (Rational(21, 16), "1.3125"),
        (Rational(2, 3), "0.6667"),
        (Rational(1999999, 1000000), "2.000"),
        (Rational(100000, 3), "33333.3"),
        (Rational(1, 3000000), "3.333e-7"),
        (103 * sqrt(15409) / 30818, "0.4149"),
        (Rational(-1, 2) + sqrt(3) * I / 2, "-0.5 + 0.8660*j"),
        (5 * pi / 6, "5*pi/6"),
        (exp(-t / 4) * sqrt(2) + exp(-t / 4), "2.414*exp(-0.25*t)"),
        ((37 * s + 120) / (100 * s**2 + 5 * s + 3), "(0.37*s + 1.2)/(s^2 + 0.05*s + 0.03)"),
        (3 / (2 * s + 1), "3/(2*s + 1)"),
    ],
)
def test_results_are_rounded(value, text):
    assert plain(value, decimals=Decimals().rounded(4)) == text


def test_latex_has_powers_of_ten_and_decimal_exponents():
    shown = latex(exp(-t / 4) / 3000000, decimals=Decimals().rounded(4))
    assert shown == r"3.333 \cdot 10^{-7} e^{-0.25 t}"


@pytest.mark.parametrize(
    ("typed", "stored", "in_decimals"),
    [
        ("[-0.37 1/3; 1/2 31.181812345]", "[[-0.37, 1/3], [1/2, 31.181812345]]", True),
        ("[0.250 sqrt(2); 9.81/0.7 1/0.949]", "[[0.250, sqrt(2)], [9.81/0.7, 1/0.949]]", True),
        (np.array([[1e-7, 2.0], [0.0, 1.5]]), "[[1e-7, 2], [0, 1.5]]", True),
        ([["0,5", 1], [0, 2]], "[[0.5, 1], [0, 2]]", True),
        ("[[0,5],[1/2,2]]", "[[0, 5], [1/2, 2]]", False),
        ([[2.0, "1/4"], [0, "1.0"]], "[[2, 1/4], [0, 1]]", False),
    ],
)
def test_givens_are_stored_as_typed(typed, stored, in_decimals):
    for problem in (posed("stability", A=typed), posed("stability", A=stored)):
        assert (problem.givens, problem.in_decimals) == ({"A": stored}, in_decimals)
        assert problem.values["A"] == read_given(Kind.MATRIX, typed)


def test_a_gain_is_not_multiplied_into_the_denominator():
    assert posed("step-response", G="3.7/(s + 2)").givens == {"G": "3.7/(s + 2)"}


def test_a_decimal_in_a_question_s_words_is_no_given():
    assert not posed("concepts", text="Is 0.5 whole?", options=["no", "yes"], answer=1).in_decimals


def test_the_statement_rounds_nothing():
    statement = Wording(posed("stability", A="[31.181812345 1/3; sqrt(2) -0.37]")).statement()
    assert r"31.181812345 & \frac{1}{3} \\[3pt] \sqrt{2} & -0.37" in statement


def test_every_family_has_an_untidy_example():
    assert {name for name, _ in UNTIDY} == set(families.names()) - {"concepts"}


@pytest.mark.parametrize(("family", "givens"), UNTIDY)
def test_working_has_no_long_fractions_and_no_idle_approximation(family, givens):
    question = Wording(posed(family, **givens)).question(1, solutions=True)
    text = question.statement + "".join(part.solution + part.answer for part in question.parts)
    assert re.search(r"\d\.\d", text)
    assert not re.search(r"\\(frac|sqrt)\{-?\d{3,}[ }]|\}\{\d{3,}[ }]", text)
    assert not re.search(r"([\d.]+) \\approx \1", text)


@pytest.mark.parametrize(("family", "givens"), UNTIDY + NEARLY_CANCELLING)
def test_printed_keys_earn_full_marks(family, givens):
    problem = posed(family, **givens)
    typeset = {x: plain(problem.key(x), decimals=problem.key_style(x, 4)) for x in problem.answers}
    for keys in (problem.answers, typeset):
        marks = Marker(Wording(problem), DEFAULT_MARKING).mark(keys)
        wrong = (x for x, mark in marks.items() if mark.verdict != Verdict.CORRECT)
        assert {x: keys[x] for x in wrong if not problem.part(x).manual} == {}


def test_a_key_whose_terms_nearly_cancel_still_gives_the_response():
    problem = posed("step-response", G="1.1/((s + 0.7)(s + 0.7000003))")
    typed_back = read_given(Kind.EXPRESSION, problem.answers["y"])
    double_pole = 1.1 / 0.49 * (1 - np.exp(-1.4) * (1 + 1.4))
    assert float(typed_back.subs(t, 2).evalf(30)) == pytest.approx(double_pole, rel=0.01)


def test_only_rounded_values_are_called_approximate():
    solution = Wording(posed("stability", A="[-0.5 1; 0 -2]")).solution("eigenvalues")
    assert "= -0.5" in solution
    solution = Wording(posed("stability", A=TWO["A"])).solution("eigenvalues")
    assert r"\approx -2.185" in solution


def test_a_wide_matrix_is_listed_by_entry():
    assert r"\text{entry } (3, 2)" in Wording(posed("matrix-exponential", A=THREE)).answer("exp_At")


def test_an_awkward_exact_key_has_its_value_beside_it():
    awkward = Wording(posed("transfer-function-forms", G="1/(10000s^2 + 10300s + 15409)"))
    assert re.search(r"\\sqrt\{15409\}.*about.*0\.4149", awkward.answer("damping"))
    tidy = Wording(posed("transfer-function-forms", G="1/(s^2 + 2s + 2)"))
    assert "about" not in tidy.answer("damping")


VARIED = """
[[question]]
family = "stability"
givens = { A = "[-a 1; 0 -2]" }
vary = { a = "0.1..0.4 step 0.1" }

[[question]]
text = 'A mass of $<< m >>$ kg, and a share of $<< p >>$.'
vary = { m = [0.3, 0.6, 0.7, 0.9], p = ["1/3"] }
part = [{ name = "x", ask = "Find it.", answer = "p/m", solution = '$<< x >>$' }]
"""


def test_varied_decimals_reach_the_lock_file_and_the_paper(tmp_path):
    kalmark.generate(exam_file(tmp_path, VARIED), tmp_path / "out", variants=4, engine="none")
    lock = read_lock(tmp_path / "out")
    items = [item for variant in lock.variants for item in variant.questions]
    assert {"A": "[[-0.3, 1], [0, -2]]"} in [item.givens for item in items]
    (own,) = (item for item in items if item.varied == {"m": "0.7", "p": "1/3"})
    wording = own.wording(lock.exam)
    assert wording.statement() == r"A mass of $0.7$ kg, and a share of $\frac{1}{3}$."
    assert (wording.solution("x"), own.parts[0].key) == ("$0.4762$", "0.476190")


def test_a_late_student_repeats_no_question_that_was_stored_in_fractions(tmp_path):
    def exact(item):
        varied = {name: plain(Rational(text)) for name, text in item.varied.items()}
        if item.family == "stability":
            item = replace(item, givens=in_fractions(families.get(item.family), item.givens))
        return replace(item, varied=varied)

    exam, out = exam_file(tmp_path, VARIED), tmp_path / "out"
    kalmark.generate(exam, out, variants=3, engine="none")
    lock = read_lock(out)
    older = [replace(v, questions=tuple(map(exact, v.questions))) for v in lock.variants]
    write_lock(out, replace(lock, variants=tuple(older)))
    kalmark.generate(exam, out, variants=4, engine="none")
    for column in zip(*(v.questions for v in read_lock(out).variants), strict=True):
        assert len({str(exact(item).varied) for item in column}) == 4
