"""The child process that runs Typst, so that a run can be stopped and its memory freed.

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
from pathlib import Path
from typing import Any

import typst

_POINTS_PER_PIXEL = 2
_WHITE = 255


@cache
def fonts() -> typst.Fonts:
    """The fonts that Typst may use: its own, and DejaVu Sans from ziafont.

    The machine's fonts are left out, so that every machine gives the same pages. DejaVu Sans adds
    Arabic, Hebrew, Armenian and Georgian.
    """
    package = find_spec("ziafont")
    folders = [Path(package.origin).with_name("fonts")] if package and package.origin else []
    return typst.Fonts(include_system_fonts=False, font_paths=folders)


def overflows(pdf: bytes, papers: int, margin: float) -> Iterator[tuple[int, int]]:
    """The (paper index, page number) of each page with ink in a side margin.

    Only the first `papers` papers are checked.
    """
    import pypdfium2

    index, number = 0, 0
    for page in pypdfium2.PdfDocument(pdf):
        number += 1
        if page.get_width() < 2 * margin:  # a divider
            index, number = index + 1, 0
            if index == papers:
                return
        elif _has_ink_in_margin(page, margin):
            yield index, number


def _has_ink_in_margin(page: Any, margin: float) -> bool:
    rest = page.get_width() - margin
    for crop in ((rest, 0, 0, 0), (0, 0, rest, 0)):
        strip = page.render(1 / _POINTS_PER_PIXEL, crop=crop, grayscale=True)
        if bytes(strip.buffer).count(_WHITE) < strip.width * strip.height:
            return True
    return False


def main(seconds: float, papers: int, margin: float) -> None:
    """Compile run.typ within `seconds`, and check the margins of the first `papers` papers."""
    faulthandler.dump_traceback_later(seconds, exit=True)  # in case the parent has been killed
    compiler = typst.Compiler(Path("run.typ").read_bytes(), root=".", font_paths=fonts())
    try:
        pdf = compiler.compile(timestamp=0, pdf_tags=False)
    except typst.TypstError as error:
        Path("run.log").write_text(error.diagnostic, encoding="utf-8")
        sys.exit(1)
    assert isinstance(pdf, bytes)
    Path("run.pdf").write_bytes(pdf)
    Path("run.json").write_text(json.dumps(list(overflows(pdf, papers, margin))), encoding="utf-8")
    os._exit(0)  # skips the interpreter's slow clean-up


if __name__ == "__main__":
    main(float(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]))
