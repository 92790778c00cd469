"""Points, and a user's text, as messages, tables and pages show them."""

import unicodedata
from fractions import Fraction


def decimal(x: Fraction | int, places: int = 4) -> str:
    """Rounded half up, without trailing zeros."""
    whole, rest = divmod(int(abs(x) * 10**places + Fraction(1, 2)), 10**places)
    text = f"{whole}.{rest:0{places}d}".rstrip("0").rstrip(".")
    return f"-{text}" if x < 0 and text != "0" else text


def cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[:longest]}…"


def printable(text: str, longest: int = 1000) -> str:
    """A user's text on one line, cut short, and with nothing that would steer a terminal."""
    line = "".join(
        x
        for x in " ".join(text[: 4 * longest].split())
        if unicodedata.category(x) not in ("Cc", "Cs")
    )
    return line if len(line) <= longest else f"{line[: longest - 1]}…"


def quoted(text: str, longest: int = 40) -> str:
    return f"`{printable(text, longest)}`"
