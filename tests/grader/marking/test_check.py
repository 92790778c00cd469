from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from generator.errors import InputError
from generator.families.framework import Stream
from generator.notation.values import READABLE_KINDS, Kind
from grader.marking import Verdict, check
from grader.marking.general_mistakes import CREDITS

M3 = "[2 3 4; 5 6 7; 8 9 -2]"


@pytest.mark.parametrize(
    ("kind", "expected", "typed", "credit", "code"),
    [
        ("number", "3/4", "-3/4", "1/4", "sign"),
        ("number", "1/3", "0.3", "1/2", "too-few-digits"),
        ("number", "3/4", "4/3", "0", ""),
        ("number", "-1", "1", "0", "sign"),
        ("matrix", "[1 2; 3 4]", "[1 3; 2 4]", "1/2", "transpose"),
        ("matrix", "[1 2 3; 4 5 6]", "[1 4; 2 5; 3 6]", "1/2", "transpose"),
        ("matrix", "[1 2; 3 4]", "[-1 -2; -3 -4]", "1/4", "sign"),
        ("matrix", M3, "[2 3 4; 5 6 7; 8 9 2]", "7/9", "one-entry"),
        ("matrix", M3, "[2 3 4; 5 6 7; 8 1 2]", "5/9", "some-entries"),
        ("matrix", M3, "[2 3 4; 5 1 1; 1 1 1]", "0", ""),
        ("matrix", M3, "[2 3; 5 6]", "0", "wrong-size"),
        ("matrix", "[2; 3; 4]", "[2 3 5]", "1/3", "one-entry"),
        ("matrix", "[1 0 0; 0 1 0; 0 5 1]", "[1 0 0; 0 1 0; 0 0 1]", "0", ""),
        ("matrix", "[0 0 0; 0 0 0; 0 5 0]", "[0 0 0; 0 0 0; 0 0 0]", "0", ""),
        ("matrix", "[1 0 0; 2 1 0; 0 5 1]", "[1 0 0; 2 1 0; 0 4 1]", "1/4", "one-entry"),
        # The transpose leaves seven entries of nine right, which is worth more.
        ("matrix", "[2 3 4; 3 6 7; 4 9 5]", "[2 3 4; 3 6 9; 4 7 5]", "5/9", "transpose"),
        ("multiset", "{-1, -2, -3}", "{-3, -1, -5}", "1/3", "one-entry"),
        ("multiset", "{-1, -2, -3}", "{-1, -2, -3, -4}", "1/2", "one-entry"),
        ("multiset", "{-1, -2, -3}", "{-1, -2, -3, -4, -5, -6}", "0", ""),
        ("multiset", "{-1, -2}", "{-1, -3}", "0", "one-entry"),
        ("multiset", "{-1, -2}", "{1, 2}", "1/4", "sign"),
        ("multiset", "{-1+2j, -1-2j, -3}", "{-1+2j, -3}", "1/2", "missing-conjugate"),
        ("multiset", "{-1+2j, -1-2j}", "{-1-2j}", "1/2", "missing-conjugate"),
        ("multiset", "{-1, -1, -2}", "{-1, -2}", "1/3", "missing-repeat"),
        ("multiset", "{0, 0, 3}", "{0, 0}", "0", ""),
        ("points", "{(1, 2), (3, 4), (5, 6)}", "{(5, 6), (1, 2)}", "1/3", "one-entry"),
        ("points", "{(1, 2), (3, 4)}", "{(1, 2), (3, 7)}", "1/4", "one-entry"),
        ("expression", "6exp(-t/4)", "7exp(-t/4)", "0", "one-entry"),
        ("points", "{(0, 0), (1, -1)}", "{(0, 0)}", "0", ""),
        ("range", "0 < k < 8", "[0, 8]", "1/2", "endpoint-included"),
        ("range", "k > 0", "k >= 0", "1/2", "endpoint-included"),
        ("range", "k >= 2", "k > 2", "1/2", "endpoint-excluded"),
        ("range", "2 < k < 3 or k > 3", "k >= 2", "1/2", "endpoint-included"),
        ("range", "2 < k < 3 or k > 4", "2 < k < 3 or k > 5", "1/3", "one-entry"),
        ("range", "0 < k < 8", "k > 0", "0", ""),
        ("range", "2 < k < 8", "k < 2 or k > 8", "0", ""),
        ("range", "k > 2", "all", "0", ""),
        ("expression", "s^3 + 2s^2 + 3s + 4", "s^3 + 2s^2 + 5s + 4", "1/3", "one-entry"),
        ("expression", "s^3 + 2s^2 + 3s + 4", "s^3 + 7s^2 + 5s + 4", "0", ""),
        ("expression", "2(s+3)/(s^2+4s+5)", "4(s+3)/(s^2+4s+5)", "1/2", "one-entry"),
        ("expression", "3/(s+2)", "(3s+4)/(s^2+3s+2)", "1/3", "one-entry"),
        ("expression", "2 - 3exp(-t) + exp(-2t)", "2 - 3exp(-t) + exp(-4t)", "1/3", "one-entry"),
        ("choice", "yes", "no", "0", ""),
    ],
)
def test_wrong_answers_earn_what_the_rules_say(kind, expected, typed, credit, code):
    mark = check(kind, expected, typed)
    assert (mark.credit, mark.code) == (Fraction(credit), code)
    assert mark.verdict == (Verdict.PARTIAL if mark.credit else Verdict.INCORRECT)
    assert mark.feedback.endswith(".")


def test_a_right_answer_shows_how_it_was_read():
    mark = check("matrix", [[1, 2], [3, 4]], "[1 2; 3 4]")
    assert (mark.verdict, mark.credit, mark.read_as) == ("correct", 1, "[[1, 2], [3, 4]]")


@pytest.mark.parametrize(
    ("expected", "read_as"),
    [("3/((s+1)*(s+2))", "3/((s + 1)*(s + 2))"), ("3*(s+2)/(s+1)", "(s + 2)/(s + 1)")],
)
def test_of_two_honest_readings_the_right_one_counts(expected, read_as):
    mark = check("expression", expected, "3/(s+1)(s+2)")
    assert mark.verdict == "correct"
    assert mark.read_as.endswith(read_as)


def test_blank_and_unreadable_answers():
    assert check("number", "1", " - ").verdict == "blank"
    mark = check("number", "1", "(1 +")
    assert mark.verdict == "review"
    assert mark.code and mark.feedback


def test_the_tolerance_is_the_callers():
    assert check("number", "100", "101.5").verdict == "incorrect"
    assert check("number", "100", "101.5", tolerance=0.02).verdict == "correct"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("matirx", "1", "1"), "did you mean `matrix`"),
        (("number", "(1 +", "1"), "the expected answer"),
        (("number", "1", "1", -1), "tolerance"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        check(*arguments)


def test_no_mistake_earns_everything():
    assert max(CREDITS.values()) < 1


def test_guessing_small_roots_earns_little():
    rng = Stream("guessing")
    keys = [rng.sample(range(-6, 4), 3) for _ in range(100)]
    for guess in ("{-1, -2, -3}", "{0, 0, 0}", "{-6, -5, -4, -3, -2, -1, 0, 1, 2, 3}"):
        marks = [check("multiset", key, guess) for key in keys]
        assert sum(m.credit for m in marks if m.verdict == "partial") / len(keys) < 0.08


EXPECTED = {
    Kind.NUMBER: "2",
    Kind.EXPRESSION: "1/(s+2)",
    Kind.MATRIX: "[2 3]",
    Kind.MULTISET: "{2, 3}",
    Kind.RANGE: "k > 2",
    Kind.POINTS: "{(2, 3)}",
    Kind.CHOICE: "yes",
}


@given(st.sampled_from(READABLE_KINDS), st.text("0123 s,;+-/^()[]{}<=.kj", max_size=8))
def test_no_text_makes_marking_fail(kind, text):
    assert check(kind, EXPECTED[kind], text).code != "not-marked"
