r"""Escapes plain text for LaTeX, and declares the characters that a stock pdflatex lacks.

A stock installation has Vietnamese, Greek and Cyrillic fonts but not their packages, so each
document declares the letters that it uses. The preamble defines \glyph, \accented and \spelt.
"""

import re
import unicodedata
from functools import cache, lru_cache

from pylatex.utils import escape_latex

from generator.sheets.maths.tree import COMMAND_FOR
from generator.sheets.text import unbreakable_runs

# The characters that LaTeX's T1 and TS1 encodings set with no declaration.
_NATIVE = frozenset(map(chr, range(0x17F))).difference("ĦħĸĿŀŉŦŧ¬±·×÷°").union("–—‘’‚“”„‹›‡•‰€™№")
# For each font that the preamble declares, the letter at each position.
_SLOTS = {
    "vietnamese": dict(enumerate("ỶỷỴỵ", 26))
    | dict(
        enumerate(
            "ÀÁÃẢẠÂẦẤẪẨẬĂẰẮẴẲẶÈÉẼẺẸÊỀẾỄỂỆÌÍĨỈàáãảạâầấẫẩậăằắẵẳặèéẽẻẹêềếễểệìíĩỉ"
            "ỊÒÓÕỎỌÔỒỐỖỔỘƠỜỚỠỞỢÙÚŨỦỤƯỪỨỮỬỰỲÝỸịòóõỏọôồốỗổộơờớỡởợùúũủụưừứữửựỳýỹ",
            128,
        )
    ),
    "greek": dict(enumerate("ΑΒΧΔΕΦΓΗΙ ΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ      αβχδεφγηι κλμνοπθρστυ ωξψζ", 65)),
    "cyrillic": dict(enumerate("ЊЉЏЭІЄЂЋњљџэієђћЮЖЙЁѴѲЅЯюжйёѵѳѕя"))
    | dict(enumerate("АБЦДЕФГХИЈКЛМНОПЧРСТУВЩШЫЗ   ЬЪ абцдефгхијклмнопчрстувщшыз   ьъ", 65)),
}
_GLYPHS = {
    letter: rf"\glyph{{{font}}}{{{slot}}}"
    for font, slots in _SLOTS.items()
    for slot, letter in slots.items()
    if letter != " "
}
_SUBSTITUTES = {
    "−": r"\ensuremath{-}",
    "·": r"\ensuremath{\cdot}",
    "°": r"\ensuremath{^\circ}",
    "′": r"\ensuremath{'}",
    "√": r"\ensuremath{\surd}",
    "▸": r"\ensuremath{\blacktriangleright}",
    "…": r"\ldots",
    "⁄": "/",
    "‐": "-",
    "ʼ": "'",
    "ʻ": "`",
    "\u2009": r"\,",
    "\u2003": r"\quad",
    "ї": r"\accented{\"{}}{\glyph{cyrillic}{61}}",
    "Ħ": r"\rlap{\raisebox{0.6ex}{\kern0.12em--}}H",
    "ħ": r"\rlap{\raisebox{0.65ex}{-}}h",
    "ə": r"\rotatebox[origin=c]{180}{e}",
    "Ə": r"\scalebox{1.5}{\rotatebox[origin=c]{180}{e}}",
    "Ґ": r"\glyph{cyrillic}{71}\llap{\rule[1.5ex]{0.06em}{0.5ex}\kern0.05em}",
    "ґ": r"\glyph{cyrillic}{103}\llap{\rule[0.95ex]{0.05em}{0.4ex}\kern0.04em}",
    **{
        letter: rf"\ensuremath{{\mathbb{{{x}}}}}"
        for letter, x in zip("ℂℕℚℝℤ", "CNQRZ", strict=True)
    },
}
_ACCENTS_ABOVE = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c",
        "`'^~=u.\"rHv",
        strict=True,
    )
)
_ACCENTS_BELOW = {
    "\u0323": "d",
    "\u0326": "textcommabelow",
    "\u0327": "c",
    "\u0328": "k",
    "\u0331": "b",
}
_NOT_ASCII = re.compile(r"[^\0-\x7f]")
_MISSING = r"\fbox{\tiny ?}"


def declarations(source: str) -> tuple[str, set[str]]:
    """The preamble lines that declare the characters of `source`, and the set that no font has."""
    lines, missing = [], set()
    for character in sorted(set(_NOT_ASCII.findall(source)) - _NATIVE):
        drawn = _latex_for(character)
        if drawn is None:
            missing.add(character)
        spelling = character.encode("utf-16-be").hex().upper()
        setting = rf"\spelt{{{spelling}}}{{{drawn}}}" if drawn else _MISSING
        if character in COMMAND_FOR:
            setting = rf"\TextOrMath{{{setting}}}{{{COMMAND_FOR[character]}}}"
        elif character in "−·°":
            setting = _SUBSTITUTES[character]
        lines.append(rf"\DeclareUnicodeCharacter{{{ord(character):04X}}}{{{setting}}}" + "\n")
    return "".join(lines), missing


def without_declarations(source: str) -> str:
    """The source for a document that lacks our preamble, with symbols written as commands.

    Letters that need one of our fonts stay as they are, for that document's own fonts to set.
    """

    def standard(found: re.Match[str]) -> str:
        character = found[0]
        if character in COMMAND_FOR and character not in _NATIVE:
            return rf"\ensuremath{{{COMMAND_FOR[character]}}}"
        drawn = _latex_for(character) or character
        return character if drawn == character or r"\glyph" in drawn else f"{{{drawn}}}"

    return re.sub(r"\\accented\{(\\.)\{\}\}", r"\1", _NOT_ASCII.sub(standard, source))


@cache
def _latex_for(character: str) -> str | None:
    """LaTeX that draws the character, or None if no font has it or its pieces.

    Punctuation that needs no declaration also gives None, except for + = ( ) and the space.
    """
    if character in _NATIVE:
        return character if character.isalnum() or character in "+=() " else None
    if found := _SUBSTITUTES.get(character) or _GLYPHS.get(character):
        return found
    if character in COMMAND_FOR:
        return rf"\ensuremath{{{COMMAND_FOR[character]}}}"
    codes = unicodedata.decomposition(character).split()
    pieces = [chr(int(code, 16)) for code in codes if code[0] != "<"]
    if not pieces:
        return None
    if pieces[-1] in _ACCENTS_ABOVE | _ACCENTS_BELOW and (base := _latex_for(pieces[0])):
        return _accented(base, pieces[0], pieces[-1])
    drawn = [_latex_for(piece) for piece in pieces]
    wrapper = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}.get(codes[0], "")
    return None if None in drawn else f"{wrapper}{{{''.join(map(str, drawn))}}}"


def _accented(base: str, letter: str, mark: str) -> str:
    """LaTeX for `letter`, whose own LaTeX is `base`, with the combining accent `mark`."""
    if mark in _ACCENTS_BELOW:
        return rf"\{_ACCENTS_BELOW[mark]}{{{base}}}"
    if "Α" <= letter <= "Ω" and mark == "\u0301":  # a Greek capital has its accent in front
        return rf"\raisebox{{0.2ex}}{{\'{{}}}}\kern-0.15em{base}"
    dotless = r"\i" if letter == "i" else base
    return rf"\accented{{\{_ACCENTS_ABOVE[mark]}{{}}}}{{{dotless}}}"


_STRAIGHT_QUOTES = str.maketrans({"'": r"\textquotesingle{}", "`": r"\textasciigrave{}"})
_LIGATURE = re.compile(r"([-<>,])(?=\1)")
_LOOSE_ACCENT = re.compile(
    rf"([^\W\d_])([{''.join(_ACCENTS_ABOVE)}])"
)  # x̂ has no character of its own


@lru_cache(maxsize=4096)
def escaped(text: str) -> str:
    """LaTeX that prints the text literally, and may break inside very long words."""
    return r"\allowbreak{}".join(map(_escaped_run, unbreakable_runs(text)))


def _escaped_run(text: str) -> str:
    latex = (
        str(escape_latex(text))
        .replace("{-}", "-")
        .replace(r"\^{}", r"\textasciicircum{}")
        .translate(_STRAIGHT_QUOTES)
    )
    latex = _LIGATURE.sub(r"\1{\\kern0pt}", latex)
    return _LOOSE_ACCENT.sub(
        lambda m: rf"\accented{{\{_ACCENTS_ABOVE[m[2]]}{{}}}}{{{m[1]}}}", latex
    )
