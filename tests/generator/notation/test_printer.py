import pytest
from sympy import I, ImmutableMatrix, Rational, Symbol, cos, exp, oo, sqrt

from generator.core.intervals import EMPTY, REALS, Interval, RealSet
from generator.core.symbols import s, states, t, u
from generator.notation.printer import latex, plain
from generator.notation.values import Multiset, Points, Range

k = Symbol("k")
x1, x2 = states(2)
HALF = Rational(1, 2)


@pytest.mark.parametrize(
    ("value", "text", "tex"),
    [
        (1 - 4 * k, "1 - 4*k", "1 - 4 k"),
        ((k + 1) * s**2 - s + k, "(k + 1)*s^2 - s + k", "(k + 1) s^{2} - s + k"),
        (3 / (s + 1), "3/(s + 1)", r"\frac{3}{s + 1}"),
        (-1 + 2 * I, "-1 + 2*j", "-1 + 2 j"),
        (sqrt(2) / 2, "sqrt(2)/2", r"\frac{\sqrt{2}}{2}"),
        (u - x1 * x2, "-x1*x2 + u", "-x_{1} x_{2} + u"),
        (1 - exp(-t) * cos(2 * t), "1 - exp(-t)*cos(2*t)", r"1 - e^{-t} \cos(2 t)"),
        (ImmutableMatrix([[1, -2]]), "[[1, -2]]", r"\begin{bmatrix} 1 & -2 \end{bmatrix}"),
    ],
)
def test_values_print_as_a_lecturer_writes_them(value, text, tex):
    assert (plain(value), latex(value)) == (text, tex)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (Multiset((HALF, HALF)), "{1/2, 1/2}"),
        (Points(((HALF, -HALF),)), "{(1/2, -1/2)}"),
        (Points(), "{}"),
        (Range(k, EMPTY), "none"),
        (Range(k, REALS), "all"),
        (
            Range(k, RealSet.of(Interval(-oo, -HALF), Interval(Rational(0), HALF, True))),
            "k < -1/2 or 0 <= k < 1/2",
        ),
    ],
)
def test_plain_forms(value, text):
    assert plain(value) == text


def test_the_imaginary_unit_follows_the_convention():
    assert plain(2 * I, "i") == "2*i" and latex(2 * I, "i") == "2 i"
