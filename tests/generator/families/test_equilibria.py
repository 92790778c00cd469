import numpy as np
import pytest
from scipy.optimize import approx_fprime, fsolve
from sympy import lambdify

import kalmark
from generator.errors import InputError
from generator.sheets.markup import to_latex
from generator.sheets.wording import Wording
from tests.support.families import drawn, solved

LISTS = ("asymptotically_stable", "unstable", "inconclusive")
WELL = {"f": ["x2", "u*x1 - x1^3 - x2"], "u": 4}


def test_the_lectures_pendulum():
    answers = solved("equilibria", f=["x2", "-5 sin(x1) + u/4"], u=0, interval="[0, 2pi)").answers
    assert answers["equilibria"] == "{(0, 0), (pi, 0)}"
    assert [answers[name] for name in LISTS] == ["{}", "{(pi, 0)}", "{(0, 0)}"]


def test_an_eigenvalue_to_the_right_decides_beside_one_on_the_axis():
    assert solved("equilibria", f=["x1^3", "x2"]).answers["unstable"] == "{(0, 0)}"


def test_several_inputs_and_outputs():
    answers = solved("equilibria", f=["u1 - u2*x^2"], u=[8, 2], g=["x^2", "u2"]).answers
    assert (answers["equilibria"], answers["outputs"]) == ("{-2, 2}", "{(4, 2)}")


def test_no_derivative_allows_no_conclusion():
    assert solved("equilibria", f=["u - sqrt(x)"], u=0).answers["inconclusive"] == "{0}"


@pytest.mark.parametrize(("level", "case", "problem"), list(drawn("equilibria", per_case=1)))
def test_draws_against_newton_and_numpy(level, case, problem):
    values = problem.values
    F, n = lambdify([values["x"]], list(values["rates"])), len(values["x"])
    exact = [np.array(p, dtype=float) for p in values["equilibria"]]
    expected = {"none": {0}, "one": {1}, "two": {2}, "three": {3}}.get(case, {2, 3})
    assert len(exact) in expected
    assert bool(values["inconclusive"]) == (case == "inconclusive") or case == "trigonometric"
    for start in np.random.default_rng(0).uniform(-5, 5, (25, n)):
        root = fsolve(F, start, full_output=True)[0]
        if np.allclose(F(root), 0, atol=1e-11):
            gaps = [np.sin((root - p) / 2) if values["interval"] else root - p for p in exact]
            assert min(np.abs(gap).max() for gap in gaps) < 1e-3
    for point, p in zip(values["equilibria"], exact, strict=True):
        assert np.allclose(F(p), 0)
        J = approx_fprime(p, lambda x: np.array(F(x)), 1e-8).reshape(n, n)
        worst = np.linalg.eigvals(J).real.max()
        assert point in values[LISTS[2 if abs(worst) < 5e-3 else int(worst > 0)]]


@pytest.mark.parametrize(
    ("givens", "step"),
    [
        (WELL, "divide by nothing"),
        ({"f": ["x1^3 - x1 - 1", "x1 - x2"]}, r"\approx"),
        ({"f": ["x1*x2 - 2", "x1^2 + x2^2 - 5"]}, "equivalent system"),
        ({"f": ["x1*x2", "x1*x2 - 1"]}, "impossible"),
        ({"f": ["x1^2*x2 + x1*x2^2 + 1", "x1^2*x2 + x1*x2^2 + 2"]}, "no common solution"),
        ({"f": ["-x1*(x1^2 + x2^2)", "-x2*(x1^2 + x2^2)"]}, "each must vanish"),
        ({"f": ["x1^2 + x2^2 + 1", "x1^2*x2 + x2^3 + x1^3"]}, "never changes sign"),
        ({"f": ["sqrt(x) - x + 2"]}, "fails the original"),
        ({"f": ["(x^2 - 1)/(x - 1)"]}, "no real value there"),
        ({"f": ["4 - x*abs(x)"]}, "absolute value"),
        ({"f": ["x^2 - 4"], "interval": "x > 0"}, "outside the interval"),
        ({"f": ["sin(2x) - sin(x)"], "interval": "[0, pi]"}, "identities"),
        ({"f": ["sin(x) - cos(x)"], "interval": "[0, 2pi]"}, "square, and use"),
        ({"f": ["x2", "2 - exp(x1) - x2"], "g": ["x1"]}, r"\ln"),
        ({"f": ["x1*(3 - x1 - 2x2)", "x2*(2 - x1 - x2)"]}, "Case 2"),
    ],
)
def test_each_kind_of_step_is_worded(givens, step):
    problem = solved("equilibria", **givens)
    assert step in Wording(problem).solution("equilibria")
    assert step in (alone := Wording(problem, ["unstable"]).solution("unstable"))
    assert to_latex(alone)
    assert all(m.verdict == "correct" for m in kalmark.mark(problem, problem.answers).values())


@pytest.mark.parametrize(
    ("givens", "reason"),
    [
        ({"f": ["x2", "x3"]}, "x3 appears"),
        ({"f": ["u - x"]}, "constant value"),
        ({"f": ["u + u2 - x"], "u": 1}, "not both"),
        ({"f": ["u1 - u2*x"], "u": 1}, "one for each"),
        ({"f": ["x/u"], "u": 0}, "no real value"),
        ({"f": ["x"], "interval": "0 < x2 < 1"}, "not a state"),
        ({"f": ["x1*x2", "x1*x2"]}, "infinitely many"),
    ],
)
def test_refusals(givens, reason):
    with pytest.raises(InputError, match=reason):
        solved("equilibria", **givens)


@pytest.mark.parametrize(
    ("givens", "part", "answer", "code"),
    [
        (WELL, "equilibria", "(2, 0), (-2, 0)", "divided-by-x"),
        (WELL, "equilibria", "(0, 0), (2, 0)", "negative-root-lost"),
        (WELL, "jacobian", "[0, 4 - 3x1^2; 1, -1]", "jacobian-transposed"),
        (WELL, "asymptotically_stable", "(0,0), (2,0), (-2,0)", "trace-suffices"),
        ({"f": ["x^3 + 4x"]}, "equilibria", "0, 2j, -2j", "complex-kept"),
        ({"f": ["x^2 - 4 - u"], "u": 5}, "equilibria", "2, -2", "input-ignored"),
        ({"f": ["2sin(x) - 1"], "interval": "[0, 2pi)"}, "equilibria", "pi/6", "angle-lost"),
        ({"f": ["x2", "4 - x1^2"]}, "asymptotically_stable", "(2, 0)", "verdict-from-axis"),
        ({"f": ["(x1-2)^3", "x2"]}, "inconclusive", "(2, 0)", "right-eigenvalue-overlooked"),
    ],
)
def test_named_mistakes(givens, part, answer, code):
    mark = kalmark.mark(solved("equilibria", **givens), {part: answer})[part]
    assert mark.code == code and mark.credit < 1


def test_complex_points_that_solve_nothing_are_not_that_mistake():
    marks = kalmark.mark(solved("equilibria", f=["x^3 + 4x"]), {"equilibria": "0, 5j, -5j"})
    assert marks["equilibria"].code != "complex-kept"


def test_a_lost_root_is_carried_and_the_input_may_stay_a_letter():
    typed = {
        "equilibria": "(0, 0), (2, 0)",
        "jacobian": "[0, 1; u - 3x1^2, -1]",
        "asymptotically_stable": "(2, 0)",
    }
    marks = kalmark.mark(solved("equilibria", **WELL), typed)
    assert [marks[name].verdict for name in typed] == ["partial", "correct", "follow-through"]


@pytest.mark.parametrize("typed", ["4 -3x^2", "-3x^2 +4", "[u - 3 x1^2]"])
def test_a_first_order_derivative_is_one_expression(typed):
    marks = kalmark.mark(solved("equilibria", f=["u*x - x^3"], u=4), {"jacobian": typed})
    assert marks["jacobian"].verdict == "correct"


@pytest.mark.parametrize(
    "f", [["-x1^3 + 3x1 - 1", "x2^3 - x1*x2 - 1"], ["x1^2 - 2", "1 + x1*x2 - x2^3"]]
)
def test_equilibria_with_no_formula_in_surds(f):
    problem = solved("equilibria", f=f)
    J = lambdify([problem.values["x"]], problem.values["jacobian"])
    for e in problem.values["linearized"]:
        expected = np.linalg.eigvals(J([float(c) for c in e.point]))
        assert np.allclose(np.sort_complex([complex(x) for x in e.decimals]), np.sort(expected))
        assert (e.verdict == "unstable") == (expected.real.max() > 0)
    assert "eigenvalues are about" in Wording(problem, ["unstable"]).solution("unstable")


def test_an_equilibrium_with_asin_is_checked_against_the_interval():
    def found(f, interval, assume="0 < a < 1"):
        problem = solved("equilibria", f=[f], constants=["a"], assume=[assume], interval=interval)
        return problem.answer(problem.part("equilibria").name)

    assert found("asin(a) - x1", "[0, pi/2]") == "{asin(a)}"
    assert found("asin(a) - x1", "[pi, 2pi]") == "{}"
    assert found("a - sin(x1)", "[pi/2, 2pi)") == "{pi - asin(a)}"
    for undecided in (("[0, 1]",), ("[pi/2, pi]", "0 < a <= 1")):
        with pytest.raises(InputError, match="depends on the constants"):
            found("asin(a) - x1", *undecided)
