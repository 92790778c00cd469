"""Ways of writing answers about feedback loops and frequency responses, and their plain forms.

Examples are `2 clockwise`, `45° lag`, `±√2 rad/s`, `52° at 1.6 rad/s` and `from 0 to -1`.
"""

import re
from collections.abc import Callable
from dataclasses import replace

from sympy import Expr

from generator.core.symbols import s
from generator.notation.errors import Unreadable
from generator.notation.trees import Reading
from generator.notation.values import Kind, Vocabulary
from generator.notation.words import any_of, keys_by_word, lazy_pattern, lists_of, word

Reader = Callable[[str, Vocabulary], tuple[Reading, ...]]

# A part that counts encirclements gives this name the value that a clockwise one adds: 1 or -1.
CLOCKWISE = "clockwise"

_NUMBER = r"[-+−]?\d+(?:\.\d+)?"
_LABEL = r"(?:[^\W\d][^=≈]{0,20}[=≈] ?)"
_SENSE = lazy_pattern(
    rf"(?P<against>{word('directions.counterclockwise')})|{word('directions.clockwise')}", re.I
)
_SHIFT = lazy_pattern(rf"(?P<against>{word('directions.lag')})|{word('directions.lead')}", re.I)
_TIMES = lazy_pattern(word("multiplicity.after", "directions.turns"), re.I)
_REPEATS = lazy_pattern(word(*lists_of("repeats")), re.I)
_LEFT_OVER = re.compile(r"\(\s*\)|[,;]\s*$")

_FREQUENCY = r"(?:ω|w|\\?omega)\w{0,4} ?[=≈] ?(?:[^,;()=]|\([^()]*\))+?"
_AT_FREQUENCY = lazy_pattern(
    rf"(?<=\S)(?: (?:{any_of('words.at', 'words.for')}|@) (?:{_FREQUENCY}|[\d.]+ ?(?:rad/s\w*|Hz))"
    rf"| \((?:{any_of('words.at')} )?{_FREQUENCY}\))(?= ?(?:[,;]|$)| {word('words.and')})"
)
_GAIN_OR_POINT = r"(?:K|s|σ) ?[=≈] ?(?:[^,;()=]|\([^()]*\))+?"
_AT_GAIN_OR_POINT = lazy_pattern(
    rf"(?:(?<=[\dj)])|(?<=rad/s))(?: (?:{any_of('words.at')}|@) {_GAIN_OR_POINT}"
    rf"| \((?:{any_of('words.at')} )?{_GAIN_OR_POINT}\))(?= ?(?:[,;]|$)| {word('words.and')})"
)
_WHOLE_PER_CENT = re.compile(rf"^({_LABEL}?)([1-9]\d) ?%$")
_BOTH_SIGNS = re.compile(rf"^({_LABEL}?)(?:±|\+/?-|\\pm) ?")
_OPPOSITES = re.compile(rf"^({_LABEL}?)(?:\+?([^-−,]+), ?[-−]\2|[-−]([^-−,]+), ?\+?\3)$")
_HALF_TURN = re.compile(r"(?:±|\+/-) ?(?=180(?![\d.,]))")
_PER_SECOND = re.compile(r"(?<=\d)(?:(?: 1)? ?/ ?s(?:ec)?| ?sec\^-1)$")
_KIND_OF_CORNER = lazy_pattern(rf" \({any_of('nouns.counted')}\)", re.I)
_SAID_AGAIN = lazy_pattern(
    rf"^({_LABEL}?{_NUMBER}(?: ?dB)?),? ?(?:[=≈]|i\.e\.|{word('words.or')}) ?"
    rf"({_NUMBER}(?: ?dB)?)$"
)
_NEXT_SLOPE = lazy_pattern(rf",? ?(?:→|-+>|{word('words.and')}) ?")
_BARE_DECIBELS = re.compile(r" ?dB(?= ?(?:[,;\]]|$))")
_DEGREES = lazy_pattern(rf"(?<=\d) ?(?:{any_of('units.deg')}|deg)(?= ?\))")
_RADIANS = re.compile(r"(?<=\d) ?rad(?= ?\))")

_END = rf"{_NUMBER}|[-+−]?(?:∞|inf(?:inity)?)"
_SEGMENT = lazy_pattern(
    rf"[\[(]({_END}), ?({_END})[\])]"
    rf"|(?:{any_of('ranges.between')} )?({_END}) to ({_END})"
    rf"|{any_of('ranges.between')} ({_END}) {any_of('words.and')} ({_END})"
)
_BETWEEN_SEGMENTS = lazy_pattern(rf"(?:[\s,;∪U]|{word('words.and', 'words.or')})*")


def in_plain_form(kind: Kind, text: str, vocabulary: Vocabulary, quantity: str) -> str:
    """The text with phrases such as `52° at 1.6 rad/s` or `from 0 to -1` in plain notation.

    `quantity` is what the unit that is asked for measures, such as "angle" or "frequency".
    """
    if kind is Kind.EXPRESSION:
        return _DEGREES().sub("°", _RADIANS.sub("", text))
    if kind is Kind.RANGE:
        return _as_intervals(text) if vocabulary.variable == s else text
    if quantity == "slope":
        return _BARE_DECIBELS.sub("", _NEXT_SLOPE().sub(", ", text))
    if quantity == "frequency":
        return _plain_frequency(kind, text)
    if kind in (Kind.NUMBER, Kind.MULTISET) and " " in text:
        text = _AT_FREQUENCY().sub("", text)
    if kind is Kind.NUMBER and quantity == "angle":
        return _HALF_TURN.sub("", text.removeprefix("∠"))
    if kind is Kind.NUMBER and not vocabulary.unit and text.endswith("%"):
        return _WHOLE_PER_CENT.sub(r"\g<1>0.\2", text)  # an error of 16% is as rounded as 0.16
    if kind is Kind.NUMBER and text.count("dB") == 1:
        return _SAID_AGAIN().sub(r"\1 (\2)", text)
    return text


def without_gain_or_point(kind: Kind, text: str) -> str:
    """The text without the other half of a pair on a root locus, as in `-3.7 at K = 5.5`."""
    has_pair = kind in (Kind.NUMBER, Kind.MULTISET) and " " in text
    return _AT_GAIN_OR_POINT().sub("", text) if has_pair else text


def _plain_frequency(kind: Kind, text: str) -> str:
    """One frequency with `±2` or `2, -2` as `2`, and `/s` as `rad/s`.

    A list of corner frequencies only loses its notes, such as `(pole)`.
    """
    if kind is not Kind.NUMBER:
        return _KIND_OF_CORNER().sub("", text)
    text = _OPPOSITES.sub(r"\1\2\3", _BOTH_SIGNS.sub(r"\1", text))
    return _PER_SECOND.sub(" rad/s", text)


def _as_intervals(text: str) -> str:
    """A list of real-axis segments, such as `0 to -1`, as a union of open intervals.

    Other text is unchanged, and so are bracketed intervals whose ends are already in order.
    """
    found = [[x for x in match.groups() if x] for match in _SEGMENT().finditer(text)]
    if not found or not _BETWEEN_SEGMENTS().fullmatch(_SEGMENT().sub(" ", text)):
        return text
    ordered = [sorted(ends, key=_position) for ends in found]
    if ordered == found and re.search(r"[\[(]", text):
        return text  # already intervals, whose brackets may matter
    return " U ".join(f"({low}, {high})" for low, high in ordered)


def _position(end: str) -> float:
    return float(end.replace("−", "-").replace("∞", "inf"))


def read_encirclements(text: str, vocabulary: Vocabulary, read: Reader) -> tuple[Reading, ...]:
    """The readings of an encirclement count, whose sign may be a word: `twice anticlockwise`."""
    symbols = dict(vocabulary.symbols or {})
    clockwise = symbols.pop(CLOCKWISE)
    vocabulary = replace(vocabulary, symbols=symbols)

    def read_count(text: str) -> tuple[Reading, ...]:
        bare = _REPEATS().sub(lambda x: keys_by_word("repeats").get(x[0].lower(), x[0]), text)
        try:
            return read(_tidied(_TIMES().sub("", bare)), vocabulary)
        except Unreadable:
            return read(text, vocabulary)

    return _read_directed(text, _SENSE(), int(clockwise), read_count)


def read_phase(text: str, vocabulary: Vocabulary, read: Reader) -> tuple[Reading, ...]:
    """The readings of an angle that may be called a lag (negative) or a lead (positive).

    Those of a lag are marked `far_fetched`, so that a wrong one goes to review.
    """
    readings = _read_directed(text, _SHIFT(), 1, lambda bare: read(bare, vocabulary))
    # A phase margin is also described as the lag that the loop can bear.
    is_lag = any(x["against"] for x in _SHIFT().finditer(text))
    return tuple(replace(x, far_fetched=True) for x in readings) if is_lag else readings


def _read_directed(
    text: str, directions: re.Pattern[str], forward: int, read: Callable[[str], tuple[Reading, ...]]
) -> tuple[Reading, ...]:
    """The readings of a number whose sign may be given by a word that matches `directions`.

    Words in the pattern's group `against` have the sign `-forward`, and the others `forward`. If
    words of both signs occur, the text is read as it is and marked `far_fetched`.
    """
    found = list(directions.finditer(text))
    signs = {-forward if x["against"] else forward for x in found}
    if len(signs) != 1:
        readings = read(text)
        return tuple(replace(x, far_fetched=True) for x in readings) if signs else readings
    try:
        readings = read(_tidied(directions.sub("", text)))
    except Unreadable:  # the word may be part of a longer remark
        readings = tuple(replace(x, far_fetched=True) for x in read(text))
    return readings if signs == {1} else tuple(map(_made_negative, readings))


def _made_negative(reading: Reading) -> Reading:
    """The reading negated if it is positive. Any other but zero is only marked `far_fetched`.

    In `-1 anticlockwise` the minus sign probably repeats the word.
    """
    value = reading.value
    if isinstance(value, Expr) and value.is_positive:
        return Reading(-value, reading.approximate, far_fetched=reading.far_fetched)
    return replace(reading, far_fetched=True) if value != 0 else reading


def _tidied(text: str) -> str:
    return " ".join(_LEFT_OVER.sub("", text).split())
