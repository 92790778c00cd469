import pytest
from sympy import Integer

from generator.errors import InputError
from generator.sheets.formula_text import formula_as_latex
from generator.sheets.markup import to_text

SYMBOLS = {"A": "A", "B": "B", "K": "K", "G": "G(s)"}


@pytest.mark.parametrize(
    ("formula", "shown"),
    [
        ("A - K*B", "A-KB"),
        ("a*G/(1+bG)", "(3G(s))/(1-2G(s))"),
        ("2a G", "2·3G(s)"),
        ("2*3*G", "2·3G(s)"),
        ("inv(s*eye(2) - A)*B", "(sI-A)⁻¹B"),
        ("G/s^12", "G(s)/s¹²"),
        ("G*exp(-2s)", "G(s)exp(-2s)"),
    ],
)
def test_a_formula_keeps_its_order_and_shows_the_varied_values(formula, shown):
    latex = formula_as_latex(formula, SYMBOLS, {"a": Integer(3), "b": Integer(-2)})
    assert "".join(to_text(f"${latex}$").split()) == shown


@pytest.mark.parametrize(
    ("formula", "shown"),
    [
        ("1e-3*A", r"0.001\,A"),
        ("2.5e-9*A", r"2.5\cdot10^{-9}\,A"),
        ("A^(1/(2+1))", r"A^{\frac{1}{2+1}}"),
        ("G*e^-2s", r"G(s)\,\operatorname{exp}(-2\,s)"),
        ("inv(A*(K+1))", r"(A\,(K+1))^{-1}"),
        ("inv(A)'", r"(A^{-1})^{T}"),
        ("A.'*B", r"A^{T}\,B"),
        ("G/h", r"\frac{G(s)}{\frac{1}{2}}"),
        ("h^2*G", r"\left(\frac{1}{2}\right)^{2}\,G(s)"),
        ("G*-2", r"G(s)\,(-2)"),
        ("-2^2 - (G - 1)", r"-2^{2}-(G(s)-1)"),
        ("5% * G", r"5\cdot\frac{1}{100}\,G(s)"),
        ("A - B*[1 -2]", r"A-B\,\begin{bmatrix}1&-2\end{bmatrix}"),
        ([["K", 0.5], [0, "K + 1"]], r"\begin{bmatrix}K&0.5\\0&K+1\end{bmatrix}"),
    ],
)
def test_what_is_printed_is_what_is_computed(formula, shown):
    assert formula_as_latex(formula, SYMBOLS, {"h": Integer(1) / 2}).replace(" ", "") == shown


def test_text_that_is_no_formula_never_reaches_latex():
    with pytest.raises(InputError, match="cannot be printed"):
        formula_as_latex(r"G \input{x} $ %", SYMBOLS, {})
