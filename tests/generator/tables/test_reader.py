"""The table reader, through the roster."""

import zipfile
from contextlib import suppress
from types import SimpleNamespace

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from generator.errors import InputError
from generator.exam.roster import Student, as_printed, read_roster
from generator.tables.archives import InputFile, input_files_in
from generator.tables.reader import read_tables
from generator.tables.writer import csv_bytes, workbook_bytes

TEXT = 'student,name,email\n00362,"Invented, Zoë",z@example.edu\n523,Max Madeup,m@example.edu\n'
CLASS = (
    Student("00362", "Invented, Zoë", "z@example.edu"),
    Student("523", "Max Madeup", "m@example.edu"),
)


@pytest.fixture
def roster(tmp_path):
    def read(content, *arguments, **options):
        path = tmp_path / "roster.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_roster(path, *arguments, **options)

    return read


def separated(separator):
    return TEXT.replace(",", separator).replace(f"Invented{separator}", "Invented,")


@pytest.mark.parametrize(
    "content",
    [
        *(
            TEXT.encode(x)
            for x in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        *(TEXT.replace("\n", x) for x in ("\r\n", "\r", ",\n", "\n\n,,\n")),
        *map(separated, (";", "\t", "|", ", ")),
        f"sep=:\n{separated(':')}",
        f"Class list, invented\nName,Group A\n\n{TEXT}Total,2,\n",
        f"```csv\n{TEXT}```",
        TEXT.replace("ë", "e\u0308").replace("Max ", "Max\xa0"),
        TEXT.replace("00362", "'00362").replace("523", "523.0"),
        TEXT.replace("student,name,email", "Matricola , FULL NAME,E-mail address"),
        TEXT.replace("student,name", "ID,Student"),
        workbook_bytes(
            {"class": [["ID", "name", "email"], *([x.id, x.name, x.email] for x in CLASS)]}
        ),
    ],
    ids=lambda content: ascii(content[:24]),
)
def test_any_saving_of_a_roster_reads_the_same(roster, content):
    assert roster(content) == CLASS


def test_a_guessed_encoding_is_reported_and_can_be_given(roster):
    data, warnings = "id,name\n1,Łucja Fikcyjna".encode("cp1250"), []
    roster(data, warn=warnings.append)
    assert "`£ucja Fikcyjna` on line 2" in warnings[0] and "--encoding" in warnings[0]
    assert roster(data, encoding="cp1250")[0].name == "Łucja Fikcyjna"
    assert roster("id,name\n1,Иван Выдуманный".encode("cp1251"))[0].name == "Иван Выдуманный"
    assert [x.name for x in roster("id,name\n1,Zoë\n2,Ren".encode() + b"\xe9")] == ["Zoë", "René"]


def test_moodle_participants_fall_back_on_email(roster):
    text = (
        '"First name","Last name","ID number","Email address",Groups\n'
        "Ida,Invented,00362,i@example.edu,A\nMax,Madeup,,m@example.edu,A"
    )
    assert [(x.id, x.name) for x in roster(text)] == [
        ("00362", "Ida Invented"),
        ("m@example.edu", "Max Madeup"),
    ]


def test_look_alikes(roster):
    assert roster("surname,email\nSum,s@example.edu") == (
        Student("s@example.edu", "Sum", "s@example.edu"),
    )
    assert roster("id,student\n1,00362") == (Student("00362"),)
    assert roster("id,name\n1,A\x1b\n1,Total") == (Student("1", "A"),)


def test_a_canvas_gradebook(roster):
    text = (
        "Student,ID,SIS User ID,SIS Login ID,Section,Essay (7641),Current Score\n"
        ",,,,,Manual Posting,\n    Points Possible,,,,,10.00,(read only)\n"
        '"Invented, Ida",2841,00362,ida,A,6.50,65.00\n"Student, Test",2890,,c07be4,A,,\n'
    )
    assert [(x.id, x.name) for x in roster(text)] == [("00362", "Invented, Ida")]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("007\n8\n", {}),
        ("Numero\n007\n8\n", {}),
        ("who;nr\nA;007\nB;8", {"student": "nr"}),
        ("who;nr\nA;007\nB;8", {"student": "2"}),
        ("A;007\nB;8", {"student": "2"}),
        ("name;nr\nA;007\nB;8", {"student": "2"}),
    ],
)
def test_bare_lists_and_named_columns(roster, text, columns):
    assert [x.id for x in roster(text, columns)] == ["007", "8"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("student\nab1\n2\nAB1", "line 4: the ID `AB1` is also at .*line 2"),
        ("student,name\n1,A\n,B", "line 3: this row has no ID"),
        ("student,name\n1,Invented, Ida", "line 2: it has too many cells"),
        ('student,name\n1,"Ida\n2,Max', "line 2: a quote is not closed"),
        ("student\n1.23457E+11", "line 2: a spreadsheet has turned"),
        ("Student ID,Matricola\n1,2", "--column student=1"),
        ("name,group\nA,1", "no column is headed"),
        ("student,name\n", "no students"),
        ("\n \n", "empty"),
        (b"%PDF-1.7", "not a table"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
        (workbook_bytes({"a": [["id"]]})[:-30], "damaged"),
    ],
    ids=lambda content: ascii(content[:24]),
)
def test_a_bad_roster_names_the_place_and_the_cause(roster, content, message):
    with pytest.raises(InputError, match=rf"roster\.csv.*{message}"):
        roster(content)


def test_limits(roster, tmp_path, monkeypatch):
    with xlsxwriter.Workbook(tmp_path / "vast.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "student")
        sheet.write(900_000, 16_000, "x")
    with pytest.raises(InputError, match="over 10,000,000 cells"):
        read_roster(tmp_path / "vast.xlsx")
    with pytest.raises(InputError, match="over 1,000,000 lines"):
        roster("1\n" * 1_000_001)
    monkeypatch.setattr("generator.tables.archives.MOST_UNPACKED", 1000)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", "0" * 1001)
    with pytest.raises(InputError, match="over 1,000 bytes when unpacked"):
        input_files_in(tmp_path / "a.zip")
    monkeypatch.setattr("generator.tables.archives.MOST_BYTES", 10)
    with pytest.raises(InputError, match="over 10 bytes"):
        roster(TEXT)


def tables(data):
    return read_tables(InputFile.of(data, "a"), lambda cells: len({"id", "x", "y"} & set(cells)))


@given(st.lists(st.tuples(*[st.text('a1,;\t"\n[( =-é', max_size=8)] * 2), max_size=6))
def test_what_we_write_reads_back(pairs):
    (table,) = tables(csv_bytes([["id", "x", "y"], *([str(n), *x] for n, x in enumerate(pairs))]))
    expected = [(str(n), x.strip(), y.strip()) for n, (x, y) in enumerate(pairs)]
    assert [(row.cells, row.flaw) for row in table.rows] == [(x, None) for x in expected]


@given(st.lists(st.text('a,;"[] ', max_size=8), max_size=6), st.binary(max_size=30))
def test_no_line_of_any_text_is_lost(lines, junk):
    with suppress(InputError):
        tables(junk)
    (table,) = tables("\n".join(["id,x,y", *(f"<{n}>,{x}" for n, x in enumerate(lines))]).encode())
    assert "".join(x for row in table.rows for x in row.cells).count("<") == len(lines)


@pytest.mark.parametrize(
    "content",
    [
        "OrgDefinedId,Username,Last Name,First Name,End-of-Line Indicator\n"
        "#00362,#ida,Invented,Ida,#",
        "Org Defined ID,Last Name,First Name\n#00362,_,Ida Invented",
        '"Last Name"\t"First Name"\t"Username"\t"Student ID"\t"Last Access"\n'
        "Invented\tIda\tida\t00362\t2026-01-01".encode("utf-16"),
        "mtknr;Nachname;Vorname\n00362;Invented;Ida",
        "NIA;Alumno\n00362;Ida Invented",
        "N° étudiant;Nom de famille;Prénom\n00362;Invented;Ida",
        "Matricola;Studente\n00362;Ida Invented",
        "id,name,registration\n00362,Ida Invented,",
        "<html><table><tr><td colspan=2>Invented class<tr><th>Emplid<th>Name\n"
        "<tr><td>00362<td><b>Ida</b>&nbsp;Invented</table>",
    ],
    ids=lambda content: ascii(content[:24]),
)
def test_rosters_of_platforms_and_campus_systems(roster, content):
    warnings = []
    assert [(x.id, x.name) for x in roster(content, warn=warnings.append)] == [
        ("00362", "Ida Invented")
    ]
    assert not warnings


def test_a_second_likely_id_and_a_missing_name_are_reported(roster):
    text, warnings = "id,Reg. no,wie\nida,00362,Ida\nmax,00523,Max", []
    assert roster(text, warn=warnings.append)[0].id == "00362"
    assert "`Reg. no` was taken, and not `id`" in warnings[0] and "student=1" in warnings[0]
    assert "--column name=" in warnings[1]
    assert roster(text, {"student": "id", "name": "wie"}, warn=warnings.append)[0].id == "ida"
    assert len(warnings) == 2
    assert roster("id,registration\n7,2026-01-05")[0].id == "7"


@pytest.mark.parametrize("printed", ["ida@example.edu", "#ida", "#00362"])
def test_an_id_printed_from_another_column_is_kept_when_a_student_joins(roster, printed):
    text = "OrgDefinedId,Username,Email\n#00362,#ida,ida@example.edu\n#00523,#max,max@example.edu"
    students, _ = as_printed(roster(text), [SimpleNamespace(student=printed)])
    assert [x.id for x in students] == [printed, "00523"]


def test_a_page_that_is_cut_short_is_refused(roster):
    with pytest.raises(InputError, match="ends in the middle"):
        roster("<table><tr><td>student<tr><td>1")


def test_our_own_bug_is_not_called_a_damaged_workbook(roster, monkeypatch):
    monkeypatch.delattr("generator.tables.workbooks._column_index")
    with pytest.raises(NameError):
        roster(workbook_bytes({"a": [["id"], ["1"]]}))
