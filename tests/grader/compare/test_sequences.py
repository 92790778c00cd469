"""Sequences as students type them, which count at whole k only."""

import pytest

from generator.core.symbols import k
from generator.notation.reader import read, read_given
from generator.notation.values import Kind, Vocabulary
from grader.compare.answers import compare
from grader.compare.normal_forms import Equality, any_same

IN_K = Vocabulary({"k": k})
LAG = "2(1/2)^k - 2delta(k)"
MIXED = "11(1/2)^k + 12/13*3^k - 142/13*(2/5)^k"
SWING = "2 - 2(1/sqrt(2))^k (cos(pi k/4) + sin(pi k/4))"


def outcome(key, typed):
    value = read_given(Kind.EXPRESSION, key, IN_K)
    return any_same(
        *(compare(Kind.EXPRESSION, value, x) for x in read(Kind.EXPRESSION, typed, IN_K))
    )


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        ("(-1)^k", "cos(pi k) + sin(pi k)"),
        ("(-1)^k", "cos(3.14k)"),
        ("(-1)^k", "1 for k even, -1 for k odd"),
        ("sin(pi k/2)", "-sin(3 pi k/2)"),
        (LAG, "(1/2)^(k-1) step(k-1)"),
        (LAG, "y[k] = 0.5^(k-1) u[k-1]"),
        (LAG, "2/2^k - 2*0^k"),
        (LAG, "2/2^k - 2δ(k) for all k >= 0"),
        (LAG, "0.5^(k-1), k > 0"),
        (LAG, "y(0) = 0, y(k) = 0.5^(k-1) for k >= 1"),
        (LAG, "0 for k = 0, 2^(1-k) otherwise"),
        ("delta(k) + delta(k-1)", "1 for k < 2, 0 for k >= 2"),
        ("(1/3)^(k-2) step(k-2)", "9*0.333^k - 9delta(k) - 3delta(k-1)"),
        ("(10/11)^k", "0.91^k"),
        (MIXED, "11(0.5)^k + 0.92(3)^k - 10.9(0.4)^k"),
        (SWING, "2 - 2.83*0.707^k cos(0.785k - 0.785)"),
    ],
)
def test_equal(key, typed):
    assert outcome(key, typed) is Equality.SAME


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        ("(-1)^k", "cos(3k)"),
        ("1", "step(k-1)"),
        ("step(k-2)", "step(k-3)"),
        ("delta(k) + delta(k-1)", "1 for k <= 2, 0 for k > 2"),
        ("0", "delta(k - 40)"),
        (LAG, "2*0.5^k"),
        (LAG, "2*0.5^k - 1.9delta(k)"),
        (LAG, "2*0.51^k - 2delta(k)"),
        ("100(1/3)^k + delta(k)/3", "100.0*0.333^k"),
        (MIXED, "11*0.5^k + 0.923*3^k"),
        (MIXED, "11*0.5^k + 0.95*3^k - 10.92*0.4^k"),
        (SWING, "2 - 2.83*0.707^k cos(0.785k + 0.785)"),
    ],
)
def test_different(key, typed):
    assert outcome(key, typed) is Equality.DIFFERENT


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        (MIXED, "11*0.5^k + 0.923*3^k - 11*0.4^k"),
        ("(1/3)^k + (1/5)^k/10000", "0.333^k"),
        ("2^k", "2^k for k >= 1"),
    ],
)
def test_left_to_a_person(key, typed):
    assert outcome(key, typed) is Equality.UNDECIDED
