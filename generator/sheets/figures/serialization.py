"""Writes and reads a drawing as one line of JSON.

Anyone can write a `figure` fence by hand, so everything that is read is validated.
"""

import json
from functools import lru_cache
from typing import Any

from generator.errors import InputError
from generator.sheets.figures.drawing import (
    PAGE_HEIGHT,
    PAGE_WIDTH,
    Anchor,
    Circle,
    Drawing,
    Fill,
    Label,
    Line,
    Pen,
    Shape,
)
from generator.sheets.figures.labels import FONT_SIZE

MAX_SOURCE = 200_000  # characters; a busy phase portrait has about 10,000
MAX_DRAWINGS = 32
MAX_LABELS = 200
MAX_TEXT = 2000


def dump(drawing: Drawing) -> str:
    """The drawing as one line of JSON, with lengths rounded to a tenth of a point."""
    fields = {
        "size": [round(x, 1) for x in (drawing.width, drawing.height, drawing.font_size)],
        "alt": drawing.alt,
        "caption": drawing.caption,
        "shapes": [_shape_fields(shape) for shape in drawing.shapes],
        "labels": [[x.latex, x.anchor.name, _flat(x.at)] for x in drawing.labels],
    }
    return json.dumps(fields, separators=(",", ":"))


def load(source: str) -> list[Drawing]:
    """The validated drawings in the text of a `figure` fence, which has one to a line."""
    lines = [line for line in source.split("\n") if line.strip()]
    try:
        _require(len(source) <= MAX_SOURCE and len(lines) <= MAX_DRAWINGS, "it is too large")
        _require(bool(lines), "it is empty")
        return [_drawing(line) for line in lines]
    except InputError as error:
        cause = str(error)
    except (ValueError, TypeError, LookupError, RecursionError):
        cause = "it is not a drawing"
    raise InputError(
        f"a `figure` block cannot be read: {cause}; "
        "call a figure function such as `<< step_plot(G) >>` instead of writing the block"
    )


def _shape_fields(shape: Shape) -> list[Any]:
    paint = [shape.pen and shape.pen.name, shape.fill and shape.fill.name]
    if isinstance(shape, Circle):
        return [*paint, _flat(shape.centre), round(shape.radius, 1)]
    return [*paint, _flat(*shape.points)]


def _flat(*points: complex) -> list[float]:
    """The points as [x, y, x, y, ...], to a tenth of a point. `round` is five times as slow."""
    return [(10 * x + 0.5) // 1 / 10 for point in points for x in (point.real, point.imag)]


@lru_cache(maxsize=256)
def _drawing(line: str) -> Drawing:
    fields = json.loads(line)
    width, height, font_size = fields["size"]
    size = complex(_number(width, 1, PAGE_WIDTH), _number(height, 1, PAGE_HEIGHT))
    _require(len(fields["labels"]) <= MAX_LABELS, "it has too many labels")
    return Drawing(
        size.real,
        size.imag,
        tuple(_shape(size, *shape) for shape in fields["shapes"]),
        tuple(
            Label(_point(size, *at), _text(latex), Anchor[anchor])
            for latex, anchor, at in fields["labels"]
        ),
        _number(font_size, 0.1, FONT_SIZE),
        _text(fields["alt"]),
        _text(fields["caption"]),
    )


def _shape(size: complex, pen: Any, fill: Any, flat: Any, radius: Any = None) -> Shape:
    paint = (None if pen is None else Pen[pen], None if fill is None else Fill[fill])
    _require(any(paint), "a shape has neither pen nor fill")
    if radius is not None:
        centre = _point(size, *flat)
        room = min(centre.real, centre.imag, (size - centre).real, (size - centre).imag)
        return Circle(centre, _number(radius, 0, room + 0.2), *paint)
    xs, ys = flat[::2], flat[1::2]
    _require(len(xs) == len(ys) > 1, "a line has fewer than two points, or half a point")
    return Line(tuple(map(complex, _numbers(xs, size.real), _numbers(ys, size.imag))), *paint)


def _point(size: complex, x: Any, y: Any) -> complex:
    """A point, checked to lie in the drawing so that it cannot paint over the rest of the page."""
    return complex(_number(x, 0, size.real), _number(y, 0, size.imag))


def _numbers(xs: Any, high: float) -> list[float]:
    """Coordinates checked to lie between 0 and `high`, and rounded: `_number` for a whole list."""
    kept = [(10 * x + 0.5) // 1 / 10 for x in xs if type(x) in (float, int) and 0 <= x <= high]
    _require(len(kept) == len(xs), "a coordinate is out of range")
    return kept


def _number(x: Any, low: float, high: float) -> float:
    _require(type(x) in (int, float) and low <= x <= high, "a coordinate is out of range")
    return round(float(x), 1)


def _text(text: Any) -> str:
    _require(isinstance(text, str) and len(text) <= MAX_TEXT, "a text is too long, or not text")
    words = " ".join(text.split())
    _require(words.isprintable(), "a text has a control character")
    return words


def _require(condition: bool, cause: str) -> None:
    if not condition:
        raise InputError(cause)
