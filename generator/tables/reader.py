"""Reading a roster, submissions or overrides from a CSV, xlsx, ods or HTML file."""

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
_FORMULA_GUARD = re.compile(r"'(?=\s*[=+\-@]|[\t\n])")  # put before a would-be formula
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\xad]")


def read_tables(source: InputFile, score: Score, hints: Hints = NO_HINTS) -> list[Table]:
    """Read a file's tables: one for a CSV, or one for each sheet that ties for the best header.

    The header is the row with the best `score`. A CSV's separator is the one that gives the best
    header. Counting separators would not do, because answers are full of commas and semicolons.
    """
    with located(source.name):
        data = source.read()
        if workbooks.is_workbook(data):
            tables = _tables_from_sheets(
                source.name, workbooks.sheets_of(data, hints.most_cells), score
            )
        else:
            tables = _tables_from_text(source.name, data, score, hints)
        if not any(table.header or table.rows for table in tables):
            raise InputError("the file is empty; save or download it again")
    return tables


def _tables_from_text(name: str, data: bytes, score: Score, hints: Hints) -> list[Table]:
    text, guesses = decoded(data, hints.encoding)
    warnings = tuple(f"{name}: {guess}" for guess in guesses)
    if html_tables.is_webpage(text):
        tables = _tables_from_sheets(name, html_tables.tables_of(text, hints.most_cells), score)
        return [replace(x, warnings=(*warnings, *x.warnings), is_webpage=True) for x in tables]
    return [replace(_table_from_csv(name, text, score, hints), warnings=warnings)]


def _table_from_csv(name: str, text: str, score: Score, hints: Hints) -> Table:
    lines, separators = csv_files.lines_and_separators(text, hints.most_cells)
    found = {
        x: _best_header(_non_empty_rows(csv_files.rows_of(lines, x)), score) for x in separators
    }
    separator = max(separators, key=lambda x: (found[x][0], len(found[x][1].cells)))
    header_score, header = found[separator]
    if not header_score:
        return Table(name, (), tuple(_non_empty_rows(csv_files.rows_of(lines, separator))))
    below = csv_files.rows_of(lines, separator, header.line - 1, len(header.cells))
    rows = list(_non_empty_rows(islice(below, 1, None)))
    return Table(name, header.cells, tuple(csv_files.fit_to_header(rows, header.cells, separator)))


def _tables_from_sheets(
    name: str, all_sheets: Mapping[str, Iterable[Row]], score: Score
) -> list[Table]:
    sheets = {sheet: list(_non_empty_rows(rows)) for sheet, rows in all_sheets.items()}
    found = {sheet: _best_header(rows, score) for sheet, rows in sheets.items() if rows}
    best = max((header_score for header_score, _ in found.values()), default=0)
    if not best:
        return [Table(name, (), tuple(sheets[sheet])) for sheet in list(found)[:1]]
    chosen = {
        sheet: header for sheet, (header_score, header) in found.items() if header_score == best
    }
    passed_over = tuple(
        f"{name}: sheet `{sheet}` was not read, as it has fewer of the expected columns than "
        f"`{next(iter(chosen))}`; if it is needed, save it as a file of its own"
        for sheet, (header_score, _) in found.items()
        if 1 < header_score < best
    )
    return [
        Table(
            f"{name}, sheet {sheet}" if len(chosen) > 1 else name,
            header.cells,
            tuple(
                csv_files.fit_workbook_row(row, header.cells)
                for row in sheets[sheet]
                if row.line > header.line
            ),
            passed_over,
        )
        for sheet, header in chosen.items()
    ]


def _best_header(rows: Iterable[Row], score: Score) -> tuple[int, Row]:
    """The best header score in the first `_ROWS_ABOVE_HEADER` rows, and the first row with it."""
    scored = (
        (score(row.cells) if len(row.cells) <= _WIDEST_HEADER else 0, row)
        for row in islice(rows, _ROWS_ABOVE_HEADER)
    )
    return max(scored, key=lambda pair: pair[0], default=(0, Row(0, ())))


def _non_empty_rows(rows: Iterable[Row]) -> Iterable[Row]:
    """The rows that have any content, with their cells cleaned."""
    for row in rows:
        cells = tuple(map(_clean_cell, row.cells))
        if any(cell or isinstance(cell, Formula) for cell in cells):
            yield replace(row, cells=cells)


def _clean_cell(cell: str) -> str:
    """A cell without outer spaces, invisible characters or the apostrophe that guards a formula."""
    if isinstance(cell, Date | Formula | Number):
        return cell
    if not cell.isascii():
        cell = _INVISIBLE.sub("", unicodedata.normalize("NFC", cell))
    cell = cell.lstrip()
    return (cell[1:] if _FORMULA_GUARD.match(cell) else cell).strip()
