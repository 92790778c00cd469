import json
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
import typst
from pypdf import PdfReader

from generator.core.symbols import s
from generator.errors import InputError
from generator.sheets.figures import FIGURES, render

WORDS = r'50% & #1 $x$ \relax <b> "q" ``` ]'
ROW = FIGURES["side_by_side"](
    FIGURES["plant"]("pendulum", {"theta": "a", "tau": "b", "mg": "w"}, alt=WORDS, caption=WORDS),
    FIGURES["step_plot"](1 / (s + 1), small=True, final=True),
    caption="Under both",
)
SOURCE = "\n".join(ROW.strip().split("\n")[1:-1])


def dollars(latex):
    return f"${latex}$"


def printed(pdf):
    (page,) = PdfReader(pdf).pages
    return "".join(page.extract_text().split())


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_with_no_package_and_captions_stay_text(tmp_path):
    body = render(SOURCE, "latex", dollars)
    source = (
        rf"\documentclass[12pt]{{article}}\textwidth15cm\begin{{document}}{body}\end{{document}}"
    )
    (tmp_path / "f.tex").write_text(source)
    command = ["pdflatex", "-interaction=nonstopmode", "f.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "Overfull" not in log
    assert all(words in printed(tmp_path / "f.pdf") for words in ("50%&#1", "relax", "Underboth"))
    operators = {op for _, op in PdfReader(tmp_path / "f.pdf").pages[0].get_contents().operations}
    assert {b"m", b"l", b"c", b"S", b"f", b"b"} <= operators
    assert all(op.isalpha() for op in operators)


def test_typst_compiles_and_captions_stay_text(tmp_path):
    (tmp_path / "f.typ").write_text(render(SOURCE, "typst", dollars))
    typst.compile(tmp_path / "f.typ", output=tmp_path / "f.pdf", ignore_system_fonts=True)
    assert "".join(WORDS.split()) in printed(tmp_path / "f.pdf")


def test_html_needs_no_inline_style_and_words_stay_text():
    page = ElementTree.fromstring(render(SOURCE, "html", lambda x: f"<math>{x}</math>"))
    assert page.find("figure/svg").get("aria-label") == WORDS
    assert page.find("figure/figcaption").text == WORDS
    assert "t" in [math.text for math in page.iter("math")]
    assert not any("style" in each.attrib or each.tag == "style" for each in page.iter())
    assert {each.get("stroke") for each in page.iter()} == {None, "currentColor"}


def fence(**changes):
    fields = {"size": [50, 50, 9], "alt": "", "caption": "", "shapes": [], "labels": []}
    return json.dumps(fields | changes)


@pytest.mark.parametrize("target", ["latex", "typst", "html"])
def test_a_label_reaches_the_output_only_through_maths(target):
    output = render(fence(labels=[["raw", "LEFT", [9, 9]]]), target, str.upper)
    assert "RAW" in output
    assert "raw" not in output


@pytest.mark.parametrize(
    "source",
    [
        *("", "a circle", "[]", "null", "{}", "[" * 5000, "\n".join([fence()] * 99)),
        *(fence(size=size) for size in ([1e9, 9, 9], ["9", 9, 9], [float("nan"), 9, 9], [9])),
        *(fence(caption=caption) for caption in (7, "a\0b", "x" * 9999)),
        fence(shapes=[["red", None, [0, 0, 1, 1]]]),
        fence(shapes=[[None, None, [0, 0, 1, 1]]]),
        fence(shapes=[["THIN", None, [0, 0, 1]]]),
        fence(shapes=[["THIN", None, [0, 0, "1 l", 1]]]),
        fence(shapes=[["THIN", None, [0, 0, 51, 1]]]),
        fence(shapes=[["THIN", None, [9, 9], 30]]),
        fence(labels=[["x", "UP", [1, 1]]]),
        fence(labels=[[["x"], "LEFT", [1, 1]]]),
    ],
    ids=lambda source: source[-40:],
)
def test_a_malformed_fence_is_refused(source):
    with pytest.raises(InputError, match="`figure` block cannot be read"):
        render(source, "latex", dollars)
