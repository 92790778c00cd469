"""Rectangles on a straightened page, in pixels."""

from typing import NamedTuple

from generator.sheets.geometry import Box
from grader.scan.alignment import PIXELS_PER_MM


class Area(NamedTuple):
    """A rectangle in pixels."""

    left: int
    top: int
    right: int
    bottom: int

    @classmethod
    def of(cls, box: Box) -> "Area":
        """The pixels that a box of the printed page covers."""
        edges = box.left, box.top, box.left + box.width, box.top + box.height
        return cls(*(round(x * PIXELS_PER_MM) for x in edges))

    def widened(self, millimetres: float) -> "Area":
        """The area with every side moved out, or in for a negative length."""
        by = round(millimetres * PIXELS_PER_MM)
        return Area(self.left - by, self.top - by, self.right + by, self.bottom + by)

    @property
    def slices(self) -> tuple[slice, slice]:
        """Its rows and columns, for indexing an image's array."""
        left, top, right, bottom = (max(0, x) for x in self)
        return slice(top, bottom), slice(left, right)

    @property
    def sides(self) -> tuple["Area", ...]:
        """Its top, bottom, left and right edges, each one pixel thick."""
        left, top, right, bottom = self
        rows = (Area(left, y, right, y + 1) for y in (top, bottom))
        return (*rows, *(Area(x, top, x + 1, bottom) for x in (left, right)))
