"""Vector figures, written inline in LaTeX, Typst and HTML.

A sheet's .tex must compile alone, and a figure may cost only a few milliseconds. So a figure is
no matplotlib file but a small `Drawing` of lines, circles and labels. A wording template calls
one of `FIGURES`, which returns the drawing as a Markdown fence; the typesetter hands the fence's
text to `render`. Labels are set by the document's own maths, and so match the text around them.

Figures only illustrate, so they use floating point. numpy and sympy load when one is drawn.
"""

from generator.sheets.figures.render import render
from generator.sheets.figures.template_functions import FIGURES
from generator.sheets.figures.to_html import STYLE

__all__ = ["FIGURES", "STYLE", "render"]
