"""An answer among other text: working before an arrow, a remark in brackets, a reason after it.

The answer stands unless the rest disagrees with it, or may be a part of it.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from difflib import get_close_matches
from itertools import accumulate, pairwise

from generator.notation.agreement import contradicts
from generator.notation.lexicon import any_of, conjunction, leading, lists_of, word
from generator.notation.limits import PAST_A_LIMIT
from generator.notation.meanings import is_unstable
from generator.notation.names import FUNCTIONS
from generator.notation.spelling import GREEK, Source
from generator.notation.typed import Reading
from generator.notation.unreadable import Unreadable, printable
from generator.notation.values import Kind, Points, Range, Vocabulary

Reader = Callable[[Source], Iterable[Reading]]

ARROW = re.compile(rf"<?(?:=+|-+)>|[→⇒⟶⟹⇔⟺∴]|{word('remarks.therefore')}", re.IGNORECASE)
BECAUSE = rf"{word('remarks.because')}(?= ?[^\s,;)])"
HEDGE = re.compile(rf"\?|{word('remarks.doubts')}|(?<=\w )o(?= \w)", re.IGNORECASE)

_TENDS = r"[tsk] ?(?:-+>|→) ?\+?(?:∞|inf\w*|oo|0\^?\+?)"
_LIMIT = re.compile(
    rf"\blim(?:it)?(?![a-z])[^=]{{0,80}}=\s*"
    rf"|,? \(?{leading('words.for', 'remarks.because')}{_TENDS}\)?(?=$|,)",
    re.IGNORECASE,
)
_BRACKETED = re.compile(r"(?<=[^-+*/^=<>,;(\[\s]) *\(((?:[^()]|\([^()]*\))*)\)(?! ?[-+*/^(]\S)")
_REASON = re.compile(rf"[,;]? +{BECAUSE}", re.IGNORECASE)
_COMMA = re.compile(r"(?:[,;] *|\. +| - )(?=[^\W\d])")
_WORD = re.compile(r"(?<![\w\\])[^\W\d_]{3,}(?![\w(])")
_CHANGE = re.compile(
    rf"{word('remarks.changes')}|[%°±]|^{word('words.and', 'words.but')}|^t ?[<>]"
    rf"|{word('words.for')} .*[<>=]",
    re.IGNORECASE,
)
_COUNT = re.compile(rf"\d|{word(*lists_of('numbers'), *lists_of('repeats'))}", re.IGNORECASE)
_DENIAL = re.compile(leading("words.not"), re.IGNORECASE)
_OTHERWISE = re.compile(word("remarks.otherwise"), re.IGNORECASE)
_LABEL = re.compile(r"([^=:<>!,;]{1,40}?)[\d_,]* ?[=:](?!>)")
_ANSWER_LABEL = re.compile(rf"{leading('words.the')}?{any_of('nouns.answer')}")
_SEPARATOR = re.compile(rf"[,;|&∨∧]|{conjunction('words.and')}|{conjunction('words.or')}", re.I)
_RELATION = re.compile(r"[<>=∈]")
_SINGLE = (Kind.NUMBER, Kind.EXPRESSION)
_MOST_ASIDES = 8


def outside_brackets(pattern: re.Pattern[str], text: str) -> list[re.Match[str]]:
    """The matches that start inside no brackets."""
    found = list(pattern.finditer(text))
    if not found:
        return found
    # An interval such as (0, 8] closes with another shape, and ]0, 8[ never opens.
    steps = ((x in "({[") - (x in ")}]") for x in text)
    depths = [0, *accumulate(steps)]
    return [match for match in found if depths[match.start()] <= 0]


def among_remarks(
    kind: Kind, source: Source, vocabulary: Vocabulary, plainly: Reader
) -> list[Reading]:
    """The readings of the answer in the text. `plainly` reads text that is all answer."""
    reader = _Reader(kind, vocabulary, plainly)
    if kind is Kind.NUMBER:
        source = source.sub(_LIMIT, lambda _: "")
    arrows = [x for x in outside_brackets(ARROW, source.text) if _is_arrow(kind, x)]
    if len(arrows) > _MOST_ASIDES:
        raise Unreadable("too-complex")
    return reader.concluded(_between(source, arrows)) if arrows else reader.remarked(source)


def _is_arrow(kind: Kind, found: re.Match[str]) -> bool:
    """In a range, => may be ≥, unless a whole condition stands on each side of it."""
    if kind is not Kind.RANGE or found[0] != "=>":
        return True
    before = _SEPARATOR.split(found.string[: found.start()])[-1]
    after = _SEPARATOR.split(found.string[found.end() :])[0]
    stated = (_RELATION.search(x) or _prose(x) for x in (before, after))
    return all(stated) or bool(re.match(r" *[(\[\]][^()]*[,;]", found.string[found.end() :]))


def _between(source: Source, breaks: list[re.Match[str]]) -> list[Source]:
    cuts = [(0, 0), *(x.span() for x in breaks), (len(source.text), 0)]
    return [_stripped(source.cut(start, end)) for (_, start), (end, _) in pairwise(cuts)]


def _stripped(source: Source) -> Source:
    start = len(source.text) - len(source.text.lstrip(" \t\r\n,;:"))
    return source.cut(start, max(start, len(source.text.rstrip(" \t\r\n,;."))))


def _prose(text: str) -> list[str]:
    """The words of the text that are neither a function, even misspelt, nor a Greek letter."""
    names = [*FUNCTIONS, *GREEK, "inf"]
    words = (x.lower() for x in _WORD.findall(text)[:20])
    return [x for x in words if not get_close_matches(x, names, n=1, cutoff=0.85)]


def _label(text: str) -> str:
    """What a statement is about, without an index: s for `s1 = 2`. Empty for the answer itself."""
    found = _LABEL.match(text.lower())
    return "" if found is None or _ANSWER_LABEL.fullmatch(found[1]) else found[1]


def _names_the_rest(remark: str, reading: Reading) -> bool:
    """Whether a range is called unstable, so that the answer may be all other values."""
    given = isinstance(reading.value, Range) and bool(reading.value.where)
    return given and is_unstable(remark) and not _OTHERWISE.search(remark)


def _refusal(aside: Source) -> Unreadable:
    return Unreadable("remark", aside.origins[0], found=printable(aside.text[:40]))


class _Reader:
    def __init__(self, kind: Kind, vocabulary: Vocabulary, plainly: Reader) -> None:
        self._kind = kind
        self._vocabulary = vocabulary
        self._plainly = plainly

    def concluded(self, steps: list[Source]) -> list[Reading]:
        """The last step is the answer, or else only says what follows from the step before."""
        *working, last = steps
        comment = _prose(last.text) and not _COUNT.search(last.text) and not self._if_any(last)
        answer = working.pop() if comment else last
        readings = self.remarked(answer)
        if comment:
            self._check_remark(last, answer, readings)
        for step in working[-1:]:
            self._check_statement(step, answer, readings)
        # Each arrow may have led to one piece of the answer.
        pieces = self._kind not in _SINGLE and any(_SEPARATOR.search(x.text) for x in working[1:])
        return [
            replace(x, far_fetched=True) if comment or pieces or self._is_short(x) else x
            for x in readings
        ]

    def remarked(self, source: Source) -> list[Reading]:
        """The readings of all of the text, or else of what is left without its remarks."""
        try:
            return list(self._plainly(source))
        except Unreadable as error:
            answer, remarks, reasons = self._parted(source)
            if error.code in PAST_A_LIMIT or not 0 < len(remarks + reasons) <= _MOST_ASIDES:
                raise
        readings = list(self._plainly(answer))
        for remark in remarks:
            self._check_remark(remark, answer, readings)
        for reason in reasons:
            self._check_statement(reason, answer, readings)
        # A number in a remark may be one more item, or say how often an item counts.
        counted = self._kind not in _SINGLE and any(_COUNT.search(x.text) for x in remarks)
        return [replace(x, far_fetched=True) for x in readings] if counted else readings

    def _parted(self, source: Source) -> tuple[Source, list[Source], list[Source]]:
        """The answer, the remarks on it, and the reason that a word like `because` opens."""
        remarks: list[Source] = []
        reasons: list[Source] = []
        if found := outside_brackets(_REASON, source.text):
            source, reason = _between(source, found[:1])
            reasons.append(reason)
        for comma in outside_brackets(_COMMA, source.text)[:_MOST_ASIDES]:
            if self._opens_remark(source.text[comma.end() :]):
                source, remark = _between(source, [comma])
                remarks.append(remark)
                break
        whole = source

        def kept(found: re.Match[str]) -> str:
            if not self._is_remark(found[1]):
                return found[0]
            remarks.append(whole.cut(*found.span(1)))
            return ""

        return _stripped(source.sub(_BRACKETED, kept)), remarks, reasons

    def _opens_remark(self, text: str) -> bool:
        """Whether what follows a comma is a remark, and not the next item of a list."""
        clause = re.split(r"[,;(]", text)[0]
        return self._is_remark(clause) and (self._kind in _SINGLE or not _COUNT.search(text))

    def _is_remark(self, text: str) -> bool:
        """Whether it is words or a statement, and not a factor with a misspelt name in it."""
        own = {name.lower() for name in self._vocabulary.symbols or ()}
        words = [x for x in _prose(text) if x not in own]
        if re.search("[<>=]", text):
            return bool(words) or (self._kind in _SINGLE and text[:1].isalpha())
        return len(words) > bool(re.search(r"[+*/^]|-(?![^\W\d]{2})", text))

    def _check_remark(self, remark: Source, answer: Source, readings: list[Reading]) -> None:
        text = remark.text
        if reason := re.match(BECAUSE, text, re.IGNORECASE):
            remark = _stripped(remark.cut(reason.end(), len(text)))
        elif _CHANGE.search(text) or HEDGE.search(text) or _names_the_rest(text, readings[0]):
            raise _refusal(remark)
        if denial := _DENIAL.match(text):
            denied = self._if_any(remark.cut(denial.end(), len(text)))
            if denied and denied[0].value == readings[0].value:
                raise _refusal(remark)
        self._check_statement(remark, answer, readings)

    def _check_statement(self, aside: Source, answer: Source, readings: list[Reading]) -> None:
        """Refuse a doubt, or another value for the thing that the answer gives."""
        if self._kind in _SINGLE and HEDGE.search(aside.text):
            raise _refusal(aside)
        if self._kind is not Kind.RANGE and _label(aside.text) != _label(answer.text):
            return
        stated = self._if_any(aside)
        if stated and all(contradicts(x, y) for x in stated[:4] for y in readings[:4]):
            raise _refusal(aside)

    def _if_any(self, source: Source) -> list[Reading]:
        """No readings where the text is no value of this kind, as most remarks are not."""
        try:
            return list(self._plainly(source))
        except Unreadable:
            return []

    def _is_short(self, reading: Reading) -> bool:
        """Whether points lack a coordinate, which the working may have settled."""
        due = self._vocabulary.dimension or 0
        return isinstance(reading.value, Points) and any(len(x) < due for x in reading.value)
