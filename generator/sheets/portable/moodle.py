r"""Writes wording as the HTML of a Moodle question, with \(maths\) for Moodle's MathJax filter."""

import re
from collections.abc import Mapping, Sequence
from html import escape

from generator.sheets.figures.to_html import ZOOM
from generator.sheets.markup.html import HtmlWriter
from generator.sheets.markup.pictures import PictureReference, names_in
from generator.sheets.markup.plain import PLAIN
from generator.sheets.markup.writer import MarkdownTable, convert
from generator.sheets.maths import to_latex
from generator.sheets.paper import Markdown
from generator.sheets.portable.images import figure_images, picture_uri
from generator.sheets.text import cleaned

# In a cloze question, `{2:` can start a gap and `{#2}` stands for one. No other brace is special.
_GAP_START = re.compile(r"\{(?=\d*:|#)")
_MATHS_START = re.compile(r"[\\$]")
_SIDES = {"l": "left", "c": "center", "r": "right"}
_RULE = "1px solid"
_PIXELS_PER_MM = ZOOM * 72 / 25.4


def _escaped(text: str) -> str:
    return _GAP_START.sub("&#123;", escape(cleaned(text), quote=False))


def _attribute(text: str) -> str:
    return _escaped(text).replace('"', "&quot;").replace("\\", "&#92;").replace("$", "&#36;")


class _MoodleHtml(HtmlWriter):
    """Styles are inline, because Moodle has none of our CSS."""

    def text(self, text: str) -> str:
        # MathJax finds no delimiter that a tag interrupts.
        return _MATHS_START.sub(r"<span>\g<0></span>", _escaped(text))

    def code(self, text: str) -> str:
        return f"<code>{self.text(text)}</code>"

    def maths(self, latex: str) -> str:
        return rf"\({_escaped(to_latex(latex))}\)"

    def display(self, latex: str) -> str:
        return rf'<div style="overflow: auto hidden">\[{_escaped(to_latex(latex))}\]</div>'

    def table(self, table: MarkdownTable) -> str:
        def row(cells: Sequence[str], tag: str) -> str:
            written = []
            for i, (cell, side) in enumerate(zip(cells, table.columns, strict=True)):
                style = f"padding: 0.3em 0.8em; text-align: {_SIDES[side]}"
                if tag == "th" or not (table.header or i):  # the latter is a Routh table's rule
                    style += f"; border-{'bottom' if table.header else 'right'}: {_RULE}"
                written.append(f'<{tag} style="{style}">{cell}</{tag}>')
            return f"<tr>{''.join(written)}</tr>"

        head = row(table.header, "th") if table.header else ""
        body = "".join(row(cells, "td") for cells in table.rows)
        return f'<table style="margin: 0.6em auto; border-collapse: collapse">{head}{body}</table>'

    def figure(self, source: str) -> str:
        images = (_image(x.data_uri, x.width, x.alt) for x in figure_images(source, sharpness=2))
        return self.picture_row(list(images))

    def picture(self, picture: PictureReference, caption: str) -> str:
        alt = convert(picture.caption or picture.markdown, PLAIN, True)
        image = _image(picture.name, round(picture.width * _PIXELS_PER_MM), alt)
        below = f"<br><small>{caption}</small>" if caption else ""
        return f'<span style="display: inline-block; max-width: 100%">{image}{below}</span>'

    def picture_row(self, pictures: Sequence[str]) -> str:
        return f'<p style="text-align: center">{" ".join(pictures)}</p>'


def _image(source: str, width: int, alt: str) -> str:
    style = "max-width: 100%; height: auto"
    return f'<img src="{source}" width="{width}" alt="{_attribute(alt)}" style="{style}">'


_WRITER = _MoodleHtml()


def to_moodle_html(markdown: Markdown, inline: bool = False) -> str:
    """Our wording as HTML for Moodle, escaped so that nothing reads as a cloze gap.

    Stored pictures are only named; `with_pictures` embeds them.
    """
    return convert(markdown, _WRITER, inline)


def with_pictures(html: str, pictures: Mapping[str, bytes]) -> str:
    """The HTML with each stored picture that it names embedded as a `data:` URI."""
    for name in names_in(html) & pictures.keys():
        html = html.replace(f'<img src="{name}"', f'<img src="{picture_uri(name, pictures[name])}"')
    return html


def literal(text: str) -> str:
    """HTML that shows plain text as it is, escaped so that nothing reads as a cloze gap."""
    return _WRITER.text(text)
