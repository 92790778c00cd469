"""Writes Markdown elements as LaTeX. The preamble defines \\bulky, \\leadin and `grid`."""

from collections.abc import Sequence

from generator.sheets.markup.pictures import PictureReference
from generator.sheets.markup.writer import MarkdownTable, Writer
from generator.sheets.maths import to_latex, to_plain
from generator.sheets.maths.width import size
from generator.sheets.text.latex import escaped


class LatexWriter(Writer):
    """Writes LaTeX for the papers' preamble."""

    target = "latex"
    line_break = "\\leavevmode\\newline\n"

    def text(self, text: str) -> str:
        return escaped(text)

    def code(self, text: str) -> str:
        return rf"\texttt{{{escaped(text)}}}"

    def strong(self, content: str) -> str:
        return rf"\textbf{{{content}}}"

    def emphasis(self, content: str) -> str:
        return rf"\emph{{{content}}}"

    def maths(self, latex: str) -> str:
        if size(latex).is_too_wide:
            return self.text(to_plain(latex))
        written = f"${to_latex(latex)}$"
        return rf"\bulky{{{written}}}" if size(latex).is_bulky else written

    def display(self, latex: str) -> str:
        if size(latex).is_too_wide:
            return self.paragraph(self.maths(latex), False)
        return rf"\[ {to_latex(latex)} \]"

    def paragraph(self, content: str, leads: bool) -> str:
        return content + ("\\leadin" if leads else "\n")

    def items(self, items: Sequence[str], start: int | None) -> str:
        labels = ("" if start is None else f"[{start + i}.]" for i in range(len(items)))
        lines = (rf"\item{label} {item}" for label, item in zip(labels, items, strict=True))
        return "\n".join((r"\begin{itemize}", *lines, r"\end{itemize}"))

    def table(self, table: MarkdownTable) -> str:
        rows = [" & ".join(row) + r" \\" for row in table.rows]
        if table.header:
            columns = table.columns
            rows = [r"\hline", " & ".join(table.header) + r" \\ \hline", *rows, r"\hline"]
        else:
            columns = f"{table.columns[0]}|{table.columns[1:]}"
        # After `\\`, a `*` would be taken for part of the command.
        body = "\n".join("{}" * row.startswith("*") + row for row in rows)
        return f"\\begin{{grid}}{{{columns.upper()}}}\n{body}\n\\end{{grid}}"

    def picture(self, picture: PictureReference, caption: str) -> str:
        image = rf"\includegraphics[width={_within_line(picture.width)}]{{{picture.name}}}"
        below = rf"\par\nointerlineskip\vskip4bp\small\strut {caption}\strut" if caption else ""
        width = _within_line(picture.width_with_caption)
        return rf"\parbox[t]{{{width}}}{{\centering{image}{below}\par}}"

    def picture_row(self, pictures: Sequence[str]) -> str:
        cells = "\\hspace{14bp}%\n".join(pictures)
        return f"\\begin{{center}}\\setlength{{\\lineskip}}{{8bp}}%\n{cells}\n\\end{{center}}"


def _within_line(millimetres: float) -> str:
    """A LaTeX length: this one, or the width of the line if that is less."""
    return rf"\ifdim{millimetres:g}mm>\linewidth\linewidth\else{millimetres:g}mm\fi"


LATEX = LatexWriter()
