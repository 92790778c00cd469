import control
import numpy as np
import pytest
from sympy import Rational

from generator.errors import InputError
from generator.notation.values import Special
from tests.support.families import drawn, numeric, solved
from tests.support.responses import POINTS, TIMES, in_frequency, in_time, same_roots
from tests.support.systems import marked

NAME = "full-analysis"
SYSTEM = {"A": "[0 1; -k -3]", "B": "[0; 1]", "C": "[1 1]", "parameter": "k", "value": 2}


def full_ranks(A, B, C):
    matrices = control.ctrb(A, B), control.obsv(A, C)
    return [np.linalg.matrix_rank(K, tol=1e-8) == len(A) for K in matrices]


def test_the_lectures_system():
    answers = solved(NAME, A="[-2 0; 1 -1]", B="[0; 1]", C="[2 3]").answers
    assert (answers["Kc"], answers["Ko"]) == ("[[0, 0], [1, -1]]", "[[2, -1], [3, -3]]")
    assert (answers["controllable"], answers["observable"]) == ("no", "yes")
    assert (answers["G"], answers["hidden_eigenvalues"]) == ("3/(s + 1)", "{-2}")
    assert (answers["y"], answers["final_value"]) == ("3 - 3*exp(-t)", "3")


def test_the_parts_for_one_value_agree_with_python_control():
    for _, case, problem in drawn(NAME, per_case=1):
        key = problem.key
        A, B, C, D = map(numeric, key("system"))
        oracle, eigenvalues = control.ss(A, B, C, D), np.linalg.eigvals(A)
        assert same_roots(key("eigenvalues"), eigenvalues)
        assert (key("stability") == "asymptotically stable") == (max(eigenvalues.real) < -1e-9)
        assert [bool(key("controllable")), bool(key("observable"))] == full_ranks(A, B, C)
        assert all(full_ranks(A, B, C)) == (case == "minimal") == (not key("hidden_eigenvalues"))
        assert np.allclose(in_frequency(key("G")).ravel(), oracle(POINTS))
        assert np.allclose(in_time(key("y")).ravel(), control.step_response(oracle, TIMES).outputs)


def test_the_parts_for_all_values_hold_at_each_value():
    for _, _, problem in drawn(NAME, levels=("medium", "hard")):
        key = problem.key
        stable, lost = (
            key("stable_range").where,
            (key("uncontrollable_for"), key("unobservable_for")),
        )
        near = [end + Rational(step, 100) for end in stable.endpoints for step in (-1, 0, 1)]
        assert near
        always = [values is Special.INFINITELY_MANY for values in lost]
        listed = [[] if each else list(values) for values, each in zip(lost, always, strict=True)]
        for value in [*near, *listed[0], *listed[1], *map(Rational, range(-6, 7, 3))]:
            A, B, C, _ = (numeric(M.xreplace({key("parameter"): value})) for M in key("general"))
            assert (value in stable) == (max(np.linalg.eigvals(A).real) < -1e-6)
            assert full_ranks(A, B, C) == [not always[i] and value not in listed[i] for i in (0, 1)]


def test_without_a_value_only_the_parts_for_all_values_are_offered():
    answers = solved(NAME, **SYSTEM | {"value": None}).answers
    assert answers["stable_range"] == "k > 0"
    assert (answers["uncontrollable_for"], answers["unobservable_for"]) == ("{}", "{2}")
    assert not {"G", "y", "stability"} & set(answers)


def test_a_value_at_which_A_is_undefined_is_not_stable():
    answers = solved(NAME, **SYSTEM | {"A": "[-1 1/k; 0 -1]"}).answers
    assert answers["stable_range"] == "k < 0 or k > 0"


def test_several_outputs_leave_out_only_the_step_response():
    answers = solved(NAME, **SYSTEM | {"C": "[1 0; 0 1]"}).answers
    assert answers["G"].startswith("[[") and "y" not in answers


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"A": "[0 1; -1/k -3]", "value": 0}, "divides an entry by zero"),
        ({"A": "[0 1; sin(k) -3]"}, "polynomials or fractions"),
        ({"A": "[0 1; -2 -3]", "parameter": None}, "needs `parameter`"),
    ],
)
def test_refusals(change, reason):
    with pytest.raises(InputError, match=reason):
        solved(NAME, **SYSTEM | change)


def test_the_step_response_follows_a_slip_in_G():
    problem = solved(NAME, **SYSTEM | {"C": "[4 1]", "D": 1})
    found = marked(problem, G="(s+4)/((s+1)(s+2))", y="2 - 3e^(-t) + e^(-2t)", final_value="2")
    assert found == {"G": "D-forgotten", "y": "follow-through", "final_value": "follow-through"}


def test_the_printed_value_is_no_answer_to_the_questions_on_the_parameter():
    for _, case, problem in drawn(NAME, per_case=5, levels=("medium", "hard")):
        value = problem.values["value"]
        lost = [problem.key(part) for part in ("uncontrollable_for", "unobservable_for")]
        listed = [values for values in lost if values is not Special.INFINITELY_MANY]
        ends = [x for i in problem.key("stable_range").where.intervals for x in (i.low, i.high)]
        assert all(value not in values for values in (*listed, ends))
        assert len(listed) == (2 if case == "minimal" else 1)


def test_eigenvalues_and_stability_follow_a_slip_in_the_polynomial():
    problem = solved(NAME, **SYSTEM)
    found = marked(
        problem, characteristic_polynomial="s^2 - 3s + k", eigenvalues="1, 2", stability="unstable"
    )
    assert found["eigenvalues"] == found["stability"] == "follow-through"
    assert marked(problem, eigenvalues="-1, -2", stability="unstable")["stability"] != "correct"


def test_a_value_at_which_C_is_undefined_is_not_listed_as_uncontrollable():
    given = SYSTEM | {"B": "[0; k]"}
    assert solved(NAME, **given).answers["uncontrollable_for"] == "{0}"
    assert solved(NAME, **given | {"C": "[1/k 1]"}).answers["uncontrollable_for"] == "{}"
