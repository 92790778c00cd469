import numpy as np
import pytest
from sympy import lambdify

import kalmark
from generator.core.symbols import states, t
from generator.errors import InputError
from tests.support.families import drawn, solved


@pytest.mark.parametrize(
    ("side", "linear", "invariant"),
    [
        ("-x + 2u", "yes", "yes"),
        ("x*u", "no", "yes"),
        ("t*x + u", "yes", "no"),
        ("x + u + 1", "no", "yes"),
        ("x + sin(t)", "no", "no"),
        ("abs(x)", "no", "yes"),
        ("sqrt(x^2)", "no", "yes"),
        ("x^2/u", "no", "yes"),
        ("sin(1)*x + sqrt(2)*u", "yes", "yes"),
        ("x*(u + 1) - x*u", "yes", "yes"),
        ("(x + u)^2 - (x - u)^2 - 4x*u + u", "yes", "yes"),
        ("x*(sin(t)^2 + cos(t)^2)", "yes", "yes"),
        ("(t*x + x)/(t + 1)", "yes", "yes"),
        ("0", "yes", "yes"),
    ],
)
def test_near_misses(side, linear, invariant):
    answers = solved("classification", f=[side], g=["x"]).answers
    assert (answers["linear"], answers["time_invariant"]) == (linear, invariant)


def test_an_input_that_cancels_is_no_feedthrough():
    answers = solved("classification", f=["u"], g=["x*(1 + u) - x*u"]).answers
    assert answers["strictly_proper"] == "yes"


@pytest.mark.parametrize(
    ("f", "g", "kind"),
    [(["u", "x1"], ["x2"], "SISO"), (["u1 + u2"], ["x"], "MIMO"), (["u"], ["x", "u"], "MIMO")],
)
def test_inputs_and_outputs(f, g, kind):
    assert solved("classification", f=f, g=g).answers["siso"] == kind


def test_draws_against_numerical_superposition():
    rng = np.random.default_rng(0)
    for _, case, problem in drawn("classification", per_case=3):
        values, n = problem.values, len(problem.values["f"])
        variables = (*states(n), *values["inputs"])
        sides = lambdify([variables, t], [*values["f"], *values["g"]])
        a, b = rng.uniform(1, 2, (2, len(variables))) + 0j

        def at(point, time=0.7, sides=sides):
            return np.array(sides(point, time))

        def differing(first, second):
            return [i + 1 for i in np.flatnonzero(~np.isclose(first, second))]

        assert list(values["nonlinear_equations"]) == differing(at(a - 5 * b), at(a) - 5 * at(b))
        assert list(values["varying_equations"]) == differing(at(a), at(a, 1.9))
        direct = differing(at(a)[n:], at(np.concatenate([a[:n], b[n:]]))[n:])
        assert bool(values["strictly_proper"]) == (not direct)
        assert bool(values["linear"]) == case.startswith("linear")
        assert bool(values["time_invariant"]) == case.endswith("invariant")


def test_the_words_for_each_class_are_read():
    typed = {"siso": "siso", "strictly_proper": "proper", "linear": "nonlinear"}
    typed["time_invariant"] = "time-varying"
    marks = kalmark.mark(solved("classification", f=["t*x + 1"], g=["u"]), typed)
    assert {marks[name].verdict for name in typed} == {"correct"}


@pytest.mark.parametrize(
    ("side", "answer", "code"),
    [("u + 1", "yes", "offset-taken-as-linear"), ("t*u", "no", "varying-taken-as-nonlinear")],
)
def test_named_mistakes(side, answer, code):
    mark = kalmark.mark(solved("classification", f=[side], g=["x"]), {"linear": answer})["linear"]
    assert (mark.code, mark.credit) == (code, 0)


def test_a_state_with_no_equation_is_refused():
    with pytest.raises(InputError, match="x2 appears"):
        solved("classification", f=["u"], g=["x2"])
