import control
import numpy as np
import pytest
from scipy.signal import tf2ss
from sympy import Poly

import kalmark
from generator.core.conventions import Conventions
from generator.core.symbols import s
from generator.errors import InputError
from generator.families.framework import Matrix
from generator.sheets.wording import Wording
from tests.support.families import drawn, numeric, solved
from tests.support.systems import marked, worked

FIRST_ROW = Conventions(companion="first-row")
COMPANIONS = pytest.mark.parametrize("conventions", [Conventions(), FIRST_ROW])
# 2 + (s + 1)(s + 5)/((s + 1)(s + 2)(s + 3))
G = "(2s^3 + 13s^2 + 28s + 17)/(s^3 + 6s^2 + 11s + 6)"


def assert_realizes_minimally(problem, shape=(1, 1)):
    n, S = int(problem.key("minimal_order")), numeric(problem.key("minimal_realization"))
    assert S.shape == (n + shape[0], n + shape[1])
    A, B, C, D = S[:n, :n], S[:n, n:], S[n:, :n], S[n:, n:]
    for point in (11, 17):
        wanted = np.array(problem.values["G"].subs(s, point), dtype=float)
        assert np.allclose(C @ np.linalg.solve(point * np.eye(n) - A, B) + D, wanted)
    if n:
        assert np.linalg.matrix_rank(control.obsv(A, C) @ control.ctrb(A, B)) == n


@COMPANIONS
def test_draws_agree_with_scipy(conventions):
    for _, case, problem in drawn("realization", conventions=conventions, time="continuous"):
        sides = problem.values["G"].as_numer_denom()
        A, B, C, D = tf2ss(*(np.array(Poly(p, s).all_coeffs(), dtype=float) for p in sides))
        if conventions != FIRST_ROW:
            A, B, C = A[::-1, ::-1], B[::-1], C[:, ::-1]
        assert np.allclose(numeric(problem.key("controllable_form")), np.block([[A, B], [C, D]]))
        assert np.allclose(
            numeric(problem.key("observable_form")), np.block([[A.T, C.T], [B.T, D]])
        )
        assert_realizes_minimally(problem)
        common = {"coprime": 0, "common-factor": 1, "two-common-factors": 2}[case.split("+")[0]]
        assert problem.key("minimal_order") == len(A) - common
        assert bool(problem.key("observable")) == (common == 0)
        assert D.any() == case.endswith("feedthrough")


@pytest.mark.parametrize(
    ("G", "form", "order"),
    [
        (G, "[[0, 1, 0, 0], [0, 0, 1, 0], [-6, -11, -6, 1], [5, 6, 1, 2]]", "2"),
        ("3/(2s + 1)", "[[-1/2, 1], [3/2, 0]]", "1"),
        ("1/(s+1) + 1/(s+1)^2", "[[0, 1, 0], [-1, -2, 1], [2, 1, 0]]", "2"),
        ("(s - sqrt(2))/(s^2 - 2)", "[[0, 1, 0], [2, 0, 1], [-sqrt(2), 1, 0]]", "1"),
        ("1/(s^3 - s - 1)", "[[0, 1, 0, 0], [0, 0, 1, 0], [1, 1, 0, 1], [1, 0, 0, 0]]", "3"),
        ("(2s + 2)/(s + 1)", "[[-1, 1], [0, 2]]", "0"),
        ("5", "[[5]]", "0"),
        ("0", "[[0]]", "0"),
    ],
)
def test_worked_and_awkward_values(G, form, order):
    problem = solved("realization", G=G)
    assert (problem.answers["controllable_form"], problem.answers["minimal_order"]) == (form, order)
    assert_realizes_minimally(problem)
    assert set(marked(problem, **problem.answers).values()) == {"correct"}
    assert "minimal" in worked(problem)


@pytest.mark.parametrize(
    ("G", "order"),
    [
        ("[1/(s+1), 2/(s+1); 2/(s+1), 4/(s+1)]", 1),
        ("[1/(s+1), 2/(s+1); 2/(s+1), 3/(s+1)]", 2),
        ("[s/(s+1), 3, 1/(s^2+3s+2)]", 2),
        ("[1/s; 1/s^2]", 2),
        ([[1, 2]], 0),
    ],
)
def test_a_transfer_matrix_has_a_minimal_realization_only(G, order):
    problem = solved("realization", G=G)
    assert problem.key("minimal_order") == order
    assert_realizes_minimally(problem, problem.values["G"].shape)
    assert "controllable_form" not in problem.answers
    assert set(marked(problem, **problem.answers).values()) == {"correct"}
    assert "transfer matrix" in worked(problem)


@pytest.mark.parametrize(("G", "reason"), [("s^2/(s+1)", "proper"), ("exp(-s)/s", "polynomials")])
def test_refusals(G, reason):
    with pytest.raises(InputError, match=reason):
        solved("realization", G=G)


@pytest.mark.parametrize(
    "S",
    [
        "[0 -6 5; 1 -5 1; 0 1 2]",
        "[-5 -6 1; 1 0 0; 1 5 2]",
        "[-2 0 1; 0 -3 1; 3 -2 2]",
        "[-2 0 sqrt(3); 0 -3 sqrt(2); sqrt(3) -sqrt(2) 2]",
        "[-2 0 1.732; 0 -3 1.414; 1.732 -1.414 2]",
    ],
)
def test_any_minimal_realization_is_right(S):
    marks = marked(solved("realization", G=G), minimal_realization=S)
    assert marks == {"minimal_realization": "correct"}


def test_a_complex_diagonal_realization_is_right_too():
    problem = solved("realization", G="2s/(s^2 + 1)")
    marks = marked(problem, minimal_realization="[j, 0, 1; 0, -j, 1; 1, 1, 0]")
    assert marks == {"minimal_realization": "correct"}


@pytest.mark.parametrize(
    "S",
    [
        "[-2 0 1; 0 -3 1; 3 2 2]",
        "[-2 0 1; 0 -3 1; 3.1 -2 2]",
        "[-2 0 1; 0 -3 1; 3 -2 2001/1000]",
        "[0 1; -6 -5]",
        "[0 0 0; 0 0 0; 0 0 2]",
        "[0 0 0; 0 0 0; 0 0 2+(s+5)/(s^2+5s+6)]",
    ],
)
def test_nothing_else_is(S):
    marks = marked(solved("realization", G=G), minimal_realization=S)
    assert marks != {"minimal_realization": "correct"}


def test_the_dual_follows_the_student_s_own_realization():
    problem, S = solved("realization", G=G), Matrix([[-2, 0, 1], [0, -3, 1], [3, -2, 2]])
    assert marked(problem, minimal_realization=S, dual=S.T)["dual"] == "correct"
    assert marked(problem, minimal_realization=S, dual=S)["dual"] != "correct"


@COMPANIONS
@pytest.mark.parametrize("part", ["controllable_form", "observable_form"])
def test_the_other_companion_form_is_named_but_is_still_minimal(conventions, part):
    problem = solved("realization", conventions, G=G)
    theirs = solved("realization", conventions.other("companion"), G=G).answers
    assert marked(problem, **{part: problem.answers[part]}) == {part: "correct"}
    answers = {name: theirs[name] for name in (part, "minimal_realization")}
    assert list(marked(problem, **answers).values()) == ["other-companion", "correct"]
    for text in (worked(problem), " ".join(Wording(problem).conventions())):
        assert ("first row" in text, "last row" in text) == (
            conventions == FIRST_ROW,
            conventions != FIRST_ROW,
        )


@pytest.mark.parametrize(
    ("part", "answer", "code"),
    [
        ("controllable_form", "[0 1 0 0; 0 0 1 0; -6 -11 -6 1; 1 6 5 2]", "coefficients-reversed"),
        ("controllable_form", "[0 1 0 0; 0 0 1 0; 6 11 6 1; 5 6 1 2]", "minus-dropped"),
        ("controllable_form", "[0 1 0 0; 0 0 1 0; -6 -11 -6 1; 5 6 1 0]", "D-forgotten"),
        ("controllable_form", "[0 1 0 0; 0 0 1 0; -6 -11 -6 1; 17 28 13 2]", "not-divided"),
        ("controllable_form", "[0 1 0; -6 -5 1; 5 1 2]", "cancelled-first"),
        ("controllable_form", "[0 0 -6 5; 1 0 -11 6; 0 1 -6 1; 0 0 1 2]", "dual-form"),
        ("observable_form", "[0 0 -6 0; 1 0 -11 0; 0 1 -6 1; 5 6 1 2]", "B-and-C-kept"),
        ("minimal_order", "3", "common-factor-missed"),
        ("minimal_realization", "[0 1 0 0; 0 0 1 0; -6 -11 -6 1; 5 6 1 2]", "not-minimal"),
        ("minimal_realization", "[-2 0 1; 0 -3 1; 3 -2 0]", "D-forgotten"),
    ],
)
def test_named_mistakes(part, answer, code):
    assert marked(solved("realization", G=G), **{part: answer}) == {part: code}


def test_a_denominator_left_as_it_is_costs_one_part():
    marks = marked(
        solved("realization", G="(2s + 10)/(2s^2 + 6s + 4)"),
        controllable_form="[0 1 0; -4 -6 1; 10 2 0]",
        observable_form="[0 -4 10; 1 -6 2; 0 1 0]",
    )
    assert list(marks.values()) == ["not-monic", "follow-through"]


@pytest.mark.parametrize(
    ("written", "printed", "bottom"),
    [
        ("(s+1)/((s+1)(s+2))", "(s + 1)/((s + 1)*(s + 2))", [1, 3, 2]),
        ("-2(s+1)/(3(s+1)^2)", "-2*(s + 1)/(3*(s + 1)^2)", [1, 2, 1]),
        ("2s/(s^2(s+1))", "2*s/(s^2*(s + 1))", [1, 1, 0, 0]),
        ("(s+3)/(s+1) * 1/(s+3)", "(s + 3)/((s + 1)*(s + 3))", [1, 4, 3]),
    ],
)
def test_a_factor_written_above_and_below_is_kept(written, printed, bottom):
    problem = solved("realization", G=written)
    assert problem.givens == {"G": printed} == solved("realization", G=printed).givens
    n = len(bottom) - 1
    assert np.allclose(np.poly(numeric(problem.key("controllable_form"))[:n, :n]), bottom)
    assert (problem.key("minimal_order"), problem.answer("observable")) == (n - 1, "no")
    assert_realizes_minimally(problem)
    assert "which cancels" in worked(problem)


def test_a_row_parted_by_spaces_is_a_matrix_and_no_product():
    assert_realizes_minimally(solved("realization", G="[1/(s+1) 1/(s+2)]"), shape=(1, 2))


def test_four_labelled_matrices_are_marked_as_one():
    problem = solved("realization", G="(2s + 5)/(s + 1)")
    assert marked(
        problem, minimal_realization="A=-1, B=3, C=1, D=2", dual="A=-1, B=1, C=3, D=2"
    ) == {
        "minimal_realization": "correct",
        "dual": "correct",
    }
    assert marked(problem, controllable_form="A=-1, B=1, C=3") == {
        "controllable_form": "D-forgotten"
    }


@pytest.mark.parametrize(("entry", "is_right"), [("-100.0", True), ("-104.0", False)])
def test_an_error_in_a_slow_pole_does_not_hide_behind_a_fast_one(entry, is_right):
    problem = solved("realization", G="1/((s+1)(s+100))")
    answer = {"minimal_realization": f"[0 1 0; {entry} -101 1; 1 0 0]"}
    mark = kalmark.mark(problem, answer)["minimal_realization"]
    assert (mark.verdict == "correct") is is_right
