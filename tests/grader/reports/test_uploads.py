"""The files for Moodle and Canvas."""

import csv
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from click.testing import CliRunner

from grader.reports.platforms.gradebooks import cell_number, read_gradebook
from grader.reports.platforms.moodle import grade_import
from grader.reports.platforms.release import scaled_total
from kalmark import InputError
from kalmark.cli import main
from tests.support.classes import VOID, marked, student
from tests.support.exams import rows
from tests.support.marking_a_class import EXAM, HEADER, IDA, MAX, SPARE, ZOE, graded, table

DATA = Path(__file__).parent / "data"
SLIPPED = ZOE.replace("-1/4", "77")
UNREADABLE = MAX.replace("-1/6", "(((")
WORKSHEET = "Identifier,Full name,ID number,Email address,Grade,Maximum grade,Grade can be changed"


def cells(path, separator=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, delimiter=separator))


def changes(before, after, separator=","):
    """By row and header."""
    old, new = cells(before, separator), cells(after, separator)
    return {
        (n, header): y
        for n, pair in enumerate(zip(old, new, strict=True))
        for header, x, y in zip(old[0], *pair, strict=True)
        if x != y
    }


def out_of(result, n, most):
    return f"{float(result.students[n].total / result.students[n].max * most):.2f}".rstrip("0")


def says(result, *words):
    return any(all(x in notice for x in words) for notice in result.notices)


def test_the_grade_import_has_final_marks_alone(tmp_path):
    comment = '00523,,,,"=See <b>me</b> \\""now"""'
    result = graded(tmp_path, IDA, SLIPPED, UNREADABLE, moodle=True, decided=[comment])
    header, ida, zoe = cells(tmp_path / "out" / "moodle-grades.csv")
    assert header[:2] == ["ID number", "Email address"]
    assert ida[:2] == ["00362", "ida@example.edu"]
    assert [Fraction(ida[2]), Fraction(zoe[2])] == [x.total for x in result.students[:2]]
    assert zoe[3].startswith(f"[Kalmark: {zoe[2]} of {ida[2]} points. Question 1:")
    assert zoe[3].endswith('] =See &lt;b&gt;me&lt;/b&gt; &#92;"now"')
    assert says(result, "held back", "provisional", "10088")


def test_provisional_totals_on_request_but_never_a_doubtful_zero_or_student(tmp_path):
    lines = UNREADABLE, "00523,D8Q9A,,,,,,", f"777,{SPARE}"
    result = graded(tmp_path, *lines, moodle=True, include_provisional=True)
    (only,) = rows(tmp_path / "out" / "moodle-grades.csv")
    assert only["ID number"] == "10088"
    assert "provisional" in only["Feedback"]
    assert says(result, "blank", "00523")
    assert says(result, "whose paper", "777")
    graded(tmp_path, *lines, moodle=True, decided=["00523,student,,ok,"])
    assert [x[::2] for x in cells(tmp_path / "out" / "moodle-grades.csv")[1:]] == [["00523", "0"]]


@pytest.mark.parametrize(
    ("people", "header", "kept"),
    [
        ([("1", ""), ("2", "b@x.edu")], "ID number", ["1", "2"]),
        ([("a@x.edu", ""), ("2", "b@x.edu")], "Email address", ["a@x.edu", "b@x.edu"]),
        ([("1", "a@x.edu"), ("2", "A@x.edu")], "ID number", ["1", "2"]),
        ([("=1+1", ""), ("2", "")], "ID number", ["2"]),
    ],
)
def test_a_column_that_names_students_names_them_all(people, header, kept):
    students = [replace(student(0, [1] * 6), id=id, email=email) for id, email in people]
    content, notices = grade_import(students, marked(students))
    found = list(csv.reader(content.decode().splitlines()))
    assert [row[0] for row in found] == [header, *kept]
    assert {len(row) for row in found} == {3}
    assert len(notices) == len(people) - len(kept)


def test_marks_are_scaled_and_never_pass_the_maximum():
    full, lower = student(0, [1] * 6), student(1, [1, 1, 1, 1, 1, VOID])
    content, (notice,) = grade_import([full, lower], marked([full, lower]))
    assert [row[1] for row in csv.reader(content.decode().splitlines()[1:])] == [str(full.max)] * 2
    assert "s1" in notice
    assert scaled_total(student(0, [Fraction(2, 3)] * 6), Fraction(10)) == "6.67"
    assert scaled_total(full, Fraction("9.999")) == "9.999"


def test_a_moodle_worksheet_is_filled_in_and_otherwise_kept(tmp_path):
    result = graded(tmp_path, IDA, SLIPPED, UNREADABLE, gradebook=DATA / "moodle.csv")
    found = changes(DATA / "moodle.csv", tmp_path / "out" / "moodle-worksheet.csv")
    assert found.pop((1, "Feedback comments")).startswith("- See me, please. [Kalmark: ")
    assert found.pop((2, "Feedback comments")).startswith("[Kalmark: ")
    assert float(found.pop((2, "Grade"))) == float(out_of(result, 1, 100))
    assert found == {(1, "Grade"): "100", (2, "Online text"): "'=1+1"}
    assert says(result, "no student", "Una Unknown")
    assert says(result, "scaled to 100")


def test_a_second_round_replaces_our_line_and_reports_changed_marks(tmp_path):
    decided = ["00362,,,,Good <work>."]
    graded(tmp_path, IDA, gradebook=DATA / "moodle.csv", decided=decided)
    again = (tmp_path / "out" / "moodle-worksheet.csv").rename(tmp_path / "again.csv")
    result = graded(tmp_path, IDA.replace("-1/5", "77"), gradebook=again, decided=decided)
    ida = rows(tmp_path / "out" / "moodle-worksheet.csv")[0]
    start, rest = ida["Feedback comments"].split("[Kalmark: ")
    assert start == "- See me, please. "
    assert rest.startswith(f"{float(result.students[0].total):g} of ")
    assert rest.split("]")[1] == " Good &lt;work&gt;."
    assert says(result, f"00362 (100 -> {ida['Grade']})")


def test_a_worksheet_in_another_language(tmp_path):
    source = DATA / "moodle-other-language.csv"
    result = graded(tmp_path, IDA, ZOE, gradebook=source, decided=["00523,3a,0.25,,"])
    found = changes(source, tmp_path / "out" / "moodle-worksheet.csv", ";")
    assert found == {(1, "Cijfer"): "30", (2, "Cijfer"): out_of(result, 1, 30).replace(".", ",")}
    assert says(result, "`Cijfer` was taken for the grade")


def test_doubtful_rows_are_reported_and_left(tmp_path):
    source = table(
        tmp_path,
        WORKSHEET,
        "Participant 1,Crossed,00362,abe@example.edu,,10.00,Yes",
        "Participant 2,Twice,523,,,10.00,Yes",
        "Participant 3,Again,,zoe@example.edu,,10.00,Yes",
        "Participant 4,Locked,10088,,4.00,10.00,No",
        "Participant 5,Ida Invented,,,,10.00,Yes",
        name="worksheet.csv",
    )
    result = graded(tmp_path, IDA, ZOE, MAX, gradebook=source)
    assert changes(source, tmp_path / "out" / "moodle-worksheet.csv") == {}
    assert says(result, "one student each", "`Crossed`, `Twice`, `Again`")
    assert says(result, "no row is surely theirs", "00362, 00523")
    assert says(result, "locked", "10088")


@pytest.mark.parametrize(
    ("assignment", "title"),
    [("7642", "Homework"), ("Written test (7642)", "x"), (None, "Written test")],
)
def test_which_canvas_column(assignment, title):
    assert read_gradebook(DATA / "canvas.csv", assignment, title).grade == 7


def test_a_canvas_gradebook(tmp_path):
    source = DATA / "canvas.csv"
    result = graded(tmp_path, IDA, SLIPPED, MAX, gradebook=source, assignment="written TEST")
    found = changes(source, tmp_path / "out" / "canvas-gradebook.csv")
    assert {key: float(x) for key, x in found.items()} == {
        (3, "Written test (7642)"): 25,
        (4, "Written test (7642)"): float(out_of(result, 1, 25)),
    }
    assert says(result, "excused", "10088")
    assert says(result, "no student", "Other, Olive")  # her Canvas ID is Ida's student number
    assert not says(result, "Student, Test")


def test_a_lone_empty_canvas_column_needs_no_name(tmp_path):
    lines = "Student;ID;Section;Quiz (7)", "Invented, Ida;362;A;"
    result = graded(tmp_path, IDA, gradebook=table(tmp_path, *lines, name="canvas.csv"))
    written = cells(tmp_path / "out" / "canvas-gradebook.csv", ";")[1][3]
    assert Fraction(written) == result.students[0].max
    assert says(result, "has no maximum")


@pytest.mark.parametrize(
    ("lines", "options", "words"),
    [
        (DATA / "canvas.csv", {}, r"--assignment: `Homework \(7641\)`, `Written"),
        (DATA / "canvas.csv", {"assignment": "Writen test"}, "did you mean `Written test"),
        (DATA / "canvas.csv", {"assignment": "Current Score"}, "no assignment"),
        (DATA / "moodle.csv", {"assignment": "x"}, "leave out --assignment"),
        (DATA / "missing.csv", {}, "cannot be read"),
        (["Student,ID,Section,Quiz (7)", "A,362,A,5"], {}, "say which column"),
        (["Student,ID,Section", "A,362,A"], {}, "no assignment"),
        (["Identifier,Grade,Scale", "Participant 1,,Good"], {}, "grade type to Point"),
        ([WORKSHEET, "Participant 1,Ida Invented,,,,10.00,Yes"], {}, "no row has the ID or email"),
        ([WORKSHEET, 'Participant 1,"Ida,362,,,10.00,Yes'], {}, "line 2 is damaged"),
        ([HEADER, IDA], {}, "neither a Moodle"),
        (["student,name", "s1,Ida"], {}, "neither a Moodle"),
        ([], {}, "neither a Moodle"),
        (None, {"assignment": "x"}, "give --gradebook"),
        (None, {"include_provisional": True}, "give --moodle or --gradebook"),
    ],
)
def test_bad_input_names_its_cure_and_writes_no_marks(tmp_path, lines, options, words):
    source = table(tmp_path, *lines, name="book.csv") if isinstance(lines, list) else lines
    with pytest.raises(InputError, match=words):
        graded(tmp_path, IDA, gradebook=source, **options)
    assert not (tmp_path / "out" / "marks.csv").exists()


def test_the_download_is_never_overwritten(tmp_path):
    graded(tmp_path, IDA, gradebook=DATA / "moodle.csv")
    with pytest.raises(InputError, match="is an input"):
        graded(tmp_path, IDA, gradebook=tmp_path / "out" / "moodle-worksheet.csv")


def test_numbers_as_platforms_write_them():
    texts = "10", "7.50", "7,5", "1,000.00", "1.000,00", "'-1.00", "EX", "-", "", "B+", "80%"
    assert list(map(cell_number, texts)) == [10, 7.5, 7.5, 1000, 1000, -1, *[None] * 5]


def test_the_command(tmp_path):
    answers = table(tmp_path, HEADER, IDA, UNREADABLE)
    arguments = ["grade", EXAM, answers, "--out", tmp_path / "out", "--moodle", "-j", "1"]
    arguments += ["--gradebook", DATA / "canvas.csv", "--assignment", "7641"]
    result = CliRunner().invoke(main, [*map(str, arguments), "--include-provisional"])
    assert "report.html, moodle-grades.csv, canvas-gradebook.csv to" in result.stdout
    assert "10088 (-1.00 -> " in result.stderr
