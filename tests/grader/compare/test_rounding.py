"""Rounded whole numbers, noise and negligible terms, against `decimal`, numpy and scipy."""

import random
from dataclasses import replace
from decimal import ROUND_HALF_DOWN, ROUND_HALF_UP, Context, Decimal

import numpy as np
import pytest
from scipy.signal import ss2tf
from sympy import Integer, Rational, sqrt

from generator.notation.reader import read, read_given
from generator.notation.values import Kind
from grader.compare import Equality, compare, compare_exactly, rounds_a_fraction, too_few_digits
from tests.support.answers import outcome, table


def measured(kind, key, text):
    readings = (replace(x, measured=True) for x in read(kind, text))
    found = {compare(Kind(kind), read_given(kind, key), x).value for x in readings}
    return next(x for x in ("same", "undecided", "different") if x in found)


def cases(text):
    return [(*key.split(" ", 1), answer) for key, answer in table(text)]


def passes(whole, value):
    """Within 0.5%, or the value rounded to the digits of `whole`, which are two or more."""
    typed = str(whole)
    digits = max(len(typed.rstrip("0")), 2)
    ways = (Context(digits, rounding=way) for way in (ROUND_HALF_UP, ROUND_HALF_DOWN))
    rounded = whole >= 10 and any(way.plus(value) == whole for way in ways)
    return rounded or abs(whole - value) <= value / 200


PLACES = [
    ("number", "{}"),
    ("number", "3 - j*{}"),
    ("multiset", "-{}, 0"),
    ("matrix", "[1 {}; 0 2]"),
    ("range", "0 < k < {}"),
    ("points", "(1, {})"),
    ("expression", "5/(1 + {}*s)"),
    ("expression", "2 - 2*exp(-{}*t)"),
]


@pytest.mark.parametrize(("kind", "form"), PLACES)
def test_a_whole_number_follows_the_rule_for_what_it_stands_for(kind, form):
    rng = random.Random(form)
    seen = set()
    for _ in range(12):
        n = rng.choice([rng.randint(2, 9), rng.randint(10, 99), rng.randint(100, 2000)])
        square, hundredths = n * n + rng.randint(1, 2 * n), 100 * n + rng.randint(1, 99)
        for whole in (n, n + 1, round(n, -1) or 10, n + 2 + n // 100):
            text = form.format(whole)
            right = passes(whole, Decimal(square).sqrt())
            surd = outcome(kind, form.format(f"sqrt({square})"), text)
            assert surd == ("same" if right else "different"), (square, text)
            right, key = (
                passes(whole, Decimal(hundredths) / 100),
                form.format(f"({hundredths}/100)"),
            )
            found = outcome(kind, key, text), measured(kind, key, text)
            assert found == (("undecided", "same") if right else ("different",) * 2), (key, text)
            assert measured(kind, form.format(n), text) == ("same" if whole == n else "different")
            seen.add(right)
    assert seen == {True, False}


@pytest.mark.parametrize(
    ("kind", "key", "text"),
    cases("""
number sqrt(10900) :: 104 ¦ 100
multiset -1/40 ± j*sqrt(1599)/40 :: -0.025 ± j
expression sqrt(150)(1 - exp(-2t)) :: 12(1 - e^(-2t)) ¦ 12 - 12e^(-2t)
expression exp(-t/30)cos(sqrt(8.99)t) :: e^(-0.033t)cos(3t)
expression 1/(s^2 + 25s + 5) :: 1/((s + 0.20)(s + 25))
number 1/3 :: 1 - 0.67
number 1 :: 0.33 + 0.67
expression exp(-t)/3 + exp(-2t)/100000 :: 0.333e^(-t)
expression sin(t) + cos(t) + t exp(-t)/100000 :: 1.414sin(t + 0.785)
expression 1/(s^2 + s/100000 + 1/3) :: 1/(s^2 + 0.33)
expression cos(2t) :: e^(3.1e-17t)cos(2t) ¦ cos(2t) - 4.4*10^-16 sin(2t)
matrix [1/3 0; 1/1000000 1] :: [0.3333 1e-17; 0 1] ¦ [0.3333 -0.0000; 0.0000 1.0000]
multiset 0, 0 :: 1e-17, -1e-17
"""),
)
def test_what_passes(kind, key, text):
    assert outcome(kind, key, text) == "same"


@pytest.mark.parametrize(
    ("kind", "key", "text"),
    cases("""
number pi :: 3 ¦ 22/7
number sqrt(260) :: 32/2 ¦ 10 + 6 ¦ 11sqrt(2)
expression 301/(2s + 3) :: 300/(2s + 3) ¦ 300/(2.0s + 3)
expression 301/(s + 301) :: 300/(s + 300)
expression (s + 301)/(3(s + 1)) :: 0.33(s + 300)/(s + 1)
expression 1/(s^2 + 30s + 199) :: 1/((s + 10)(s + 20))
number 2 :: 2.1 - 0.06 ¦ 2.1 - 6/100 ¦ 1.1*1.9 ¦ 4.1/2.0
expression 2s :: 2.1s - 0.06s ¦ (2.1 - 0.06)s
expression 1 + exp(t)/100000 :: 1.0
expression exp(-2t)/3 + exp(-t)/100000 :: 0.33e^(-2t)
expression exp(-t)/3 + t exp(-t)/100000 :: 0.33e^(-t)
expression exp(-t)/3 + exp(-2t)/100000 :: e^(-t)/3 ¦ 0.333333e^(-t)
expression 1/(s^2/100000 + s/3 + 1) :: 1/(0.33s + 1)
expression (1 - exp(-3000t))/3 :: (1 - e^(-5000t))/3 ¦ 0.33 - 0.33e^(-5000.0t) ¦ 0.33 - 7e^(-3000t)
expression exp(-t) :: e^(-t) + 0.00000002
matrix [100000000 0] :: [100000000 1.234]
range k > 1/100000 and k < 7/3 :: 0 < k < 2.3
"""),
)
def test_what_fails_even_if_measured(kind, key, text):
    assert measured(kind, key, text) == "different"


@pytest.mark.parametrize(
    ("kind", "key", "text"),
    cases("""
expression 1/((s + 12.3)(s + 15.4)) :: 1/((s + 12)(s + 15))
number sqrt(2) - 1 :: -1 + 1.4
multiset -1/200 ± 2j :: ±2.0j
expression 3/2 + exp(-t)/3 + exp(-2t)/1000 :: 1.5 + 0.3333e^(-t)
"""),
)
def test_what_a_person_decides(kind, key, text):
    assert outcome(kind, key, text) == "undecided"


def test_numpys_roots_pass_as_printed():
    rng = random.Random(1)
    for _ in range(15):
        pole, frequency = -rng.randint(1, 6), rng.randint(1, 9)
        roots = [pole] * rng.randint(1, 3) + [frequency * 1j, -frequency * 1j]
        key, found = ", ".join(map(str, roots)), np.roots(np.poly(roots))
        assert outcome("multiset", key, str(found)) == "same"
        assert outcome("multiset", key, str(found + 0.001)) == "different"


def test_scipys_transfer_function_passes_with_its_noise():
    top, bottom = ss2tf([[0, 1, 0], [0, 0, 1], [-6, -11, -6]], [[0], [0], [1]], [[4, 0, 0]], 0)
    above, below = (
        " + ".join(f"({c:.6e})*s^{3 - n}" for n, c in enumerate(side)) for side in (top[0], bottom)
    )
    assert outcome("expression", "4/((s+1)(s+2)(s+3))", f"({above})/({below})") == "same"


@pytest.mark.parametrize(
    ("key", "text", "reason"),
    [
        ("35/2", "18", True),
        ("35/2", "19", False),
        ("sqrt(310)", "18", False),
        ("none", "inf", False),
    ],
)
def test_a_rounded_fraction_is_named_as_the_reason(key, text, reason):
    (reading,) = read("number", text)
    assert rounds_a_fraction(Kind.NUMBER, read_given("number", key), reading) is reason


def test_one_measured_digit_is_too_few():
    (reading,) = read("number", "5")
    assert too_few_digits(Kind.NUMBER, Rational(46, 10), replace(reading, measured=True))
    assert not too_few_digits(Kind.NUMBER, Integer(6), replace(reading, measured=True))


def test_computed_values_are_never_taken_for_roundings():
    assert compare_exactly(Kind.NUMBER, sqrt(260), Integer(16)) is Equality.DIFFERENT
    assert compare_exactly(Kind.NUMBER, (1 + sqrt(2)) ** 2, 3 + sqrt(8)) is Equality.SAME
