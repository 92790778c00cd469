"""From `generate` to `grade`, by way of sheets that are typed into."""

import shutil
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import pytest
from click.testing import CliRunner

import kalmark
from generator.core.conventions import DEFAULT_CONVENTIONS
from generator.exam.lock import LOCK_NAME, read_lock
from generator.sheets.environment import environment, shared_macros
from generator.sheets.forms import read_form
from generator.tables.writer import csv_bytes
from grader.preview import preview
from kalmark.cli import main
from kalmark.site.app import LARGEST_REQUEST, create_app
from tests.support.exams import HEAD, SHORT, exam_file, roster_file, rows
from tests.support.marking_a_class import EXAM, table
from tests.support.papers import needs_tex
from tests.support.serving import Page, plain_course
from tests.support.viewers import VIEWERS, fill_with_pdfium, flattened

TESTS = Path(__file__).parents[1]
BODY = SHORT + '[[question]]\nfamily = "controllability"\nlevel = "easy"\n'
WORKSHEET = "Identifier,Full name,ID number,Grade,Maximum grade"


def generate(folder, *students, engine="typst", body=BODY, **options):
    exam, roster = exam_file(folder, body), roster_file(folder, *students)
    return kalmark.generate(exam, folder / "out", roster=roster, engine=engine, **options)


@pytest.fixture(scope="module")
def exam(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exam")
    participants = ("Participant 71,Ida,s1,,10", "Participant 72,Max,s2,,10")
    worksheet = table(folder, WORKSHEET, *participants, "Participant 73,Stranger,x9,,10")
    return generate(folder, "s1", "s2", "s3", gradebook=worksheet)


def typed(variant):
    """The variant's keys, with a choice as its letter."""
    return {
        x.label: "abcdef"[x.options.index(x.key)] if x.options else x.key for x in variant.parts
    }


def sheet(exam, student):
    return (exam.folder / "sheets" / f"{student}.pdf").read_bytes()


def marks(graded):
    return {x.id: [(part.verdict, part.points) for part in x.parts] for x in graded.students}


@pytest.mark.parametrize("fill", VIEWERS)
def test_the_same_answers_give_the_same_marks_as_a_table(exam, fill, tmp_path):
    variants = read_lock(exam.folder).variants
    right, wrong, odd = map(typed, variants)
    wrong |= {"1b": "0<k<1/2", "2b": "7", "2c": "b" if wrong["2c"] == "a" else "a"}
    odd |= {"1a": "[1;\n2", "2b": "", "2c": ""}
    answers = list(zip(variants, (right, wrong, odd), strict=True))
    lines = [[v.student, v.code, *own.values()] for v, own in answers]
    (tmp_path / "all.csv").write_bytes(csv_bytes([["student", "variant", *right], *lines]))
    with ZipFile(tmp_path / "all.zip", "w") as archive:
        for n, pdf in enumerate(fill([(sheet(exam, v.student), own) for v, own in answers])):
            archive.writestr(f"download ({n})", pdf)
    from_table, from_forms = (
        kalmark.grade(exam.folder, tmp_path / f"all.{kind}", tmp_path / kind)
        for kind in ("csv", "zip")
    )
    assert marks(from_forms) == marks(from_table)
    verdicts = {verdict for parts in marks(from_forms).values() for verdict, _ in parts}
    assert {"correct", "incorrect", "blank", "review"} <= verdicts


def test_a_sheet_that_was_typed_into_and_printed_is_never_blank(exam, tmp_path):
    answers = typed(read_lock(exam.folder).variants[0])
    [filled] = fill_with_pdfium([(sheet(exam, "s1"), answers)])
    (tmp_path / "printed.pdf").write_bytes(flattened(filled))
    graded = kalmark.grade(exam.folder, tmp_path / "printed.pdf", tmp_path / "marks")
    assert [verdict for verdict, _ in marks(graded)["s1"]] == ["review"] * 4 + ["correct"]


def test_preview_and_the_site_read_a_filled_sheet(exam, tmp_path):
    def upload(data):
        return Page(client.post("/preview", data={"file": (BytesIO(data), "mine.pdf")}))

    [filled] = fill_with_pdfium([(sheet(exam, "s1"), {"1b": "0<k<3", "2b": "(1+", "2c": "a"})])
    (tmp_path / "mine.pdf").write_bytes(filled)
    printed = CliRunner().invoke(main, ["preview", str(tmp_path / "mine.pdf")]).output
    assert "0<k<3" in printed and "1 answer cannot be read" in printed
    assert preview(sheet(exam, "s1")).notes == ("No answer is filled in yet.",)
    client = create_app(plain_course()).test_client()
    large = upload(filled + b"\n" * 2 * LARGEST_REQUEST)
    assert (large.count("reading"), large.count("fault")) == (2, 1)
    assert "not Print" in upload(flattened(filled)).text
    assert upload(b"1" * 2 * LARGEST_REQUEST).status == 413


def test_the_moodle_zip_gives_each_participant_their_own_sheet(exam):
    with ZipFile(exam.folder / "moodle-sheets.zip") as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == {
            "Ida_71_assignsubmission_file_sheet.pdf": sheet(exam, "s1"),
            "Max_72_assignsubmission_file_sheet.pdf": sheet(exam, "s2"),
        }
    no_sheet, left_out = (x for x in exam.warnings if "moodle-sheets.zip" in x)
    assert "Stranger" in no_sheet and "s3" in left_out


@pytest.mark.parametrize(
    ("name", "message"), [("canvas.csv", "needs a Moodle"), ("moodle.csv", "no row has the ID")]
)
def test_a_worksheet_that_does_not_fit_stops_generate_at_once(tmp_path, name, message):
    with pytest.raises(kalmark.InputError, match=message):
        generate(tmp_path, "s1", gradebook=TESTS / "grader" / "reports" / "data" / name)
    assert not (tmp_path / "out").exists()


@needs_tex
def test_a_later_run_keeps_the_geometry_of_sheets_that_may_be_printed(exam, tmp_path):
    def geometry():
        return read_lock(tmp_path / "out").variants[0].geometry

    shutil.copytree(exam.folder, tmp_path / "out")
    before, students = geometry(), ("s1", "s2", "s3", "late")
    later = generate(tmp_path, *students, engine="latex")
    assert any("3 sheet(s) would now have their boxes" in x for x in later.warnings)
    assert geometry() == before and sheet(later, "s1") == sheet(exam, "s1")
    assert read_form(sheet(later, "late")) and not (later.folder / "print.pdf").exists()
    generate(tmp_path, *students, engine="none")
    assert geometry() == before
    generate(tmp_path, *students, engine="latex", force=True)
    assert geometry() != before and (later.folder / "print.pdf").exists()


def test_text_in_a_manual_part_is_left_to_a_person(tmp_path):
    body = '[[question]]\ntext = "A lag."\n[[question.part]]\nkind = "manual"\nask = "Why?"\n'
    made = generate(tmp_path, "s1", body=body)
    [filled] = fill_with_pdfium([(sheet(made, "s1"), {"1a": "Because (see above"})])
    [cell] = preview(filled).sheets[0].cells
    assert "A person will read" in cell.note and not cell.message
    (tmp_path / "mine.pdf").write_bytes(filled)
    graded = kalmark.grade(made.folder, tmp_path / "mine.pdf", tmp_path / "marks")
    assert marks(graded) == {"s1": [("review", 0)]}


def test_an_exam_file_can_leave_the_boxes_off(tmp_path):
    made = generate(tmp_path, "s1", body=SHORT + "[layout]\nscan = false\nboxes = false\n")
    layout = read_lock(made.folder).exam.layout
    assert not (layout.scan or layout.boxes or read_form(sheet(made, "s1")))


def test_a_folder_from_the_first_release_gains_a_late_student(tmp_path):
    old = EXAM
    shutil.copy(old / LOCK_NAME, tmp_path)
    roster = roster_file(tmp_path, *(row["student"] for row in rows(old / "roster.csv")), "late")
    made = kalmark.generate(old / "exam.toml", tmp_path, roster=roster, engine="none")
    *kept, late = read_lock(tmp_path).variants
    assert [(x.code, x.questions) for x in kept] == [
        (x.code, x.questions) for x in read_lock(old).variants
    ]
    assert late.student == "late" and not made.changes


def test_copies_of_the_first_releases_templates_count_only_once_edited(tmp_path):
    own = shutil.copytree(TESTS / "generator/sheets/data/first_release", tmp_path / "own")
    edited = ["sentences/marking.txt.j2", "shared/answers.md.j2"]
    for name in edited:
        (own / name).write_text((own / name).read_text("utf-8") + "<# mine #>", "utf-8")
    exam = exam_file(tmp_path, SHORT, HEAD + '[layout]\ntemplates = "own"\n')
    kalmark.generate(exam, tmp_path / "out", variants=1, engine="none")
    templates = read_lock(tmp_path / "out").exam.templates
    assert [name for name, _ in templates.overrides] == edited
    macros = shared_macros(environment(templates, DEFAULT_CONVENTIONS), "answers")
    assert macros.with_unit("3", "dB") == "3 dB"  # a macro that the first release lacked
