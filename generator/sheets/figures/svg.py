"""A drawing's shapes as SVG elements, with attributes only: a strict page allows no styles."""

from generator.sheets.figures.drawing import Drawing, Fill, Line, Shape


def view_box(drawing: Drawing) -> str:
    return f"0 0 {drawing.width:g} {drawing.height:g}"


def elements(drawing: Drawing, ink: str, paper: str) -> str:
    shapes = "".join(_element(shape, ink, paper) for shape in drawing.shapes)
    upright = f"matrix(1 0 0 -1 0 {drawing.height:g})"
    return f"<g transform='{upright}' fill='none' stroke-linejoin='round'>{shapes}</g>"


def _element(shape: Shape, ink: str, paper: str) -> str:
    if isinstance(shape, Line):
        points = " ".join(f"{p.real:g},{p.imag:g}" for p in shape.points)
        start = f"<{'polygon' if shape.fill else 'polyline'} points='{points}'"
    else:
        start = f"<circle cx='{shape.centre.real:g}' cy='{shape.centre.imag:g}'"
        start += f" r='{shape.radius:g}'"
    paint = under = ""
    if pen := shape.pen:
        paint += f" stroke='{ink}' stroke-width='{pen.width:g}'"
        paint += f" stroke-opacity='{pen.ink:g}'" if pen.ink < 1 else ""
        paint += f" stroke-dasharray='{pen.dash:g}'" if pen.dash else ""
    if shape.fill is Fill.GREY:  # thin ink suits any theme, and paper beneath keeps it opaque
        under = f"{start} class='paper' fill='{paper}'/>"
        paint += f" fill='{ink}' fill-opacity='{shape.fill.value:g}'"
    elif shape.fill:
        paint += f" fill='{ink}'" if shape.fill is Fill.BLACK else f" class='paper' fill='{paper}'"
    return f"{under}{start}{paint}/>"
