"""LaTeX maths, read into a tree and written out for LaTeX, Typst, browsers and terminals.

Maths may come from a colleague's exam file, so only what the parser knows gets through. The same
tree serves every target: what is accepted can be set everywhere, and means the same there.
"""

from generator.sheets.maths.latex import to_latex
from generator.sheets.maths.mathml import to_breakable_mathml, to_mathml
from generator.sheets.maths.plain import to_plain
from generator.sheets.maths.typst import to_typst

__all__ = ["to_breakable_mathml", "to_latex", "to_mathml", "to_plain", "to_typst"]
