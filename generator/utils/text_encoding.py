"""Detecting the encoding of a text file that may not be UTF-8."""

import codecs
import re

WESTERN = "cp1252"

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def wide_encoding(data: bytes) -> str | None:
    """The UTF-16 or UTF-32 codec that a byte-order mark or an early zero byte shows, or None."""
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    if 0 in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return None


def has_non_ascii_run(data: bytes) -> bool:
    """Whether four bytes in a row are not ASCII, which suggests a script other than Latin.

    In Western languages, accented letters stand alone among plain ones.
    """
    return bool(re.search(rb"[\x80-\xff]{4}", data))
