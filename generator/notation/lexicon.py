"""The word lists of the language files, as patterns for respelt text.

A list is named by its table and key, as in `words.and`.
"""

import re
from functools import cache

from generator import languages
from generator.notation.normalize import normalized_text

_WITHOUT_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss"})


@cache
def spellings(*lists: str) -> tuple[str, ...]:
    """The words of the lists in every language: in lower case, with no accents, longest first."""
    words = (word for name in lists for word in languages.words(*name.rsplit(".", 1)))
    found = {spelling for word in words for spelling in _spellings(word.lower())}
    return tuple(sorted(found, key=lambda word: (-len(word), word)))


def _spellings(word: str) -> set[str]:
    if word.isascii():
        return {word}
    return {normalized_text(x).text for x in (word, word.translate(_WITHOUT_UMLAUTS))}


def any_of(*lists: str, shortest: int = 1) -> str:
    """A pattern for any word of the lists that has at least `shortest` characters."""
    words = (word for word in spellings(*lists) if len(word) >= shortest)
    return "(?:" + "|".join("[ -]".join(map(re.escape, re.split("[ -]", x))) for x in words) + ")"


def word(*lists: str) -> str:
    """As `any_of`, but never part of a longer word, nor a single letter, which may be a symbol."""
    return rf"(?<![^\W\d]){any_of(*lists, shortest=2)}(?:(?<=')|(?![^\W\d]))"


def leading(*lists: str) -> str:
    """As `any_of`, with the space that follows it. None follows an apostrophe: l'origine."""
    return rf"(?:{any_of(*lists)}(?: +|(?<=')))"


def conjunction(name: str) -> str:
    """A pattern for `and` or `or`. A single letter is one only between two spaced values."""
    letters = "".join(x for x in spellings(name) if len(x) == 1)
    after_value = r"(?<=[\dj)\]] )|(?<=[a-z]{5} )|(?<=  )"  # a unit leaves spaces in its place
    return rf"{word(name)}|(?:{after_value})[{letters}](?= +[-±]?[\w(\[√])"


def lists_of(table: str) -> list[str]:
    """The names of all the lists in a table."""
    return [f"{table}.{key}" for key in languages.sections(table)]


@cache
def keys_by_word(table: str) -> dict[str, str]:
    """For each word in a table, the key under which it is listed."""
    return {x: key for key in languages.sections(table) for x in spellings(f"{table}.{key}")}
