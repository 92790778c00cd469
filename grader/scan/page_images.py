"""The pages of PDFs, TIFFs and photographs, as grey images of a size that suits reading."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import pypdfium2 as pdfium
from PIL import Image, ImageOps

from generator.errors import InputError
from generator.sheets.engines.pdf import PDFIUM
from generator.tables.table import require_at_most

MOST_PAGES = 5_000  # of one file
MOST_PIXELS = 80_000_000  # of one page; A4 at 600 dpi has 35 million

_PDF_PIXELS = 2_400  # along the longer side: about 200 dpi, whatever size the page claims to be
_IMAGE_PIXELS = 2_000  # an image is shrunk by a whole factor, to no less than this
_FORMATS = ("JPEG", "PNG", "TIFF", "WEBP", "BMP")
_SIGNATURES = (b"\xff\xd8\xff", b"\x89PNG", b"II*\0", b"MM\0*")


def is_pdf(start: bytes) -> bool:
    """Whether a file that starts with these bytes is a PDF, whose header may come a little late."""
    return b"%PDF-" in start[:1024] and not start.startswith((b"PK\3\4", *_SIGNATURES))


def has_pages(start: bytes) -> bool:
    """Whether a file that starts with these bytes is a PDF, a TIFF or a photograph."""
    return is_pdf(start) or start.startswith(_SIGNATURES) or start[8:15] == b"WEBPVP8"


def page_count(path: Path) -> int:
    """How many pages the file has. Raises InputError if it cannot be opened, or has too many."""
    with _reporting_damage(path):
        if is_pdf(_start(path)):
            with PDFIUM, closing(pdfium.PdfDocument(path)) as document:
                count = len(document)
        else:
            with Image.open(path, formats=_FORMATS) as image:
                # A JPEG's further frames are previews and depth maps.
                count = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
    require_at_most(count, MOST_PAGES, "pages")
    return count


def page_image(path: Path, number: int, pdf_pixels: int = _PDF_PIXELS) -> Image.Image:
    """One page of the file, counted from 1. Raises InputError if it is damaged or too large.

    `pdf_pixels` is the length of the longer side at which a PDF is drawn.
    """
    with _reporting_damage(path):
        if is_pdf(_start(path)):
            return _pdf_page(path, number, pdf_pixels)
        return _image_frame(path, number)


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(1024)


def _pdf_page(path: Path, number: int, pixels: int) -> Image.Image:
    """The page as a reader shows it, with its annotations and the text in its form fields."""
    # PDFium keeps what it has read until the document is closed, so it is opened for each page.
    with PDFIUM, closing(pdfium.PdfDocument(path)) as document:
        document.init_forms()
        if document.formenv:
            pdfium.raw.FPDF_SetFormFieldHighlightAlpha(document.formenv, 0)
        page = document[number - 1]
        for picture in page.get_objects(filter=[pdfium.raw.FPDF_PAGEOBJ_IMAGE]):
            width, height = picture.get_px_size()
            require_at_most(width * height, MOST_PIXELS, "pixels")
        bitmap = page.render(scale=pixels / max(page.get_size()))
        image: Image.Image = bitmap.to_pil().convert("L")
        return image


def _image_frame(path: Path, number: int) -> Image.Image:
    with Image.open(path, formats=_FORMATS) as image:
        image.seek(number - 1)
        require_at_most(image.width * image.height, MOST_PIXELS, "pixels")
        factor = max(1, max(image.size) // _IMAGE_PIXELS)
        image.draft("L", (image.width // factor or 1, image.height // factor or 1))
        grey = _grey(ImageOps.exif_transpose(image))
    return grey.reduce(max(1, max(grey.size) // _IMAGE_PIXELS))


def _grey(image: Image.Image) -> Image.Image:
    """The image in 8-bit grey, with anything transparent made white."""
    if image.mode.startswith("I"):  # Pillow would clip 16-bit values, and not scale them
        return Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
    if image.has_transparency_data:
        white = Image.new("RGBA", image.size, "white")
        image = Image.alpha_composite(white, image.convert("RGBA"))
    return image.convert("L")


@contextmanager
def _reporting_damage(path: Path) -> Iterator[None]:
    """Turn whatever the decoders raise for a bad file into an InputError."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)  # our limit is lower
            yield
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(f"it has over {MOST_PIXELS:,} pixels; scan at 200 to 300 dpi") from None
    except Exception:  # a damaged file can make a decoder raise nearly anything
        logging.getLogger(__name__).debug("%s could not be decoded", path, exc_info=True)
        raise InputError(
            "it is damaged, needs a password, or is not a PDF, TIFF, JPEG or PNG; save it again "
            "as one of those"
        ) from None
