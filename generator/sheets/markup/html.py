"""Writes Markdown elements as HTML, with CSS classes and no inline styles."""

from collections.abc import Sequence
from html import escape

from generator.sheets.figures.to_html import ZOOM
from generator.sheets.markup.pictures import URL_PREFIX, PictureReference
from generator.sheets.markup.plain import PLAIN
from generator.sheets.markup.writer import MarkdownTable, Writer, convert
from generator.sheets.maths import to_breakable_mathml, to_mathml

_ALIGNMENTS = {"l": ' class="left"', "c": "", "r": ' class="right"'}
_PIXELS_PER_MM = ZOOM * 72 / 25.4


class HtmlWriter(Writer):
    """Writes HTML with MathML, for our style sheet."""

    target = "html"
    line_break = "<br>"

    def text(self, text: str) -> str:
        return escape(text)

    def code(self, text: str) -> str:
        return f"<code>{escape(text)}</code>"

    def strong(self, content: str) -> str:
        return f"<strong>{content}</strong>"

    def emphasis(self, content: str) -> str:
        return f"<em>{content}</em>"

    def maths(self, latex: str) -> str:
        return to_breakable_mathml(latex)

    def display(self, latex: str) -> str:
        return f'<div class="display">{to_mathml(latex, True)}</div>'

    def paragraph(self, content: str, leads: bool) -> str:
        return f"<p>{content}</p>"

    def items(self, items: Sequence[str], start: int | None) -> str:
        listed = "".join(f"<li>{item}</li>" for item in items)
        tag, first = ("ul", "") if start is None else ("ol", f' start="{start}"')
        return f'<{tag} class="items"{first}>{listed}</{tag}>'

    def table(self, table: MarkdownTable) -> str:
        def row(cells: Sequence[str], tag: str) -> str:
            sided = zip(cells, table.columns, strict=True)
            return (
                f"<tr>{''.join(f'<{tag}{_ALIGNMENTS[s]}>{cell}</{tag}>' for cell, s in sided)}</tr>"
            )

        head = f"<thead>{row(table.header, 'th')}</thead>" if table.header else ""
        body = "".join(row(cells, "td") for cells in table.rows)
        kind = "ruled" if table.header else "routh"
        return (
            f'<div class="display"><table class="{kind}">{head}<tbody>{body}</tbody></table></div>'
        )

    def picture(self, picture: PictureReference, caption: str) -> str:
        width, height = (round(x * _PIXELS_PER_MM) for x in (picture.width, picture.height))
        alt = escape(convert(picture.caption or picture.markdown, PLAIN, True))
        source = self.picture_source(picture.name)
        image = f'<img src="{source}" width="{width}" height="{height}" alt="{alt}">'
        below = f'<span class="caption" aria-hidden="true">{caption}</span>' if caption else ""
        return f'<span class="picture">{image}{below}</span>'

    def picture_source(self, name: str) -> str:
        """The address from which a browser loads the stored picture of this name."""
        return URL_PREFIX + name

    def picture_row(self, pictures: Sequence[str]) -> str:
        return f'<div class="figures">{"".join(pictures)}</div>'


HTML = HtmlWriter()
