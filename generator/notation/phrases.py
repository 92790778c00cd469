"""Answers that are words, words around an answer, and what spreadsheets make of answers."""

import re

from sympy import oo

from generator.core.intervals import EMPTY, REALS
from generator.notation.doubts import Doubts
from generator.notation.spelling import Source
from generator.notation.unreadable import Unreadable
from generator.notation.values import Kind, Multiset, Points, Range, Special, Value, Vocabulary

_MONTH = (
    r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|gen|mag|giu|lug|ago|set|ott|dic|ene|abr"
    r"|mär|mrz|mai|okt|dez|fév|fev|avr|jui|aoû|déc|out)[a-zé]{0,6}\.?"
)
_DAY = r"(?:0?[1-9]|[12]\d|3[01])"
_DATE = re.compile(
    rf"(?:\d{{1,4}}\.?[-/ ]{_MONTH}(?:[-/ ]\d{{2,4}})?|{_MONTH}[-/ ]\d{{1,4}}(?:,? \d{{4}})?"
    rf"|{_DAY}([-/.]){_DAY}\1(?:19|20)\d\d|(?:19|20)\d\d([-/.]){_DAY}\2{_DAY}"
    rf"|{_DAY}([/.]){_DAY}\3\d\d|\d\d-\d\d-\d\d(?<=0\d-\d\d))"
    r"(?:[ T]\d\d?:\d\d(?::\d\d)?(?: [ap]m)?)?",
    re.IGNORECASE,
)
_SPREADSHEET_ERROR = re.compile(r"#[^\W\d][\w/ .¿¡]*[?!]?|#[¿¡]\w+[?!]|#{2,}|Err:\d+")

_NOUN = (
    r"(?:(?:real|finite|such|possible|unstable|stable|hidden|steady.state|final) ){0,2}"
    r"(?:values?|solutions?|equilibri(?:a|ums?)(?: points?)?|points?|poles?|zeroe?s?|roots?"
    r"|eigenvalues?|modes?|matrix|matrices|limit|numbers?|gain|overshoot|transformation|inverse)"
)
_LETTER = r"(?!no\b)[^\W\d]\w?"
_OF = rf"(?: (?:of|for) {_LETTER})?"
_NONE = re.compile(
    r"(?:there (?:is|are) |it (?:has|is) |for )?"
    rf"(?:none|no(?: one)?|no (?:{_NOUN}{_OF}|(?:such |real )?{_LETTER})(?: exists?| works)?"
    r"|nothing|never|(?:the )?empty(?: ?set)?|∅"
    r"|\{\s*∅?\s*\}|\[\s*\]|\(\s*\)|set\(\)|∄ ?\w?|dne"
    r"|(?:it |they )?(?:does ?n[o']t|do ?n[o']t|not) exists?|non-?existent|undefined|not defined"
    r"|impossible|not possible|never stable|always unstable|nessun[oa]?|non esiste|mai"
    rf"|(?:per )?nessun (?:valore(?: di)? ?)?(?:{_LETTER})?|\[\]\(\dx\d\)"
    r"|\d×\d empty [a-z ]+|array\(\[\](?:, dtype=\w+)?\))"
)
# Why there is none, said in its place or after it.
_WHY_NONE = {
    Kind.NUMBER: r"(?:it |y )?(?:diverges|(?:is )?unbounded|does not (?:settle|converge))",
    Kind.MATRIX: r"(?:(?:it|a) is )?(?:(?:not |non-? ?)diagonali[sz]able|defective)",
}
_NONE_BECAUSE = re.compile(r"none(?:,? \(?(?:because|since) .*|(?:, ?| \()(?:it is )?unstable\)?)")
_MANY = re.compile(
    rf"(?:there (?:is|are) )?(?:(?:infinitely|infinite|∞)[- ]many|an infinite number(?: of)?"
    rf"|(?:a )?(?:continuum|whole line|line)(?: of)?|not unique|non-? ?unique)(?: {_NOUN})?"
    rf"|(?:infinite|∞) {_NOUN}"
)
_INFINITE = re.compile(r"infinite|infinity|infiniti|inf|∞|oo")
_ALL = re.compile(
    rf"(?:for )?(?:all|any|every)(?: the)?(?: reals?)?(?: {_NOUN}{_OF}| {_LETTER})?"
    rf"(?: ?(?:∈|in) ?r)?|(?:for ?all |∀ ?)?{_LETTER} ?(?:∈|\bin\b) ?r|∀ ?(?:{_LETTER})?"
    r"|i?r|(?:the )?real(?:s| numbers| line)|always(?: stable)?|everywhere|anything|sempre"
    rf"|(?:per )?(?:ogni|qualsiasi|qualunque|tutti(?: i)?)(?: {_LETTER})?"
    rf"|{_LETTER} (?:is )?(?:arbitrary|real|free)"
)
_EACH = re.compile(rf"(?:both|all)(?: of them|(?: the)? {_NOUN})?", re.IGNORECASE)
_LABEL = re.compile(r"^[^=:<>!,;]{1,40}[=:] ?")
_LEAD_IN = re.compile(
    rf"(?:the )?(?:(?:{_NOUN}|answer|result|rank|order|dimension|type)"
    r"(?: (?:is|are|equals))?(?: at)?"
    r"|(?:it|[^\W\d]\w?) is(?= -?[\d.]+(?:/\d+)?$)"
    r"|it is|about|circa|approx(?:\.|imately)?"
    r"|(?:asymptotically )?stable (?=for|if|when))(?: +|(?<= ))"
    r"(?![=: ])",
    re.IGNORECASE,
)
_UNIT = re.compile(
    r"(?<=[\d)π]) (?:states?|poles?|roots?|zeros?|eigenvalues?"
    r"|sign changes?|\((?:approx\.?|(?:not )?full(?: rank)?)\))$"
    r"|(?<=\d) ?[=<] ?n$"
)
_ROUNDING = re.compile(
    r"(?P<exact>(?:√|sqrt|/|π|pi)[-+\d(){}]{0,16})"
    r"(?: ?[≈~=] ?-?\d*[.,]\d+| \([≈~=]? ?-?\d*[.,]\d+\))(?= *(?:[,;<>)}\]]|and|or|$))"
)
_TIME = re.compile(
    r"(?:[,;] *(?:for )?| (?:for|per|when|if|with) |∀ ?| )(?:t ?>=? ?0|\(t ?>=? ?0\))$"
    r"|(?<=\S)\s+Continuous-time [a-z/ ]+$"  # MATLAB's last line
)


def check_undamaged(text: str) -> None:
    text = text.strip().lstrip("'")
    if "\ufffd" in text or "â€" in text or "âˆ" in text:
        raise Unreadable("encoding")
    if _SPREADSHEET_ERROR.fullmatch(text):
        raise Unreadable("spreadsheet-error", found=text[:20])
    if _DATE.fullmatch(text):
        raise Unreadable("date", found=text)


def in_words(kind: Kind, text: str, vocabulary: Vocabulary) -> Value | None:
    """`none`, `all` and `infinitely many`, however they are put."""
    if len(text) > 80:
        return None
    words = _LABEL.sub("", " ".join(text.lower().split())).rstrip("!")
    if words[:1] + words[-1:] in ("{}", "()", "[]") and words[1:-1].strip().isalpha():
        words = words[1:-1].strip()
    listed = kind in (Kind.MULTISET, Kind.POINTS)
    if _NONE.fullmatch(words) or _says_why_none(kind, words):
        if kind is Kind.RANGE:
            return Range(vocabulary.variable, EMPTY)
        if listed:
            return Multiset() if kind is Kind.MULTISET else Points()
        return (vocabulary.symbols or {}).get("none", Special.NONE)  # of a count, it is 0
    if words == "infinite" and kind is Kind.NUMBER:
        return oo  # which may be a limit as well as a count
    if _MANY.fullmatch(words) or ((words == "infinite" or listed) and _INFINITE.fullmatch(words)):
        return Special.INFINITELY_MANY
    if kind is Kind.RANGE and _ALL.fullmatch(words):
        return Range(vocabulary.variable, REALS)
    # A lone r may be a name; the reals are R.
    if listed and _ALL.fullmatch(words) and (words != "r" or text.endswith("R")):
        return (
            None if words == "r" and "R" in (vocabulary.symbols or ()) else Special.INFINITELY_MANY
        )
    return None


def _says_why_none(kind: Kind, words: str) -> bool:
    why = kind in _WHY_NONE and re.fullmatch(rf"(?:none(?:, ?| \())?{_WHY_NONE[kind]}\)?", words)
    return bool(why or _NONE_BECAUSE.fullmatch(words))


def points_back(kind: Kind, text: str) -> bool:
    """Whether a list is given as `both` or `all`, which may mean the items of another."""
    return kind in (Kind.MULTISET, Kind.POINTS) and bool(_EACH.fullmatch(text.strip()))


def without_roundings(kind: Kind, source: Source, doubts: Doubts) -> Source:
    """An exact item or bound may be followed by its decimal: √2 ≈ 1.41, or 15/2 (7.5)."""
    listed = kind in (Kind.MULTISET, Kind.RANGE, Kind.POINTS)
    if listed and _ROUNDING.search(source.text) and doubts.choose("rounding", False):
        return source.sub(_ROUNDING, lambda found: found["exact"])
    return source


def without_prose(kind: Kind, source: Source) -> Source:
    """`the poles are` goes from the front, and `for t >= 0` or `poles` from the back."""
    if found := _LEAD_IN.match(source.text):
        source = source.cut(found.end(), len(source.text))
    closing = {Kind.NUMBER: _UNIT, Kind.EXPRESSION: _TIME, Kind.MATRIX: _TIME}.get(kind)
    if closing and (found := closing.search(source.text)):
        source = source.cut(0, found.start())
    return source
