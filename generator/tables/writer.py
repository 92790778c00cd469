"""Writing CSV files and workbooks in which no text can be run as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from typing import TypeAlias

from generator.utils.formatting import decimal

Cell: TypeAlias = str | int | Fraction | None
Rows: TypeAlias = Iterable[Sequence[Cell]]

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_HARMLESS = re.compile(r"-|[+-]?\d+(\.\d+)?")


@dataclass(frozen=True)
class Column:
    """A column of a workbook that a person fills in."""

    header: str
    width: int  # in characters
    prompt: str = ""  # what to type, up to 255 characters; empty if the column is only to be read


def guarded(text: str) -> str:
    """`text`, with an apostrophe in front if a spreadsheet would run it as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _HARMLESS.fullmatch(text) else text


def csv_bytes(rows: Rows) -> bytes:
    """A CSV file of these rows, with numbers as decimals and text guarded against formulas."""
    return verbatim_csv(map(_cell_text, row) for row in rows)


def verbatim_csv(rows: Iterable[Iterable[str]], separator: str = ",") -> bytes:
    """A CSV file of these cells, unchanged, in UTF-8.

    It has the byte-order mark that Excel needs only if it is not all ASCII.
    """
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator).writerows(rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def _cell_text(cell: Cell) -> str:
    return "" if cell is None else guarded(cell) if isinstance(cell, str) else decimal(cell)


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    """An xlsx file with these sheets, each of which has its header as its first row.

    Empty cells are formatted as text, so that a 1/2 typed there does not become a date.
    """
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


def form_bytes(name: str, columns: Sequence[Column], rows: Rows, frozen_columns: int = 0) -> bytes:
    """A one-sheet xlsx file to fill in, with wrapped text and the columns to fill in yellow."""
    import xlsxwriter  # slow to import

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        sheet = book.add_worksheet(name)
        sheet.freeze_panes(1, frozen_columns)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        text = {"num_format": "@", "text_wrap": True, "valign": "top"}
        ruled = text | {"border": 1, "border_color": "#BFBFBF"}
        number = book.add_format(ruled | {"num_format": "General", "align": "center"})
        body = list(rows)
        for k, column in enumerate(columns):
            head, fill = ("#FFD966", {"bg_color": "#FFF9DB"}) if column.prompt else ("#E7E6E6", {})
            heading = book.add_format(ruled | {"bold": True, "bg_color": head})
            style = book.add_format(ruled | fill)
            sheet.set_column(k, k, column.width, book.add_format(text))
            sheet.write_string(0, k, column.header, heading)
            if column.prompt:
                hint = {"validate": "any", "input_message": column.prompt}
                sheet.data_validation(1, k, max(1, len(body)), k, hint)
            for i, cell in enumerate((row[k] for row in body), 1):
                if isinstance(cell, Fraction | int):
                    sheet.write_number(i, k, float(decimal(cell)), number)
                elif cell:
                    sheet.write_string(i, k, cell, style)
                else:
                    sheet.write_blank(i, k, None, style)
    return buffer.getvalue()
