"""Writes wording as LaTeX that needs only `PACKAGES`, and defines no command of its own."""

from generator.sheets.figures.serialization import load
from generator.sheets.markup.latex import LatexWriter
from generator.sheets.markup.writer import MarkdownTable, convert
from generator.sheets.maths import to_latex, to_plain
from generator.sheets.maths.width import size
from generator.sheets.paper import Markdown
from generator.sheets.text.latex import escaped, without_declarations

PACKAGES = ("amsmath", "amssymb", "graphicx")

_SURELY_FITS = 18  # ems, even in one of two columns
_GAP = 15  # points between drawings
_WIDEST_ROW = 440  # points; further drawings go below
# LaTeX's default font encoding has other glyphs in these places.
_BY_NAME = str.maketrans({"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"})


class _StandardLatex(LatexWriter):
    def text(self, text: str) -> str:
        return escaped(text).translate(_BY_NAME)

    def maths(self, latex: str) -> str:
        if size(latex).is_too_wide:
            return self.text(to_plain(latex))
        written = f"${to_latex(latex)}$"
        return _fitted(written) if size(latex).longest > _SURELY_FITS else written

    def display(self, latex: str) -> str:
        if size(latex).is_too_wide or size(latex).whole <= _SURELY_FITS:
            return super().display(latex)
        written = _fitted(rf"$\displaystyle {to_latex(latex)}$")
        return rf"\[ {written} \]"

    def paragraph(self, content: str, leads: bool) -> str:
        return content if leads else f"{content}\n"

    def table(self, table: MarkdownTable) -> str:
        # The braces keep a row's first `*` or `[` from being read as part of the `\\` before it.
        rows = ["{}" + " & ".join(row) + r" \\" for row in table.rows]
        if table.header:
            columns = table.columns
            rows = [r"\hline", " & ".join(table.header) + r" \\ \hline", *rows, r"\hline"]
        else:
            columns = f"{table.columns[0]}|{table.columns[1:]}"
        start = rf"\renewcommand{{\arraystretch}}{{1.4}}\begin{{tabular}}{{{columns}}}"
        return _centred(_fitted("\n".join((start, *rows, r"\end{tabular}"))))

    def figure(self, source: str) -> str:
        widths = [drawing.width + _GAP for drawing in load(source)]
        width = max(min(sum(widths), _WIDEST_ROW), *widths)
        block = super().figure(source)
        return _centred(_fitted(f"\\begin{{minipage}}{{{width:g}bp}}\n{block}\n\\end{{minipage}}"))


_WRITER = _StandardLatex()


def to_standard_latex(markdown: Markdown, inline: bool = False) -> str:
    """Our wording as LaTeX for the body of any document that loads `PACKAGES`."""
    return without_declarations(convert(markdown, _WRITER, inline))


def literal(text: str) -> str:
    """LaTeX that prints plain text as it is."""
    return without_declarations(_WRITER.text(text))


def _fitted(content: str) -> str:
    """The content, scaled down if it is wider than the line."""
    return rf"\resizebox{{\ifdim\width>\linewidth\linewidth\else\width\fi}}{{!}}{{{content}}}"


def _centred(content: str) -> str:
    return f"\\begin{{center}}\n{content}\n\\end{{center}}"
