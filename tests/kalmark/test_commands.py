import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner
from pypdf import PdfReader

import kalmark
from generator import families
from generator.families.framework import Problem
from kalmark.cli import main
from tests.support.exams import exam_file

FIXED = """
    [[question]]
    family = "routh-parameter"
    givens = { polynomial = "s^4 + 2s^3 + s^2 + s + a", parameter = "a" }
"""


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments, status=0):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def test_version_and_help_import_no_mathematics():
    script = "import sys, kalmark.cli; sys.exit(bool({'sympy', 'numpy'} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", script], check=True)
    assert run("--version").stdout == f"kalmark {kalmark.__version__}\n"


def test_new_gives_a_fresh_seed_and_overwrites_nothing():
    run("new", "a")
    run("new", "b", "--from", "final")
    a, b = (tomllib.loads(Path(name, "exam.toml").read_text("utf-8")) for name in "ab")
    assert a["seed"] != b["seed"] and len(a["seed"]) == 32 and b["title"] == "Final exam"
    assert "exists" in run("new", "a", status=2).stderr
    made = run("generate", "a/exam.toml", "--roster=a/roster.csv", "--out=out", "--engine=none")
    assert "Wrote 3 variants" in made.stdout and not made.stderr


def test_the_starters_commented_settings_are_valid():
    run("new", "a")
    path = Path("a/exam.toml")
    lines = path.read_text("utf-8").splitlines()
    settings = (x[2:] if x.startswith("# [") or (" = " in x and x[0] == "#") else x for x in lines)
    path.write_text("\n".join(x for x in settings if "logo" not in x), encoding="utf-8")
    assert len(json.loads(run("solve", path, "--json").stdout)) == 4


def test_a_built_in_exam_warns_that_its_seed_is_public():
    made = run("generate", "midterm", "--variants=1", "--out=out", "--engine=none")
    assert "seed is public" in made.stderr


def test_list():
    everything = run("list").stdout
    assert len(kalmark.families()) >= 22
    assert all(name in everything for name in [*kalmark.families(), "lecture", "stable_range"])
    assert "uncontrollable" in run("list", "controllability").stdout
    chosen = json.loads(
        run("list", "lecture", "--tag=stability", "--family=routh", "--json").stdout
    )
    assert [question["use"] for question in chosen] == ["lecture:routh-table"]
    assert "did you mean `kalman`" in run("list", "kalmann", status=2).stderr


def test_solve_as_text_json_and_pdf(tmp_path):
    path = exam_file(tmp_path, FIXED, head="")
    assert "Condition (1): 1 - 4a > 0" in run("solve", path).stdout
    (solved,) = json.loads(run("solve", path, "--json", "--pdf=a.pdf", "--engine=typst").stdout)
    assert solved["answers"]["stable_range"] == "0 < a < 1/4"
    assert "Routh table" in PdfReader("a.pdf").pages[0].extract_text()


@pytest.mark.parametrize(
    ("arguments", "verdict", "status"),
    [
        (("number", "-3/4", "-0,75"), "correct", 0),
        (("expression", "-h/2", "-0.5h"), "correct", 0),
        (("range", "0 < k < 8", "(0, 9)"), "incorrect", 1),
        (("number", "1", "9^9^9"), "review", 1),
    ],
)
def test_check(arguments, verdict, status):
    assert (
        json.loads(run("check", *arguments, "--json", status=status).stdout)["verdict"] == verdict
    )


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("check", "matrx", "1", "1"), "did you mean `matrix`"),
        (("solve", "missing.toml"), "missing.toml: cannot be read"),
        (("generate", "sample", "--out=out"), "either --variants N or --roster"),
        (("grade", ".", "answers.csv", "--out=out"), "no exam.lock.json here"),
        (("serve", "--bank=a.toml", "--bank=b.toml"), "takes one --bank"),
        (("audit",), "give an exam file, or --family NAME, or --all"),
        (("audit", "--family=rout"), "did you mean `routh`"),
    ],
)
def test_bad_input_has_status_2_and_a_message(arguments, said):
    result = run(*arguments, status=2)
    assert said in result.stderr and not result.stdout


def test_the_demo_leaves_other_files_alone(tmp_path):
    path = exam_file(tmp_path)
    before = path.read_bytes()
    assert "not the demo's own" in run("demo", "--out=.", status=2).stderr
    assert path.read_bytes() == before


class TestAudit:
    def audit(self, *arguments, status=0):
        return run("audit", *arguments, "--json", "--jobs=1", status=status)

    def test_a_quick_audit_of_every_family_finds_no_fault(self):
        rows = json.loads(self.audit("--all", "--draws=5").stdout)
        discrete = [row for row in rows if row["subject"].endswith(" discrete")]
        assert len(rows) - len(discrete) == 3 * len(kalmark.families())
        assert discrete and all(x.startswith("discrete-") for r in discrete for x in r["cases"])
        assert not any(row["failures"] for row in rows)

    def test_an_exams_figures(self, tmp_path):
        body = """
            [[question]]
            family = "controllability"
            givens = { A = "[0 1; -12 -a]", B = "[0; 1]" }
            vary = { a = "1..10" }
            parts = { Kc = 1, controllable = 3 }
        """
        result = self.audit(exam_file(tmp_path, body), "--draws=20")
        (row,) = json.loads(result.stdout)
        assert (row["distinct"], row["largest_entry"], row["largest_in_key"]) == (0.5, 12, 10)
        assert row["one_answer"] == pytest.approx(0.25 * 0.1 + 0.75)
        assert "one option is right 100%" in result.stderr and "only 10 of 20" in result.stderr

    def test_a_rejected_key_is_a_fault(self, monkeypatch):
        monkeypatch.setattr(Problem, "answer", lambda self, name: "7")
        result = self.audit("--family=controllability", "--level=easy", "--draws=3", status=1)
        assert json.loads(result.stdout)[0]["failures"] == 3 and "the key of 1a" in result.stderr

    def test_a_family_that_breaks_its_promises_is_a_fault(self, monkeypatch):
        same = {"A": "[[0, 1], [-12, -1000]]", "B": "[[0], [1]]"}
        monkeypatch.setattr(families.get("controllability"), "draw", lambda *_: same)
        said = self.audit("--family=controllability", "--level=medium", "--draws=20", status=1)
        for fault in ("only 1 different", "matrix holds", "key holds", "right 100%"):
            assert fault in said.stderr


def test_help_lists_every_command_whole_and_in_the_order_of_use():
    text = run("--help").stdout
    listed = re.findall(r"(?m)^  ([a-z]+)  +[A-Z]", text)
    assert set(listed) == set(main.commands) and "..." not in text.partition("Options")[2]
    assert sorted(("grade", "generate", "new"), key=listed.index) == ["new", "generate", "grade"]
