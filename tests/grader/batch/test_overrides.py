"""A person has the last word, and nothing that they wrote is lost."""

import csv
from fractions import Fraction
from pathlib import Path

import pytest
from click.testing import CliRunner
from python_calamine import CalamineWorkbook

import kalmark
from generator.utils.atomic_files import exclusive
from grader.batch.model import TotalChange
from grader.batch.output import UNFINISHED
from kalmark.cli import main
from tests.support.exams import contents, rows
from tests.support.marking_a_class import (
    EXAM,
    HEADER,
    IDA,
    PLAIN,
    ZOE,
    doubts,
    graded,
    part,
    table,
    totals,
)

DATED = IDA.replace("-1/5", "05-Jan")


def fill_in(path, **cells):
    filled = [row | cells for row in rows(path)]
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, filled[0], delimiter=";")
        writer.writeheader()
        writer.writerows(filled)
    return path.read_bytes()


@pytest.mark.parametrize("named", [True, False])
def test_a_filled_in_review_file_is_applied_and_kept(tmp_path, named):
    graded(tmp_path, DATED, ZOE)
    review = tmp_path / "out" / "review.csv"
    # As a spreadsheet saves it: without the ID's zeros, and with the answer changed again.
    edited = fill_in(review, student="362", answer="5-gen", points="1,5", comment="Seen on paper.")
    result = graded(tmp_path, DATED, ZOE, overrides=review if named else None)
    assert totals(result)["00362"] == (Fraction(19, 2), "final")
    assert result.changes == (TotalChange("00362", "8/10 provisional", "9.5/10 final", ("3a",)),)
    assert review.read_bytes() == edited and result.review_file.name == "review-2.csv"
    detail = rows(tmp_path / "out" / "details.csv")[5]
    assert (detail["verdict"], detail["feedback"]) == ("overridden", "Seen on paper.")


def test_an_override_does_not_outlive_its_answer(tmp_path):
    graded(tmp_path, DATED)
    fill_in(tmp_path / "out" / "review.csv", points="2")
    other = IDA.replace("-1/5", "77")
    result = graded(tmp_path, other)
    assert totals(result) == {"00362": (8, "provisional")}
    assert "has changed since" in result.doubts[0].reason
    fill_in(result.review_file, points="0")
    assert totals(graded(tmp_path, other)) == {"00362": (8, "final")}
    assert totals(graded(tmp_path, DATED)) == {"00362": (10, "final")}


def test_an_override_that_names_no_answer_is_reported_when_the_answer_changes(tmp_path):
    assert not graded(tmp_path, DATED, decided=["00362,3a,1,,"]).alarms
    result = graded(tmp_path, IDA, decided=["00362,3a,1,,"])
    assert "overrides.csv, line 2: the answer of 00362 to 3a has changed" in result.alarms[0]


def test_a_decision_on_a_variant_holds_for_the_code_that_was_typed(tmp_path):
    graded(tmp_path, IDA.replace("Y4C7Q", "A6Y4U"), ZOE)
    fill_in(tmp_path / "out" / "review.csv", decision="ok")
    assert not graded(tmp_path, IDA.replace("Y4C7Q", "A6Y4U"), ZOE).doubts
    assert "code has changed" in graded(tmp_path, IDA).doubts[0].reason
    assert "line 2: not applied" in graded(tmp_path, ZOE).notices[-1]


def test_an_unedited_review_file_is_replaced(tmp_path):
    assert doubts(graded(tmp_path, DATED))
    graded(tmp_path, IDA, overrides=tmp_path / "out" / "review.csv")
    assert sorted(x.name for x in (tmp_path / "out").glob("review*")) == [
        "review.csv",
        "review.xlsx",
    ]
    assert rows(tmp_path / "out" / "review.csv") == []


def test_a_retyped_answer_is_marked_and_carried_forward(tmp_path):
    row = "00362,Y4C7Q,#NAME?,0<k<30,,,,"
    assert doubts(graded(tmp_path, row)) == [("00362", "1a"), ("00362", "1b")]
    result = graded(tmp_path, row, decided=["00362,1a,,[1; 5; 6-k/5; k],"])
    assert not result.doubts and part(result, "00362", "1b").verdict == "follow-through"
    assert part(result, "00362", "1a").text == "#NAME?"


def test_a_void_part_leaves_every_total_and_maximum(tmp_path):
    result = graded(tmp_path, DATED, ZOE, decided=["*,3a,void,,Misprinted.", "00523,3a,1,,"])
    assert totals(result) == {"00362": (8, "final"), "00523": (8, "final")}
    assert {x.max for x in result.students} == {8}
    assert part(result, "00523", "3a").feedback == "Misprinted."


def test_points_for_the_class_yield_to_a_students_own(tmp_path):
    result = graded(tmp_path, DATED, ZOE, decided=["*,3a,full,,", "00523,Q3a,1/2,,"])
    assert totals(result) == {"00362": (10, "final"), "00523": (Fraction(17, 2), "final")}


def test_points_and_comments_for_any_student(tmp_path):
    result = graded(
        tmp_path, IDA, decided=["10099,1,full,,", "00362,,,,Well done.", "00362,2b,,,Neat."]
    )
    assert totals(result) == {"00362": (10, "final"), "10099": (4, "final")}
    assert result.students[0].comment == "Well done."
    assert part(result, "00362", "2b").feedback == "Neat."


def test_a_variant_column_sets_the_variant(tmp_path):
    overrides = table(tmp_path, "student,variant", "00362,D8Q9A", name="o.csv")
    row = ZOE.replace("00523,D8Q9A", "00362,Y4C7Q")
    assert totals(graded(tmp_path, row, overrides=overrides)) == {"00362": (10, "final")}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("00362,3a,2.5,,", "more than the 2 that 3a is worth"),
        ("00362,3a,-1,,", "must be a number"),
        ("00362,3a,nan,,", "must be a number"),
        ("00362,3a,1,5,,why", "do not line up"),
        ("00362,3z,1,,", "no part `3z`"),
        ("00362,2,1,,", "several parts"),
        ("00362,,1,,", "part is missing"),
        (",3a,1,,", "student is missing"),
        ("999,3a,1,,", "neither on the roster"),
        ("00362,variant,,A6Y4U,", "no variant `A6Y4U`"),
        ("00362,variant,2,,", "takes no points"),
        ("00362,student,,999,", "`999` is not on the roster"),
        ("00362,1a,2,,", "decided otherwise at .*line 2"),
        ("362,1a,2,,", "1a of 00362 is decided otherwise at .*line 2"),
    ],
)
def test_a_bad_override_names_its_line(tmp_path, line, message):
    with pytest.raises(kalmark.InputError, match=f"overrides.csv, line 3: .*{message}"):
        graded(tmp_path, IDA, decided=["00362,1a,1,,", line])


def test_ok_is_not_taken_for_an_answer(tmp_path):
    with pytest.raises(kalmark.InputError, match="line 2: on a part, `decision` is the answer"):
        graded(tmp_path, DATED, decided=["00362,3a,,OK,"])


def test_details_are_no_overrides_since_they_would_make_each_doubt_a_zero(tmp_path):
    graded(tmp_path, DATED)
    with pytest.raises(kalmark.InputError, match="not an overrides file"):
        graded(tmp_path, DATED, overrides=tmp_path / "out" / "details.csv")


def test_the_exam_and_its_submissions_are_not_mistaken_for_each_other(tmp_path):
    with pytest.raises(kalmark.InputError, match="the key beside it would be marked"):
        kalmark.grade(EXAM, EXAM, tmp_path)
    with pytest.raises(kalmark.InputError, match="this is no lock file"):
        kalmark.grade(EXAM / "roster.csv", EXAM, tmp_path)


def test_text_stays_text_and_numbers_stay_numbers(tmp_path):
    graded(tmp_path, IDA.replace("00362", "=1+1").replace("-1/5", "-0.2").replace("yes", "@A1"))
    answers = [(x["student"], x["answer"]) for x in rows(tmp_path / "out" / "details.csv")]
    assert answers[-2:] == [("'=1+1", "'@A1"), ("'=1+1", "-0.2")]
    sheet = CalamineWorkbook.from_path(tmp_path / "out" / "marks.xlsx").get_sheet_by_index(0)
    cells = sheet.to_python()
    assert (cells[1][0], cells[-1][0], cells[-1][-3]) == ("00362", "=1+1", 9)


def test_an_input_is_never_overwritten(tmp_path):
    answers = table(tmp_path, HEADER, IDA, name="details.csv")
    with pytest.raises(kalmark.InputError, match="is an input"):
        kalmark.grade(EXAM, answers, tmp_path)
    assert list(contents(tmp_path)) == ["details.csv"]


def test_two_runs_do_not_interleave(tmp_path):
    with exclusive(tmp_path / "out"), pytest.raises(kalmark.InputError, match="another run"):
        graded(tmp_path, IDA)


@pytest.mark.parametrize("error", [PermissionError(13, "Permission denied"), KeyboardInterrupt()])
def test_a_stop_among_the_outputs_leaves_no_mix_that_looks_finished(tmp_path, monkeypatch, error):
    graded(tmp_path, DATED)
    out, replace = tmp_path / "out", Path.replace
    before = contents(out)

    def refusing(source, target):
        if target == out / "marks.xlsx":
            raise error
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refusing)
        with pytest.raises((kalmark.InputError, KeyboardInterrupt)):
            graded(tmp_path, IDA)
    assert contents(out) == before if isinstance(error, OSError) else (out / UNFINISHED).exists()
    result = graded(tmp_path, IDA)
    assert [x.student for x in result.changes] == ["00362"]
    assert contents(out).keys() == before.keys()


def test_the_command(tmp_path):
    out = tmp_path / "voti è così"
    command = ["grade", str(EXAM), str(PLAIN), "--out", str(out), "--round-to", "5"]
    done = CliRunner().invoke(main, [*command, "--no-partial-credit", "--column", "1A=3"])
    assert done.exit_code == 0, done.output
    assert "Input rows: 3 (3 marked)" in done.stdout and "absent: 10099" in done.stdout
    assert [x["total"] for x in rows(out / "marks.csv")] == ["10", "10", "5", ""]
    done = CliRunner().invoke(main, [*command, "--tolerance", "much"])
    assert done.exit_code == 2 and "tolerance" in done.stderr


def test_a_review_row_whose_id_a_spreadsheet_destroyed_raises_an_alarm(tmp_path):
    graded(tmp_path, DATED, ZOE)
    fill_in(tmp_path / "out" / "review.csv", student="3.62E+02", points="1")
    assert any("turned the ID into" in x for x in graded(tmp_path, DATED, ZOE).alarms)
