"""Reading a choice: an option given by its words, its letter or a usual synonym.

Whole phrases are matched, never parts of them, so `not stable` and `asymptotically stable` cannot
be taken for `stable`.
"""

import re
from dataclasses import dataclass
from itertools import pairwise
from string import ascii_lowercase

from generator.notation.errors import Unreadable
from generator.notation.phrases import says_infinitely_many, says_none
from generator.notation.remarks import ARROW, BECAUSE, HEDGE, THEREFORE, outside_brackets
from generator.notation.values import Choice, Option
from generator.notation.words import (
    any_of,
    lazy_pattern,
    leading,
    meaning,
    mentions,
    normalized,
    word,
)

_LETTER = lazy_pattern(rf"{leading('words.the')}?{leading('verdicts.option')}?[(\[]?([a-z])[)\].]?")
_LETTERED = re.compile(r"\(?([a-z])(?:[).:]| -) +(.+)")
_LABEL = lazy_pattern(rf"(?:{any_of('nouns.answer')}|[\w ]+\?) ?[:=]? ")
_BREAK = lazy_pattern(
    rf"[,;:]| - |(?<=\w{{3}})\. |{THEREFORE}|{BECAUSE}|{word('words.but', 'words.and')}"
)
_BRACKETED = re.compile(r"(?: |(?<=\w{3})(?=\([a-z]{3}))\(((?:[^()]|\([^()]*\))*)\)")
# Where a comma was left out: `yes it is`, `no not controllable`. In `no es estable` none was.
_RUN_ON = lazy_pattern(
    rf"^(?:(?:yes|{any_of('choices.yes', shortest=2)})(?= )|{any_of('choices.no', shortest=2)}"
    rf"(?= (?!{leading('words.is')}){leading('words.not', 'words.the', 'verdicts.subjects')}))"
)
_CONDITION = lazy_pattern(rf"{word('words.for')} .*[<>=]")
_MOST_CLAUSES = 12
_COUNTS = ("yes", "no", "exactly one")  # as words in a sentence, these name no option

_PROPERTIES = ("controllable", "observable", "minimal")
_STABILITY_OPTIONS = (
    ("asymptotically stable", "stable", "unstable", "inconclusive"),
    ("asymptotically stable", "not asymptotically stable", "unstable", "inconclusive"),
)


@dataclass(frozen=True)
class _Unlettered(Option):
    """An option that is on no sheet, and so cannot be chosen by a letter."""


def options_for(expected: str) -> tuple[Option, ...]:
    """A plausible set of options that includes `expected`, for use when no problem lists them."""
    words = normalized(expected)
    meant = _as_option(meaning(words))
    if re.fullmatch("[a-e]", words):
        return tuple(Option(expected if x == words else x) for x in "abcdefgh")
    if meant in ("yes", "no"):
        no = tuple(f"not {word}" for word in _PROPERTIES)
        return tuple(
            _Unlettered(expected if x == meant else x, also)
            for x, also in (("yes", _PROPERTIES), ("no", no))
        )
    for ids in _STABILITY_OPTIONS:
        if meant in map(meaning, ids):
            return tuple(_Unlettered(expected if meaning(x) == meant else x) for x in ids)
    denied = meant.startswith("not ")
    opposite = meant.removeprefix("not ") if denied else f"not {meant}"
    answers = ("yes",), ("no",)
    if not meant.endswith(("able", "minimal")):
        return _Unlettered(expected), _Unlettered(opposite)
    return _Unlettered(expected, answers[denied]), _Unlettered(opposite, answers[not denied])


def read_choice(text: str, options: tuple[Option, ...]) -> Choice:
    """The one option that the text names. Reasons may stand beside it, unless they disagree."""
    words = normalized(text)
    options = options or options_for(text.strip())
    label = _LABEL().match(words)
    bare = words[label.end() :] if label else words
    found = _named_by_phrase(words, options) or _named_by_phrase(bare, options)
    if not found:
        lettered = _LETTERED.fullmatch(bare)
        found = (
            _named_by_letter_and_words(lettered[1], lettered[2], options)
            if lettered
            else _named_among_remarks(bare, options)
        )
    if len(found) != 1:
        raise Unreadable("unknown-option", options=[option.id for option in options])
    return Choice(found.pop())


def _named_by_phrase(words: str, options: tuple[Option, ...]) -> set[str]:
    """The ids of the options that the whole phrase names, by id, letter or synonym."""
    spellings = {
        option.id: [normalized(x) for x in (option.id, *option.also)] for option in options
    }
    if found := {name for name, forms in spellings.items() if words == forms[0]}:
        return found
    letter = _LETTER().fullmatch(words)
    if letter and (found := _named_by_letter(letter[1], options)):
        return found
    if found := {name for name, forms in spellings.items() if words in forms}:
        return found
    counts = {"none": says_none(words), "infinitely many": says_infinitely_many(words)}
    return _named_by_meaning(meaning(words), options) or {x for x in spellings if counts.get(x)}


def _named_by_meaning(meant: str, options: tuple[Option, ...]) -> set[str]:
    for sought in filter(None, (meant, _as_option(meant))):
        found = {
            option.id
            for option in options
            if any(meaning(normalized(x)) == sought for x in (option.id, *option.also))
        }
        if found:
            return found
    return set()


def _as_option(meant: str) -> str:
    """The option id for a meaning: `stable` for `marginally stable`, and otherwise the same.

    The two remain distinct meanings because their negations differ.
    """
    return "stable" if meant == "marginally stable" else meant


def _named_by_letter(letter: str, options: tuple[Option, ...]) -> set[str]:
    lettered = zip(ascii_lowercase, options, strict=False)
    return {x.id for own, x in lettered if own == letter and not isinstance(x, _Unlettered)}


def _named_by_letter_and_words(letter: str, words: str, options: tuple[Option, ...]) -> set[str]:
    """The ids of the options that both the letter and the words name, as in `b) unstable`.

    If no option has a letter, the words alone decide.
    """
    named = _named_by_phrase(words, options) or _named_among_remarks(words, options)
    if all(isinstance(option, _Unlettered) for option in options):
        return named
    return named & _named_by_letter(letter, options)


def _named_among_remarks(words: str, options: tuple[Option, ...]) -> set[str]:
    """The ids of the options that the first clause names, or else the last.

    Empty if the words hedge, state a condition, or have a clause that disagrees.
    """
    clauses = _clauses(words)
    if not 0 < len(clauses) <= _MOST_CLAUSES or HEDGE().search(words) or _CONDITION().search(words):
        return set()
    first, last = clauses[0], clauses[-1]
    if (
        words == f"{first}: {last}"
        and meaning(last) == "no"
        and _named_by_phrase(first, options) == {"yes"}
    ):
        return _named_by_phrase(last, options)  # controllable: no
    if meaning(first) == "stable" and (found := _named_by_phrase(" ".join(clauses), options)):
        return found  # stable (asymptotically)
    # A lone letter or digit at the end may be the end of a formula.
    concluded = len(last) > 1 or ARROW().search(words)
    found = _named_by_phrase(first, options) or (
        _named_by_phrase(last, options) if concluded else set()
    )
    others = (option for option in options if option.id not in found)
    if any(_shares_a_clause(option, clauses) for option in others):
        return set()
    return set() if any(_disagrees(x, found, options) for x in clauses) else found


def _shares_a_clause(option: Option, clauses: list[str]) -> bool:
    """Whether a clause belongs to an option of several clauses, like `stable and observable`."""
    forms = (_clauses(normalized(x)) for x in (option.id, *option.also))
    own = {meaning(clause) for form in forms if len(form) > 1 for clause in form}
    return not own.isdisjoint(map(meaning, clauses))


def _clauses(words: str) -> list[str]:
    words = _RUN_ON().sub(r"\g<0>,", words)
    pieces = _BRACKETED.sub(lambda found: f",{found[1]},", words)
    cuts = [(0, 0), *(x.span() for x in outside_brackets(_BREAK(), pieces)), (len(pieces), 0)]
    clauses = (pieces[start:end].strip() for (_, start), (end, _) in pairwise(cuts))
    return [clause for clause in clauses if clause]


def _disagrees(clause: str, chosen: set[str], options: tuple[Option, ...]) -> bool:
    """Whether a clause names another option, or denies the chosen one."""
    named, meant = _named_by_phrase(clause, options), meaning(clause)
    if named == chosen:
        return False
    if meant == "no" or (named and meant != "not asymptotically stable"):
        return True
    said = [meant, *(x for x in mentions(clause) if x not in _COUNTS)]
    return any(_excludes(x, chosen, options) for x in said)


def _excludes(meant: str, chosen: set[str], options: tuple[Option, ...]) -> bool:
    """Whether a statement with the meaning `meant` rules out the chosen option."""
    if (
        meant.startswith("not ")
        and _named_by_meaning(meant.removeprefix("not "), options) == chosen
    ):
        return True
    if (
        meant == "marginally stable"
        and _named_by_meaning("asymptotically stable", options) == chosen
    ):
        return True
    weaker = meant == "not asymptotically stable" or (
        meant == "stable" and chosen == {"asymptotically stable"}
    )
    return not weaker and bool(_named_by_meaning(meant, options) - chosen)
