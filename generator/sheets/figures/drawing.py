"""The shapes and labels that a figure is made of.

A position is the complex number x + iy, in printer's points, with y upwards.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache
from typing import TypeAlias

from generator.sheets.figures.labels import FONT_SIZE, extent

MAX_WIDTH = 420.0  # fits the text of A4 and letter paper, also inside a part's indent
MAX_HEIGHT = 600.0
PAGE_WIDTH, PAGE_HEIGHT = 500.0, 710.0  # the largest text area, which a printed grid may fill


class NothingToDraw(Exception):
    """Raised when values are valid but have no picture, as when they depend on a parameter."""


class Pen(Enum):
    """A line style: width, ink (1 is black), and the length of dashes and gaps (0 is solid)."""

    GRID = (0.3, 0.2, 0.0)
    RULE = (0.4, 0.45, 0.0)
    FAINT = (0.6, 0.4, 2.0)
    GUIDE = (0.5, 1.0, 2.0)
    THIN = (0.5, 1.0, 0.0)
    PLAIN = (0.8, 1.0, 0.0)
    THICK = (1.3, 1.0, 0.0)
    DASHED = (1.3, 1.0, 4.0)
    DOTTED = (1.3, 1.0, 1.3)
    BAR = (2.6, 1.0, 0.0)

    def __init__(self, width: float, ink: float, dash: float) -> None:
        self.width, self.ink, self.dash = width, ink, dash


class Fill(Enum):
    """A fill shade, whose value runs from 0 for white to 1 for black."""

    WHITE = 0.0
    GREY = 0.13
    BLACK = 1.0


class Anchor(Enum):
    """The direction in which a label lies from its point."""

    CENTRE = 0j
    ABOVE = 1j
    BELOW = -1j
    LEFT = -1 + 0j
    RIGHT = 1 + 0j
    ABOVE_LEFT = -1 + 1j
    ABOVE_RIGHT = 1 + 1j
    BELOW_LEFT = -1 - 1j
    BELOW_RIGHT = 1 - 1j


@dataclass(frozen=True)
class Line:
    """A polyline or, if it has a fill, a polygon."""

    points: tuple[complex, ...]
    pen: Pen | None = Pen.PLAIN
    fill: Fill | None = None


@dataclass(frozen=True)
class Circle:
    """A circle with an outline, a fill, or both."""

    centre: complex
    radius: float
    pen: Pen | None = Pen.PLAIN
    fill: Fill | None = None


@dataclass(frozen=True)
class Label:
    """LaTeX maths placed beside a point."""

    at: complex
    latex: str
    anchor: Anchor = Anchor.CENTRE

    @property
    def corners(self) -> tuple[complex, complex]:
        """The estimated lower left and upper right corners of the label."""
        half, way = extent(self.latex) / 2, self.anchor.value
        centre = self.at + complex(way.real * half.real, way.imag * half.imag)
        return centre - half, centre + half


Shape: TypeAlias = Line | Circle
Item: TypeAlias = Shape | Label


@dataclass(frozen=True)
class Drawing:
    """A finished figure. Shapes are painted in order, and labels over them.

    `alt` and `caption` are plain text.
    """

    width: float
    height: float
    shapes: tuple[Shape, ...]
    labels: tuple[Label, ...]
    font_size: float = FONT_SIZE
    alt: str = ""
    caption: str = ""

    @classmethod
    def around(cls, items: Iterable[Item]) -> "Drawing":
        """The drawing that just holds the items, shrunk if it would not fit on a page."""
        kept = [item for item in items if not isinstance(item, Label) or item.latex]
        reach = [point for item in kept for point in _bounding_points(item)]
        xs, ys = [p.real for p in reach], [p.imag for p in reach]
        corner = complex(min(xs) - 2, min(ys) - 2)
        size = complex(max(xs) + 2, max(ys) + 2) - corner
        scale = min(1.0, MAX_WIDTH / size.real, MAX_HEIGHT / size.imag)
        placed = [_moved(item, corner, scale) for item in kept]
        return cls(
            size.real * scale,
            size.imag * scale,
            tuple(item for item in placed if not isinstance(item, Label)),
            tuple(item for item in placed if isinstance(item, Label)),
            FONT_SIZE * scale,
        )


@lru_cache(maxsize=8192)  # a stored drawing's lengths are tenths of a point, so they recur
def length_text(length: float) -> str:
    """A length in its shortest decimal form."""
    return f"{length:g}"


def line(*points: complex, pen: Pen = Pen.PLAIN) -> Line:
    """An unfilled polyline through the points."""
    return Line(points, pen)


def box(low: complex, high: complex, pen: Pen | None = Pen.PLAIN, fill: Fill | None = None) -> Line:
    """A rectangle with these opposite corners."""
    corners = (low, complex(high.real, low.imag), high, complex(low.real, high.imag))
    return Line(corners if fill else (*corners, low), pen, fill)


def dot(centre: complex, radius: float = 2.0) -> Circle:
    """A small black disc."""
    return Circle(centre, radius, None, Fill.BLACK)


def cross(at: complex, pen: Pen) -> list[Item]:
    """The two strokes of an × centred on a point."""
    return [line(at - arm, at + arm, pen=pen) for arm in (3.2 + 3.2j, 3.2 - 3.2j)]


def zigzag(a: complex, b: complex, peaks: int = 6) -> Line:
    """The zigzag of a resistor or a spring, with straight leads from a and to b."""
    way = (b - a) / abs(b - a)
    start = (a + b) / 2 - 2.5 * peaks * way
    teeth = (start + way * complex(5 * k + 2.5, 4.5 * (-1) ** k) for k in range(peaks))
    return line(a, start, *teeth, start + 5 * peaks * way, b)


def arrowhead(tip: complex, direction: complex, length: float = 5.5) -> Line:
    """A filled arrowhead that ends at `tip` and points along `direction`."""
    back = -length * direction / abs(direction)
    barbs = (tip + back * (1 + 0.36j), tip + back * 0.8, tip + back * (1 - 0.36j))
    return Line((tip, *barbs), None, Fill.BLACK)


def arrow(*points: complex, pen: Pen = Pen.PLAIN) -> list[Item]:
    """An arrow through the points. Its shaft stops inside the head, which keeps the tip sharp."""
    direction = points[-1] - points[-2]
    end = points[-1] - 3 * direction / abs(direction)
    return [Line((*points[:-1], end), pen), arrowhead(points[-1], direction)]


def shifted(items: Iterable[Item], by: complex) -> list[Item]:
    """The items, all moved by the same amount."""
    return [_moved(item, -by, 1.0) for item in items]


def _bounding_points(item: Item) -> tuple[complex, ...]:
    """Points whose bounding box is that of the item."""
    if isinstance(item, Circle):
        return item.centre - item.radius * (1 + 1j), item.centre + item.radius * (1 + 1j)
    return item.points if isinstance(item, Line) else item.corners


def _moved(item: Item, origin: complex, scale: float) -> Item:
    if isinstance(item, Line):
        return Line(tuple([(p - origin) * scale for p in item.points]), item.pen, item.fill)
    if isinstance(item, Circle):
        return replace(item, centre=(item.centre - origin) * scale, radius=item.radius * scale)
    return Label((item.at - origin) * scale, item.latex, item.anchor)
