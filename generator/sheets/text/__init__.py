"""Plain text, made to stay text in LaTeX and Typst."""

import re
import unicodedata

_UNSEEN = re.compile(
    "[\x00-\x1f\x7f-\x9f\xad\u200b-\u200f\u2028-\u202e\u2060-\u206f\ufeff\ud800-\udfff]"
)
_LONG_WORD = re.compile(r"\S{24,}")


def unbreakable_runs(text: str) -> list[str]:
    """The text, cut between the letters of any word so long, such as an address or a typed
    answer, that it must be free to break anywhere."""
    return _LONG_WORD.sub(
        lambda word: "\0".join(re.findall(".[\u0300-\u036f]*", word[0])), cleaned(text)
    ).split("\0")


def cleaned(text: str) -> str:
    """Accents composed, line breaks as spaces, and no control characters."""
    composed = unicodedata.normalize("NFC", text)
    return _UNSEEN.sub(lambda found: " " * found[0].isspace(), composed)
