"""Figures and pictures as embedded PNG or JPEG images. Notebooks and Moodle may refuse SVG."""

from base64 import b64encode
from dataclasses import dataclass
from functools import lru_cache
from io import BytesIO

from generator.errors import Failure
from generator.sheets.figures import to_typst
from generator.sheets.figures.drawing import Drawing
from generator.sheets.figures.serialization import load
from generator.sheets.figures.to_html import ZOOM
from generator.sheets.maths import to_typst as maths_to_typst

_MARGIN = 4  # points; a label's size is only estimated
_LONGEST_SIDE = 1600  # pixels; sharp at the full width of a question


@dataclass(frozen=True)
class FigureImage:
    """A drawing with its labels and caption, on white."""

    png: bytes
    width: int  # at which to show it, in CSS pixels
    alt: str

    @property
    def data_uri(self) -> str:
        """The image as a `data:` URI."""
        return _data_uri(self.png, "image/png")


@lru_cache(maxsize=32)
def picture_uri(name: str, content: bytes) -> str:
    """A stored picture as a `data:` URI, scaled down if it is larger than a screen needs."""
    from PIL import Image  # these are slow to load, and notebooks need neither

    from generator.sheets.picture_files import for_browser

    data, media_type = for_browser(name, content)
    with Image.open(BytesIO(data)) as image:
        if max(image.size) > _LONGEST_SIDE:
            smaller = image.convert("RGBA" if image.format == "PNG" else "RGB")
            smaller.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
            smaller.save(file := BytesIO(), image.format, quality=85)
            data = min(data, file.getvalue(), key=len)
    return _data_uri(data, media_type)


def _data_uri(data: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{b64encode(data).decode()}"


@lru_cache(maxsize=64)
def figure_images(source: str, sharpness: int = 1) -> tuple[FigureImage, ...]:
    """An image of each drawing in a `figure` fence, with `sharpness` pixels to a CSS pixel."""
    return tuple(_image(drawing, sharpness) for drawing in load(source))


def _image(drawing: Drawing, sharpness: int) -> FigureImage:
    import typst

    from generator.sheets.engines.typst_program import fonts

    width = drawing.width + 2 * _MARGIN
    source = (
        f"#set page(width: {width:g}pt, height: auto, margin: {_MARGIN}pt, fill: white)\n"
        '#set text(font: ("New Computer Modern", "Libertinus Serif"), size: 10pt)\n'
        + to_typst.block([drawing], lambda latex: f"${maths_to_typst(latex)}$")
    )
    try:
        compiler = typst.Compiler(font_paths=fonts())
        png = compiler.compile(source.encode(), format="png", ppi=72 * ZOOM * sharpness)
    except typst.TypstError as error:
        raise Failure(f"a figure could not be drawn: {error}") from error
    assert isinstance(png, bytes)
    return FigureImage(png, round(width * ZOOM), drawing.alt or drawing.caption)
