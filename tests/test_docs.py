"""The manual's examples, run as a reader would."""

import doctest
import re
import runpy
import shlex
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

import kalmark
from generator import families
from kalmark.cli import main
from tests.support.exams import HEAD, rows

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"


def blocks(page):
    """Each fenced block's language, any `write=` or `append=` with its file, and its text."""
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.findall(r"(?ms)^```(\w+)(?: (write|append)=(\S+))?\n(.*?)^```", text)


def follow(page, only=("files", "console", "pycon")):
    names = {}
    for language, action, file, text in blocks(page):
        if action and "files" in only:
            with Path(file).open(action[0], encoding="utf-8") as opened:
                opened.write("\n" * (action == "append") + text)
        elif language == "console" and language in only:
            for line in re.findall(r"(?m)^\$ kalmark (.*)", text):
                result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
                assert result.exit_code == 0, result.output
        elif language == "pycon" and language in only:
            test = doctest.DocTestParser().get_doctest(text, names, page, page, 0)
            failed, tried = doctest.DocTestRunner().run(test, clear_globs=False)
            assert tried and not failed
            names = test.globs


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_tutorial():
    follow("tutorial.md")
    assert Path("midterm/out/print.pdf").exists()
    assert "drains into a second" in Path("midterm/out/sheets/00362.tex").read_text("utf-8")
    marks = rows(Path("midterm/marks/marks.csv"))
    assert [(row["student"], row["total"], row["status"]) for row in marks[:2]] == [
        ("00362", "20", "final"),
        ("00533", "20", "final"),
    ]
    assert Path("midterm/marks/feedback/00362.pdf").exists()


def test_the_readme_exercise():
    Path("exam.toml").write_text(HEAD + blocks("../README.md")[-1][-1], encoding="utf-8")
    assert kalmark.generate("exam.toml", "out", variants=1, engine="none").warnings == ()


def test_the_moodle_page():
    follow("moodle.md")
    assert Path("quiz.xml").read_text("utf-8").count('<question type="cloze">') == 2


def test_the_composing_page():
    follow("composing.md")


def test_the_forms_page():
    follow("pdf-forms.md")
    assert rows(Path("quiz/marks/marks.csv"))[0]["status"] == "blank"


def test_the_python_page():
    follow("python.md")


def test_the_page_on_givens():
    follow("givens.md")


@pytest.mark.parametrize(
    "text",
    [
        text
        for language, action, _, text in blocks("exam-file.md")
        + blocks("composing.md")
        + blocks("discrete-time.md")
        if language == "toml" and not action
    ],
    ids=lambda x: len(x),
)
def test_each_example_exam_generates_and_its_key_earns_full_marks(text):
    follow("exam-file.md")
    Path("exam.toml").write_text(text if "seed" in text else HEAD + text, encoding="utf-8")
    kalmark.generate("exam.toml", "out", variants=3, engine="none")
    kalmark.grade("out", "out/key.csv", "marks")
    assert [row["total"] == row["max"] for row in rows(Path("marks/marks.csv"))] == [True] * 3


def test_the_manual_parts_page():
    follow("manual-parts.md")
    [marks] = rows(Path("marks/marks.csv"))
    assert (marks["1b"], marks["max"], marks["status"]) == ("3.5", "6", "final")


def test_the_pictures_page():
    follow("pictures.md")
    examples = [text for language, _, _, text in blocks("pictures.md") if language == "toml"]
    Path("exam.toml").write_text(HEAD + "".join(examples), encoding="utf-8")
    kalmark.generate("exam.toml", "out", variants=1, engine="none")
    [source] = (path.read_text("utf-8") for path in Path("out/solutions").glob("*.tex"))
    assert source.count("{picture-") == 1 and source.count(r"\begin{picture}") >= 4


def test_discrete_time():
    follow("discrete-time.md")


def test_parameters():
    follow("parameters.md")


def test_the_new_family(tmp_path, monkeypatch):
    follow("new-family.md", ["files"])
    points = tomllib.loads(Path("pyproject.toml").read_text())["project"]["entry-points"]
    installed = Path("first_order-1.0.dist-info")
    installed.mkdir()
    (installed / "METADATA").write_text("Name: first-order\nVersion: 1.0\n")
    (installed / "entry_points.txt").write_text(
        "".join(f"[{g}]\n{n} = {v}\n" for g, named in points.items() for n, v in named.items())
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(families, "_installed", families._installed.__wrapped__)
    assert "first-order" in kalmark.families()
    follow("new-family.md", ["console", "pycon"])


@pytest.mark.parametrize("page", [ROOT / "README.md", *DOCS.glob("*.md")], ids=lambda p: p.name)
def test_every_link_leads_somewhere(page):
    text = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_families_page_is_current():
    page = runpy.run_path(str(DOCS / "gallery.py"))["page"]()
    assert (DOCS / "families.md").read_text("utf-8") == page, "run python docs/gallery.py"


def test_the_commands_page_names_every_command():
    page = (DOCS / "commands.md").read_text("utf-8")
    assert set(re.findall(r"(?m)^\| `([a-z]+) ", page)) == set(main.commands)
