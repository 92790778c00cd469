"""What the tests of `scan` and of scanned submissions share: a short exam, and its papers."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from random import Random

import kalmark
from generator.exam.lock import Lock, read_lock
from grader.scan.command import sheet_paths
from grader.scan.simulation import Faults, handwritten_paper, loose_page, scanned, written_pages
from tests.support.exams import exam_file, roster_file

IDA, ZOE, SPARE = 0, 1, 2  # variants: of the invented students 1001 and 1002, and of nobody

# The choice 1a and the number 1b are on the first page. The sketch 2a fills the second.
QUESTIONS = """
[[question]]
text = "Let $G(s) = 6/(s + 2)$."

[[question.part]]
ask = "Is it stable?"
options = ["yes", "no"]
answer = "yes"

[[question.part]]
ask = "Find its static gain."
answer = "3"

[[question]]
text = "Let $G(s) = 1/(s + 1)$."

[[question.part]]
kind = "manual"
ask = "Sketch its step response."
height = "16cm"
"""


@dataclass(frozen=True)
class PrintedExam:
    folder: Path
    lock: Lock

    def code(self, variant):
        return self.lock.variants[variant].code

    def sheet(self, variant):
        return sheet_paths(self.lock, self.folder)[self.code(variant)]

    @property
    def geometry(self):
        return self.lock.variants[IDA].geometry

    def pages(self, variant, answers):
        """As the student left them."""
        geometry = self.lock.variants[variant].geometry
        return written_pages(self.sheet(variant), geometry, answers, Random(1), dpi=150)

    def paper(self, variant, answers):
        """As a scanner's JPEGs."""
        return handwritten_paper(self.folder, self.lock, self.code(variant), answers, Random(1))

    def scanned(self, page, **faults):
        return scanned(page, self.geometry, Faults(**{"dpi": 150} | faults), Random(1))

    def loose(self, text):
        return self.scanned(loose_page(self.geometry, text, Random(1), dpi=150))


def printed_exam(tmp_path_factory):
    """The exam, which is generated once for all tests."""
    return _generated(tmp_path_factory.getbasetemp() / "scanning")


@cache
def _generated(folder):
    exam, roster = exam_file(folder, QUESTIONS), roster_file(folder, "1001", "1002")
    kalmark.generate(exam, folder / "out", roster=roster, spares=1, engine="typst")
    return PrintedExam(folder / "out", read_lock(folder / "out"))


def folder_of(folder, files):
    """A folder with these contents by name."""
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder
