"""Long questions on one system: routes between families, and what their sheets say only once."""

import numpy as np
import pytest
from scipy import signal

import kalmark
from generator.errors import InputError
from generator.exam.lock import read_lock

FREE = {"A": "[-3 0; 1 -1]", "C": "[0 1]", "x0": "[1; 2]"}


def verdicts(problem, **typed):
    marks = kalmark.mark(problem, typed)
    return [str(marks[name].verdict) for name in typed]


def test_a_free_response_is_worked_from_an_earlier_exponential():
    parts = ["matrix-exponential.exp_At", "trajectory.x", "trajectory.y"]
    problem = kalmark.compose(parts, **FREE)
    assert problem.answers["y"] == kalmark.solve("trajectory", **FREE).answers["zero_input"]
    assert "e^{At}" in problem.solutions["x"] and "Laplace" not in problem.solutions["y"]
    slip = "[e^(-3t), 0; e^(-t) - e^(-3t), e^(-t)]"
    found = verdicts(problem, exp_At=slip, x="[e^(-3t); 3e^(-t) - e^(-3t)]", y="3e^(-t) - e^(-3t)")
    assert found == ["partial", "follow-through", "follow-through"]


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"where": {"k": -3}}, "(t + 2)*exp(-3*t)"),
        ({"givens": {"A": "[0 0; 1 0]"}}, "t + 2"),
    ],
)
def test_an_exponential_is_not_used_where_it_does_not_hold(keys, key):
    parts = ["matrix-exponential.exp_At", {"from": "trajectory.y", **keys}]
    problem = kalmark.compose(parts, **FREE | {"A": "[-3 0; 1 k]", "constants": ["k"]})
    assert kalmark.check("expression", key, problem.answers["y"]).verdict == "correct"


def test_an_overshoot_follows_from_the_students_damping():
    forms = ["transfer-function-forms.natural_frequency", "transfer-function-forms.damping"]
    problem = kalmark.compose([*forms, "step-response.overshoot"], G="1/(s^2 + 2s + 5)")

    def last(xi, overshoot):
        return verdicts(problem, natural_frequency="2.236", damping=xi, overshoot=overshoot)[-1]

    for xi in (0.45, 0.894):
        overshoot = 100 * np.exp(-np.pi * xi / np.sqrt(1 - xi**2))
        assert last(str(xi), f"{overshoot:.3g}") == "follow-through"
    assert last("0.447", "30") == "incorrect"
    assert last("2", "0") == "review"  # the slip left nothing to work out


@pytest.mark.parametrize(("G", "xi"), [("4/(s^2+4)", "0"), ("4/(s^2-s+4)", "-0.25")])
def test_a_damping_that_is_not_positive_leaves_no_overshoot(G, xi):
    problem = kalmark.compose(["transfer-function-forms.damping", "step-response.overshoot"], G=G)
    assert problem.answers["overshoot"] == "none"
    assert verdicts(problem, damping=xi, overshoot="none")[-1] == "correct"
    assert verdicts(problem, damping="0.5", overshoot="16.3")[-1] != "incorrect"


def test_a_verdict_follows_from_the_students_eigenvalues():
    parts = ["linearization.A", "stability.eigenvalues", "linearization.verdict"]
    problem = kalmark.compose(parts, f=["x2", "-3x1^3 - 2x2 + u"], u=3, x="[1; 0]")
    typed = {"A": "[0 1; -9 -2]", "eigenvalues": "1 ± 2.83j", "verdict": "unstable"}
    assert verdicts(problem, **typed)[-1] == "follow-through"
    assert verdicts(problem, **typed | {"eigenvalues": "-1 ± 2.83j"})[-1] == "incorrect"


def test_stability_and_bibo_follow_from_the_students_roots():
    parts = [
        "stability.eigenvalues",
        *(f"transfer-function.{x}" for x in ("stability", "poles", "bibo")),
    ]
    problem = kalmark.compose(parts, A="[0 1; -2 -3]", B="[0; 1]", C="[1 0]")
    found = verdicts(problem, eigenvalues="1, 2", stability="unstable", poles="1, 2", bibo="no")
    assert found == ["partial", "follow-through"] * 2
    assert verdicts(problem, poles="-1, -2", bibo="no") == ["correct", "incorrect"]


@pytest.mark.parametrize(
    ("G", "top", "bottom"),
    [
        ("50/((s + 10)(s^2 + 2s + 5))", [50], [1, 12, 25, 50]),
        ("(6s + 1)/(s + 1)^3", [6, 1], [1, 3, 3, 1]),
        # Two beating pairs: the first swing is not the highest.
        ("1/((s^2 + s/5 + 4)(s^2 + s/5 + 5))", [1], [1, 0.4, 9.04, 1.8, 20]),
    ],
)
def test_the_peak_time_past_order_two_is_scipys(G, top, bottom):
    times, y = signal.step((top, bottom), T=np.linspace(0, 15, 3001))
    problem = kalmark.compose(["step-response.peak_time"], G=G)
    assert float(problem.answers["peak_time"]) == pytest.approx(times[y.argmax()], abs=0.005)


def test_a_peak_time_with_no_formula_may_be_estimated():
    problem = kalmark.compose(["step-response.peak_time"], G="50/((s + 10)(s^2 + 2s + 5))")
    found = [verdicts(problem, peak_time=x)[0] for x in ("pi/2", "1.7", "2.5")]
    assert found == ["correct", "correct", "incorrect"]
    assert "within 5%" in problem.prompts["peak_time"] and "\\pi" in problem.solutions["peak_time"]


def test_a_part_that_letters_leave_open_says_how_to_fix_them():
    givens = {"A": "[-3 h; 1 -1]", "B": "[1; 1]", "C": "[0 1]", "u": "1", "parameter": "h"}
    with pytest.raises(InputError, match=r"sign of .* where = \{ h = 1 \}"):
        kalmark.compose(["trajectory.y"], **givens)


def test_constants_are_declared_once_and_an_interval_names_its_state():
    problem = kalmark.compose(
        ["equilibria.equilibria", "linearization.A"],
        f=["omega", "-a sin(theta) - omega"],
        states=["theta", "omega"],
        x="[0; 0]",
        interval="[0, 2pi)",
        constants=["a"],
        assume="a > 0",
    )
    assert problem.statement.count("real constant") == 1
    assert "\\theta <" in problem.prompts["equilibria"]
    assert problem.answers["A"] == "[[0, 1], [-a, -1]]" and "input" not in problem.prompts["A"]


def test_a_matrix_that_another_family_has_built_is_only_recalled():
    problem = kalmark.compose(
        ["controllability.rank", "kalman.rank_Kc"], A="[-1 0; 0 -2]", B="[1; 0]", C="[1 1]"
    )
    assert "A B" in problem.solutions["rank"] and "A B" not in problem.solutions["rank_Kc"]
    assert problem.solutions["rank_Kc"].startswith("As in part (a)")


def test_an_equation_is_not_repeated_in_the_sentence_after_it():
    solution = kalmark.solve("equilibria", f=["x2", "2x1 - 4 + x2"]).solutions["equilibria"]
    assert solution.count("2 x_{1} - 4 = 0") == 1 and "$x_{1} = 2$" in solution


EXAM = """
title = "Defaults"
seed = 1
[[question]]
family = "transfer-function"
givens = { A = "[-a 1; 0 -b]", B = "[1; 1]", C = "[1 0]", constants = ["a", "b"] }
[[question]]
family = "trajectory"
givens = { A = "[-1]", B = "[1]", C = "[2]", u = "1" }
[[question]]
family = "trajectory"
givens = { A = "[-1]", C = "[2]", x0 = "[1]" }
"""


def test_default_parts_are_distinct_weighed_by_their_work_and_never_dropped_silently(tmp_path):
    (tmp_path / "exam.toml").write_text(EXAM, encoding="utf-8")
    exam = kalmark.generate(tmp_path / "exam.toml", tmp_path / "out", variants=1, engine="none")
    (warning,) = exam.warnings
    assert "`hidden_eigenvalues` is not asked" in warning and "assume" in warning
    _, at_rest, free = read_lock(tmp_path / "out").variants[0].questions
    assert [(x.name, x.points) for x in at_rest.parts] == [("G", 2), ("y", 3)]
    assert [x.name for x in free.parts] == ["x_zero_input", "zero_input"]
