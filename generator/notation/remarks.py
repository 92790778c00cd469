"""Finding an answer among other text: working before an arrow, a remark, or a reason.

The answer stands unless the rest disagrees with it, or may be a part of it.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from difflib import get_close_matches
from itertools import accumulate, pairwise

from sympy import MatrixBase

from generator.notation.errors import Unreadable, printable
from generator.notation.limits import PAST_A_LIMIT
from generator.notation.names import FUNCTIONS
from generator.notation.normalize import GREEK, NormalizedText, normalized_text
from generator.notation.scalars import agree
from generator.notation.trees import Node, Reading, infinite_sign, symbols, tree_of
from generator.notation.values import Kind, Multiset, Points, Range, Special, Vocabulary
from generator.notation.words import (
    any_of,
    conjunction,
    is_unstable,
    lazy_pattern,
    leading,
    lists_of,
    mentions,
    word,
)


def contradicts(stated: Reading, answer: Reading) -> bool:
    """Whether a value stated in a remark and the answer are different values of one thing.

    A range may narrow what was stated. A formula in other symbols, or a matrix of another size, is
    a value of something else.
    """
    first, second = stated.value, answer.value
    if isinstance(first, Range) and isinstance(second, Range):
        rounded = answer.approximate and len(first.where.endpoints) == len(second.where.endpoints)
        return bool(second.where & ~first.where) and not (rounded and _same(stated, answer))
    if isinstance(first, Special) or isinstance(second, Special):
        # What tends to infinity has no final value.
        return first != second and not any(map(infinite_sign, _trees(stated) + _trees(answer)))
    if isinstance(first, MatrixBase) and first.shape != getattr(second, "shape", None):
        return False
    return symbols(*_trees(stated)) == symbols(*_trees(answer)) and not _same(stated, answer)


def _same(stated: Reading, answer: Reading) -> bool:
    first, second = _trees(stated), _trees(answer)
    if stated.value == answer.value:
        return True
    if any(map(infinite_sign, first + second)):
        return False
    if isinstance(answer.value, Multiset | Points):  # in any order
        pairs = (first, second), (second, first)
        return all(any(agree(a, b) for b in others) for own, others in pairs for a in own)
    return len(first) == len(second) and all(map(agree, first, second))


def _trees(reading: Reading) -> tuple[Node, ...]:
    value = reading.value
    if reading.typed or isinstance(value, Special | Range | Multiset | Points):
        return reading.typed
    return tuple(map(tree_of, value if isinstance(value, MatrixBase) else (value,)))


Reader = Callable[[NormalizedText], Iterable[Reading]]

THEREFORE = rf"<?(?:=+|-+)>|[→⇒⟶⟹⇔⟺∴]|{word('remarks.therefore')}"
ARROW = lazy_pattern(THEREFORE, re.IGNORECASE)
BECAUSE = rf"{word('remarks.because')}(?= ?[^\s,;)])"
HEDGE = lazy_pattern(rf"\?|{word('remarks.doubts')}|(?<=\w )o(?= \w)", re.IGNORECASE)

_TENDS = r"[tsk] ?(?:-+>|→) ?\+?(?:∞|inf\w*|oo|0\^?\+?)"
_LIMIT = lazy_pattern(
    rf"\blim(?:it)?(?![a-z])[^=]{{0,80}}=\s*"
    rf"|,? \(?{leading('words.for', 'remarks.because')}{_TENDS}\)?(?=$|,)",
    re.IGNORECASE,
)
_BRACKETED = re.compile(
    r"(?:(?<=[^-+*/^=<>,;(\[\s])|(?<=\d\[)) *\(((?:[^()]|\([^()]*\))*)\)(?! ?[-+*/^(]\S)"
)
_REASON = lazy_pattern(rf"[,;]? +{BECAUSE}", re.IGNORECASE)
_COMMA = re.compile(r"(?:[,;] *|\. +| - )(?=[^\W\d])")
_WORD = re.compile(r"(?<![\w\\])[^\W\d_]{3,}(?![\w(])")
_CHANGE = lazy_pattern(
    rf"{word('remarks.changes')}|[%°±]|^{word('words.and', 'words.but')}|^t ?[<>]"
    rf"|{word('words.for')} .*[<>=]",
    re.IGNORECASE,
)
_COUNT = lazy_pattern(rf"\d|{word(*lists_of('numbers'), *lists_of('repeats'))}", re.IGNORECASE)
_DENIAL = lazy_pattern(leading("words.not"), re.IGNORECASE)
_OTHERWISE = lazy_pattern(word("remarks.otherwise"), re.IGNORECASE)
_LABEL = re.compile(r"([^=:<>!,;]{1,40}?)[\d_,]* ?[=:](?!>)")
_ANSWER_LABEL = lazy_pattern(rf"{leading('words.the')}?{any_of('nouns.answer')}")
_SEPARATOR = lazy_pattern(rf"[,;|&∨∧]|{conjunction('words.and')}|{conjunction('words.or')}", re.I)
_RELATION = lazy_pattern(rf"[<>=∈]|{word('ranges.in')}")
_DESCRIPTION = lazy_pattern(
    word(
        *("remarks.descriptions", "nouns.adjectives", "nouns.other"),
        *("words.the", "words.is", "words.not", "verdicts.ignored"),
    )
)
_AFTER_ITEM = re.compile(r"(?<=[)\]\dj]):? +([a-z][a-z -]{3,40}?)(?= *(?:[,;]|$))", re.IGNORECASE)
_ABSENCE = lazy_pattern(leading("answers.no"), re.IGNORECASE)
_SINGLE = (Kind.NUMBER, Kind.EXPRESSION)
_MOST_ASIDES = 8


def earlier_steps(kind: Kind, text: str) -> list[str]:
    """The steps of working before the last arrow of a text, or a word such as `therefore`."""
    return [step.text for step in _steps(kind, normalized_text(text))[:-1] if step.text]


def outside_brackets(pattern: re.Pattern[str], text: str) -> list[re.Match[str]]:
    """The matches of `pattern` that start outside all brackets."""
    found = list(pattern.finditer(text))
    if not found:
        return found
    # An interval such as (0, 8] closes with another shape, and ]0, 8[ never opens.
    steps = ((x in "({[") - (x in ")}]") for x in text)
    depths = [0, *accumulate(steps)]
    return [match for match in found if depths[match.start()] <= 0]


def read_among_remarks(
    kind: Kind, normalized: NormalizedText, vocabulary: Vocabulary, read_bare: Reader
) -> list[Reading]:
    """The readings of the answer in a text. `read_bare` reads text that has no remarks."""
    reader = _RemarkReader(kind, vocabulary, read_bare)
    if kind is Kind.NUMBER:
        normalized = normalized.sub(_LIMIT(), lambda _: "")
    steps = _steps(kind, normalized)
    if len(steps) > _MOST_ASIDES:
        raise Unreadable("too-complex")
    return reader.read_conclusion(steps) if len(steps) > 1 else reader.read_with_remarks(normalized)


def _steps(kind: Kind, normalized: NormalizedText) -> list[NormalizedText]:
    arrows = outside_brackets(ARROW(), normalized.text)[:_MOST_ASIDES]
    return _split_at(normalized, [x for x in arrows if _is_arrow(kind, x)])


def _is_arrow(kind: Kind, found: re.Match[str]) -> bool:
    """Whether a match is an arrow. In a range, => is ≥ unless it joins two whole conditions."""
    if kind is not Kind.RANGE or found[0] != "=>":
        return True
    before = _SEPARATOR().split(found.string[: found.start()])[-1]
    after = _SEPARATOR().split(found.string[found.end() :])[0]
    if not before.strip() or (_prose(after) and not _COUNT().search(after)):
        return True
    stated = (_RELATION().search(x) or _prose(x) for x in (before, after))
    return all(stated) or bool(re.match(r" *[(\[\]][^()]*[,;]", found.string[found.end() :]))


def _split_at(normalized: NormalizedText, breaks: list[re.Match[str]]) -> list[NormalizedText]:
    cuts = [(0, 0), *(x.span() for x in breaks), (len(normalized.text), 0)]
    return [_stripped(normalized.cut(start, end)) for (_, start), (end, _) in pairwise(cuts)]


def _stripped(normalized: NormalizedText) -> NormalizedText:
    start = len(normalized.text) - len(normalized.text.lstrip(" \t\r\n,;:"))
    return normalized.cut(start, max(start, len(normalized.text.rstrip(" \t\r\n,;."))))


def _prose(text: str) -> list[str]:
    """The words of three or more letters that resemble no function or Greek letter.

    Only the text's first 20 words of that length are looked at.
    """
    names = [*FUNCTIONS, *GREEK, "inf"]
    words = (x.lower() for x in _WORD.findall(text)[:20])
    return [x for x in words if not get_close_matches(x, names, n=1, cutoff=0.85)]


def _only_describes(remark: str) -> bool:
    """Whether a remark has no word or number that could add to a list or a range."""
    others = (x for x in _prose(remark) if not (_DESCRIPTION().fullmatch(x) or mentions(x)))
    return not _COUNT().search(remark) and not any(others)


def _label(text: str) -> str:
    """What a statement is about, without an index: s for `s1 = 2`. Empty for the answer itself."""
    found = _LABEL.match(text.lower())
    return "" if found is None or _ANSWER_LABEL().fullmatch(found[1]) else found[1]


def _calls_range_unstable(remark: str, reading: Reading) -> bool:
    """Whether a range is called unstable, so that the answer may be all other values."""
    given = isinstance(reading.value, Range) and bool(reading.value.where)
    return given and is_unstable(remark) and not _OTHERWISE().search(remark)


def _is_verdict(text: str) -> bool:
    return bool(mentions(text.lower())) and _only_describes(text)


def _extract_remarks(
    normalized: NormalizedText,
    pattern: re.Pattern[str],
    fits: Callable[[str], bool],
    remarks: list[NormalizedText],
) -> NormalizedText:
    """The text without the matches of `pattern` whose first group passes the test `fits`.

    Those groups are appended to `remarks`, until it has more than `_MOST_ASIDES`.
    """

    def kept(found: re.Match[str]) -> str:
        if len(remarks) > _MOST_ASIDES or not fits(found[1]):
            return found[0]
        remarks.append(normalized.cut(*found.span(1)))
        return ""

    return normalized.sub(pattern, kept)


def _refusal(aside: NormalizedText) -> Unreadable:
    return Unreadable("remark", aside.origins[0], found=printable(aside.text[:40]))


class _RemarkReader:
    """Separates an answer from its working and remarks, and checks that they agree."""

    def __init__(self, kind: Kind, vocabulary: Vocabulary, read_bare: Reader) -> None:
        self._kind = kind
        self._vocabulary = vocabulary
        self._read_bare = read_bare

    def read_conclusion(self, steps: list[NormalizedText]) -> list[Reading]:
        """The readings of the last step, or of the step before if the last is only a comment."""
        *working, last = steps
        comment = (
            _prose(last.text)
            and not _COUNT().search(last.text)
            and not self._readings_or_empty(last)
        )
        answer = working.pop() if comment else last
        readings = self.read_with_remarks(answer)
        if comment:
            self._check_remark(last, answer, readings)
        for step in working[-1:]:
            if _calls_range_unstable(step.text, readings[0]):
                raise _refusal(step)
            self._check_statement(step, answer, readings)
        doubtful = comment or self._may_be_incomplete(working, readings[0])
        return [replace(x, far_fetched=True) for x in readings] if doubtful else readings

    def read_with_remarks(self, normalized: NormalizedText) -> list[Reading]:
        """The readings of the whole text or, if that is unreadable, of the text less its remarks.

        Raises `Unreadable` if a remark doubts, changes or contradicts the answer.
        """
        try:
            return list(self._read_bare(normalized))
        except Unreadable as error:
            answer, remarks, reasons = self._split_remarks(normalized)
            if error.code in PAST_A_LIMIT or not 0 < len(remarks + reasons) <= _MOST_ASIDES:
                raise
        readings = list(self._read_bare(answer))
        for remark in remarks:
            self._check_remark(remark, answer, readings)
        for reason in reasons:
            self._check_statement(reason, answer, readings)
        listed = self._kind in (Kind.MULTISET, Kind.POINTS, Kind.RANGE)
        doubtful = listed and not all(_only_describes(x.text) for x in remarks)
        return [replace(x, far_fetched=True) for x in readings] if doubtful else readings

    def _split_remarks(
        self, normalized: NormalizedText
    ) -> tuple[NormalizedText, list[NormalizedText], list[NormalizedText]]:
        """The answer, the remarks on it, and the reason that a word like `because` opens."""
        remarks: list[NormalizedText] = []
        reasons: list[NormalizedText] = []
        if found := outside_brackets(_REASON(), normalized.text):
            normalized, reason = _split_at(normalized, found[:1])
            reasons.append(reason)
        for comma in outside_brackets(_COMMA, normalized.text)[:_MOST_ASIDES]:
            rest = normalized.text[comma.end() :]
            two_answers = _label(normalized.text) and _label(rest)  # K = 2, T = 3
            if not two_answers and self._opens_remark(rest):
                normalized, remark = _split_at(normalized, [comma])
                remarks.append(remark)
                break
        normalized = _extract_remarks(normalized, _BRACKETED, self._is_remark, remarks)
        if self._kind in (Kind.MULTISET, Kind.POINTS):  # (1, 0) stable, (2, 0) unstable
            normalized = _extract_remarks(normalized, _AFTER_ITEM, _is_verdict, remarks)
        return _stripped(normalized), remarks, reasons

    def _opens_remark(self, text: str) -> bool:
        """Whether what follows a comma is a remark, and not the next item of a list."""
        clause = re.split(r"[,;(]", text)[0]
        return self._is_remark(clause) and (self._kind in _SINGLE or not _COUNT().search(text))

    def _is_remark(self, text: str) -> bool:
        """Whether the text is words or a statement, and not a factor with a misspelt name in it."""
        own = {name.lower() for name in self._vocabulary.symbols or ()}
        words = [x for x in _prose(text) if x not in own]
        if re.search("[<>=]", text):
            return bool(words) or (self._kind in _SINGLE and text[:1].isalpha())
        return len(words) > bool(re.search(r"[+*/^]|-(?![^\W\d]{2})", text))

    def _check_remark(
        self, remark: NormalizedText, answer: NormalizedText, readings: list[Reading]
    ) -> None:
        text = remark.text
        if reason := re.match(BECAUSE, text, re.IGNORECASE):
            remark = _stripped(remark.cut(reason.end(), len(text)))
        elif (
            _CHANGE().search(text)
            or HEDGE().search(text)
            or _calls_range_unstable(text, readings[0])
        ):
            raise _refusal(remark)
        if denial := _DENIAL().match(text):
            denied = self._readings_or_empty(remark.cut(denial.end(), len(text)))
            if denied and denied[0].value == readings[0].value:
                raise _refusal(remark)
        self._check_statement(remark, answer, readings)

    def _check_statement(
        self, aside: NormalizedText, answer: NormalizedText, readings: list[Reading]
    ) -> None:
        """Raise `Unreadable` if the aside hedges a scalar answer, or gives it another value.

        The value counts for an answer of any kind, but only under the same label, except in a
        range.
        """
        if self._kind in _SINGLE and HEDGE().search(aside.text):
            raise _refusal(aside)
        if self._kind is not Kind.RANGE and _label(aside.text) != _label(answer.text):
            return
        stated = (
            [] if _ABSENCE().match(aside.text) else self._readings_or_empty(aside)
        )  # `no sign changes`
        if stated and all(contradicts(x, y) for x in stated[:4] for y in readings[:4]):
            raise _refusal(aside)

    def _readings_or_empty(self, normalized: NormalizedText) -> list[Reading]:
        """The readings of a text, or none if it is not a value of this kind."""
        try:
            return list(self._read_bare(normalized))
        except Unreadable:
            return []

    def _may_be_incomplete(self, working: list[NormalizedText], reading: Reading) -> bool:
        """Whether the working may hold the answer, or a piece of it."""
        if self._kind is Kind.NUMBER or not working:
            return False
        value, named = reading.value, bool(symbols(*reading.typed))
        if self._kind is Kind.EXPRESSION:  # e^-t → 0
            return not named
        if isinstance(value, MatrixBase) and value.shape == (1, 1):  # [1; 2] => rank 1
            return True
        due = self._vocabulary.dimension or 0
        if isinstance(value, Points) and any(len(point) < due for point in value):
            return True  # x2 = 0 => x1 = ±1
        several = any(_SEPARATOR().search(x.text) for x in working[1:])  # an arrow for each item
        return several or (self._kind is Kind.MULTISET and named)
