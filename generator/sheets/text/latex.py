"""Plain text in LaTeX."""

import re
from functools import lru_cache

from pylatex.utils import escape_latex

from generator.sheets.text import cleaned
from generator.sheets.text.glyphs import ABOVE

_STRAIGHT = str.maketrans({"'": r"\textquotesingle{}", "`": r"\textasciigrave{}"})
_LIGATURE = re.compile(r"([-<>,])(?=\1)")
_LOOSE_ACCENT = re.compile(rf"([^\W\d_])([{''.join(ABOVE)}])")  # x̂ has no character of its own
_LONG_WORD = re.compile(r"\S{24,}")


@lru_cache(maxsize=4096)
def escaped(text: str) -> str:
    """A long word, such as an address or a typed answer, may break anywhere."""
    pieces, end = [], 0
    text = cleaned(text)
    for word in _LONG_WORD.finditer(text):
        letters = re.findall(r".[\u0300-\u036f]*", word[0])
        pieces += [
            _escaped(text[end : word.start()]),
            r"\allowbreak{}".join(map(_escaped, letters)),
        ]
        end = word.end()
    return "".join([*pieces, _escaped(text[end:])])


def _escaped(text: str) -> str:
    latex = str(escape_latex(text)).replace("{-}", "-").translate(_STRAIGHT)
    latex = _LIGATURE.sub(r"\1{\\kern0pt}", latex)
    return _LOOSE_ACCENT.sub(lambda m: rf"\accented{{\{ABOVE[m[2]]}{{}}}}{{{m[1]}}}", latex)
