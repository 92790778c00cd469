"""CSV and TSV files: their encoding, their separator, and rows with a stray quote or comma."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from generator.errors import InputError
from generator.tables.table import MOST_BYTES, MOST_ROWS, Flaw, Row, require_at_most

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


SEPARATORS = ",;\t|"

_LINES_A_ROW = 100
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_FENCE = re.compile(r"^```\w*$", re.MULTILINE)

# An overlong answer is for the reader to refuse, not a reason to lose its row.
csv.field_size_limit(max(csv.field_size_limit(), MOST_BYTES))


def prepared(text: str, most_cells: int) -> tuple[list[str], str]:
    """The lines, and the separators that they may use."""
    require_at_most(text.count("\n"), min(MOST_ROWS, most_cells), "lines")
    require_at_most(max(map(text.count, SEPARATORS)), most_cells, "cells")
    declared = _DECLARATION.match(text)
    text = _FENCE.sub("", text[declared.end() - 1 :] if declared else text)
    separators = declared[1] if declared and declared[1] not in '" ' else SEPARATORS
    return [f"{line}\n" for line in text.split("\n")], separators


def rows_of(lines: Sequence[str], separator: str, start: int = 0, width: int = 0) -> Iterator[Row]:
    """From line number `start` + 1. A row may span lines only if it is then about `width` wide."""
    while start < len(lines):
        ahead = map(lines.__getitem__, range(start, min(len(lines), start + _LINES_A_ROW)))
        reader = csv.reader(ahead, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            cells, used = next(reader), reader.line_num
        except csv.Error:
            cells, used = [], 0
        swallows_rows = used > 1 and len(cells) < width and _is_row(lines[start], separator, width)
        flaw = None
        if not used or swallows_rows:
            cells, used = _alone(lines[start], separator), 1
            if lines[start].count('"') % 2:
                cells, flaw = lines[start].split(separator), Flaw.OPEN_QUOTE
        yield Row(start + 1, tuple(cells), flaw)
        start += used


def fitted(rows: Sequence[Row], header: Sequence[str], separator: str) -> Iterator[Row]:
    """With a flaw on each row that an unquoted separator has made too wide."""
    named = _named(header)
    widths = Counter(len(row.cells) for row in rows)
    # Some programs end every row but the header with a separator.
    usual = len(header) + (widths[len(header) + 1] == len(rows) > 1)
    for row in rows:
        if row.flaw or not (len(row.cells) > len(header) or any(row.cells[named:])):
            yield row
            continue
        joined = _rejoined(row.cells, separator)
        if len(joined) < len(row.cells) and named <= len(joined) <= usual:
            fits = not any(joined[named:])
            yield Row(row.line, joined, Flaw.REJOINED) if fits else replace(row, flaw=Flaw.CROWDED)
        elif any(row.cells[named:]) or len(row.cells) > usual:
            yield replace(row, flaw=Flaw.CROWDED)
        else:
            yield row


def refitted(row: Row, header: Sequence[str]) -> Row:
    """In a workbook, what lies beyond the header is a note, unless a CSV's comma split brackets."""
    if header[-1] or not any(row.cells[_named(header) :]):
        return row
    is_split = len(_rejoined(row.cells, ",")) < len(row.cells)
    return next(fitted([row], header, ",")) if is_split else row


def _named(header: Sequence[str]) -> int:
    return max(n for n, name in enumerate(header, 1) if name)


def _alone(line: str, separator: str) -> list[str]:
    return next(csv.reader([line.rstrip("\n")], delimiter=separator, skipinitialspace=True), [])


def _is_row(line: str, separator: str, width: int) -> bool:
    return line.count(separator) >= width - 1


def _rejoined(cells: Sequence[str], separator: str) -> tuple[str, ...]:
    groups: list[list[str]] = []
    depth = 0
    for cell in cells:
        if depth <= 0:
            groups.append([])
            depth = 0
        groups[-1].append(cell)
        depth += sum(map(cell.count, "([{")) - sum(map(cell.count, ")]}"))
    return tuple(f"{separator} ".join(group) for group in groups)
