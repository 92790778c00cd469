import control
import numpy as np
import pytest
from scipy.linalg import null_space

import kalmark
from generator.errors import InputError
from generator.sheets.markup import to_latex
from generator.sheets.wording import Wording
from tests.support.families import drawn, numeric, solved

REGULAR = {"A": "[-1 2; 0 -2]", "B": "[1; 4]", "C": "[1 3]", "D": 2, "u": 3}
SINGULAR = {"A": "[-1 2; 2 -4]", "B": "[1; -2]", "C": "[1 -2]", "u": 3}


def random_problems():
    rng = np.random.default_rng(1)
    for _ in range(40):
        n, m, p = rng.integers(1, (4, 3, 3))
        shapes = {"A": (n, n), "B": (n, m), "C": (p, n), "D": (p, m), "u": m}
        givens = {name: rng.integers(-1, 2, shape).tolist() for name, shape in shapes.items()}
        yield None, solved("lti-equilibrium", **givens)


def test_against_numpy_and_python_control():
    cases = {"one": "exactly one", "none": "none", "infinitely-many": "infinitely many"}
    draws = (
        (case, problem)
        for _, case, problem in drawn("lti-equilibrium", per_case=3, time="continuous")
    )
    for case, problem in (*draws, *random_problems()):
        values, answers = problem.values, problem.answers
        A, B, C, D, u = (numeric(values[name]) for name in (*"ABCD", "held"))
        x, free = np.linalg.lstsq(A, -B @ u)[0], null_space(A, 1e-9)
        assert float(values["determinant"]) == pytest.approx(np.linalg.det(A), abs=1e-9)
        assert case is None or answers["how_many"] == cases[case]
        if not np.allclose(A @ x + B @ u, 0):
            assert answers["how_many"] == answers["state"] == answers["output"] == "none"
        elif not np.allclose(C @ free, 0):
            assert answers["how_many"] == answers["state"] == answers["output"] == "infinitely many"
        else:
            assert np.allclose(numeric(values["output"]), C @ x + D @ u)
            assert free.size or np.allclose(numeric(values["state"]), x)
        if free.size:
            assert answers["static_gain"] == "none"
        else:
            assert np.allclose(numeric(values["static_gain"]), control.ss(A, B, C, D).dcgain())


@pytest.mark.parametrize(
    ("givens", "part", "key"),
    [
        (SINGULAR, "output", "[[3]]"),
        ({"A": "[0 1; -8/2 -1/2]", "B": [0, "1/2"], "u": 4}, "state", "[[1/2], [0]]"),
        ({"A": "-sqrt(2)", "B": 1, "C": 1, "u": 2}, "state", "[[sqrt(2)]]"),
        ({"A": "[0 0; 0 0]", "B": "[1; 1]", "C": "[1 0]", "u": 0}, "output", "infinitely many"),
        ({**REGULAR, "u": 0}, "static_gain", "[[13]]"),
    ],
)
def test_awkward_givens(givens, part, key):
    problem = solved("lti-equilibrium", **givens)
    assert problem.answers[part] == key
    assert all(to_latex(Wording(problem, [name]).solution(name)) for name in problem.answers)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [({"u": [1, 2]}, "1 columns"), ({"C": None}, "no `C`"), ({"B": "[1; 2; 3]"}, "2 rows")],
)
def test_refusals(changes, reason):
    with pytest.raises(InputError, match=reason):
        solved("lti-equilibrium", **REGULAR | changes)


@pytest.mark.parametrize(
    ("givens", "part", "answer", "code"),
    [
        (REGULAR, "state", "[-15; -6]", "minus-dropped"),
        (REGULAR, "state", "[5; 2]", "input-ignored"),
        (REGULAR, "output", "33", "D-left-out"),
        (REGULAR, "static_gain", "-9", "minus-dropped"),
        (SINGULAR, "state", "[5; 1]", "one-of-many"),
        (SINGULAR, "how_many", "none", "singular-decides"),
    ],
)
def test_named_mistakes(givens, part, answer, code):
    assert kalmark.mark(solved("lti-equilibrium", **givens), {part: answer})[part].code == code


def test_a_wrong_state_is_carried_into_the_output():
    typed = {"how_many": "1", "state": "(-15, -6)", "output": "-27"}
    marks = kalmark.mark(solved("lti-equilibrium", **REGULAR), typed)
    assert [marks[name].verdict for name in typed] == ["correct", "partial", "follow-through"]


def test_how_many_follows_from_the_students_determinant():
    problem = kalmark.solve("lti-equilibrium", A="[1 2; 2 4]", B=[1, 0], u=1)
    marks = kalmark.mark(problem, {"determinant": "8", "how_many": "one"})
    assert marks["how_many"].verdict in ("follow-through", "review")
