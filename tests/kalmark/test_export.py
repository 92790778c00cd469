import csv
import io
import re
from base64 import b64decode
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner
from PIL import Image

import kalmark
from generator.exam.export import QUIZ, export
from generator.exam.lock import read_lock
from generator.utils.parallel import Workers
from kalmark.cli import main
from tests.support.exams import exam_file, rows
from tests.support.moodle import imported, responses_report

HEAD = 'title = "Loops & <poles> 1/2"\nseed = "a test"\n'
BODY = r"""
[[question]]
family = "routh-parameter"
level = "easy"
before = 'A set {1:SHORTANSWER:=x}, $\{1:2\}$, $\text{ {:MC:=a~b} }$, {#1}, ]]> <b> and \$\$5.'

[[question]]
family = "concepts"
givens = { text = "Which loop?", options = ["open", "closed", "$x^{2}$"], answer = "closed", figure = "closed-loop" }

[[question]]
text = "A plant: ![Its {1:SA:=x} $k$](plant.jpg) ![](valve.pdf)"
[[question.part]]
ask = "Its gain?"
answer = "-4321"
solution = "Secret working."
[[question.part]]
kind = "manual"
ask = "Sketch it."
rubric = { "Secret rubric" = 1 }
solution = "Secret sketch. ![](secret.png)"
"""  # noqa: E501
EMAILS = [f"s{n}@example.invalid" for n in range(4)]


@pytest.fixture(scope="module")
def exam(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    for name, size in (("plant.jpg", (3200, 800)), ("valve.pdf", (40, 40)), ("secret.png", (9, 9))):
        Image.new("RGB", size, "red").save(folder / name)
    roster = folder / "roster.csv"
    people = (f"10{n},Invented Person{n},{email}" for n, email in enumerate(EMAILS))
    roster.write_text("\n".join(("student,name,email", *people)))
    kalmark.generate(exam_file(folder, BODY, HEAD), folder / "out", roster=roster, engine="none")
    for to in ("form", "quiz"):
        kalmark.export(folder / "out", folder / f"{to}.xml", to=f"moodle-{to}")
    return folder


def answers(variant, n):
    """The nth student's answers to a variant: right, wrong, blank, and with `<` or `;` in them."""
    typed = {part.label: part.key for part in variant.parts}
    typed["2a"] = ["b", "a", "", "b"][n]
    typed["3b"] = ["It rises; then it falls", "", "on paper", ""][n]
    if n % 2:
        typed |= {"1a": "[1; 2; k]", "1b": "0<k<8", "3a": ""}
    return typed


def marks(exam, submissions, out):
    graded = kalmark.grade(exam / "out", submissions, out)
    fields = ("student", "part", "verdict", "points")
    totals = [(x.id, x.total, x.status) for x in graded.students]
    return totals, [[row[x] for x in fields] for row in rows(out / "details.csv")]


def marks_as_csv(exam, variants, folder):
    with (folder / "typed.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["student", "variant", *answers(variants[0], 0)])
        writer.writerows(
            [f"10{n}", v.code, *answers(v, n).values()] for n, v in enumerate(variants)
        )
    totals, parts = marks(exam, folder / "typed.csv", folder / "csv")
    assert {row[2] for row in parts} >= {"correct", "incorrect", "blank", "review"}
    return totals, parts


def test_a_quiz_with_shared_variants_is_marked_as_a_csv_is_with_no_warning(exam, tmp_path):
    variants = read_lock(exam / "out").variants
    questions = imported(exam / "quiz.xml")[1]
    drawn = [2, 2, 0, 2]
    attempts = {
        EMAILS[n]: [(questions[i], list(answers(variants[i], n).values()))]
        for n, i in enumerate(drawn)
    }
    report = responses_report(tmp_path / "report.html", attempts)
    expected = marks_as_csv(exam, [variants[i] for i in drawn], tmp_path)
    assert marks(exam, report, tmp_path / "moodle") == expected
    assert [row["part"] for row in rows(tmp_path / "moodle" / "review.csv")] == ["3b"] * 4
    arguments = ["grade", exam / "out", report, "--out", tmp_path / "again", "-j", "1"]
    said = CliRunner().invoke(main, list(map(str, arguments))).output
    assert "warning" not in said.lower() and variants[2].code not in said


def test_a_quizs_report_without_the_question_text_raises_an_alarm(exam, tmp_path):
    variant, question = read_lock(exam / "out").variants[1], imported(exam / "quiz.xml")[1][1]
    attempts = {EMAILS[0]: [(question, list(answers(variant, 0).values()))]}
    report = responses_report(tmp_path / "report.html", attempts, question_text=False)
    (alarm,) = kalmark.grade(exam / "out", report, tmp_path / "marks").alarms
    assert "tick `question text`" in alarm
    assert "variant" in [row["part"] for row in rows(tmp_path / "marks" / "review.csv")]


@pytest.mark.parametrize(
    ("typed_code", "order", "question_text"),
    [(str.lower, 1, True), (str, -1, False), (lambda _: "", 1, False), (lambda x: x[:4], -1, True)],
    ids=["lower case", "code last", "no codes", "mistyped codes"],
)
def test_a_form_is_marked_as_a_csv_is(exam, tmp_path, typed_code, order, question_text):
    variants = read_lock(exam / "out").variants
    code, blanks = imported(exam / "form.xml")[1]
    attempts = {
        EMAILS[n]: [(code, typed_code(v.code)), (blanks, list(answers(v, n).values()))][::order]
        for n, v in enumerate(variants)
    }
    report = responses_report(tmp_path / "report.html", attempts, question_text)
    assert marks(exam, report, tmp_path / "moodle") == marks_as_csv(exam, variants, tmp_path)


@pytest.mark.parametrize("to", ["form", "quiz"])
def test_each_part_has_one_gap_that_takes_any_answer_and_nothing_is_secret(exam, to):
    category, questions = imported(exam / f"{to}.xml")
    assert re.fullmatch(rf"\$course\$/top/Loops & <poles> 1//2 \({to} \w{{6}}\)", category)
    for question in questions[to == "form" :]:
        kinds = [kind for kind, _ in question.gaps]
        assert kinds == ["SHORTANSWER"] * 2 + ["MULTICHOICE"] + ["SHORTANSWER"] * 2
        assert [listed[0] for _, listed in question.gaps] == ["=*", "=*", "=a", "=*", "=*"]
        assert question.gaps[2][1] == ["=a", "=b", "=c"]
        assert not re.search("4321|Secret|Invented|example.invalid|a test", question.summary)
        assert "{#" not in question.html


def test_a_quiz_shows_text_as_text_and_carries_its_maths_figures_and_pictures(exam):
    variant, question = read_lock(exam / "out").variants[0], imported(exam / "quiz.xml")[1][0]
    assert question.summary.startswith(f"Variant {variant.code} · Loops & <poles>")
    assert r"A set {1:SHORTANSWER:=x}, \(\{1:2\}\), " in question.summary
    assert "{#1}, ]]> <b> and $$5." in question.summary and "$$" not in question.html
    assert r"\(x^{2}\)" in question.html
    names = re.findall(r'src="@@PLUGINFILE@@/([^"]+)"', question.html)
    assert names == list(question.files) and question.html.count("<img") == 3  # none is the key's
    figure, plant, valve = (Image.open(io.BytesIO(b64decode(question.files[x]))) for x in names)
    assert figure.format == "PNG" and figure.convert("L").getextrema() == (0, 255)
    assert (plant.format, plant.size, valve.format) == ("JPEG", (1600, 400), "PNG")


def test_a_form_has_a_text_gap_where_only_some_variants_have_a_choice(tmp_path):
    bank = """
        [[question]]
        name = "choice"
        family = "concepts"
        points = 1
        [[question]]
        name = "matrix"
        family = "matrix-exponential"
        level = "easy"
        parts = 1
        points = 1
    """
    exam_file(tmp_path, bank, 'title = "Bank"\n', "bank.toml")
    file = exam_file(tmp_path, '[[question]]\npool = "bank.toml"\n')
    kalmark.generate(file, tmp_path / "out", variants=2, engine="none")
    assert len({v.questions[0].family for v in read_lock(tmp_path / "out").variants}) == 2
    kalmark.export(tmp_path / "out", tmp_path / "form.xml", to="moodle-form")
    assert [kind for kind, _ in imported(tmp_path / "form.xml")[1][1].gaps] == ["SHORTANSWER"]


def test_the_command_says_what_to_do_next_and_warns_of_manual_parts(exam, tmp_path):
    out = tmp_path / "new" / "quiz.xml"
    arguments = ["export", str(exam / "out"), "--to", "moodle-quiz", "--out", str(out)]
    result = CliRunner().invoke(main, arguments)
    assert result.exit_code == 0 and out.read_bytes() == (exam / "quiz.xml").read_bytes()
    assert "Wrote 4 questions" in result.stdout and "Hide the quiz's marks" in result.stdout
    assert "a person marks 3b" in result.stderr


@pytest.mark.parametrize(
    ("source", "out", "to", "said"),
    [
        ("out", "x.xml", "moodle", "moodle-quiz"),
        ("out", "out/key.csv", "moodle-form", "ends in .xml"),
        ("exam.toml", "x.xml", "moodle-form", "the folder that `generate` wrote"),
    ],
)
def test_bad_input_is_refused(exam, source, out, to, said):
    with pytest.raises(kalmark.InputError, match=said):
        kalmark.export(exam / source, exam / out, to=to)


def test_a_template_that_drops_a_gap_is_refused(tmp_path):
    (tmp_path / "own" / "moodle").mkdir(parents=True)
    (tmp_path / "own" / "moodle" / "form.html.j2").write_text("<< blanks[0].gap >>")
    file = exam_file(tmp_path, head=f'{HEAD}[layout]\ntemplates = "own"\n')
    kalmark.generate(file, tmp_path / "out", variants=1, engine="none")
    with pytest.raises(kalmark.InputError, match="1 gaps for 2 parts"):
        kalmark.export(tmp_path / "out", tmp_path / "form.xml", to="moodle-form")


def test_an_exam_of_the_first_lock_format_is_exported(tmp_path):
    lock = read_lock(Path(__file__).parent.parent / "format_1")
    first = replace(lock.variants[0], questions=lock.variants[0].questions[:3])
    with Workers(1) as workers:
        export(replace(lock, variants=(first,)), QUIZ, tmp_path / "quiz.xml", workers)
    assert [len(x.gaps) for x in imported(tmp_path / "quiz.xml")[1]] == [len(first.parts)]
