"""What the tests of `grade` share: a small exam, pinned in its lock file, for invented students."""

import json
from pathlib import Path

import kalmark
from generator.exam.lock import digest

DATA = Path(__file__).parent.parent / "grader" / "batch" / "data"
EXAM = DATA / "format-1"
PLAIN = DATA / "forms" / "plain.csv"

HEADER = "student,variant,1a,1b,2a,2b,2c,3a"
IDA = "00362,Y4C7Q,[1; 5; 7-k/5; k],0<k<35,[1 -2; -2 10],2,yes,-1/5"
ZOE = "00523,D8Q9A,[1; 4; 4-k/4; k],0<k<16,[1 2; 2 -12],2,yes,-1/4"
MAX = "10088,K7G4X,[1; 5; 2-k/5; k],0<k<10,[1 2; 2 -9],2,yes,-1/6"
SPARE = "A6K7E,[1; 3; 3-k/3; k],0<k<9,[1 3; 3 -31],2,yes,-1/2"


def table(folder, *lines, name="answers.csv"):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    return folder / name


def graded(folder, *lines, header=HEADER, exam=EXAM, decided=(), **options):
    """`decided` are lines of an overrides file."""
    if decided:
        head = "student,part,points,decision,comment"
        options["overrides"] = table(folder, head, *decided, name="overrides.csv")
    return kalmark.grade(exam, table(folder, header, *lines), folder / "out", **options)


def totals(result):
    """Of those who are not absent."""
    return {x.id: (x.total, x.status) for x in result.students if x.total is not None}


def part(result, student, label):
    paper = next(x for x in result.students if x.id == student)
    return next(x for x in paper.parts if x.label == label)


def doubts(result):
    return [(x.student, x.part) for x in result.doubts]


def changed_lock(folder, change, *, sealed=True):
    """A copy of the exam, after `change` of its JSON."""
    body = json.loads((EXAM / "exam.lock.json").read_text("utf-8"))
    checksum = body.pop("checksum")
    change(body)
    body["checksum"] = digest(body) if sealed else checksum
    return table(folder, json.dumps(body), name="exam/exam.lock.json").parent


def without_roster(body):
    for variant in body["variants"]:
        variant.update(student="", name="", email="")
