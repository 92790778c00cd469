"""Invented rosters and simulated answers, as files for the commands that are measured."""

from pathlib import Path

from generator.exam.lock import read_lock
from generator.families.framework import Stream
from generator.tables.writer import csv_bytes
from grader.simulation import answer_row


def write_roster(path: Path, students: int) -> Path:
    """Write a roster, of which every shorter one is the start, and return its path."""
    rows = ([f"s{n:05}", f"Invented Student {n}"] for n in range(students))
    path.write_bytes(csv_bytes([["student", "name"], *rows]))
    return path


def write_answers(path: Path, exam: Path, each: int, on_roster: bool = False) -> Path:
    """Write the answers of `each` simulated students for every variant, and return the path."""
    lock = read_lock(exam)
    rows = [["student", "variant", *lock.labels]]
    for variant in lock.variants:
        wordings = [item.wording(lock.exam) for item in variant.questions]
        for n in range(each):
            student = variant.student if on_roster else f"{variant.code}-{n}"
            answers = answer_row(wordings, Stream("benchmark", variant.code, str(n)))
            rows.append([student, variant.code, *answers])
    path.write_bytes(csv_bytes(rows))
    return path
