"""What the tests of the marking desk share: an exam, and a desk to drive without a browser."""

from contextlib import contextmanager
from functools import cache

import kalmark
from generator.exam.lock import read_lock
from generator.tables.writer import csv_bytes
from grader.batch.last_inputs import MarkingInputs
from grader.desk.papers import paper_token
from grader.scan.simulation import SKETCH, write_pdf
from kalmark.desk.app import OWN_HEADER, create_app
from kalmark.desk.server import open_desk
from tests.support.exams import exam_file, roster_file, rows
from tests.support.scanning import PrintedExam
from tests.support.serving import Page, served

STUDENTS = ("1001", "1002", "1003", "1004")
SECRET = "0123abcd"

# Everyone has the same problem: K_c = [B, AB] = [1 2; 2 -8], whose determinant is -12.
QUESTIONS = """
[[question]]
family = "controllability"
givens = { A = "[0 1; -2 -3]", B = "[1; 2]" }
parts = { Kc = 2, determinant = 1, controllable = 1 }

[[question]]
text = "Let $G(s) = 1/(s^2 + s + 9)$."

[[question.part]]
kind = "manual"
ask = "Sketch its step response."
height = "3cm"
rubric = { "Starts at $0$" = 1, "Overshoots" = 2 }
solution = "It starts flat, overshoots, and settles at $1/9$."
"""
LABELS = ("1a", "1b", "1c", "2a")
RIGHT = {"1a": "[1 2; 2 -8]", "1b": "-12", "1c": "yes"}
SLIPPED = {"1a": "[1 2; 2 -7]", "1b": "-11", "1c": "yes"}
WRITTEN = {
    "1001": RIGHT | {"2a": SKETCH},
    "1002": SLIPPED | {"2a": SKETCH},
    "1003": {"1a": "[1 2; 2 -8]", "1b": "12", "1c": "yes"},
    "1004": {"1a": "[1 2; 2 -8]", "1c": "no", "2a": SKETCH},
}


def desk_exam(tmp_path_factory):
    """The exam, with one spare, which is generated once for all tests."""
    return _generated(tmp_path_factory.getbasetemp() / "desk")


@cache
def _generated(folder):
    exam, roster = exam_file(folder, QUESTIONS), roster_file(folder, *STUDENTS)
    kalmark.generate(exam, folder / "out", roster=roster, spares=1, engine="typst")
    return PrintedExam(folder / "out", read_lock(folder / "out"))


def answers_file(path, answers):
    """A table of typed answers, from pairs of a student and their answers by label."""
    body = ([student, *(texts.get(x, "") for x in LABELS)] for student, texts in answers)
    path.write_bytes(csv_bytes([["student", *LABELS], *body]))
    return path


def details(out):
    """The rows of details.csv, by student and part."""
    return {(x["student"], x["part"]): x for x in rows(out / "details.csv")}


def place_of(student, label):
    return f"answer/{paper_token(student)}/{label}"


@contextmanager
def desk_client(exam, submissions, out, **inputs):
    """A Flask test client of a desk that is open on these submissions."""
    with open_desk(exam, MarkingInputs(tuple(submissions), **inputs), out, {}) as session:
        yield create_app(session, SECRET, loopback=True).test_client()


class Tab:
    """One marker's browser tab, which sends each screen's form back as the script does."""

    def __init__(self, client, marker="Ann"):
        self._client, self._viewer = client, {"marker": marker, "tab": marker}
        self.place, self.fields, self.fault = "", {}, ""

    def do(self, action, value="", **fields):
        form = self.fields | self._viewer | {"place": self.place, "do": action, "value": value}
        sent = form | {name.replace("_", "-"): x for name, x in fields.items()}
        response = self._client.post(f"/{SECRET}/do", data=sent, headers={OWN_HEADER: "1"})
        assert response.status_code in (200, 422), response.text
        reply = response.json
        self.fault = reply.get("fault", "")
        if not self.fault:
            self.said, self.warning = reply["said"], reply["warning"]
            self.page = Page(type("Screen", (), {"text": reply["html"], "status_code": 200}))
        if reply.get("place"):
            self.place, self.fields = reply["place"], self._form()
        return self

    def go(self, place, **fields):
        return self.do("show", place=place, **fields)

    def press(self, key, **fields):
        [button] = [x for _, x in self.page.tags if x.get("data-key") == key]
        return self.do(button["data-do"], button.get("data-value", ""), **fields)

    def offers(self):
        """The texts that the number keys and = record, by key."""
        buttons = (x for _, x in self.page.tags if x.get("data-do") in ("choose", "whose"))
        return {x["data-key"]: x["data-value"] for x in buttons}

    def items(self):
        return [x["value"] for _, x in self.page.tags if x.get("name") == "item"]

    def _form(self):
        fields = {}
        for tag, x in self.page.tags:
            if tag == "input" and (x.get("type") != "checkbox" or "checked" in x):
                fields.setdefault(x["name"], []).append(x.get("value") or "")
        return fields


def served_desk(*arguments):
    """A real `kalmark desk`, on the loopback: its process and its address."""
    return served(*arguments, command="desk")


def scanned_class(tmp_path_factory):
    """The scans folder of `WRITTEN`, with a page of extra paper after the second paper."""
    return _scanned(tmp_path_factory.getbasetemp() / "desk")


@cache
def _scanned(folder):
    exam, pages = _generated(folder), []
    for n, answers in enumerate(WRITTEN.values()):
        pages += exam.paper(n, answers)
        pages += [exam.loose("Rough work")] if n == 1 else []
    write_pdf(folder / "pile.pdf", pages)
    kalmark.scan(exam.folder, folder / "pile.pdf", folder / "scans")
    return folder / "scans"
