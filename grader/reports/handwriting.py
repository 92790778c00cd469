"""The pictures of scanned answers, made ready for feedback papers."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from hashlib import sha256
from io import BytesIO

from PIL import Image

from generator.sheets.markup.pictures import DIGEST_LENGTH, PictureReference
from grader.batch.model import PartResult
from grader.scan.alignment import PIXELS_PER_MM

# In millimetres. An answer's panel cannot break across pages.
_WIDEST, _TALLEST = 125, 90


@dataclass(frozen=True)
class Handwriting:
    """One answer's picture as a JPEG, and the reference that shows it on a paper."""

    reference: PictureReference
    content: bytes


def handwriting(parts: Iterable[PartResult]) -> dict[str, Handwriting]:
    """The parts' pictures by their paths. One that cannot be read is logged and left out."""
    found = {}
    for path in filter(None, (part.picture for part in parts)):
        try:
            found[path] = _handwriting(path)
        except (OSError, SyntaxError, ValueError, Image.DecompressionBombError) as error:
            logging.getLogger(__name__).info("%s cannot be read: %s", path, error)
    return found


def _handwriting(path: str) -> Handwriting:
    file = BytesIO()
    with Image.open(path, formats=["PNG"]) as image:
        # A scan's grain makes a PNG several times as large, and both engines embed a JPEG as it is.
        image.convert("L" if image.mode == "L" else "RGB").save(file, "JPEG", quality=70)
        width, height = (pixels / PIXELS_PER_MM for pixels in image.size)
    scale = min(1, _WIDEST / width, _TALLEST / height)
    name = f"picture-{sha256(file.getvalue()).hexdigest()[:DIGEST_LENGTH]}.jpg"
    return Handwriting(PictureReference(name, width * scale, height * scale), file.getvalue())
