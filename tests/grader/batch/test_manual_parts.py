"""Parts that a person marks, from the exam file to the report and the feedback."""

import csv
from fractions import Fraction

import pytest

import kalmark
from generator.errors import InputError
from generator.exam.config import load
from generator.exam.lock import read_lock
from generator.exam.solutions import work_out
from generator.families.framework import Manual, Stream
from generator.sheets.rubric import rubric_points
from generator.utils.parallel import Workers
from grader.audit import audit_exam
from grader.batch.output import summary
from grader.simulation import StudentType, answers
from tests.support.exams import exam_file, roster_file, rows
from tests.support.manual_parts import BODY
from tests.support.marking_a_class import doubts, graded, part, totals

HEADER = "student,1a,1b,1c"


def generated(folder, body=BODY):
    roster = roster_file(folder, "ann", "bob")
    return kalmark.generate(exam_file(folder, body), folder / "out", roster=roster, engine="none")


@pytest.fixture(scope="module")
def exam(tmp_path_factory):
    return generated(tmp_path_factory.mktemp("manual")).folder


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (HEADER, "ann,1/4,,5/4"),
        (HEADER, "ann,1/4,It falls (by 20 dB,5/4"),
        (HEADER, "ann,1/4,2024-03-01,5/4"),
        ("student,1a,1c", "ann,1/4,5/4"),
    ],
)
def test_it_awaits_review_whatever_its_cell_holds(exam, tmp_path, header, row):
    result = graded(tmp_path, row, header=header, exam=exam)
    assert totals(result) == {"ann": (2, "provisional")}
    assert part(result, "ann", "1b").mark.code == "manual"
    assert doubts(result) == [("ann", "1b")]
    assert not result.alarms


def test_follow_through_passes_over_it(exam, tmp_path):
    result = graded(tmp_path, "ann,-1/4,,-5/4", header=HEADER, exam=exam)
    assert part(result, "ann", "1c").verdict == "follow-through"


def test_points_from_the_review_file_count_everywhere(exam, tmp_path):
    options = {"header": HEADER, "exam": exam, "feedback": True, "engine": "none"}
    first = graded(tmp_path, "ann,1/4,,5/4", **options)
    assert "  parts that a person marks: 1 on 1b" in summary(first)
    [row] = rows(first.review_file)
    assert row["expected"] == "Corner at ω = 4 (2 points); Slopes (2 points); Phase (1 point)"
    with first.review_file.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([row, (row | {"points": "3.5", "comment": "No phase"}).values()])

    second = graded(tmp_path, "ann,1/4,,5/4", **options)
    assert totals(second) == {"ann": (Fraction(11, 2), "final")}
    report = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "marked by a person" in report and "1 overridden" not in report
    feedback = (tmp_path / "out" / "feedback" / "ann.tex").read_text("utf-8")
    for words in ("3.5 of 5 points", "No phase", "falls beyond the corner", "Slopes (2 points)"):
        assert words in feedback


def test_an_empty_row_is_not_taken_for_a_blank_paper(exam, tmp_path):
    result = graded(tmp_path, "ann,,,", "bob,1/4,,", header=HEADER, exam=exam)
    assert totals(result)["ann"] == (0, "provisional")
    assert "  nothing typed (an override can make them absent): ann" in summary(result)


@pytest.mark.parametrize(
    ("decision", "message"), [("ann,1b,6,,", "more than the 5"), ("ann,1b,,3,", "fill in `points`")]
)
def test_a_decision_that_does_not_fit_is_refused(exam, tmp_path, decision, message):
    with pytest.raises(InputError, match=message):
        graded(tmp_path, "ann,1/4,,5/4", header=HEADER, exam=exam, decided=[decision])


def test_only_the_solutions_show_the_rubric(exam):
    assert "Slopes" in (exam / "solutions" / "ann.tex").read_text("utf-8")
    assert "Slopes" not in (exam / "sheets" / "ann.tex").read_text("utf-8")


def test_a_rubric_is_scaled_to_the_points_and_adds_up_to_them():
    manual = Manual(tuple((item, Fraction(1)) for item in "abc"))
    shares = [share for _, share in rubric_points(manual, Fraction(2))]
    assert shares == [Fraction("0.67"), Fraction("0.66"), Fraction("0.67")]


def test_a_rubric_can_be_corrected_but_a_grid_cannot(tmp_path):
    generated(tmp_path)
    [change] = generated(tmp_path, BODY.replace("Slopes", "Both slopes")).changes
    assert change.startswith("1b: the solution changed")
    with pytest.raises(InputError, match="the box of 1b"):
        generated(tmp_path, BODY.replace('"bode"', '"axes"'))


@pytest.mark.parametrize("student_type", StudentType)
def test_simulated_students_leave_it_empty(exam, student_type):
    lock = read_lock(exam)
    wording = lock.variants[0].questions[0].wording(lock.exam)
    typed = answers(wording, student_type, Stream("manual"))
    assert list(typed) == ["T", "part2", "part3"] and typed["part2"] == ""


def test_audit_and_solve_take_it_to_have_no_key(exam):
    loaded = load(exam.parent / "exam.toml")
    with Workers(1) as workers:
        [result] = audit_exam(loaded, 2, workers)
    assert (result.failures, result.one_answer) == (0, pytest.approx(2 / 7))
    text = work_out(loaded).text()
    assert "Phase (1 point)" in text and "part2" not in text
