"""The words of the language files: patterns that find them, and what they mean in a choice.

A list is named by its table and key, as in `words.and`.

A meaning is an English phrase with one `not` before it for each negation, so that a negation is
never lost and two of them never cancel.
"""

import re
from collections.abc import Callable
from difflib import get_close_matches
from functools import cache, lru_cache, partial

from generator import languages
from generator.notation.normalize import normalized_text

_WITHOUT_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss"})


def lazy_pattern(pattern: str, flags: int = 0) -> Callable[[], re.Pattern[str]]:
    """A function that returns the compiled pattern, and compiles it on the first call.

    Patterns that list the words of every language are too slow to compile at import.
    """
    return cache(partial(re.compile, pattern, flags))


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
    """A pattern for a whole word of the lists. Single letters are left out, as possible symbols."""
    return rf"(?<![^\W\d]){any_of(*lists, shortest=2)}(?:(?<=')|(?![^\W\d]))"


def leading(*lists: str) -> str:
    """A pattern for a word of the lists and the space after it, which l'origine does not need."""
    return rf"(?:{any_of(*lists)}(?: +|(?<=')))"


def conjunction(name: str) -> str:
    """A pattern for a conjunction in the list `name`, such as `words.and`.

    A one-letter word, such as Spanish `y`, matches only between two values, with spaces around it.
    """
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


_LONGEST_PHRASE = 6  # in words
_MISSPELT = re.compile(r"\b(?:as[iy][mn]p?t?|assy\w+|as[iy][mn]p?t[oi]t\w*)\b")
_SUBJECT = lazy_pattern(leading("words.the", "verdicts.subjects"))
_LINK = lazy_pattern(leading("words.is", "words.a", "verdicts.ignored"))
_NOT = lazy_pattern(leading("words.not"))
_INSTABILITY = lazy_pattern(
    rf"\b{any_of('verdicts.negating_prefixes')} ?{any_of('choices.stable')}"
)
_NOUN_AFTER = lazy_pattern(rf" {any_of('verdicts.subjects', shortest=3)}$")


def normalized(text: str) -> str:
    """The text in lower case, with single spaces, no accents, and spaces for hyphens in words."""
    words = " ".join(normalized_text(text).text.lower().split()).rstrip("!")
    return re.sub(r"(?<=[a-z]{2})[-_](?=[a-z]{2})", " ", words)


@lru_cache(maxsize=2048)
def meaning(words: str) -> str:
    """The English meaning of normalized words, with one `not` before it for each negation.

    Words that no language lists are kept, less any leading subject, article or verb such as `is`.
    """
    rest = _standardized(words)
    negations = 0
    while (known := _listed_meaning(rest) or _listed_meaning(_NOUN_AFTER().sub("", rest))) is None:
        # In `no it is stable`, the subject shows that `no` denies nothing after it.
        skipped = _LINK().match(f"{rest} ") or (not negations and _SUBJECT().match(f"{rest} "))
        if not skipped and (skipped := _NOT().match(f"{rest} ")):
            negations += 1
        if not skipped:
            return "no" if negations == 1 and not rest else "not " * negations + rest
        rest = rest[skipped.end() :]
    return "not " * negations + known


def mentions(words: str) -> list[str]:
    """The meanings of the listed phrases found among other words, allowing for typing errors."""
    ahead = [_corrected(word) for word in re.findall(r"[^\W\d]+'?", words)]
    found = []
    while ahead:
        sizes = range(min(_LONGEST_PHRASE, len(ahead)), 0, -1)
        size = next((n for n in sizes if _is_listed(" ".join(ahead[:n]))), 0)
        if size:
            found.append(meaning(" ".join(ahead[:size])))
        del ahead[: size or 1]
    return found


def is_unstable(text: str) -> bool:
    """Whether the text speaks of instability."""
    words = normalized(text)
    return "not stable" in mentions(words) or bool(_INSTABILITY().search(words))


def _standardized(words: str) -> str:
    return _MISSPELT.sub("asymptotically", " ".join(words.replace(".", " ").split()))


def _is_listed(words: str) -> bool:
    """Whether the words are a listed phrase, other than an abbreviation such as `as` or `las`."""
    return len(words.split()[-1]) > 3 and re.sub("^(?:not )+", "", meaning(words)) in _phrases()


def _corrected(word: str) -> str:
    if len(word) < 6 or _listed_meaning(word):
        return word
    prefixes = spellings("verdicts.negating_prefixes")
    known = [x + phrase for x in ("", *prefixes) if word.startswith(x) for phrase in _phrases()]
    return next(iter(get_close_matches(word, known, n=1, cutoff=0.86)), word)


def _listed_meaning(words: str) -> str | None:
    phrases = _phrases()
    if words in phrases:
        return phrases[words]
    prefixes = (x for x in spellings("verdicts.negating_prefixes") if words.startswith(x))
    stems = (words.removeprefix(prefix) for prefix in prefixes)
    return next((f"not {phrases[x]}" for x in stems if len(x) > 3 and x in phrases), None)


@cache
def _phrases() -> dict[str, str]:
    """Every listed phrase with its meaning. `stable` takes a qualifier on either side."""
    listed = keys_by_word("choices")
    phrases = {
        phrase: f"{how} stable"
        for how in ("asymptotically", "marginally")
        for qualifier in spellings(f"verdicts.{how}")
        for stable in spellings("choices.stable")
        for phrase in (f"{qualifier} {stable}", f"{stable} {qualifier}", qualifier + stable)
        if len(qualifier) > 2 or phrase == f"{qualifier} {stable}"
    }
    phrases |= {key.lower(): key.lower() for key in listed.values()}
    for word, key in listed.items():
        phrases[_standardized(normalized(word))] = key.lower()
    return phrases
