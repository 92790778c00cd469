"""`grade` on scans folders and on PDFs: only what is certain is marked without a person."""

import csv
import shutil
import zipfile
from pathlib import Path

import pytest

import kalmark
from grader.scan.simulation import SKETCH, write_pdf
from tests.support.exams import rows
from tests.support.marking_a_class import doubts, part, totals
from tests.support.scanning import IDA, SPARE, ZOE, folder_of, printed_exam
from tests.support.viewers import fill_with_pdfium, flattened, with_ink


@pytest.fixture(scope="module")
def exam(tmp_path_factory):
    return printed_exam(tmp_path_factory)


@pytest.fixture(scope="module")
def ida(exam):
    return exam.paper(IDA, {"1a": "Yes", "1b": "3", "2a": SKETCH})


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def scan_and_grade(exam, files):
    kalmark.scan(exam.folder, folder_of(Path("pile"), files), "scans")
    return kalmark.grade(exam.folder, "scans", "marks")


def decide(result, *decisions):
    """Fill in the review file. A decision is a row's part, then its column and the value."""
    table = rows(result.review_file)
    for label, column, value in decisions:
        [*_, row] = (x for x in table if x["part"] == label)
        row[column] = value
    with result.review_file.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, table[0])
        writer.writeheader()
        writer.writerows(table)


def typed_into(exam, variant, answers):
    return fill_with_pdfium([(exam.sheet(variant).read_bytes(), answers)])[0]


def test_a_tick_is_marked_and_the_review_file_settles_the_rest(exam, ida):
    result = scan_and_grade(exam, {"1.jpg": ida[1], "2.jpg": ida[0]})
    assert totals(result) == {"1001": (1, "provisional")}
    assert doubts(result) == [("1001", "1b"), ("1001", "2a")]
    assert Path(result.doubts[0].source) == Path("scans", "boxes", exam.code(IDA), "1b.png")
    decide(result, ("1b", "decision", "6/2"), ("2a", "points", "0.5"))
    assert totals(kalmark.grade(exam.folder, "scans", "marks")) == {"1001": (2.5, "final")}


def test_empty_boxes_and_missing_pages_are_never_a_silent_zero(exam, ida):
    result = scan_and_grade(exam, {"1.jpg": exam.scanned(exam.pages(IDA, {})[0])})
    assert [part(result, "1001", x).mark.code for x in ("1a", "1b")] == ["looks-empty"] * 2
    assert "not among the scanned pages" in result.doubts[-1].reason
    decide(result, ("1a", "decision", "-"), ("1b", "decision", "-"), ("2a", "points", "0"))
    assert totals(kalmark.grade(exam.folder, "scans", "marks")) == {"1001": (0, "final")}
    assert doubts(scan_and_grade(exam, {"2.jpg": ida[1]})) == [("1001", "2a")]


def test_the_instructor_chooses_between_two_copies_of_a_page(exam, ida):
    other = exam.scanned(exam.pages(IDA, {"1a": "b"})[0])
    result = scan_and_grade(exam, {"1.jpg": ida[0], "2.jpg": other})
    assert doubts(result).count(("1001", "file")) == 2
    decide(result, ("file", "decision", "ok"), ("1b", "decision", "3"))
    result = kalmark.grade(exam.folder, "scans", "marks")
    assert part(result, "1001", "1a").text == "b"
    assert doubts(result) == [("1001", "1b"), ("1001", "2a")]  # 3 was read from the other copy


def test_extra_paper_holds_back_the_papers_on_either_side(exam, ida):
    write_pdf(Path("all.pdf"), [ida[1], exam.loose("1b: 3"), exam.scanned(exam.pages(ZOE, {})[1])])
    result = kalmark.grade(exam.folder, "all.pdf", "marks")
    assert [x for x, topic in doubts(result) if topic == "file"] == ["1001", "1002"]


def test_a_spare_waits_for_its_students_id(exam):
    page = exam.scanned(exam.pages(SPARE, {"name": "Zoe 1002", "1a": "a"})[0])
    result = scan_and_grade(exam, {"1.jpg": page})
    [question] = (x for x in result.doubts if x.part == "student")
    assert str(Path("scans", "names", f"{exam.code(SPARE)}.png")) in question.reason
    decide(result, ("student", "decision", "1002"), ("1b", "decision", "3"))
    shutil.move("scans", "moved")
    assert totals(kalmark.grade(exam.folder, "moved", "marks")) == {"1002": (2, "provisional")}


def test_filled_in_sheets_are_known_by_their_contents(exam):
    with zipfile.ZipFile("all.zip", "w") as archive:
        archive.writestr("my answers", typed_into(exam, IDA, {"1a": "a", "1b": "6/2"}))
        archive.writestr("x.csv", typed_into(exam, SPARE, {"student": "1002", "1b": "3"}))
        archive.writestr("cut.pdf", exam.sheet(ZOE).read_bytes()[:3000])
    result = kalmark.grade(exam.folder, "all.zip", "marks")
    assert totals(result) == {"1001": (2, "provisional"), "1002": (1, "provisional")}
    assert doubts(result) == [("", "file"), ("1001", "2a"), ("1002", "2a")]


def test_a_sheet_in_another_students_file_is_given_to_neither(exam):
    folder_of(Path("in"), {"1002.pdf": typed_into(exam, IDA, {"1b": "3"})})
    result = kalmark.grade(exam.folder, "in", "marks")
    assert totals(result).keys().isdisjoint({"1001", "1002"})
    assert "the sheet of 1001. Its file is named after 1002" in result.doubts[0].reason


def test_a_flattened_sheet_is_read_as_a_scan(exam):
    Path("flat.pdf").write_bytes(flattened(typed_into(exam, IDA, {"1a": "a", "1b": "3"})))
    result = kalmark.grade(exam.folder, "flat.pdf", "marks")
    assert totals(result) == {"1001": (1, "provisional")}
    assert part(result, "1001", "1b").mark.code == "handwritten"
    assert Path(result.doubts[0].source).is_file()


def test_a_sheet_that_was_drawn_on_keeps_its_typed_answers_for_a_person(exam):
    Path("ink.pdf").write_bytes(with_ink(typed_into(exam, IDA, {"1b": "3"})))
    result = kalmark.grade(exam.folder, "ink.pdf", "marks")
    assert [(x.part, x.answer) for x in result.doubts] == [("1a", ""), ("1b", "3"), ("2a", "")]
