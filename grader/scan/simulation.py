"""Simulated handwriting and scanning, for tests, benchmarks and the demo.

`written_pages` fills in a sheet as a student would, and `scanned` spoils a page as a printer, a
scanner or a phone would. The same random generator gives the same pictures.
"""

import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import cos, radians, sin
from pathlib import Path
from random import Random

import numpy as np
import pypdfium2 as pdfium
from PIL import ExifTags, Image, ImageChops, ImageDraw, ImageFilter, ImageFont

from generator.sheets.geometry import CODE_SIZE, Box, Geometry, code_position
from grader.scan.alignment import Array, perspective
from grader.scan.page_images import page_image

SCRIBBLED = "#"  # after an option's letter: its box is scribbled out

_MM_PER_INCH = 25.4
_PENS = ((20, 30, 120), (15, 15, 20), (30, 60, 170), (110, 110, 115))  # the last is a pencil
_TICK = ((0.15, 0.5), (0.42, 0.82), (1.05, -0.05))
_CROSS = (((0.05, 0.05), (0.95, 0.95)), ((0.95, 0.05), (0.05, 0.95)))
_SCRIBBLE = tuple((n % 2, n / 15) for n in range(16))


class Pen:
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

    def tick(self, box: Box) -> None:
        """Put a tick or a cross in a tick box."""
        for stroke in self._rng.choice(((_TICK,), _CROSS)):
            self._stroke(box, stroke)

    def scribble(self, box: Box) -> None:
        """Black out a tick box, as one does to take a tick back."""
        self._stroke(box, _SCRIBBLE)
        self._stroke(box, ((y, x) for x, y in _SCRIBBLE))

    def _stroke(self, box: Box, points: Iterable[tuple[float, float]]) -> None:
        """Draw through points that are given as shares of the box's width and height."""
        line = [
            (
                (box.left + (x + self._rng.gauss(0, 0.06)) * box.width) * self._scale,
                (box.top + (y + self._rng.gauss(0, 0.06)) * box.height) * self._scale,
            )
            for x, y in points
        ]
        ImageDraw.Draw(self._page).line(line, self._colour, self._thickness, "curve")


def written_pages(
    sheet: Path, geometry: Geometry, answers: Mapping[str, str], rng: Random, dpi: int = 200
) -> list[Image.Image]:
    """The pages of a sheet's PDF, with the answers written in by label.

    The answer to a choice is the letters to tick, with spaces between, each perhaps followed by
    `SCRIBBLED`.
    """
    longer_side = round(max(geometry.width, geometry.height) / _MM_PER_INCH * dpi)
    pages = []
    for number in range(1, geometry.pages + 1):
        pages.append(page_image(sheet, number, longer_side).convert("RGB"))
        pen = Pen(pages[-1], geometry.width, rng)
        for box in geometry.boxes:
            text = answers.get(box.label, "") if box.page == number else ""
            if text and not box.option:
                pen.answer(box, text)
            elif box.option in text.split():
                pen.tick(box)
            elif box.option + SCRIBBLED in text.split():
                pen.scribble(box)
    return pages


def loose_page(geometry: Geometry, text: str, rng: Random, dpi: int = 200) -> Image.Image:
    """A sheet of plain paper with lines of text on it: extra paper, or a blank back."""
    size = [round(x / _MM_PER_INCH * dpi) for x in (geometry.width, geometry.height)]
    page = Image.new("RGB", (size[0], size[1]), "white")
    pen = Pen(page, geometry.width, rng)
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
    blur: float = 0  # mm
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
            blur=rng.uniform(0.03, 0.1),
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
    image = image.filter(ImageFilter.GaussianBlur(faults.blur * page.width / geometry.width))
    image = _displaced(image, geometry, faults, rng)
    if faults.perspective:  # one side of a photograph is darker
        light = Image.fromarray(
            np.array([[rng.randint(150, 245) for _ in "ab"] for _ in "ab"], "B")
        )
        light = light.resize(image.size, Image.Resampling.BILINEAR)
        image = ImageChops.multiply(image, light.convert(image.mode))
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
