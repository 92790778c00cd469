"""CSV and TSV, in which one row's stray quote or comma stays that row's own trouble."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from generator.tables.table import MOST_BYTES, MOST_ROWS, Flaw, Row, require_at_most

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
