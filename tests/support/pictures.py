"""Small pictures of one colour each, which can be found again on a rendered page."""

from io import BytesIO

import numpy as np
import pypdfium2
from PIL import Image

RED, GREEN, BLUE, MAGENTA = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 0, 255)


def picture(kind="PNG", colour=RED, size=(192, 96), **options):
    file = BytesIO()
    Image.new("RGB", size, colour).save(file, kind, **options)
    return file.getvalue()


def svg(inside='<rect width="200" height="100" fill="#f0f"/>', before=""):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f'{before}<svg {spaces} width="200" height="100">{inside}</svg>'.encode()


def patch_size(pdf, colour):
    """The width and height in millimetres of what has this colour, on the first page with any."""
    for page in pypdfium2.PdfDocument(pdf):
        pixels = np.asarray(page.render(2 * 25.4 / 72).to_pil().convert("RGB"), int)
        rows, columns = np.nonzero((abs(pixels - colour) < 60).all(axis=2))
        if len(rows):
            return (np.ptp(columns) + 1) / 2, (np.ptp(rows) + 1) / 2
    return None
