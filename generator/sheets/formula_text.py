"""An instructor's formula as LaTeX, with its names unevaluated and in the order written.

It is printed from the tree of the parser that computes it, so that the two agree. sympy would sort
the factors of B*K, and cannot hold `inv(A)` for a name.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from sympy import Symbol

from generator.errors import InputError
from generator.notation.decimal_printer import decimal_text, finite_decimal
from generator.notation.errors import Unreadable
from generator.notation.own_answers import formula_tree
from generator.notation.printer import latex
from generator.notation.trees import HALF, IMPULSE, MINUS_ONE, STEP, Node, expression, minus

_FUNCTION_NAMES = {"log": "ln", STEP: "step", IMPULSE: "delta"}
_SUPERSCRIPTS = {"inv": "-1", "transpose": "T"}


def formula_as_latex(
    formula: Any,
    symbols: Mapping[str, str],
    varied: Mapping[str, Any],
    letters: Iterable[Symbol] = (),
) -> str:
    """The formula with each name in `symbols` as its LaTeX, and each varied letter as its value.

    `letters` are the question's own, such as its constants. Raises InputError for bad text.
    """
    names = {x: Symbol(x) for x in "stzk"} | {x.name: x for x in letters} | dict(varied)
    try:
        tree = formula_tree(formula, names | {x: Symbol(x) for x in symbols})
    except Unreadable as error:
        error.text = str(formula)
        raise InputError(
            f"a formula cannot be printed. {error.message()} Or say it in the part's `ask`."
        ) from None
    return _TreePrinter(symbols).text(tree)


class _TreePrinter:
    """Writes a formula's tree as LaTeX, with the brackets that its meaning needs."""

    def __init__(self, symbols: Mapping[str, str]) -> None:
        self._symbols = symbols

    def text(self, x: Node) -> str:
        """The LaTeX of a tree, with no brackets around the whole."""
        if x.op == "matrix":
            body = r" \\ ".join(" & ".join(map(self.text, row)) for row in x.value)
            return rf"\begin{{bmatrix}} {body} \end{{bmatrix}}"
        if not x.args:
            return self._leaf(x)
        if x.op == "+":
            first, *rest = map(self.text, x.args)
            return " ".join([first, *(t if t.startswith("-") else f"+ {t}" for t in rest)])
        if x.op in ("*", "/"):
            return self._product(x.args if x.op == "*" else (x,))
        if x.op == "^":
            base, exponent = x.args
            if exponent == HALF:
                return rf"\sqrt{{{self.text(base)}}}"
            return f"{self._base(base)}^{{{self.text(exponent)}}}"
        return self._call(x)

    def _leaf(self, x: Node) -> str:
        value = expression(x)
        if x.op == "symbol" and str(value) in self._symbols:
            return self._symbols[str(value)]
        if x.op == "decimal" and (decimal := finite_decimal(value)) is not None:
            return re.sub(r"e(.*)", r" \\cdot 10^{\1}", decimal_text(decimal))
        return latex(value)

    def _call(self, x: Node) -> str:
        inside = ", ".join(map(self.text, x.args))
        if x.op in _SUPERSCRIPTS:
            return f"{self._base(x.args[0])}^{{{_SUPERSCRIPTS[x.op]}}}"
        if x.op == "Abs":
            return rf"\left|{inside}\right|"
        if x.op in ("eye", "identity") and len(x.args) == 1:
            return "I"
        return rf"\operatorname{{{_FUNCTION_NAMES.get(x.op, x.op)}}}{_bracketed(inside)}"

    def _product(self, factors: tuple[Node, ...]) -> str:
        if factors[0] is MINUS_ONE:
            return f"-{self._factor(Node('*', factors[1:]))}"
        if factors[0].op == "number" and factors[0].value < 0:
            return f"-{self._product((minus(factors[0]), *factors[1:]))}"
        *before, last = factors
        if last.op == "/":
            top = Node("*", tuple(before)) if len(before) > 1 else next(iter(before), None)
            return rf"\frac{{{self.text(top) if top else 1}}}{{{self.text(last.args[0])}}}"
        right = self._factor(last)
        if not before:
            return right
        # Side by side, 2 and 3 would read as 23, and 2 and a half as a mixed number.
        sign = r"\cdot" if re.match(r"\d|\\frac", right) else r"\,"
        return f"{self._product(tuple(before))} {sign} {right}"

    def _factor(self, x: Node) -> str:
        text = self.text(x)
        return _bracketed(text) if x.op == "+" or text.startswith("-") else text

    def _base(self, x: Node) -> str:
        text = self.text(x)
        is_whole = x.op in ("symbol", "constant", "matrix", "Abs") and "^" not in text
        return text if is_whole or re.fullmatch(r"[\d.]+", text) else _bracketed(text)


def _bracketed(text: str) -> str:
    is_tall = r"\frac" in text or r"\begin" in text
    return rf"\left({text}\right)" if is_tall else f"({text})"
