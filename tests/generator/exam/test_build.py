import io
import json

import pytest
from pypdf import PdfReader

import kalmark
from generator.exam.lock import LOCK_NAME, read_lock
from generator.exam.roster import file_stems
from generator.exam.variants import Variant
from generator.families.framework import Problem
from tests.support.exams import HEAD, SHORT, contents, exam_file, roster_file, rows


def generate(folder, *students, body=SHORT, head=HEAD, engine="none", **options):
    roster = roster_file(folder, *students) if students else None
    exam = exam_file(folder, body, head)
    return kalmark.generate(exam, folder / "out", roster=roster, engine=engine, **options)


def test_every_file_is_written_under_a_path_with_spaces_and_accents(tmp_path):
    folder = tmp_path / "esame d'università"
    folder.mkdir()
    made = generate(folder, "007", "008", spares=1, engine="typst")
    spare = read_lock(made.folder).variants[2].code
    assert set(contents(made.folder)) == {
        *(LOCK_NAME, "print.pdf", "key.csv", "answers.csv", "answers.xlsx"),
        *(f"sheets/{x}.{kind}" for x in ("007", "008", spare) for kind in ("tex", "pdf", "csv")),
        *(f"solutions/{x}.{kind}" for x in ("007", "008", spare) for kind in ("tex", "pdf")),
    }
    assert [row["student"] for row in rows(made.folder / "key.csv")] == ["007", "008", spare]
    empty = rows(made.folder / "answers.csv")
    assert [list(row) for row in empty] == [["student", "variant", "1a", "1b"]] * 3
    assert not any(row["1a"] or row["1b"] for row in empty)
    pages = PdfReader(made.folder / "print.pdf").pages
    assert len(pages) == 6 and "Invented 008" in pages[2].extract_text()


def test_what_students_receive_holds_no_seed_and_no_answer(tmp_path):
    body = """
        [[question]]
        part = [{ ask = "How much?", answer = "271828/7", solution = "By SUMMING." }]
    """
    made = generate(tmp_path, "007", body=body, engine="typst")
    files = contents(made.folder)
    assert b"271828" in files["solutions/007.tex"] and b"SUMMING" in files["solutions/007.tex"]
    for name in ("sheets/007.tex", "sheets/007.csv", "sheets/007.pdf", "print.pdf", "answers.csv"):
        seen = files[name].decode("latin-1")
        if name.endswith(".pdf"):
            pdf = PdfReader(io.BytesIO(files[name]))
            seen += str(pdf.metadata) + "".join(page.extract_text() for page in pdf.pages)
        assert not any(secret in seen for secret in ("271828", "SUMMING", "a test")), name


def test_running_again_changes_nothing(tmp_path):
    before = contents(generate(tmp_path, variants=3).folder)
    assert contents(generate(tmp_path, variants=3).folder) == before


def test_a_longer_roster_in_any_order_keeps_every_variant_and_spare(tmp_path):
    before = read_lock(generate(tmp_path, "b", "d", spares=1).folder)
    made = generate(tmp_path, "a", "d", "c", spares=1)
    after = read_lock(made.folder)
    assert after.variants[:3] == before.variants
    assert [variant.student for variant in after.variants] == ["b", "d", "", "a", "c"]
    assert made.warnings == ("these students are off the roster, but keep a variant: b",)


def test_a_roster_that_lost_its_leading_zeros_keeps_its_variants(tmp_path):
    def made(*students):
        roster = roster_file(tmp_path, *students)
        return kalmark.generate(exam_file(tmp_path), tmp_path / "o", roster=roster, engine="none")

    made("007", "008")
    before = read_lock(tmp_path / "o").variants
    assert made("9", "8", "7").warnings == (
        "2 ID(s) are kept as they were printed: 8 as 008, 7 as 007",
    )
    after = read_lock(tmp_path / "o").variants
    assert [(x.student, x.code) for x in after[:-1]] == [(x.student, x.code) for x in before]


def test_marking_settings_can_change_after_printing(tmp_path):
    before = read_lock(generate(tmp_path, variants=2).folder)
    after = read_lock(generate(tmp_path, variants=2, body=SHORT + "[marking]\nround_to = 1").folder)
    assert after.variants == before.variants and after.exam.marking.round_to == 1


def test_a_different_exam_is_refused_and_with_force_set_aside_whole(tmp_path):
    out = generate(tmp_path, variants=2).folder
    before, other = contents(out), HEAD.replace("a test", "another")
    with pytest.raises(kalmark.InputError, match=r"holds a different exam.*--force"):
        generate(tmp_path, variants=1, head=other)
    assert contents(out) == before
    generate(tmp_path, variants=1, head=other, force=True)
    assert contents(out / "replaced-1") == before
    assert len(list(out.glob("sheets/*.tex"))) == 1


def test_files_that_are_not_ours_are_not_overwritten(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/key.csv").write_text("mine")
    with pytest.raises(kalmark.InputError, match=r"already has `key\.csv`"):
        generate(tmp_path, variants=1)
    assert contents(tmp_path / "out") == {"key.csv": b"mine"}


def test_answers_typed_into_a_template_are_not_overwritten(tmp_path):
    out = generate(tmp_path, "a").folder
    filled = (out / "answers.csv").read_bytes().replace(b",,", b",1,2")
    (out / "answers.csv").write_bytes(filled)
    made = generate(tmp_path, "a", "b")
    assert (out / "replaced-1/answers.csv").read_bytes() == filled
    assert "replaced-1" in made.warnings[0] and len(rows(out / "answers.csv")) == 2


def test_nothing_is_printed_if_a_key_fails(tmp_path, monkeypatch):
    monkeypatch.setattr(Problem, "answer", lambda self, name: "none")
    with pytest.raises(kalmark.Failure, match="the key of 1a"):
        generate(tmp_path, variants=2)
    assert contents(tmp_path / "out") == {}


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({}, "either --variants N or --roster"),
        ({"variants": 0}, "1 or more"),
        ({"variants": 10**9}, "20000 variants at most"),
        ({"variants": 1, "head": 'title = "x"\n'}, "the key `seed` is missing"),
        ({"variants": 1, "engine": "word"}, "word"),
    ],
)
def test_bad_requests(tmp_path, options, said):
    with pytest.raises(kalmark.InputError, match=said):
        generate(tmp_path, **options)


def test_file_names_are_safe_and_distinct():
    students = ["../x", "Ann", "ann", "NUL", "a/b", "a\\b", "", "zoë@example.edu"]
    variants = [Variant(f"C{i}", (), student) for i, student in enumerate(students)]
    assert file_stems(variants) == [
        *("x", "Ann", "C2-ann", "C3-NUL", "a_b", "C5-a_b", "C6", "zoë@example.edu")
    ]


class TestLock:
    @pytest.fixture
    def path(self, tmp_path):
        return generate(tmp_path, variants=1).folder / LOCK_NAME

    def test_saving_it_again_in_an_editor_is_no_edit(self, path):
        before = read_lock(path)
        text = json.dumps(json.loads(path.read_text()), indent=4, sort_keys=True)
        path.write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
        assert read_lock(path) == before

    def test_an_edit_is_refused_unless_accepted(self, path):
        path.write_text(path.read_text().replace("Midterm", "Final"))
        with pytest.raises(kalmark.InputError, match="was edited"):
            read_lock(path)
        assert read_lock(path, accept_edited=True).exam.title == "Final"

    @pytest.mark.parametrize(
        ("change", "said"),
        [
            (lambda text: text[: len(text) // 2], "is damaged"),
            (lambda text: "", "is damaged"),
            (lambda text: "[]", "not a lock file"),
            (lambda text: text.replace('"format": 2', '"format": 3'), "from a newer Kalmark"),
            (lambda text: text.replace('"givens"', '"gibens"'), r"damaged \(variants.0.questions"),
        ],
    )
    def test_damage_is_named(self, path, change, said):
        path.write_text(change(path.read_text()))
        with pytest.raises(kalmark.InputError, match=said):
            read_lock(path, accept_edited=True)
