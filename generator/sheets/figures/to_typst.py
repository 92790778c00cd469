"""Drawings in Typst: the shapes as one inline SVG image, and the labels placed over it."""

from collections.abc import Sequence

from generator.sheets.figures.drawing import Drawing, Label
from generator.sheets.figures.labels import Maths
from generator.sheets.figures.svg import elements, view_box
from generator.sheets.text.typst import quoted


def block(drawings: Sequence[Drawing], maths: Maths) -> str:
    """The drawings as one centred Typst block, side by side."""
    cells = "\nh(14pt, weak: true)\n".join(_cell(drawing, maths) for drawing in drawings)
    return (
        "#block(width: 100%, above: 1em, below: 1em, {\n"
        f"set align(center)\nset par(justify: false, leading: 8pt)\n{cells}\n}})"
    )


def _cell(drawing: Drawing, maths: Maths) -> str:
    image = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{view_box(drawing)}">'
        f"{elements(drawing, ink='black', paper='white')}</svg>"
    )
    size = f"width: {drawing.width:g}pt, height: {drawing.height:g}pt"
    alt = f", alt: {quoted(drawing.alt)}" if drawing.alt else ""
    picture = (
        f"box({size}, {{\n"
        f'set text(size: {drawing.font_size:g}pt, top-edge: "bounds", bottom-edge: "bounds")\n'
        f'place(top + left, image(bytes({quoted(image)}), format: "svg", {size}{alt}))\n'
        + "".join(_label(label, drawing, maths) for label in drawing.labels)
        + "})"
    )
    if not drawing.caption:
        return picture
    caption = f"par(leading: 0.5em, text(size: 0.9em, {quoted(drawing.caption)}))"
    return f"box(width: {drawing.width:g}pt, stack(spacing: 5pt, {picture}, {caption}))"


def _label(label: Label, drawing: Drawing, maths: Maths) -> str:
    """Typst that places a label, offset from the drawing's matching corner, edge or middle."""
    way = label.anchor.value
    across = ("right", "center", "left")[int(way.real) + 1]
    down = ("top", "horizon", "bottom")[int(way.imag) + 1]
    dx = label.at.real - drawing.width * (1 - way.real) / 2
    dy = drawing.height * (1 - way.imag) / 2 - label.at.imag
    return f"place({across} + {down}, dx: {dx:.2f}pt, dy: {dy:.2f}pt)[{maths(label.latex)}]\n"
