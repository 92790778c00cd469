"""Writes maths for LaTeX: nearly as it was typed, once the parser has accepted it."""

import re
from functools import lru_cache

from generator.sheets.maths.parser import parse
from generator.sheets.maths.tree import LEAVES, Grid

# These environments cannot stand inside a formula, so they become `aligned` or `gathered`.
_OUTER = re.compile(r"(\\(?:begin|end) ?)\{(align|gather|split)\*?\}")
_NOT_ASCII = re.compile(r"[^\0-\x7f]")
_INNER = {"align": "aligned", "split": "aligned", "gather": "gathered"}


@lru_cache(maxsize=4096)
def to_latex(latex: str) -> str:
    """The formula, checked and ready to go between dollar signs in a LaTeX document."""
    tree = parse(latex)
    text = _OUTER.sub(lambda m: f"{m[1]}{{{_INNER[m[2]]}}}", " ".join(latex.split()))
    text = _NOT_ASCII.sub(lambda m: m[0] if m[0] in LEAVES else rf"\text{{{m[0]}}}", text)
    text += " " * text.endswith("\\")  # a closing `\ ` keeps its space
    if isinstance(tree, Grid):
        name = "gathered" if tree.columns == "c" else "aligned"
        return rf"\begin{{{name}}} {text} \end{{{name}}}"
    return text or "{}"
