"""Tables saved as HTML, such as Moodle's Responses report. Only the text of the cells is read."""

import re
from html.parser import HTMLParser

from generator.errors import InputError
from generator.tables.table import Row, require_at_most

_START = re.compile(r"\s*<(!doctype html|!--|html|head|meta|body|style|table)(?![a-z])", re.I)
_LINE_BREAKS = ("br", "p", "div", "li", "tr", "td", "th")
_NOT_SHOWN = ("script", "style")


def is_webpage(text: str) -> bool:
    """Whether a file's text is HTML."""
    return bool(_START.match(text))


def tables_of(text: str, most_cells: int) -> dict[str, list[Row]]:
    """The page's tables by their number. A row's `line` is its number in its table."""
    parser = _TableParser(most_cells)
    parser.feed(text)
    parser.close()
    if parser.depth:
        raise InputError("this page ends in the middle of its table; download it again")
    if not parser.tables:
        raise InputError("this page is not a table; download the report as an HTML table")
    return {
        str(number): [Row(line, tuple(map("".join, row))) for line, row in enumerate(rows, 1)]
        for number, rows in enumerate(parser.tables, 1)
    }


class _TableParser(HTMLParser):
    """A parser that collects each cell's text. A table inside a cell is part of that cell."""

    def __init__(self, most_cells: int) -> None:
        super().__init__()
        self.tables: list[list[list[list[str]]]] = []
        self.depth = 0
        self._cell: list[str] | None = None
        self._is_shown = True
        self._cell_count, self._most_cells = 0, most_cells

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _NOT_SHOWN:
            self._is_shown = False
        elif tag == "table":
            self.depth += 1
            if self.depth == 1:
                self.tables.append([])
        elif self.depth == 1 and tag == "tr":
            self.tables[-1].append([])
        elif self.depth == 1 and tag in ("td", "th"):
            span = dict(attrs).get("colspan") or ""
            self._start_cell(int(span) if re.fullmatch("[1-9][0-9]{0,3}", span) else 1)
        elif tag in _LINE_BREAKS:
            self.handle_data("\n")

    def handle_endtag(self, tag: str) -> None:
        if tag in _NOT_SHOWN:
            self._is_shown = True
        if self.depth == 1 and tag in ("td", "th", "tr", "table"):
            self._cell = None
        if self.depth and tag == "table":
            self.depth -= 1

    def handle_data(self, data: str) -> None:
        if self._cell is not None and self._is_shown:
            self._cell.append(data)

    def _start_cell(self, columns: int) -> None:
        self._cell_count += columns
        require_at_most(self._cell_count, self._most_cells, "cells")
        rows = self.tables[-1]
        if not rows:
            rows.append([])
        self._cell = []
        rows[-1] += [self._cell, *([] for _ in range(columns - 1))]
