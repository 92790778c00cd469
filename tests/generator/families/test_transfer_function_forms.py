import numpy as np
import pytest

import kalmark
from generator.core.modes import approximately
from generator.errors import InputError
from tests.support.families import drawn, solved
from tests.support.responses import POINTS, in_frequency
from tests.support.systems import marked

NAME = "transfer-function-forms"
G = "(12s + 6)/(s(s + 3)(s^2 + 6s + 25))"
AWKWARD = [
    "5",
    "s^2",
    "(s^2 + s + 4)(s + 1)/(s(s^3 + 2s^2 + 3s + 1))",
    "(s^2 - 1)/((s^2 + 3s + 1)(s + 1)(s^2 + 4)^2)",
    "pi(s + sqrt(2))/((s^2 - sqrt(2)s + 1)(s^2 + s + 9))",
]


def test_a_worked_example():
    answers = solved(NAME, G=G).answers
    del answers["poles"]
    assert answers == {
        "zeros": "{-1/2}",
        "rho": "12",
        "type": "1",
        "mu": "2/25",
        "zero_time_constants": "{2}",
        "pole_time_constants": "{1/3}",
        "natural_frequency": "{5}",
        "damping": "{3/5}",
    }


def numbers(problem, part):
    return [complex(approximately(x)) for x in problem.key(part)]


def unit_factors(problem, z, constants, damping, frequency):
    pairs = zip(numbers(problem, damping), numbers(problem, frequency), strict=True)
    real = [1 + z * T for T in numbers(problem, constants)]
    return np.prod(real + [1 + 2 * xi * z / w + (z / w) ** 2 for xi, w in pairs], axis=0)


def test_both_forms_multiply_back_to_G():
    z = np.array(POINTS)
    for problem in [p for _, _, p in drawn(NAME, per_case=1)] + [
        solved(NAME, G=x) for x in AWKWARD
    ]:
        key, G = problem.key, in_frequency(problem.key("G")).ravel()
        top, bottom = (
            np.polyval(np.atleast_1d(np.poly(numbers(problem, x))), z) for x in ("zeros", "poles")
        )
        assert np.allclose(complex(key("rho")) * top / bottom, G)
        top = unit_factors(
            problem, z, "zero_time_constants", "zero_damping", "zero_natural_frequency"
        )
        bottom = unit_factors(problem, z, "pole_time_constants", "damping", "natural_frequency")
        assert np.allclose(complex(key("mu")) / z ** int(key("type")) * top / bottom, G)


@pytest.mark.parametrize(("G", "reason"), [("0", "G is zero"), ("exp(-s)/s", "ratio of poly")])
def test_refusals(G, reason):
    with pytest.raises(InputError, match=reason):
        solved(NAME, G=G)


@pytest.mark.parametrize(
    ("part", "answer", "code"),
    [
        ("rho", "2/25", "mu-for-rho"),
        ("mu", "12", "rho-for-mu"),
        ("type", "-1", "type-sign"),
        ("zeros", "1/2", "pole-sign"),
        ("pole_time_constants", "3", "not-inverted"),
        ("natural_frequency", "25", "not-rooted"),
        ("natural_frequency", "4", "damped-frequency"),
        ("damping", "1.2", "two-forgotten"),
    ],
)
def test_mistakes(part, answer, code):
    assert marked(solved(NAME, G=G), **{part: answer}) == {part: code}


def test_the_damping_follows_a_wrong_frequency():
    found = marked(solved(NAME, G=G), natural_frequency="25", damping="3/25")
    assert found["damping"] == "follow-through"


def test_the_type_follows_from_the_students_poles():
    problem = kalmark.solve("transfer-function-forms", G="(s + 7)/(s(s + 2)(s + 5))")
    marks = kalmark.mark(problem, {"zeros": "-7", "poles": "0, 0, -2, -5", "type": "2"})
    assert marks["type"].verdict == "follow-through"
