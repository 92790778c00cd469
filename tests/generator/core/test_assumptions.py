"""Signs under assumptions, held against values at random points that meet the assumptions."""

import random

import pytest
from sympy import Symbol, lambdify

from generator.core.assumptions import allowed, possible_signs, sign
from generator.core.intervals import SIGNS
from generator.errors import InputError
from generator.families.framework import given
from generator.notation.printer import plain
from generator.notation.values import Range

NAMES = {name: Symbol(name) for name in "abc"}


def assumed(text):
    return given.assumptions().read(text, NAMES)


def formula(text):
    return given.expression().read(text, NAMES)


@pytest.mark.parametrize(
    ("text", "assume", "signs"),
    [
        ("a", [], {-1, 0, 1}),
        ("a^2 + 1", [], {1}),
        ("-a/b", "a, b > 0", {-1}),
        ("a - b", "a, b > 0", {-1, 0, 1}),
        ("2b - 2a", "a > b", {-1}),
        ("a - b", "a != b", {-1, 1}),
        ("a^2 - b^2", "a > b > 0", {1}),
        ("a - c", "a > b and b >= c", {1}),
        ("1 - a", "a in (0, 1]", {0, 1}),
        ("sqrt(1 - 4a)", "a < 1/4", {1}),
        ("1 - sqrt(1 - 4a)", "0 < a < 1/4", {1}),
        ("1 - sqrt(1 - 4a)", "a < 1/4", {-1, 0, 1}),
        ("-a + sqrt(a^2 - 4b)", ["a, b > 0", "a^2 > 4b"], {-1}),
        ("a c - b", ["a > b/c", "c > 0"], {1}),
        ("a/b - 1", ["a > b", "b > 0"], {1}),
        ("a", "a b > 0", {-1, 1}),
    ],
)
def test_possible_signs(text, assume, signs):
    assert possible_signs(formula(text), assumed(assume)) == signs


def test_no_sign_that_occurs_is_ruled_out():
    rng = random.Random(1)
    conditions = ["a > 0", "b < 0", "a > b", "c >= 1", "a b < c", "a != c", "b^2 > a", "a/c < 1"]
    terms = ["a", "b", "c", "a b", "c^2", "1", "a/c", "sqrt(c^2 + b^2)", "b^2"]
    for _ in range(40):
        assume = assumed(rng.sample(conditions, 3))
        x = formula(rng.choice([" + ", " - "]).join(rng.sample(terms, rng.choice([2, 2, 3]))))
        at = lambdify(list(NAMES.values()), [x, *(a.expression for a in assume)], "math")
        possible = possible_signs(x, assume)
        for _ in range(100):
            values = at(*(rng.choice([-4, -2, -1, -0.5, 0.5, 1, 2, 4]) for _ in NAMES))
            found, *others = ((v > 0) - (v < 0) for v in values)
            if all(k in SIGNS[a.relation] for k, a in zip(others, assume, strict=True)):
                assert found in possible, (x, assume)


def test_an_undecided_sign_says_what_to_assume():
    with pytest.raises(InputError, match='"a - b > 0" to `assume`'):
        sign(formula("a - b"), assumed("a > 0"))


def test_the_values_allowed_to_one_letter():
    a = NAMES["a"]
    assert plain(Range(a, allowed(a, assumed(["0 < a <= 3", "b > a"])))) == "0 < a <= 3"


@pytest.mark.parametrize(
    "text", ["a > 1 and a < 0", "a > b, b > a", "a > 0 or b > 0", "a = 1", "a"]
)
def test_conditions_that_cannot_be_assumed_are_refused(text):
    with pytest.raises(InputError):
        assumed(text)


def test_assumptions_are_stored_as_they_read_back():
    found = assumed(["0 < a <= 2b", "c != 0.5"])
    assert assumed(given.assumptions().store(found)) == found
