"""Units of answers: finding one in typed text, and converting to the unit that is due.

A typed unit is taken off the text before the grammar sees it, so `4s` is never four times s.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any, TypeGuard

from sympy import Expr, Integer, Rational, S, log, oo, pi

from generator import languages
from generator.core.time_domain import CONTINUOUS, TimeDomain
from generator.notation import loop_phrases
from generator.notation.limits import CHARACTERS
from generator.notation.printer import as_read
from generator.notation.reader import Reading, Unreadable, read
from generator.notation.values import Kind, Multiset, Value, Vocabulary


@dataclass(frozen=True)
class Unit:
    """A unit of measurement. Units of one `quantity` convert to each other."""

    symbol: str
    quantity: str
    size: Expr | None = S.One  # in the quantity's base unit; None for the logarithmic decibel

    def convert(self, number: Expr, to: "Unit") -> Expr:
        """A number of this unit as a number of the unit `to`."""
        if to == self:
            return number
        base = Integer(10) ** (number / 20) if self.size is None else number * self.size
        if to.size is None:
            return 20 * log(base, 10) if base != 0 else -oo
        return base / to.size


RATIO = Unit("", "ratio")  # of a part that has no unit
DECIBEL = Unit("dB", "ratio", None)
_PER_CENT = Unit("%", "ratio", Rational(1, 100))
_DEGREE = Unit("deg", "angle", pi / 180)
_UNITS = {
    unit.symbol: unit
    for unit in (
        RATIO,
        DECIBEL,
        _PER_CENT,
        _DEGREE,
        Unit("rad", "angle"),
        Unit("s", "time"),
        Unit("ms", "time", Rational(1, 1000)),
        Unit("min", "time", Integer(60)),
        Unit("rad/s", "frequency"),
        Unit("Hz", "frequency", 2 * pi),
        Unit("kHz", "frequency", 2000 * pi),
        Unit("dB/decade", "slope"),
    )
}
# The unit in which a student may have worked by mistake.
_CONFUSED_WITH = {"deg": "rad", "rad": "deg", "rad/s": "Hz", "Hz": "rad/s", "%": "", "dB": ""}
# Spellings that belong to no language. The words are in generator/languages.
_SIGNS = {
    "%": ("\\%", "％"),
    "deg": ("°", "º", "^\\circ", "^{\\circ}", "\\degree"),
    "dB/decade": ("dB/dec", "dB/dek"),
    "rad/s": ("rad/sec", "rad s^-1", "rad s⁻¹", "rad·s⁻¹", "s^-1", "s⁻¹"),
}
# Past this, a number of decibels is no slip, and its ratio would have too many digits.
_MOST_DECIBELS = 1000
_RESTATED = re.compile(r"([^()]*[^-+*/^=≈\s()])\s+\((?:[=≈~] ?)?([^()]*[\dπ][^()]*)\)")
# An angle such as -π/2 shows its unit without naming it. 180/π is a conversion to degrees.
_IN_RADIANS = re.compile(r"^(?!.*(?:180|rad)).*(?:π|(?<![a-z])pi\b|tan)")
_RESTATED_WITHIN = Rational(1, 20)  # either form may be rounded to two digits


@dataclass(frozen=True, kw_only=True)
class ConvertedReading(Reading):
    """A reading typed in another unit than the one asked for, with `value` converted.

    Decimals are judged by the digits that were typed, so a key is converted to meet `original`.
    """

    original: Reading = field(repr=False)
    typed_unit: Unit
    due_unit: Unit


@dataclass(frozen=True, kw_only=True)
class ReadingWithUnit(Reading):
    """A reading typed with the unit that is due, so it cannot be meant in another."""


def unit_named(name: str | None) -> Unit:
    """The unit with this symbol or word. One that is not known converts to no other."""
    return _spellings().get((name or "").lower()) or Unit(name or "", name or "")


def read_answer(kind: Kind, text: str, vocabulary: Vocabulary) -> tuple[Reading, ...]:
    """Every fair reading of a student's answer, converted to the unit that is asked for.

    Raises `Unreadable`, also for a unit of another quantity.
    """
    if kind is Kind.CHOICE or len(text) > CHARACTERS:
        return read(kind, text, vocabulary)
    read_one = partial(_read_either_half, kind)
    if kind is Kind.NUMBER and loop_phrases.CLOCKWISE in (vocabulary.symbols or ()):
        return loop_phrases.read_encirclements(text, vocabulary, read_one)
    if kind is not Kind.NUMBER or unit_named(vocabulary.unit) != _DEGREE:
        return read_one(text, vocabulary)
    readings = loop_phrases.read_phase(text, vocabulary, read_one)
    if _IN_RADIANS.search(text) and all(type(x) is Reading for x in readings):
        readings = (*(_converted(x, _UNITS["rad"], _DEGREE) for x in readings), *readings)
    return readings


def _read_either_half(kind: Kind, text: str, vocabulary: Vocabulary) -> tuple[Reading, ...]:
    """The readings of the text. In a pair such as `-3.7 at K = 5.5`, either may be the answer."""
    first = loop_phrases.without_gain_or_point(kind, text)
    readings: tuple[Reading, ...] = ()
    if first != text:
        for half in (first, text):  # the grammar takes all before the equals sign for a label
            with suppress(Unreadable):
                readings += _read_in_plain_form(kind, half, vocabulary)
    return readings or _read_in_plain_form(kind, text, vocabulary)


def _read_in_plain_form(kind: Kind, text: str, vocabulary: Vocabulary) -> tuple[Reading, ...]:
    """The readings of the text as `loop_phrases.in_plain_form` rewrites it.

    If that is unreadable, the text is read as typed, so that any error points into it.
    """
    quantity = unit_named(vocabulary.unit).quantity
    if (plain := loop_phrases.in_plain_form(kind, text, vocabulary, quantity)) != text:
        with suppress(Unreadable):
            return _read_with_units(kind, plain, vocabulary)
    return _read_with_units(kind, text, vocabulary)


def _read_with_units(kind: Kind, text: str, vocabulary: Vocabulary) -> tuple[Reading, ...]:
    due = unit_named(vocabulary.unit)
    if due != RATIO and kind is not Kind.EXPRESSION and vocabulary.symbols:
        # What is left of `4s + 1` must not be read with Laplace's s in it.
        symbols = {name: x for name, x in vocabulary.symbols.items() if name != "s"}
        vocabulary = replace(vocabulary, symbols=symbols)
    found = list(_typed_units(kind, text, vocabulary))
    if due == RATIO:  # the grammar itself knows that 5% is 0.05 and 180° is π
        found = [(x, unit) for x, unit in found if not x[0].endswith(("%", "°", "circ", "circ}"))]
    if not found:
        return read(kind, text, vocabulary)
    if kind is Kind.NUMBER and (restated := _restated(text, vocabulary)):
        return restated
    for match, unit in found:
        if unit.quantity != due.quantity:
            raise _fault("wrong-unit", text, match, due)
    try:
        return _read_in_unit(kind, text, vocabulary, found, due)
    except Unreadable:
        # Working may change units on its way, as in 0.163 = 16.3% or π/4 = 45°.
        if kind is not Kind.NUMBER or {unit for _, unit in found} not in ({_PER_CENT}, {_DEGREE}):
            raise
        base = RATIO if due.quantity == RATIO.quantity else _UNITS["rad"]
        return tuple(_converted(x, base, due) for x in read(kind, text, vocabulary))


def as_echoed(reading: Reading, unit: str = "j", time: TimeDomain = CONTINUOUS) -> str:
    """A reading as plain text. Decibels stay so, since their exact ratio is hard to recognize."""
    if typed := in_decibels(reading):
        return f"{as_read(typed, unit, time)} {DECIBEL.symbol}"
    return as_read(reading, unit, time)


def in_decibels(reading: Reading) -> Reading | None:
    """The reading as it was typed, if it was converted from decibels; otherwise None."""
    if isinstance(reading, ConvertedReading) and reading.typed_unit == DECIBEL:
        return reading.original
    return None


def without_units(kind: Kind, text: str, vocabulary: Vocabulary) -> str:
    """The text with every unit in it blanked out."""
    return _blanked(text, [match for match, _ in _typed_units(kind, text, vocabulary)])


def converted(value: Value, unit: Unit, to: Unit) -> Value:
    """A number or a list of numbers in another unit. Any other value is returned as it is."""
    if isinstance(value, Multiset):
        return Multiset(tuple(unit.convert(x, to) for x in value))
    return unit.convert(value, to) if isinstance(value, Expr) and not value.is_Matrix else value


def in_confused_unit(key: Value, due: Unit) -> Value | None:
    """The key in the unit that `due` is often confused with, or None if there is no such unit."""
    if due.symbol not in _CONFUSED_WITH:
        return None
    return converted(key, due, _UNITS[_CONFUSED_WITH[due.symbol]])


def _restated(text: str, vocabulary: Vocabulary) -> tuple[Reading, ...]:
    """The readings of a number that is given again in brackets, as in `-20 dB (0.1)`; else none.

    The readings are those of the form that has a unit. Raises `Unreadable` if the two differ by
    more than 5%.
    """
    if not (match := _RESTATED.fullmatch(text.strip())):
        return ()
    try:
        both = [read_answer(Kind.NUMBER, x, vocabulary) for x in match.groups()]
    except Unreadable:  # so the brackets hold a remark, which the reader deals with
        return ()
    answer, other = sorted(both, key=lambda x: type(x[0]) is Reading)
    due, value, again = unit_named(vocabulary.unit), answer[0].value, other[0].value
    if not (_is_real(value) and _is_real(again)) or (due == DECIBEL and not _is_modest_gain(value)):
        return ()
    meant: list[Any] = [value, in_confused_unit(value, due) if type(other[0]) is Reading else None]
    if due.quantity == _DEGREE.quantity:
        meant += [value + _DEGREE.convert(Integer(turn), due) for turn in (360, -360)]
    if not any(abs(x - again) <= abs(x) * _RESTATED_WITHIN for x in meant if x is not None):
        error = Unreadable("remark", text.rindex("("), found=match[2][:40])
        error.text = text
        raise error
    return answer


def _read_in_unit(
    kind: Kind,
    text: str,
    vocabulary: Vocabulary,
    found: list[tuple[re.Match[str], Unit]],
    due: Unit,
) -> tuple[Reading, ...]:
    last, unit = found[-1]
    if any(other != unit for _, other in found):
        raise _fault("wrong-unit", text, next(x for x, other in found if other != due), due)
    if unit != due and kind not in (Kind.NUMBER, Kind.MULTISET):
        raise _fault("wrong-unit", text, last, due)
    readings = read(kind, _blanked(text, [match for match, _ in found]), vocabulary)
    if unit == DECIBEL != due and not all(_is_modest_gain(x.value) for x in readings):
        raise _fault("wrong-unit", text, last, due)
    return tuple(_converted(reading, unit, due) for reading in readings)


def _is_real(value: Value) -> TypeGuard[Expr]:
    return isinstance(value, Expr) and bool(value.is_comparable and value.is_finite)


def _is_modest_gain(value: Value) -> bool:
    items = value if isinstance(value, Multiset) else [value]
    numbers = [x for x in items if isinstance(x, Expr)]
    return all(x.is_comparable and (x.is_infinite or abs(x) <= _MOST_DECIBELS) for x in numbers)


def _converted(reading: Reading, unit: Unit, due: Unit) -> Reading:
    if unit == due:
        return ReadingWithUnit(**vars(reading))
    return ConvertedReading(
        converted(reading.value, unit, due),
        reading.approximate,
        far_fetched=reading.far_fetched,
        original=replace(reading, measured=True),
        typed_unit=unit,
        due_unit=due,
    )


def _typed_units(
    kind: Kind, text: str, vocabulary: Vocabulary
) -> Iterator[tuple[re.Match[str], Unit]]:
    """Each unit that follows a number in the text, with its match.

    One that may be a variable is left out. In an expression, only the unit that is due counts.
    """
    due = unit_named(vocabulary.unit)
    for match in _pattern(due.symbol).finditer(text):
        spelling = match["unit"]
        if vocabulary.symbols is None:
            is_variable = len(spelling) == 1 and spelling.isalpha() and kind is not Kind.NUMBER
        else:
            is_variable = spelling in vocabulary.symbols
        # A formula has letters of its own, so there only the unit that is due is looked for.
        unit = _spellings().get(spelling.lower(), due)
        if not is_variable and (kind is not Kind.EXPRESSION or unit == due):
            yield match, unit


@cache
def _pattern(own: str) -> re.Pattern[str]:
    """A unit after a number: bare, in brackets or in LaTeX, with no operator after it."""
    spellings = sorted({*_spellings(), own} - {""}, key=len, reverse=True)
    return re.compile(
        r"(?:(?<=[\d)}π∞¼½¾⅓⅔])|(?<=\d\.)|(?<=pi)|(?<=inf))(?:\s|\\[,;: ]|~)*"
        r"(?P<open>\\(?:text|mathrm|rm)\s*\{\s*|[\[(])?"
        rf"(?P<unit>{'|'.join(map(re.escape, spellings))})(?(open)\s*[\])}}])"
        r"(?=\.?\s*(?:$|[,;\])}=≈<>≤≥$±]|\\[)\]r])|\s+(?:[\w(]|-\d))",
        re.IGNORECASE,
    )


@cache
def _spellings() -> dict[str, Unit]:
    words = languages.sections("units")
    return {
        spelling.lower(): unit
        for symbol, unit in _UNITS.items()
        for spelling in (symbol, *_SIGNS.get(symbol, ()), *words.get(symbol, ()))
    }


def _blanked(text: str, matches: list[re.Match[str]]) -> str:
    """The text with spaces in place of the matches, so that positions in it stay the same."""
    for match in matches:
        text = text[: match.start()] + " " * len(match[0]) + text[match.end() :]
    return text


def _fault(code: str, text: str, match: re.Match[str], due: Unit) -> Unreadable:
    error = Unreadable(code, match.start("unit"), found=match["unit"], due=due.symbol)
    error.text = text
    return error
