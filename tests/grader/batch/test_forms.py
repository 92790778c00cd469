"""The same answers earn the same marks in every form, or a message names the cause."""

import zipfile
from datetime import date

import pytest
import xlsxwriter

import kalmark
from generator.exam.variant_codes import codes
from generator.families.framework import Stream
from grader.batch.columns import label_in
from grader.batch.model import Fate
from tests.support.exams import rows
from tests.support.marking_a_class import (
    DATA,
    EXAM,
    HEADER,
    IDA,
    MAX,
    SPARE,
    ZOE,
    doubts,
    graded,
    part,
    table,
    totals,
)

MOODLE = "Last name,First name,ID number,Status,Completed,Response 1,Response 2,Response 3"
CANVAS = "name,id,sis_id,section,section_id,submitted,1: Q1,2.0,2: Q2,2.0,3: Q3,2.0"


@pytest.mark.parametrize("form", sorted((DATA / "forms").iterdir()), ids=lambda path: path.name)
def test_every_form_earns_the_same_marks(form, tmp_path):
    result = kalmark.grade(EXAM, form, tmp_path)
    assert rows(tmp_path / "marks.csv") == rows(EXAM / "marks.csv")
    assert not result.doubts and not result.alarms


@pytest.mark.parametrize(
    ("header", "label"),
    [
        *((x, "1a") for x in ("1a", "Q1a", "1.a", "1a) Your answer", "1 (a)", "Q1, part a")),
        *((x, "1a") for x in ("q1_A", "Response 1a", "1a: the range", "Q01a", "1 a", "1(a) Kc")),
        ("12b", "12b"),
        ("Q1 a matrix", "1"),
        ("Q1 matrix A", "1"),
        *(
            (x, None)
            for x in ("1a [Score]", "Points - 1a", "1st name", "2.0", "2026", "Right answer 1")
        ),
    ],
)
def test_labels_in_headers(header, label):
    assert label_in(header) == label


def test_rival_columns_stop_the_run_until_one_is_named(tmp_path):
    header, row = f"{HEADER},Q3a", IDA.replace("-1/5", "7,-1/5")
    with pytest.raises(kalmark.InputError, match=r"answers.csv: columns 8 .* 9 .*--column 3a=8"):
        graded(tmp_path, row, header=header)
    for wish in ("9", "Q3a"):
        result = graded(tmp_path, row, header=header, columns={"3a": wish})
        assert totals(result) == {"00362": (10, "final")}
    assert "3a = `Q3a`; not used: `3a`" in result.columns[0]


def test_columns_can_be_named_whatever_their_headers(tmp_path):
    names = dict(
        zip(HEADER.split(","), ["who", "which", "p", "q", "r", "s", "t", "u"], strict=True)
    )
    result = graded(tmp_path, IDA, header=",".join(names.values()), columns=names)
    assert totals(result) == {"00362": (10, "final")}


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        ([IDA, ZOE], {}, "no header was found"),
        (["student,name", "1,A"], {}, "no column is headed as a part"),
        ([HEADER, IDA], {"columns": {"9z": "3"}}, "no role or part `9z`"),
        ([HEADER, IDA], {"columns": {"student": "studnet"}}, "did you mean `student`"),
        ([HEADER, IDA.replace("Y4C7Q", "A6Y4U")], {}, "for another exam.*A6Y4U"),
        (["student,1a", "1,0", "2,0", "3,0"], {}, "for another exam"),
        (["student,variant,1a,total,max,status", "1,,2,2,2,final"], {}, "table of marks"),
        (["Surname,First name,Q. 1 /1.00", "A,B,1"], {}, "Grades report"),
        ([MOODLE + ",Response 4", "A,B,1,Finished,-,1,2,3,4"], {}, "4 responses.*--column"),
        ([], {}, "the file is empty"),
    ],
)
def test_refusals(tmp_path, lines, options, message):
    with pytest.raises(kalmark.InputError, match=message):
        kalmark.grade(EXAM, table(tmp_path, *lines), tmp_path / "out", **options)
    assert not (tmp_path / "out" / "marks.csv").exists()


def test_an_unquoted_comma_is_a_doubt_for_its_row_alone(tmp_path):
    result = graded(tmp_path, IDA.replace("0<k<35", "k>0, k<35"), ZOE)
    assert totals(result) == {"00362": (0, "provisional"), "00523": (10, "final")}
    assert [x.source[-6:] for x in result.doubts] == ["line 2"] * 6


@pytest.mark.parametrize("last", ["-1/5", ""])
def test_commas_in_brackets_are_put_together_but_never_cost_marks(tmp_path, last):
    row = IDA.replace("-1/5", last)
    result = graded(tmp_path, row.replace("0<k<35", "(0,35)"))
    assert totals(result) == {"00362": (10 if last else 8, "final")}
    assert doubts(graded(tmp_path, row.replace("0<k<35", "(70,99)"))) == [("00362", "1b")]


def test_an_open_quote_swallows_no_later_row(tmp_path):
    result = graded(tmp_path, IDA.replace(",yes", ',"yes'), ZOE, MAX.replace("yes", '"yes"'))
    assert totals(result)["00523"] == totals(result)["10088"] == (10, "final")
    assert totals(result)["00362"][0] >= 9


def test_what_is_missing_is_a_doubt_and_not_a_zero(tmp_path):
    short = IDA.removesuffix(",-1/5")
    assert doubts(graded(tmp_path, short, ZOE)) == [("00362", "3a")]
    result = graded(tmp_path, short, header=HEADER.removesuffix(",3a"))
    assert totals(result) == {"00362": (8, "provisional")}
    assert "no column was found for 3a" in result.alarms[0]


@pytest.mark.parametrize("cell", ["05-Jan", "01/05/2026", "2026-01-05", "46027", "#NAME?"])
def test_what_a_spreadsheet_made_of_an_answer_goes_to_review(tmp_path, cell):
    assert doubts(graded(tmp_path, IDA.replace("-1/5", cell))) == [("00362", "3a")]


def test_damage_in_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for n, line in enumerate((HEADER, IDA, ZOE, MAX)):
            sheet.write_row(n, 0, line.split(","))
        sheet.write_datetime(1, 7, date(2026, 1, 5), book.add_format({"num_format": "d-mmm"}))
        sheet.write_formula(2, 7, "=-X1+X2", None, 0)
        sheet.write_formula(3, 7, "=#REF!", None, "#REF!")
        sheet.write(1, 9, "a note")
        sheet.write_row(4, 0, f"A6K7E,{SPARE}".replace("0<k<9", "(0,9)").split(","))
    result = kalmark.grade(EXAM, tmp_path / "a.xlsx", tmp_path)
    assert [x.answer for x in result.doubts] == ["2026-01-05", "-X1+X2", "#REF!"]
    assert totals(result)["A6K7E"] == (10, "final")


@pytest.mark.parametrize(
    ("header", "cell", "labels"),
    [
        (MOODLE, "part 1: [1; 5; 7-k/5; k]; part 2: 0", ["1b"]),
        (MOODLE, "part 1: [1; 5; 7-k/5; k]; part 2: 0 < k", ["1b"]),
        (MOODLE, "part 1: [1; 5; 7-k/5; k]", ["1a", "1b"]),
        (MOODLE, "[1; 5; 7-k/5; k] (0; 35)", ["1a", "1b"]),
        (MOODLE, "partie 1 : [1; 5; 7-k/5; k]; partie 2 : 0 < k < 35", []),
        (CANVAS, "[1; 5; 7-k/5; k],0", ["1b"]),
        (CANVAS, "[1; 5; 7-k/5; k]", ["1a", "1b"]),
    ],
)
def test_what_an_export_cut_goes_to_review(tmp_path, header, cell, labels):
    row = (
        f'A,B,00362,Finished,,"{cell}",-,-'
        if header is MOODLE
        else f'A,1,00362,S,7,,"{cell}",0,,,,'
    )
    assert [x.part for x in graded(tmp_path, row, header=header).doubts] == labels


def test_a_bad_file_among_many_is_listed_and_can_be_dismissed(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("00362.csv", f"{HEADER}\n{IDA}")
        archive.writestr("00523.pdf", "%PDF-1.7")
        archive.writestr("10088.csv", f"{HEADER}\n{MAX.replace('K7G4X', 'A6Y4U')}\n1,,,,,,,")
    result = kalmark.grade(EXAM, tmp_path / "all.zip", tmp_path)
    assert totals(result) == {"00362": (10, "final")}
    assert doubts(result) == [("00523", "file"), ("10088", "file")]
    assert "another exam" in result.doubts[1].reason
    table(
        tmp_path,
        "student,part,decision,check",
        f",file,ok,{result.doubts[0].check}",
        name="review.csv",
    )
    assert doubts(kalmark.grade(EXAM, tmp_path / "all.zip", tmp_path)) == [("10088", "file")]


def test_own_files_with_another_exams_code_are_doubts_until_there_are_three(tmp_path):
    foreign = codes(Stream("another exam"))
    for n, line in enumerate((IDA, ZOE, MAX), 1):
        student, _, answers = line.split(",", 2)
        table(tmp_path, HEADER, f"{student},{next(foreign)},{answers}", name=f"in/{n}.csv")
        if n < 3:
            result = kalmark.grade(EXAM, tmp_path / "in", tmp_path / "out")
            assert [x.part for x in result.doubts] == ["variant"] * n
    with pytest.raises(kalmark.InputError, match="for another exam"):
        kalmark.grade(EXAM, tmp_path / "in", tmp_path / "out")


def test_moodles_row_for_no_attempt_is_an_absence(tmp_path):
    lines = "A,B,00362,-,-,-,-,-", "C,D,00523,Finished,2 March 2026,-,-,-"
    assert totals(graded(tmp_path, *lines, header=MOODLE)) == {"00523": (0, "blank")}


@pytest.mark.parametrize("out", [".", "marks"])
def test_earlier_marks_in_the_folder_are_not_submissions(tmp_path, out):
    for line in (IDA.replace("yes", "no"), IDA):
        result = kalmark.grade(EXAM, table(tmp_path, HEADER, line).parent, tmp_path / out)
    assert totals(result) == {"00362": (10, "final")} and len(result.rows) == 1
    assert not result.doubts


def test_an_export_keeps_its_order_in_time_beside_a_file_without_times(tmp_path):
    files = table(tmp_path, HEADER, IDA.replace("yes", "no")), DATA / "forms" / "canvas.csv"
    result = kalmark.grade(EXAM, files, tmp_path)
    assert [x.so_far for x in result.doubts] == [9, 10]  # and not Canvas's earlier attempt


def test_every_row_is_accounted_for(tmp_path):
    lines = (IDA, "", HEADER, IDA, "9,,1,,,,,", ",A6K7E,,,,,,", ZOE, "Total,,,,,4,,")
    result = graded(tmp_path, *lines, decided=["00523,student,,ignore,"])
    assert {int(x.source.split()[-1]): x.fate for x in result.rows} == {
        2: Fate.MARKED,
        4: Fate.NOT_A_SUBMISSION,
        5: Fate.REPEAT,
        6: Fate.UNMARKED,
        7: Fate.EMPTY,
        8: Fate.IGNORED,
        9: Fate.NOT_A_SUBMISSION,
    }


def test_with_a_row_for_each_answer(tmp_path):
    lines = ("00362,2,c,yes", "00362,2,b,2", "00362,3,a,-1/5", "00362,9,a,5")
    result = graded(tmp_path, *lines, header="student,question,part,answer")
    assert (part(result, "00362", "3a").points, part(result, "00362", "2b").points) == (2, 1)
    assert "line 5" in result.doubts[0].source and result.doubts[0].part == "file"
