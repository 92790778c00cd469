"""Showing a student how a typed answer is read. No key is used, so it reveals nothing."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from generator.core.time_domain import CONTINUOUS, TimeDomain
from generator.notation.errors import printable
from generator.notation.printer import latex, plain
from generator.notation.reader import Unreadable, is_blank
from generator.notation.units import in_decibels, read_answer
from generator.notation.values import Multiset, Points, Range, Special, Value
from generator.sheets.wording import Wording

_MOST_READINGS = 4
_LONGEST = 600  # characters of a value that is typeset; a longer one is cut short, as text
_CONTEXT = 24  # characters quoted on each side of a fault
_PLACES = 20  # the most decimals shown
_DECIMAL = re.compile(r"\.\d")
_FRACTION = re.compile(r"\\frac\{(\d+)\}\{(\d+)\}(?! ?\d)")


@dataclass(frozen=True)
class ShownReading:
    """One reading of an answer, as plain text and as LaTeX."""

    text: str
    latex: str = ""  # empty where words are clearer


@dataclass(frozen=True)
class Echo:
    """How a typed answer was read, or why it could not be. A blank answer has neither."""

    readings: tuple[ShownReading, ...] = ()  # marking uses the most favourable one
    more: bool = False  # there are more readings than are listed
    fault: str = ""
    place: tuple[str, str, str] | None = None  # the text before the fault, at it, and after it


def echo(wording: Wording, part: str, text: str) -> Echo:
    """How the text is read as an answer to `part`: its readings, or why it is unreadable.

    The result is empty for a blank answer, and for a part that a person marks.
    """
    if is_blank(text) or wording.problem.part(part).manual:
        return Echo()
    try:
        readings = read_answer(wording.problem.part(part).kind, text, wording.vocabulary(part))
    except Unreadable as error:
        fault = wording.templates.sentence("reading", error.code, **error.details)
        return Echo(fault=fault, place=_place(text, error.position))
    originals = [typed for x in readings if (typed := in_decibels(x))]
    is_in_decibels = len(originals) == len(readings)
    found = echo_of(
        text,
        (x.value for x in (originals if is_in_decibels else readings)),
        wording.problem.conventions.imaginary_unit,
        wording.problem.time,
    )
    if not is_in_decibels:
        return found
    with_unit = (
        ShownReading(f"{x.text} dB", x.latex and rf"{x.latex}\,\mathrm{{dB}}")
        for x in found.readings
    )
    return replace(found, readings=tuple(with_unit))


def echo_of(typed: str, values: Iterable[Value], unit: str, time: TimeDomain = CONTINUOUS) -> Echo:
    """The display of values already read from `typed`. `unit` is the imaginary unit's letter."""
    distinct = list(dict.fromkeys(values))
    decimals = bool(_DECIMAL.search(typed))
    shown = tuple(_shown(value, unit, decimals, time) for value in distinct[:_MOST_READINGS])
    return Echo(shown, more=len(distinct) > len(shown))


def _shown(value: Value, unit: str, decimals: bool, time: TimeDomain) -> ShownReading:
    text = plain(value, unit, time=time)
    if len(text) > _LONGEST:
        return ShownReading(text[:_LONGEST] + "…")
    if isinstance(value, Multiset | Points) and not value:
        return ShownReading(Special.NONE.value)
    if isinstance(value, Special | str) or (isinstance(value, Range) and not value.where):
        return ShownReading(text)
    written = latex(value, unit, time=time)
    return ShownReading(text, _FRACTION.sub(_as_decimal, written) if decimals else written)


def _as_decimal(fraction: re.Match[str]) -> str:
    """A LaTeX fraction as a decimal, if that is exact, so that 0.333 is not shown as 333/1000."""
    digits, rest = divmod(int(fraction[1]) * 10**_PLACES, int(fraction[2]))
    whole, part = divmod(digits, 10**_PLACES)
    return fraction[0] if rest else f"{whole}.{part:0{_PLACES}}".rstrip("0")


def _place(text: str, at: int | None) -> tuple[str, str, str] | None:
    """The text before, at and after position `at`, shortened for display."""
    if at is None:
        return None
    start, end = max(0, at - _CONTEXT), at + _CONTEXT
    return (
        "…" * (start > 0) + printable(text[start:at]),
        printable(text[at : at + 1]).strip() or " ",
        printable(text[at + 1 : end]) + "…" * (end < len(text)),
    )
