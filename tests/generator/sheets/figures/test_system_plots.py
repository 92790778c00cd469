"""`plot` in an instructor's wording draws the right system, or says why it cannot."""

import pytest
from sympy import Integer

import kalmark
from generator.core.symbols import s, states, t
from generator.errors import InputError
from generator.sheets.figures import FIGURES
from generator.sheets.wording import Rewording, Wording

x1, x2 = states(2)
SYSTEM = {"A": "[0 1; -2 -3]", "B": "[0; 1]", "C": "[3 1]"}
G = (s + 3) / ((s + 1) * (s + 2))
WITH_K = {"A": "[0 1; -2 k]", "B": "[0; 1]", "parameter": "k"}


def drawn(call, family="transfer-function", givens=SYSTEM):
    own = Rewording(text=f"<< plot({call}) >>")
    return Wording(kalmark.solve(family, **givens), own=own, varied={"a": Integer(4)}).statement()


@pytest.mark.parametrize(
    ("call", "figure", "arguments"),
    [
        ('"step"', "step_plot", [G]),
        ('"impulse"', "step_plot", [s * G]),
        ('"poles"', "pole_zero_map", [[-1, -2], [-3]]),
        ('"eigenvalues"', "pole_zero_map", [[-1, -2]]),
        ('"phase-portrait"', "phase_portrait", [[x2, -2 * x1 - 3 * x2]]),
        ('"step", G="a/(s^2+2as+a)"', "step_plot", [4 / (s**2 + 8 * s + 4)]),
        ('"step", G="G/(1+G)"', "step_plot", [(s + 3) / (s**2 + 4 * s + 5)]),
        ('"step", G=2*G', "step_plot", [2 * G]),
        ('"step", G="1/(s+k)", where={"k": "a/2"}', "step_plot", [1 / (s + 2)]),
        ('"step", A="[-a]", B="[1]", C="[2]", D="[1]"', "step_plot", [(s + 6) / (s + 4)]),
        ('"bode"', "bode_plot", [G]),
        ('"nyquist", L="a*G/s"', "nyquist_plot", [4 * G / s]),
        ('"root-locus"', "root_locus_plot", [G]),
        ('"signal", y="a t"', "time_plot", [4 * t]),
        ('"phase-portrait", f=["x2", "-a*x1"]', "phase_portrait", [[x2, -4 * x1]]),
    ],
)
def test_it_draws_the_questions_system_or_the_one_passed(call, figure, arguments):
    assert drawn(f'{call}, alt="x"') == FIGURES[figure](*arguments, alt="x").strip()


def test_a_parameter_needs_a_number():
    with pytest.raises(InputError, match="depends on `k`"):
        drawn('"eigenvalues"', "controllability", WITH_K)
    shown = drawn('"eigenvalues", where={"k": -3}', "controllability", WITH_K)
    assert shown == drawn('"eigenvalues"') and "a cross at each eigenvalue" in shown


def test_a_phase_portrait_has_the_input_put_in_and_the_equilibria_in_view():
    givens = {"f": ["u - x1", "-x2"], "u": 10}
    wanted = FIGURES["phase_portrait"]([10 - x1, -x2], window=[(8, 12), (-2, 2)], alt="x")
    assert drawn('"phase-portrait", alt="x"', "equilibria", givens) == wanted.strip()


def test_a_phase_portrait_uses_the_states_own_names():
    givens = {"f": ["v", "-p - v"], "states": ["p", "v"]}
    wanted = FIGURES["phase_portrait"]([x2, -x1 - x2], labels=["p", "v"], alt="x")
    assert drawn('"phase-portrait", alt="x"', "equilibria", givens) == wanted.strip()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ('"steps"', "did you mean `step`"),
        ('"signal"', "there is no `y` to draw"),
        ('"step", G="exp(-s)"', "ratio of polynomials"),
        ('"step", G="1/(s+"', "plot `step`: `G`"),
        ('"step", colour=1', "it takes"),
        ('"step", where=1', "`where` gives"),
        ('"step", A="[1]", B="[1; 2]", C="[1]"', "do not fit"),
        ('"step", A="[1]", B="[1 2]", C="[1]"', "several inputs"),
        ('"eigenvalues", A="[1 2]"', "square"),
        ('"phase-portrait", A="eye(3)"', "one or two states"),
    ],
)
def test_what_cannot_be_drawn_is_an_error(call, message):
    with pytest.raises(InputError, match=message):
        drawn(call)


def test_a_plot_may_divide_by_surds_of_its_own():
    # The crossings of this loop are sums of surds, which sympy would tidy by evaluating text.
    assert "```figure" in drawn('"root-locus", L="1/(s+1)^8"')
