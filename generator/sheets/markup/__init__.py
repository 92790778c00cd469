"""Converts Markdown with $maths$ and $$displays$$ to LaTeX, Typst, HTML and plain text.

Raw HTML and links stay text, and so do pictures that `exam.pictures` has not stored.

With `inline`, the result is a phrase with no blocks in it.
"""

from importlib.util import find_spec
from pathlib import Path

from generator.sheets import figures
from generator.sheets.markup.html import HTML
from generator.sheets.markup.latex import LATEX
from generator.sheets.markup.plain import PLAIN, tidied
from generator.sheets.markup.typst import TYPST
from generator.sheets.markup.writer import convert, steps
from generator.sheets.maths import to_mathml
from generator.sheets.paper import Markdown
from generator.utils.templating import BUILT_IN

__all__ = [
    "LATEX",
    "TYPST",
    "maths_font",
    "maths_to_html",
    "steps",
    "stylesheet",
    "to_html",
    "to_latex",
    "to_text",
    "to_typst",
]


def to_latex(markdown: Markdown, inline: bool = False) -> str:
    """The Markdown as LaTeX, which needs the macros of the papers' preamble."""
    return convert(markdown, LATEX, inline)


def to_typst(markdown: Markdown, inline: bool = False) -> str:
    """The Markdown as Typst, which needs the functions of the papers' preamble."""
    return convert(markdown, TYPST, inline)


def to_html(markdown: Markdown, inline: bool = False) -> str:
    """The Markdown as HTML with MathML, which needs `stylesheet()`."""
    return convert(markdown, HTML, inline)


def to_text(markdown: Markdown, inline: bool = False) -> str:
    """The Markdown as Unicode text for a terminal, without its figures."""
    return tidied(convert(markdown, PLAIN, inline))


def maths_to_html(latex: str, display: bool = False) -> str:
    """One LaTeX formula, given without dollar signs, as MathML."""
    return to_mathml(latex, display)


def stylesheet() -> str:
    """The CSS that the HTML needs. It expects `maths_font()` as the family "Kalmark Maths"."""
    return (BUILT_IN / "html" / "wording.css").read_text(encoding="utf-8") + figures.STYLE


def maths_font() -> Path:
    """The path of the font STIX Two Math, found inside ziamath without its slow import."""
    package = find_spec("ziamath")
    if not (package and package.origin):
        raise ModuleNotFoundError("ziamath is not installed")
    return Path(package.origin).with_name("fonts") / "STIXTwoMath-Regular.ttf"
