"""Draws the QR codes in the corners of a sheet's pages."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from generator.sheets.engines.stamps import POINTS_PER_MM
from generator.sheets.geometry import CODE_SIZE, Box, Geometry, PageCode, code_position

_MARGIN = 1.0  # millimetres of white that a code needs around it, at the least
_SIDE = 21  # modules, in the smallest QR code
_MASK = 2  # trying all eight masks would take most of the time


def areas(geometry: Geometry) -> list[Box]:
    """A box for each page code of each page, with its white margin.

    A box's `option` is the number of its corner.
    """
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


def modules(code: PageCode) -> str:
    """The QR code row by row, with "1" for a dark module.

    With a fixed mask, a QR code is an affine function of its data bits. So a sheet's codes all
    follow from one of them, by adding differences that are the same for every variant.
    """
    first = replace(code, page=1, corner=0)
    zeros = "0" * len(code.variant)
    difference = _encoded(replace(code, variant=zeros)) ^ _encoded(replace(first, variant=zeros))
    return f"{_encoded(first) ^ difference:0{_SIDE**2}b}"


@lru_cache(maxsize=512)
def _encoded(code: PageCode) -> int:
    import segno  # slow to load, and `grade` needs none

    qr = segno.make_qr(code.text, error="m", version=1, mask=_MASK, boost_error=False)
    return int("".join(str(module) for row in qr.matrix for module in row), 2)


def _code(code: PageCode, geometry: Geometry) -> str:
    left, top = code_position(code.corner, geometry.width, geometry.height)
    size = CODE_SIZE / _SIDE * POINTS_PER_MM
    x, y = left * POINTS_PER_MM, (geometry.height - top) * POINTS_PER_MM
    dark = modules(code)
    # One path for all the dark runs, so that no viewer shows seams between them.
    runs = " ".join(_row(n, dark[n * _SIDE : (n + 1) * _SIDE]) for n in range(_SIDE))
    return f"q 0 g {size:.4f} 0 0 {-size:.4f} {x:.2f} {y:.2f} cm {runs} f Q"


@lru_cache(maxsize=4096)
def _row(index: int, dark: str) -> str:
    return " ".join(f"{x.start()} {index} {len(x[0])} 1 re" for x in re.finditer("1+", dark))
