"""From an exam file to marks, for a class of 200."""

from statistics import mean

import kalmark
from generator.tables.writer import csv_bytes
from tests.support.exams import rows


def test_the_key_earns_full_marks_and_the_next_variants_answers_few(tmp_path):
    made = kalmark.generate("sample", tmp_path, variants=200, engine="none", jobs=2)
    key = [list(row.values()) for row in rows(made.folder / "key.csv")]
    copied = [[f"copier{i}", key[i - 1][1], *row[2:]] for i, row in enumerate(key)]
    header = list(rows(made.folder / "key.csv")[0])
    (tmp_path / "copied.csv").write_bytes(csv_bytes([header, *copied]))

    files = [made.folder / "key.csv", tmp_path / "copied.csv"]
    students = kalmark.grade(made.folder, files, tmp_path / "marks", jobs=2).students
    shares = [student.total / student.max for student in students]
    assert shares[:200] == [1] * 200
    assert len(shares) == 400 and mean(shares[200:]) < 0.35
