"""A controller's own figures and plot, on the practice site and in a composed exam's feedback."""

import kalmark
from grader.practice.course import load_course
from kalmark.site.app import create_app
from tests.support.exams import exam_file, rows
from tests.support.marking_a_class import table
from tests.support.serving import Page, bank_file

BODY = """
[[question]]
givens = { A = "[0 1; 0 -1]", B = "[0; 1]", C = "[1 0]", specs = ["gain_margin >= 6dB", "Kv >= 5"] }
[[question.part]]
from = "transfer-function.G"
[[question.part]]
from = "loop-design.C"
"""


def test_the_site_plots_a_checked_controller(tmp_path):
    client = create_app(load_course(bank_file(tmp_path, BODY))).test_client()
    assert "your controller" not in client.get("/set/course/1/1").text
    page = client.post("/set/course/1/1", data={"do": "check 1b", "1b": "4(s + 1)/(s + 2)"})
    assert Page(page).values("data-verdict") == ["partial"]
    assert "velocity error constant is 2" in page.text and "with your controller" in page.text


def test_a_later_part_and_the_feedback_use_the_students_controller(tmp_path):
    body = """
    [[question]]
    givens = { G = "1/(s(s + 1))", specs = "phase_margin >= 30" }
    [[question.part]]
    from = "loop-design.C"
    [[question.part]]
    from = "margins.gain_crossover"
    givens = { L = "C*G" }
    """
    exam = tmp_path / "exam"
    kalmark.generate(exam_file(tmp_path, body), exam, variants=1, engine="none")
    code = rows(exam / "key.csv")[0]["variant"]
    answers = table(tmp_path, "student,variant,1a,1b", f"{code},{code},20(s + 1)/(s + 3),4")
    result = kalmark.grade(exam, answers, tmp_path / "marks", feedback=True, engine="none")
    assert [part.verdict for part in result.students[0].parts] == ["correct", "correct"]
    (paper,) = (tmp_path / "marks" / "feedback").glob("*.tex")
    assert "with your controller" in paper.read_text("utf-8")
