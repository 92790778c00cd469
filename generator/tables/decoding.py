"""A table's bytes as text. A guess at the encoding is never silent."""

import codecs
import re

from generator.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "cp1252"
_OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_NOT_TEXT = re.compile(rb"%PDF|\x89PNG|\xff\xd8\xff|\{\\rtf|Rar!|7z\xbc|\x1f\x8b")
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
_CONTROLS = re.compile("[\x01-\x08\x0e-\x19]")


def decoded(data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, with `\\n` line ends, and any warning."""
    text, warnings = ("", []) if _NOT_TEXT.match(data) else _decoded(data, encoding)
    if _NOT_TEXT.match(data) or len(_CONTROLS.findall(text, 0, 1000)) > 10:
        raise InputError("this is not a table; save it as CSV, xlsx or ods")
    return re.sub("\r\n?", "\n", text).replace("\0", "").replace("\ufeff", ""), warnings


def _decoded(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    wide = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not wide and 0 in data[:2]:
        wide = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if wide:
        return data.decode(wide, "replace"), []
    text = data.decode("utf-8", "surrogateescape")
    stray = _STRAY_BYTES.search(text)
    if not stray:
        return text, []
    if encoding:
        try:
            return data.decode(encoding), []
        except (LookupError, UnicodeError):
            raise InputError(
                f"it cannot be read as `{encoding}`; give --encoding a name such as cp1250, "
                "or save the file as CSV UTF-8"
            ) from None
    line = len(re.findall("\r\n?|\n", text[: stray.start()]))
    text, name = _guessed(data, text)
    words = re.findall(r"[^,;\t\"]+", re.split("\r\n?|\n", text, maxsplit=line + 1)[line])
    example = next((word for word in words if not word.isascii()), "")[:40]
    return text, [
        f"this is not UTF-8, so it was read as {name}, which gives `{example}` on line "
        f"{line + 1}; if that is wrong, pass --encoding, or save the file as CSV UTF-8"
    ]


def _guessed(data: bytes, as_utf8: str) -> tuple[str, str]:
    """Accented letters stand alone among plain ones; other scripts come in runs."""
    strays = sum(map(len, _STRAY_BYTES.findall(as_utf8)))
    if len(re.findall("[\x80-\ud7ff]", as_utf8)) >= strays:
        return _STRAY_BYTES.sub(_western, as_utf8), f"UTF-8 mixed with {_WESTERN}"
    name = _WESTERN
    if re.search(rb"[\x80-\xff]{4}", data):
        from charset_normalizer import from_bytes  # slow to import

        best = from_bytes(data, cp_isolation=_OTHER_CODE_PAGES).best()
        name = best.encoding if best else name
    return data.decode(name, "replace"), name


def _western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode(_WESTERN, "replace")
