"""CSV files and workbooks in which text stays text, never a formula, and numbers stay numbers."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from fractions import Fraction
from typing import TypeAlias

from generator.showing import decimal

Cell: TypeAlias = str | int | Fraction | None
Rows: TypeAlias = Iterable[Sequence[Cell]]

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_HARMLESS = re.compile(r"-|[+-]?\d+(\.\d+)?")


def guarded(text: str) -> str:
    """With the apostrophe that makes a spreadsheet show a would-be formula as text."""
    return f"'{text}" if _FORMULA.match(text) and not _HARMLESS.fullmatch(text) else text


def csv_bytes(rows: Rows) -> bytes:
    return verbatim_csv(map(_written, row) for row in rows)


def verbatim_csv(rows: Iterable[Iterable[str]], separator: str = ",") -> bytes:
    """UTF-8, with the byte-order mark that Excel needs if, and only if, it is not all ASCII."""
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator).writerows(rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def _written(cell: Cell) -> str:
    return "" if cell is None else guarded(cell) if isinstance(cell, str) else decimal(cell)


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    """Each sheet's first row is its header. Empty cells are text, so that 1/2 is not a date."""
    import xlsxwriter  # slow to import

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # the same input, the same bytes
        text, general = book.add_format({"num_format": "@"}), book.add_format()
        heading = book.add_format({"num_format": "@", "bold": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for i, row in enumerate(rows):
                if i == 0:
                    sheet.set_column(0, len(row) - 1, 16, text)
                for k, cell in enumerate(row):
                    if isinstance(cell, Fraction | int):
                        sheet.write_number(i, k, float(decimal(cell)), general)
                    elif cell:
                        sheet.write_string(i, k, cell, text if i else heading)
                    else:
                        sheet.write_blank(i, k, None, text)
    return buffer.getvalue()
