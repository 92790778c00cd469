"""Cutting the answers out of a straightened page."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from generator.sheets.geometry import Box
from grader.scan.alignment import PIXELS_PER_MM
from grader.scan.areas import Area
from grader.scan.ink import FAINT, INK, Mask, grown, has_writing
from grader.scan.ticks import clear_tick, has_mark

# In millimetres.
_MARGIN = 5  # kept around a box, for writing that strays over its edge
_OVERFLOW_STEPS, _OVERFLOW_STEP = 5, 4  # by which a picture grows while writing runs out of it
_WIDE_MARGIN = 15  # kept instead if the box's outline was not found
_SEARCH = 3  # how far from its expected place an outline is sought
_LINE = 0.7  # how far a printed line may seem to reach
_TICK_CLEARANCE = 1.3  # nothing else is printed this near to a tick box
_LABEL = 8, 4.5  # the corner of a box in which its label is printed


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
    return Image.fromarray(np.asarray(page)[Area.of(box).widened(_MARGIN).slices])


def _crop(
    pixels: NDArray[np.uint8], lines: Mask, boxes: Sequence[Box], printed: Mask | None
) -> Crop:
    areas = [Area.of(box) for box in boxes]
    lefts, tops, rights, bottoms = zip(*areas, strict=True)
    whole = Area(min(lefts), min(tops), max(rights), max(bottoms))
    if any(box.option for box in boxes):  # the options' text runs on to the right margin
        whole = whole._replace(right=max(whole.right, pixels.shape[1] - 20 * PIXELS_PER_MM))
    shift = _outline_shift(lines, areas)
    if shift is None:
        return Crop(Image.fromarray(pixels[whole.widened(_WIDE_MARGIN).slices]), False)
    pixels = np.roll(pixels, (-shift[1], -shift[0]), axis=(0, 1))
    bare = _known_bare(boxes, pixels.shape) if printed is None else ~printed
    written = (pixels < INK) & bare
    image = Image.fromarray(pixels[_with_overflow(whole.widened(_MARGIN), written).slices])

    options = {box.option: area for box, area in zip(boxes, areas, strict=True) if box.option}
    is_marked = any(has_mark(pixels, area) for area in options.values())
    looks_empty = not (is_marked or has_writing(written[whole.widened(_MARGIN / 2).slices]))
    tick = clear_tick(pixels, bare, options, whole.widened(_MARGIN)) if is_marked else ""
    return Crop(image, True, looks_empty, tick)


def _with_overflow(area: Area, written: Mask) -> Area:
    """The area with each side moved out, by up to 20 mm, while there is writing along it."""
    for _ in range(_OVERFLOW_STEPS):
        top, bottom, left, right = (
            _OVERFLOW_STEP * PIXELS_PER_MM * has_writing(written[side.widened(1).slices])
            for side in area.sides
        )
        area = Area(area.left - left, area.top - top, area.right + right, area.bottom + bottom)
    return area


def _known_bare(boxes: Sequence[Box], shape: tuple[int, ...]) -> Mask:
    """A mask of the pixels that must be unprinted, judging only by where the boxes are."""
    mask = np.zeros(shape, bool)
    for box in boxes:
        area = Area.of(box)
        if box.option:
            mask[area.widened(_TICK_CLEARANCE).slices] = True
            mask[area.widened(_LINE).slices] = False
        mask[area.widened(-_LINE).slices] = True
        if not box.option:
            corner = Box(box.label, box.page, box.left, box.top, *_LABEL)
            mask[Area.of(corner).slices] = False
    return mask


def _outline_shift(lines: Mask, areas: Sequence[Area]) -> tuple[int, int] | None:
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


def _coverage(lines: Mask, side: Area, reach: int, slack: int) -> NDArray[np.float64]:
    """The share of `side` that has a line within `slack` pixels, for each shift up to `reach`."""
    height, width = side.bottom - side.top, side.right - side.left
    window = side.widened(reach / PIXELS_PER_MM)
    rows = np.arange(window.top, window.bottom).clip(0, lines.shape[0] - 1)
    columns = np.arange(window.left, window.right).clip(0, lines.shape[1] - 1)
    sums = np.pad(grown(lines[np.ix_(rows, columns)], slack).cumsum(0).cumsum(1), (1, 0))
    strips = sums[height:] - sums[:-height]
    covered = strips[:, width:] - strips[:, :-width]
    return np.asarray(covered / (height * width))
