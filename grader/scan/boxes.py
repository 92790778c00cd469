"""Cutting the answers out of a straightened page, and reading its tick boxes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from generator.sheets.geometry import Box
from grader.scan.alignment import PIXELS_PER_MM
from grader.scan.ink import FAINT, INK, Mask, grown, has_writing

# In millimetres.
_MARGIN = 5  # kept around a box, for writing that strays over its edge
_OVERFLOW_STEPS, _OVERFLOW_STEP = 5, 4  # by which a picture grows while writing runs out of it
_WIDE_MARGIN = 15  # kept instead if the box's outline was not found
_SEARCH = 3  # how far from its expected place an outline is sought
_LINE = 0.7  # how far a printed line may seem to reach
_TICK_REACH = 5  # how far a tick may run out of its box
_LABEL = 8, 4.5  # the corner of a box in which its label is printed

# The share of a tick box's inside that is inked.
_STRAY_SPECK, _LEAST_TICK, _MOST_TICK = 0.03, 0.1, 0.66


class _Area(NamedTuple):
    """A rectangle in pixels."""

    left: int
    top: int
    right: int
    bottom: int

    @classmethod
    def of(cls, box: Box) -> "_Area":
        edges = box.left, box.top, box.left + box.width, box.top + box.height
        return cls(*(round(x * PIXELS_PER_MM) for x in edges))

    def widened(self, millimetres: float) -> "_Area":
        by = round(millimetres * PIXELS_PER_MM)
        return _Area(self.left - by, self.top - by, self.right + by, self.bottom + by)

    @property
    def slices(self) -> tuple[slice, slice]:
        left, top, right, bottom = (max(0, x) for x in self)
        return slice(top, bottom), slice(left, right)

    @property
    def sides(self) -> tuple["_Area", ...]:
        """Its top, bottom, left and right edges, each one pixel thick."""
        left, top, right, bottom = self
        rows = (_Area(left, y, right, y + 1) for y in (top, bottom))
        return (*rows, *(_Area(x, top, x + 1, bottom) for x in (left, right)))


@dataclass(frozen=True)
class Crop:
    """The picture of one part's answer, and what could be told from it."""

    image: Image.Image
    is_located: bool  # its printed outline is where the page's codes put it
    looks_empty: bool = False
    tick: str = ""  # the option's letter, if there is exactly one clear tick


def crops(page: Image.Image, boxes: Sequence[Box], blank: Image.Image | None) -> dict[str, Crop]:
    """The answers on a straightened and evenly lit page, by label.

    `blank` is the same page as it was printed, if that is at hand. With it, writing beside a box
    can be told from print.
    """
    by_label = defaultdict(list)
    for box in boxes:
        by_label[box.label].append(box)
    pixels = np.asarray(page)
    lines = pixels < FAINT
    printed = None
    if blank is not None:
        printed = grown(np.asarray(blank.resize(page.size)) < FAINT, round(_LINE * PIXELS_PER_MM))
    return {label: _crop(pixels, lines, own, printed) for label, own in by_label.items()}


def plain_crop(page: Image.Image, box: Box) -> Image.Image:
    """The picture of a place that has no printed outline, such as the lines for a name."""
    return Image.fromarray(np.asarray(page)[_Area.of(box).widened(_MARGIN).slices])


def _crop(
    pixels: NDArray[np.uint8], lines: Mask, boxes: Sequence[Box], printed: Mask | None
) -> Crop:
    areas = [_Area.of(box) for box in boxes]
    lefts, tops, rights, bottoms = zip(*areas, strict=True)
    whole = _Area(min(lefts), min(tops), max(rights), max(bottoms))
    if any(box.option for box in boxes):  # the options' text runs on to the right margin
        whole = whole._replace(right=max(whole.right, pixels.shape[1] - 20 * PIXELS_PER_MM))
    shift = _outline_shift(lines, areas)
    if shift is None:
        return Crop(Image.fromarray(pixels[whole.widened(_WIDE_MARGIN).slices]), False)
    pixels = np.roll(pixels, (-shift[1], -shift[0]), axis=(0, 1))
    written = (pixels < INK) & (_insides(boxes, pixels.shape) if printed is None else ~printed)
    image = Image.fromarray(pixels[_with_overflow(whole.widened(_MARGIN), written).slices])

    around = whole.widened(_MARGIN / 2).slices
    options = {box.option: area for box, area in zip(boxes, areas, strict=True) if box.option}
    marked = [x for x, area in options.items() if _inked(pixels, area, FAINT) > _STRAY_SPECK]
    if len(marked) != 1:
        return Crop(image, True, not (marked or has_writing(written[around])))
    # Anything else that is written among the options may take the tick back, or circle another.
    ticked = options.pop(marked[0])
    by_others = any(has_writing(written[x.widened(1.5).slices]) for x in options.values())
    written[ticked.widened(_TICK_REACH).slices] = False
    is_clear = _is_tick(pixels, ticked) and not (by_others or has_writing(written[around]))
    return Crop(image, True, tick=marked[0] if is_clear else "")


def _with_overflow(area: _Area, written: Mask) -> _Area:
    """The area, with each side moved out for as long as there is writing along it."""
    for _ in range(_OVERFLOW_STEPS):
        top, bottom, left, right = (
            _OVERFLOW_STEP * PIXELS_PER_MM * has_writing(written[side.widened(1).slices])
            for side in area.sides
        )
        area = _Area(area.left - left, area.top - top, area.right + right, area.bottom + bottom)
    return area


def _insides(boxes: Sequence[Box], shape: tuple[int, ...]) -> Mask:
    """The pixels that are known to be bare on the printed page, from its boxes alone."""
    mask = np.zeros(shape, bool)
    for box in boxes:
        inside = _Area.of(box).widened(-_LINE)
        mask[inside.slices] = True
        if not box.option:
            corner = Box(box.label, box.page, box.left, box.top, *_LABEL)
            mask[_Area.of(corner).slices] = False
    return mask


def _inked(pixels: NDArray[np.uint8], box: _Area, threshold: float) -> float:
    """The share of a tick box's inside that is darker than the threshold."""
    return float((pixels[box.widened(-_LINE).slices] < threshold).mean())


def _is_tick(pixels: NDArray[np.uint8], box: _Area) -> bool:
    """Whether the box holds a tick or a cross: more than a dot, and less than a scribbling out."""
    halfway = (int(pixels[box.widened(-_LINE).slices].min()) + 255) / 2
    return _inked(pixels, box, INK) >= _LEAST_TICK and _inked(pixels, box, halfway) <= _MOST_TICK


def _outline_shift(lines: Mask, areas: Sequence[_Area]) -> tuple[int, int] | None:
    """How far right and down the printed outlines lie from `areas`, or None if they are not there.

    Paper is never quite flat, so a box may lie a little off the place that the codes give it.
    """
    sides = [side for area in areas for side in area.sides]
    reach = _SEARCH * PIXELS_PER_MM
    exact = sum(_coverage(lines, side, reach, 0) for side in sides)
    loose = np.stack([_coverage(lines, side, reach, 2) for side in sides])
    steps = np.arange(-reach, reach + 1)
    distance = np.hypot(*np.meshgrid(steps, steps)) / reach
    score = (exact + loose.sum(axis=0)) / len(sides) - distance / 10
    row, column = np.unravel_index(score.argmax(), score.shape)
    if loose[:, row, column].min() < 0.5:
        return None
    return int(steps[column]), int(steps[row])


def _coverage(lines: Mask, side: _Area, reach: int, slack: int) -> NDArray[np.float64]:
    """The share of `side` that has a line within `slack` pixels, for each shift up to `reach`."""
    height, width = side.bottom - side.top, side.right - side.left
    window = side.widened(reach / PIXELS_PER_MM)
    rows = np.arange(window.top, window.bottom).clip(0, lines.shape[0] - 1)
    columns = np.arange(window.left, window.right).clip(0, lines.shape[1] - 1)
    sums = np.pad(grown(lines[np.ix_(rows, columns)], slack).cumsum(0).cumsum(1), (1, 0))
    covered = (sums[height:, width:] - sums[:-height, width:] - sums[height:, :-width]) + sums[
        :-height, :-width
    ]
    return np.asarray(covered / (height * width))
