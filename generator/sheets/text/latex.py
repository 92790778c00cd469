"""Plain text in LaTeX."""

import re
from functools import lru_cache

from pylatex.utils import escape_latex

from generator.sheets.text import unbreakable_runs
from generator.sheets.text.glyphs import ABOVE

_STRAIGHT = str.maketrans({"'": r"\textquotesingle{}", "`": r"\textasciigrave{}"})
_LIGATURE = re.compile(r"([-<>,])(?=\1)")
_LOOSE_ACCENT = re.compile(rf"([^\W\d_])([{''.join(ABOVE)}])")  # x̂ has no character of its own


@lru_cache(maxsize=4096)
def escaped(text: str) -> str:
    return r"\allowbreak{}".join(map(_escaped, unbreakable_runs(text)))


def _escaped(text: str) -> str:
    latex = (
        str(escape_latex(text))
        .replace("{-}", "-")
        .replace(r"\^{}", r"\textasciicircum{}")
        .translate(_STRAIGHT)
    )
    latex = _LIGATURE.sub(r"\1{\\kern0pt}", latex)
    return _LOOSE_ACCENT.sub(lambda m: rf"\accented{{\{ABOVE[m[2]]}{{}}}}{{{m[1]}}}", latex)
