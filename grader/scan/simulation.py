"""Simulated handwriting and scanning, for tests, benchmarks and the demo.

`written_pages` fills in a sheet as a student would, and `scanned` spoils a page as a printer, a
scanner or a phone would; `handwritten_paper` does both. The same random generator gives the same
pictures.
"""

import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from math import cos, exp, pi, radians, sin
from pathlib import Path
from random import Random
from string import ascii_lowercase

import numpy as np
import pypdfium2 as pdfium
from PIL import ExifTags, Image, ImageChops, ImageDraw, ImageFilter, ImageFont

from generator.exam.lock import Lock
from generator.sheets.geometry import CODE_SIZE, Box, Geometry, code_position
from grader.scan.alignment import Array, perspective
from grader.scan.command import sheet_paths
from grader.scan.page_images import page_image

SKETCH = "(a sketch)"  # as an answer: a curve is drawn in the box

_MM_PER_INCH = 25.4
_TREMOR = 0.24  # mm by which a stroke misses its points
_PENS = ((20, 30, 120), (15, 15, 20), (30, 60, 170), (110, 110, 115))  # the last is a pencil

# Strokes, through points that are shares of a box's width and height.
_TICKS = (
    (((0.15, 0.5), (0.42, 0.82), (1.05, -0.05)),),
    (((0.12, 0.45), (0.38, 0.85), (0.8, 0.2), (1.4, -0.45)),),  # with a long, curved tail
    (((0.05, 0.05), (0.95, 0.95)), ((0.95, 0.05), (0.05, 0.95))),
    (((-0.15, -0.1), (1.15, 1.1)), ((1.1, -0.15), (-0.1, 1.15))),
)
_ZIGZAG = tuple((n % 2, n / 15) for n in range(16))
_RING = tuple((0.5 + cos(n * pi / 8), 0.5 + 0.95 * sin(n * pi / 8)) for n in range(17))


class Cancellation(StrEnum):
    """A way to take a tick back. In an answer, its character follows the option's letter."""

    BLACKED_OUT = "#"
    SCRIBBLED = "~"
    STRUCK_THROUGH = "="
    CROSSED_OUT = "*"
    CIRCLED = "@"


_CANCELLING_STROKES = {
    Cancellation.BLACKED_OUT: (_ZIGZAG, tuple((y, x) for x, y in _ZIGZAG)),
    Cancellation.SCRIBBLED: (_ZIGZAG[::3],),
    Cancellation.STRUCK_THROUGH: (((-0.4, 0.5), (1.4, 0.45)),),
    Cancellation.CROSSED_OUT: (((-0.3, -0.2), (1.3, 1.2)), ((1.3, 0.1), (-0.3, 0.9))),
    Cancellation.CIRCLED: (_RING,),
}


class Handwriter:
    """Writes on one page in an unsteady hand. Places are in millimetres."""

    def __init__(self, page: Image.Image, page_width: float, rng: Random) -> None:
        self._page, self._rng = page, rng
        self._scale = page.width / page_width
        self._colour = rng.choice(_PENS)
        self._thickness = max(1, round(rng.uniform(0.3, 0.55) * self._scale))

    def write(self, text: str, left: float, top: float, width: float = 150) -> None:
        """Write a line of text, made smaller if need be to fit the width."""
        height = min(self._rng.uniform(5, 6.5), 1.7 * width / max(1, len(text))) * self._scale
        font = ImageFont.load_default(height)
        x, y, side = left * self._scale, top * self._scale, round(1.5 * height)
        for character in text:
            glyph = Image.new("L", (side, side))
            ImageDraw.Draw(glyph).text((side / 5, 0), character, 255, font)
            glyph = glyph.rotate(self._rng.gauss(-6, 5), Image.Resampling.BILINEAR)
            y += self._rng.gauss(0, height / 40)
            self._page.paste(self._colour, (round(x), round(y)), glyph)
            x += font.getlength(character) * self._rng.uniform(0.95, 1.2)

    def answer(self, box: Box, text: str) -> None:
        """Write in a box, now and then so low as to run over its edge."""
        strays = self._rng.random() < 0.2
        top = box.height - 4 if strays else self._rng.uniform(0.5, max(1, box.height - 8))
        self.write(text, box.left + self._rng.uniform(10, 20), box.top + top, box.width - 22)

    def tick(self, box: Box, cancellation: Cancellation | None = None) -> None:
        """Put a tick or a cross in a tick box, and perhaps take it back."""
        further = _CANCELLING_STROKES[cancellation] if cancellation else ()
        for stroke in (*self._rng.choice(_TICKS), *further):
            self._stroke(box, stroke)

    def sketch(self, box: Box) -> None:
        """Draw a damped oscillation across a box."""
        decay, times = self._rng.uniform(3, 6), [n / 60 for n in range(61)]
        curve = ((0.1 + 0.8 * t, 0.45 + 0.4 * exp(-decay * t) * cos(16 * t)) for t in times)
        self._stroke(box, curve)

    def _stroke(self, box: Box, points: Iterable[tuple[float, float]]) -> None:
        """Draw through points that are given as shares of the box's width and height."""
        line = [
            (
                (box.left + x * box.width + self._rng.gauss(0, _TREMOR)) * self._scale,
                (box.top + y * box.height + self._rng.gauss(0, _TREMOR)) * self._scale,
            )
            for x, y in points
        ]
        ImageDraw.Draw(self._page).line(line, self._colour, self._thickness, "curve")


def written_pages(
    sheet: Path, geometry: Geometry, answers: Mapping[str, str], rng: Random, dpi: int = 200
) -> list[Image.Image]:
    """The pages of a sheet's PDF, with the answers written in by label.

    The answer to a choice is the letters to tick, with spaces between, each perhaps followed by
    the character of a `Cancellation`; other words are written beside the options. Any other
    part's answer is text, or `SKETCH`.
    """
    longer_side = round(max(geometry.width, geometry.height) / _MM_PER_INCH * dpi)
    pages = []
    for number in range(1, geometry.pages + 1):
        pages.append(page_image(sheet, number, longer_side).convert("RGB"))
        pen = Handwriter(pages[-1], geometry.width, rng)
        for label, text in answers.items():
            boxes = {x.option: x for x in geometry.boxes if (x.label, x.page) == (label, number)}
            if boxes and text:
                _fill_in(pen, boxes, text)
    return pages


def _fill_in(pen: Handwriter, boxes: Mapping[str, Box], text: str) -> None:
    """Write one part's answer. `boxes` has its tick boxes by letter, or its one box under ""."""
    if "" not in boxes:
        signs = ("", *Cancellation)
        ticks = [x for x in text.split() if x[0] in boxes and x[1:] in signs]
        for word in ticks:
            pen.tick(boxes[word[0]], Cancellation(word[1:]) if word[1:] else None)
        last = boxes[max(boxes)]
        pen.write(" ".join(x for x in text.split() if x not in ticks), 150, last.top - 1, 35)
    elif text == SKETCH:
        pen.sketch(boxes[""])
    else:
        pen.answer(boxes[""], text)


def handwritten_paper(
    exam_folder: Path, lock: Lock, code: str, answers: Mapping[str, str], rng: Random
) -> list[bytes]:
    """One variant's sheet, filled in as by `written_pages`, as an office scanner's JPEGs.

    A choice may also be answered with its option's name, so typed answers can be given as they are.
    """
    variant = lock.by_code[code]
    if not variant.geometry:
        raise ValueError(f"the sheet of {code} has no page codes")
    ticks = {
        part.label: letter
        for part in variant.parts
        for letter, option in zip(ascii_lowercase, part.options, strict=False)
        if answers.get(part.label, "").casefold() == option.casefold()
    }
    sheet = sheet_paths(lock, exam_folder)[code]
    return [
        scanned(page, variant.geometry, Faults(skew=rng.uniform(-1.5, 1.5), noise=2), rng)
        for page in written_pages(sheet, variant.geometry, {**answers, **ticks}, rng)
    ]


def loose_page(geometry: Geometry, text: str, rng: Random, dpi: int = 200) -> Image.Image:
    """A sheet of plain paper with lines of text on it: extra paper, or a blank back."""
    size = [round(x / _MM_PER_INCH * dpi) for x in (geometry.width, geometry.height)]
    page = Image.new("RGB", (size[0], size[1]), "white")
    pen = Handwriter(page, geometry.width, rng)
    for n, line in enumerate(text.splitlines()):
        pen.write(line, 25, 30 + 12 * n)
    return page


@dataclass(frozen=True)
class Faults:
    """What happens to a page between the printer and the file. The default is a perfect scan."""

    dpi: int = 200
    colour: bool = False
    quarter_turns: int = 0  # 2 is upside down
    skew: float = 0  # degrees
    shrink: float = 1  # as by "fit to page"
    perspective: float = 0  # how far a phone moves each corner, as a share of the page's size
    spoilt_code: int | None = None  # the corner whose code is blotted out
    blur: float = 0  # the radius in mm over which each point is spread
    noise: float = 0  # grey levels
    exif_turn: bool = False  # the picture is stored on its side, with a tag that says so

    @classmethod
    def random(cls, rng: Random) -> "Faults":
        """A mix of faults such as a real pile has. One page in four is a photograph."""
        is_photo = rng.random() < 0.25
        return cls(
            dpi=rng.choice((200, 300) if is_photo else (150, 150, 200, 200, 200, 300, 300, 600)),
            colour=is_photo or rng.random() < 0.3,
            quarter_turns=rng.choice((0, 0, 0, 2, 2, 1, 3)),
            skew=rng.uniform(-8, 8) if is_photo else rng.uniform(-3, 3),
            shrink=rng.choice((1, 1, 0.97, 0.94, 0.9)),
            perspective=rng.uniform(0.02, 0.06) if is_photo else 0,
            spoilt_code=rng.randrange(4) if rng.random() < 0.2 else None,
            blur=rng.uniform(0.02, 0.12),
            noise=rng.uniform(1, 6),
            exif_turn=is_photo and rng.random() < 0.5,
        )


def scanned(page: Image.Image, geometry: Geometry, faults: Faults, rng: Random) -> bytes:
    """The JPEG that a scanner or a phone with these faults makes of a page."""
    image = page.convert("RGB" if faults.colour else "L")
    if faults.spoilt_code is not None:
        left, top = code_position(faults.spoilt_code, geometry.width, geometry.height)
        blot = (left - 1, top + 1, left + CODE_SIZE, top + CODE_SIZE + 2)
        ImageDraw.Draw(image).ellipse([x * page.width / geometry.width for x in blot], "#223")
    image = image.filter(ImageFilter.BoxBlur(faults.blur * page.width / geometry.width))
    # The page has no finer detail than this, and resizing is quicker than a perspective map.
    dpi = min(faults.dpi, round(page.width / geometry.width * _MM_PER_INCH))
    image = _displaced(image, geometry, replace(faults, dpi=dpi), rng)
    if faults.perspective:  # one side of a photograph is darker
        light = Image.fromarray(
            np.array([[rng.randint(150, 245) for _ in "ab"] for _ in "ab"], "B")
        )
        light = light.resize(image.size, Image.Resampling.BILINEAR)
        image = ImageChops.multiply(image, light.convert(image.mode))
    if dpi != faults.dpi:
        size = image.width * faults.dpi // dpi, image.height * faults.dpi // dpi
        image = image.resize(size, Image.Resampling.BILINEAR)
    if faults.noise:
        tile = np.random.default_rng(rng.getrandbits(32)).normal(118, faults.noise, (509, 509))
        grain = np.tile(tile.astype(np.uint8), (image.height // 509 + 1, image.width // 509 + 1))
        layer = Image.fromarray(grain[: image.height, : image.width]).convert(image.mode)
        image = ImageChops.add(image, layer, offset=-128)
    exif = Image.Exif()
    if faults.exif_turn:
        exif[ExifTags.Base.Orientation] = 6
    file = io.BytesIO()
    image = image.rotate(90 * (faults.quarter_turns + faults.exif_turn), expand=True)
    image.save(file, "JPEG", quality=75, exif=exif, dpi=(faults.dpi, faults.dpi))
    return file.getvalue()


def _displaced(page: Image.Image, geometry: Geometry, faults: Faults, rng: Random) -> Image.Image:
    """The page shrunk, skewed and seen at an angle. A photograph also shows the desk around it."""
    size = np.array([geometry.width, geometry.height]) / _MM_PER_INCH * faults.dpi
    frame = size * (1.3 if faults.perspective else 1)
    square: Array = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)
    moves = np.array([[rng.uniform(-1, 1) for _ in "xy"] for _ in square]) * faults.perspective
    c, s = cos(radians(faults.skew)), sin(radians(faults.skew))
    corners = ((square - 0.5 + moves) * size * faults.shrink) @ np.array([(c, s), (-s, c)])
    matrix = perspective(corners + frame / 2, square * page.size)
    return page.transform(
        (round(frame[0]), round(frame[1])),
        Image.Transform.PERSPECTIVE,
        matrix.ravel()[:8].tolist(),
        Image.Resampling.BILINEAR,
        fillcolor="#765" if faults.perspective else "white",
    )


def write_pdf(path: Path, jpegs: Iterable[bytes]) -> None:
    """Write the pictures that `scanned` made as one PDF, as an office scanner does."""
    document = pdfium.PdfDocument.new()
    for jpeg in jpegs:
        with Image.open(io.BytesIO(jpeg)) as image:
            width, height = (x * 72 / image.info["dpi"][0] for x in image.size)
        picture = pdfium.PdfImage.new(document)
        picture.load_jpeg(io.BytesIO(jpeg), inline=True)
        picture.set_matrix(pdfium.PdfMatrix().scale(width, height))
        page = document.new_page(width, height)
        page.insert_obj(picture)
        page.gen_content()
        page.close()
    document.save(path)
    document.close()
