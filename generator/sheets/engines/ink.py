"""Tells where a page has ink of its own, apart from its fields and annotations."""

from collections.abc import Iterable
from contextlib import closing
from typing import Any

from generator.sheets.engines.stamps import POINTS_PER_MM
from generator.sheets.geometry import Box

_PIXELS_PER_MM = 3
_DARK = 215  # of 255: a hairline is darker than this, and a shaded panel lighter


def inked(page: Any, boxes: Iterable[Box]) -> list[Box]:
    """Those of the boxes that have ink in them, on this PDFium page."""
    options = {"grayscale": True, "draw_annots": False, "may_draw_forms": False}
    with closing(page.render(_PIXELS_PER_MM / POINTS_PER_MM, **options)) as bitmap:
        dark = bitmap.to_numpy() < _DARK
    return [
        box
        for box in boxes
        if dark[_pixels(box.top, box.height), _pixels(box.left, box.width)].any()
    ]


def inside(box: Box) -> Box:
    """The box without its rim, which a printed frame or line may touch."""
    rim = 0.9
    size = (box.width - 2 * rim, box.height - 2 * rim)
    return Box(box.label, box.page, box.left + rim, box.top + rim, *size, box.option)


def _pixels(start: float, length: float) -> slice:
    first, last = (max(round(x * _PIXELS_PER_MM), 0) for x in (start, start + length))
    return slice(first, last)
