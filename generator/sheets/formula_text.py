"""An instructor's formula as LaTeX, with its names unevaluated and in the order written.

sympy would sort the factors of B*K, and cannot hold `inv(A)` for a name.
"""

import re
from collections.abc import Mapping
from typing import Any

from generator.notation.names import FUNCTIONS as ELEMENTARY
from generator.notation.printer import latex

_TOKEN = re.compile(r"\*\*|\d*\.?\d+|[A-Za-z]\w*|\S")
_SIGNS = {"*": r"\,", "**": "^", "'": "^T", "pi": r"\pi"}
_PLAIN_SIGNS = "+-/^(),;[]|"
_CALLED = {*ELEMENTARY, "arg", "re", "im", "det", "inv", "rank", "eig", "subs", "diff"}


def formula_as_latex(formula: Any, symbols: Mapping[str, str], varied: Mapping[str, Any]) -> str:
    """The formula with each name in `symbols` as its LaTeX, and each varied letter as its value."""
    text = str(formula).replace("'", "") if isinstance(formula, list) else str(formula)
    text = re.sub(r"eye ?\(\d+\)", "I", text)
    text = re.sub(r"\binv ?\((\w+)\)", r"\1^(-1)", text)
    text = re.sub(r"\binv ?(\([^()]*\))", r"\1^(-1)", text)
    names = sorted({*symbols, *varied, *_CALLED, "pi"}, key=len, reverse=True)
    factor = re.compile("|".join([*map(re.escape, names), r"[A-Za-z]|\d+"]))
    tokens = [
        piece
        for token in _TOKEN.findall(text)
        for piece in (factor.findall(token) if token[0].isalpha() else [token])
    ]
    written: list[str] = []
    for token in tokens:
        piece = _piece(token, symbols, varied)
        follows_number = "".join(written).removesuffix(r"\,")[-1:].isdigit()
        if piece[0].isdigit() and (follows_number or written[-1:] == [r"\,"]):
            piece = rf"\cdot {piece}" if written[-1] == r"\," or "[" not in text else rf"\; {piece}"
        written.append(f"{{{piece}}}" if written[-1:] == ["^"] and piece[0].isalnum() else piece)
    # An exponent in brackets, or with a sign, is raised whole.
    joined = re.sub(r"\^ \( ([^()]*) \)", r"^{\1}", " ".join(written))
    return re.sub(r"\^ - (\S+)", r"^{-\1}", joined)


def _piece(token: str, symbols: Mapping[str, str], varied: Mapping[str, Any]) -> str:
    if token in symbols:
        return symbols[token]
    if token in varied:
        value = varied[token]
        return latex(value) if value.is_Rational and value >= 0 else f"({latex(value)})"
    if token in _CALLED:
        return rf"\operatorname{{{token}}}"
    is_plain = token in _PLAIN_SIGNS or token.replace(".", "").isalnum()
    return _SIGNS.get(token, token if is_plain else r"\,")
