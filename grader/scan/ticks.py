"""Reading a choice's tick boxes.

A tick and a cross are both two nearly straight strokes. Whatever else is drawn in or around the box
may take the answer back, so it is left to a person.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from grader.scan.alignment import PIXELS_PER_MM, Array
from grader.scan.areas import Area
from grader.scan.ink import FAINT, INK, Mask, has_writing

Pixels = NDArray[np.uint8]

# In millimetres.
_OUTLINE = 0.7  # how far the ink of a box's printed outline may seem to reach
_OUTLINE_CENTRE = 0.5  # and how far its centre line may
_REACH = 5  # how far a tick may run out of its box
_BESIDE = 1.5  # writing this near to a box is about that box
_WAVER = 0.25  # how far a stroke may stray from a straight line, in the middle of the box
_HALF_STROKE = 0.5  # how far the ink of a broad pen may lie from the line of its stroke
_LEFT_OVER = 0.2  # the length of line that two strokes may leave unexplained

_BEND = 0.12  # further waver for each millimetre outside the box, since a tick's tail curves
_LEVEL = 18  # degrees: a stroke this near to horizontal strikes an option out
_ANGLES = np.radians(np.arange(_LEVEL, 181 - _LEVEL, 3))
_FIRST_STROKES = 60  # how many of the best lines are tried as the first of the two

# The share of a tick box's inside that is inked.
_STRAY_SPECK, _LEAST_TICK, _MOST_TICK = 0.03, 0.1, 0.55


def has_mark(page: Pixels, box: Area) -> bool:
    """Whether a tick box holds anything more than a speck, however faint."""
    return _inked(page, box, FAINT) > _STRAY_SPECK


def clear_tick(page: Pixels, bare: Mask, boxes: Mapping[str, Area], surroundings: Area) -> str:
    """The letter of the one box with a plain tick or cross, or "" if there is any doubt.

    `bare` has the pixels on which nothing was printed. Other writing in `surroundings` is a doubt.
    """
    marked = [letter for letter, box in boxes.items() if has_mark(page, box)]
    if len(marked) != 1:
        return ""
    ticked = boxes[marked[0]]
    written = (page < INK) & bare
    if any(has_writing(written[x.widened(_BESIDE).slices]) for x in boxes.values() if x != ticked):
        return ""
    written[ticked.widened(_REACH).slices] = False
    is_clear = not has_writing(written[surroundings.slices]) and _is_tick(page, bare, ticked)
    return marked[0] if is_clear else ""


def _inked(page: Pixels, box: Area, threshold: float) -> float:
    """The share of a tick box's inside that is darker than the threshold."""
    return float((page[box.widened(-_OUTLINE).slices] < threshold).mean())


def _is_tick(page: Pixels, bare: Mask, box: Area) -> bool:
    """Whether the box holds more than a dot, less than a blot, and at most two strokes."""
    contrast = 255 - int(page[box.widened(-_OUTLINE).slices].min())
    if _inked(page, box, INK) < _LEAST_TICK or _inked(page, box, 255 - contrast / 2) > _MOST_TICK:
        return False
    if _has_ink_between_strokes(page[box.widened(-_OUTLINE).slices], contrast):
        return False
    bare = bare.copy()
    bare[box.widened(-_OUTLINE_CENTRE).slices] = True
    rows, columns = window = box.widened(_REACH).slices
    ys, xs = np.nonzero(_centre_lines(page[window], contrast) & bare[window])
    middle = (box.left + box.right) / 2 - columns.start, (box.top + box.bottom) / 2 - rows.start
    points = (np.stack([xs, ys], 1) - middle) / PIXELS_PER_MM
    half_side = (box.right - box.left) / 2 / PIXELS_PER_MM
    if not len(points) or _crosses_box_out(points, half_side):
        return False
    waver = _WAVER + _BEND * (np.hypot(*points.T) - half_side).clip(0)
    return _off_two_lines(points, waver) <= _LEFT_OVER * PIXELS_PER_MM


def _has_ink_between_strokes(inside: Pixels, contrast: int) -> bool:
    """Whether a box has ink away from two strokes, as from a scribble too fine to show as lines."""
    points = np.argwhere(inside < 255 - contrast / 4) - np.array(inside.shape) / 2
    waver = np.full(len(points), _HALF_STROKE)
    return _off_two_lines(points[:, ::-1] / PIXELS_PER_MM, waver) > _LEFT_OVER * PIXELS_PER_MM


def _crosses_box_out(points: Array, half_side: float) -> bool:
    """Whether a mark leaves the box at more than one corner, and so may cancel it."""
    beyond = points[np.abs(points).max(axis=1) > half_side + _OUTLINE]
    return len(np.unique(beyond > 0, axis=0)) > 1


def _centre_lines(image: Pixels, contrast: int) -> Mask:
    """The pixels along the middle of each stroke, whatever the width of the pen."""
    darkness = 255 - image.astype(float)
    for axis in (0, 1):
        darkness = (np.roll(darkness, 1, axis) + 2 * darkness + np.roll(darkness, -1, axis)) / 4

    def darker_neighbour(distance: int, axis: int) -> Array:
        before, after = np.roll(darkness, distance, axis), np.roll(darkness, -distance, axis)
        return np.asarray(np.maximum(before, after))

    down, across = (
        (darkness >= darker_neighbour(1, axis))
        & (darkness - darker_neighbour(3, axis) > contrast / 8)
        for axis in (0, 1)
    )
    return np.asarray((down | across) & (darkness > contrast / 3))


def _off_two_lines(points: Array, waver: Array) -> int:
    """How many points are further than their `waver` from both of the two lines that fit best."""
    along_normals = np.stack([-np.sin(_ANGLES), np.cos(_ANGLES)], 1) @ points.T
    offsets = np.arange(-3, 3, 0.08)  # of a line from the middle of the box, in millimetres
    misses = np.abs(along_normals[:, None] - offsets[:, None]) > waver  # by angle, offset, point
    lines = misses.reshape(-1, len(points)).astype(np.float32)
    firsts = lines[lines.sum(axis=1).argsort(kind="stable")[:_FIRST_STROKES]]
    return int(np.einsum("ip,jp->ij", firsts, lines).min())
