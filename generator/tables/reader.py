"""The one reader of rosters, submissions and overrides, whatever saved them."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from generator.errors import InputError, located
from generator.tables import csv_files, html_tables, workbooks
from generator.tables.archives import InputFile
from generator.tables.csv_files import decoded
from generator.tables.table import NO_HINTS, Date, Formula, Hints, Number, Row, Table

# How many of a row's cells are headers that the caller knows.
Score = Callable[[Sequence[str]], int]

_ROWS_ABOVE_HEADER = 30
_WIDEST_HEADER = 5_000
_GUARD = re.compile(r"'(?=\s*[=+\-@]|[\t\n])")  # put before a would-be formula
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\xad]")


def read_tables(source: InputFile, score: Score, hints: Hints = NO_HINTS) -> list[Table]:
    """One table, or one for each of a workbook's sheets that has the best header.

    The header is the row with the best `score`, and a CSV's separator is the one that gives it:
    the answers themselves are full of commas and semicolons.
    """
    with located(source.name):
        data = source.read()
        if workbooks.is_workbook(data):
            tables = _of_sheets(source.name, workbooks.sheets_of(data, hints.most_cells), score)
        else:
            tables = _of_text(source.name, data, score, hints)
        if not any(table.header or table.rows for table in tables):
            raise InputError("the file is empty; save or download it again")
    return tables


def _of_text(name: str, data: bytes, score: Score, hints: Hints) -> list[Table]:
    text, guesses = decoded(data, hints.encoding)
    warnings = tuple(f"{name}: {guess}" for guess in guesses)
    if html_tables.is_webpage(text):
        tables = _of_sheets(name, html_tables.tables_of(text, hints.most_cells), score)
        return [replace(x, warnings=(*warnings, *x.warnings), is_webpage=True) for x in tables]
    return [replace(_of_delimited(name, text, score, hints), warnings=warnings)]


def _of_delimited(name: str, text: str, score: Score, hints: Hints) -> Table:
    lines, separators = csv_files.prepared(text, hints.most_cells)
    found = {x: _header(_filled(csv_files.rows_of(lines, x)), score) for x in separators}
    separator = max(separators, key=lambda x: (found[x][0], len(found[x][1].cells)))
    points, header = found[separator]
    if not points:
        return Table(name, (), tuple(_filled(csv_files.rows_of(lines, separator))))
    below = csv_files.rows_of(lines, separator, header.line - 1, len(header.cells))
    rows = list(_filled(islice(below, 1, None)))
    return Table(name, header.cells, tuple(csv_files.fitted(rows, header.cells, separator)))


def _of_sheets(name: str, every: Mapping[str, Iterable[Row]], score: Score) -> list[Table]:
    sheets = {sheet: list(_filled(rows)) for sheet, rows in every.items()}
    found = {sheet: _header(rows, score) for sheet, rows in sheets.items() if rows}
    best = max((points for points, _ in found.values()), default=0)
    if not best:
        return [Table(name, (), tuple(sheets[sheet])) for sheet in list(found)[:1]]
    chosen = {sheet: header for sheet, (points, header) in found.items() if points == best}
    passed_over = tuple(
        f"{name}: sheet `{sheet}` was not read, as it has fewer of the expected columns than "
        f"`{next(iter(chosen))}`; if it is needed, save it as a file of its own"
        for sheet, (points, _) in found.items()
        if 1 < points < best
    )
    return [
        Table(
            f"{name}, sheet {sheet}" if len(chosen) > 1 else name,
            header.cells,
            tuple(
                csv_files.refitted(row, header.cells)
                for row in sheets[sheet]
                if row.line > header.line
            ),
            passed_over,
        )
        for sheet, header in chosen.items()
    ]


def _header(rows: Iterable[Row], score: Score) -> tuple[int, Row]:
    """The first of the best rows, with its score."""
    scored = (
        (score(row.cells) if len(row.cells) <= _WIDEST_HEADER else 0, row)
        for row in islice(rows, _ROWS_ABOVE_HEADER)
    )
    return max(scored, key=lambda pair: pair[0], default=(0, Row(0, ())))


def _filled(rows: Iterable[Row]) -> Iterable[Row]:
    for row in rows:
        cells = tuple(map(_clean, row.cells))
        if any(cell or isinstance(cell, Formula) for cell in cells):
            yield replace(row, cells=cells)


def _clean(cell: str) -> str:
    if isinstance(cell, Date | Formula | Number):
        return cell
    if not cell.isascii():
        cell = _INVISIBLE.sub("", unicodedata.normalize("NFC", cell))
    cell = cell.lstrip()
    return (cell[1:] if _GUARD.match(cell) else cell).strip()
