"""CSV and TSV files: their encoding, their separator, and rows with a stray quote or comma."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from generator.errors import InputError
from generator.tables.table import MOST_BYTES, MOST_ROWS, Flaw, Row, require_at_most
from generator.utils.text_encoding import WESTERN, has_non_ascii_run, wide_encoding

SEPARATORS = ",;\t|"

_OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_NOT_TEXT = re.compile(rb"%PDF|\x89PNG|\xff\xd8\xff|\{\\rtf|Rar!|7z\xbc|\x1f\x8b")
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
_CONTROLS = re.compile("[\x01-\x08\x0e-\x19]")
_MOST_LINES_PER_ROW = 100
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_FENCE = re.compile(r"^```\w*$", re.MULTILINE)

# Accept a cell of any length. The answer parser refuses an overlong answer, and its row is kept.
csv.field_size_limit(max(csv.field_size_limit(), MOST_BYTES))


def decoded(data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """A table file's text with Unix line ends, and a warning if its encoding was guessed.

    `encoding` is used only if the file is not UTF-8, UTF-16 or UTF-32.
    """
    text, warnings = ("", []) if _NOT_TEXT.match(data) else _text_and_warnings(data, encoding)
    if _NOT_TEXT.match(data) or len(_CONTROLS.findall(text, 0, 1000)) > 10:
        raise InputError("this is not a table; save it as CSV, xlsx or ods")
    return re.sub("\r\n?", "\n", text).replace("\0", "").replace("\ufeff", ""), warnings


def _text_and_warnings(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    if wide := wide_encoding(data):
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
    text, name = _decode_by_guess(data, text)
    words = re.findall(r"[^,;\t\"]+", re.split("\r\n?|\n", text, maxsplit=line + 1)[line])
    example = next((word for word in words if not word.isascii()), "")[:40]
    return text, [
        f"this is not UTF-8, so it was read as {name}, which gives `{example}` on line "
        f"{line + 1}; if that is wrong, pass --encoding, or save the file as CSV UTF-8"
    ]


def _decode_by_guess(data: bytes, as_utf8: str) -> tuple[str, str]:
    """The text of a file that is not valid UTF-8, and the name of the encoding guessed for it."""
    strays = sum(map(len, _STRAY_BYTES.findall(as_utf8)))
    if len(re.findall("[\x80-\ud7ff]", as_utf8)) >= strays:
        return _STRAY_BYTES.sub(_as_western, as_utf8), f"UTF-8 mixed with {WESTERN}"
    name = WESTERN
    if has_non_ascii_run(data):
        from charset_normalizer import from_bytes  # slow to import

        best = from_bytes(data, cp_isolation=_OTHER_CODE_PAGES).best()
        name = best.encoding if best else name
    return data.decode(name, "replace"), name


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode(WESTERN, "replace")


def lines_and_separators(text: str, most_cells: int) -> tuple[list[str], str]:
    """A CSV text's lines, and the separators to try: the one that `sep=` declares, or all."""
    require_at_most(text.count("\n"), min(MOST_ROWS, most_cells), "lines")
    require_at_most(max(map(text.count, SEPARATORS)), most_cells, "cells")
    declared = _DECLARATION.match(text)
    text = _FENCE.sub("", text[declared.end() - 1 :] if declared else text)
    separators = declared[1] if declared and declared[1] not in '" ' else SEPARATORS
    return [f"{line}\n" for line in text.split("\n")], separators


def rows_of(lines: Sequence[str], separator: str, start: int = 0, width: int = 0) -> Iterator[Row]:
    """Parse `lines` into rows, starting at index `start`.

    `width` is the header's number of cells. If a quoted cell spans lines and leaves its row
    narrower than that, though the first line is wide enough alone, the quote is taken as a stray.
    """
    while start < len(lines):
        ahead = map(lines.__getitem__, range(start, min(len(lines), start + _MOST_LINES_PER_ROW)))
        reader = csv.reader(ahead, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            cells, used = next(reader), reader.line_num
        except csv.Error:
            cells, used = [], 0
        swallows_rows = (
            used > 1 and len(cells) < width and _is_whole_row(lines[start], separator, width)
        )
        flaw = None
        if not used or swallows_rows:
            cells, used = _cells_of_line(lines[start], separator), 1
            if lines[start].count('"') % 2:
                cells, flaw = lines[start].split(separator), Flaw.OPEN_QUOTE
        yield Row(start + 1, tuple(cells), flaw)
        start += used


def fit_to_header(rows: Sequence[Row], header: Sequence[str], separator: str) -> Iterator[Row]:
    """The rows, with a flaw set on each that an unquoted separator has made too wide.

    Cells that were split inside brackets are joined again if the row then fits the header.
    """
    named = _named_width(header)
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


def fit_workbook_row(row: Row, header: Sequence[str]) -> Row:
    """A workbook's row, repaired if importing a CSV split a cell at a comma inside brackets.

    Any other cell beyond the header is taken for a note, and is no flaw.
    """
    if header[-1] or not any(row.cells[_named_width(header) :]):
        return row
    is_split = len(_rejoined(row.cells, ",")) < len(row.cells)
    return next(fit_to_header([row], header, ",")) if is_split else row


def _named_width(header: Sequence[str]) -> int:
    """The number of columns up to the last one that has a header."""
    return max(n for n, name in enumerate(header, 1) if name)


def _cells_of_line(line: str, separator: str) -> list[str]:
    return next(csv.reader([line.rstrip("\n")], delimiter=separator, skipinitialspace=True), [])


def _is_whole_row(line: str, separator: str, width: int) -> bool:
    return line.count(separator) >= width - 1


def _rejoined(cells: Sequence[str], separator: str) -> tuple[str, ...]:
    """The cells, with those that were split inside brackets joined again."""
    groups: list[list[str]] = []
    depth = 0
    for cell in cells:
        if depth <= 0:
            groups.append([])
            depth = 0
        groups[-1].append(cell)
        depth += sum(map(cell.count, "([{")) - sum(map(cell.count, ")]}"))
    return tuple(f"{separator} ".join(group) for group in groups)
