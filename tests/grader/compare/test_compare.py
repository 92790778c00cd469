from fractions import Fraction

import pytest
from sympy import CRootOf, Integer, Poly, Rational, cos, exp, im, re, sin

from generator.core.intervals import where
from generator.core.symbols import s, t
from generator.notation.printer import plain
from generator.notation.reader import Reading, read, read_given
from generator.notation.values import Form, Kind, Multiset, Range
from grader.compare import (
    Equality,
    compare,
    compare_entry,
    in_form,
    matching,
    too_few_digits,
    typed_entries,
)
from tests.support.answers import outcome, table

WAVE = "1-exp(-t/2)*(cos(√3*t/2)+sin(√3*t/2)/√3)"
PASS = f"""
2/3 :: 0.67 ¦ 0.667 ¦ 0.6666 ¦ 0.664 ¦ 6.7e-1 ¦ 6.7*10^-1 ¦ 2*0.33
1/8 :: 0.12 ¦ 0.13
200 :: 201.0 ¦ 199.0
-1/3+2j/3 :: -0.33+0.67j ¦ 0.33(-1+2j)
7/(s+7) :: 1/(1+0.14s) ¦ 1/(1+0.143s) ¦ 0.33/(0.33+0.048s) ¦ 7.0/(s+7.02)
1/(3s^2+4s+1) :: 0.33/(s^2+1.3s+0.33) ¦ 0.33/((s+1)(s+0.33)) ¦ 0.5/(s+0.33)-0.5/(s+1)
1/(3s^2+4s+1) :: 0.11/((s+0.33)(0.33s+0.33))
s^2+2s+1001/1000 :: (s+1.0)^2
1/(s^2+3s+1) :: 1/((s+0.38)(s+2.6)) ¦ 0.45/(s+0.38)-0.45/(s+2.6) ¦ 1/(1+2.6s)(1+0.38s)
1/(3(s+1))+1/(7(s+1)^2) :: 0.33/(s+1)+0.14/(s+1)^2
1/(s+1)+1/(s+1)^2 :: (s+2.001)/(s^2+2s+1)
{WAVE} :: 1-e^(-0.5t)(cos(0.87t)+0.58sin(0.87t))
{WAVE} :: 1-1.15e^(-0.5t)sin(0.866t+1.05) ¦ 1-1.2e^(-0.5t)cos(0.87t-0.52)
{WAVE} :: 1-(0.5-0.29j)e^((-0.5+0.87j)t)-(0.5+0.29j)e^((-0.5-0.87j)t)
(2-2exp(-t/3))/7 :: 0.29(1-e^(-0.33t)) ¦ 0.29-0.286e^(-t/3) ¦ 0.29(1-0.72^t)
cos(x)/(3+tan(y)) :: 0.33cos(x)/(1+0.33tan(y))
1/(3s-2)^2+1/(7s-5)+1/(3s-2) :: 0.11/(s-0.67)^2+0.14/(s-0.71)+0.33/(s-0.67)
exp(-s/3)/(s+1) :: e^(-0.33s)/(s+1)
"""
FAIL = f"""
2/3 :: 0.7 ¦ 0.66 ¦ 0.660 ¦ 0.671 ¦ -0.67 ¦ 0.67j ¦ 67/100
200 :: 201.1 ¦ 1000000.0-999700.0
0 :: 1e-17
-1/1000+10j :: 0.001+10.0j
7/(s+7) :: 1/(1+0.1s) ¦ 1/(1+0.15s) ¦ 1/(1-0.14s) ¦ 1.1/(1+0.14s) ¦ 7.0/(s+7.0)+0.001
1/(s^2+3s+1) :: 1/((s+0.4)(s+2.6)) ¦ 0.45/(s+0.38)-0.45/(s+2.7) ¦ 1/(s+0.38)(s+2.6)(1+0.0001s)
{WAVE} :: 1-1.15e^(-0.5t)sin(0.866t+1.02) ¦ 1-e^(-0.5t)(cos(0.87t)-0.58sin(0.87t))
(2-2exp(-t/3))/7 :: 0.29(1-e^(-0.3t)) ¦ 0.28(1-e^(-0.33t))
1+exp(-30t)/500 :: 1.000 ¦ 1.002
s/3 :: 0.33s+0.001 ¦ 0.33abs(s) ¦ 1000.0s-999.5s
"""


@pytest.mark.parametrize(("key", "text"), table(PASS))
def test_decimals_that_pass(key, text):
    assert outcome("expression", key, text) == "same"


@pytest.mark.parametrize(("key", "text"), table(FAIL))
def test_decimals_that_fail(key, text):
    assert outcome("expression", key, text) == "different"


def test_an_exam_may_set_the_tolerance():
    (reading,) = read("number", "10.4")
    assert compare(Kind.NUMBER, Integer(10), reading, Fraction(1, 20)) is Equality.SAME
    assert compare(Kind.NUMBER, Integer(10), reading, Fraction(1, 30)) is Equality.DIFFERENT
    assert compare(Kind.NUMBER, Rational(1042, 100), reading, Fraction(0)) is Equality.SAME


def test_a_value_worked_out_from_decimals_is_approximate_throughout():
    value = Rational(1001, 1000) / (s + 2) ** 2
    key = 1 / (s + 2) ** 2
    assert compare(Kind.EXPRESSION, key, Reading(value, approximate=True)) is Equality.SAME
    assert compare(Kind.EXPRESSION, key, Reading(value)) is Equality.DIFFERENT


@pytest.mark.parametrize(
    ("key", "text"),
    table("""
cosh(t)-sinh(t) :: e^-t
sin(3t) :: 3sin(t)-4sin(t)^3
4^t :: e^(2t ln 2)
1/(s^2-2) :: 1/((s-√2)(s+√2))
tan(x) :: sin(2x)/(1+cos(2x))
2ln(x) :: ln(x^2)
pi/4 :: 4atan(1/5)-atan(1/239)
(a+b+c+s)^200 :: (a^2+2a(b+c+s)+(b+c+s)^2)^100
"""),
)
def test_identities(key, text):
    assert outcome("expression", key, text) == "same"


def test_what_precision_cannot_settle_is_undecided():
    assert outcome("number", "sqrt(2)", "sqrt(2)+10^-9000") == "undecided"
    assert outcome("number", "none", "inf") == "undecided"
    assert outcome("range", "k>0", "x>0") == "undecided"


def test_roots_of_polynomials_pass_as_printed():
    p = Poly(s**3 + 2 * s**2 + s + 1)
    real, _, upper = roots = [CRootOf(p, n) for n in range(3)]
    wave = exp(re(upper) * t) * (im(upper) * cos(im(upper) * t) - sin(im(upper) * t) / real)
    keys = {
        Kind.MULTISET: Multiset(tuple(roots)),
        Kind.EXPRESSION: 1 + exp(real * t) / (3 * real**2 + 1) + wave,
        Kind.RANGE: Range(s, where(p.as_expr(), ">", s)),
    }
    for kind, key in keys.items():
        assert outcome(kind, key, plain(key)) == "same"
        assert outcome(kind, key, plain(key).replace("1.75", "1.85")) == "different"


def matched(kind, key, text):
    return matching(Kind(kind), read_given(kind, key), read(kind, text)[0])


def test_matching():
    assert matched("matrix", "[1 2; 3 4]", "[1 3; 2 4]") == (0, None, None, 3)
    assert matched("matrix", "[1; 2]", "[1 5]") == (0, None)
    assert matched("matrix", "[1 2; 3 4]", "[1 2 3 4]") == (None,) * 4
    assert matched("multiset", "{1, 1, 2}", "2, 1, 2") == (1, None, 0)
    assert matched("points", "{(0, 1), (2, 3)}", "(2, 3), (0, 2)") == (None, 0)
    assert matched("multiset", "{1}", "infinitely many") == (None,)


def test_a_decimal_that_fits_two_values_leaves_the_other_its_own():
    assert matched("multiset", "{1, 1001/1000}", "1.0, 1") == (1, 0)


def test_each_entry_keeps_how_it_was_typed():
    rough, exact = typed_entries(read("matrix", "[0.67 67/100]")[0])
    assert compare_entry(Rational(2, 3), rough) is Equality.SAME
    assert compare_entry(Rational(2, 3), exact) is Equality.DIFFERENT


@pytest.mark.parametrize(
    ("kind", "key", "text", "few"),
    [
        ("number", "2/3", "0.7", True),
        ("number", "2/3", "0.67", False),
        ("number", "2/3", "0.6", False),
        ("number", "2/3", "1", False),
        ("matrix", "[2/3 1]", "[0.7 1]", True),
        ("matrix", "[2/3 1]", "[0.7 2]", False),
        ("expression", "1/(s+2/3)", "1/(s+0.7)", True),
        ("range", "k>2/3", "k>0.7", True),
    ],
)
def test_too_few_digits(kind, key, text, few):
    assert too_few_digits(Kind(kind), read_given(kind, key), read(kind, text)[0]) is few


@pytest.mark.parametrize(
    ("expected", "text"),
    table("""
yes :: (s+2)/(s^2+4s+3) ¦ 2/(2s+4) ¦ 1/(s+1)+1/(s+1)^2 ¦ 1+1/s ¦ √2/(s+√2) ¦ 0 ¦ -3/4
no :: (s+1)/(s^2+4s+3) ¦ (s+1)/((s+1)(s+3)) ¦ s/s ¦ s/(s+1)+1/(s+1) ¦ (s+√2)/(s+√2)^2 ¦ 6/8
no :: (s+1)(s^2-1)^-1 ¦ (s+0.5)/(2s^2+s) ¦ (s+k)/(s^2+k s)
"""),
)
def test_lowest_terms(expected, text):
    assert in_form(Form.LOWEST_TERMS, read("expression", text)[0]) is (expected == "yes")


def test_real_form():
    def real(text):
        return in_form(Form.REAL, read("matrix", text)[0])

    assert real("[cos(t) √2 sin(t)]")
    assert not real("[1 (e^(jt)+e^(-jt))/2]")
    assert not real("[cosh(sqrt(-1)t)]")
