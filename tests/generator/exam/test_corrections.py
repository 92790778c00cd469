"""An exam's answers, solutions and points can change after printing; its questions cannot."""

import json
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import kalmark
from generator.exam.lock import LOCK_NAME, digest, read_lock
from kalmark.cli import main
from tests.support.exams import HEAD, SHORT, contents, exam_file, roster_file, rows

FORMAT_1 = Path(__file__).parents[2] / "format_1"

BODY = """
[[question]]
text = "Where is the pole of an integrator?"
options = ["at minus one", "at the origin", "at infinity"]
answer = 1

[[question]]
text = 'Two gains, $<< a >>$ and $<< b >>$.'
vary = { a = "1..4", b = "1..4" }
part = [{ ask = "The inverse of their sum?", answer = "1/(a*b)", solution = "Multiply." }]
"""
MENDED = BODY.replace("answer = 1", "answer = 2").replace("a*b", "a+b")


def generate(folder, body, *students, head=HEAD, **options):
    if students:
        options["roster"] = roster_file(folder, *students)
    else:
        options.setdefault("variants", 4)
    return kalmark.generate(exam_file(folder, body, head), folder / "out", engine="none", **options)


def sheets(made):
    return {path.name: path.read_bytes() for path in made.folder.glob("sheets/*.tex")}


def require_sums(made):
    for variant in read_lock(made.folder).variants:
        total = sum(map(int, variant.questions[1].varied.values()))
        assert variant.parts[1].key == f"1/{total}"


@pytest.mark.parametrize("force", [False, True])
def test_mended_answers_keep_every_sheet_and_the_previous_lock(tmp_path, force):
    first = generate(tmp_path, BODY)
    printed, lock = sheets(first), (first.folder / LOCK_NAME).read_bytes()
    made = generate(tmp_path, MENDED, force=force)
    assert sheets(made) == printed and made.previous_lock.read_bytes() == lock
    changed = [line.split(" changed")[0] for line in made.changes]
    assert changed == ["1a: the key", "1a: the solution", "2a: the key"]
    require_sums(made)
    for variant in read_lock(made.folder).variants:
        options = variant.questions[0].givens["options"]
        assert options["abc".index(variant.parts[0].key)] == "at the origin"
    before = contents(made.folder)
    assert generate(tmp_path, MENDED).changes == () and contents(made.folder) == before


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("Multiply.", "Add.", ["2a: the solution changed in 4 of 4 variant(s)"]),
        ("points = 4", "points = 6", ["3a: the points", "3b: the points", "from 6 to 8 points"]),
        ("points = 4", "points = 4\n[marking]\nround_to = 0.5", ["`round_to` changed from none"]),
        ("1/(a*b)", "1/b/a", ["the exam file changed, but no key"]),
    ],
)
def test_each_change_is_named(tmp_path, old, new, said):
    codes = read_lock(generate(tmp_path, BODY + SHORT).folder).by_code.keys()
    made = generate(tmp_path, (BODY + SHORT).replace(old, new))
    assert all(x in line for x, line in zip(said, made.changes, strict=True))
    assert read_lock(made.folder).by_code.keys() == codes


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("their sum", "their product", r"question 2 of variant \w+, part 2a was .*sum.*product"),
        ("at infinity", "nowhere", "the list of options of 1a"),
        ('a = "1..4"', 'a = "1..9"', "question 2 .* the statement was"),
        ("Midterm", "Resit", "`title` was `Midterm` and would now be `Resit`"),
        ("a test", "another", "of variant"),
        ('"Multiply." }', '"" }, { ask = "More?", answer = 1 }', r"had 1 part\(s\)"),
        ("}]\n", "}]\n" + SHORT, r"had 2 question\(s\)"),
        ("}]\n", '}]\n[layout]\npaper = "letter"', "layout"),
    ],
)
def test_other_questions_are_refused_with_the_difference(tmp_path, old, new, said):
    before = contents(generate(tmp_path, BODY).folder)
    with pytest.raises(kalmark.InputError, match=f"{said}.*--force"):
        generate(tmp_path, MENDED.replace(old, new), head=HEAD.replace(old, new))
    assert contents(tmp_path / "out") == before


def test_late_students_before_with_and_after_a_correction(tmp_path):
    generate(tmp_path, BODY, "a", "b", spares=1)
    printed = sheets(generate(tmp_path, BODY, "c", "a", "b", spares=1))
    more = sheets(generate(tmp_path, MENDED, "d", "c", "a", "b", spares=1))
    made = generate(tmp_path, MENDED, "e", "d", "c", "a", "b", spares=1)
    assert printed.items() < more.items() < sheets(made).items()
    assert len({str(x.questions[1].varied) for x in read_lock(made.folder).variants}) == 6
    require_sums(made)


def test_a_wrong_answer_that_was_undefined_for_some_values_can_be_mended(tmp_path):
    printed = sheets(generate(tmp_path, BODY.replace("a*b", "a-b"), variants=11))
    more = sheets(generate(tmp_path, MENDED, variants=14))
    made = generate(tmp_path, MENDED.replace("Multiply.", "Add."), variants=14)
    assert printed.items() < more.items() and sheets(made) == more
    require_sums(made)


def test_a_mended_answer_that_is_undefined_on_a_printed_paper_names_it(tmp_path):
    before = contents(generate(tmp_path, BODY, variants=16).folder)
    with pytest.raises(kalmark.InputError, match=r"question 2 of variant \w+: part `part1`"):
        generate(tmp_path, BODY.replace("a*b", "a-b"), variants=16)
    assert contents(tmp_path / "out") == before


def test_decimals_that_an_older_lock_stored_as_fractions_are_the_same_givens(tmp_path):
    body = """
        [[question]]
        family = "step-response"
        givens = { G = "1.5/(0.5s^2 + 2s + 1.5)" }
        parts = ["y"]
        points = 2
    """
    path = generate(tmp_path, body, variants=1).folder / LOCK_NAME
    lock = json.loads(path.read_text("utf-8"))
    del lock["checksum"]
    question = lock["variants"][0]["questions"][0]
    question["givens"]["G"] = printed = "3/(s^2 + 4*s + 3)"
    question["parts"][0]["key"] = "1 - 3*exp(-t)/2 + exp(-3*t)/2"
    path.write_text(json.dumps(lock | {"checksum": digest(lock)}), "utf-8")
    made = generate(tmp_path, body.replace("points = 2", "points = 3"), variants=1)
    assert [line.split(" changed")[0] for line in made.changes] == ["1a: the points", "the total"]
    assert read_lock(path).variants[0].questions[0].givens["G"] == printed


def test_a_decimal_in_a_mended_answer_changes_no_question_and_no_other_key(tmp_path):
    body = """
        [[question]]
        text = 'A lag of $<< a >>$ seconds.'
        vary = { a = ["1/2", "1/4"] }
        part = [{ ask = "A third?", answer = "a/3" }, { ask = "A fifth?", answer = "a/4" }]
    """
    generate(tmp_path, body, variants=2)
    made = generate(tmp_path, body.replace("a/4", "0.2a"), variants=2)
    assert [line.split(" changed")[0] for line in made.changes] == ["1b: the key"]


def test_answers_typed_into_the_folder_stay_in_place(tmp_path):
    answers = generate(tmp_path, BODY).folder / "answers.csv"
    answers.write_bytes(answers.read_bytes().replace(b",,", b",a,2"))
    generate(tmp_path, MENDED)
    assert {row["2a"] for row in rows(answers)} == {"2"}


def test_a_lock_file_of_format_1_can_be_corrected(tmp_path):
    shutil.copytree(FORMAT_1, tmp_path / "exam")
    exam, out = tmp_path / "exam/exam.toml", tmp_path / "out"
    out.mkdir()
    shutil.copy(FORMAT_1 / LOCK_NAME, out)
    exam.write_text(
        "minutes = 321\n" + exam.read_text("utf-8").replace("\nminutes", "\n#"), "utf-8"
    )
    command = ["generate", str(exam), "--roster", str(FORMAT_1 / "roster.csv"), "--out", str(out)]
    done = CliRunner().invoke(main, [*command, "--engine", "none", "--jobs", "1"])
    assert done.exit_code == 0 and "Every variant keeps" in done.stdout, done.output
    old, new = (
        [(v.code, v.student, [x.givens for x in v.questions]) for v in read_lock(place).variants]
        for place in (FORMAT_1, out)
    )
    assert new == old
