import pytest
from sympy import I, ImmutableMatrix, Integer, Pow, Rational, exp, sin, sqrt, symbols

from grader.marking.size_limits import is_small_enough

k, s, t = symbols("k s t")
KEY = ImmutableMatrix([[1, k], [exp(-t), 2]])


def with_entry(x):
    return ImmutableMatrix([[x, k], [exp(-t), 2]])


@pytest.mark.parametrize(
    "x",
    [Integer(7), Rational(333333333333333, 10**15), k**3 - 2, sqrt(2), t * exp(-2 * t), sin(t)],
)
def test_what_a_slip_leads_to_is_modest(x):
    assert is_small_enough(with_entry(x), KEY)


@pytest.mark.parametrize(
    "x",
    [
        Integer(10) ** 5000,
        (k + 1) ** 999,
        1 / (k + 1) ** 999,
        (k + s + t + 1) ** 12,
        sqrt(2) + sqrt(3) + sqrt(5),
        Pow(2, Rational(1, 997)),
        exp(10**9 * t),
        sin((t + 1) ** 999),
        sqrt(1 + sqrt(2 + sqrt(3 + sqrt(5)))),
        2**k,
        k + I,
        sum(1 / (k + n) for n in range(9)),
    ],
    ids=range(12),
)
def test_what_algebra_would_choke_on_is_not(x):
    assert not is_small_enough(with_entry(x), KEY)


def test_an_answer_may_be_as_large_as_its_key():
    assert is_small_enough((s + 2) ** 30, (s + 1) ** 30)
    assert not is_small_enough(k + exp(k), k)
    assert not is_small_enough(ImmutableMatrix.ones(20, 20), KEY)
