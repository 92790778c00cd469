"""Variant codes such as K7M2X.

Letters and digits alternate, so no spreadsheet takes a code for a date or a number, and swapped
neighbours break the pattern. The last letter is a checksum modulo a prime, which catches any one
wrong character and any other swap.
"""

import re
from collections.abc import Collection, Iterator

from generator.families.framework import Stream

_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXY"  # 23, without I, O and Z, which look like digits
_DIGITS = "23456789"
_PATTERN = (_LETTERS, _DIGITS, _LETTERS, _DIGITS)

MOST_VARIANTS = 20_000  # of 33,856 codes


def codes(rng: Stream, taken: Collection[str] = ()) -> Iterator[str]:
    """An endless supply of distinct random codes, none of which is in `taken`."""
    seen = set(taken)
    while True:
        body = "".join(rng.choice(alphabet) for alphabet in _PATTERN)
        if (code := body + _check_letter(body)) not in seen:
            seen.add(code)
            yield code


def normalized(typed: str) -> str:
    """A typed code in capitals, without spaces or punctuation."""
    return re.sub(r"[\W_]", "", typed).upper()


def is_valid(code: str) -> bool:
    """Whether a normalized code has the right pattern and check letter."""
    fits = len(code) == 5 and all(map(str.__contains__, _PATTERN, code))
    return fits and code[4] == _check_letter(code[:4])


def _check_letter(body: str) -> str:
    places = (alphabet.index(c) for alphabet, c in zip(_PATTERN, body, strict=True))
    return _LETTERS[sum(weight * place for weight, place in enumerate(places, 2)) % len(_LETTERS)]
