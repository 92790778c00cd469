"""Markdown's pieces as Unicode text, for a terminal. Figures are left out."""

import re
from collections.abc import Sequence
from textwrap import indent

from generator.sheets.markup.writer import MarkdownTable, Writer
from generator.sheets.maths import to_plain
from generator.sheets.text import cleaned

_MARGIN = " " * 4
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
        return indent(to_plain(latex), _MARGIN) + "\n"

    def paragraph(self, content: str, leads: bool) -> str:
        return content if leads else f"{content}\n"

    def items(self, items: Sequence[str], start: int | None) -> str:
        marks = ("-" if start is None else f"{start + i}." for i in range(len(items)))
        hung = (indent(item, _MARGIN).lstrip() for item in items)
        return "".join(f"  {mark} {item}\n" for mark, item in zip(marks, hung, strict=True))

    def table(self, table: MarkdownTable) -> str:
        """With tabs, since the cells' widths are not known until their maths is in."""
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
    """Tables in columns, and no runs of blank lines."""
    lines = (line.rstrip() for line in _TABLE.sub(_columns, text).split("\n"))
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip("\n")


def _columns(table: re.Match[str]) -> str:
    rows = [line.rstrip("\t").split("\t") for line in table[0].splitlines()]
    widths = [max(len(row[i]) for row in rows if i < len(row)) for i in range(max(map(len, rows)))]
    return "".join(_MARGIN + "  ".join(map(str.ljust, row, widths)) + "\n" for row in rows)
