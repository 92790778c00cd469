"""One page at a time: which it is, and what is cut out of it."""

import io
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageOps

from generator.sheets.geometry import exam_id
from grader.scan.alignment import PIXELS_PER_MM
from grader.scan.index import PageKind
from grader.scan.simulation import Handwriter, loose_page
from grader.scan.worker import PageReader, PrintedSheet
from tests.support.scanning import IDA, ZOE, printed_exam


@pytest.fixture(scope="module")
def exam(tmp_path_factory):
    return printed_exam(tmp_path_factory)


@pytest.fixture(scope="module")
def reader(exam):
    sheets = {exam.code(x): PrintedSheet(exam.geometry, exam.sheet(x)) for x in (IDA, ZOE)}
    return PageReader(exam_id(exam.lock.fingerprints[0]), sheets)


@pytest.fixture(scope="module")
def page(exam):
    return exam.pages(IDA, {"1a": "b", "1b": "3"})[0].convert("L")


@pytest.mark.parametrize(
    "faults",
    [
        {"quarter_turns": 2, "skew": 3, "shrink": 0.9, "noise": 5},
        {"dpi": 600, "spoilt_code": 2},
        {"perspective": 0.06, "exif_turn": True, "colour": True, "spoilt_code": 0, "dpi": 200},
    ],
    ids=["upside down and shrunk", "fine and blotted", "photographed"],
)
def test_a_spoilt_page_is_placed_and_its_tick_is_read(exam, reader, page, faults, tmp_path):
    (tmp_path / "page").write_bytes(exam.scanned(page, **faults))
    [found] = reader.read_all([(tmp_path / "page", 1)])
    assert (found.kind, found.variant, found.sheet_page) == (PageKind.OK, exam.code(IDA), 1)
    assert {label: (x.tick, x.looks_empty) for label, x in found.boxes.items()} == {
        "1a": ("b", False),
        "1b": ("", False),
    }


def test_a_tick_with_a_note_beside_it_is_not_read(exam, reader):
    boxes = reader.read(exam.pages(IDA, {"1a": "a no!"})[0].convert("L")).boxes
    assert (boxes["1a"].tick, boxes["1a"].looks_empty, boxes["1b"].looks_empty) == ("", False, True)


def test_a_tick_is_read_without_the_blank_sheet(exam, reader, page):
    alone = replace(reader, sheets={exam.code(IDA): PrintedSheet(exam.geometry)})
    assert alone.read(page).boxes["1a"].tick == "b"


def test_writing_that_runs_out_of_a_box_is_in_its_picture(exam, reader, page):
    box, longer = next(x for x in exam.geometry.boxes if x.label == "1b"), page.convert("RGB")
    pen = Handwriter(longer, exam.geometry.width, Random(1))
    for below in (-1, 4, 9):
        pen.write("1 2 3", box.left + 30, box.top + box.height + below)
    picture = Image.open(io.BytesIO(reader.read(longer.convert("L")).boxes["1b"].png))
    assert picture.height / PIXELS_PER_MM > 5 + box.height + 15
    assert np.asarray(picture)[-3:].min() > 200


def test_a_page_with_one_code_left_is_named_but_not_cut_up(exam, reader, page):
    torn = page.copy()
    ImageDraw.Draw(torn).polygon([(0, 0), (400, 0), (page.width, 1400), page.size, (0, 2e3)], 255)
    found = reader.read(torn)
    assert (found.kind, found.variant, found.boxes) == (PageKind.UNALIGNED, exam.code(IDA), {})


def test_two_pages_in_one_picture_go_to_neither_student(exam, reader, page):
    both = Image.new("L", (2 * page.width, page.height))
    both.paste(page)
    both.paste(exam.pages(ZOE, {})[0], (page.width, 0))
    found = reader.read(both)
    assert (found.kind, found.variant) == (PageKind.UNALIGNED, "")


def test_another_exams_page_is_not_placed(reader, page):
    assert replace(reader, exam="000000").read(page).kind is PageKind.OTHER_EXAM


def test_print_that_shows_through_is_blank_but_light_pencil_is_not(exam, reader, page):
    white = Image.new("L", page.size, 255)
    assert reader.read(Image.blend(white, ImageOps.mirror(page), 0.1)).kind is PageKind.BLANK
    writing = loose_page(exam.geometry, "k = 3", Random(1), dpi=150).convert("L")
    assert reader.read(writing.point(lambda x: max(x, 195))).kind is PageKind.NO_CODE
