"""Questions made of several families' parts, as `kalmark.compose` poses them."""

import control
import numpy as np
import pytest

import kalmark
from generator import families
from generator.errors import InputError
from generator.families.framework import Stream
from tests.support.responses import POINTS, TIMES, in_frequency, in_time
from tests.support.systems import marked

SYSTEM = {"A": "[0 1; -k -3]", "B": "[0; 1]", "C": "[4 1]", "parameter": "k"}
FIXED = {"A": "[0 1; -2 -3]", "B": "[0; 1]", "C": "[4 1]"}
G_AT_2 = {"from": "transfer-function.G", "where": {"k": 2}}


def test_a_chain_of_families_agrees_with_python_control():
    closed = {"from": "step-response.y", "givens": {"G": "5G/(1 + 5G)"}}
    problem = kalmark.compose([G_AT_2, "step-response.y", closed], **SYSTEM)
    plant = control.ss([[0, 1], [-2, -3]], [[0], [1]], [[4, 1]], 0)
    assert np.allclose(in_frequency(problem.key("G")).ravel(), plant(POINTS))
    for name, model in (("y", plant), ("y_2", control.feedback(5 * plant))):
        due = control.step_response(model, TIMES).outputs
        assert np.allclose(in_time(problem.key(name)).ravel(), due)
    assert problem.prompts["y"].startswith("Let $k = 2$.")
    assert "from part (a)" in problem.prompts["y_2"]


def test_follow_through_and_named_mistakes_cross_families():
    gain = {"ask": "Twice the gain?", "answer": "2*subs(G, s, 0)"}
    problem = kalmark.compose([G_AT_2, "step-response.y", gain], **SYSTEM, D=1)
    slip = "(s+4)/((s+1)(s+2))"
    found = marked(problem, G=slip, y="2 - 3e^(-t) + e^(-2t)", part3="4")
    assert found == {"G": "D-forgotten", "y": "follow-through", "part3": "follow-through"}
    marks = kalmark.mark(problem, {"y": "2 - 3e^(-t) + e^(-2t)"})
    assert marks["y"].code == "jump-missed" and "jump" in marks["y"].feedback


def test_an_answer_that_the_next_family_refuses_sends_the_later_part_to_review():
    rank = {"ask": "The rank?", "name": "r", "answer": 2}
    then = {"from": "step-response.y", "givens": {"G": "s^r/(s + 1)^2"}}
    marks = kalmark.mark(kalmark.compose([rank, then]), {"r": "3", "y": "7 - e^(-t)"})
    assert (marks["y"].verdict, marks["y"].code) == ("review", "earlier-in-doubt")


def test_a_part_asked_twice_serves_the_part_with_its_own_where():
    parts = [G_AT_2, G_AT_2 | {"where": {"k": 1}}, "transfer-function-forms.mu"]
    parts += [{"from": "step-response.final_value", "where": {"k": 2}}, "observability.lost_for"]
    problem = kalmark.compose(parts, **SYSTEM)
    assert list(problem.answers)[:2] == ["G", "G_2"]
    assert [problem.answers[x] for x in ("mu", "final_value", "lost_for")] == ["4", "2", "{-4}"]
    assert problem.prompts["lost_for"].startswith("Now $k$ is free again.")


def test_a_quantity_that_two_families_share_is_worked_once_and_carried():
    givens = FIXED | {"x0": "[0; 0]", "u": 1, "D": 1}
    problem = kalmark.compose(["transfer-function.G", "trajectory.zero_state"], **givens)
    assert "adj" in problem.solutions["G"] and "adj" not in problem.solutions["zero_state"]
    found = marked(problem, G="(s+4)/((s+1)(s+2))", zero_state="2 - 3e^(-t) + e^(-2t)")
    assert found["zero_state"] == "follow-through"
    assert "u(t) = 1" in problem.prompts["zero_state"] and "u(t)" not in problem.statement


def test_eigenvalues_and_stability_follow_another_familys_polynomial():
    parts = ["stability-tests.characteristic_polynomial", "stability.eigenvalues"]
    problem = kalmark.compose([*parts, "stability.stability"], A=FIXED["A"])
    typed = {"characteristic_polynomial": "s^2 - 3s + 2", "eigenvalues": "1, 2"}
    found = marked(problem, **typed, stability="unstable")
    assert found["eigenvalues"] == found["stability"] == "follow-through"


def test_a_matrix_in_k_is_carried_to_a_value_of_k():
    at_one = {"from": "controllability.determinant", "where": {"k": 1}}
    problem = kalmark.compose(["controllability.Kc", at_one], **SYSTEM | {"B": "[1; 2]", "C": None})
    assert problem.answers["determinant"] == "-11"
    assert marked(problem, Kc="[1 2; 2 k-6]", determinant="-9")["determinant"] == "follow-through"


def test_equal_ranks_of_different_matrices_are_not_confused():
    problem = kalmark.compose(["controllability.rank", "observability.observable"], **FIXED)
    assert problem.answers == {"rank": "2", "observable": "yes"}
    assert kalmark.mark(problem, {"rank": "1", "observable": "no"})["observable"].credit == 0


def test_parts_that_are_not_asked_still_serve_as_givens():
    plant = {"f": ["-x1 + u"], "g": ["x1 + 2u"], "x": [0], "u": [0]}
    problem = kalmark.compose(["linearization.A", "transfer-function.G"], **plant)
    assert problem.answers["G"] == "(2*s + 3)/(s + 1)"  # with D = 2, which nobody asked for
    assert r"\partial g" in problem.solutions["G"]


def test_a_family_that_takes_a_system_in_several_forms_gets_just_one():
    plant = {"f": ["-x1 + u"], "g": ["2x1"], "x": [0], "u": [0]}
    stepped = {"from": "trajectory.y", "givens": {"u": 1}}
    problem = kalmark.compose(["linearization.A", stepped], **plant)
    assert problem.answers["y"] == "2 - 2*exp(-t)" and "linear model" in problem.prompts["y"]
    other = {"from": "trajectory.y", "givens": {"G": "1/(s + 1)"}}
    problem = kalmark.compose(["transfer-function.G", other], **FIXED, u=1)
    assert problem.answers["y"] == "1 - exp(-t)"


def test_the_questions_given_wins_over_a_part_of_its_name():
    own = {"ask": "The trace?", "answer": "-3"}
    problem = kalmark.compose(
        ["matrix-exponential.T", "change-of-variables.B_hat", own], **FIXED, T="[1 1; 0 2]"
    )
    assert "T_2" in problem.answers and problem.answers["B_hat"] == "[[1], [2]]"


def test_letters_reach_each_family_in_the_way_that_it_takes_them():
    givens = SYSTEM | {"A": "[0 1; -k -h]", "parameter": ["h", "k"], "assume": "h < 5"}
    one = {"from": "routh-parameter.stable_range", "where": {"k": 1}}
    problem = kalmark.compose(["transfer-function.G", one], **givens)
    assert marked(problem, G="(s+4)/(s^2+h s+k)", stable_range="0 < h < 5") == {
        "G": "correct",
        "stable_range": "correct",
    }
    assert "$h$ and $k$ are real parameters" in problem.statement and "h < 5" in problem.statement


def test_own_answers_use_givens_and_earlier_matrices():
    parts = [
        "controllability.Kc",
        {"ask": "Its determinant?", "answer": "det(Kc)"},
        {"ask": "The loop's poles?", "answer": "eig(A - B*K)", "kind": "multiset"},
    ]
    problem = kalmark.compose(parts, A=FIXED["A"], B=[0, 1], K=[4, 2])
    assert marked(problem, part2="-1", part3="-2, -3") == {"part2": "correct", "part3": "correct"}
    assert marked(problem, Kc="[0 2; 1 -3]", part2="-2")["part2"] == "follow-through"
    assert "K = " in problem.statement
    doubled = kalmark.compose([{"ask": "Twice G?", "answer": "2G"}], G="1/(s + 1)")
    assert marked(doubled, part1="2/(s+1)") == {"part1": "correct"}


@pytest.mark.parametrize("name", sorted(set(families.names()) - {"concepts"}))
def test_every_familys_parts_compose_to_the_same_keys_and_can_be_worded(name):
    family = families.get(name)
    givens = family.draw(Stream("composition", name), "easy")
    alone = kalmark.solve(name, **givens)
    parts = [x for x in family.level("easy").parts if x in alone.answers][-2:]
    problem = kalmark.compose([f"{name}.{x}" for x in parts], **givens)
    assert list(problem.answers.values()) == [alone.answers[x] for x in parts]
    assert problem.statement and all(problem.prompts.values()) and all(problem.solutions.values())


@pytest.mark.parametrize(
    ("settings", "typed", "credit"),
    [
        ({"tolerance": "2 deg"}, "47", 1),
        ({"tolerance": "2 deg"}, "47.1", 0),
        ({"tolerance": "2 deg"}, "0.8 rad", 1),
        ({"tolerance": "0.1 rad"}, "50", 1),
        ({"tolerance": "10%"}, "40.5", 1),
        ({"tolerance": "10%"}, "40", 0),
        ({"tolerance": 1}, "405", 0),
        ({"tolerance": 1, "wrap": True}, "-314.5", 1),
        ({}, "pi/4 rad", 1),
    ],
)
def test_a_parts_own_unit_and_tolerance(settings, typed, credit):
    problem = kalmark.compose([{"ask": "The phase?", "answer": 45, "unit": "deg", **settings}])
    assert kalmark.mark(problem, {"part1": typed})["part1"].credit == credit
    assert "in degrees" in problem.prompts["part1"]


def test_a_familys_part_takes_a_tolerance_and_later_parts_follow_the_estimate():
    poles = {"from": "transfer-function-forms.poles", "tolerance": 0.1}
    mu = {"from": "transfer-function-forms.mu", "tolerance": "5%"}
    problem = kalmark.compose([poles, mu, {"ask": "?", "answer": "10mu"}], G="8/((s+1)(s+2))")
    found = marked(problem, poles="-2.05, -0.95", mu="4.1", part3="41")
    assert found == {"poles": "correct", "mu": "correct", "part3": "follow-through"}
    assert marked(problem, mu="4.3")["mu"] != "correct"


def test_a_relative_tolerance_holds_for_the_whole_numbers_of_an_expression():
    own = {"ask": "G?", "answer": "20/(s + 1)", "kind": "expression", "tolerance": "10%"}
    problem = kalmark.compose([own])
    marks = [kalmark.mark(problem, {"part1": f"{x}/(s+1)"})["part1"] for x in (20, 21, 25)]
    assert [mark.verdict == "correct" for mark in marks] == [True, True, False]


def test_a_plot_that_stands_for_G_opens_the_question_and_G_is_not_printed():
    parts = ["step-response.identified", "transfer-function-forms.mu"]
    problem = kalmark.compose(parts, G="6/(s + 2)", shown="plot")
    assert "The plot shows" in problem.statement and "{s + 2}" not in problem.statement
    with pytest.raises(InputError, match="`shown`"):
        kalmark.compose([{"from": parts[0], "givens": {"shown": "plot"}}], G="6/(s + 2)")


def test_a_step_with_surds_may_be_solved_first_by_a_template():
    problem = kalmark.compose(["transfer-function-forms.poles"], G="(s^2 - s - 1)/(s^2 + s - 2)")
    assert r"\sqrt{5}" in problem.solutions["poles"]


def test_a_letter_that_a_family_cannot_keep_must_be_fixed():
    with pytest.raises(InputError, match=r"needs a number for `k`; .* where = \{ k = 1 \}"):
        kalmark.compose(["stability-tests.trace"], A=SYSTEM["A"], parameter="k")
