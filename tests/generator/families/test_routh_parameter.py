import numpy as np
import pytest
from sympy import Poly, Rational

import kalmark
from generator import families
from generator.core.symbols import s
from generator.errors import InputError
from generator.families.framework import LEVELS, Stream, pose
from generator.sheets.markup import to_latex
from generator.sheets.wording import Wording
from tests.support.families import drawn, numeric, solved

NAME = "routh-parameter"
CUBIC = {"polynomial": "s^3 + 2s^2 + (k + 3)s + 4 - k", "parameter": "k"}  # -2/3 < k < 4
UNION = {"polynomial": "s^3 + k s^2 + k s + 6k - 8", "parameter": "k"}


def stable_at(problem, value):
    at = {problem.values["parameter"]: value}
    if problem.values["A"] is None:
        falling = Poly(problem.values["polynomial"].subs(at), s).all_coeffs()
        return max(np.roots(np.array(falling, dtype=float)).real) < -1e-9
    return max(np.linalg.eigvals(numeric(problem.values["A"].subs(at))).real) < -1e-9


def assert_range_agrees_with_numpy(problem):
    stable = problem.key("stable_range").where
    near = [Rational(float(x)) + Rational(way, 1000) for x in stable.endpoints for way in (-1, 1)]
    for value in [*near, *(Rational(i, 7) for i in range(-69, 70, 14))]:
        if value not in stable.endpoints:
            assert (value in stable) == stable_at(problem, value), (problem.givens, value)


def test_the_courses_example():
    answers = solved(NAME, polynomial="λ^4 + 2λ^3 + λ^2 + λ + a", parameter="a").answers
    assert answers == {
        "first_column": "[[1], [2], [1/2], [1 - 4*a], [a]]",
        "stable_range": "0 < a < 1/4",
    }


def test_draws_agree_with_numpy_and_have_the_shape_of_their_case():
    shapes = {"interval": (1, 2), "half-line": (1, 1), "empty": (0, 0)}
    for _, case, problem in drawn(NAME):
        assert_range_agrees_with_numpy(problem)
        stable = problem.key("stable_range").where
        if case in shapes:
            assert (len(stable.intervals), len(stable.endpoints)) == shapes[case]
        assert case != "union" or len(stable.intervals) == 2
        assert case != "leading" or not problem.key("first_column")[0].is_number
        assert (case == "surd") == ("sqrt" in problem.answer("stable_range"))


@pytest.mark.parametrize("order", [2, 4, 5])
@pytest.mark.parametrize("level", LEVELS)
def test_other_orders(level, order):
    family = families.get(NAME)
    problem = pose(family, family.draw(Stream(level, order), level, order=order))
    assert problem.key("first_column").rows == order + 1
    assert_range_agrees_with_numpy(problem)


@pytest.mark.parametrize(
    ("givens", "key", "said"),
    [
        ({"polynomial": "s(s + 1)(s + 2) + k"}, "0 < k < 6", "Collect the powers"),
        ({"polynomial": "k s^2 + (k + 1)s + k - 2"}, "k < -1 or k > 2", "All negative"),
        ({"polynomial": "k s^2 - k s + k"}, "none", "Neither case"),
        ({"polynomial": "s^3 + k s + 1"}, "none", "zero whatever"),
        ({"polynomial": "s^2 - s + k"}, "none", "differ in sign"),
        ({"polynomial": "s + k^2 + 1"}, "all", "always holds"),
        ({"polynomial": "s + 1"}, "all", "No entry depends"),
        ({"polynomial": "s^2 + s + k^3 + k + 1"}, "k > -0.682328", r"\approx"),
        ({"A": "[k]"}, "k < 0", "characteristic polynomial"),
        ({"A": "[-1 1/k; 0 -1]"}, "k < 0 or k > 0", "defined only"),
    ],
)
def test_awkward_givens_are_solved_and_explained(givens, key, said):
    problem = solved(NAME, parameter="k", **givens)
    assert problem.answer("stable_range") == key
    assert_range_agrees_with_numpy(problem)
    wording = Wording(problem, ["first_column", "stable_range"])
    solution = "".join(map(wording.solution, wording.parts))
    assert said in solution
    assert to_latex(solution)


@pytest.mark.parametrize(
    ("givens", "said"),
    [
        ({}, "either"),
        ({"polynomial": "s + k", "A": "[k]"}, "not both"),
        ({"polynomial": "k/s"}, "polynomial in s"),
        ({"polynomial": "k"}, "degree 1"),
        ({"polynomial": "s + sin(k)"}, "polynomials and fractions"),
        ({"A": "[1 k]"}, "square"),
    ],
)
def test_refusals(givens, said):
    with pytest.raises(InputError, match=said):
        solved(NAME, parameter="k", **givens)


@pytest.mark.parametrize(
    ("givens", "part", "typed", "code"),
    [
        (CUBIC, "first_column", "[1; 2; -(3k + 2)/2; k - 4]", "minus-dropped"),
        (CUBIC, "first_column", "[1; 2; 3k + 2; 4 - k]", "rows-rescaled"),
        (CUBIC, "stable_range", "-3 < k < 4", "coefficient-signs"),
        (CUBIC, "stable_range", "0 < k < 4", "positive-assumed"),
        (CUBIC, "stable_range", "k > -2/3", "condition-forgotten"),
        (CUBIC, "stable_range", "k < -2/3 or k > 4", "complement"),
        (CUBIC, "stable_range", "-2/3 <= k <= 4", "endpoint-included"),
        (UNION, "stable_range", "k > 4", "interval-lost"),
    ],
)
def test_mistakes(givens, part, typed, code):
    mark = kalmark.mark(kalmark.solve(NAME, **givens), {part: typed})[part]
    assert (mark.code, mark.credit < 1) == (code, True)


def test_a_slip_in_the_polynomial_is_carried_to_the_range():
    problem = kalmark.solve(NAME, A="[0 1 0; 0 0 1; k-4 -k-3 -2]", parameter="k")
    typed = {
        "characteristic_polynomial": "s^3 + 2s^2 + (k + 3)s + 5 - k",
        "first_column": "[1; 2; (3k + 1)/2; 5 - k]",
        "stable_range": "-1/3 < k < 5",
    }
    marks = kalmark.mark(problem, typed)
    assert marks["first_column"].verdict == marks["stable_range"].verdict == "follow-through"
