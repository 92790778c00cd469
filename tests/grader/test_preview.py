import pytest
from click.testing import CliRunner

import kalmark
from generator.exam.answer_files import answer_workbook, kinds_cell, read_kinds
from generator.exam.lock import read_lock
from generator.exam.variants import AskedPart, Item, Setup, Variant
from generator.notation.reader import read
from generator.tables.workbooks import sheets_of
from generator.tables.writer import csv_bytes, workbook_bytes
from grader.preview import MOST_CELLS, preview
from kalmark.cli import main
from tests.support.exams import exam_file, rows
from tests.support.marking_a_class import DATA, EXAM, HEADER, IDA, PLAIN, table

LOCK = read_lock(EXAM)
TYPED = ["[1; y]", "(0, 8)", "", "1/2", "Not controllable", "2-Jan"]


def kinds_of(variant):
    return kinds_cell(variant, [item.wording(LOCK.exam) for item in variant.questions])


def own_file():
    header = [*HEADER.split(","), "kinds"]
    return csv_bytes([header, ["00362", "Y4C7Q", *TYPED, kinds_of(LOCK.variants[0])]])


def workbook():
    sheets = sheets_of(answer_workbook(LOCK.variants, list(map(kinds_of, LOCK.variants))))
    cells = {name: [list(row.cells) for row in sheet] for name, sheet in sheets.items()}
    cells["answers"][1][2:] = TYPED
    return workbook_bytes(cells)


@pytest.mark.parametrize("file", [own_file, workbook])
def test_each_cell_is_read_as_its_kind(file, tmp_path):
    found = preview(file())
    (sheet,) = found.sheets
    texts = [[x.text for x in cell.readings] for cell in sheet.cells]
    assert texts == [[], ["0 < k < 8"], [], ["1/2"], ["no"], []]
    assert [cell.kind for cell in sheet.cells][:2] == ["matrix", "range"]
    assert sheet.cells[0].position == 4 and "date" in sheet.cells[5].message
    assert (found.faults, found.notes, sheet.notes) == (2, (), ())
    (tmp_path / "handed-in").write_bytes(file())
    assert not kalmark.grade(EXAM, tmp_path / "handed-in", tmp_path).notices


def test_without_kinds_every_kind_is_tried_and_that_is_said():
    found = preview(PLAIN)
    assert "every kind was tried" in found.notes[0] and not found.faults
    assert {"range", "points"} <= {x.kind for x in found.sheets[0].cells[1].readings}
    assert [len(x.cells) for x in preview(DATA / "forms" / "row-an-answer.csv").sheets] == [6, 6, 5]


def test_a_mistyped_code_and_a_stray_comma_are_pointed_out():
    row = IDA.replace("Y4C7Q", "Y4C7R").replace("0<k<35", "k>0, k<35")
    (sheet,) = preview(f"{HEADER}\n{row}".encode()).sheets
    assert "mistyped" in sheet.notes[0] and "quotes" in sheet.cells[1].message


def test_work_is_bounded():
    found = preview("\n".join([HEADER, *["1,,2,,,,,"] * 500]).encode())
    assert len(found.sheets) == MOST_CELLS // 6 and "stopped at the file, line 52" in found.notes[0]
    with pytest.raises(kalmark.InputError, match="over 250,000 cells"):
        preview(workbook_bytes({"a": [["1a"] * 1000, *[[]] * 300, ["1"]]}))


@pytest.mark.parametrize("data", [b"", b"%PDF-1.7", b"a,b\n1,2", b"PK\x03\x04 and no more"])
def test_what_is_no_answer_file_is_refused(data):
    with pytest.raises(kalmark.InputError, match=r"^mine\.csv: "):
        preview(data, "mine.csv")


@pytest.mark.parametrize("kinds", ["1a=nonsense", "1a=choice/", "1a=matrix/x:9^9^9", "1a=matrix/:"])
def test_a_changed_kinds_cell_is_done_without(kinds):
    assert read_kinds(kinds, "1a") is None


@pytest.mark.parametrize("family", kalmark.families())
def test_kinds_read_each_key_as_marking_does(family):
    problem = kalmark.draw(family, seed=1)
    typed = [name for name in problem.answers if not problem.part(name).manual]
    parts = tuple(AskedPart(f"{n}a", name, 1) for n, name in enumerate(typed, 1))
    item = Item(family, problem.givens, parts)
    wording = item.wording(Setup(""))
    cell = kinds_cell(Variant("", (item,)), [wording])
    for part in parts:
        kind, vocabulary = read_kinds(cell, part.label)
        key = problem.answers[part.name]
        ours, theirs = (
            read(kind, key, x)[0].value for x in (vocabulary, wording.vocabulary(part.name))
        )
        assert getattr(ours, "where", ours) == getattr(theirs, "where", theirs)


def test_kinds_do_not_differ_with_the_answer(tmp_path):
    def own_file_for(points, where):
        body = f"""
            [[question]]
            text = "Solve."
            part = [
                {{ ask = "a", kind = "points", answer = "{points}" }},
                {{ ask = "b", kind = "range", answer = "{where}" }},
            ]
        """
        out = tmp_path / where[0]
        kalmark.generate(exam_file(tmp_path, body), out, variants=1, engine="none")
        return rows(next(out.glob("sheets/*.csv")))[0]["kinds"]

    assert own_file_for("(1, 2)", "k > 1") == own_file_for("none", "none")
    assert len(set(map(kinds_of, LOCK.variants))) == 1


def test_the_command(tmp_path):
    done = CliRunner().invoke(main, ["preview", str(table(tmp_path, own_file().decode()))])
    assert done.exit_code == 0 and "-> 1/2" in done.stdout
    assert "2 answers cannot be read" in done.stdout
