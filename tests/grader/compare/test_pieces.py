import pytest

import kalmark
from generator.notation.printer import latex, plain
from generator.notation.reader import read_given

PULSE = "1 - e^(-t) - (1 - e^(1-t))*step(t-1)"
DELAYED = "(1/3 - e^(-3(t-2))/3)*step(t-2)"
STEPS = "step sca H u 1 theta θ \\theta σ ε heaviside Heaviside δ₋₁ \\delta_{-1} \\mathbf{1} u_s"


def verdict(key, typed):
    return str(kalmark.check("expression", key, typed).verdict)


@pytest.mark.parametrize("name", STEPS.split())
def test_every_usual_name_of_the_step_is_read(name):
    assert verdict(PULSE, f"(1-e^-t){name}(t) - (1-e^(-(t-1))){name}(t-1)") == "correct"
    assert verdict(PULSE, f"(1-e^-t){name}(t) - (1-e^(-(t-2))){name}(t-2)") == "incorrect"


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        (PULSE, "(1-e^-t)(1 - H(t-1)) + (e-1)e^-t H(t-1)"),
        (PULSE, "(1-e^-t) H(1-t) + 1.718e^-t H(t-1)"),
        (PULSE, "1-e^-t for 0 <= t < 1, (e-1)e^-t for t >= 1"),
        (PULSE, "y(t) = 0 if t<0; 1-e^-t if t<1; e^(1-t) - e^-t otherwise"),
        (PULSE, "0<t<1: y = 1-e^-t\nt>1: y = 1.72 e^-t"),
        (PULSE, "1-e^-t per t ∈ [0, 1), (e-1)e^-t per t ∈ [1, ∞)"),
        (PULSE, "1-e^-t (0≤t≤1) and (e-1)e^-t (t>1)"),
        (PULSE, r"y = \begin{cases} 1-e^{-t} & 0 \le t < 1 \\ (e-1)e^{-t} & t \ge 1 \end{cases}"),
        (PULSE, "Piecewise((1 - exp(-t), t < 1), ((E-1)*exp(-t), True))"),
        (PULSE, f"{PULSE}, t >= 0"),
        (DELAYED, "0.333(1 - e^(-3(t-2))) 1(t-2)"),
        (DELAYED, "(0.33 - 0.33e^(6-3t)) step(2t-4)"),
        (DELAYED, "(1 - e^(6-3t))/3 for t > 2, else 0"),
        (DELAYED, "(1 - exp(6-3*t))/3 * np.heaviside(t-2, 1)"),
        (PULSE, "(1-e^-t).*(t<1) + (e-1)*e^-t*(t>=1)"),
        ("step(t-1/2)", "1 per t > 0,5"),
        ("e^-t", "e^-t for t > 0, 0 otherwise"),
        (DELAYED, "1/3 (1 - e^(6-3t)) for t >= 2"),
        ("sin(t) + sin(t-pi) step(t-pi)", "sin(t) - sin(t) step(t-3.14)"),
        ("t - (t-1) step(t-1)", "ramp(t) - ram(t-1)"),
        ("(1-e^(T-t)) step(t-T)", "H(t-T) - e^(-(t-T)) H(t-T)"),
        ("2 delta(t) - e^-t", "2δ(t) - e^-t 1(t)"),
        ("2 delta(t) - e^-t", "e^-t (2 imp(t) - 1)"),
        ("delta(t-1)/2", "dirac(2t-2)"),
        ("1 - e^-t", "step(t+1) - e^-t + t delta(t)"),
        ("e^(1-t)", "e^(-1(t-1))"),
        ("t - (t-1) step(t-1)", "Piecewise((t, t<1), (1, t>0))"),
        ("t - (t-1) step(t-1)", "1 for t > 1, t for 0 < t < 1"),
        ("1 + step(t-T) + step(t-2T)", "1 for 0<t<T, 2 for T<t<2T, 3 for t>2T"),
    ],
)
def test_equal_signals_are_right(key, typed):
    assert verdict(key, typed) == "correct"


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        (PULSE, "1 - e^-t"),
        (PULSE, "(e-1)e^-t"),
        (PULSE, "1-e^-t for t < 1, e^-t for t >= 1"),
        (PULSE, f"{PULSE} + step(t-1000)"),
        (PULSE, f"{PULSE} + step(t-1/100) - step(t-1/99)"),
        (DELAYED, "(1 - e^(6-3t))/3"),
        (DELAYED, "(1 - e^(-3t))/3 step(t-2)"),
        (DELAYED, "0.35(1 - e^(6-3t)) step(t-2)"),
        (DELAYED, "(1 - e^(6-3t))/3 step(t-2.1)"),
        ("2 delta(t) - e^-t", "-e^-t"),
        ("2 delta(t) - e^-t", "delta(t) - e^-t"),
        ("delta(t-1)", "delta(t-2)"),
        ("e^-t", "e^-t + delta(t)"),
    ],
)
def test_signals_that_differ_anywhere_are_wrong(key, typed):
    assert verdict(key, typed) in ("incorrect", "partial")


@pytest.mark.parametrize(
    "typed",
    ["t for 0<t<2, 1 for 1<t<3", "t for t>0, 1 for t>1", "t for t<pi, 1 for t>3"],
)
def test_pieces_that_contradict_each_other_are_reviewed(typed):
    mark = kalmark.check("expression", "t - (t-1) step(t-1)", typed)
    assert mark.verdict == "review" and "overlaps" in mark.feedback


def test_a_step_of_something_other_than_a_shifted_time_is_reviewed():
    assert verdict("step(t-1)", "step(t^2-1)") == "review"


@pytest.mark.parametrize(
    "text",
    [
        "1 - exp(-t) - (1 - exp(-2*(t - 1)))*step(t - 1)",
        "2*delta(t) + t - (t - 1)*step(t - 1) + sin(3*(t - 2))*step(t - 2)",
        "exp(-t)*step(t - 1)",
    ],
)
def test_a_delayed_term_is_printed_in_the_time_since_its_step(text):
    value = read_given("expression", text)
    assert plain(value) == text
    assert r"\operatorname{step}(t - 1)" in latex(value)
