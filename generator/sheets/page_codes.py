"""Draws the QR codes in the corners of a sheet's pages."""

import re
from collections.abc import Iterable

import segno

from generator.sheets.engines.stamps import POINTS_PER_MM
from generator.sheets.geometry import CODE_SIZE, Box, Geometry, PageCode, code_position

_MARGIN = 1.0  # millimetres of white that a code needs around it, at the least


def areas(geometry: Geometry) -> list[Box]:
    """The room that each code of each page needs. A box's `option` is the number of its corner."""
    side = CODE_SIZE + 2 * _MARGIN
    places = [code_position(corner, geometry.width, geometry.height) for corner in range(4)]
    return [
        Box("", page, left - _MARGIN, top - _MARGIN, side, side, str(corner))
        for page in range(1, geometry.pages + 1)
        for corner, (left, top) in enumerate(places)
    ]


def drawing(exam: str, variant: str, page: int, corners: Iterable[int], geometry: Geometry) -> str:
    """The PDF operators that draw the codes in these corners of a page, which counts from 1."""
    return "\n".join(_code(PageCode(exam, variant, page, corner), geometry) for corner in corners)


def _code(code: PageCode, geometry: Geometry) -> str:
    rows = segno.make_qr(code.text, error="m").matrix
    left, top = code_position(code.corner, geometry.width, geometry.height)
    module = CODE_SIZE / len(rows) * POINTS_PER_MM
    x, y = left * POINTS_PER_MM, (geometry.height - top) * POINTS_PER_MM
    # One path for all the dark runs, so that no viewer shows seams between them.
    runs = " ".join(
        f"{run.start()} {index} {len(run[0])} 1 re"
        for index, row in enumerate(rows)
        for run in re.finditer(b"\x01+", bytes(row))
    )
    return f"q 0 g {module:.4f} 0 0 {-module:.4f} {x:.2f} {y:.2f} cm {runs} f Q"
