"""numpy, sympy, python-control and scipy values as givens."""

import runpy
import sys
from decimal import Decimal
from fractions import Fraction

import control
import numpy as np
import pytest
import sympy as sp
from scipy import signal

import kalmark
from kalmark import _givens, _models
from kalmark._floats import meant, meant_together, number_text
from kalmark._givens import native_givens
from kalmark._models import read_model
from kalmark.authoring import given

s, k, x1, x2 = sp.symbols("s k x1 x2")
MATRICES = [[0, 1], [-2, -3]], [[0], [1]], [[1, 0]], [[0]]
PLANT = control.ss(*MATRICES)


@pytest.mark.parametrize(
    ("x", "text"),
    [
        (0.1 + 0.2, "0.3"),
        (2.9999999999999996, "3"),
        (1 / 3, "1/3"),
        (-1 / 0.3, "-10/3"),
        (0.333, "0.333"),
        (1e-15, "0.000000000000001"),
        (1.00000000001, "1.00000000001"),
        (1200.0, "1200"),
        (2**0.5, "1.4142135623730951"),
    ],
)
def test_a_float_becomes_the_number_that_was_meant(x, text):
    assert number_text(meant(x)) == text


def test_products_and_quotients_of_short_decimals_are_recovered():
    rng = np.random.default_rng(1)
    for a, b in rng.integers(1, 1000, (300, 2)).tolist():
        assert meant(a / 100 * (b / 10)) == Fraction(a * b, 1000)
        assert meant(a / 100 / (b / 10)) == Fraction(a, 10 * b)


def test_only_the_residue_of_a_cancellation_becomes_zero():
    assert meant_together([2.0**-50, 1e-15, 1.0]) == [0, Fraction(1, 10**15), 1]
    with pytest.warns(RuntimeWarning, match="taken as it stands"):
        assert meant_together([0.001234567**5, 1.0])[0] > 0


@pytest.mark.parametrize(
    ("model", "typed"),
    [
        (control.tf(1, [0.1, 1]) * control.tf(0.7, [0.3, 1]), "0.7/(0.03s^2 + 0.4s + 1)"),
        (control.tf([1, 1], [1, 3, 2]), "(s + 1)/(s^2 + 3s + 2)"),
        (control.ss2tf(PLANT), "1/(s^2 + 3s + 2)"),
        (control.tf([[[1], [2]]], [[[1, 1], [1, 2]]]), "[[1/(s + 1), 2/(s + 2)]]"),
        (PLANT, "1/(s^2 + 3s + 2)"),
        (signal.lti(*MATRICES), "1/(s^2 + 3s + 2)"),
        (signal.lti([1], [3, 1]), "1/(3s + 1)"),
        (signal.lti([], [-1 + 2j, -1 - 2j], 5), "5/(s^2 + 2s + 5)"),
        (1 / (0.1 * s + 1), "1/(0.1s + 1)"),
    ],
)
def test_a_model_is_the_transfer_function_that_would_be_typed(model, typed):
    assert kalmark.solve("realization", G=model) == kalmark.solve("realization", G=typed)


@pytest.mark.parametrize(
    ("family", "model", "typed"),
    [
        ("transfer-function", PLANT, dict(zip("ABC", MATRICES, strict=False))),
        ("observability", signal.lti(*MATRICES), {"A": MATRICES[0], "C": MATRICES[2]}),
        ("stability", control.tf(1, [1, 3, 2]), {"A": MATRICES[0]}),
        ("routh", PLANT, {"polynomial": [1, 3, 2]}),
        ("stability-tests", control.tf(1, [2, 3, 1]), {"polynomial": [2, 3, 1]}),
        ("transfer-function-forms", PLANT, {"G": "1/(s^2 + 3s + 2)"}),
    ],
)
def test_a_system_gives_a_family_what_it_takes(family, model, typed):
    assert kalmark.solve(family, system=model) == kalmark.solve(family, **typed)


@pytest.mark.parametrize("seed", range(5))
def test_conversions_keep_python_controls_frequency_response(seed):
    rng = np.random.default_rng(seed)
    shapes = (3, 3), (3, 2), (2, 3), (2, 2)
    plant = control.ss(*(rng.integers(-20, 20, shape) / 10 for shape in shapes))
    ours = [
        [
            np.polyval(np.array(x.numerator, float), 2j)
            / np.polyval(np.array(x.denominator, float), 2j)
            for x in row
        ]
        for row in read_model(plant).transfer_matrix()
    ]
    assert np.allclose(ours, plant(2j))
    G = control.tf(rng.integers(1, 9, 4), rng.integers(1, 9, 4))
    matrices = (np.array(M, float) for M in read_model(G).state_space().values())
    assert np.isclose(control.ss(*matrices)(2j), G(2j))


@pytest.mark.parametrize(
    ("family", "values", "typed"),
    [
        (
            "controllability",
            {"A": sp.Matrix([[0.1 + 0.2, k], [1, 0]]), "B": np.array([0, 1]), "parameter": k},
            {"A": "[0.3 k; 1 0]", "B": "[0; 1]", "parameter": "k"},
        ),
        ("stability", {"A": np.array([[0.1]], "float32")}, {"A": "0.1"}),
        ("stability", {"A": [[Decimal("0.1"), Fraction(1, 3)], [0, 1]]}, {"A": "[0.1 1/3; 0 1]"}),
        ("routh", {"polynomial": np.poly([-0.1, -0.2])}, {"polynomial": "s^2 + 0.3s + 0.02"}),
        ("routh", {"polynomial": np.poly1d([1, 2, 3])}, {"polynomial": [1, 2, 3]}),
        ("routh", {"polynomial": sp.Poly(s**2 + 2 * s + 3)}, {"polynomial": [1, 2, 3]}),
        (
            "equilibria",
            {"f": sp.Matrix([x2, -sp.sin(x1) - x2]), "interval": sp.Interval.Ropen(0, 2 * sp.pi)},
            {"f": ["x2", "-sin(x1) - x2"], "interval": "[0, 2pi)"},
        ),
        (
            "matrix-exponential",
            {"A": sp.diag(-k, 0), "constants": [k], "assume": (k > 0) & (k < 2.5)},
            {"A": "[-k 0; 0 0]", "constants": ["k"], "assume": ["k < 2.5", "k > 0"]},
        ),
    ],
)
def test_numpy_and_sympy_values_are_read_as_they_would_be_typed(family, values, typed):
    assert kalmark.solve(family, **values) == kalmark.solve(family, **typed)


def test_a_discrete_model_sets_the_time_of_a_family_that_has_it():
    class Loop:
        name = "loop"
        givens = {"L": given.transfer_function(), "time": given.word("discrete")}  # noqa: RUF012

    expected = {"time": "discrete", "L": "((1))/((1)*z^1 + (-0.5))"}
    assert native_givens(Loop, {"L": control.tf(1, [1, -0.5], 0.1)}) == expected
    assert native_givens(Loop, {"system": signal.dlti([1], [1, -0.5])}) == expected
    assert "time" not in native_givens(Loop, {"L": signal.lti([1], [1, -0.5])})
    with pytest.raises(kalmark.InputError, match="in continuous time, but `time` is 'discrete'"):
        native_givens(Loop, {"L": signal.lti([1], [1, 1]), "time": "discrete"})
    with pytest.raises(kalmark.InputError, match="differ in their sampling period"):
        native_givens(Loop, {"L": [control.tf(1, [1, 1], True), control.tf(1, [1, 1])]})


@pytest.mark.parametrize(
    ("family", "givens", "said"),
    [
        ("step-response", {"G": control.tf(1, [1, 0.5], 0.1)}, "only for continuous time"),
        ("matrix-exponential", {"system": signal.dlti(*MATRICES)}, "only for continuous time"),
        ("realization", {"G": control.frd([1, 2], [1, 2])}, "not a model with a transfer"),
        ("realization", {"G": control.tf(1, [1, np.nan])}, "not a finite value"),
        ("realization", {"G": signal.lti([], [1j], 1)}, "come in pairs"),
        ("stability", {"system": [[1]]}, "list is not a linear model"),
        ("stability", {"system": PLANT, "A": [[1]]}, "`A`, which is also given"),
        ("stability", {"A": PLANT}, "pass it as `system`"),
        ("stability", {"system": control.tf(2, 1)}, "static gain"),
        ("stability", {"system": control.tf([1, 0, 0], [1, 1])}, "improper"),
        ("stability", {"system": control.tf([[[1], [2]]], [[[1, 1], [1, 2]]])}, "several inputs"),
        ("kalman", {"system": PLANT + 1}, "takes no D"),
        ("equilibria", {"system": PLANT}, "takes no linear model"),
    ],
)
def test_a_model_that_does_not_suit_is_refused(family, givens, said):
    with pytest.raises(kalmark.InputError, match=said):
        kalmark.solve(family, **givens)


def test_models_are_read_without_importing_their_libraries(monkeypatch):
    for name in [x for x in sys.modules if x.partition(".")[0] in ("control", "scipy")]:
        monkeypatch.setitem(sys.modules, name, None)
    for module in (_givens, _models):
        runpy.run_path(module.__file__)
    assert kalmark.solve("stability", system=PLANT).givens == {"A": "[[0, 1], [-2, -3]]"}
