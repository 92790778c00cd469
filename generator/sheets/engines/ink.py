"""Tells where a page has ink of its own, apart from its fields and annotations."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from pypdfium2 import raw

from generator.sheets.engines.stamps import POINTS_PER_MM
from generator.sheets.geometry import Box

_PIXELS_PER_MM = 3
_DARK = 215  # of 255: a hairline is darker than this, and a shaded panel lighter


@dataclass(frozen=True)
class Graphics:
    """How many paths and images some pages draw. Text is left out, as editors regroup it."""

    paths: int = 0
    images: int = 0

    def __add__(self, other: "Graphics") -> "Graphics":
        return Graphics(self.paths + other.paths, self.images + other.images)

    def exceeds(self, other: "Graphics") -> bool:
        """Whether this count has more paths or more images than `other`."""
        return self.paths > other.paths or self.images > other.images


def graphics(page: Any) -> Graphics:
    """The paths and images of a PDFium page, with those inside its groups."""
    handle, paths, images = page.raw, 0, 0
    waiting = [raw.FPDFPage_GetObject(handle, n) for n in range(raw.FPDFPage_CountObjects(handle))]
    while waiting:
        kind = raw.FPDFPageObj_GetType(item := waiting.pop())
        if kind == raw.FPDF_PAGEOBJ_PATH:
            paths += 1
        elif kind == raw.FPDF_PAGEOBJ_IMAGE:
            images += 1
        elif kind == raw.FPDF_PAGEOBJ_FORM:
            count = raw.FPDFFormObj_CountObjects(item)
            waiting += (raw.FPDFFormObj_GetObject(item, n) for n in range(count))
    return Graphics(paths, images)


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
    """The box shrunk by 0.9 mm on each side, to leave out a printed frame or line."""
    rim = 0.9
    size = (box.width - 2 * rim, box.height - 2 * rim)
    return Box(box.label, box.page, box.left + rim, box.top + rim, *size, box.option)


def _pixels(start: float, length: float) -> slice:
    first, last = (max(round(x * _PIXELS_PER_MM), 0) for x in (start, start + length))
    return slice(first, last)
