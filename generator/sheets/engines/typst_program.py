"""Typst as a program, so that it can be stopped and gives its memory back.

It runs in a folder that holds `run.typ`, and writes `run.pdf` and `run.json`, or `run.log` if it
fails. It starts once for every batch, so it imports nothing of ours.
"""

import faulthandler
import json
import os
import sys
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from typing import Any

import typst

_DOTS = 2  # points a pixel
_WHITE = 255


@cache
def fonts() -> typst.Fonts:
    """The machine's fonts are left out, so that every machine gives the same pages. DejaVu Sans,
    which comes with ziamath, adds Arabic, Hebrew, Armenian and Georgian."""
    package = find_spec("ziafont")
    folders = package.submodule_search_locations if package else None
    paths = [os.path.join(folder, "fonts") for folder in folders or ()]
    return typst.Fonts(include_system_fonts=False, font_paths=paths)


def spills(pdf: bytes, papers: int, margin: float) -> Iterator[tuple[int, int]]:
    """The index and page number of each page of the first `papers` with ink in a side margin."""
    import pypdfium2

    index, number = 0, 0
    for page in pypdfium2.PdfDocument(pdf):
        number += 1
        if page.get_width() < 2 * margin:  # a divider
            index, number = index + 1, 0
            if index == papers:
                return
        elif _inked(page, margin):
            yield index, number


def _inked(page: Any, margin: float) -> bool:
    rest = page.get_width() - margin
    strips = (
        page.render(1 / _DOTS, crop=crop, grayscale=True)
        for crop in ((rest, 0, 0, 0), (0, 0, rest, 0))
    )
    return any(
        min(pixels[start : start + strip.width]) < _WHITE
        for strip in strips
        for pixels in [bytes(strip.buffer)]
        for start in range(0, len(pixels), strip.stride)
    )


def main(seconds: float, papers: int, margin: float) -> None:
    faulthandler.dump_traceback_later(seconds, exit=True)  # in case the parent has been killed
    with open("run.typ", "rb") as source:
        compiler = typst.Compiler(source.read(), root=".", font_paths=fonts())
    try:
        pdf = compiler.compile(timestamp=0, pdf_tags=False)
    except typst.TypstError as error:
        _write("run.log", error.diagnostic.encode())
        os._exit(1)
    assert isinstance(pdf, bytes)
    _write("run.pdf", pdf)
    _write("run.json", json.dumps(list(spills(pdf, papers, margin))).encode())
    os._exit(0)  # freeing the layouts one by one would take a tenth of the run


def _write(name: str, content: bytes) -> None:
    with open(name, "wb") as file:
        file.write(content)


if __name__ == "__main__":
    main(float(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]))
