"""Answers given in words, prose around an answer, and answers that a spreadsheet has damaged."""

import re

from sympy import S, oo

from generator.core.intervals import EMPTY, REALS
from generator.notation.ambiguity import Ambiguities
from generator.notation.errors import Unreadable
from generator.notation.normalize import NormalizedText, normalized_text
from generator.notation.values import Kind, Multiset, Points, Range, Special, Value, Vocabulary
from generator.notation.words import (
    any_of,
    keys_by_word,
    lazy_pattern,
    leading,
    lists_of,
    spellings,
    word,
)

# A spreadsheet may shorten a month's name to any length from three letters.
_MONTHS = {
    name[:length]
    for name in spellings(*lists_of("platforms.months"))
    for length in range(3, len(name) + 1)
}
_MONTH = rf"(?:{'|'.join(map(re.escape, sorted(_MONTHS)))})\.?"
_DAY = r"(?:0?[1-9]|[12]\d|3[01])"
_DATE = lazy_pattern(
    rf"(?:\d{{1,4}}\.?[-/ ]{_MONTH}(?:[-/ ]\d{{2,4}})?|{_MONTH}[-/ ]\d{{1,4}}(?:,? \d{{4}})?"
    rf"|{_DAY}([-/.]){_DAY}\1(?:19|20)\d\d|(?:19|20)\d\d([-/.]){_DAY}\2{_DAY}"
    rf"|{_DAY}([/.]){_DAY}\3\d\d|\d\d-\d\d-\d\d(?<=0\d-\d\d))"
    r"(?:[ T]\d\d?:\d\d(?::\d\d)?(?: [ap]m)?)?",
    re.IGNORECASE,
)
_SPREADSHEET_ERROR = re.compile(r"#[^\W\d][\w/ .¿¡]*[?!]?|#[¿¡]\w+[?!]|#{2,}|Err:\d+")

_THE, _IS, _FOR = leading("words.the"), any_of("words.is"), any_of("words.for")
_THERE_IS = leading("answers.there_is")


def _noun(*lists: str) -> str:
    adjective = any_of("nouns.adjectives")
    return rf"(?:{adjective} ){{0,2}}{any_of(*lists)}(?: {adjective}){{0,2}}"


_NOUN = _noun("nouns.counted", "nouns.measured", "nouns.other")
_LETTER = r"(?!no\b)[^\W\d]\w?"
_OF = rf"(?: {any_of('words.of')} {_LETTER})?"
_NO = leading("answers.no", "answers.without")
_NONE = lazy_pattern(
    rf"{_THERE_IS}?(?:{_THE}?{any_of('answers.none')}"
    rf"|(?:{_NO}{_NOUN}{_OF}|{leading('answers.no')}{leading('nouns.adjectives')}?{_LETTER})"
    rf"(?: {any_of('answers.exists')})?"
    r"|∅|\{\s*∅?\s*\}|\[\s*\]|\(\s*\)|set\(\)|∄ ?\w?|\[\]\(\dx\d\)"
    r"|\d×\d empty [a-z ]+|array\(\[\](?:, dtype=\w+)?\))"  # as MATLAB and numpy print it
)
_ZERO = lazy_pattern(rf"{_THERE_IS}?{_NO}{_noun('nouns.counted', 'nouns.measured')}")
# Reasons that students give in place of `none`, such as "it diverges".
_WHY_NONE = {
    Kind.NUMBER: lazy_pattern(rf"(?:{_THERE_IS}|y )?{any_of('answers.no_limit')}"),
    Kind.MATRIX: lazy_pattern(rf"(?:{_THERE_IS}|a (?:{_IS} )?)?{any_of('answers.no_matrix')}"),
}
_UNBOUNDED = lazy_pattern(rf"(?:{_THERE_IS}|y )?{any_of('answers.no_bound')}")
_MANY = lazy_pattern(
    rf"{_THERE_IS}?(?:(?:{any_of('answers.infinitely_many')}|∞[- ]many)"
    rf"(?: (?:{leading('words.of')}|d')?{_NOUN})?|(?:{any_of('answers.infinite')}|∞) {_NOUN})"
)
_INFINITE = lazy_pattern(any_of("answers.infinite"))
_INFINITY = re.compile(r"infinity|inf|∞|oo")
_IN_R = rf" ?(?:∈|\b{any_of('ranges.in')}\b) ?r"
_ALL = lazy_pattern(
    rf"(?:{_FOR} )?{any_of('answers.all')}(?: {any_of('words.the')})?(?: {any_of('answers.always')}"
    rf"|(?: {any_of('nouns.adjectives')})?(?: {_NOUN}{_OF}| {_LETTER})?"
    rf"(?: {any_of('ranges.real')})?)(?:{_IN_R})?"
    rf"|(?:forall |∀ ?)?{_LETTER}{_IN_R}|∀ ?(?:{_LETTER})?|i?r|{_THE}?{any_of('answers.always')}"
    rf"|{_LETTER} (?:{_IS} )?{any_of('answers.arbitrary')}"
)
_EACH = lazy_pattern(rf"{any_of('answers.both')}(?: {_THE}?{_NOUN})?", re.IGNORECASE)
_LABEL = re.compile(r"^[^=:<>!,;]{1,40}[=:] ?")
_STABLE = rf"(?:{any_of('verdicts.asymptotically', shortest=3)} )?{any_of('choices.stable')}"
_LEAD_IN = lazy_pattern(
    rf"{_THE}?(?:(?:{_NOUN}|{any_of('nouns.answer')})(?: {_IS})?(?: {any_of('words.at')})?"
    rf"|[^\W\d]\w? {word('words.is')}(?= -?[\d.]+(?:/\d+)?$)"
    rf"|{any_of('verdicts.subjects')} {word('words.is')}(?! {_STABLE})|{any_of('words.about')}"
    rf"|(?:{any_of('verdicts.subjects')} {_IS} )?{_STABLE} (?={_FOR} ))(?: +|(?<= ))"
    rf"(?![=: ]|{word('words.and')})",
    re.IGNORECASE,
)
_COUNTED = lazy_pattern(
    rf"(?<=[\d)π]) {_noun('nouns.counted')}(?: {any_of('nouns.places')})?$"
    r"|(?<=\d) ?[=<] ?n$|(?<=\d) ?< ?n ?= ?\d$|(?<== \d) ?< ?\d$",  # a rank beside the order n
    re.IGNORECASE,
)
_NUMERAL = lazy_pattern(
    rf"(?:^|(?<=[=:] )|(?<==))(?P<minus>{leading('words.minus')})?"
    rf"(?P<word>{any_of(*lists_of('numbers'))})(?=$| {_noun('nouns.counted')}$)",
    re.IGNORECASE | re.ASCII,
)
_ROUNDING = lazy_pattern(
    r"(?P<exact>(?:√|sqrt|/|π|pi)[-+\d(){}]{0,16})"
    r"(?: ?[≈~=] ?-?\d*[.,]\d+| \([≈~=]? ?-?\d*[.,]\d+\))"
    rf"(?= *(?:[,;<>)}}\]]|{word('words.and', 'words.or')}|$))"
)
_TIME = lazy_pattern(
    rf"(?:[,;] *| |(?=∀))(?:{_FOR} )?(?:{leading('answers.all')}|∀ ?)?"
    r"(?:t ?>=? ?0|\(t ?>=? ?0\))$"
    rf"| \((?:{_FOR} ){leading('answers.all')}?t ?>=? ?0\)$"
    r"|(?<=\S)\s+(?:Continuous|Sample time: [\w. ]+\s+Discrete)-time [a-z/ -]+$"  # MATLAB's ending
)


def check_undamaged(text: str) -> None:
    """Raise `Unreadable` if the text is a date, a spreadsheet error or wrongly decoded."""
    text = text.strip().lstrip("'")
    if "\ufffd" in text or "â€" in text or "âˆ" in text:
        raise Unreadable("encoding")
    if _SPREADSHEET_ERROR.fullmatch(text):
        raise Unreadable("spreadsheet-error", found=text[:20])
    if _DATE().fullmatch(text if text.isascii() else normalized_text(text).text):
        raise Unreadable("date", found=text)


def says_none(words: str) -> bool:
    """Whether words in lower case say that there is no such thing."""
    return bool(_NONE().fullmatch(words))


def says_infinitely_many(words: str) -> bool:
    """Whether words in lower case give an infinite count."""
    return any(pattern.fullmatch(words) for pattern in (_MANY(), _INFINITE(), _INFINITY))


def values_in_words(kind: Kind, text: str, vocabulary: Vocabulary) -> tuple[Value, ...]:
    """The values that a phrase for `none`, `all` or `infinitely many` may mean; else empty."""
    if len(text) > 80:
        return ()
    words = _LABEL.sub("", " ".join(text.lower().split())).rstrip("!")
    if words[:1] + words[-1:] in ("{}", "()", "[]") and words[1:-1].strip().isalpha():
        words = words[1:-1].strip()
    if kind is Kind.NUMBER and _UNBOUNDED().fullmatch(words):
        return (*_values_of_none(kind, words, vocabulary), oo)
    if says_none(words) or (kind in _WHY_NONE and _WHY_NONE[kind]().fullmatch(words)):
        return _values_of_none(kind, words, vocabulary)
    if _INFINITE().fullmatch(words):
        return (oo if kind is Kind.NUMBER else Special.INFINITELY_MANY,)  # a limit, or a count
    listed = kind in (Kind.MULTISET, Kind.POINTS)
    if _MANY().fullmatch(words) or (listed and _INFINITY.fullmatch(words)):
        return (Special.INFINITELY_MANY,)
    if kind is Kind.RANGE and _ALL().fullmatch(words):
        return (Range(vocabulary.variable, REALS),)
    # A lone r may be a name; the reals are R.
    named = words == "r" and (not text.endswith("R") or "R" in (vocabulary.symbols or ()))
    return (Special.INFINITELY_MANY,) if listed and not named and _ALL().fullmatch(words) else ()


def _values_of_none(kind: Kind, words: str, vocabulary: Vocabulary) -> tuple[Value, ...]:
    if kind is Kind.RANGE:
        return (Range(vocabulary.variable, EMPTY),)
    if kind in (Kind.MULTISET, Kind.POINTS):
        return (Multiset() if kind is Kind.MULTISET else Points(),)
    none = (vocabulary.symbols or {}).get("none", Special.NONE)  # of a count, it is 0
    # `no overshoot` is 0 for the overshoot, and `none` for the time of its peak.
    zero = kind is Kind.NUMBER and (_ZERO().fullmatch(words) or vocabulary.unit == "%")
    return (S.Zero, none) if zero else (none,)


def refers_to_earlier_list(kind: Kind, text: str) -> bool:
    """Whether a list is given as `both` or `all`, which may mean an earlier part's items."""
    return kind in (Kind.MULTISET, Kind.POINTS) and bool(_EACH().fullmatch(text.strip()))


def without_roundings(
    kind: Kind, normalized: NormalizedText, ambiguities: Ambiguities
) -> NormalizedText:
    """A list or range without decimals that repeat an exact value, as in √2 ≈ 1.41.

    They are dropped only in the interpretation that `ambiguities` chooses for it.
    """
    listed = kind in (Kind.MULTISET, Kind.RANGE, Kind.POINTS)
    if listed and _ROUNDING().search(normalized.text) and ambiguities.choose("rounding", False):
        return normalized.sub(_ROUNDING(), lambda found: found["exact"])
    return normalized


def without_prose(kind: Kind, normalized: NormalizedText) -> NormalizedText:
    """The text without an opening such as `the poles are` or an ending such as `for t >= 0`.

    A number in words, such as `two`, is also put in digits.
    """
    if kind is Kind.NUMBER:
        normalized = normalized.sub(_NUMERAL(), _in_digits)
    for _ in range(2):  # the gain is about 2
        if found := _LEAD_IN().match(normalized.text):
            normalized = normalized.cut(found.end(), len(normalized.text))
    if kind is Kind.NUMBER:
        normalized = normalized.sub(_NUMERAL(), _in_digits)
    closing = {Kind.NUMBER: _COUNTED, Kind.EXPRESSION: _TIME, Kind.MATRIX: _TIME}.get(kind)
    if closing and (found := closing().search(normalized.text)):
        normalized = normalized.cut(0, found.start())
    return normalized


def _in_digits(found: re.Match[str]) -> str:
    return "-" * bool(found["minus"]) + keys_by_word("numbers")[found["word"].lower()]
