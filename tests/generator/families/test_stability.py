import numpy as np
import pytest
from scipy.linalg import expm

import kalmark
from generator.core.conventions import Conventions
from generator.core.stability import diagonal_blocks
from generator.errors import InputError
from generator.sheets.markup import to_latex
from generator.sheets.wording import Wording
from tests.support.families import drawn, numeric, solved

DEFECTIVE = "[0 1 1; -4 -5 -1; 4 5 1]"  # 0, 0, -4
RANK_ONE = "[0 3 6; 0 1 2; 0 -1 -2]"  # 0, 0, -1


def test_the_double_integrator():
    assert solved("stability", A="[0 1; 0 0]").answers == {
        "eigenvalues": "{0, 0}",
        "algebraic_multiplicity": "2",
        "geometric_multiplicity": "1",
        "stability": "unstable",
    }


def test_draws_agree_with_numpy_scipy_and_their_case():
    verdicts = {"asymptotically-stable": "asymptotically stable"}
    verdicts |= dict.fromkeys(("stable", "repeated-stable", "repeated-pair"), "stable")
    for _, case, problem in drawn("stability", per_case=3, time="continuous"):
        A = numeric(problem.values["A"])
        values = [complex(x) for x in problem.key("eigenvalues")]
        assert np.allclose(np.poly(values), np.poly(A), atol=1e-6)
        x = max(values, key=values.count)
        assert problem.key("algebraic_multiplicity") == values.count(x)
        nullity = len(A) - np.linalg.matrix_rank(A - x * np.eye(len(A)), 1e-9)
        assert problem.key("geometric_multiplicity") == nullity
        # Whole turns, so that a bounded motion is back where it was.
        early, late = (np.abs(expm(A * 2 * np.pi * turns)).max() for turns in (5, 10))
        growth = "unstable" if late > 1.3 * early else "stable"
        expected = "asymptotically stable" if late < 1e-6 else growth
        assert problem.key("stability") == expected == verdicts.get(case, "unstable")
        assert len(A) < 4 or all(b.rows <= 2 for b in diagonal_blocks(problem.values["A"]))


@pytest.mark.parametrize(
    ("A", "verdict", "said"),
    [
        ("[0]", "stable", "is simple"),
        ("[0 0; 0 0]", "stable", "equals the algebraic one"),
        ("[0 1; -2 0]", "stable", r"\sqrt{2}"),
        ("[0 1 0; 0 0 1; -1 -1 0]", "unstable", r"\approx"),
        ("[0 1; -pi -1/2]", "asymptotically stable", "dies out"),
        ("[0 1 1 0; -2 0 0 1; 0 0 0 1; 0 0 -2 0]", "unstable", "Row operations"),
        # The eigenvalue that repeats most is not the one that decides.
        ("[-1 0 0 0 0; 0 -1 0 0 0; 0 0 -1 0 0; 0 0 0 0 1; 0 0 0 0 0]", "unstable", "factor $t$"),
    ],
)
def test_awkward_givens_are_solved_and_explained(A, verdict, said):
    problem = solved("stability", A=A)
    solution = Wording(problem, ["stability"]).solution("stability")
    assert problem.answer("stability") == verdict
    assert said in solution
    assert to_latex(solution)


def test_a_tie_between_eigenvalues_is_settled_on_the_sheet():
    problem = solved("stability", A="[-1 0 0 0; 0 -1 0 0; 0 0 -2 1; 0 0 0 -2]")
    assert "furthest to the right" in Wording(problem).statement()
    assert problem.answer("geometric_multiplicity") == "2"


def test_the_word_for_stable_follows_the_conventions():
    problem = solved("stability", Conventions(stable="marginally stable"), A=RANK_ONE)
    assert problem.answer("stability") == "marginally stable"
    assert "**marginally stable**" in Wording(problem).solution("stability")


def test_a_matrix_that_is_not_square_is_refused():
    with pytest.raises(InputError, match="square"):
        solved("stability", A="[1 2]")


@pytest.mark.parametrize(
    ("A", "part", "typed", "code"),
    [
        (DEFECTIVE, "eigenvalues", "0, -5, 1", "diagonal"),
        (DEFECTIVE, "eigenvalues", "0, -4", "missing-repeat"),
        (DEFECTIVE, "geometric_multiplicity", "2", "algebraic"),
        (RANK_ONE, "geometric_multiplicity", "1", "rank"),
        (DEFECTIVE, "stability", "stable", "jordan-ignored"),
        (RANK_ONE, "stability", "unstable", "repeated-on-axis"),
        (RANK_ONE, "stability", "asymptotically stable", "axis-as-left"),
        ("[0 0 0; 0 -1 1; 0 0 -1]", "stability", "unstable", "defective-on-the-left"),
        ("[1 0; 0 -5]", "stability", "asymptotically stable", "negative-trace"),
        ("[1 2; -4 -3]", "stability", "unstable", "diagonal"),
    ],
)
def test_mistakes(A, part, typed, code):
    mark = kalmark.mark(kalmark.solve("stability", A=A), {part: typed})[part]
    assert (mark.code, mark.credit < 1) == (code, True)


def test_a_slip_in_an_eigenvalue_is_carried_to_the_verdict():
    problem = kalmark.solve("stability", A="[-3 2 -1; 0 -2 -1; 0 2 -5]")
    marks = kalmark.mark(problem, {"eigenvalues": "-3, -3, 4", "stability": "unstable"})
    assert marks["stability"].verdict == "follow-through"
