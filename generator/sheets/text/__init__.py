"""Prepares plain text for LaTeX and Typst, so that it is never read as markup."""

import re
import unicodedata

_INVISIBLE = re.compile(
    "[\x00-\x1f\x7f-\x9f\xad\u200b-\u200f\u2028-\u202e\u2060-\u206f\ufeff\ud800-\udfff]"
)
_LONG_WORD = re.compile(r"\S{24,}")


def unbreakable_runs(text: str) -> list[str]:
    """The cleaned text, split wherever an extra line break should be allowed.

    That is between the letters of any very long word, such as an address or a typed answer.
    """
    return _LONG_WORD.sub(
        lambda word: "\0".join(re.findall(".[\u0300-\u036f]*", word[0])), cleaned(text)
    ).split("\0")


def cleaned(text: str) -> str:
    """The text with accents composed, line breaks as spaces, and control characters removed."""
    composed = unicodedata.normalize("NFC", text)
    return _INVISIBLE.sub(lambda found: " " * found[0].isspace(), composed)
