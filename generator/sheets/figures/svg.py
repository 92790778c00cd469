"""Writes a drawing's shapes as SVG, without inline styles, which the site's pages forbid."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import attrgetter

from generator.sheets.figures.drawing import Drawing, Fill, Line, Pen, Shape, length_text


def view_box(drawing: Drawing) -> str:
    """The value of the SVG `viewBox` attribute for the drawing."""
    return f"0 0 {drawing.width:g} {drawing.height:g}"


def elements(drawing: Drawing, ink: str, paper: str) -> str:
    """The drawing's shapes as one SVG group, in the colour `ink` on the background `paper`."""
    shapes = "".join(
        _element(outline, pen, fill, ink, paper)
        for (pen, fill), alike in groupby(drawing.shapes, attrgetter("pen", "fill"))
        for outline in _outlines(list(alike))
    )
    upright = f"matrix(1 0 0 -1 0 {drawing.height:g})"
    return f"<g transform='{upright}' fill='none' stroke-linejoin='round'>{shapes}</g>"


def _outlines(alike: Sequence[Shape]) -> Iterator[str]:
    """The unclosed tags for shapes of one pen and fill. Unfilled lines share a tag, for speed."""
    paths = []
    for shape in alike:
        if isinstance(shape, Line):
            points = [f"{length_text(p.real)},{length_text(p.imag)}" for p in shape.points]
            paths.append("M" + " ".join(points))
        else:
            at = shape.centre
            yield f"<circle cx='{at.real:g}' cy='{at.imag:g}' r='{shape.radius:g}'"
    if alike[0].fill:
        yield from (f"<path d='{path}Z'" for path in paths)
    elif paths:
        yield f"<path d='{''.join(paths)}'"


def _element(start: str, pen: Pen | None, fill: Fill | None, ink: str, paper: str) -> str:
    paint = under = ""
    if pen:
        paint += f" stroke='{ink}' stroke-width='{pen.width:g}'"
        paint += f" stroke-opacity='{pen.ink:g}'" if pen.ink < 1 else ""
        paint += f" stroke-dasharray='{pen.dash:g}'" if pen.dash else ""
    if fill is Fill.GREY:  # translucent ink over the background colour suits any theme
        under = f"{start} class='paper' fill='{paper}'/>"
        paint += f" fill='{ink}' fill-opacity='{fill.value:g}'"
    elif fill:
        paint += f" fill='{ink}'" if fill is Fill.BLACK else f" class='paper' fill='{paper}'"
    return f"{under}{start}{paint}/>"
