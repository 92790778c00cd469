import control
import numpy as np
import pytest
from sympy import lambdify

import kalmark
from generator.core.symbols import s, states, u
from generator.errors import InputError
from generator.sheets.markup import to_latex
from generator.sheets.wording import Wording
from tests.support.families import drawn, numeric, solved

SYSTEM = {"f": ["x2*u - x1^2", "x1 - x2^2 + u"], "g": ["x1*u"], "x": [2, 2], "u": 2}


@pytest.mark.parametrize(("level", "case", "problem"), list(drawn("linearization")))
def test_draws_against_python_control(level, case, problem):
    values = problem.values
    x = states(len(values["f"]))
    f, g = (lambdify([x, [u]], list(values[name])) for name in "fg")
    plant = control.nlsys(
        lambda t, x, u, _: f(x, u), lambda t, x, u, _: g(x, u), states=len(x), inputs=1, outputs=1
    )
    state, held = (np.array(values[name], dtype=float) for name in "xu")
    model = plant.linearize(state, held, eps=1e-8)
    assert np.allclose(f(state, held), 0)
    for name in "ABCD":
        assert np.allclose(numeric(values[name]), getattr(model, name), atol=1e-4)
    assert complex(values["G"].subs(s, 5 + 1j)) == pytest.approx(model(5 + 1j), abs=1e-4)
    assert values["G"].has(s)
    worst = model.poles().real.max()
    side = "inconclusive" if abs(worst) < 1e-2 else "unstable" if worst > 0 else "asymptotically"
    assert problem.answers["verdict"] == case.replace("-", " ") and case.startswith(side)


@pytest.mark.parametrize(("angle", "verdict"), [("0", "inconclusive"), ("pi", "unstable")])
def test_the_lectures_pendulum(angle, verdict):
    answers = solved("linearization", f=["x2", "-5 sin(x1) + u/4"], x=[angle, 0], u=0).answers
    assert answers["verdict"] == verdict and list(answers) == ["A", "B", "verdict"]


@pytest.mark.parametrize(
    ("givens", "part", "key"),
    [
        ({"f": "u - sqrt(x)", "g": "x", "x": 2, "u": "sqrt(2)"}, "A", "[[-sqrt(2)/4]]"),
        ({"f": "u - exp(x)", "g": "x", "x": 1, "u": "e"}, "G", "1/(s + exp(1))"),
        (
            {"f": ["u1 - x1*x2", "u2 - x2^2"], "g": ["x1*u2", "x2"], "x": [3, 1], "u": [3, 1]},
            "D",
            "[[0, 3], [0, 0]]",
        ),
    ],
)
def test_awkward_givens(givens, part, key):
    problem = solved("linearization", **givens)
    assert problem.answers[part] == key
    assert all(m.verdict == "correct" for m in kalmark.mark(problem, problem.answers).values())
    assert all(to_latex(Wording(problem, [name]).solution(name)) for name in problem.answers)


@pytest.mark.parametrize(
    ("givens", "reason"),
    [
        ({**SYSTEM, "x": [1, 2]}, "not an equilibrium: there x1' = 3"),
        ({**SYSTEM, "x": [1]}, "one for each"),
        ({"f": "u - sqrt(x)", "x": 0, "u": 0}, "no derivative"),
        ({"f": "u - x", "g": "ln(x)", "x": -1, "u": -1}, "no real value"),
    ],
)
def test_refusals(givens, reason):
    with pytest.raises(InputError, match=reason):
        solved("linearization", **givens)


@pytest.mark.parametrize(
    ("part", "answer", "code"),
    [
        ("A", "[-2x1, u; 1, -2x2]", "not-evaluated"),
        ("A", "[-4 1; 2 -4]", "jacobian-transposed"),
        ("B", "[0; 1]", "evaluated-at-zero"),
    ],
)
def test_named_mistakes(part, answer, code):
    assert kalmark.mark(solved("linearization", **SYSTEM), {part: answer})[part].code == code


def test_a_slip_in_A_is_carried_into_G():
    typed = {"A": "[-4 2; 1 -3]", "B": "[2; 1]", "C": "[2 0]", "D": "2"}
    typed["G"] = "2 + (4s + 16)/(s^2 + 7s + 10)"
    marks = kalmark.mark(solved("linearization", **SYSTEM), typed)
    assert [marks[name].verdict for name in "ADG"] == ["partial", "correct", "follow-through"]
