"""The grids that are printed in the answer box of a part that a person marks.

A grid has no numbers: choosing the scales is part of a sketch, and numbers would hint at it.
"""

from functools import lru_cache
from math import log10

from generator.errors import unknown_name_error
from generator.sheets.figures.drawing import (
    PAGE_HEIGHT,
    PAGE_WIDTH,
    Anchor,
    Drawing,
    Item,
    Label,
    Pen,
    arrow,
    box,
    line,
)
from generator.sheets.figures.serialization import dump
from generator.sheets.figures.template_functions import CLOSING, OPENING
from generator.sheets.paper import Markdown

_MM = 72 / 25.4  # points
_SQUARE = 5 * _MM
_LINE_PITCH = 8 * _MM  # suits handwriting
_DECADES = 5
_LEFT, _BELOW, _ABOVE = 26.0, 13.0, 13.0  # room round a Bode panel for numbers and a title
_SMALLEST = 15 * _MM


@lru_cache(maxsize=64)
def grid(kind: str, width_mm: float, height_mm: float) -> Markdown:
    """A `figure` fence with a grid of this size, or "" for the kind `blank`.

    `bode` is a magnitude and a phase panel with logarithmic frequency, `axes` is squared paper with
    two axes through its middle, and `lines` is ruled for writing.
    """
    kinds = {"bode": _bode, "axes": _axes, "lines": _lines}
    if kind == "blank":
        return ""
    if kind not in kinds:
        raise unknown_name_error("grid", kind, [*kinds, "blank"])
    width, height = (
        round(min(max(mm * _MM, _SMALLEST), most), 1)
        for mm, most in ((width_mm, PAGE_WIDTH), (height_mm, PAGE_HEIGHT))
    )
    items = kinds[kind](width - 1, height - 1)
    shapes = tuple(item for item in items if not isinstance(item, Label))
    labels = tuple(item for item in items if isinstance(item, Label))
    return OPENING + dump(Drawing(width, height, shapes, labels)) + CLOSING


def _lines(width: float, height: float) -> list[Item]:
    count = int(height // _LINE_PITCH)
    heights = (1 + k * height / count for k in range(count))
    return [line(complex(1, y), complex(width, y), pen=Pen.RULE) for y in heights]


def _axes(width: float, height: float) -> list[Item]:
    across, up = int(width / 2 // _SQUARE), int(height / 2 // _SQUARE)
    middle, x, y = complex(width + 1, height + 1) / 2, across * _SQUARE, up * _SQUARE * 1j
    columns = (middle + k * _SQUARE for k in range(-across, across + 1))
    rows = (middle + k * _SQUARE * 1j for k in range(-up, up + 1))
    return [
        *(line(at - y, at + y, pen=Pen.GRID) for at in columns),
        *(line(at - x, at + x, pen=Pen.GRID) for at in rows),
        *arrow(middle - x, middle + x, pen=Pen.THIN),
        *arrow(middle - y, middle + y, pen=Pen.THIN),
    ]


def _bode(width: float, height: float) -> list[Item]:
    """Two panels, one above the other, whose frequency axes line up."""
    tall = max((height - _BELOW) / 2 - _ABOVE, 1)
    phase, magnitude = complex(_LEFT, _BELOW), complex(_LEFT, _BELOW + tall + _ABOVE)
    size = complex(width - _LEFT, tall)
    return [
        *_semilogarithmic(magnitude, size, r"\text{Magnitude (dB)}"),
        *_semilogarithmic(phase, size, r"\text{Phase (deg)}"),
        Label(complex(width, _BELOW - 2), r"\omega\ \text{(rad/s)}", Anchor.BELOW_LEFT),
    ]


def _semilogarithmic(corner: complex, size: complex, title: str) -> list[Item]:
    """A framed panel with a logarithmic x axis, from its lower left corner."""
    across, up = size.real, size.imag * 1j
    rows = 2 * max(round(size.imag / _SQUARE / 2), 1)
    items: list[Item] = []
    for decade in range(_DECADES):
        for k in range(1, 10):
            foot = corner + across * (decade + log10(k)) / _DECADES
            items.append(line(foot, foot + up, pen=Pen.RULE if k == 1 else Pen.GRID))
    starts = (corner + up * k / rows for k in range(1, rows))
    items += [line(start, start + across, pen=Pen.GRID) for start in starts]
    title_label = Label(corner + up + 2j, title, Anchor.ABOVE_RIGHT)
    return [*items, box(corner, corner + size, Pen.THIN), title_label]
