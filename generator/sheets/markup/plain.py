"""Writes Markdown elements as Unicode text for a terminal. Figures are left out."""

import re
from collections.abc import Sequence
from textwrap import indent

from generator.sheets.markup.writer import MarkdownTable, Writer
from generator.sheets.maths import to_plain
from generator.sheets.text import cleaned

_INDENT = " " * 4
_TABLE = re.compile(r"(?:^.*\t.*\n?)+", re.MULTILINE)


class _Plain(Writer):
    target = "text"
    line_break = "\n"

    def text(self, text: str) -> str:
        return cleaned(text)

    code = text

    def strong(self, content: str) -> str:
        return content

    emphasis = strong

    def maths(self, latex: str) -> str:
        return "; ".join(line.strip() for line in to_plain(latex).split("\n"))

    def display(self, latex: str) -> str:
        return indent(to_plain(latex), _INDENT) + "\n"

    def paragraph(self, content: str, leads: bool) -> str:
        return content if leads else f"{content}\n"

    def items(self, items: Sequence[str], start: int | None) -> str:
        marks = ("-" if start is None else f"{start + i}." for i in range(len(items)))
        hung = (indent(item, _INDENT).lstrip() for item in items)
        return "".join(f"  {mark} {item}\n" for mark, item in zip(marks, hung, strict=True))

    def table(self, table: MarkdownTable) -> str:
        """Tab-separated rows, which `tidied` aligns once the cells' maths has been filled in."""
        rows = (
            [table.header, *table.rows]
            if table.header
            else [(r[0], "|", *r[1:]) for r in table.rows]
        )
        return "".join("\t".join(row) + "\t\n" for row in rows) + " "

    def figure(self, source: str) -> str:
        return ""


PLAIN = _Plain()


def tidied(text: str) -> str:
    """The text with tab-separated tables aligned in columns, and runs of blank lines merged."""
    lines = (line.rstrip() for line in _TABLE.sub(_aligned_table, text).split("\n"))
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip("\n")


def _aligned_table(table: re.Match[str]) -> str:
    rows = [line.rstrip("\t").split("\t") for line in table[0].splitlines()]
    widths = [max(len(row[i]) for row in rows if i < len(row)) for i in range(max(map(len, rows)))]
    return "".join(_INDENT + "  ".join(map(str.ljust, row, widths)) + "\n" for row in rows)
