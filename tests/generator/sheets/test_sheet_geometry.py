"""Page codes and answer boxes, held against what a rendered page shows."""

from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import segno
import zxingcpp
from pypdfium2 import PdfDocument

from generator.families.framework import Manual
from generator.notation.values import Kind
from generator.sheets.forms import read_form
from generator.sheets.geometry import PageCode, code_position
from generator.sheets.page_codes import modules
from generator.sheets.paper import Layout
from generator.sheets.typeset import typeset
from generator.utils.templating import Templates
from tests.support.papers import ENGINES, page_texts, paper, part, question

OLD = Path(__file__).parent / "data" / "first_release"
PER_MM = 5


def manual(label, grid, height):
    return part(label, kind=Kind.MANUAL, manual=Manual((), grid, height), answer="")


SHEET = paper(
    question(
        parts=[
            part("1a"),
            part("1b", lines=3),
            part("1c", kind=Kind.CHOICE, options=("yes", "no")),
            part("1d", kind=Kind.CHOICE, options=("long " * 30, "short")),
        ]
    ),
    question(2, parts=[manual("2a", "bode", 90), manual("2b", "lines", 10)]),
    code="K7A2B",
    exam="ABC123",
)


def dark_pages(pdf):
    scale = PER_MM * 25.4 / 72
    return [page.render(scale, grayscale=True).to_numpy() < 200 for page in PdfDocument(pdf)]


def codes_on(dark):
    """The top left corner of each code on a page, in millimetres, by its text."""
    found = zxingcpp.read_barcodes(np.where(dark, 0, 255).astype("uint8"))
    return {x.text: (x.position.top_left.x / PER_MM, x.position.top_left.y / PER_MM) for x in found}


def is_framed(box, dark):
    """Whether a line is printed along each side of the box, within 0.4 mm."""
    sides = (box.left, box.top, box.left + box.width, box.top + box.height)
    left, top, right, bottom = (round(side * PER_MM) for side in sides)
    across = (dark[y - 2 : y + 2, left + 2 : right - 2].any(axis=0) for y in (top, bottom))
    down = (dark[top + 2 : bottom - 2, x - 2 : x + 2].any(axis=1) for x in (left, right))
    return all(line.all() for line in (*across, *down))


def old_templates(engine, *names):
    files = [file for name in names for file in (OLD / engine).glob(f"{name}.*")]
    return Templates.of({f"{engine}/{file.name}": file.read_text("utf-8") for file in files})


def test_a_code_is_the_one_that_segno_makes_directly():
    for variant, page, corner in product(("K7A2B", "Z9Y8X"), (1, 2, 10, 99), range(4)):
        code = PageCode("0F9E8D", variant, page, corner)
        direct = segno.make_qr(code.text, error="m", mask=2, boost_error=False).matrix
        assert modules(code) == "".join(str(x) for row in direct for x in row)


@pytest.mark.parametrize(("size", "width"), [("a4", 210), ("letter", 215.9)])
@pytest.mark.parametrize("engine", ENGINES)
def test_codes_and_boxes_are_where_the_geometry_says(engine, size, width):
    done = typeset([SHEET], engine, Layout(size), duplex=True)
    [geometry], pages = done.geometries, dark_pages(done.pdfs[0])
    assert (geometry.width, geometry.pages, done.warnings) == (width, 2, [])
    assert all(map(np.array_equal, pages, dark_pages(done.duplex)))  # so no field shows
    for number, dark in enumerate(pages, 1):
        found = codes_on(dark)
        for corner in range(4):
            expected = code_position(corner, geometry.width, geometry.height)
            assert found[f"K1-ABC123-K7A2B-{number}-{corner}"] == pytest.approx(expected, abs=0.4)
    name, *boxes = geometry.boxes
    assert name.label == "name"
    assert " ".join(x.label + x.option for x in boxes) == "1a 1b 1ca 1cb 1da 1db 2a 2b"
    assert all(is_framed(box, pages[box.page - 1]) for box in boxes)
    assert not is_framed(replace(boxes[0], top=boxes[0].top + 1), pages[0])
    assert [box.height for box in boxes[-2:]] == pytest.approx([90, 21], abs=0.1)
    assert "Magnitude" in page_texts(done.pdfs[0])[1]


@pytest.mark.parametrize("engine", ENGINES)
def test_codes_and_boxes_can_be_left_off(engine):
    done = typeset([SHEET], engine, Layout(scan=False, boxes=False))
    [dark], [text] = dark_pages(done.pdfs[0]), page_texts(done.pdfs[0])
    assert not codes_on(dark) and read_form(done.pdfs[0]) is None
    assert [box.label for box in done.geometries[0].boxes] == ["name"]
    assert "(b)no" in text and "typeintothisPDF" not in text


@pytest.mark.parametrize("names", [["paper", "preamble"], ["paper"], ["preamble"]], ids="+".join)
@pytest.mark.parametrize("engine", ENGINES)
def test_older_page_templates_get_codes_and_fields(engine, names):
    sheet = replace(SHEET, questions=SHEET.questions[:1])
    done = typeset([sheet], engine, templates=old_templates(engine, *names))
    [dark], form = dark_pages(done.pdfs[0]), read_form(done.pdfs[0])
    assert len(codes_on(dark)) == 4 and done.warnings == []
    assert all(is_framed(box, dark) for box in done.geometries[0].boxes if box.label != "name")
    assert list(form.answers) == ["1a", "1b", "1c", "1d"] and not form.has_other_marks


def test_a_corner_that_a_template_prints_in_gets_no_code():
    [(name, text)] = old_templates("typst", "preamble").overrides
    corner = "#set page(background: place(top + left, dx: 9mm, dy: 9mm)[Crest])\n"
    done = typeset([SHEET], "typst", templates=Templates.of({name: corner + text}))
    assert sorted(code[-1] for code in codes_on(dark_pages(done.pdfs[0])[0])) == ["1", "2", "3"]
    assert ["print in a corner" in warning for warning in done.warnings] == [True]
    assert not read_form(done.pdfs[0]).has_other_marks


@pytest.mark.parametrize("engine", ENGINES)
def test_a_lone_part_joins_the_page_before_if_lower_boxes_make_room(engine):
    def sheet(*filling, exam="ABC123"):
        first = question(parts=[part(lines=20)])
        return paper(first, question(2, parts=filling), question(3), code="K7A2B", exam=exam)

    tall = part("2a", lines=40)
    assert typeset([sheet(tall, exam="")], engine).geometries[0].pages == 3  # never squeezed
    done = typeset([sheet(tall), sheet(manual("2a", "blank", 204))], engine)
    assert [x.pages for x in done.geometries] == [2, 3]
