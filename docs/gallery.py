"""Rewrites families.md and its pictures. python docs/gallery.py"""

from pathlib import Path

import pypdfium2
from PIL import Image, ImageOps

import kalmark
from generator import families
from generator.exam import catalog
from generator.sheets.paper import Paper
from generator.sheets.typeset import typeset
from generator.sheets.wording import Wording

DOCS = Path(__file__).parent

_OPENING = """\
# The families

Each picture is a medium question, up to its third part. `kalmark list NAME` shows the same facts
in a terminal, and [the exam file](exam-file.md) how to choose parts and cases or to give
your own system. A case in *italics* is drawn only when an exam names it.
"""


def page() -> str:
    """The text of docs/families.md."""
    index = ", ".join(f"[{name}](#{name})" for name in families.names())
    return "\n".join([_OPENING, index + "\n", *map(_section, families.names())])


def _section(name: str) -> str:
    family = catalog.family(name)
    rows = "".join(
        f"| {level} | {_code(x['parts'])} | "
        f"{', '.join([*x['cases'], *(f'*{case}*' for case in x['on_request'])])} |\n"
        for level, x in family["levels"].items()
    )
    orders = f" Orders: {', '.join(map(str, family['orders']))}." if family["orders"] else ""
    return (
        f"## {name}\n\n{family['about']}\n\n![A question of {name}](img/families/{name}.png)\n\n"
        f"| Level | Parts asked | Cases |\n|---|---|---|\n{rows}\n"
        f"All parts: {_code(family['parts'])}.{orders}\n"
    )


def _code(names: list[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def picture(name: str) -> None:
    """Write the picture of a family's sample question."""
    asked = families.get(name).level("medium").parts
    question = Wording(kalmark.draw(name, seed=1), asked[:3]).question(1)
    image = _question_in(typeset([Paper("", (question,))], "latex").pdfs[0])
    (DOCS / "img/families").mkdir(parents=True, exist_ok=True)
    image.quantize(16).save(DOCS / f"img/families/{name}.png", optimize=True)


def _question_in(pdf: bytes) -> Image.Image:
    """Its page, from its heading down to the footer, less the white space."""
    pages = pypdfium2.PdfDocument(pdf)
    sheet, found = next((p, f) for p in pages if (f := _height_of("Question 1", p)))
    top, bottom = sheet.get_height() - found - 16, (_height_of("Page ", sheet) or 0) + 16
    image = sheet.render(scale=1.25, crop=(0, bottom, 0, top)).to_pil().convert("L")
    return ImageOps.expand(image.crop(ImageOps.invert(image).getbbox()), 10, 255)


def _height_of(words: str, sheet: pypdfium2.PdfPage) -> float | None:
    text = sheet.get_textpage()
    found = text.search(words, match_case=True).get_next()
    return text.get_charbox(found[0])[1] if found else None


if __name__ == "__main__":
    (DOCS / "families.md").write_text(page(), encoding="utf-8")
    for name in families.names():
        picture(name)
