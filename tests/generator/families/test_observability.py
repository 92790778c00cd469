import control
import numpy as np
import pytest

from generator.core.conventions import Conventions
from generator.errors import InputError
from generator.sheets.wording import Wording
from tests.support.families import drawn, numeric, solved
from tests.support.systems import marked, random_system, worked

STACKED = Conventions(observability_matrix="stacked")
LAYOUTS = pytest.mark.parametrize("conventions", [Conventions(), STACKED])


@pytest.mark.parametrize(
    ("A", "C", "Ko", "verdict"),
    [
        ("[-2 0; 1 -1]", "[2 3]", "[[2, -1], [3, -3]]", "yes"),
        ("[-1 1; 0 -1]", "[0 1]", "[[0, 0], [1, -1]]", "no"),
        ("[2]", "[0; 1/3]", "[[0, 1/3]]", "yes"),
    ],
)
def test_worked_values(A, C, Ko, verdict):
    answers = solved("observability", A=A, C=C).answers
    assert (answers["Ko"], answers["observable"]) == (Ko, verdict)


def test_random_pairs_agree_with_python_control():
    for seed in range(30):
        A, _, C = random_system(seed, n := 1 + seed % 4, outputs=1 + seed % 3).values()
        problem, Ko = solved("observability", STACKED, A=A, C=C), control.obsv(A, C)
        assert (numeric(problem.key("Ko")) == Ko).all()
        assert (numeric(solved("observability", A=A, C=C).key("Ko")) == Ko.T).all()
        assert problem.key("rank") == np.linalg.matrix_rank(Ko)
        assert bool(problem.key("observable")) == (np.linalg.matrix_rank(Ko) == n)


def test_each_draw_is_of_its_case():
    for _, case, problem in drawn("observability", conventions=STACKED, time="continuous"):
        A, C, k = (problem.values[name] for name in ("A", "C", "parameter"))
        values = range(-9, 10) if k else [0]
        pairs = {x: [numeric(M.subs(k, x) if k else M) for M in (A, C)] for x in values}
        lost = [x for x in values if np.linalg.matrix_rank(control.obsv(*pairs[x])) < A.rows]
        assert lost == (list(problem.key("lost_for")) if k else [0] * ("unobservable" in case))


@LAYOUTS
@pytest.mark.parametrize("C", ["[1 2]", "[1 2; 0 3]"])
def test_the_other_layout_is_named_and_costs_one_part(conventions, C):
    problem = solved("observability", conventions, A="[1 2; 3 -4]", C=C)
    assert marked(problem, Ko=problem.key("Ko")) == {"Ko": "correct"}
    assert marked(problem, Ko=problem.key("Ko").T, rank="2") == {
        "Ko": "other-observability-matrix",
        "rank": "correct",
    }


@LAYOUTS
def test_wording_follows_the_layout(conventions):
    problem = solved(
        "observability", conventions, A="[0 0; 0 0]", C="[k 0; 0 k-1; 0 1]", parameter="k"
    )
    stacked = conventions == STACKED
    assert problem.answers["lost_for"] == "{0}"
    assert ("stacked" in " ".join(Wording(problem).conventions())) == stacked
    assert ("A^T" in worked(problem)) != stacked
    assert ("rows 1 and 2" if stacked else "columns 1 and 2") in worked(problem)


@LAYOUTS
def test_A_for_its_transpose(conventions):
    problem = solved("observability", conventions, A="[1 2; 3 -4]", C="[1 2]")
    Ko = "[1 2; 5 -5]" if conventions == STACKED else "[1 5; 2 -5]"
    assert marked(problem, Ko=Ko) == {"Ko": "untransposed-A"}


def test_C_must_fit():
    with pytest.raises(InputError, match="needs 2 columns"):
        solved("observability", A="[1 2; 3 4]", C="[1; 2]")
