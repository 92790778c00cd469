"""`scan` on a pile of files: every page is accounted for."""

import io
import zipfile

import pytest
from click.testing import CliRunner
from PIL import Image

import kalmark
from grader.scan import page_images
from grader.scan.index import read_index
from grader.scan.simulation import write_pdf
from kalmark.cli import main
from tests.support.exams import contents, rows
from tests.support.marking_a_class import EXAM as OLD_EXAM
from tests.support.scanning import IDA, ZOE, folder_of, printed_exam


@pytest.fixture(scope="module")
def exam(tmp_path_factory):
    return printed_exam(tmp_path_factory)


@pytest.fixture(scope="module")
def pages(exam):
    return exam.pages(IDA, {"1a": "a", "1b": "3"})


def test_a_pile_is_sorted_and_can_be_added_to(exam, pages, tmp_path):
    ida, zoe, pile, out = exam.code(IDA), exam.code(ZOE), tmp_path / "pile", tmp_path / "scans"
    folder_of(pile, {"c.pdf": b"%PDF-1.7 cut short"})
    write_pdf(pile / "a.pdf", [exam.scanned(pages[1]), exam.loose("more"), exam.scanned(pages[0])])
    first, second = (
        x.convert("L").point(lambda v: 255 * (v > 170), "1") for x in exam.pages(ZOE, {})
    )
    first.save(pile / "b.tif", compression="group4", save_all=True, append_images=[first.rotate(1)])
    arguments = ["scan", str(exam.folder), str(pile), f"--out={out}", "--jobs=1"]
    said = CliRunner().invoke(main, arguments, catch_exceptions=False).stdout
    assert "Pages: 6 (3 placed, 0 blank, 1 doubled, 2 not placed)" in said
    table = [list(row.values())[:5] for row in rows(out / "pages.csv")]
    assert sorted([file[-5:], *rest] for file, *rest in table) == [
        ["", "", zoe, "2", "missing"],
        ["a.pdf", "1", ida, "2", "ok"],
        ["a.pdf", "2", "", "", "unknown"],
        ["a.pdf", "3", ida, "1", "ok"],
        ["b.tif", "1", zoe, "1", "ok"],
        ["b.tif", "2", zoe, "1", "duplicate"],
        ["c.pdf", "", "", "", "unknown"],
    ]
    assert set(contents(out / "boxes" / ida)) == {"1a.png", "1b.png", "2a.png"}

    before, late = contents(out / "boxes"), io.BytesIO()
    second.save(late, "PNG")
    with zipfile.ZipFile(pile / "late.zip", "w") as archive:
        archive.writestr("photo", late.getvalue())
    index = kalmark.scan(exam.folder, pile, out)
    assert (len(index.pages), list(index.missing())) == (7, [])
    assert before.items() < contents(out / "boxes").items()
    assert read_index(out) == index


def test_files_past_the_limits_are_refused(exam, tmp_path, monkeypatch):
    monkeypatch.setattr(page_images, "MOST_PAGES", 2)
    monkeypatch.setattr(page_images, "MOST_PIXELS", 10_000)
    small = Image.new("L", (10, 10))
    small.save(tmp_path / "long.tif", save_all=True, append_images=[small] * 2)
    Image.new("L", (101, 100)).save(tmp_path / "large.png")
    for name, limit in (("long.tif", "2 pages"), ("large.png", "10,000 pixels")):
        with pytest.raises(kalmark.InputError, match=f"{name}.*{limit}"):
            kalmark.scan(exam.folder, tmp_path / name, tmp_path / "scans")


def test_an_exam_without_page_codes_is_refused(tmp_path):
    with pytest.raises(kalmark.InputError, match="no page codes"):
        kalmark.scan(OLD_EXAM, tmp_path, tmp_path / "scans")


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (b'{"format": 1, "exam": "000000"}', "another exam"),
        (b'{"format": 2}', "upgrade Kalmark"),
        (b'{"format": 1, "ex', "damaged"),
    ],
)
def test_a_scans_folder_that_cannot_be_added_to_is_left_alone(exam, tmp_path, index, message):
    out = folder_of(tmp_path / "scans", {"scans.json": index})
    with pytest.raises(kalmark.InputError, match=message):
        kalmark.scan(exam.folder, exam.sheet(IDA), out)
    assert contents(out) == {"scans.json": index}
