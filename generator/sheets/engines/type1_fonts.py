"""Shrinks the Type 1 fonts that pdflatex embeds, without changing any glyph.

pdflatex drops a font's unused glyphs, but leaves a stub for each unused subroutine. Latin Modern
has about 800 of those to a font, and they are encrypted, so they do not compress: they are over
half of a sheet's bytes. Here they are removed, and the other subroutines are numbered again.

The format is that of Adobe's "Type 1 Font Format", chapters 6 to 8.
"""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

_FONT_KEY, _CHARSTRING_KEY = 55665, 4330
_A, _B = 52845, 22719  # the cipher's multiplier and increment
_SALT = bytes(4)  # what is encrypted starts with four bytes that mean nothing
_REPLACE_HINTS = 4  # a subroutine's number; those below it have fixed meanings too

_ARRAY = re.compile(rb"/Subrs \d+ array\s")
_SUBROUTINE = re.compile(rb"dup (\d+) (\d+) RD ")
_GLYPH = re.compile(rb"(/\S+) (\d+) RD ")
_ENDING = re.compile(rb" ?N[DP]\n")  # pdflatex drops the space after a charstring that ends in one
# One number or command of a charstring. Its first byte gives its length.
_TOKEN = re.compile(rb"[\x0c\xf7-\xfe].|\xff....|.", re.DOTALL)
_CALL, _RETURN = b"\x0a", b"\x0b"
# 1 3 callothersubr pop callsubr return
_REPLACE_HINTS_BODY = [b"\x8c", b"\x8e", b"\x0c\x10", b"\x0c\x11", _CALL, _RETURN]
_COMMENT = re.compile(rb"(?m)^%(?!!).*\n")  # the copyright notice is also in the font's /Notice


class _UnusualFont(Exception):
    """Raised for a font that is laid out in another way than Latin Modern, and so is left whole."""


@lru_cache(maxsize=128)  # most batches use the same glyphs of most fonts
def shrunk(clear: bytes, encrypted: bytes) -> tuple[bytes, bytes]:
    """A Type 1 font's clear and encrypted parts, without comments and unused subroutines.

    A font that is laid out differently from Latin Modern is returned unchanged.
    """
    try:
        private = _without_unused(_decrypted(encrypted, _FONT_KEY))
    except _UnusualFont:
        return clear, encrypted
    return _COMMENT.sub(b"", clear), _encrypted(private, _FONT_KEY)


def _without_unused(private: bytes) -> bytes:
    array, glyphs_start = _ARRAY.search(private), private.rfind(b"/CharStrings")
    if not array or b"/lenIV" in private:
        raise _UnusualFont
    old, subroutines_end = _charstrings(private, _SUBROUTINE, array.end())
    first_glyph = private.find(b"\n/", glyphs_start) + 1
    glyphs, glyphs_end = _charstrings(private, _GLYPH, first_glyph)
    if b" RD " in private[glyphs_end:]:
        raise _UnusualFont
    linker = _Linker({int(number): code for number, code in old.items()}, glyphs.values())
    glyphs = {name: linker.linked(code) for name, code in glyphs.items()}
    kept = linker.subroutines()
    return b"".join(
        (
            private[: array.start()],
            b"/Subrs %d array\n" % len(kept),
            *(b"dup %d %d RD %b NP\n" % (n, len(code), code) for n, code in enumerate(kept)),
            private[subroutines_end:first_glyph],
            *(b"%b %d RD %b ND\n" % (name, len(code), code) for name, code in glyphs.items()),
            private[glyphs_end:],
        )
    )


def _charstrings(
    private: bytes, heading: re.Pattern[bytes], position: int
) -> tuple[dict[bytes, bytes], int]:
    """The charstrings that follow one another from `position`, by name, and where they end."""
    found = {}
    while head := heading.match(private, position):
        if not (ending := _ENDING.match(private, head.end() + int(head[2]))):
            raise _UnusualFont
        found[head[1]], position = private[head.end() : ending.start()], ending.end()
    return found, position


class _Linker:
    """Numbers the subroutines that glyphs call, and inlines those that are called once."""

    def __init__(self, subroutines: dict[int, bytes], glyphs: Iterable[bytes]) -> None:
        self._old = subroutines
        if self._body(_REPLACE_HINTS) != _REPLACE_HINTS_BODY:
            raise _UnusualFont
        uses: Counter[int] = Counter()
        waiting = [_tokens(code) for code in glyphs]
        while waiting:
            for _, number, is_direct in _calls(waiting.pop()):
                if number not in uses and number > _REPLACE_HINTS:
                    waiting.append(self._body(number))
                uses[number] += 1 if is_direct else 2  # hints must stay in a subroutine
        kept = {*range(_REPLACE_HINTS + 1), *(number for number, n in uses.items() if n > 1)}
        self._numbers = {old: new for new, old in enumerate(sorted(kept))}

    def linked(self, charstring: bytes) -> bytes:
        """The encrypted charstring with its calls changed to match `subroutines`."""
        return _encrypted(b"".join(self._linked(_tokens(charstring))), _CHARSTRING_KEY)

    def subroutines(self) -> list[bytes]:
        """The encrypted subroutines that are still needed, in their new order."""
        return [
            self.linked(self._old[n]) if n > _REPLACE_HINTS else self._old[n] for n in self._numbers
        ]

    def _linked(self, original: list[bytes]) -> list[bytes]:
        tokens = original.copy()
        for index, number, _ in reversed(_calls(tokens)):
            if number in self._numbers:
                tokens[index] = _token_of(self._numbers[number])
            else:
                body = self._linked(self._body(number))
                tokens[index : index + 2] = body[:-1] if body[-1:] == [_RETURN] else body
        return tokens

    def _body(self, number: int) -> list[bytes]:
        if number not in self._old:
            raise _UnusualFont
        return _tokens(self._old[number])


def _calls(tokens: list[bytes]) -> list[tuple[int, int, bool]]:
    """Each subroutine call in a charstring, as (token index, subroutine number, is direct).

    The index is that of the number. An indirect call passes it to the hint-replacing subroutine.
    """
    calls = []
    for index in [i for i, token in enumerate(tokens) if token == _CALL]:
        is_direct = tokens[index - 1] != _token_of(_REPLACE_HINTS)
        if (start := index - (1 if is_direct else 2)) < 0:
            raise _UnusualFont
        calls.append((start, _number_of(tokens[start]), is_direct))
    return calls


@lru_cache(maxsize=4096)  # a font whose subset differs by one letter has the same other glyphs
def _tokens(charstring: bytes) -> list[bytes]:
    return _TOKEN.findall(_decrypted(charstring, _CHARSTRING_KEY))


def _number_of(token: bytes) -> int:
    if 139 <= token[0] <= 246:
        return token[0] - 139
    if 247 <= token[0] <= 250:
        return (token[0] - 247) * 256 + token[1] + 108
    if token[0] == 255:
        return int.from_bytes(token[1:])
    raise _UnusualFont  # the number is computed


def _token_of(number: int) -> bytes:
    if number < 108:
        return bytes([number + 139])
    if number < 1132:
        return (247 * 256 + number - 108).to_bytes(2)
    return b"\xff" + number.to_bytes(4)


def _decrypted(data: bytes, key: int) -> bytes:
    """The inverse of `_encrypted`.

    Each key is a linear function of the one before and a known byte, so all are found at once, in
    16-bit arithmetic: key[n] = a^n (key[0] + the sum of (a byte[i] + b) / a^(i + 1) for i < n).
    """
    cipher = np.frombuffer(data, np.uint8).astype(np.uint16)
    powers, inverses = (
        np.full(len(data), x, np.uint16).cumprod(dtype=np.uint16) for x in (_A, pow(_A, -1, 2**16))
    )
    later_keys = powers * (key + ((_A * cipher + _B) * inverses).cumsum(dtype=np.uint16))
    plain = cipher[len(_SALT) :] ^ (later_keys[len(_SALT) - 1 : -1] >> 8)
    return bytes(plain.astype(np.uint8))


def _encrypted(plain: bytes, key: int) -> bytes:
    data = bytearray()
    for byte in _SALT + plain:
        data.append(cipher := byte ^ (key >> 8))
        key = ((cipher + key) * _A + _B) & 0xFFFF
    return bytes(data)
