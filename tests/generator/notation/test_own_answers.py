"""An instructor's own answers, held against numpy."""

import numpy as np
import pytest
from sympy import ImmutableMatrix, Integer, Symbol

from generator.errors import InputError
from generator.notation.own_answers import read_own_answer
from generator.notation.printer import plain
from generator.notation.reader import Unreadable, read, read_given
from generator.notation.values import Kind, Multiset, Vocabulary
from grader.marking import check

s = Symbol("s")
A, B, C = np.array([[0, 1], [-5, -2]]), np.array([[1], [2]]), np.array([[3, -1]])
NAMES = {
    "A": ImmutableMatrix(A),
    "B": ImmutableMatrix(B),
    "C": ImmutableMatrix(C),
    "G": 10 / ((s + 1) * (s + 2) * (s + 3)),
    "a": Integer(3),
    "poles": Multiset((Integer(-1), Integer(-4))),
}


def G(x):
    return 10 / ((x + 1) * (x + 2) * (x + 3))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("C*inv(A)*B + a", (C @ np.linalg.inv(A) @ B).item() + 3),
        ("C A^-1 B", (C @ np.linalg.inv(A) @ B).item()),
        ("B'*A^3*B", (B.T @ A @ A @ A @ B).item()),
        ("1/det(2A)", 1 / 20),
        ("rank([B A*B])", 2),
        ("rank([1 2; 2 4])", 1),
        ("abs(subs(G, s, 2j))", abs(G(2j))),
        ("20*log10(abs(subs(G,s,0.5j)))", 20 * np.log10(abs(G(0.5j)))),
        ("arg(subs(G, s, j))*180/pi", -90),
        ("arg(subs(G, s, 2j))*180/pi", np.angle(G(2j), deg=True)),
        ("arg(subs(G, s, 5j))", np.angle(G(5j))),
        ("arg(-a)", np.pi),
        ("arg(exp(-2j)/(1+j))", np.angle(np.exp(-2j) / (1 + 1j))),
        ("re(subs(G, s, 2j)) - im(1/(1+2j))", G(2j).real + 0.4),
        ("subs(G,s,0)", 10 / 6),
        ("subs((s+1)*G, s, -1)", 5),
        ("subs((x^2-1)/(x-1), x, 1)", 2),
        ("subs(diff(diff(x^3 + sin(x), x), x), x, 2)", 12 - np.sin(2)),
        ("subs(det(s*eye(2) - A), s, 1)", 8),
        ("subs(arg(subs(G, s, j*w)), w, 5)", np.angle(G(5j))),
        ("subs(abs(subs(G, s, j*w)), w, 5)", abs(G(5j))),
    ],
)
def test_a_number_is_right_reads_back_and_matches_a_decimal(text, expected):
    value = read_own_answer(Kind.NUMBER, text, NAMES)
    assert complex(value) == pytest.approx(expected)
    assert check("number", plain(value), plain(value)).credit == 1
    assert check("number", plain(value), f"{expected:.4f}").credit == 1
    assert check("number", plain(value), f"{expected * 1.1:.4f}").credit == 0


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        ("expression", "det(s*eye(2) - A)", "s^2 + 2s + 5"),
        ("expression", "C*inv(s*eye(2) - A)*B", "(s + 17)/(s^2 + 2s + 5)"),
        ("matrix", "[B, A*B]", "[1 2; 2 -9]"),
        ("matrix", "2*A - A^T", "[0 7; -11 -2]"),
        ("matrix", "inv([1 a; 0 1])", "[1 -3; 0 1]"),
        ("matrix", [["det(A)", 0], [1, "a + 1"]], "[5 0; 1 4]"),
        ("matrix", "A = [1 a]", "[1 3]"),
        ("multiset", "eig(A)", "-1+2j, -1-2j"),
        ("multiset", "{re(eig(A)), 0}", "-1, -1, 0"),
        ("multiset", "2*poles", "-2, -8"),
        ("range", "0 < s < det(A) + a", "0 < s < 8"),
        ("points", "(det(A), rank(A))", "(5, 2)"),
    ],
)
def test_every_kind(kind, text, expected):
    names = NAMES | {"s": s}
    assert read_own_answer(kind, text, names) == read_given(kind, expected, Vocabulary({"s": s}))


@pytest.mark.parametrize("text", ["det(inv([1 2; 2 4]))", "subs(G, s, -1)", "1/(a - 3)", "arg(0)"])
def test_no_value_is_a_division_by_zero_and_bad_input(text):
    with pytest.raises(ZeroDivisionError) as raised:
        read_own_answer(Kind.NUMBER, text, NAMES)
    assert isinstance(raised.value, InputError)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("det(B)", "square"),
        ("det(A + 1)", "eye"),
        ("det(B*A)", "multiplied"),
        ("2*A", "matrix"),
        ("subs(G, s)", "3 arguments"),
        ("subs(G, a, 1)", "letter"),
        ("diff(G, s)", "`s` is left"),
        ("det(Q)", "Q"),
        ("det(A", "never closed"),
        ("A + a", "eye"),
        ("det(A^1000)", "whole number"),
        ("det(((A^64)^64)^64)", "digits"),
        ("subs(subs(x^900, x, x^900), x, 2)", "cannot work out"),
        ("re((s + j)^900)", "cannot work out"),
    ],
)
def test_bad_text_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        read_own_answer(Kind.NUMBER, text, NAMES)


def test_students_do_not_get_the_functions():
    with pytest.raises(Unreadable):
        read(Kind.NUMBER, "det([1 2; 3 4])")
