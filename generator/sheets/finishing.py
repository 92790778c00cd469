"""Makes typeset sheets ready to hand out, by adding their page codes and form fields."""

from collections.abc import Sequence
from dataclasses import replace

from generator.sheets import page_codes
from generator.sheets.engines.pdf import SplitRun
from generator.sheets.engines.places import around
from generator.sheets.engines.stamps import Update
from generator.sheets.geometry import NAME, STUDENT, Geometry
from generator.sheets.paper import Layout, Paper


def finish(run: SplitRun, papers: Sequence[Paper], layout: Layout) -> SplitRun:
    """The sheets with their page codes. The copy for two-sided printing gets the same codes."""
    duplex = Update(run.duplex) if run.duplex else None
    pdfs, start = [], 0
    for paper, pdf, geometry in zip(papers, run.pdfs, run.geometries, strict=True):
        sheet = Update(pdf)
        for index in range(geometry.pages if layout.scan else 0):
            codes = page_codes.drawing(paper.exam, paper.code, index + 1, geometry)
            sheet.draw(index, codes)
            if duplex:
                duplex.draw(start + index, codes)
        pdfs.append(sheet.saved())
        start += geometry.pages + geometry.pages % 2
    geometries = [_with_one_name_box(geometry) for geometry in run.geometries]
    return SplitRun(pdfs, duplex.saved() if duplex else None, geometries)


def _with_one_name_box(geometry: Geometry) -> Geometry:
    """The geometry with one box around the lines for a name and an ID, if it has such lines."""
    lines = [box for box in geometry.boxes if box.label in (NAME, STUDENT)]
    if not lines:
        return geometry
    others = (box for box in geometry.boxes if box not in lines)
    return replace(geometry, boxes=(replace(around(lines), label=NAME), *others))
