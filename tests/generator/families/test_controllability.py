"""Controllability, and with it what observability shares."""

import control
import numpy as np
import pytest

from generator.core.conventions import Conventions
from generator.errors import InputError
from generator.sheets.wording import Wording
from tests.support.families import drawn, numeric, solved
from tests.support.systems import marked, random_system, worked

CHAIN = {"A": "[-1 1 0; -1 0 1; 1 0 -2]", "B": "[0; 0; 1]"}


@pytest.mark.parametrize(
    ("A", "B", "Kc", "rank", "verdict"),
    [
        ("[-2 0; 1 -1]", "[0; 1]", "[[0, 0], [1, -1]]", "1", "no"),
        ("[-1 1; 0 -1]", "[1; 1]", "[[1, 0], [1, -1]]", "2", "yes"),
        (*CHAIN.values(), "[[0, 0, 1], [0, 1, -2], [1, -2, 4]]", "3", "yes"),
        ("[3]", "[0]", "[[0]]", "0", "no"),
        ("[3]", "[1/2 0]", "[[1/2, 0]]", "1", "yes"),
        ("[0 2; 1 0]", "[sqrt(2); 1]", "[[sqrt(2), 2], [1, sqrt(2)]]", "1", "no"),
    ],
)
def test_worked_values(A, B, Kc, rank, verdict):
    problem = solved("controllability", A=A, B=B)
    assert [problem.answers[p] for p in ("Kc", "rank", "controllable")] == [Kc, rank, verdict]
    assert "K_c" in worked(problem)


def test_random_pairs_agree_with_python_control():
    ranks = set()
    for seed in range(40):
        A, B, _ = random_system(seed, n := 2 + seed % 3, inputs=1 + seed % 2).values()
        problem, Kc = solved("controllability", A=A, B=B), control.ctrb(A, B)
        assert (numeric(problem.key("Kc")) == Kc).all()
        assert problem.key("rank") == np.linalg.matrix_rank(Kc)
        assert bool(problem.key("controllable")) == (np.linalg.matrix_rank(Kc) == n)
        ranks.add(n - problem.key("rank"))
    assert {0, 1, 2} <= ranks


def test_each_draw_is_of_its_case():
    for _, case, problem in drawn("controllability", per_case=3, time="continuous"):
        A, B, k = (problem.values[name] for name in ("A", "B", "parameter"))
        if k is None:
            full = np.linalg.matrix_rank(control.ctrb(numeric(A), numeric(B))) == A.rows
            assert full != case.endswith("uncontrollable")
            assert B.cols == 1 + case.startswith("two")
            continue
        at = {x: control.ctrb(numeric(A.subs(k, x)), numeric(B.subs(k, x))) for x in range(-9, 10)}
        lost = [x for x, Kc in at.items() if np.linalg.matrix_rank(Kc) < A.rows]
        assert list(problem.key("lost_for")) == lost
        assert len(lost) == ["never-lost", "lost-once", "lost-twice"].index(case)
        assert float(problem.key("determinant").subs(k, 7)) == pytest.approx(np.linalg.det(at[7]))


@pytest.mark.parametrize(
    ("A", "B", "lost_for"),
    [
        ("[0 2; 1 0]", "[k; 1]", "{-sqrt(2), sqrt(2)}"),
        ("[0 -1; 1 0]", "[k; 1]", "{}"),
        ("[k 0; 0 k]", "[1; 1]", "infinitely many"),
        ("[k 0; 0 k]", "[1 2; 1 2]", "infinitely many"),
        ("[0 0; 0 0]", "[k k; 0 k-1]", "{0, 1}"),
        ("[0 0; 1 0]", "[k 1; 0 0]", "{}"),
        ("[0 0; 0 0]", "[k^2-2 0 0; 0 k 1]", "{-sqrt(2), sqrt(2)}"),
        ("[0 0; sqrt(2) 0]", "[k-sqrt(3); 0]", "{sqrt(3)}"),
        # Where the system is not defined, it is not uncontrollable either.
        ("[0 1/k; k 0]", "[1; 0]", "{}"),
        ("[1/k]", "[k*(k-2)]", "{2}"),
    ],
)
def test_parameter_values(A, B, lost_for):
    problem = solved("controllability", A=A, B=B, parameter="k")
    assert problem.answers["lost_for"] == lost_for
    assert problem.answers["controllable"] == ("yes" if lost_for == "{}" else "no")
    assert "vanish" in worked(problem) or "minor" in worked(problem)


def test_an_irreducible_cubic_is_solved_exactly():
    problem = solved("controllability", A="[0]", B="[k^3-k-1, 2k^3-2k-2]", parameter="k")
    assert [float(x) for x in problem.key("lost_for")] == pytest.approx([1.3247180])
    assert "the other minors vanish too" in worked(problem)


def test_many_inputs_need_no_list_of_minors():
    B = np.eye(7, dtype=int).tolist()
    B[0][0] = "k - 3"
    A = np.eye(7, k=-1, dtype=int).tolist()
    assert solved("controllability", A=A, B=B, parameter="k").answers["lost_for"] == "{3}"


@pytest.mark.parametrize(
    ("givens", "reason"),
    [
        ({"A": "[1 2]", "B": "[1]"}, "square"),
        ({"A": "[1 2; 3 4]", "B": "[1; 2; 3]"}, "needs 2 rows"),
        ({"A": "[sin(k)]", "B": "[1]", "parameter": "k"}, "polynomials or fractions"),
    ],
)
def test_refusals(givens, reason):
    with pytest.raises(InputError, match=reason):
        solved("controllability", **givens)


@pytest.mark.parametrize(
    ("Kc", "code"),
    [
        ("[0 1 -3; 0 0 1; 1 -2 4]", "transposed-A"),
        ("[1 0 0; -2 1 0; 4 -2 1]", "blocks-reversed"),
        ("[0 0 0; 0 1 1; 1 -2 4]", "entrywise-power"),
        ("[0 0; 0 1; 1 -2]", "block-missing"),
    ],
)
def test_named_mistakes(Kc, code):
    assert marked(solved("controllability", **CHAIN), Kc=Kc) == {"Kc": code}


def test_one_minor_is_not_enough():
    problem = solved("controllability", A="[0 0; 0 0]", B="[k-2 0 0; 0 k-3 1]", parameter="k")
    assert marked(problem, lost_for="2, 3") == {"lost_for": "one-minor"}
    assert marked(problem, lost_for="2") == {"lost_for": "correct"}


def test_a_slip_in_Kc_is_carried_to_the_parameter_values():
    problem = solved("controllability", A="[1 2; 3 k]", B="[1; 1]", parameter="k")
    assert marked(problem, Kc="[1 4; 1 k+2]", determinant="k - 2", lost_for="2") == {
        "Kc": "transposed-A",
        "determinant": "follow-through",
        "lost_for": "follow-through",
    }


def test_the_wording_can_say_reachable():
    problem = solved("controllability", Conventions(controllable="reachable"), **CHAIN)
    text = " ".join((worked(problem), Wording(problem).title(), *Wording(problem).conventions()))
    assert "reachable" in text and "controllab" not in text.lower()


def test_a_determinant_is_expanded_with_one_sign_to_each_term():
    text = worked(
        solved("controllability", A="[1 0 0; 0 2 0; 0 0 k]", B="[-2; -1; 3]", parameter="k")
    )
    assert "- 2 M_{11} + M_{21} + 3 M_{31}" in text
