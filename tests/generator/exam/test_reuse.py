"""A second run of `generate` keeps the files that would come out the same, and no others."""

import shutil

import pytest

import kalmark
from generator import families
from generator.exam import reuse
from generator.exam.lock import LOCK_NAME, read_lock
from tests.support.exams import HEAD, contents, exam_file, roster_file
from tests.support.papers import page_texts
from tests.support.pictures import picture

BODY = """
    [[question]]
    vary = { a = "2..9" }
    part = [{ ask = "What is twice << a >>?", answer = "2*a", solution = "Double it." }]
"""


def generate(folder, *students, body=BODY, head=HEAD, engine="none", **options):
    """The result of a run for these students, if any are given, and how many variants it set."""
    totals = {}
    made = kalmark.generate(
        exam_file(folder, body, head),
        folder / "out",
        roster=roster_file(folder, *students) if students else folder / "roster.csv",
        engine=engine,
        progress=lambda task, done, total: totals.update({task: total}),
        **options,
    )
    return made, totals["Solving and typesetting"]


def test_a_late_student_is_the_only_one_set_and_the_files_are_those_of_one_run(tmp_path):
    assert generate(tmp_path / "late", "a", "b")[1] == 2
    late, count = generate(tmp_path / "late", "a", "b", "c")
    assert count == 1
    assert contents(late.folder) == contents(generate(tmp_path / "whole", "a", "b", "c")[0].folder)
    assert generate(tmp_path / "late")[1] == 0


def test_the_print_file_has_old_and_new_sheets_in_order_and_warnings_are_repeated(tmp_path):
    (tmp_path / "roster.csv").write_text("student,name\na,試\nb,Old\nc,Third\n", encoding="utf-8")
    first, _ = generate(tmp_path, engine="typst")
    (tmp_path / "roster.csv").write_text(
        "student,name\na,試\nb,New\nc,Third\nd,Late\n", encoding="utf-8"
    )
    second, count = generate(tmp_path, engine="typst")
    assert count == 2
    assert second.warnings == first.warnings and "sheet of a: no font" in first.warnings[0]
    files = contents(second.folder)
    sheets = [page_texts(files[f"sheets/{x}.pdf"]) for x in "abcd"]
    assert page_texts(files["print.pdf"]) == [page for sheet in sheets for page in (*sheet, "")]
    assert "New" in sheets[1][0] and all(x.geometry for x in read_lock(second.folder).variants)
    (second.folder / "print.pdf").unlink()
    assert generate(tmp_path, engine="typst")[1] == 4


def test_a_file_that_is_gone_or_edited_is_made_again(tmp_path):
    out = generate(tmp_path, "a", "b", "c")[0].folder
    before = contents(out)
    (out / "sheets/a.csv").unlink()
    (out / "solutions/c.tex").write_text("Mine")
    assert generate(tmp_path)[1] == 2
    assert contents(out) == before | {"replaced-1/solutions/c.tex": b"Mine"}


def test_the_picture_of_a_kept_sheet_is_restored(tmp_path):
    (tmp_path / "plant.png").write_bytes(picture())
    body = BODY + "before = '![](plant.png)'"
    out = generate(tmp_path, "a", body=body)[0].folder
    before = contents(out)
    next((out / "sheets").glob("*.png")).unlink()
    assert generate(tmp_path, body=body)[1] == 0 and contents(out) == before


@pytest.mark.parametrize(
    "change",
    [
        {"body": BODY.replace("Double it", "Add it to itself")},
        {"body": BODY.replace('"2*a"', '"3*a"')},
        {"body": BODY + "points = 7"},
        {"body": BODY + "[marking]\nround_to = 1"},
        {"engine": "typst"},
        {"force": True},
    ],
)
def test_a_change_to_the_exam_or_the_engine_sets_everything_again(tmp_path, change):
    generate(tmp_path, "a", "b")
    assert generate(tmp_path, **change)[1] == 2


def test_an_edit_to_a_built_in_template_sets_everything_again(tmp_path, monkeypatch):
    copy = shutil.copytree(reuse.BUILT_IN / "latex", tmp_path / "templates")
    monkeypatch.setattr(reuse, "BUILT_IN", copy)
    monkeypatch.setattr(reuse, "_software_digest", reuse._software_digest.__wrapped__)
    generate(tmp_path, "a", "b")
    assert generate(tmp_path)[1] == 0
    (copy / "paper.tex.j2").write_text("Other")
    assert generate(tmp_path)[1] == 2


def test_a_family_of_another_package_is_always_set_again(tmp_path, monkeypatch):
    body = '[[question]]\nfamily = "concepts"'
    generate(tmp_path, "a", body=body)
    monkeypatch.setattr(families, "installed_names", lambda: ["concepts"])
    assert generate(tmp_path, body=body)[1] == 1


@pytest.mark.parametrize(
    "spoil",
    [
        lambda text: "",
        lambda text: "[]",
        lambda text: text[:-9],
        lambda text: text.replace('"kinds": "', '"kinds": "x'),
    ],
)
def test_a_damaged_record_is_not_used(tmp_path, spoil):
    out = generate(tmp_path, "a")[0].folder
    before = contents(out)
    (out / reuse.RECORD).write_text(spoil((out / reuse.RECORD).read_text()))
    assert generate(tmp_path)[1] == 1 and contents(out) == before


def test_a_record_is_not_used_with_a_lock_file_from_a_backup(tmp_path):
    out = generate(tmp_path, "a")[0].folder
    backup = (out / LOCK_NAME).read_bytes()
    generate(tmp_path, "a", "b")
    (out / LOCK_NAME).write_bytes(backup)
    assert generate(tmp_path)[1] == 2
