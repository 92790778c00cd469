"""An option, by its words, its letter or a usual synonym. Whole phrases are matched, never parts
of them, so `not stable` and `asymptotically stable` cannot be taken for `stable`."""

import re
from dataclasses import dataclass
from string import ascii_lowercase

from generator.notation.spelling import respelt
from generator.notation.unreadable import Unreadable
from generator.notation.values import Choice, Option

_SYNONYMS = [
    (re.compile(rf"\b(?:{pattern})(?:\b|$)"), meaning)
    for pattern, meaning in (
        (r"^(?:(?:the|this) (?:system|equilibrium|origin|pair|point)|it|they)(?: is| are|'s) ", ""),
        (r"^(?:the answer )?is ", ""),
        (r"(?:it )?isn'?t|non", "not"),
        (r"(?:completely|fully|totally) (?=(?:controllable|reachable|observable))", ""),
        (r"(un)?(?:reachable|raggiungibile|controllabile)", r"\1controllable"),
        (r"osservabile", "observable"),
        (r"(in|un)?stabile", r"\1stable"),
        (r"(?:un|in|not ?)(stable|controllable|observable|minimal|diagonali[sz]able)", r"not \1"),
        (r"diagonalisable", "diagonalizable"),
        (r"(?:as|as[iy]m?p?t?|assy\w+|as[iy][mn]p?t[oi]t\w+|exponentially|a)\.? ?stable", "as"),
        (r"^(not )?a\.? ?s$|^(not )?stable \(?asymptotically\)?$|^asymptotic stability", r"\1\2as"),
        (r"(?:locally|globally) as|las|gas", "as"),
        (r"as$", "asymptotically stable"),
        (r"stable[ ,(]+(?:but )?not asym\w*(?: stable)?\)?$", "marginally stable"),
        (
            r"(?:simply|neutrally|critically|lyapunov|only|just|marg\.?|semplicemente) stable",
            "marginally stable",
        ),
        (
            r"^(?:marginal(?:ly| stability)?|ms|ss|stable in the sense of lyapunov)$",
            "marginally stable",
        ),
        (r"marginally stable|stable (?:semplicemente|marginalmente)$", "stable"),
        (r"^(?:y|yes|yeah|yep|t|true|si'?|vero|ja|oui|wahr|vrai|verdadero)$", "yes"),
        (r"^(?:n|no|nope|not|f|false|falso|nein|falsch|faux)$", "no"),
        (
            r"^(?:no conclusion(?: possible| can be drawn)?|undecided|undetermined|indeterminate"
            r"|not conclusive|(?:we )?(?:cannot|can't|can not) (?:tell|say|conclude|decide))$",
            "inconclusive",
        ),
    )
]
_LETTER = re.compile(r"(?:(?:option|answer|choice) )?[(\[]?([a-z])[)\].]?")
_LETTERED = re.compile(r"\(?([a-z])(?:[).:]| -) +(.+)")
_LABEL = re.compile(r"(?:answer|verdict|result|conclusion|stability|[\w ]+\?) ?[:=]? ")
_REASON = re.compile(r",? \(?(?:because|since) .*|(?:[,;:] ?| \()(?:the |all )?(?:rank|det|re)\b.*")
_PARTS = re.compile(r"[,;:()]| - ")

_PROPERTIES = ("controllable", "observable", "minimal")
_SETS = (
    ("asymptotically stable", "stable", "unstable", "inconclusive"),
    ("asymptotically stable", "not asymptotically stable", "unstable", "inconclusive"),
)


@dataclass(frozen=True)
class _Unlettered(Option):
    """No sheet has put these in an order."""


def options_for(expected: str) -> tuple[Option, ...]:
    """The options among which `expected` is one, when no problem gives them."""
    words = _words(expected)
    meaning = _meaning(words)
    if re.fullmatch("[a-e]", words):
        return tuple(Option(expected if x == words else x) for x in "abcdefgh")
    if meaning in ("yes", "no"):
        no = tuple(f"not {word}" for word in _PROPERTIES)
        return tuple(
            _Unlettered(expected if x == meaning else x, also)
            for x, also in (("yes", _PROPERTIES), ("no", no))
        )
    for ids in _SETS:
        if meaning in map(_meaning, ids):
            return tuple(_Unlettered(expected if _meaning(x) == meaning else x) for x in ids)
    denied = meaning.startswith("not ")
    opposite = meaning.removeprefix("not ") if denied else f"not {meaning}"
    answers = ("yes",), ("no",)
    if not meaning.endswith(("able", "minimal")):
        return _Unlettered(expected), _Unlettered(opposite)
    return _Unlettered(expected, answers[denied]), _Unlettered(opposite, answers[not denied])


def read_choice(text: str, options: tuple[Option, ...]) -> Choice:
    words = _words(text)
    options = options or options_for(text.strip())
    found = _whole(words, options) or _whole(_bare(words), options) or _parts(_bare(words), options)
    if len(found) != 1:
        raise Unreadable("unknown-option", options=[option.id for option in options])
    return Choice(found.pop())


def _words(text: str) -> str:
    words = " ".join(respelt(text).text.lower().split()).rstrip("!")
    return re.sub(r"(?<=[a-z]{2})[-_](?=[a-z]{2})", " ", words)


def _bare(words: str) -> str:
    label = _LABEL.match(words)
    return _REASON.sub("", words[label.end() if label else 0 :])


def _meaning(words: str) -> str:
    for pattern, meaning in _SYNONYMS:
        words = pattern.sub(meaning, words)
    return words


def _whole(words: str, options: tuple[Option, ...]) -> set[str]:
    spelt = {option.id: [_words(x) for x in (option.id, *option.also)] for option in options}
    if found := {name for name, forms in spelt.items() if words == forms[0]}:
        return found
    letter = _LETTER.fullmatch(words)
    if letter and (found := _by_letter(letter[1], options)):
        return found
    if found := {name for name, forms in spelt.items() if words in forms}:
        return found
    meaning = _meaning(words)
    return {name for name, forms in spelt.items() if meaning in map(_meaning, forms)}


def _by_letter(letter: str, options: tuple[Option, ...]) -> set[str]:
    lettered = zip(ascii_lowercase, options, strict=False)
    return {x.id for own, x in lettered if own == letter and not isinstance(x, _Unlettered)}


def _parts(words: str, options: tuple[Option, ...]) -> set[str]:
    """`b) unstable` and `no, not controllable`: every part must name the same option."""
    if found := _LETTERED.fullmatch(words):
        named = [_by_letter(found[1], options), _whole(found[2], options)]
        if all(isinstance(option, _Unlettered) for option in options):
            del named[0]
    else:
        parts = [part.strip() for part in _PARTS.split(words, 4) if part.strip()]
        named = [_whole(part, options) for part in parts if part not in ("it is", "it does")]
    return set.union(*named) if named and all(named) else set()
