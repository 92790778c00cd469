"""Settling at the desk whose a page, a paper or a submission is."""

import pytest
from pypdf import PdfReader

import kalmark
from generator.errors import InputError
from generator.exam.lock import read_lock
from generator.tables.writer import csv_bytes
from tests.support.desk import (
    RIGHT,
    SECRET,
    SLIPPED,
    Tab,
    answers_file,
    desk_client,
    details,
    paper_token,
    place_of,
    scanned_class,
)
from tests.support.exams import exam_file, roster_file, rows
from tests.support.scanning import folder_of

SPARE = 4


def doubts(out):
    return [x["part"] for x in rows(out / "review.csv") if not x["part"][0].isdigit()]


def test_extra_paper_joins_a_paper_whose_empty_boxes_are_then_read(exam, out, tmp_path_factory):
    scans = scanned_class(tmp_path_factory)
    with desk_client(exam.folder, [scans], out) as client:
        tab = Tab(client).go("whose")
        assert tab.offers() == {"1": "1002", "2": "1003", "0": "ignore"}
        assert "No paper has come in" in tab.do("whose", who="77").fault
        assert tab.press("2").fields["box"] == [place_of("1004", "1b")]
        assert "1 extra page" in tab.go(place_of("1003", "2a")).page.text
        [picture] = tab.do("pages").page.values("src")
        assert client.get(f"/{SECRET}/{picture}").data.startswith(b"\xff\xd8")
        graded = kalmark.grade(exam.folder, scans, out, feedback=True, engine="typst")
        assert doubts(out) == []
        assert [x.id for x in graded.students if x.extra_pages] == ["1003"]
        pages = PdfReader(out / "feedback" / "1003.pdf").pages
        assert "Extra pages" in "".join(x.extract_text() for x in pages) and pages[-1].images
        assert "Whose page is this" in tab.do("undo").page.text


def test_a_student_with_an_empty_row_can_be_marked_absent(exam, tmp_path, out):
    answers = answers_file(tmp_path / "answers.csv", [("1001", RIGHT), ("1002", {})])

    def status():
        return kalmark.grade(exam.folder, answers, out).students[1].status

    with desk_client(exam.folder, [answers], out) as client:
        tab = Tab(client).go(place_of("1001", "1a")).go(place_of("1002", "1a"))
        assert tab.go("finish").page.text.count("Mark absent") == 1
        assert "Not stored" in tab.do("absent", paper_token("1001")).warning
        assert "Mark absent" not in tab.do("absent", paper_token("1002")).page.text
        assert status() == "absent" and "The paper of 1002" in tab.go("history").page.text
        tab.do("undo")
        assert status() != "absent"


def test_a_doubled_page_and_a_spares_name(exam, tmp_path, out):
    copies = [exam.paper(SPARE, answers)[0] for answers in (RIGHT, SLIPPED)]
    photos = folder_of(tmp_path / "photos", {"a.jpg": copies[0], "b.jpg": copies[1]})
    kalmark.scan(exam.folder, photos, scans := tmp_path / "scans")
    with desk_client(exam.folder, [scans], out) as client:
        tab, other = Tab(client).go("whose"), Tab(client, "Bob")
        assert "Which copy" in tab.page.text and len(tab.page.values("src")) == 2
        other.go(tab.place)
        tab.press("2")
        assert "Not stored" in other.press("1").warning
        # An answer that is read before its paper has an owner goes with the paper.
        other.go("answer//1a").do("type", text=SLIPPED["1a"])
        assert "The name on the sheet" in tab.page.values("alt")
        assert "not an ID on the roster" in tab.do("whose", who="77").fault
        tab.do("whose", who="01003")
        assert "Partly right" in tab.go(place_of("1003", "1a")).page.text
    kalmark.grade(exam.folder, scans, out)
    assert doubts(out) == [] and details(out)["1003", "1a"]["verdict"] == "partial"


def test_competing_submissions_and_a_review_file_that_chooses_the_other(exam, tmp_path, out):
    table = answers_file(tmp_path / "a.csv", [("1001", RIGHT), ("1001", SLIPPED)])
    kalmark.grade(exam.folder, table, out)
    with desk_client(exam.folder, [table], out) as client:
        tab = Tab(client).go("whose")
        assert "1b: -12" in tab.page.text and "1b: -11" in tab.page.text
        first = tab.offers()["1"]
        tab.press("2")
        (out / "review.csv").write_text(f"student,part,decision,check\n1001,file,ok,{first}\n")
        with pytest.raises(InputError, match="differ from those made at the desk"):
            kalmark.grade(exam.folder, table, out)
        assert "disagrees with" in tab.go("whose").page.text
        tab.press("2")
    kalmark.grade(exam.folder, table, out)
    assert details(out)["1001", "1b"]["answer"] == "-11"


def test_an_unreadable_file_and_a_stranger_can_be_set_aside(exam, tmp_path, out):
    folder = folder_of(tmp_path / "in", {"1002.xlsx": b"PK\x03\x04 broken"})
    answers_file(folder / "all.csv", [("1001", RIGHT), ("9999", RIGHT)])
    with desk_client(exam.folder, [folder], out) as client:
        tab = Tab(client).go("whose")
        assert "`9999` is not on the roster" in tab.page.text and "Decide" not in tab.page.text
        assert "Go on without this?" in tab.press("0").page.text
        assert tab.press("0").place == place_of("1001", "2a")
    kalmark.grade(exam.folder, folder, out)
    assert doubts(out) == []


def test_swapped_sheets_are_found_and_shown_beside_both_keys(tmp_path, out):
    question = '[[question]]\nfamily = "controllability"\nparts = ["Kc"]\n'
    exam = exam_file(tmp_path, 3 * f'{question}level = "easy"\n')
    kalmark.generate(exam, tmp_path / "out", roster=roster_file(tmp_path, "1", "2"), engine="none")
    lock = read_lock(tmp_path / "out")
    other, table = lock.roster["2"], tmp_path / "a.csv"
    table.write_bytes(csv_bytes([["student", *lock.labels], ["1", *(x.key for x in other.parts)]]))
    with desk_client(tmp_path / "out", [table], out) as client:
        tab = Tab(client).go("whose")
        assert f"Key of {other.code}" in tab.page.text and tab.offers()["2"] == other.code
        assert "no variant" in tab.do("whose", who="XYZ").fault
        assert tab.press("2").place == "finish"
        assert tab.do("undo").press("2").place == "finish"
    [student, _] = kalmark.grade(tmp_path / "out", table, out).students
    assert (student.total, student.status) == (student.max, "final")
