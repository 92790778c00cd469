"""Writes wording as the Markdown that notebooks show: $maths$, pipe tables and embedded images."""

import re
from collections.abc import Sequence
from textwrap import indent

from generator.sheets.markup.writer import MarkdownTable, Writer, convert
from generator.sheets.maths import to_latex
from generator.sheets.paper import Markdown
from generator.sheets.portable.images import figure_images
from generator.sheets.text import cleaned

_MARKUP = re.compile(r"[\\`*_\[\]<|#~&]")
_RULES = {"l": ":--", "c": ":-:", "r": "--:"}
_BAR = re.compile(r"\\\||\\.|\|")
_BAR_COMMANDS = {"|": r"\vert ", r"\|": r"\Vert "}


class _NotebookMarkdown(Writer):
    target = "markdown"
    line_break = "  \n"

    def text(self, text: str) -> str:
        # MathJax looks for dollars after Markdown has removed a backslash, but not across tags.
        return _MARKUP.sub(r"\\\g<0>", cleaned(text)).replace("$", r"<span>\$</span>")

    def code(self, text: str) -> str:
        fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
        padding = " " * (len(fence) > 1)
        return f"{fence}{padding}{cleaned(text)}{padding}{fence}"

    def strong(self, content: str) -> str:
        return f"**{content}**"

    def emphasis(self, content: str) -> str:
        return f"*{content}*"

    def maths(self, latex: str) -> str:
        written = to_latex(latex)
        if "{array}" not in written:  # a bar would end a table's cell; in an array it is a rule
            written = _BAR.sub(lambda found: _BAR_COMMANDS.get(found[0], found[0]), written)
        return f"${written}{'{}' * written.endswith(' ')}$"

    def display(self, latex: str) -> str:
        return f"\n$${to_latex(latex)}$$\n"

    def paragraph(self, content: str, leads: bool) -> str:
        return f"{content}\n"

    def items(self, items: Sequence[str], start: int | None) -> str:
        marks = ("- " if start is None else f"{start + i}. " for i in range(len(items)))
        hung = (m + indent(x, " " * len(m)).lstrip() for m, x in zip(marks, items, strict=True))
        return "\n".join(hung) + "\n"

    def table(self, table: MarkdownTable) -> str:
        header = table.header or [""] * len(table.columns)
        rows = (header, [_RULES[side] for side in table.columns], *table.rows)
        return "".join(f"| {' | '.join(row)} |\n" for row in rows)

    def figure(self, source: str) -> str:
        images = (f"![{self.text(x.alt)}]({x.data_uri})" for x in figure_images(source))
        return f"\n{' '.join(images)}\n"


_WRITER = _NotebookMarkdown()
# A block's text arrives after its list item was indented, so it is moved onto the indented line.
_BLOCK = re.compile(r"^( *)\n(\$\$.*\$\$|!\[.*\))\n", re.MULTILINE)


def to_markdown(markdown: Markdown, inline: bool = False) -> str:
    """Our wording as Markdown that needs nothing of ours to be shown."""
    written = _BLOCK.sub(r"\n\1\2\n", convert(markdown, _WRITER, inline))
    return re.sub(r"\n{3,}", "\n\n", written).strip()


def literal(text: str) -> str:
    """Markdown that shows plain text as it is."""
    return _WRITER.text(text)
