"""Makes typeset sheets ready to hand out, by adding their page codes and form fields."""

from collections.abc import Collection, Sequence
from contextlib import closing
from dataclasses import replace

from pypdfium2 import PdfDocument

from generator.errors import InputError
from generator.sheets import page_codes
from generator.sheets.engines.ink import Graphics, inked, inside
from generator.sheets.engines.pdf import PDFIUM, SplitRun
from generator.sheets.engines.places import around
from generator.sheets.engines.stamps import Update
from generator.sheets.form_fields import SheetRecord, add_fields, field_area
from generator.sheets.geometry import MOST_CODED_PAGES, NAME, STUDENT, Box, Geometry
from generator.sheets.paper import Layout, Paper


def finish(
    run: SplitRun, papers: Sequence[Paper], layout: Layout, built_in: bool
) -> tuple[SplitRun, list[str]]:
    """The sheets with their page codes and fields, and any warnings.

    The copy for two-sided printing gets the codes alone. Unless the page templates are `built_in`,
    the pages are searched for ink where a code or a field is to go.
    """
    duplex = Update(run.duplex) if run.duplex else None
    pdfs, warnings, start = [], [], 0
    measured = zip(papers, run.pdfs, run.geometries, run.graphics, strict=True)
    for paper, pdf, geometry, drawn in measured:
        if layout.scan and geometry.pages > MOST_CODED_PAGES:
            raise InputError(
                f"page codes count up to {MOST_CODED_PAGES} pages, and a sheet has "
                f"{geometry.pages}; set scan = false in [layout]"
            )
        sheet = Update(pdf)
        corners = page_codes.areas(geometry) if layout.scan else []
        fields = [inside(field_area(box)) for box in geometry.boxes]
        occupied = [] if built_in else _inked(pdf, [*corners, *fields])
        for page in range(1, geometry.pages + 1):
            free = [int(x.option) for x in corners if x.page == page and x not in occupied]
            drawn += Graphics(paths=len(free))
            if codes := page_codes.drawing(paper.exam, paper.code, page, free, geometry):
                sheet.draw(page - 1, codes)
                if duplex:
                    duplex.draw(start + page - 1, codes)
        if layout.boxes:
            record = _record(paper, geometry, drawn, {box.label for box in occupied})
            if record.fields:
                add_fields(sheet, geometry, record)
            warnings += _missing_boxes(paper, geometry)
        if any(corner in occupied for corner in corners):
            warnings.append(
                "your page templates print in a corner, so its page code is left off, and `scan` "
                "may not place the page; keep 20 mm by 20 mm free, or set scan = false in [layout]"
            )
        pdfs.append(sheet.saved())
        start += geometry.pages + geometry.pages % 2
    geometries = [_with_one_name_box(geometry) for geometry in run.geometries]
    return SplitRun(pdfs, duplex.saved() if duplex else None, geometries, run.graphics), warnings


def _inked(pdf: bytes, boxes: Sequence[Box]) -> list[Box]:
    found = []
    with PDFIUM, closing(PdfDocument(pdf)) as document:
        for index in range(len(document)):
            with closing(document[index]) as page:
                found += inked(page, [box for box in boxes if box.page == index + 1])
    return found


def _record(
    paper: Paper, geometry: Geometry, drawn: Graphics, occupied: Collection[str]
) -> SheetRecord:
    """The `SheetRecord` to hide in a sheet, which lists the boxes that get a form field.

    A box with a grid for sketching gets none. `occupied` labels the boxes with something printed.
    """
    grids = {x.label: x.manual.grid for q in paper.questions for x in q.parts if x.manual}
    labels = dict.fromkeys(box.label for box in geometry.boxes)
    fields = tuple(x for x in labels if grids.get(x, "blank") in ("blank", "lines"))
    ruled = tuple(x for x in fields if x in occupied or grids.get(x) == "lines")
    return SheetRecord(paper.exam, paper.code, geometry.pages, drawn, fields, ruled, paper.kinds)


def _missing_boxes(paper: Paper, geometry: Geometry) -> list[str]:
    found = {box.label for box in geometry.boxes}
    if all(part.label in found for question in paper.questions for part in question.parts):
        return []
    return [
        "your page templates draw answer boxes in a way of their own, so those get no form field "
        "and `scan` cannot crop them; compare them with the ones from `kalmark templates`"
    ]


def _with_one_name_box(geometry: Geometry) -> Geometry:
    """The geometry with one box around the lines for a name and an ID, if it has such lines."""
    lines = [box for box in geometry.boxes if box.label in (NAME, STUDENT)]
    if not lines:
        return geometry
    others = (box for box in geometry.boxes if box not in lines)
    return replace(geometry, boxes=(replace(around(lines), label=NAME), *others))
