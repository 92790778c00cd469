"""Files as users stored them with lock format 2. Every later release must pass with them unchanged.

typed.pdf was filled in by pdf.js. pile.pdf is a simulated scan, which scans/ (format 1) was made
from. marks/ has the desk's decisions (format 1). The students are invented. Only a corrected wrong
result may change marks/marks.csv.
"""

import json
import shutil
from pathlib import Path

import pytest

import kalmark
from generator.exam.lock import LOCK_NAME, read_lock
from grader.batch.last_inputs import last_inputs
from grader.scan.index import read_index
from tests.support.exams import rows

HERE = Path(__file__).parent


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(HERE, tmp_path / "copy")


def test_a_typed_pdf_scans_and_the_desks_decisions_give_the_same_marks(copy):
    (copy / "plant.svg").unlink()  # the lock file has the picture
    (copy / "marks/marks.csv").unlink()
    submissions = last_inputs(copy / "marks").submissions
    graded = kalmark.grade(copy, submissions, copy / "marks", feedback=True, engine="typst")
    assert graded.alarms == ()
    assert rows(copy / "marks/marks.csv") == rows(HERE / "marks/marks.csv")
    assert len(list((copy / "marks/feedback").glob("*.pdf"))) == 2


def test_paper_that_was_printed_then_is_still_placed_and_its_tick_read(copy):
    def found(index):
        return [
            (page.variant, page.sheet_page, {x: box.tick for x, box in page.boxes.items()})
            for page in index.pages
        ]

    again = kalmark.scan(copy, copy / "pile.pdf", copy / "again")
    assert found(again) == found(read_index(HERE / "scans"))
    assert again.boxes(again.pages[0].variant)["2a"].tick


def test_the_exam_file_is_still_the_one_in_the_lock_file(tmp_path):
    shutil.copy(HERE / LOCK_NAME, tmp_path)
    kalmark.generate(HERE / "exam.toml", tmp_path, roster=HERE / "roster.csv", engine="none")
    again, stored = read_lock(tmp_path), read_lock(HERE)
    assert (again.fingerprint, again.variants) == (stored.fingerprint, stored.variants)


def test_pinned_seeds_give_pinned_givens():
    pinned = json.loads((HERE / "draws.json").read_text("utf-8"))
    drawn = {x: kalmark.draw(x.split()[0], 7, x.split()[1]).givens for x in pinned}
    assert len(pinned) == 33 and drawn == pinned
