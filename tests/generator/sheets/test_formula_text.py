import pytest
from sympy import Integer

from generator.sheets.formula_text import formula_as_latex
from generator.sheets.markup import to_text

SYMBOLS = {"A": "A", "B": "B", "K": "K", "G": "G(s)"}


@pytest.mark.parametrize(
    ("formula", "shown"),
    [
        ("A - K*B", "A-KB"),
        ("a*G/(1+bG)", "3G(s)/(1+(-2)G(s))"),
        ("2a G", "2·3G(s)"),
        ("2*3*G", "2·3G(s)"),
        ("inv(s*eye(2) - A)*B", "(sI-A)⁻¹B"),
        ("G/s^12", "G(s)/s¹²"),
        ("G*exp(-2s)", "G(s)exp(-2s)"),
        (r"G \input{x} $ %", "G(s)inputx"),
    ],
)
def test_a_formula_keeps_its_order_and_shows_the_varied_values(formula, shown):
    latex = formula_as_latex(formula, SYMBOLS, {"a": Integer(3), "b": Integer(-2)})
    assert "".join(to_text(f"${latex}$").split()) == shown
