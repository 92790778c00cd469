"""Reading the codes in a page's corners, and straightening the page by them.

A *transform* is the 3 by 3 matrix of the perspective map from millimetres on the printed page to
pixels in the scanned image.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import zxingcpp
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from generator.sheets.geometry import CODE_SIZE, Geometry, PageCode, code_position

Array = NDArray[np.floating[Any]]

PIXELS_PER_MM = 6  # of a straightened page: about 150 dpi

_SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)  # clockwise from the top left
_MODULES = 21  # along a code's side: its text always fits the smallest QR code
_LEAST_CONTRAST = 0.25  # a fainter code shows through from the other side of the paper
_WORST_FIT = 2.0  # mm between a code and where the transform puts it


@dataclass(frozen=True)
class FoundCode:
    """A page code in an image, with three points of it whose places on the paper are known."""

    code: PageCode
    in_code: Array  # the centres of its three finder squares, in mm from its top left corner
    in_image: Array  # the same, in pixels


def read_codes(image: Image.Image) -> list[FoundCode]:
    """The page codes found in the image, which is also enlarged or smoothed if under four show."""
    found: dict[PageCode, FoundCode] = {}
    pixels = np.asarray(image)
    qr = zxingcpp.BarcodeFormats(zxingcpp.BarcodeFormat.QRCode)  # a global is reported as a leak
    for attempt, scale in _attempts(image):
        for symbol in zxingcpp.read_barcodes(attempt, formats=qr, try_downscale=False):
            code = PageCode.parse(symbol.text)
            if code and code not in found and (new := _measured(code, symbol, scale, pixels)):
                found[code] = new
        if len(found) >= 4:
            break
    return list(found.values())


def _attempts(image: Image.Image) -> Iterator[tuple[Image.Image, float]]:
    """Versions of the image in which to seek codes, each with its size relative to the image."""
    yield image, 1
    if max(image.size) < 3_000:  # small or blurred modules
        larger = image.resize(
            (image.width * 3 // 2, image.height * 3 // 2), Image.Resampling.BICUBIC
        )
        yield larger.filter(ImageFilter.SHARPEN), 1.5
    yield image.filter(ImageFilter.SMOOTH), 1  # grain


def _measured(
    code: PageCode, symbol: zxingcpp.Barcode, scale: float, pixels: NDArray[np.uint8]
) -> FoundCode | None:
    """The code with its finder squares located to a fraction of a pixel, or None if it is faint.

    The decoder gives whole pixels, which is too coarse to tell where a spoilt fourth code was.
    """
    at = symbol.position
    outline = (at.top_left, at.top_right, at.bottom_right, at.bottom_left)
    corners = np.array([(point.x, point.y) for point in outline]) / scale
    left, top = np.maximum(corners.min(axis=0), 0).astype(int)
    right, bottom = corners.max(axis=0).astype(int) + 1
    patch = pixels[top:bottom, left:right].astype(float)
    dark, light = np.percentile(patch, (10, 90))
    if light - dark < _LEAST_CONTRAST * light:
        return None
    finders = np.array([(3.5, 3.5), (_MODULES - 3.5, 3.5), (3.5, _MODULES - 3.5)])
    to_patch = perspective(_SQUARE * _MODULES, corners - (left, top))
    rows, columns = np.indices(patch.shape)
    places = mapped(np.linalg.inv(to_patch), np.stack([columns.ravel(), rows.ravel()], 1) + 0.5)
    darkness = np.clip(light - patch.ravel(), 0, None) ** 2
    centres = np.array([_centre_of_square(x, places, darkness) for x in finders])
    in_image = mapped(to_patch, centres) + np.array([left, top])
    return FoundCode(code, finders * CODE_SIZE / _MODULES, in_image)


def _centre_of_square(guess: Array, places: Array, darkness: Array) -> Array:
    """The centroid of a finder's inner square, which is three modules wide in a light ring."""
    for _ in range(4):
        window = np.clip((2.2 - np.abs(places - guess).max(axis=1)) / 0.4, 0, 1)
        weights = window * darkness
        if weights.any():
            guess = weights @ places / weights.sum()
    return guess


def page_transform(codes: Sequence[FoundCode], geometry: Geometry) -> Array | None:
    """The transform of the page with these codes, or None if they cannot fix one.

    Three or four codes fix a perspective. Two fix only a turn and a scale, as on a flatbed.
    """
    if len(codes) < 2:
        return None
    size = geometry.width, geometry.height
    on_paper = np.concatenate([x.in_code + code_position(x.code.corner, *size) for x in codes])
    in_image = np.concatenate([x.in_image for x in codes])
    transform = (perspective if len(codes) > 2 else _similarity)(on_paper, in_image)
    errors = mapped(np.linalg.pinv(transform), in_image) - on_paper
    return transform if np.abs(errors).max() < _WORST_FIT else None


def perspective(sources: Array, targets: Array) -> Array:
    """The perspective map that takes four or more points nearest to their targets."""
    (x, y), (u, v) = sources.T, targets.T
    one, zero = np.ones_like(x), np.zeros_like(x)
    for_u = np.stack([x, y, one, zero, zero, zero, -u * x, -u * y], 1)
    for_v = np.stack([zero, zero, zero, x, y, one, -v * x, -v * y], 1)
    solution = np.linalg.lstsq(np.concatenate([for_u, for_v]), np.concatenate([u, v]), rcond=None)
    return np.append(solution[0], 1).reshape(3, 3)


def _similarity(sources: Array, targets: Array) -> Array:
    """The transform of rotation, scale and shift that takes `sources` nearest to `targets`.

    It is a least-squares line through the points as complex numbers.
    """
    factor, shift = np.polyfit(sources @ (1, 1j), targets @ (1, 1j), 1)
    return np.array(
        [(factor.real, -factor.imag, shift.real), (factor.imag, factor.real, shift.imag), (0, 0, 1)]
    )


def mapped(transform: Array, points: Array) -> Array:
    """The images of the points, one to a row, under a perspective map."""
    images = points @ transform[:, :2].T + transform[:, 2]
    return images[:, :2] / images[:, 2:]


def straightened(image: Image.Image, transform: Array, geometry: Geometry) -> Image.Image:
    """The page upright and flat, at `PIXELS_PER_MM`. What the image does not show is white."""
    size = round(geometry.width * PIXELS_PER_MM), round(geometry.height * PIXELS_PER_MM)
    matrix = transform @ np.diag([1 / PIXELS_PER_MM, 1 / PIXELS_PER_MM, 1])
    coefficients = (matrix / matrix[2, 2]).ravel()[:8].tolist()
    return image.transform(
        size, Image.Transform.PERSPECTIVE, coefficients, Image.Resampling.BILINEAR, fillcolor=255
    )
