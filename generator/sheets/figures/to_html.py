"""Drawings as inline SVG in the colour of the text, with the page's own maths for labels."""

from collections.abc import Sequence
from html import escape

from generator.sheets.figures.drawing import Drawing, Label
from generator.sheets.figures.labels import Maths
from generator.sheets.figures.svg import elements, view_box

# A page whose background is not the browser's own sets --paper.
STYLE = """\
.figures { display: flex; flex-wrap: wrap; justify-content: center; align-items: baseline;
  gap: 1em 1.5em; margin: 1em 0; }
.figures figure { margin: 0; max-width: 100%; }
.figures figcaption { width: 0; min-width: 100%; text-align: center; font-size: 0.9em; }
svg.figure { max-width: 100%; height: auto; overflow: visible; }
svg.figure .paper { fill: var(--paper, Canvas); }
svg.figure foreignObject { overflow: visible; pointer-events: none; }
svg.figure foreignObject > div { display: flex; height: 100%; line-height: 1;
  justify-content: center; align-items: center; white-space: nowrap; }
svg.figure .to-left { justify-content: flex-end; }
svg.figure .to-right { justify-content: flex-start; }
svg.figure .to-above { align-items: flex-end; }
svg.figure .to-below { align-items: flex-start; }
"""

ZOOM = 1.6  # pixels a point, which makes labels nearly as large as 16 px text


def block(drawings: Sequence[Drawing], maths: Maths) -> str:
    """The drawings as one HTML block, side by side."""
    return f'<div class="figures">{"".join(_cell(each, maths) for each in drawings)}</div>'


def _cell(drawing: Drawing, maths: Maths) -> str:
    name = drawing.alt or drawing.caption
    role = f' role="img" aria-label="{escape(name)}"' if name else ""
    image = (
        f'<svg class="figure" viewBox="{view_box(drawing)}" font-size="{drawing.font_size:g}"'
        f' width="{drawing.width * ZOOM:.0f}" height="{drawing.height * ZOOM:.0f}"{role}>'
        + elements(drawing, ink="currentColor", paper="Canvas")
        + "".join(_label(label, drawing.height, maths) for label in drawing.labels)
        + "</svg>"
    )
    if not drawing.caption:
        return image
    return f"<figure>{image}<figcaption>{escape(drawing.caption)}</figcaption></figure>"


def _label(label: Label, height: float, maths: Maths) -> str:
    low, high = label.corners
    sides = " ".join(f"to-{side}" for side in label.anchor.name.lower().split("_"))
    return (
        f'<foreignObject x="{low.real:.1f}" y="{height - high.imag:.1f}"'
        f' width="{(high - low).real:.1f}" height="{(high - low).imag:.1f}">'
        f'<div class="{sides}">{maths(label.latex)}</div></foreignObject>'
    )
