"""Telling ink from paper, whatever the lighting, and handwriting from dust."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from grader.scan.alignment import PIXELS_PER_MM

Mask = NDArray[np.bool_]

INK = 190  # on an evenly lit page, a darker pixel is ink or pencil
FAINT = 225  # and one darker than this may be a thin printed line, or a faint stroke
_LIGHT_PENCIL = 212  # darker than the print that shows through from the back of a page

_CELL = 2 * PIXELS_PER_MM
_LEAST_STROKE = 0.45 * PIXELS_PER_MM**2  # 0.45 mm² within a square of 4 mm: a short minus sign
_LONGER_SIDE = 297 * PIXELS_PER_MM


def evenly_lit(page: Image.Image) -> Image.Image:
    """The page with its shadows and tint removed, so that bare paper is white everywhere."""
    paper = page.reduce(_CELL).filter(ImageFilter.MaxFilter(5)).filter(ImageFilter.MinFilter(3))
    paper = paper.filter(ImageFilter.BoxBlur(1)).resize(page.size, Image.Resampling.BILINEAR)
    # The floor keeps a large black area black.
    gain = np.float32(262) / np.maximum(np.asarray(paper), 60)
    return Image.fromarray(np.minimum(np.asarray(page) * gain, 255).astype(np.uint8))


def has_writing(ink: Mask) -> bool:
    """Whether the mask has as much ink in one spot as a short stroke leaves, and not just dust."""
    if not ink.any():
        return False
    padded = np.pad(ink, [(0, 2 * _CELL - length % _CELL) for length in ink.shape])
    cells = padded.reshape(-1, _CELL, padded.shape[1] // _CELL, _CELL).sum(axis=(1, 3))
    squares = cells[1:, 1:] + cells[1:, :-1] + cells[:-1, 1:] + cells[:-1, :-1]
    return bool(squares.max() >= _LEAST_STROKE)


def is_blank_page(image: Image.Image) -> bool:
    """Whether a page has nothing on it, apart from the shadows that scanners leave at its edges."""
    scale = _LONGER_SIDE / max(image.size)
    size = max(1, round(image.width * scale)), max(1, round(image.height * scale))
    pixels = np.asarray(evenly_lit(image.resize(size, Image.Resampling.BILINEAR)))
    edge = 5 * PIXELS_PER_MM
    return not has_writing(pixels[edge:-edge, edge:-edge] < _LIGHT_PENCIL)


def grown(mask: Mask, by: int) -> Mask:
    """The mask with every marked pixel spread `by` pixels in each direction."""
    for _ in range(by):
        padded = np.pad(mask, 1)
        rows = padded[:-2] | padded[1:-1] | padded[2:]
        mask = rows[:, :-2] | rows[:, 1:-1] | rows[:, 2:]
    return mask
