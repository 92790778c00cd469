"""The demo's invented class, and its simulated answers."""

from collections.abc import Iterator
from itertools import islice, product
from pathlib import Path
from random import Random

from generator.errors import InputError
from generator.exam import banks
from generator.exam.lock import Lock
from generator.families.framework import Stream
from generator.tables.writer import csv_bytes
from generator.utils.atomic_files import read_bytes, write_atomically
from grader.scan.simulation import Faults, handwritten_paper, loose_page, scanned, write_pdf
from grader.simulation import answer_row

_PAPERS_SCANNED = 3
_FIRST = ("Ada", "Bruno", "Chloé", "Dario", "Elif", "Femi")
_LAST = ("Invented", "Madeup", "Pretend", "Sample", "O'Fiction")


def write_inputs(folder: Path) -> tuple[Path, Path]:
    """Write the demo's exam file and roster, and return their paths.

    Raises InputError rather than overwrite different files of those names.
    """
    names = (f"{first} {last}" for last, first in product(_LAST, _FIRST))
    roster = [["student", "name"], *([f"demo{n:02}", name] for n, name in enumerate(names, 1))]
    exam = folder / "exam.toml"
    files = {exam: read_bytes(banks.find("sample")), folder / "roster.csv": csv_bytes(roster)}
    for path, content in files.items():
        if path.exists() and read_bytes(path) != content:
            raise InputError(f"{path} is not the demo's own; choose another folder with --out")
    for path, content in files.items():
        write_atomically(path, content)
    return exam, folder / "roster.csv"


def write_answers(folder: Path, lock: Lock) -> Path:
    """Write the simulated class's answers as CSV, and return the file's path."""
    path = folder / "simulated-answers.csv"
    write_atomically(path, csv_bytes([["student", "variant", *lock.labels], *_rows(lock)]))
    return path


def write_scanned_pile(folder: Path, exam_folder: Path, lock: Lock) -> Path:
    """Write a few students' papers, by simulated hand and scanner, as one PDF. Returns its path.

    They have the same answers as in the table, and a page of extra paper lies among them.
    """
    rng, pages = Random(0), list[bytes]()
    for student, code, *answers in islice(_rows(lock), _PAPERS_SCANNED):
        written = {x: _as_written(text) for x, text in zip(lock.labels, answers, strict=True)}
        pages += handwritten_paper(exam_folder, lock, code, written, rng)
        if student == "demo01" and (geometry := lock.by_code[code].geometry):
            extra = loose_page(geometry, f"{lock.roster[student].name}\nRough work for 2a", rng)
            pages.append(scanned(extra, geometry, Faults(), rng))
    write_pdf(path := folder / "simulated-scans.pdf", pages)
    return path


def _as_written(typed: str) -> str:
    """A typed answer in characters that the simulated pen can draw; "" for LaTeX or `#NAME?`."""
    return "" if typed.startswith(("$", "#")) else typed.replace("−", "-").replace("∅", "none")


def _rows(lock: Lock) -> Iterator[list[str]]:
    """A row of simulated answers for each student but the last, who is absent."""
    for variant in list(lock.roster.values())[:-1]:
        wordings = [item.wording(lock.exam) for item in variant.questions]
        yield [
            variant.student,
            variant.code,
            *answer_row(wordings, Stream("demo", variant.student)),
        ]
