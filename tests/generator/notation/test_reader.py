import random
import re
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from sympy import ImmutableMatrix, Integer, Rational, Symbol, asin, exp, oo, pi, sin, symbols

from benchmarks.fuzz import target
from benchmarks.limits import PAST
from generator import notation
from generator.core.intervals import Interval, RealSet
from generator.errors import InputError
from generator.notation.limits import PAST_A_LIMIT
from generator.notation.printer import plain
from generator.notation.reader import (
    MOST_READINGS,
    Unreadable,
    condition_holds,
    is_blank,
    read,
    read_fraction,
    read_given,
    read_simple,
)
from generator.notation.values import Kind, Option, Points, Range, Vocabulary
from generator.utils.templating import BUILT_IN, Templates, block_name
from tests.support.answers import outcome, table

s, t, k, K, a, x1, x2, Kp, mu = symbols("s t k K a x1 x2 Kp mu")


def having(*names, **more):
    return Vocabulary({x.name: x for x in names} | {n: Integer(x) for n, x in more.items()})


def fault(kind, text, vocabulary=None):
    with pytest.raises(Unreadable) as caught:
        read(kind, text, vocabulary or Vocabulary())
    return caught.value


FAULTS = {
    "number": """
date :: 3-Apr ¦ Apr-03 ¦ 03-gen ¦ 3/4/2025 ¦ 2025-04-03 00:00:00 ¦ 03.04.25 ¦ 3. Mai
spreadsheet-error :: #VALUE! ¦ #DIV/0! ¦ #NOME? ¦ #N/A ¦ Err:509 ¦ ####
encoding :: \ufffd2 ¦ âˆ’2
division-by-zero :: 2/(3-3) ¦ 0^-1 ¦ 1/sin(pi) ¦ 1/(sin(1)^2+cos(1)^2-1)
undefined :: ln(0) ¦ tan(pi/2)
unknown-symbol :: 2k ¦ no idea ¦ n/a
several-values :: 1; 2 ¦ ±2 ¦ x=1 or x=2 ¦ 1, 2
contradiction :: 1/2 = 3 ¦ 1:4
bad-number :: 1.2.3
missing-operator :: 2 3
infinity :: inf - inf
""",
    "expression": """
division-by-zero :: 1/(s-s) ¦ 1/((s+1)^2-s^2-2s-1)
unclosed :: 1/(s+1
unopened :: s+1)
mismatched :: [s+1)
unfinished :: s^ ¦ s-
no-argument :: 1+sin
missing :: s+() ¦ G(s) =
unknown-symbol :: hello ¦ import os
equation :: 2s = 4
""",
    "matrix": """
ragged :: [1 2; 3 4 5] ¦ [[1, 2], [3]]
unworked :: [1 2;3 4]^-1 ¦ inv([1 2;3 4]) ¦ [1 2;3 4]*[1;0] ¦ exp([0 1;0 0])
unequal-sizes :: [1 2;3 4]+1
missing :: [1,,2]
""",
    "range": """
bare-number :: 3 ¦ k ¦ -1/2 ¦ 0,5
reversed-interval :: (5, 1)
several-variables :: a<k<b
not-real :: k>2j
unsolved :: sin(k)>0 ¦ e^k>2 ¦ k^9>k
no-variable :: 1<2 ¦ <k
missing-condition :: k>0 and
""",
    "points": """
uneven-points :: (0, 0), (1, 2, 3)
not-a-point :: (0, 0), 4
""",
}


@pytest.mark.parametrize(
    ("kind", "code", "text"), [(kind, *x) for kind, text in FAULTS.items() for x in table(text)]
)
def test_the_cause_is_named(kind, code, text):
    error = fault(kind, text)
    assert error.code == code
    assert error.message().rstrip("…")


@pytest.mark.parametrize(("kind", "text"), PAST, ids=range(len(PAST)))
def test_answers_past_a_limit_go_to_review(kind, text):
    assert fault(kind, text).code in PAST_A_LIMIT | {"bad-size"}


def test_answers_at_the_limits_are_read():
    assert read("expression", "s^1000")[0].value == s**1000
    assert read("number", "(" * 50 + "7" + ")" * 50)[0].value == 7
    assert plain(read("number", "10^9999")[0].value) == "1" + "0" * 9999
    assert read("number", "1+" * 999 + "10")[0].value == 1009


def test_the_message_points_at_the_character_as_typed():
    error = fault("expression", r"\frac{1}{s²+z}", having(s))
    assert error.position == 12
    assert error.message() == (
        "“z” is not a symbol of this problem. Use numbers and s. "
        r"See character 13: \frac{1}{s²+▸z}"
    )


def test_messages_can_be_overridden():
    own = Templates.of({"sentences/reading.txt.j2": "<% block date %>Data!<% endblock %>"})
    assert fault("number", "1-Feb").message(own) == "Data!"


def test_every_code_has_a_sentence():
    source = "".join(x.read_text("utf-8") for x in Path(notation.__file__).parent.glob("*.py"))
    codes = set(re.findall(r'Unreadable\(\s*"([a-z-]+)"', source))
    blocks = re.findall(r"block (\w+)", (BUILT_IN / "sentences/reading.txt.j2").read_text("utf-8"))
    assert len(codes) > 25
    assert set(map(block_name, codes)) <= set(blocks)


def test_blanks():
    assert all(map(is_blank, ["", " \n", "-", " – ", "'", "\u00a0", "\u200b"]))
    assert not any(map(is_blank, ["0", "-1", "--1", "{}"]))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("2/(s+1)(s+3)", [2 / ((s + 1) * (s + 3)), (s + 3) / (s + 1) * 2]),
        ("1/3s", [s / 3, 1 / (3 * s)]),
        ("e^-5t", [exp(-5 * t), t * exp(-5)]),
        ("1/s+2", [1 / s + 2]),
        ("1/3*s", [s / 3]),
        ("s^2t", [s**2 * t]),
        ("-s^2", [-(s**2)]),
        ("2^3^2", [512]),
    ],
)
def test_only_honest_readings_are_made_and_the_likeliest_is_first(text, values):
    assert [x.value for x in read("expression", text)] == values


def test_readings_are_bounded():
    assert 12 < len(read("expression", "+".join(f"1/{n}s" for n in range(2, 14)))) <= MOST_READINGS


def test_a_damaged_matrix_that_decimal_commas_could_mend_is_not_called_wrong():
    assert outcome("matrix", "[1 2; 3 4]", "[1,2;3]") == "undecided"
    assert outcome("matrix", "[6/5; 3]", "[1,2;3]") == "same"


def test_a_problems_names():
    assert read("expression", "Kps + μ K_p", having(Kp, mu, s))[0].value == Kp * s + mu * Kp
    assert read("expression", "kp/S", having(Kp, s))[0].value == Kp / s
    assert read("expression", "K - k", having(k, K))[0].value == K - k
    assert read("expression", "x_1(t) u(t)", having(x1, u=3))[0].value == 3 * x1
    assert read("expression", "λ", Vocabulary({"s": s, "lambda": s}))[0].value == s
    assert [x.value for x in read("expression", "asin(t)", having(a, t))] == [asin(t), a * sin(t)]
    assert fault("expression", "x1 + x3", having(x1, x2)).details["found"] == "x3"
    assert fault("expression", "s2 + 1", having(s)).code == "unknown-symbol"
    assert outcome("expression", "k", "K", having(k, K)) == "different"


def test_a_problems_names_win_over_constants():
    assert read_given("expression", "2e-1 + i j + exp(0)", having(e=5, i=2, j=3)) == 16


@pytest.mark.parametrize(
    ("text", "solved"),
    [("2>k", True), ("(0,1)", True), ("|k|<2", True), ("2k<4", False), ("k>0, 4-k^2>0", False)],
)
def test_whether_a_range_was_solved(text, solved):
    assert read("range", text)[0].solved is solved


def test_the_order_of_the_system_says_what_a_pair_is():
    one, two = (read("points", "0, 4", Vocabulary(dimension=n)) for n in (1, 2))
    assert [x.value for x in one] == [Points(((0,), (4,)))]
    assert [x.value for x in two] == [Points(((0, 4),))]
    assert read("points", "the origin", Vocabulary(dimension=3))[0].value == Points(((0, 0, 0),))


OPTIONS = Vocabulary(
    options=(Option("asymptotically stable"), Option("stable"), Option("unstable", ("diverges",)))
)


@pytest.mark.parametrize(
    ("option", "text"),
    table("""
asymptotically stable :: A ¦ as ¦ a) asymptotically stable
stable :: (b) ¦ option B ¦ marginally stable ¦ B (stable)
unstable :: c. ¦ Diverges ¦ not stable ¦ answer: unstable
"""),
)
def test_options(option, text):
    assert read("choice", text, OPTIONS)[0].value == option


@pytest.mark.parametrize(
    "text",
    ["d", "a, b", "stable or unstable", "not asymptotically stable", "a) stable", "not unstable"],
)
def test_text_that_names_no_single_option(text):
    assert fault("choice", text, OPTIONS).code == "unknown-option"


def test_no_letter_names_an_option_that_no_sheet_lettered():
    assert outcome("choice", "yes", "a") == "unknown-option"


def test_the_shortcuts_agree_with_the_grammar():
    draw = random.Random(2)
    for _ in range(30):
        p = sum(draw.randint(-3, 3) * s**m * x1**n for m in range(3) for n in range(3))
        M = ImmutableMatrix(2, 3, [draw.randint(-9, 9) for _ in range(6)])
        for kind, value in ((Kind.EXPRESSION, p), (Kind.MATRIX, M)):
            assert read_simple(kind, plain(value), having(s, x1)) == value
            assert read_given(kind, f"y = {plain(value)}", having(s, x1)) == value


def test_givens():
    expected = ImmutableMatrix([[Rational(1, 10), Rational(2, 3)], [k - 1, -4]])
    assert read_given("matrix", [[0.1, Fraction(2, 3)], ["k -1", -4]]) == expected
    assert read_given("matrix", np.eye(2, dtype=int)) == ImmutableMatrix.eye(2)
    assert read_given("matrix", "[0 1; -a -b]", having(a=2, b=-3)).tolist() == [[0, 1], [-2, 3]]
    assert read_given("matrix", "[1,2;3,4]").shape == (2, 2)
    assert read_given("expression", "1/a(s+1)", having(s, a=2)) == 1 / (2 * s + 2)
    assert read_given("number", 1e-7) == Rational(1, 10**7)
    assert read_given("range", "[0, 2pi)") == Range(None, RealSet((Interval(0, 2 * pi, True),)))
    assert read_given("range", "k > 1") == Range(Symbol("k"), RealSet((Interval(1, oo),)))


@pytest.mark.parametrize(
    "given", [True, None, {"a": 1}, float("nan"), "", [[1, 2], [3]], "[1,2;3]", [[[[1]]]]]
)
def test_bad_givens(given):
    with pytest.raises(InputError):
        read_given("matrix", given)


@pytest.mark.parametrize(
    "condition",
    [
        "a != b",
        "a*b > 2 and c < 0",
        "0 < a <= b < 3",
        "a == 1 or not (b > c and c >= -1)",
        "a**2 - 4*c >= b/3",
        "abs(c) != a",
        "a in {1, 3}",
        "a/3 + b/3 == 1",
    ],
)
def test_conditions_agree_with_python(condition):
    draw = random.Random(condition)
    for _ in range(60):
        values = {"a": draw.randint(0, 3), "b": draw.randint(0, 3), "c": draw.randint(-2, 1)}
        exact = {name: Fraction(x) for name, x in values.items()}
        assert condition_holds(condition, having(**values)) is eval(condition, exact)  # noqa: S307


@pytest.mark.parametrize("condition", ["a", "a > z", "a >", "a % 2 == 0", "> 0"])
def test_unreadable_conditions(condition):
    with pytest.raises(InputError, match="cannot read"):
        condition_holds(condition, having(a=1))


def test_no_text_raises():
    judge, draw = target(), random.Random(1)
    alphabet = [*b"0123456789+-*/^()[]{},;.=<>|' \nstkje" * 3, *range(256)]
    for _ in range(1200):
        judge(bytes([draw.randrange(256), *draw.choices(alphabet, k=draw.randint(0, 9))]))


def test_threads_agree():
    jobs = [("sqrt(2)*s", x) for n in range(1, 25) for x in (f"2s/√2+{n}-{n}", f"√2*s+10^-{9 * n}")]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda job: outcome(Kind.EXPRESSION, *job), jobs))
    assert found == ["same", "different"] * 24


@pytest.mark.parametrize("text", ["cbrt I", "(0,0)^(1/3)", "cbrt([1 2; 3 4])", "2 cbrt(eye(2))"])
def test_an_odd_root_of_a_matrix_is_refused(text):
    with pytest.raises(Unreadable):
        read(Kind.MATRIX, text)


def test_a_plainly_typed_transfer_function_is_read_as_the_full_parser_reads_it():
    def outcome(text):
        try:
            return read_fraction(text, Vocabulary({"s": Symbol("s")}))
        except InputError:
            return None

    draw = random.Random(1)
    terms = ["1", "0", "12", "007", "s", "s", "3*s", "s^2", "2*s**2", "2s", "s*s", "s^-1", ""]

    def side():
        signs = [draw.choice(["", "", "-"]), *draw.choices(["+", "-", " + ", " -"], k=2)]
        return "".join(sign + draw.choice(terms) for sign in signs[: draw.randint(1, 3)])

    for _ in range(300):
        bottom = side()
        top = draw.choice(["7", "0", f"({side()})", f"({side()})", f"({bottom})"])
        # Spaces around the slash keep a text from the fast path.
        assert outcome(f"{top}/({bottom})") == outcome(f"{top} / ({bottom})"), (top, bottom)
