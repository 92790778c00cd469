"""Shrunk fonts, held against the PDF that pdflatex wrote, as three other libraries read it."""

from io import BytesIO
from string import ascii_letters, digits

import pypdfium2
import pytest
from fontTools.pens.recordingPen import RecordingPen
from fontTools.t1Lib import T1Font
from pypdf import PdfReader

from generator.sheets.engines import latex
from generator.sheets.engines.latex_fonts import with_smaller_fonts
from generator.sheets.engines.type1_fonts import shrunk
from tests.support.papers import CONSTRUCTS, needs_tex, page_texts

PREAMBLE = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern,amsmath,amssymb}"
TEXT = f"{ascii_letters} {digits} àéîõüçßØłŽ (?!;«»)"
STYLES = ("", r"\bfseries", r"\itshape", r"\ttfamily", r"\small", r"\ttfamily\bfseries")
BODY = "".join(rf"{{{x} {TEXT}\par}}" for x in STYLES) + f"${CONSTRUCTS[7]} {CONSTRUCTS[9]}$"


@pytest.fixture(scope="module")
def pdfs():
    """What pdflatex wrote, and the same with smaller fonts."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(latex, "with_smaller_fonts", lambda pdf: pdf)
        whole, _ = latex.compile_run(PREAMBLE, [BODY], {}, trusted=True)
    return whole, with_smaller_fonts(whole)


def programs(pdf):
    fonts = PdfReader(BytesIO(pdf), strict=True).pages[0]["/Resources"]["/Font"].values()
    return {x["/BaseFont"]: x["/FontDescriptor"]["/FontFile"] for x in map(pdf_object, fonts)}


def pdf_object(reference):
    return reference.get_object()


def outlines(program, path):
    data, clear = program.get_data(), program["/Length1"]
    assert len(data) == clear + program["/Length2"]
    path.write_bytes(data + b"\n" + (b"0" * 64 + b"\n") * 8 + b"cleartomark\n")
    glyphs = T1Font(path, kind="OTHER").getGlyphSet()
    pens = {name: RecordingPen() for name in glyphs}
    for name, pen in pens.items():
        glyphs[name].draw(pen)
    return {name: (pen.value, glyphs[name].width) for name, pen in pens.items()}


@needs_tex
def test_every_glyph_keeps_its_outline_in_two_thirds_of_the_bytes(pdfs, tmp_path):
    whole, small = map(programs, pdfs)
    assert len(whole) >= 10
    for name in whole:
        assert outlines(small[name], tmp_path / "a") == outlines(whole[name], tmp_path / "b"), name
    before, after = (sum(len(x.get_data()) for x in each.values()) for each in (whole, small))
    assert after < before * 2 / 3


@needs_tex
def test_the_page_looks_and_reads_the_same(pdfs):
    whole, small = (pypdfium2.PdfDocument(x)[0].render(2).to_numpy().copy() for x in pdfs)
    assert (whole == small).all() and whole.min() == 0
    assert page_texts(pdfs[0]) == page_texts(pdfs[1]) and "àéîõüç" in page_texts(pdfs[1])[0]


@needs_tex
def test_a_template_may_turn_object_streams_on():
    pdf, _ = latex.compile_run(rf"\pdfobjcompresslevel=2 {PREAMBLE}", ["Text"], {}, trusted=False)
    assert page_texts(pdf)[0].startswith("Text")


def test_a_font_of_another_make_is_left_whole():
    assert shrunk(b"% comment\n", b"no subroutines") == (b"% comment\n", b"no subroutines")
