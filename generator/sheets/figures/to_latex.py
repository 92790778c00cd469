"""Drawings in LaTeX with no package: the kernel's `picture`, painted by PDF path operators."""

from collections.abc import Sequence
from functools import cache

from generator.sheets.figures.drawing import (
    Circle,
    Drawing,
    Fill,
    Label,
    Line,
    Pen,
    Shape,
    length_text,
)
from generator.sheets.figures.labels import Maths
from generator.sheets.text.latex import escaped

# pdfTeX and LuaTeX have a primitive each; XeTeX leaves it to its driver.
_LITERAL = (
    r"\ifdefined\pdfliteral\let\figurepaths\pdfliteral\else"
    r"\ifdefined\pdfextension\def\figurepaths{\pdfextension literal}\else"
    r"\def\figurepaths#1{\special{pdf:content #1}}\fi\fi"
)
_KAPPA = 0.5523  # puts the middle of a cubic on the quarter circle


def block(drawings: Sequence[Drawing], maths: Maths) -> str:
    """The drawings as one centred LaTeX block, side by side."""
    cells = "\\hspace{14bp}%\n".join(_cell(drawing, maths) for drawing in drawings)
    return (
        "\\begin{center}\\setlength{\\unitlength}{1bp}\\setlength{\\lineskip}{8bp}%\n"
        f"{_LITERAL}\n{cells}\n\\end{{center}}"
    )


def _cell(drawing: Drawing, maths: Maths) -> str:
    """One drawing and its caption. The baseline is the drawing's foot, so that captions line up."""
    size = drawing.font_size
    paths = "".join(f"{_path(shape)}\n" for shape in drawing.shapes)
    picture = (
        rf"\begin{{picture}}({drawing.width:g},{drawing.height:g})"
        rf"\fontsize{{{size:g}}}{{{size:g}}}\selectfont"
        f"\n\\put(0,0){{\\figurepaths{{q 1 j\n{paths}Q}}}}\n"
        + "".join(_label(label, maths) for label in drawing.labels)
        + r"\end{picture}"
    )
    if not drawing.caption:
        return picture
    return (
        rf"\parbox[t]{{{drawing.width:g}bp}}{{\centering{picture}\par\nointerlineskip\vskip4bp"
        rf"\small {escaped(drawing.caption)}\strut}}"
    )


def _label(label: Label, maths: Maths) -> str:
    way = label.anchor.value
    sides = ("r", "", "l")[int(way.real) + 1] + ("t", "", "b")[int(way.imag) + 1]
    at = f"{label.at.real:g},{label.at.imag:g}"
    return f"\\put({at}){{\\makebox(0,0)[{sides}]{{{maths(label.latex)}}}}}\n"


def _path(shape: Shape) -> str:
    state, paint = _painting(shape.pen, shape.fill)
    return f"{state} {_polyline(shape) if isinstance(shape, Line) else _circle(shape)} {paint}"


@cache
def _painting(pen: Pen | None, fill: Fill | None) -> tuple[str, str]:
    """The operators that come before and after the outline of a shape with this pen and fill."""
    state = []
    if pen:
        dashes = f"{pen.dash:g}" if pen.dash else ""
        state.append(f"{pen.width:g} w {1 - pen.ink:g} G [{dashes}] 0 d")
    if fill:
        state.append(f"{1 - fill.value:g} g")
    return " ".join(state), "b" if pen and fill else "S" if pen else "f"


def _polyline(shape: Line) -> str:
    first, *rest = [f"{length_text(p.real)} {length_text(p.imag)}" for p in shape.points]
    return f"{first} m " + " l ".join(rest) + " l"


def _circle(shape: Circle) -> str:
    quarter = (1 + _KAPPA * 1j, _KAPPA + 1j, 1j)
    arcs = (
        " ".join(_pair(shape.centre + shape.radius * turn * p) for p in quarter) + " c"
        for turn in (1, 1j, -1, -1j)
    )
    return f"{_pair(shape.centre + shape.radius)} m {' '.join(arcs)} h"


def _pair(point: complex) -> str:
    return f"{round(point.real, 2):g} {round(point.imag, 2):g}"
