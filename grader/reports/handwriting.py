"""The pictures of scanned answers, made ready for feedback papers."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from hashlib import sha256
from io import BytesIO

from PIL import Image

from generator.sheets.markup.pictures import DIGEST_LENGTH, PictureReference
from grader.batch.model import StudentResult
from grader.scan.alignment import PIXELS_PER_MM

# In millimetres. An answer's panel cannot break across pages.
_WIDEST, _TALLEST = 125, 90
_TALLEST_PAGE = 180


@dataclass(frozen=True)
class Handwriting:
    """One answer's picture as a JPEG, and the reference that shows it on a paper."""

    reference: PictureReference
    content: bytes


def picture_paths(student: StudentResult) -> list[str]:
    """The paths of the pictures of a student's answers, and then of their extra pages."""
    return [*(part.picture for part in student.parts if part.picture), *student.extra_pages]


def handwriting(students: Iterable[StudentResult]) -> dict[str, Handwriting]:
    """The students' pictures by their paths. One that cannot be read is logged and left out."""
    found = {}
    for path, student in ((path, x) for x in students for path in picture_paths(x)):
        tallest = _TALLEST_PAGE if path in student.extra_pages else _TALLEST
        try:
            found[path] = _handwriting(path, tallest)
        except (OSError, SyntaxError, ValueError, Image.DecompressionBombError) as error:
            logging.getLogger(__name__).info("%s cannot be read: %s", path, error)
    return found


def _handwriting(path: str, tallest: int) -> Handwriting:
    file = BytesIO()
    with Image.open(path, formats=["PNG", "JPEG"]) as image:
        # A scan's grain makes a PNG several times as large, and both engines embed a JPEG as it is.
        image.convert("L" if image.mode == "L" else "RGB").save(file, "JPEG", quality=70)
        width, height = (pixels / PIXELS_PER_MM for pixels in image.size)
    scale = min(1, _WIDEST / width, tallest / height)
    name = f"picture-{sha256(file.getvalue()).hexdigest()[:DIGEST_LENGTH]}.jpg"
    return Handwriting(PictureReference(name, width * scale, height * scale), file.getvalue())
