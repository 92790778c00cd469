"""Finds the places to answer in on typeset pages.

The page templates mark each place with links to `kalmark:LABEL`, or `kalmark:LABEL:LETTER` for a
tick box. Links are the one way in which both engines report a position in the PDF itself.
"""

import ctypes
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

from pypdfium2 import PdfDocument, raw

from generator.sheets.engines.ink import Graphics, graphics
from generator.sheets.engines.stamps import POINTS_PER_MM
from generator.sheets.geometry import Box, Geometry

_ADDRESS = re.compile(r"kalmark:(\w*)(?::(\w+))?", re.ASCII)


def take_measurements(pdf: PdfDocument, pages: Sequence[int]) -> tuple[Geometry, Graphics]:
    """The geometry and graphics of the paper on these pages, which are given by index.

    The `kalmark:` links that mark its boxes are removed from `pdf`.
    """
    drawn = Graphics()
    marks: dict[tuple[str, str, int], list[Box]] = {}
    for number, index in enumerate(pages, 1):
        with closing(pdf[index]) as page:
            drawn += graphics(page)
            for mark in _take_marks(pdf, page, number):
                marks.setdefault((mark.label, mark.option, number), []).append(mark)
    width, height = (round(side / POINTS_PER_MM, 2) for side in pdf.get_page_size(pages[0]))
    boxes = (around(group) for (label, _, _), group in marks.items() if label)
    return Geometry(width, height, len(pages), tuple(x for x in boxes if x.height > 1)), drawn


def around(boxes: Iterable[Box]) -> Box:
    """The smallest box around these, with the first one's label and page."""
    boxes = list(boxes)
    left, top = min(x.left for x in boxes), min(x.top for x in boxes)
    right, bottom = max(x.left + x.width for x in boxes), max(x.top + x.height for x in boxes)
    sides = {"left": left, "top": top, "width": right - left, "height": bottom - top}
    rounded: dict[str, Any] = {name: round(length, 2) for name, length in sides.items()}
    return replace(boxes[0], **rounded)


def annotation_box(annotation: Any, page: Any, label: str, number: int) -> Box:
    """The rectangle of a PDFium annotation, on the page with this number."""
    rect = raw.FS_RECTF()
    raw.FPDFAnnot_GetRect(annotation, rect)
    page_left, _, _, page_top = page.get_bbox()
    left, top = min(rect.left, rect.right) - page_left, page_top - max(rect.top, rect.bottom)
    sides = (left, top, abs(rect.right - rect.left), abs(rect.top - rect.bottom))
    left, top, width, height = (side / POINTS_PER_MM for side in sides)
    return Box(label, number, left, top, width, height)


def _take_marks(pdf: PdfDocument, page: Any, number: int) -> Iterator[Box]:
    index = 0
    for _ in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, index)
        found = _ADDRESS.fullmatch(_address(pdf, annotation))
        box = annotation_box(annotation, page, "", number)
        raw.FPDFPage_CloseAnnot(annotation)
        if found:
            raw.FPDFPage_RemoveAnnot(page, index)
            yield replace(box, label=found[1], option=found[2] or "")
        else:
            index += 1


def _address(pdf: PdfDocument, annotation: Any) -> str:
    """A link's URI. Empty for another annotation, and for an address too long to be ours."""
    action = raw.FPDFLink_GetAction(raw.FPDFAnnot_GetLink(annotation))
    buffer = ctypes.create_string_buffer(64)
    raw.FPDFAction_GetURIPath(pdf, action, buffer, len(buffer))
    return buffer.value.decode("latin-1")
