"""Formatting of points and of users' text for messages, tables and pages."""

import unicodedata
from fractions import Fraction


def decimal(x: Fraction | int, places: int = 4) -> str:
    """A number as decimal text without trailing zeros, rounded to `places`, halves away from 0."""
    whole, rest = divmod(int(abs(x) * 10**places + Fraction(1, 2)), 10**places)
    text = f"{whole}.{rest:0{places}d}".rstrip("0").rstrip(".")
    return f"-{text}" if x < 0 and text != "0" else text


def cut(text: str, longest: int) -> str:
    """The first `longest` characters of `text`, with an ellipsis if there were more."""
    return text if len(text) <= longest else f"{text[:longest]}…"


def printable(text: str, longest: int = 1000) -> str:
    """A user's text on one line, at most `longest` long, and without control characters."""
    line = "".join(
        x
        for x in " ".join(text[: 4 * longest].split())
        if unicodedata.category(x) not in ("Cc", "Cs")
    )
    return line if len(line) <= longest else f"{line[: longest - 1]}…"


def quoted(text: str, longest: int = 40) -> str:
    """A user's text, shortened and in backticks, for use in a message."""
    return f"`{printable(text, longest)}`"
