"""Maths for LaTeX: as it was written, once the parser has passed it."""

import re
from functools import lru_cache

from generator.sheets.maths.parser import parse
from generator.sheets.maths.tree import LEAVES, Grid

# Inside a formula, these take their inner forms.
_OUTER = re.compile(r"(\\(?:begin|end) ?)\{(align|gather|split)\*?\}")
_FOREIGN = re.compile(r"[^\0-\x7f]")
_INNER = {"align": "aligned", "split": "aligned", "gather": "gathered"}


@lru_cache(maxsize=4096)
def to_latex(latex: str) -> str:
    tree = parse(latex)
    text = _OUTER.sub(lambda m: f"{m[1]}{{{_INNER[m[2]]}}}", " ".join(latex.split()))
    text = _FOREIGN.sub(lambda m: m[0] if m[0] in LEAVES else rf"\text{{{m[0]}}}", text)
    text += " " * text.endswith("\\")  # a closing `\ ` keeps its space
    if isinstance(tree, Grid):
        name = "gathered" if tree.columns == "c" else "aligned"
        return rf"\begin{{{name}}} {text} \end{{{name}}}"
    return text or "{}"
