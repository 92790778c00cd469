"""What the tests of whole exams share."""

import csv
from textwrap import dedent

from generator.exam.allocation import deal
from generator.exam.config import load

HEAD = 'title = "Midterm"\nseed = "a test"\n'

SHORT = '[[question]]\nfamily = "routh-parameter"\nlevel = "easy"\npoints = 4\n'


def exam_file(folder, body=SHORT, head=HEAD, name="exam.toml"):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(head + dedent(body), encoding="utf-8")
    return folder / name


def dealt(folder, body, count=1, head=HEAD):
    """The exam, and its deal to a class of `count`."""
    exam = load(exam_file(folder, body, head))
    return exam, deal(exam, ("exam", exam.seed), count)


def roster_file(folder, *students):
    """Of invented students."""
    lines = ["student,name", *(f"{student},Invented {student}" for student in students)]
    (folder / "roster.csv").write_text("\n".join(lines), encoding="utf-8")
    return folder / "roster.csv"


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    """Every visible file's bytes, by its path in the folder."""
    names = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    return {name: (folder / name).read_bytes() for name in names if "/." not in f"/{name}"}
