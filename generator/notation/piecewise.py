"""Rewriting a function of time that is typed piece by piece as one formula with steps.

`f for 0 <= t < 1, g for t >= 1` is read with the conditions before or after the formulas, as
LaTeX's `cases`, as sympy's `Piecewise`, and with factors such as `*(t >= 1)`. The first condition
that holds applies, and the function is zero where none does. Only `Piecewise` defines that order,
so elsewhere two intervals that are stated to overlap are refused.
"""

import math
import re
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from generator.notation.errors import Unreadable, printable
from generator.notation.normalize import NormalizedText
from generator.notation.words import word

MOST_PIECES = 8
# A comma is a decimal sign only where no formula can start after it.
_NUMBER = r"(?:\d+,\d+(?= *(?:[;<\n]|, |$))|\d*\.\d+|\d+)"
_LETTER = r"(?:pi|tau|(?!t\b)[^\W\d_](?:_?\d)?)(?![^\W_])"
_BOUND = rf"(?:\+?(?:∞|inf|oo)|(?:(?:{_NUMBER}\*?)?{_LETTER}|{_NUMBER})(?:/\d+)?)"
_WRAPPED = re.compile(
    r"(?:[^=<>]{1,20}= *)?(?:\\begin\{cases\}(.*)\\end\{cases\}|Piecewise\((.*)\)|\{(.*)\})",
    re.DOTALL,
)
_PAIRS = re.compile(r"^ *\(|\) *$|(?<=[\w)]) *\) *, *\((?=.*[<>T])")  # the brackets of Piecewise
_INDICATOR = re.compile(rf"(?<=\*) *\( *t *(?P<side>[<>])=? *(?P<bound>{_BOUND}) *\)")  # f*(t>1)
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
    """The formula that a text written in pieces stands for, and its number of pieces."""

    text: NormalizedText
    pieces: int


def joined_pieces(normalized: NormalizedText) -> JoinedPieces | None:
    """The text as one formula if it is written in pieces, and otherwise None.

    Raises `Unreadable` if two of its pieces contradict each other.
    """
    text = normalized.text
    if "t" not in text or not re.search(r"[<>∈]|\bin\b", text):
        return None
    text = _INDICATOR.sub(_as_step, text)
    if text != normalized.text and not _condition().search(text):
        return JoinedPieces(placed(text, normalized), 0)
    text = unwrapped(text)
    conditions = list(_condition().finditer(text))
    spans = [_Span.of(found) for found in conditions]
    if not 0 < len(spans) <= MOST_PIECES or all(x == ("0", None) for x in spans):
        return None  # `for t > 0` is only a remark
    formulas = formulas_of(text, conditions, ends_with_otherwise=spans[-1] == (None, None))
    if formulas is None or [x.window for x in spans] == ["1"]:
        return None
    is_ordered = "Piecewise(" in normalized.text
    terms = []
    for n, (formula, span) in enumerate(zip(formulas, spans, strict=True)):
        if not is_ordered and any(map(span.contradicts, spans[:n])):
            raise Unreadable("overlap", found=printable(conditions[n][0].strip()))
        unless = "".join(f"*(1-({x.window}))" for x in spans[:n] if not span.is_apart_from(x))
        terms.append(f"({formula})*({span.window}){unless}")
    return JoinedPieces(placed("+".join(terms), normalized), len(terms))


def unwrapped(text: str) -> str:
    """The pieces without any `cases`, `Piecewise` or braces around them."""
    wrapped = _WRAPPED.fullmatch(text)
    return (wrapped[1] or wrapped[3] or _PAIRS.sub(";", wrapped[2] or "")) if wrapped else text


def placed(text: str, typed: NormalizedText) -> NormalizedText:
    """`text` as a rewriting of `typed`, in which every error points at the start of `typed`."""
    return NormalizedText(text, [typed.origins[0]] * (len(text) + 1))


def _as_step(indicator: re.Match[str]) -> str:
    bound = indicator["bound"]
    return f"step(t-({bound}))" if indicator["side"] == ">" else f"step(({bound})-t)"


def formulas_of(
    text: str, conditions: list[re.Match[str]], *, ends_with_otherwise: bool
) -> list[str] | None:
    """The text of the formula that goes with each of the `conditions` found in `text`.

    None unless every condition has one, and the formulas all precede or all follow them.
    """
    starts = [0, *(found.end() for found in conditions)]
    ends = [*(found.start() for found in conditions), len(text)]
    between = [_bare(text[start:end]) for start, end in zip(starts, ends, strict=True)]
    if between[0] and len(conditions) > 1 and not between[-2] and ends_with_otherwise:
        between[-2:] = between[-1], ""  # `else 0`, after pieces whose conditions follow them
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

    def is_apart_from(self, other: "_Span") -> bool:
        """Whether the two conditions surely share no time after 0, except for a common bound."""
        return any(
            high is not None and _is_below(low or "0", high) is _Order.NO
            for low, high in ((self.low, other.high), (other.low, self.high))
        )

    def contradicts(self, earlier: "_Span") -> bool:
        """Whether this states a lower bound, and surely shares an interval with `earlier`.

        With no lower bound, as in `t < 2` or `otherwise`, it starts where the earlier ones end.
        """
        return self.low is not None and all(
            high is None or _is_below(low or "0", high) is _Order.YES
            for low in (self.low, earlier.low)
            for high in (self.high, earlier.high)
        )


class _Order(Enum):
    """Whether one bound is below another."""

    YES = auto()
    NO = auto()
    UNKNOWN = auto()


def _is_below(first: str, second: str) -> _Order:
    """Whether the first bound is less than the second, for all positive values of their letters."""
    (a, letter), (b, other) = _as_multiple(first), _as_multiple(second)
    if letter != other and a and b:
        return _Order.UNKNOWN
    return _Order.YES if a < b else _Order.NO


def _as_multiple(bound: str) -> tuple[float, str]:
    """A bound such as 3T/2 as its number and its letter, which is "" if it has none."""
    top, _, bottom = bound.replace(",", ".").partition("/")
    letter = top.lstrip("0123456789.")
    number = float(top.removesuffix(letter) or 1) / (float(bottom or 1) or math.nan)
    letter = letter.lstrip("*")
    return (number * math.pi, "") if letter in ("pi", "π") else (number, letter)
