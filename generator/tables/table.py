"""The types of a table that has been read, and the limits on its size."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Self

from generator.errors import InputError

MOST_BYTES = 100_000_000  # of one file
MOST_UNPACKED = 400_000_000  # of a zip or a workbook, with all that is packed inside it
MOST_FILES = 50_000
MOST_ROWS = 1_000_000
MOST_CELLS = 10_000_000


def require_at_most(found: int, limit: int, what: str) -> None:
    """Raise InputError if a file has more than `limit` of `what`, such as "rows"."""
    if found > limit:
        raise InputError(
            f"it has over {limit:,} {what}, far more than a class needs; check that it is the "
            "right file, or split it"
        )


@dataclass(frozen=True)
class Hints:
    """Options for reading a table: the user's choice of columns and encoding, and a size limit."""

    columns: Mapping[str, str] = field(default_factory=dict)  # role or label -> header or number
    encoding: str | None = None  # of text that is neither UTF-8 nor UTF-16
    most_cells: int = MOST_CELLS  # set lower for files uploaded to the site


NO_HINTS = Hints()


class Date(str):
    """A workbook's date or time cell, in ISO form."""


class Number(str):
    """A workbook's number cell."""


class Percentage(Number):
    """A number cell that is shown as a percentage: its text is 0.16 where 16% was typed."""


class Formula(str):
    """A workbook's formula cell: the text is its result, which may be an error such as #NAME?."""

    formula: str

    @classmethod
    def of(cls, result: str, formula: str) -> Self:
        """The cell that has this formula and shows this result."""
        cell = cls(result)
        cell.formula = formula
        return cell


class Flaw(StrEnum):
    """A way in which a row is malformed."""

    CROWDED = "crowded"  # more cells than the header, so any of them may be out of place
    REJOINED = "rejoined"  # crowded, until the cells inside brackets were put together again
    OPEN_QUOTE = "open-quote"


@dataclass(frozen=True, slots=True)
class Row:
    """One row of a table, with its line number and any flaw."""

    line: int  # where it starts, from 1
    cells: tuple[str, ...]  # trimmed; there may be fewer than the header has
    flaw: Flaw | None = None

    def get(self, column: int | None) -> str:
        """The cell in `column`, or "" if the column is None or the row is too short."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """A header and its rows, read from one CSV file, worksheet or HTML table."""

    name: str  # the file, and the sheet if it has several
    header: tuple[str, ...]  # empty if no row looks like one
    rows: tuple[Row, ...]  # below the header, without the empty ones
    warnings: tuple[str, ...] = ()
    is_webpage: bool = False

    def place(self, row: Row) -> str:
        """The file and line of `row`, for use in a message."""
        return f"{self.name}, {'row' if self.is_webpage else 'line'} {row.line}"
