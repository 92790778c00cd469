"""Reading xlsx and ods workbooks.

Calamine reads the values, but it hides errors, formulas and percent signs, and it trusts the size
that a sheet claims. So each sheet's XML is first scanned for those.
"""

import io
import logging
import posixpath
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from itertools import product
from xml.etree.ElementTree import Element, ParseError, fromstring, iterparse
from zipfile import ZipFile

from generator.errors import InputError
from generator.tables.archives import open_zip, read_member
from generator.tables.table import (
    MOST_CELLS,
    MOST_ROWS,
    MOST_UNPACKED,
    Date,
    Formula,
    Number,
    Percentage,
    Row,
    require_at_most,
)

_SAVE_AS = "open it in a spreadsheet and save it as xlsx, ods or CSV"


@dataclass
class _SheetScan:
    """A sheet's size, and its formulas, errors and percentages by (row, column) from 0."""

    most_cells: int
    formulas: dict[tuple[int, int], str] = field(default_factory=dict)
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    percentages: list[tuple[range, range]] = field(default_factory=list)
    height: int = 0
    width: int = 0

    def extend_to(self, height: int, width: int) -> None:
        self.height, self.width = max(self.height, height), max(self.width, width)
        require_at_most(self.height, MOST_ROWS, "rows")
        require_at_most(self.height * self.width, self.most_cells, "cells")


def is_workbook(data: bytes) -> bool:
    """Whether `data` starts like an xlsx or ods file. Raises InputError for an old .xls."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"this is an old .xls workbook, or one with a password; {_SAVE_AS}")
    return data.startswith(b"PK\x03\x04")


def sheets_of(data: bytes, most_cells: int = MOST_CELLS) -> dict[str, list[Row]]:
    """The rows of each visible sheet of a workbook, by the sheet's name."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    archive = open_zip(data, MOST_UNPACKED * most_cells // MOST_CELLS)
    # Damaged XML lacks a member or an attribute, or has text where a number belongs.
    with _reporting_damage(ParseError, LookupError, ValueError):
        is_ods = "content.xml" in archive.namelist()
        scans = dict((_ods_scans if is_ods else _xlsx_scans)(archive, most_cells))
    require_at_most(sum(x.height * x.width for x in scans.values()), most_cells, "cells")
    with _reporting_damage(CalamineError, OSError, ValueError, OverflowError):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        values = {
            x.name: book.get_sheet_by_name(x.name).to_python(skip_empty_area=False)
            for x in book.sheets_metadata
            if x.visible == SheetVisibleEnum.Visible and x.name in scans
        }
    with _reporting_damage(IndexError):  # a cell whose address lies outside its sheet
        return {name: _rows(rows, scans[name]) for name, rows in values.items()}


@contextmanager
def _reporting_damage(*expected: type[Exception]) -> Iterator[None]:
    """Turn the `expected` exceptions into an InputError that says the workbook is damaged."""
    try:
        yield
    except InputError:
        raise
    except BaseException as error:
        # On some damage Calamine panics, with a class that is no Exception and cannot be imported.
        if not isinstance(error, expected) and type(error).__name__ != "PanicException":
            raise
        logging.getLogger(__name__).debug("a workbook could not be read", exc_info=True)
        raise InputError(f"this is not a workbook, or it is damaged; {_SAVE_AS}") from None


def _rows(values: Iterable[Iterable[object]], scan: _SheetScan) -> list[Row]:
    grid = [list(map(_cell_text, row)) for row in values]
    grid += [[] for _ in range(scan.height - len(grid))]
    for row in grid:
        row += [""] * (scan.width - len(row))
    for i, k in (place for block in scan.percentages for place in product(*block)):
        if isinstance(grid[i][k], Number):
            grid[i][k] = Percentage(grid[i][k])
    for (i, k), error in scan.errors.items():
        grid[i][k] = error
    for (i, k), formula in scan.formulas.items():
        grid[i][k] = Formula.of(grid[i][k], formula)
    return [Row(line, tuple(row)) for line, row in enumerate(grid, 1)]


def _cell_text(value: object) -> str:
    match value:
        case bool():
            return str(value).lower()
        case int() | float():
            return Number(int(value) if value % 1 == 0 and abs(value) < 1e15 else f"{value:.15g}")
        case date() | time() | timedelta():
            return Date(value)
    return re.sub("\r\n?", "\n", str(value))


def _xlsx_scans(archive: ZipFile, most_cells: int) -> Iterator[tuple[str, _SheetScan]]:
    def member(name: str) -> bytes:
        return read_member(archive, archive.getinfo(name))

    links = {x.get("Id"): x for x in fromstring(member("xl/_rels/workbook.xml.rels"))}
    has_styles = "xl/styles.xml" in archive.namelist()
    percent_styles = _percent_styles(member("xl/styles.xml")) if has_styles else set()
    seen = set()
    for sheet in fromstring(member("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = links[_attributes(sheet)["id"]]
        path = posixpath.join("/xl", link.attrib["Target"]).lstrip("/")
        if link.attrib["Type"].endswith("/worksheet") and path not in seen:
            seen.add(path)
            yield (
                sheet.attrib["name"],
                _xlsx_scan(member(path), _SheetScan(most_cells), percent_styles),
            )


def _percent_styles(xml: bytes) -> set[str]:
    """The numbers of the cell styles that show a number as a percentage."""
    styles = fromstring(xml)
    formats = {"9", "10"} | {  # these two are built in
        x.get("numFmtId")
        for x in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|\\.', "", x.get("formatCode", ""))
    }
    cell_styles = styles.iterfind("{*}cellXfs/{*}xf")
    return {str(n) for n, x in enumerate(cell_styles) if x.get("numFmtId") in formats}


def _xlsx_scan(xml: bytes, scan: _SheetScan, percent_styles: Collection[str]) -> _SheetScan:
    i = -1
    for _, row in iterparse(io.BytesIO(xml)):
        if _local_name(row.tag) != "row":
            continue
        i, k = int(row.get("r", i + 2)) - 1, -1
        for cell in row:
            place = re.fullmatch(r"([A-Z]{1,3})(\d+)", cell.get("r", "").upper())
            i, k = (int(place[2]) - 1, _column_index(place[1])) if place else (i, k + 1)
            children = {_local_name(x.tag): x.text or "" for x in cell}
            if children:
                scan.extend_to(i + 1, k + 1)
            if children and cell.get("s") in percent_styles:
                scan.percentages.append((range(i, i + 1), range(k, k + 1)))
            if children.get("f"):
                scan.formulas[i, k] = children["f"]
            if children and cell.get("t") == "e":
                scan.errors[i, k] = children.get("v") or "#VALUE!"
        row.clear()
    return scan


def _ods_scans(archive: ZipFile, most_cells: int) -> Iterator[tuple[str, _SheetScan]]:
    scan, i = _SheetScan(most_cells), 0
    for _, element in iterparse(io.BytesIO(read_member(archive, archive.getinfo("content.xml")))):
        if _local_name(element.tag) == "table-row":
            i += _scan_ods_row(element, i, scan)
            element.clear()
        elif _local_name(element.tag) == "table":
            yield _attributes(element)["name"], scan
            scan, i = _SheetScan(most_cells), 0


def _scan_ods_row(row: Element, i: int, scan: _SheetScan) -> int:
    """Record row `i` in `scan`, and return the number of times that the row is repeated."""
    height, k = int(_attributes(row).get("number-rows-repeated", 1)), 0
    for cell in row:
        attributes = _attributes(cell)
        width = int(attributes.get("number-columns-repeated", 1))
        if len(cell) or "value-type" in attributes or "formula" in attributes:
            scan.extend_to(i + height, k + width)
        if "percentage" in (
            value for key, value in cell.items() if _local_name(key) == "value-type"
        ):
            scan.percentages.append((range(i, i + height), range(k, k + width)))
        if "formula" in attributes:
            scan.formulas[i, k] = re.sub(
                r"\[\.(\w+)\]", r"\1", attributes["formula"].partition("=")[2]
            )
        if "error" in (value for key, value in cell.items() if _local_name(key) == "value-type"):
            scan.errors[i, k] = "".join(cell.itertext()).strip() or "#VALUE!"
        k += width
    return height


def _column_index(letters: str) -> int:
    return sum((ord(x) - 64) * 26**n for n, x in enumerate(reversed(letters))) - 1


def _attributes(element: Element) -> dict[str, str]:
    return {_local_name(key): value for key, value in element.items()}


def _local_name(tag: str) -> str:
    return tag.rpartition("}")[2]
