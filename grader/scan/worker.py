"""The work on one incoming page: finding which it is, straightening it, and cutting it up."""

import io
import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from PIL import Image

from generator.errors import InputError, tolerating
from generator.sheets.geometry import NAME, Geometry
from grader.scan.alignment import (
    FoundCode,
    page_transform,
    read_codes,
    straightened,
)
from grader.scan.boxes import crops, plain_crop
from grader.scan.index import PageKind
from grader.scan.ink import evenly_lit, is_blank_page
from grader.scan.page_images import page_image


@dataclass(frozen=True)
class PrintedSheet:
    """What was printed for one variant."""

    geometry: Geometry
    pdf: Path | None = None  # the blank sheet, if it is at hand


@dataclass(frozen=True)
class CutBox:
    """One answer as a PNG, and what could be told from it."""

    png: bytes
    looks_empty: bool
    tick: str


@dataclass(frozen=True)
class PageResult:
    """What one scanned page is, with its pictures. Repeated pages are found later."""

    kind: PageKind
    jpeg: bytes = b""
    note: str = ""
    variant: str = ""
    sheet_page: int = 0
    boxes: dict[str, CutBox] = field(default_factory=dict)
    name_png: bytes = b""


@dataclass(frozen=True)
class PageReader:
    """Reads incoming pages against one exam's sheets. It is sent to worker processes."""

    exam: str  # from `exam_id`
    sheets: Mapping[str, PrintedSheet]  # by variant code

    def read_all(self, pages: Sequence[tuple[Path, int]]) -> list[PageResult]:
        """The result for each (file, page number). A page that fails gets a DAMAGED result."""
        results = []
        for path, number in pages:
            try:
                results.append(self.read(page_image(path, number)))
            except InputError as error:
                results.append(PageResult(PageKind.DAMAGED, note=str(error)))
            except Exception as error:  # our own fault, which must not stop the pile
                logging.getLogger(__name__).warning("%s, page %d", path, number, exc_info=True)
                note = f"Kalmark failed on it ({type(error).__name__})"
                results.append(PageResult(PageKind.DAMAGED, note=note))
        return results

    def read(self, image: Image.Image) -> PageResult:
        """Identify, straighten and cut up one grey image."""
        by_page: dict[tuple[str, str, int], list[FoundCode]] = defaultdict(list)
        for found in read_codes(image):
            by_page[found.code.exam, found.code.variant, found.code.page].append(found)
        if not by_page and is_blank_page(image):
            return PageResult(PageKind.BLANK, _jpeg(image), "it is blank")
        if not by_page:
            return PageResult(PageKind.NO_CODE, _jpeg(image), "no page code was found on it")
        codes, *others = sorted(by_page.values(), key=len, reverse=True)
        # In a photograph, a corner or an edge of the next sheet may show beside a whole page.
        if others and not len(others[0]) < 3 <= len(codes):
            return PageResult(PageKind.UNALIGNED, _jpeg(image), "it shows more than one page")
        code = codes[0].code
        sheet = self.sheets.get(code.variant)
        if code.exam != self.exam or not sheet or code.page > sheet.geometry.pages:
            note = f"it is page {code.page} of {code.variant}, from another exam or printing"
            return PageResult(PageKind.OTHER_EXAM, _jpeg(image), note)
        return _cut_up(image, codes, sheet) or PageResult(
            PageKind.UNALIGNED,
            _jpeg(image),
            f"it seems to be page {code.page} of {code.variant}, but could not be straightened",
            code.variant,
            code.page,
        )


def _cut_up(
    image: Image.Image, codes: Sequence[FoundCode], sheet: PrintedSheet
) -> PageResult | None:
    """The straightened page and its answers, or None if the codes do not fix its place."""
    code, geometry = codes[0].code, sheet.geometry
    transform = page_transform(codes, geometry)
    if transform is None:
        return None
    page = evenly_lit(straightened(image, transform, geometry))
    boxes = [box for box in geometry.boxes if box.page == code.page and box.label != NAME]
    names = [box for box in geometry.boxes if box.page == code.page and box.label == NAME]
    found = crops(page, boxes, _blank_page(sheet, code.page, max(page.size)) if boxes else None)
    lost = [label for label, crop in found.items() if not crop.is_located]
    if len(codes) == 2 and (lost or not found):  # nothing else shows that two codes were enough
        return None
    return PageResult(
        PageKind.OK,
        _jpeg(page),
        f"the outline of {', '.join(lost)} was not found, so check the whole page" if lost else "",
        code.variant,
        code.page,
        {label: CutBox(_png(x.image), x.looks_empty, x.tick) for label, x in found.items()},
        _png(plain_crop(page, names[0])) if names else b"",
    )


def _blank_page(sheet: PrintedSheet, number: int, longer_side: int) -> Image.Image | None:
    """An image of page `number` of the unfilled sheet; None if its PDF is gone or unreadable."""
    if sheet.pdf:
        with tolerating(f"{sheet.pdf} could not be compared with its scan"):
            return page_image(sheet.pdf, number, longer_side)
    return None


def _jpeg(image: Image.Image) -> bytes:
    file = io.BytesIO()
    image.save(file, "JPEG", quality=80)
    return file.getvalue()


def _png(image: Image.Image) -> bytes:
    file = io.BytesIO()
    image.save(file, "PNG", compress_level=3)
    return file.getvalue()
