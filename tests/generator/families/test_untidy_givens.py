"""Keys for givens in awkward decimals, read as printed and held against numerical libraries."""

import re
from itertools import permutations

import control
import numpy as np
import pytest
from scipy import linalg, optimize

import kalmark
from generator.sheets.wording import Wording

CART = [[0, 1, 0, 0], [0, -0.1818, 2.6727, 0], [0, 0, 0, 1], [0, -0.4545, 31.1818, 0]]
POINT = 0.7 + 1.3j  # of the s-plane
ORDERS = (2, 5)

_NAMES = {
    **{name: getattr(np, name) for name in ("exp", "sin", "cos", "sqrt", "tanh", "pi")},
    **{"ln": np.log, "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "j": 1j},
}


def read(text, **at):
    """Python's own reading of a key, so that our grammar is not its own witness."""
    python = text.replace("^", "**").replace("{", "[").replace("}", "]")
    return np.array(eval(python, {"__builtins__": {}}, _NAMES | at))  # noqa: S307


def decimals(rng, *shape, low=-5):
    values = rng.uniform(low, 5, shape)
    return np.array([float(f"{x:.{rng.integers(3, 6)}g}") for x in values.flat]).reshape(shape)


def system(n):
    rng = np.random.default_rng(n)
    return decimals(rng, n, n), decimals(rng, n, 1), decimals(rng, 1, n)


def polynomial(coefficients):
    return " + ".join(f"({c})*s^{i}" for i, c in enumerate(reversed(coefficients)))


def fraction(n):
    rng = np.random.default_rng(n)
    top, bottom = decimals(rng, n, low=0.1), decimals(rng, n + 1, low=0.1)
    return top, bottom, f"({polynomial(top)})/({polynomial(bottom)})"


def keys(family, too_long=(), **givens):
    """The printed keys. Each earns full marks, unless it is longer than an answer may be."""
    typed = {name: x.tolist() if isinstance(x, np.ndarray) else x for name, x in givens.items()}
    problem = kalmark.solve(family, **typed)
    for name, mark in kalmark.mark(problem, problem.answers).items():
        excused = name in too_long and mark.verdict == "review"
        assert mark.verdict == "correct" or excused, (name, problem.answers[name])
    return problem.answers


def close(found, expected, tolerance=1e-4):
    assert np.size(found) == np.size(expected)
    error = np.abs(np.ravel(found) - np.ravel(expected)).max()
    assert error <= tolerance * np.abs(expected).max(), (found, expected)


def same_roots(text, expected):
    found = read(text)
    close(min(permutations(found), key=lambda p: np.abs(p - expected).max()), expected)


def gain_at(A, B, C):
    return control.ss(A, B, C, 0)(POINT)


def is_stable(A):
    return np.linalg.eigvals(A).real.max() < 0


@pytest.mark.filterwarnings("ignore:the key of `exp_At`")
@pytest.mark.parametrize(
    ("A", "convention"),
    [
        (CART, "x_hat = Tx"),
        (CART, "x = Tx_hat"),
        ([[1.001, 1], [0, 1.0011]], "x_hat = Tx"),
        ([[1, 1, 0], [0, 1, 1], [1e-6, 0, 1]], "x = Tx_hat"),
        *((system(n)[0], "x_hat = Tx") for n in ORDERS),
    ],
)
def test_matrix_exponential(A, convention):
    A, conventions = np.array(A), {"change_of_variables": convention}
    key = keys("matrix-exponential", ["exp_At"], A=A, conventions=conventions)
    same_roots(key["eigenvalues"], np.linalg.eigvals(A))
    T, A_hat = read(key["T"]), read(key["A_hat"])
    close(*((T @ A, A_hat @ T) if convention == "x_hat = Tx" else (A @ T, T @ A_hat)))
    assert np.linalg.cond(T) < 10 * np.linalg.cond(np.linalg.eig(A)[1])
    if np.linalg.cond(T) < 1000:  # otherwise its terms cancel in most of their printed digits
        close(read(key["exp_At"], t=0.3), linalg.expm(0.3 * A), 1e-3)


@pytest.mark.filterwarnings("ignore:the key of `exp_At`")
def test_a_repeated_cubic_has_two_eigenvectors_for_each_root():
    block = np.array([[0, 1, 0], [0, 0, 1], [-1.1, -2.3, -0.7]])
    A = linalg.block_diag(block, block)
    key = keys("matrix-exponential", ["exp_At"], A=A)
    close(read(key["T"]) @ A @ np.linalg.inv(read(key["T"])), read(key["A_hat"]))


@pytest.mark.parametrize("n", ORDERS)
class TestMatrices:
    def test_stability(self, n):
        A = system(n)[0]
        key = keys("stability", A=A)
        same_roots(key["eigenvalues"], np.linalg.eigvals(A))
        assert key["stability"] == ("asymptotically stable" if is_stable(A) else "unstable")

    def test_stability_tests(self, n):
        A = system(n)[0]
        key = keys("stability-tests", A=A)
        close(read(key["trace"]), np.trace(A))
        close(read(key["determinant"]), np.linalg.det(A))
        close(read(key["characteristic_polynomial"], s=POINT), np.polyval(np.poly(A), POINT))

    def test_controllability_and_observability(self, n):
        A, B, C = system(n)
        close(read(keys("controllability", A=A, B=B)["Kc"]), control.ctrb(A, B))
        close(read(keys("observability", A=A, C=C)["Ko"]), control.obsv(A, C).T)

    def test_transfer_function(self, n):
        A, B, C = system(n)
        key = keys("transfer-function", A=A, B=B, C=C)
        close(read(key["G"], s=POINT), gain_at(A, B, C))
        same_roots(key["poles"], np.linalg.eigvals(A))

    def test_kalman(self, n):
        A, B, C = system(n)
        A[-1, :-1], B[-1] = 0, 0
        key = keys("kalman", A=A, B=B, C=C)
        assert int(key["rank_Kc"]) == np.linalg.matrix_rank(control.ctrb(A, B)) == n - 1
        close(read(key["T"]) @ A, read(key["A_hat"]) @ read(key["T"]))
        close(read(key["G"], s=POINT), gain_at(A, B, C))

    def test_canonical_transformation(self, n):
        A, B, C = system(n)
        key = keys("canonical-transformation", A=A, B=B, C=C)
        close(read(key["T"]) @ A, read(key["A_hat"]) @ read(key["T"]), 1e-3)
        close(gain_at(*(read(key[f"{name}_hat"]) for name in "ABC")), gain_at(A, B, C))

    def test_change_of_variables(self, n):
        (A, B, C), T = system(n), decimals(np.random.default_rng(0), n, n)
        key = keys("change-of-variables", A=A, B=B, C=C, T=T)
        close(read(key["A_hat"]), T @ A @ np.linalg.inv(T))
        close(read(key["C_hat"]), C @ np.linalg.inv(T))

    def test_lti_equilibrium(self, n):
        A, B, C = system(n)
        key = keys("lti-equilibrium", A=A, B=B, C=C, u=1.37)
        close(read(key["state"]), np.linalg.solve(A, -1.37 * B))

    def test_trajectory(self, n):
        A, B, C = system(n)
        x0, times = C[0, ::-1], np.linspace(0, 0.4, 401)
        key = keys("trajectory", A=A, B=B, C=C, x0=x0, u="sin(2.31*t)")
        response = control.forced_response(control.ss(A, B, C, 0), times, np.sin(2.31 * times), x0)
        close(read(key["y"], t=times), response.outputs, 1e-3)

    def test_full_analysis(self, n):
        A, B, C = system(n)
        with_k = [["k", *A[0, 1:].tolist()], *A[1:].tolist()]
        key = keys("full-analysis", A=with_k, B=B, C=C, parameter="k", value=float(A[0, 0]))
        same_roots(key["eigenvalues"], np.linalg.eigvals(A))
        close(read(key["Kc"], k=A[0, 0]), control.ctrb(A, B))
        close(read(key["G"], s=POINT), gain_at(A, B, C))


@pytest.mark.parametrize("n", [2, 3, 6])
class TestPolynomials:
    def test_routh(self, n):
        bottom = fraction(n)[1]
        key = keys("routh", polynomial=polynomial(bottom))
        assert int(key["rhp"]) == sum(np.roots(bottom).real > 0)

    def test_routh_parameter(self, n):
        p = np.poly(-decimals(np.random.default_rng(n), n + 1, low=0.5)).round(3)
        key = keys("routh-parameter", polynomial=f"{polynomial(p)} + k", parameter="k")
        for end in re.fullmatch(r"(.*) < k < (.*)", key["stable_range"]).groups():
            assert abs(np.roots(np.polyadd(p, [read(end)])).real.max()) < 1e-4

    def test_step_response(self, n):
        (top, bottom, G), times = fraction(n), np.linspace(0, 2, 21)
        expected = control.step_response(control.tf(top, bottom), times).outputs
        close(read(keys("step-response", G=G)["y"], t=times), expected, 1e-3)

    def test_transfer_function_forms(self, n):
        top, bottom, G = fraction(n)
        key = keys("transfer-function-forms", G=G)
        same_roots(key["poles"], np.roots(bottom))
        same_roots(key["zeros"], np.roots(top))
        close(read(key["mu"]), top[-1] / bottom[-1])

    def test_realization(self, n):
        top, bottom, G = fraction(n)
        M = read(keys("realization", G=G)["controllable_form"])
        close(gain_at(M[:n, :n], M[:n, n:], M[n:, :n]), control.tf(top, bottom)(POINT))


def rates(f, u):
    return lambda x: np.array(
        [read(fi, u=u, **{f"x{i}": value for i, value in enumerate(x, 1)}) for fi in f]
    )


@pytest.mark.parametrize(
    ("f", "u", "count"),
    [
        (["u - exp(x1)", "x1 - 5.47*x2"], 2, 1),
        (["u - 2.13*exp(5.47*x1)"], 2.5, 1),
        (["1.3*exp(1.234*x1) - u*exp(2.71*x1)"], 2.5, 1),
        (["exp(2.46*x1) - 3.1*exp(1.23*x1) + u", "x1 - x2^2 + 4"], 1.1, 4),
        (["u - x1^1.37"], 2.2, 1),
        (["ln(x1^3 - u*x1)"], 1.23, 1),
        (["u - ln(x1)", "x1 - 1.7*x2^3"], 1.234, 1),
        (["u - 0.37*sqrt(x1 - x2)", "0.37*sqrt(x1 - x2) - 0.512*sqrt(x2)"], 1.7, 1),
        (["x1^5 - 1.234*x1^2 + 0.31 - u*x1", "x1 - x2^2 + 3.3"], 2.5, 6),
        (["x1^3 - 2.71*x1 + u", "x2^3 - x1*x2 + 0.123"], 0.3, 5),
        (["sin(x1) - 1.23*sin(2*x1) + u"], 0.31, 4),
    ],
)
def test_equilibria(f, u, count):
    interval = {"interval": "[0, 2pi)"} if "sin" in f[0] else {}
    key, field = keys("equilibria", f=f, u=u, **interval), rates(f, u)
    points = read(key["equilibria"]).reshape(-1, len(f))
    assert len(points) == count
    for point in points:
        close(point, optimize.fsolve(field, point))
    slopes = (optimize.approx_fprime(point, field).reshape(len(f), -1) for point in points)
    assert len(read(key["asymptotically_stable"])) == sum(map(is_stable, slopes))


def test_linearization_with_many_irrational_slopes():
    f = [
        "exp(-1.23*x1) - exp(-1.23*0.71) + sin(x2) - sin(1.3) + 2.1*(u - 1)",
        "sqrt(x1) - sqrt(0.71) - x2*ln(x3) + 1.3*ln(2.9)",
        "sqrt(x2) - sqrt(1.3) - exp(0.37*x3) + exp(0.37*2.9)",
        "sin(x1) - sin(0.71) - sqrt(x4) + sqrt(1.1)",
    ]
    x = [0.71, 1.3, 2.9, 1.1]
    key, A = keys("linearization", f=f, g=["x3"], x=x, u=1), optimize.approx_fprime(x, rates(f, 1))
    close(read(key["A"]), A)
    close(read(key["G"], s=POINT), gain_at(A, [[2.1], [0], [0], [0]], [[0, 0, 1, 0]]))
    assert "s^4" not in key["G"]  # x4 is not seen
    assert key["verdict"] == ("asymptotically stable" if is_stable(A) else "unstable")


def test_the_working_survives_a_logarithm_below_the_line():
    f = [
        "4.021*exp(-5.07*x3) - 5.2522*u",
        "6.6299*x2 + 6.848*x1",
        "1.53*x3 - 7.51*x2 + 2.901*x2*x3",
    ]
    problem = kalmark.solve("equilibria", f=f, u=4.187)
    assert "unstable" in Wording(problem).solution("asymptotically_stable")


def test_modelling():
    values = {"m": 1.37, "l": 0.731, "g": 9.81, "D": 0.213}
    key = keys("modelling", plant="pendulum", values=values, u=2.19, about="upright")
    angle = np.pi - np.arcsin(2.19 / (1.37 * 9.81 * 0.731))
    close(read(key["equilibrium"])[1], [angle, 0])
    close(read(key["A"])[1, 0], -9.81 / 0.731 * np.cos(angle))


@pytest.mark.parametrize(
    ("family", "givens", "words"),
    [
        ("equilibria", {"f": ["2 - x1 - exp(1.23*x1)"]}, "simplify f"),
        ("stability", {"A": "[0 1 0; 0 0 1; -pi -1.3 -2]"}, "as decimals"),
        ("step-response", {"G": "1/(s^3 + sqrt(2.1)*s^2 + pi*s + exp(1.234))"}, "as decimals"),
        (
            "controllability",
            {"A": "[sqrt(2) sqrt(3) 1; sqrt(5) sqrt(7) 0; 1 sqrt(11) 2]", "B": [1, 2, 3]},
            "as decimals",
        ),
    ],
)
def test_what_has_no_exact_key_is_refused_with_a_cure(family, givens, words):
    with pytest.raises(kalmark.InputError, match=words):
        kalmark.solve(family, **givens)
