"""A scanned class taken to final marks at a real `kalmark desk`, in Chromium, by keyboard alone."""

import shutil
from collections import Counter

import pytest
from pypdf import PdfReader

import kalmark
from grader.desk.papers import paper_token
from tests.support.desk import WRITTEN, answers_file, details, scanned_class, served_desk
from tests.support.exams import rows

playwright = pytest.importorskip("playwright.sync_api")

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no `chromium` on the PATH")

STUDENTS = {paper_token(student): student for student in WRITTEN}
RUBRIC_KEYS = {"1001": "12", "1002": "2", "1004": "1"}
SKETCH_POINTS = "student,part,points\n1001,2a,3\n1002,2a,2\n1003,2a,0\n1004,2a,1\n"


class Keyboard:
    """Presses keys, and counts them for the answer that is on the screen."""

    def __init__(self, page):
        self.page, self.counts = page, Counter()

    @property
    def place(self):
        self.page.locator("main[aria-busy=false]").wait_for()
        screen, *rest = self.page.evaluate("location.hash")[1:].split("/")
        return (STUDENTS[rest[0]], rest[1]) if screen == "answer" else screen

    def press(self, *keys):
        for key in keys:
            self.counts[self.place] += 1
            self.page.keyboard.press(key)

    def read_answer(self):
        """Press the key of what is written if it is on offer, and else type it."""
        student, label = self.place
        if label == "2a":
            return self.press(*RUBRIC_KEYS[student], "Enter")
        written = WRITTEN[student].get(label, "-")
        for button in self.page.locator("[data-do=choose]").all():
            if bare(button.get_attribute("data-value")) == bare(written):
                return self.press(button.get_attribute("data-key"))
        self.press(*written)  # an opening bracket starts the typing
        self.page.locator("#reading .verdict.partial math").wait_for()
        return self.press("Enter")


def bare(text):
    return "".join(x for x in text if x not in " ,;[]")


def test_a_scanned_class_gets_the_marks_of_the_same_answers_typed(
    exam, out, tmp_path, tmp_path_factory
):
    scans, faults = scanned_class(tmp_path_factory), []
    with (
        served_desk(exam.folder, scans, "--out", out, "--engine=typst") as (process, url),
        playwright.sync_playwright() as driver,
    ):
        page = driver.chromium.launch(executable_path=CHROMIUM).new_page()
        page.set_default_timeout(60_000)
        page.on("console", lambda x: x.type == "error" and faults.append(x.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda x: x.url.startswith(url) or faults.append(x.url))
        page.goto(url)
        keys = Keyboard(page)
        keys.press("Enter")
        assert keys.place == "whose" and "1002" in page.inner_text("[data-key='1']")
        keys.press("1")
        assert keys.place == "empty" and page.locator(".boxes img").count() == 2
        keys.press("Enter")

        first = keys.place
        assert "Invented" not in page.content() and first[0] not in page.inner_text("main")
        for key, shown in (("w", ".outline"), ("s", ".solution math")):
            page.keyboard.press(key)
            page.locator(f"#overlay[open] {shown}").first.wait_for()
            page.keyboard.press(key)
        keys.press("0")  # by mistake
        assert keys.place != first
        keys.press("u")
        assert keys.place == first
        keys.counts.clear()

        while keys.place != "finish":
            keys.read_answer()
        assert "Everything is settled" in page.inner_text("h1")
        keys.press("b", "Enter")
        page.locator("#outcome.good").wait_for()
        assert not faults and not page.context.cookies()
        process.terminate()
        assert process.communicate(timeout=60)[1] == "" and process.returncode == 0

    typed = answers_file(tmp_path / "typed.csv", WRITTEN.items())
    (tmp_path / "points.csv").write_text(SKETCH_POINTS)
    kalmark.grade(exam.folder, typed, tmp_path / "typed", overrides=tmp_path / "points.csv")
    assert rows(out / "marks.csv") == rows(tmp_path / "typed" / "marks.csv")
    assert {row["status"] for row in rows(out / "marks.csv")} == {"final"}
    verdicts = {key: row["verdict"] for key, row in details(out).items()}
    assert verdicts == {key: row["verdict"] for key, row in details(tmp_path / "typed").items()}
    assert verdicts["1002", "1b"] == "follow-through"
    right = [n for x, n in keys.counts.items() if verdicts.get(x) in ("correct", "follow-through")]
    assert len(right) >= 5 and sum(right) < 1.5 * len(right)
    papers = (PdfReader(out / "feedback" / f"{student}.pdf").pages for student in WRITTEN)
    # Each has their own four boxes, and the second has the extra page too.
    assert [sum(len(page.images) for page in pages) for pages in papers] == [4, 5, 4, 4]
