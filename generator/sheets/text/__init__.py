"""Plain text, made to stay text in LaTeX and Typst."""

import re
import unicodedata

_UNSEEN = re.compile(
    "[\x00-\x1f\x7f-\x9f\xad\u200b-\u200f\u2028-\u202e\u2060-\u206f\ufeff\ud800-\udfff]"
)


def cleaned(text: str) -> str:
    """Accents composed, line breaks as spaces, and no control characters."""
    composed = unicodedata.normalize("NFC", text)
    return _UNSEEN.sub(lambda found: " " * found[0].isspace(), composed)
