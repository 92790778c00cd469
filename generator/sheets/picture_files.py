"""Checks picture files, and converts them to forms that both engines and any browser can show.

An SVG is stored as a PDF, which pdflatex needs. A browser is given only PNG and JPEG, so no file of
an instructor's can run a script there.
"""

from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256
from io import BytesIO

from PIL import ExifTags, Image, ImageOps
from pypdfium2 import PdfDocument, PdfiumError, raw

from generator.errors import InputError
from generator.sheets.engines import typst
from generator.sheets.engines.pdf import PDFIUM, replace_metadata
from generator.sheets.markup.pictures import DIGEST_LENGTH
from generator.sheets.svg_check import require_self_contained

_MM_PER_INCH = 25.4
_SCREEN_DPI = 96  # assumed of a file that states no sensible resolution
_SENSIBLE_DPI = (50, 2400)
_MOST_PIXELS, _LONGEST_SIDE = 25_000_000, 10_000
_BROWSER_PIXELS = 1600  # along the longer side of a PDF; sharp at the full width of a question
_SVG_PAGE = "#set page(width: auto, height: auto, margin: 0pt, fill: none)\n"


@dataclass(frozen=True)
class StoredPicture:
    """A picture as the lock file keeps it, with its natural size in millimetres."""

    name: str  # from a digest of the instructor's file, which no release's conversion can change
    content: bytes
    width: float
    height: float


@lru_cache(maxsize=32)
def stored_picture(data: bytes) -> StoredPicture:
    """The picture in a PNG, JPEG, PDF or SVG file. Raises InputError for anything else."""
    stem = f"picture-{sha256(data).hexdigest()[:DIGEST_LENGTH]}"
    if data.startswith(b"\x89PNG\r\n\x1a\n"):
        return _bitmap(f"{stem}.png", data, "PNG")
    if data.startswith(b"\xff\xd8\xff"):
        return _bitmap(f"{stem}.jpg", data, "JPEG")
    if data.startswith(b"%PDF-"):
        return _first_page(f"{stem}.pdf", data, pages=1)
    if data.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        # The engine adds a divider as a second page.
        return _first_page(f"{stem}.pdf", _svg_as_pdf(data), pages=2)
    raise InputError("this is not a PNG, JPEG, PDF or SVG picture; export it as one of those")


@lru_cache(maxsize=64)
def for_browser(name: str, content: bytes) -> tuple[bytes, str]:
    """A stored picture as a PNG or JPEG, and its media type."""
    if not name.endswith(".pdf"):
        return content, "image/png" if name.endswith(".png") else "image/jpeg"
    file = BytesIO()
    with PDFIUM, closing(PdfDocument(content)) as pdf:
        page = pdf[0]
        with closing(page.render(_BROWSER_PIXELS / max(page.get_size()))) as bitmap:
            bitmap.to_pil().save(file, "PNG")
    return file.getvalue(), "image/png"


def _bitmap(name: str, data: bytes, kind: str) -> StoredPicture:
    """The stored form of a PNG or JPEG. Raises InputError if it is damaged or too large.

    It is saved again if it is rotated by EXIF, in CMYK or of an implausible resolution, since the
    engines and browsers would not agree on those.
    """
    too_large = f"this has over {_MOST_PIXELS // 10**6} megapixels or {_LONGEST_SIDE} pixels a side"
    try:
        image: Image.Image = Image.open(BytesIO(data), formats=[kind])
        if image.width * image.height > _MOST_PIXELS or max(image.size) > _LONGEST_SIDE:
            raise Image.DecompressionBombError
        image.load()
        is_turned = image.getexif().get(ExifTags.Base.Orientation, 1) != 1  # pdflatex ignores it
    except Image.DecompressionBombError:
        raise InputError(f"{too_large}; scale it down") from None
    except (OSError, SyntaxError, ValueError):
        raise InputError(f"this {kind} file is damaged; export it again") from None
    stated = float(image.info.get("dpi", [_SCREEN_DPI])[0])
    dpi = stated if _SENSIBLE_DPI[0] <= stated <= _SENSIBLE_DPI[1] else _SCREEN_DPI
    if is_turned or image.mode == "CMYK" or dpi != stated:
        ImageOps.exif_transpose(image, in_place=True)
        file = BytesIO()
        (image.convert("RGB") if image.mode == "CMYK" else image).save(file, kind, quality=90)
        data = file.getvalue()
    return StoredPicture(name, data, *(pixels / dpi * _MM_PER_INCH for pixels in image.size))


def _first_page(name: str, data: bytes, pages: int) -> StoredPicture:
    """The first page of a PDF that should have `pages` pages, as a new PDF of its own."""
    file = BytesIO()
    try:
        with PDFIUM, closing(PdfDocument(data)) as source, closing(PdfDocument.new()) as pdf:
            if len(source) != pages:
                raise InputError(f"this PDF has {len(source)} pages; save the picture's page alone")
            pdf.import_pages(source, [0])
            # The engines drop annotations, such as a lecturer's pen strokes.
            raw.FPDFPage_Flatten(pdf[0], raw.FLAT_NORMALDISPLAY)
            width, height = (points / 72 * _MM_PER_INCH for points in pdf[0].get_size())
            pdf.save(file, version=15)  # the newest that pdflatex takes without a warning
    except PdfiumError:
        raise InputError("this PDF is damaged or has a password; export it again") from None
    # Without the date and random ID that PDFium adds, the same exam gives the same lock file.
    return StoredPicture(name, replace_metadata(file.getvalue(), ""), width, height)


def _svg_as_pdf(svg: bytes) -> bytes:
    """An SVG as a PDF. Typst converts it in an empty folder, so it has no file to load."""
    require_self_contained(svg)
    try:
        pdf, _ = typst.compile_run(_SVG_PAGE, ['#image("run.svg")'], {"run.svg": svg}, trusted=True)
    except InputError as error:
        cause = str(error).splitlines()[:2][-1].strip()
        raise InputError(f"this SVG cannot be drawn ({cause}); export it as a PDF") from None
    return pdf
