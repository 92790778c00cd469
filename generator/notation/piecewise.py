"""Rewriting a function of time that is typed piece by piece as one formula with steps.

`f for 0 <= t < 1, g for t >= 1` is read with the conditions before or after the formulas, as
LaTeX's `cases`, and as sympy's `Piecewise`. The first condition that holds applies, and the
function is zero where none does.
"""

import re
from functools import cache
from typing import NamedTuple

from generator.notation.normalize import NormalizedText
from generator.notation.words import word

_MOST_PIECES = 8
_NUMBER = r"\d+(?:\.\d+)?"
_LETTER = r"(?:pi|tau|(?!t\b)[^\W\d_](?:_?\d)?)(?![^\W_])"
_BOUND = rf"(?:\+?(?:∞|inf|oo)|(?:(?:{_NUMBER}\*?)?{_LETTER}|{_NUMBER})(?:/\d+)?)"
_WRAPPED = re.compile(
    r"(?:[^=<>]{1,20}= *)?(?:\\begin\{cases\}(.*)\\end\{cases\}|Piecewise\((.*)\)|\{(.*)\})",
    re.DOTALL,
)
_PAIRS = re.compile(r"^ *\(|\) *$|(?<=[\w)]) *\) *, *\((?=.*[<>T])")  # the brackets of Piecewise
_LABEL = re.compile(r"^[^=<>]{1,20}=")
_SEPARATORS = " \t\r\n,;:&⇒→"


@cache
def _condition() -> re.Pattern[str]:
    """The pattern of a condition on t, with any word such as `for` before it."""
    forms = (
        rf"(?:(?P<low>{_BOUND}) *<=? *)?t *<=? *(?P<high>{_BOUND})",
        rf"t *>=? *(?P<after>{_BOUND})",
        rf"(?P<before>{_BOUND}) *<=? *t",
        rf"t *(?:∈|in) *[][(] *(?P<start>{_BOUND}) *[,;] *(?P<end>{_BOUND}) *[][)]",
        rf"True|(?i:{word('remarks.otherwise')})",
    )
    either = "|".join(forms)
    return re.compile(
        rf"(?:(?i:{word('words.for')}) *|(?<![^\s,;:&(]))(?:{either})(?![\w^*/+(-]| [-+*/])"
    )


class JoinedPieces(NamedTuple):
    """The formula that a text written in pieces stands for, and how many pieces it had."""

    text: NormalizedText
    pieces: int


def joined_pieces(normalized: NormalizedText) -> JoinedPieces | None:
    """The text as one formula if it is written in pieces, and otherwise None."""
    text = normalized.text
    if "t" not in text or not re.search(r"[<>∈]|\bin\b", text):
        return None
    if wrapped := _WRAPPED.fullmatch(text):
        text = wrapped[1] or wrapped[3] or _PAIRS.sub(";", wrapped[2] or "")
    conditions = list(_condition().finditer(text))
    spans = [_Span.of(found) for found in conditions]
    if not 0 < len(spans) <= _MOST_PIECES or all(x.window == "1" for x in spans):
        return None  # `for t > 0` is only a remark
    formulas = _formulas(text, conditions)
    if formulas is None:
        return None
    terms = []
    for n, (formula, span) in enumerate(zip(formulas, spans, strict=True)):
        unless = "".join(f"*(1-({x.window}))" for x in spans[:n] if span.yields_to(x))
        terms.append(f"({formula})*({span.window}){unless}")
    joined = "+".join(terms)
    origins = [normalized.origins[0]] * (len(joined) + 1)
    return JoinedPieces(NormalizedText(joined, origins), len(terms))


def _formulas(text: str, conditions: list[re.Match[str]]) -> list[str] | None:
    """The formula of each condition; None unless all stand before theirs, or all after."""
    starts = [0, *(found.end() for found in conditions)]
    ends = [*(found.start() for found in conditions), len(text)]
    between = [_bare(text[start:end]) for start, end in zip(starts, ends, strict=True)]
    if between[0] and between[-1]:
        return None
    formulas = between[:-1] if between[0] else between[1:]
    return formulas if all(formulas) else None


def _bare(text: str) -> str:
    """A formula without its label, a leading `and`, or the brackets of a condition beside it."""
    text = re.sub(rf"^[){_SEPARATORS}]*(?:{word('words.and')})?", "", text)
    return _LABEL.sub("", text.rstrip(f"({_SEPARATORS}")).strip()


class _Span(NamedTuple):
    """The times at which a condition holds, as the text of its bounds; None where it has none."""

    low: str | None
    high: str | None

    @classmethod
    def of(cls, condition: re.Match[str]) -> "_Span":
        low = condition["low"] or condition["after"] or condition["before"] or condition["start"]
        high = condition["high"] or condition["end"]
        return cls(low, None if high and high.lstrip("+") in ("∞", "inf", "oo") else high)

    @property
    def window(self) -> str:
        """The formula that is 1 at these times and 0 at others, for t > 0."""
        opening = "1" if self.low in (None, "0") else f"step(t-({self.low}))"
        return opening if self.high is None else f"{opening}-step(t-({self.high}))"

    def yields_to(self, earlier: "_Span") -> bool:
        """Whether it holds only where an earlier condition does not, as `otherwise` does."""
        return self.low is None or (self.high is None and earlier.high is None)
