import numpy as np
import pytest
from scipy.linalg import expm
from sympy import I, S

from generator.core.conventions import Conventions
from generator.errors import InputError
from generator.families.framework import Matrix, Multiset, Special
from generator.families.framework.problem import pose
from generator.families.matrix_exponential import family
from generator.sheets.wording import Wording
from grader.marking import Marker
from tests.support.families import drawn, numeric, solved
from tests.support.responses import TIMES, in_time, random_system, same_roots
from tests.support.systems import marked

NAME = "matrix-exponential"
FORWARD, BACKWARD = Conventions(), Conventions(change_of_variables="x = Tx_hat")
A = "[0 1; -2 -3]"  # the eigenvectors of -1 and -2 are (1, -1) and (1, -2)
SWAPPED = next(x for x in family.mistakes_of("exp_At") if x.code == "T-swapped")
AWKWARD = [
    "[3]",
    "[0 0; 0 0]",
    "[0 1; 1 1]",
    "[0 pi; -pi 0]",
    "[sqrt(2) 1; -1 0]",
    "[2 1 0; 0 2 1; 0 0 2]",
    "[0 1 0; 0 0 1; -1 -3 -2]",
    "[0 1 1 0; -1 0 0 1; 0 0 0 1; 0 0 -1 0]",
    "[0 1 0 0; -1 0 0 0; 0 0 0 1; 0 0 -1 0]",
    "[0 1 0 0; 2 0 0 0; 1 0 0 1; 0 0 -3 0]",
]


def problems(conventions):
    rng = np.random.default_rng(1)
    random = [random_system(rng, n)[0].tolist() for n in (2, 2, 2, 3, 3)]
    yield from (p for _, _, p in drawn(NAME, per_case=1, conventions=conventions))
    yield from (solved(NAME, conventions, A=str(x)) for x in AWKWARD + random)


def test_the_exponential_is_scipys_and_is_real():
    for problem in problems(FORWARD):
        a = numeric(problem.key("A"))
        assert np.allclose(in_time(problem.key("exp_At")), [expm(a * time) for time in TIMES])
        assert "j" not in problem.answers["exp_At"]
        assert same_roots(problem.key("eigenvalues"), np.linalg.eigvals(a))
        # There are as many modes as independent powers of A.
        powers = [np.linalg.matrix_power(a, k).ravel() for k in range(len(a))]
        assert len(problem.key("modes")) == np.linalg.matrix_rank(powers)


@pytest.mark.parametrize("conventions", [FORWARD, BACKWARD])
def test_T_gives_A_hat_unless_a_mode_has_a_factor_t(conventions):
    for problem in problems(conventions):
        defective = any(mode.power for mode in problem.key("components"))
        assert defective == (problem.answers["T"] == "none") == (not problem.key("diagonalizable"))
        if not defective:
            a, T, a_hat = (in_time(problem.key(x), [0])[0] for x in ("A", "T", "A_hat"))
            forward = T if conventions is FORWARD else np.linalg.inv(T)
            assert np.allclose(forward @ a @ np.linalg.inv(forward), a_hat)
            assert np.allclose(a_hat, np.diag(np.diag(a_hat)))


def test_the_lectures_double_integrator():
    answers = solved(NAME, A="[0 1; 0 0]").answers
    assert (answers["eigenvalues"], answers["T"]) == ("{0, 0}", "none")
    assert (answers["modes"], answers["exp_At"]) == ("{1, t}", "[[1, t], [0, 1]]")


@pytest.mark.parametrize(
    ("conventions", "T", "found"),
    [
        (FORWARD, "[3 3; 4 2]", "correct"),
        (FORWARD, "[0.894 0.447; 0.707 0.707]", "correct"),
        (FORWARD, "[1 1; -1 -2]", "other-change-of-variables"),
        (BACKWARD, "[5 1; -10 -1]", "correct"),
        (BACKWARD, "[1/sqrt(2) -1/sqrt(5); -1/sqrt(2) 2/sqrt(5)]", "correct"),
        (BACKWARD, "[3 3; 4 2]", "other-change-of-variables"),
    ],
)
def test_any_diagonalizing_T_is_right_under_its_convention(conventions, T, found):
    assert marked(solved(NAME, conventions, A=A), T=T) == {"T": found}


@pytest.mark.parametrize("T", ["[2 1; 4 2]", "[0 0; 0 0]", "[1 0; 0 1]", "[2 1; 1 3]", "none"])
def test_no_other_T_is_right(T):
    assert marked(solved(NAME, A=A), T=T)["T"] not in ("correct", "review")


def test_a_complex_T():
    problem = solved(NAME, BACKWARD, A="[0 1; -5 -2]")
    found = marked(problem, T="[1 2j; -1-2j -4-2j]", A_hat="[-1-2j 0; 0 -1+2j]")
    assert found == {"T": "correct", "A_hat": "correct"}


@pytest.mark.parametrize(
    ("conventions", "T"), [(FORWARD, "[1 1; 2 1]"), (BACKWARD, "[1 1; -2 -1]")]
)
def test_A_hat_follows_the_students_own_order(conventions, T):
    problem = solved(NAME, conventions, A=A)
    assert marked(problem, T=T, A_hat="[-2 0; 0 -1]") == {"T": "correct", "A_hat": "correct"}
    assert marked(problem, T=problem.answers["T"], A_hat="[-2 0; 0 -1]")["A_hat"] == "other-order"
    assert marked(problem, T=T, A_hat=problem.answers["A_hat"])["A_hat"] == "other-choice"


def test_the_exponential_follows_a_swapped_T():
    found = marked(
        solved(NAME, A=A),
        T="[1 2; -1 -4]",
        exp_At="[2e^(-t)-e^(-2t), 4e^(-t)-4e^(-2t); -e^(-t)/2+e^(-2t)/2, -e^(-t)+2e^(-2t)]",
    )
    assert found == {"T": "other-change-of-variables", "exp_At": "follow-through"}


@pytest.mark.parametrize(
    ("A", "part", "answer", "found"),
    [
        (A, "exp_At", "[1, e^t; e^(-2t), e^(-3t)]", "entry-by-entry"),
        (A, "exp_At", "[e^(-t), 0; 0, e^(-2t)]", "not-changed-back"),
        (A, "eigenvalues", "0, -3", "diagonal-read"),
        ("[3 -1; 1 1]", "exp_At", "[e^(2t), 0; 0, e^(2t)]", "missing-t"),
        ("[3 -1; 1 1]", "modes", "e^(2t)", "missing-t"),
        ("[2 1 0; 0 2 1; 0 0 2]", "modes", "e^(2t), t*e^(2t), t^2/2*e^(2t)", "correct"),
        ("[0 1; -1 0]", "exp_At", "[(e^(j*t)+e^(-j*t))/2, sin(t); -sin(t), cos(t)]", "not-real"),
    ],
)
def test_mistakes(A, part, answer, found):
    assert marked(solved(NAME, A=A), **{part: answer}) == {part: found}


@pytest.mark.parametrize(("A", "reason"), [("[1 2]", "square"), ("[pi 1; 0 sqrt(2)]", "decimals")])
def test_refusals(A, reason):
    with pytest.raises(InputError, match=reason):
        solved(NAME, A=A)


def test_a_neighbours_eigenvalues_and_T_are_not_carried_without_a_person():
    neighbour = solved(NAME, A="[4 0; 1 2]")
    answers = {x: neighbour.answer(x) for x in ("eigenvalues", "A_hat", "exp_At")}
    marker = Marker(Wording(solved(NAME, A="[4 0; -2 3]")))
    found = marker.mark(answers | {"T": "[1 0; -1/2 1]"}, other_keys=[*answers, "T"])
    assert found["eigenvalues"].code == "one-entry"
    assert found["A_hat"].code == "slip-in-doubt"
    assert found["exp_At"].verdict == "incorrect"


@pytest.mark.parametrize(
    ("A", "eigenvalues", "modes"),
    [
        ("[-1 3; -3 -1]", "1 ± 3j", "e^t cos(3t), e^t sin(3t)"),
        ("[-4 1; 0 -4]", "4, 4", "e^(4t), t e^(4t)"),
        ("[-4 1; 0 -2]", "-4, 2", "e^(-4t), e^(2t)"),
    ],
)
def test_the_modes_follow_from_the_students_eigenvalues(A, eigenvalues, modes):
    found = marked(solved(NAME, A=A), eigenvalues=eigenvalues, modes=modes)
    assert found["modes"] == "follow-through"


def test_one_wrong_eigenvalue_beside_a_right_T_is_carried():
    answers = {"eigenvalues": "4, 2", "T": "[1 0; 2 1]", "A_hat": "[4 0; 0 2]"}
    found = marked(
        solved(NAME, A="[4 0; -2 3]"), exp_At="[e^(4t), 0; 2e^(2t) - 2e^(4t), e^(2t)]", **answers
    )
    assert (found["A_hat"], found["exp_At"]) == ("follow-through", "follow-through")


def printed(M, style):
    rows = (", ".join(f"{x.real:{style}} + {x.imag:{style}}j" for x in row) for row in M)
    return f"[{'; '.join(rows)}]".replace("+ -", "- ")


@pytest.mark.parametrize(("conventions", "order"), [(FORWARD, 3), (BACKWARD, 3), (BACKWARD, 4)])
def test_numpys_eigenvectors_pass_when_rounded(conventions, order):
    a = np.random.default_rng(order).uniform(-3, 3, (order, order)).round(2)
    problem = pose(family, {"A": str(a.tolist())}, conventions)
    V = np.linalg.eig(a)[1].astype(complex)
    for style in (".3f", ".4f"):
        T = printed(np.linalg.inv(V) if conventions is FORWARD else V, style)
        assert marked(problem, T=T) == {"T": "correct"}


@pytest.mark.parametrize("pole", [1, 8, 100])
@pytest.mark.parametrize("conventions", [FORWARD, BACKWARD])
def test_close_eigenvalues_do_not_let_a_wrong_T_pass(conventions, pole):
    a = np.array([[-pole, 1], [0, -pole - 1]])
    problem = solved(NAME, conventions, A=str(a.tolist()))
    V = np.linalg.eig(a)[1].astype(complex)
    T = np.linalg.inv(V) if conventions is FORWARD else V
    assert marked(problem, T=printed(T, ".3f")) == {"T": "correct"}
    for error in (1.04, 1.4):
        assert marked(problem, T=printed(T * [[1, error], [1, 1]], ".3f"))["T"] != "correct"


def test_a_decimal_T_needs_a_vector_for_each_eigenvalue():
    problem = solved(NAME, BACKWARD, A="[2 0 1; 0 2 1; 0 0 5]")
    assert marked(problem, T="[0.6 0.8 0.302; 0.8 -0.6 0.302; 0 0.001 0.905]") == {"T": "correct"}
    assert marked(problem, T="[0.6 0.8 0.707; 0.8 -0.6 0.707; 0 0 0.001]")["T"] != "correct"


@pytest.mark.parametrize(
    ("earlier", "part"),
    [
        ({"T": Special.NONE}, "A_hat"),
        ({"T": Matrix.ones(2, 2)}, "A_hat"),
        ({"T": Matrix.ones(2, 1)}, "exp_At"),
        ({"T": Matrix.eye(3)}, "exp_At"),
        ({"A_hat": Special.NONE}, "exp_At"),
        ({"A_hat": Matrix.eye(3)}, "exp_At"),
        ({"eigenvalues": Special.INFINITELY_MANY}, "A_hat"),
        ({"eigenvalues": Multiset((S.One,))}, "A_hat"),
    ],
)
def test_an_unusable_earlier_answer_leads_to_no_value_and_no_error(earlier, part):
    sheet = solved(NAME, A=A).values.with_answers(earlier)
    assert part not in sheet
    assert sheet.wrong_values(family.parts["exp_At"], SWAPPED) == []


def test_a_diagonal_matrix_is_wrong_where_there_is_none():
    assert marked(solved(NAME, A="[3 1; 0 3]"), A_hat="[3 0; 0 3]") == {"A_hat": "incorrect"}


def test_a_diagonal_form_that_is_not_conjugate_leads_to_no_real_exponential():
    problem = solved("matrix-exponential", A="[-2 1; -1 -2]")
    slipped = problem.values.with_answers({"A_hat": Matrix([[-2 - I, 0], [0, -2 - I]])})
    assert "exp_At" not in slipped
