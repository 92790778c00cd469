r"""Notation with a usual second meaning, which gets both readings: 1\frac{1}{2}, 2x2, log(8,2)."""

import re

from generator.notation.doubts import Ambiguities
from generator.notation.normalize import NormalizedText
from generator.notation.values import Kind, Vocabulary

_WHOLE = r"(?<![\w./^)}])(?<!\^-)(?<!\^\{)(\d{1,9})"
_MIXED_LATEX = re.compile(rf"{_WHOLE} ?\\frac ?(\{{\d{{1,9}}\}}|\d) ?(\{{\d{{1,9}}\}}|\d)")
_MIXED_PLAIN = re.compile(rf"{_WHOLE} (\d{{1,9}})/(\d{{1,9}})(?![\d.^])")
_BETWEEN_NUMBERS = re.compile(r"(?<![^\W\d]\d)(?<=\d)( ?)[xX]\1(?=(\d+))")
_ARGUMENT = r"((?:[^(),]|\([^(),]*\))+)"
_TWO_ARGUMENTS = re.compile(rf"(?:(?:np|sp|sympy|math)\.)?log\({_ARGUMENT},{_ARGUMENT}\)")
_BASE = re.compile(rf"log_(?!2\(|10\()(\d+|e)\({_ARGUMENT}\)")
_DECIMAL = re.compile(r"log\(\d+,\d+\)")


def disambiguated(
    kind: Kind, source: NormalizedText, vocabulary: Vocabulary, doubts: Ambiguities
) -> NormalizedText:
    """The text in the meaning that `doubts` chooses."""
    if "log" in source.text:
        source = source.sub(_BASE, lambda found: _logarithm(found[2], found[1]))
        source = source.sub(_TWO_ARGUMENTS, lambda found: _either_logarithm(found, doubts))
    source = source.sub(_MIXED_LATEX, lambda found: _mixed(found, doubts))
    if kind in (Kind.NUMBER, Kind.EXPRESSION, Kind.RANGE):  # elsewhere a space parts two entries
        source = source.sub(_MIXED_PLAIN, lambda found: _mixed(found, doubts))
    if kind in (Kind.NUMBER, Kind.EXPRESSION):  # in a list, x2 says that an item is double
        source = source.sub(_BETWEEN_NUMBERS, lambda found: _product(found, vocabulary, doubts))
    return source


def _mixed(found: re.Match[str], doubts: Ambiguities) -> str:
    top, bottom = (int(x.strip("{}")) for x in (found[2], found[3]))
    mixed = top < bottom and doubts.choose("mixed-number", False)
    return f"({found[1]}+{top}/{bottom})" if mixed else found[0]


def _product(found: re.Match[str], vocabulary: Vocabulary, doubts: Ambiguities) -> str:
    """The x of 2x3 is part of the name x3, or a times sign, or the variable x."""
    if f"x{found[2]}" in (vocabulary.symbols or ()):
        return found[0]
    if doubts.choose("x-times", False):
        return "*"
    return "x*" if doubts.choose("x-factor", False) else found[0]


def _either_logarithm(found: re.Match[str], doubts: Ambiguities) -> str:
    """Python puts the base second and Mathematica first, and the comma may be a decimal one."""
    if _DECIMAL.fullmatch(found[0]) and doubts.choose("logarithm-of-a-decimal", True):
        return found[0]
    first = doubts.choose("base-first", False)
    return _logarithm(found[2], found[1]) if first else _logarithm(found[1], found[2])


def _logarithm(argument: str, base: str) -> str:
    return f"(ln({argument})/ln({base}))"
