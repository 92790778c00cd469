import random

import numpy as np
import pytest

import kalmark
from generator.core.stability import stability
from generator.errors import InputError
from generator.sheets.markup import to_latex
from generator.sheets.wording import Wording
from tests.support.families import drawn, numeric, solved

NAME = "stability-tests"
TESTS = ("by_diagonal", "by_trace", "by_determinant", "by_coefficients")
NOT_ASYMPTOTIC = "not asymptotically stable"


@pytest.mark.parametrize(
    ("polynomial", "failing", "conclusion"),
    [
        ("λ^3 + λ^2 - λ + 1", "{1}", NOT_ASYMPTOTIC),
        ("λ^3 + λ^2 + 1", "{1}", NOT_ASYMPTOTIC),
        ("λ^3 + λ^2 + λ + 1", "{}", "inconclusive"),
        ("-s^2 - 2s - 1", "{}", "asymptotically stable"),
        ("-s^3 + s^2 - s", "{2, 0}", NOT_ASYMPTOTIC),
    ],
)
def test_what_coefficients_prove(polynomial, failing, conclusion):
    answers = solved(NAME, polynomial=polynomial).answers
    assert answers == {"failing_powers": failing, "by_coefficients": conclusion}


@pytest.mark.parametrize(
    ("A", "conclusions"),
    [
        ("[-2]", ["asymptotically stable"] * 4),
        ("[0 1; 0 0]", [NOT_ASYMPTOTIC] * 4),
        ("[0 1; 0 -1]", ["stable", "inconclusive", NOT_ASYMPTOTIC, NOT_ASYMPTOTIC]),
        ("[3 0; 1 -1]", ["unstable", "unstable", NOT_ASYMPTOTIC, NOT_ASYMPTOTIC]),
        ("[1 2; -4 -3]", ["inconclusive"] * 3 + ["asymptotically stable"]),
    ],
)
def test_what_a_matrix_proves(A, conclusions):
    problem = solved(NAME, A=A)
    assert [problem.answer(test) for test in TESTS] == conclusions
    for test, conclusion in zip(TESTS, conclusions, strict=True):
        solution = Wording(problem, [test]).solution(test)
        assert f"**{conclusion.replace('inconclusive', 'nothing can be concluded')}**" in solution
        assert to_latex(solution)


def test_every_conclusion_is_true_and_no_stronger_true_one_is_a_wrong_option():
    rng = random.Random(6)
    for _ in range(100):
        n = rng.randint(1, 3)
        A = [[rng.choice((0, 0, -2, -1, 1)) for _ in range(n)] for _ in range(n)]
        problem = solved(NAME, A=A)
        assert problem.key("trace") == np.trace(A)
        assert problem.key("determinant") == round(np.linalg.det(A))
        rightmost = round(max(np.linalg.eigvals(A).real), 4)
        true = {
            "asymptotically stable": rightmost < 0,
            "stable": rightmost == 0,
            "unstable": rightmost > 0,
            NOT_ASYMPTOTIC: rightmost >= 0,
            "inconclusive": True,
        }
        for test in TESTS:
            assert true[problem.key(test)], (A, test)
            if problem.key(test) == NOT_ASYMPTOTIC:
                assert stability(problem.values["A"]) not in [o.id for o in problem.options(test)]


def test_draws_fit_their_case_and_their_options_do_not_show_it():
    expected = {
        "positive-trace": ("by_trace", "unstable"),
        "zero-trace": ("by_trace", NOT_ASYMPTOTIC),
        "zero-determinant": ("by_determinant", NOT_ASYMPTOTIC),
        "mixed-signs": ("by_coefficients", NOT_ASYMPTOTIC),
        "missing-power": ("by_coefficients", NOT_ASYMPTOTIC),
        "second-order": ("by_coefficients", "asymptotically stable"),
    }
    options = {}
    for level, case, problem in drawn(NAME, per_case=4):
        asked = [part for part in problem.definition.level(level).parts if part in TESTS]
        for part in asked:
            assert options.setdefault(part, problem.options(part)) == problem.options(part)
            assert case != "inconclusive" or problem.key(part) == "inconclusive"
        if case in expected:
            assert problem.key(expected[case][0]) == expected[case][1]
        if level == "hard":
            A = numeric(problem.values["A"])
            assert (case == "triangular") == (not np.tril(A, -1).any() or not np.triu(A, 1).any())


@pytest.mark.parametrize("givens", [{}, {"A": "[1]", "polynomial": "s"}, {"A": "[1 2]"}])
def test_refusals(givens):
    with pytest.raises(InputError, match=r"either|square"):
        solved(NAME, **givens)


@pytest.mark.parametrize(
    ("givens", "part", "typed", "code"),
    [
        ({"A": "[-1 3; 3 -1]"}, "by_diagonal", "asymptotically stable", "diagonal"),
        ({"A": "[-1 3; 3 -1]"}, "by_trace", "asymptotically stable", "negative-trace"),
        ({"A": "[0 1; -1 0]"}, "by_trace", "unstable", "zero-trace"),
        ({"A": "[1 0; 0 1]"}, "by_trace", NOT_ASYMPTOTIC, "weaker"),
        ({"A": "[1 0; 0 1]"}, "by_determinant", "asymptotically stable", "nonzero-determinant"),
        ({"polynomial": "s^3 + s^2 + s + 6"}, "by_coefficients", "a", "coefficient-signs"),
        ({"polynomial": "s^2 + s + 6"}, "by_coefficients", "c", "second-order"),
        ({"polynomial": "s^3 + s^2 + 1"}, "by_coefficients", "c", "missing-power"),
        ({"polynomial": "s^3 - s^2 + 1"}, "failing_powers", "2", "missing-power"),
    ],
)
def test_mistakes(givens, part, typed, code):
    mark = kalmark.mark(kalmark.solve(NAME, **givens), {part: typed})[part]
    assert (mark.code, mark.credit < 1) == (code, True)
