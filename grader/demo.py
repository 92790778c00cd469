"""The demo's invented class, and its simulated answers."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

from generator.errors import InputError
from generator.exam import banks
from generator.exam.lock import Lock
from generator.families.framework import Stream
from generator.tables.writer import csv_bytes
from generator.utils.atomic_files import read_bytes, write_atomically
from grader.simulation import answer_row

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


def _rows(lock: Lock) -> Iterator[list[str]]:
    """A row of simulated answers for each student but the last, who is absent."""
    for variant in list(lock.roster.values())[:-1]:
        wordings = [item.wording(lock.exam) for item in variant.questions]
        yield [
            variant.student,
            variant.code,
            *answer_row(wordings, Stream("demo", variant.student)),
        ]
