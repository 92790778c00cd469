"""Writes Markdown elements as Typst. The preamble defines the functions that they call."""

import re
from collections.abc import Sequence

from generator.sheets.markup.pictures import PictureReference
from generator.sheets.markup.writer import MarkdownTable, Writer
from generator.sheets.maths import to_plain, to_typst
from generator.sheets.maths.width import size
from generator.sheets.text.typst import escaped, quoted

_SURELY_FITS = 39  # ems; measuring a display costs as much as setting it
_FEW_LINES = 400  # characters; a block that cannot break is quicker to set
_NUMBER = re.compile(r"-?[0-9]{1,9}(?:\.[0-9]{1,9})?")
_ALIGNMENTS = {"l": "left", "c": "center", "r": "right"}


class _Typst(Writer):
    target = "typst"
    line_break = "#linebreak();"

    def text(self, text: str) -> str:
        return escaped(text)

    def code(self, text: str) -> str:
        return f"#mono({quoted(text)});"

    def strong(self, content: str) -> str:
        return f"#strong[{content}];"

    def emphasis(self, content: str) -> str:
        return f"#emph[{content}];"

    def maths(self, latex: str) -> str:
        if _NUMBER.fullmatch(latex):  # the text's digits are the same, and far quicker to set
            return escaped(latex.replace("-", "−"))
        if size(latex).is_too_wide:
            return self.text(to_plain(latex))
        written = f"${to_typst(latex)}$"
        if size(latex).is_bulky:
            return f"#bulky({written});"
        return f"#unclipped({written});" if "display(" in written else written

    def display(self, latex: str) -> str:
        if size(latex).is_too_wide:
            return self.paragraph(self.maths(latex), False)
        written = f"$ {to_typst(latex)} $"
        return written if size(latex).whole < _SURELY_FITS else f"#apart({written})"

    def paragraph(self, content: str, leads: bool) -> str:
        if not leads:
            return f"\n{content}\n"
        return f"#{'short-' * (len(content) < _FEW_LINES)}lead[{content}]"

    def items(self, items: Sequence[str], start: int | None) -> str:
        listed = "".join(f"[{item}]" for item in items)
        return f"#list{listed}" if start is None else f"#enum(start: {start}){listed}"

    def table(self, table: MarkdownTable) -> str:
        sides = "".join(f"{_ALIGNMENTS[side]}," for side in table.columns)
        cells = "".join(f"[{cell}]" for row in (table.header, *table.rows) for cell in row)
        if table.header:
            return f"#ruled(({sides})){cells}"
        return f"#routh({len(table.columns)}){cells}"

    def picture(self, picture: PictureReference, caption: str) -> str:
        image = f"image({quoted(picture.name)}, width: calc.min({picture.width:g}mm, room.width))"
        below = f", par(leading: 0.5em, text(0.9em)[{caption}])" if caption else ""
        width = f"calc.min({picture.width_with_caption:g}mm, room.width)"
        cell = f"box(width: {width}, align(center, stack(spacing: 5pt, {image}{below})))"
        return f"#box(layout(room => {cell}));"

    def picture_row(self, pictures: Sequence[str]) -> str:
        cells = "#h(14pt, weak: true);".join(pictures)
        row = f"align(center, par(leading: 8pt)[{cells}])"
        return f"#block(width: 100%, above: 1em, below: 1em, {row})"


TYPST = _Typst()
