import numpy as np
import pytest
from scipy.optimize import approx_fprime
from sympy import S, lambdify

import kalmark
from generator.core.plants import PLANTS
from generator.core.symbols import states, u
from generator.errors import InputError
from generator.notation.values import Special
from generator.sheets.markup import to_latex
from generator.sheets.wording import Wording
from tests.support.families import drawn, numeric, solved

SPRING = {"plant": "mass-spring-damper", "values": {"M": 2, "K": 8, "D": 6}, "u": 4}
PENDULUM = {"plant": "pendulum", "values": {"m": 1, "l": 2, "g": 10, "D": 4}, "u": 10}


def verdicts(problem, typed):
    marks = kalmark.mark(problem, typed)
    return [marks[name].verdict for name in typed]


@pytest.mark.parametrize(
    ("givens", "typed"),
    [
        (
            {"plant": "mass-spring-damper"},
            {"A": "[0 1; -K/M -D/M]", "B": "[0; 1/M]", "C": "[1 0]", "equilibrium": "(u/K, 0)"},
        ),
        (
            {"plant": "pendulum", "u": 0},
            {
                "f2": "-(g/l) sin(x1) + u/(m l^2)",
                "equilibrium": "(0, 0), (pi, 0)",
                "verdict": "inconclusive",
            },
        ),
        ({"plant": "pendulum", "u": 0, "about": "upright"}, {"verdict": "unstable"}),
        (
            {"plant": "tank-valve"},
            {"f1": "-k (A_v/A_s) sqrt(x) + u/A_s", "A": "-(k*A_v)^2/(2 A_s u)"},
        ),
        (SPRING, {"f1": "x1' = x2", "f2": "dx2/dt = (u - 8x1 - 6x2)/2", "y": "y = x_1"}),
    ],
)
def test_the_lectures_models(givens, typed):
    assert set(verdicts(solved("modelling", **givens), typed)) == {"correct"}


# Stored energy (or volume), and the power (or flow) that comes in less what is lost.
BALANCES = {
    "capacitor": lambda x, u, C: (C * x[0] ** 2 / 2, u * x[0]),
    "inductor": lambda x, u, L: (L * x[0] ** 2 / 2, u * x[0]),
    "rlc": lambda x, u, R, L, C: ((L * x[0] ** 2 + C * x[1] ** 2) / 2, (u - R * x[0]) * x[0]),
    "rlc-parallel": lambda x, u, R, L, C: (
        (L * x[0] ** 2 + C * x[1] ** 2) / 2,
        u * x[1] - x[1] ** 2 / R,
    ),
    "tank": lambda x, u, A_s: (A_s * x[0], u),
    "tank-valve": lambda x, u, A_s, A_v, k: (A_s * x[0], u - k * A_v * x[0] ** 0.5),
    "two-tanks": lambda x, u, A_1, A_2, R_1, R_2: (A_1 * x[0] + A_2 * x[1], u - x[1] / R_2),
    "two-tanks-cascade": lambda x, u, A_1, A_2, k_1, k_2: (
        A_1 * x[0] + A_2 * x[1],
        u - k_2 * x[1] ** 0.5,
    ),
    "mass-spring-damper": lambda x, u, M, K, D: (
        (K * x[0] ** 2 + M * x[1] ** 2) / 2,
        (u - D * x[1]) * x[1],
    ),
    "pendulum": lambda x, u, m, l, g, D: (
        m * (l * x[1]) ** 2 / 2 - m * g * l * np.cos(x[0]),
        (u - D * x[1]) * x[1],
    ),
}


@pytest.mark.parametrize(("level", "case", "problem"), list(drawn("modelling")))
def test_draws_conserve_energy_and_match_finite_differences(level, case, problem):
    values, n = problem.values, len(problem.values["f"])
    sides = lambdify([(*states(n), u)], [*values["f"], values["y"]])
    constants = {name: float(x) for name, x in values["values"].items()}
    point = np.array([1.3, 0.7, 2.1][-n - 1 :])
    gradient = approx_fprime(point[:n], lambda x: BALANCES[case](x, point[n], **constants)[0])
    power = BALANCES[case](point, point[n], **constants)[1]
    assert gradient @ sides(point)[:n] == pytest.approx(power, abs=1e-4)
    if not isinstance(values["equilibrium"], Special):
        for state in values["equilibrium"]:
            assert np.allclose(sides(np.array([*state, values["u"]], dtype=float))[:n], 0)
    if values["operating_point"]:
        point = np.array(list(values["operating_point"].values()), dtype=float)
        assert case != "pendulum" or (np.cos(point[0]) < 0) == (values["about"] == "upright")
    A, B, C, D = (numeric(values[name]) for name in "ABCD")
    slopes = approx_fprime(point, lambda p: np.array(sides(p)))
    assert np.allclose(np.block([[A, B], [C, D]]), slopes, atol=1e-4)


@pytest.mark.parametrize("held", [-2, 0, 2])
@pytest.mark.parametrize("plant", PLANTS)
def test_formulas_agree_with_the_solver(plant, held):
    numbers = {x: S(i) for i, x in enumerate(PLANTS[plant].constants, 2)}
    givens = {"plant": plant, "u": held, **({"about": "upright"} if plant == "pendulum" else {})}
    known = solved("modelling", values={x.name: int(v) for x, v in numbers.items()}, **givens)
    general = solved("modelling", values={x.name: x.name for x in numbers}, **givens)
    for name in ("equilibrium", *"ABCD"):
        exact, formula = known.key(name), general.key(name)
        if isinstance(exact, Special):
            assert formula is exact
        else:
            flat = (lambda v: [c for p in v for c in p]) if name == "equilibrium" else list
            put_in = [float(x.xreplace(numbers)) for x in flat(formula)]
            assert put_in == pytest.approx([float(x) for x in flat(exact)])
    assert to_latex(Wording(general, ["D"]).solution("D"))


@pytest.mark.parametrize("plant", PLANTS)
def test_symbolic_keys_read_back_and_every_output_is_worded(plant):
    for output in PLANTS[plant].outputs:
        problem = solved("modelling", plant=plant, output=output)
        assert "```figure" in Wording(problem).statement()
    assert set(verdicts(problem, problem.answers)) == {"correct"}
    assert all(to_latex(Wording(problem).solution(name)) for name in problem.answers)


@pytest.mark.parametrize("held", [30, 20])
def test_a_torque_at_or_past_what_gravity_can_balance(held):
    answers = solved("modelling", **PENDULUM | {"u": held}).answers
    expected = ("{}", "none") if held > 20 else ("{(pi/2, 0)}", "[[0, 1], [0, -1]]")
    assert (answers["equilibrium"], answers["A"]) == expected


@pytest.mark.parametrize(
    ("givens", "reason"),
    [
        ({"plant": "tank", "values": {"As": 1}}, "did you mean `A_s`"),
        ({"plant": "tank", "values": {"A_s": 0}}, "must be positive"),
        ({"plant": "tank", "values": [1]}, "as a table"),
        ({"plant": "tank", "output": "angle"}, "level, volume"),
        ({"plant": "tank", "about": "upright"}, "leave it out"),
        ({"plant": "tank", "u": "2u"}, "must be a number"),
    ],
)
def test_refusals(givens, reason):
    with pytest.raises(InputError, match=reason):
        solved("modelling", **givens)


@pytest.mark.parametrize(
    ("givens", "part", "answer", "code"),
    [
        (SPRING, "f2", "u - 8x1 - 6x2", "storage-forgotten"),
        (SPRING, "f2", "(u + 8x1 + 6x2)/2", "opposing-sign"),
        (SPRING, "f2", "(u - K x1 - D x2)/M", "values-not-used"),
        (PENDULUM, "f2", "-5x1 - x2 + u/4", "made-linear"),
        (PENDULUM, "equilibrium", "(pi/6, 0)", "upright-lost"),
        (PENDULUM, "A", "[0, 1; -5cos(x1), -1]", "not-evaluated"),
    ],
)
def test_named_mistakes(givens, part, answer, code):
    assert kalmark.mark(solved("modelling", **givens), {part: answer})[part].code == code


def test_a_wrong_state_equation_is_carried():
    typed = {"f2": "(u + 8x1 - 6x2)/2", "equilibrium": "(-1/2, 0)", "A": "[0 1; 4 -3]"}
    assert verdicts(solved("modelling", **SPRING), typed) == ["partial", *["follow-through"] * 2]


@pytest.mark.parametrize("plant", ["mass-spring-damper", "pendulum"])
def test_the_output_can_be_the_velocity(plant):
    assert solved("modelling", plant=plant, output="velocity").answers["C"] == "[[0, 1]]"


@pytest.mark.parametrize("name", ["b", "D"])
def test_friction_is_printed_as_b_under_either_name(name):
    problem = solved("modelling", plant="mass-spring-damper", values={name: 3})
    assert "$b = 3$" in Wording(problem).statement()
    general = solved("modelling", plant="mass-spring-damper")
    typed = {"f2": f"(u - K x1 - {name} x2)/M"}
    assert kalmark.mark(general, typed)["f2"].verdict == "correct"
