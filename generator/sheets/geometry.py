"""Where things are on a printed sheet: its answer boxes, and the codes in the corners of its pages.

Lengths are millimetres from the page's top left corner. `Box` and `Geometry` are stored in the lock
file, and the codes are on paper that outlives any release, so neither may change its meaning.
"""

import re
from dataclasses import dataclass

CODE_SIZE = 11.0  # the side of a QR code, without the white margin around it
CODE_INSET = 7.0  # from the page's edges, past what office printers leave blank
MOST_CODED_PAGES = 99  # a code has room for two digits

NAME = "name"  # the label of the box around the lines for a name and an ID, on a spare sheet
STUDENT = "student"  # the name of the form field on the line for the ID

_UNNOTICED = 0.2  # a shift that is lost in a scan's own error
_CODE_TEXT = re.compile(r"K1-([0-9A-F]{6})-([0-9A-Z]{5})-([1-9]\d?)-([0-3])")


@dataclass(frozen=True)
class Box:
    """A place to answer: a part's box, or the tick box of one option of a choice."""

    label: str  # the part's, such as "1a"
    page: int  # from 1
    left: float
    top: float
    width: float
    height: float
    option: str = ""  # the letter of a tick box


@dataclass(frozen=True)
class Geometry:
    """The pages of one variant's sheet, and the boxes on them."""

    width: float
    height: float
    pages: int
    boxes: tuple[Box, ...] = ()

    def matches(self, other: "Geometry") -> bool:
        """Whether the two have the same boxes in the same places, as far as a scan could tell."""
        places = [[(x.label, x.option, x.page) for x in each.boxes] for each in (self, other)]
        if self.pages != other.pages or places[0] != places[1]:
            return False
        shifts = (
            abs(getattr(mine, side) - getattr(theirs, side))
            for mine, theirs in zip(self.boxes, other.boxes, strict=True)
            for side in ("left", "top", "width", "height")
        )
        return max(shifts, default=0) <= _UNNOTICED


@dataclass(frozen=True)
class PageCode:
    """What the QR code in one corner of a page says. It holds no name and no secret."""

    exam: str  # from `exam_id`
    variant: str  # the variant's code
    page: int  # from 1
    corner: int  # 0 to 3, clockwise from the top left

    @property
    def text(self) -> str:
        """The code's contents, in the characters that make the smallest QR code."""
        return f"K1-{self.exam}-{self.variant}-{self.page}-{self.corner}"

    @classmethod
    def parse(cls, text: str) -> "PageCode | None":
        """The code with these contents, or None if they are not a page code of ours."""
        found = _CODE_TEXT.fullmatch(text)
        return cls(found[1], found[2], int(found[3]), int(found[4])) if found else None


def exam_id(first_fingerprint: str) -> str:
    """A six-character id of an exam, from `Lock.fingerprints[0]`, which no correction changes."""
    return first_fingerprint[:6].upper()


def code_position(corner: int, width: float, height: float) -> tuple[float, float]:
    """The top left corner of a code, which is printed upright, on a page of this size."""
    left = CODE_INSET if corner in (0, 3) else width - CODE_INSET - CODE_SIZE
    top = CODE_INSET if corner in (0, 1) else height - CODE_INSET - CODE_SIZE
    return left, top
