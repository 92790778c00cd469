"""Near misses that must not pass, and rarer notations that must."""

from fractions import Fraction

import pytest

import kalmark

WRONG = {"incorrect", "partial"}


def verdict(kind, key, typed):
    return kalmark.check(kind, key, typed).verdict


def marked(family, part, typed, **givens):
    return kalmark.mark(kalmark.solve(family, **givens), {part: typed})[part]


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        ("2", "2tanh(150)"),
        ("sqrt(3) - 2", "1.72 - 2"),
        ("sqrt(3) - 2", "100.0 - 100.3"),
        ("x", "x coth(x^2 + 300)"),
        ("x + 4000", "abs(x + 4000)"),
        ("x", "10^7 atan(tan(x/10^7))"),
        ("abs(x - 11) + abs(x - 12)", "abs(2x - 23)"),
        ("abs(x - 11) + abs(x - 12)", "abs(2.0x - 23.0)"),
        ("abs(t^2 - 90) + abs(t^2 - 91)", "abs(2t^2 - 181)"),
    ],
)
def test_formulas_that_differ_very_little_or_only_far_away(key, typed):
    assert verdict("expression", key, typed) in WRONG


@pytest.mark.parametrize(
    ("kind", "key", "typed"),
    [
        ("expression", "abs(x - 11) + abs(x - 12)", "|11.0 - x| + |x - 12.02|"),
        ("expression", "abs(x - 2/7)", "|x - 0.29|"),
        ("expression", "tanh(50*t)", "sinh(50t)/cosh(50t)"),
        ("number", "5/7", "10/14 = 5/7 = 0.71 = 0.7"),
        ("number", "200/7", "200/7 ≈ 29"),
        ("number", "exp(-2)", "e^-2 = 13.5%"),
        ("number", "2", "rank = 2 = n"),
        ("multiset", "{-2 + sqrt(3), -2 - sqrt(3)}", "-2 ± 1.73"),
        ("multiset", "{sqrt(5), -1/3}", "√5 ≈ 2.24, -1/3 (-0.33)"),
        ("range", "1/8 < k < sqrt(7)", "1/8 = 0.125 < k < sqrt(7) ≈ 2.65"),
        ("expression", "1/(s + 2/7)", "7/(7s + 2) ≈ 1/(s + 0.3)"),
        ("expression", "2*t - 3", "2 ram(t) - 3 δ_{-1}(t)"),
        ("number", "-3", r"\sqrt[5]{-243}"),
        ("number", "-1/3", "(-1/27)^(1/3)"),
        ("number", "1/2 + sqrt(3)*j/2", "(-1)^(1/3)"),
        ("number", "1", "cbrt(2 + sqrt(5)) + cbrt(2 - sqrt(5))"),
        ("number", "5", "log2(32)"),
        ("number", "40", "20 log(100)"),
        ("expression", "(t + 1)*ln(2)", "log2(t + 1)"),
        ("number", "4501/2", "2.250,5"),
        ("number", "2/9 - j", "complex(sp.Rational(2, 9), -1)"),
        ("expression", "t^3/6", "t^3/3!"),
        ("expression", "exp(-4*t)", "e^〖-4t〗"),
        ("expression", "(s - 4)/(s^2 + 5)", "tf([1 -4], [1, 0, 5])"),
        ("expression", "7*(s - 4)/(s*(s + 5))", "zpk(4, [0 -5], 7)"),
        ("expression", "1/(s + 9)", "@(s) 1./(s + 9)"),
        ("expression", "1/(s + 9)", "G =   1\n -----\n s + 9"),
        ("matrix", "[5 6 7; 8 9 0]", "Matrix(2, 3, [5, 6, 3 + 4, 8, 9, 0])"),
        ("matrix", "[5 -6; 7 8]", "(■(5&-6@7&8))"),
        ("matrix", "[0; 0; 0]", "np.zeros(3)"),
        ("matrix", "[2 -j; 0 5]", "[2 0; j 5]'"),
        ("multiset", "{2*j, 2*j, -2*j, -2*j}", "{-2*I: 2, 2*I: 2}"),
        ("multiset", "{0, 0, -5}", "double pole at the origin, -5"),
        ("range", "k <= 1 or 2 < k < 3", "Union(Interval.Lopen(-oo, 1), Interval.open(2, 3))"),
        ("range", "k < 1 or k > 4", "per k < 1 oppure k > 4"),
        ("range", "all", "per ogni k"),
        ("points", "{(0, 0, 0), (4, 5, 6)}", "the origin and (4, 5, 6)"),
        ("points", "{(0, 0)}", "origin"),
        ("points", "{(4, 5)}", "y = 5, x = 4"),
        ("points", "{(4, 5, 6)}", "(x3, x1, x2) = (6, 4, 5)"),
        ("points", "{(4, 5), (6, 7)}", "A(4, 5), B(6, 7)"),
    ],
)
def test_right(kind, key, typed):
    assert verdict(kind, key, typed) == "correct"


@pytest.mark.parametrize(
    ("kind", "key", "typed"),
    [
        ("number", "5", "4:5"),
        ("number", "2", "7/3 = 2"),
        ("expression", "s + 7", "4:(s + 7)"),
        ("range", "k > sqrt(7)", "k > sqrt(6) ≈ 2.65"),
        ("number", "2", "2 = 2.4"),
        ("number", "2", "9 = 4/2 = 2"),
        ("range", "1 < k < 4", "unstable: 1 < k < 4"),
        ("range", "k > 4", "case a: k < 1; case b: k > 4"),
        ("expression", "(s - 4)/s", "tf([1 - 4], [1 0])"),
    ],
)
def test_a_right_value_in_a_statement_that_is_not(kind, key, typed):
    assert verdict(kind, key, typed) == "review"


@pytest.mark.parametrize("typed", ["(x2, x1) = (4, 5)", "y = 4, x = 5", "x = 4, x = 5"])
def test_coordinates_go_by_their_names(typed):
    assert verdict("points", "{(4, 5)}", typed) in WRONG


def test_coordinates_may_have_the_names_of_the_sheet():
    circuit = {"plant": "rlc", "values": {"R": 1, "L": 2, "C": 3}, "u": 5}
    assert marked("modelling", "equilibrium", "v_C = 5, i = 0", **circuit).verdict == "correct"
    assert marked("modelling", "equilibrium", "v_C = 0, i = 5", **circuit).verdict in WRONG


@pytest.mark.parametrize(
    ("G", "typed", "due"),
    [
        ("2/(s - 3)", "∞", "correct"),
        ("2/(s - 3)", "infinite", "correct"),
        ("2/(s - 3)", "-inf", "incorrect"),
        ("-2/(s^2 + 3s)", "-inf", "correct"),
        ("1/(s^2 - 2s + 5)", "inf", "review"),
        ("1/(s^2 + 9)", "inf", "review"),
        ("1/(s + 9)", "inf", "incorrect"),
    ],
)
def test_infinity_is_a_final_value_only_if_the_response_tends_to_it(G, typed, due):
    assert marked("step-response", "final_value", typed, G=G).verdict == due


def test_a_slip_that_cancels_a_factor_keeps_its_credit():
    system = {"A": "[0 1; -10 -7]", "B": [0, 1], "C": [9, 3], "D": 0}  # 3(s + 3)/((s + 2)(s + 5))
    assert marked("transfer-function", "G", "3/(s + 5)", **system).credit == Fraction(1, 3)
    assert marked("transfer-function", "G", "1/(s + 5)", **system).credit == 0


@pytest.mark.parametrize(("G", "typed"), [("5/2", "2·5"), ("1/6", "0.1(6)")])
def test_a_decimal_that_reads_as_a_product_goes_to_a_person(G, typed):
    assert marked("step-response", "final_value", typed, G=f"({G})/(s + 1)").verdict == "review"


DIAGONALIZE = "matrix-exponential", "T", {"A": "[0 1; -6 -5]"}
SEPARATE = "kalman", "T", {"A": "[-3 0; 0 -4]", "B": [1, 0], "C": [0, 1]}
REALIZE = "realization", "minimal_realization", {"G": "(s + 500)/(s^2 + 70s + 1000)"}


@pytest.mark.parametrize(
    ("question", "right", "wrong"),
    [
        (DIAGONALIZE, "[949.0 316.0; 0.00894 0.00447]", "[900.0 300.0; 0.5 2.0]"),
        (SEPARATE, "[0.001 0; 0 5.0]", "[0.001 0; 3.0 5.0]"),
        (
            REALIZE,
            "A = [-20 0; 0 -50], B = [7; 7], C = [2.29 -2.14], D = 0",
            "A = [0 1; -1000 -70], B = [0; 1], C = [500.0 0], D = 0",
        ),
    ],
)
def test_large_entries_hide_no_error_in_small_ones(question, right, wrong):
    family, part, givens = question
    assert marked(family, part, right, **givens).verdict == "correct"
    assert marked(family, part, wrong, **givens).verdict in WRONG


def test_a_valid_answer_rounded_to_two_digits_is_not_marked_wrong():
    typed = "A = -2, B = 1.1, C = 4.4, D = 0"  # 1.14 and 4.386
    assert marked("realization", "minimal_realization", typed, G="5/(s + 2)").code == "nearly-valid"
    assert marked("realization", "minimal_realization", typed, G="6/(s + 2)").verdict in WRONG


def test_givens_with_commas():
    problem = kalmark.solve("stability", A=[["-0,5", 1], [0, "-2,25"]])
    assert kalmark.mark(problem, {"eigenvalues": "-1/2, -9/4"})["eigenvalues"].verdict == "correct"
    problem = kalmark.solve("linearization", f=["x2", "u - x1^2"], x="(2,0)", u=4)
    assert problem.answers["A"] == "[[0, 1], [-4, 0]]"
