"""The tables that `grade` writes."""

from collections.abc import Iterator
from fractions import Fraction

from generator.tables.writer import Cell, csv_bytes, workbook_bytes
from generator.utils.formatting import cut
from grader.batch.model import GradedClass, Status
from grader.batch.review_files import LONGEST_CELL

MARKS = "marks.csv"


def tables(graded: GradedClass) -> dict[str, bytes]:
    """All but the review file, whose name depends on what the folder holds."""
    marks = list(_marks(graded))
    return {
        "details.csv": csv_bytes(_details(graded)),
        "rows.csv": csv_bytes(_rows(graded)),
        "marks.xlsx": workbook_bytes({"marks": marks}),
        MARKS: csv_bytes(marks),
    }


def _marks(graded: GradedClass) -> Iterator[list[Cell]]:
    labels = graded.lock.labels
    empty = [None] * len(labels)
    yield ["student", "name", "variant", *labels, "total", "max", "status"]
    for x in graded.students:
        points = [None if part.voided else part.points for part in x.parts]
        yield [x.id, x.name, x.variant.code, *(points or empty), x.total, x.max, str(x.status)]
    if not graded.lock.roster:  # with one, they are strangers, whom review.csv lists
        most = max((x.max for x in graded.students), default=None)
        for student in graded.unmarked:
            yield [student, "", "", *empty, Fraction(0), most, str(Status.PROVISIONAL)]


def _details(graded: GradedClass) -> Iterator[list[Cell]]:
    yield ["student", "part", "answer", "read_as", "verdict", "points", "max", "feedback"]
    for student in graded.students:
        for x in student.parts:
            texts = cut(x.text, LONGEST_CELL), cut(x.mark.read_as, LONGEST_CELL)
            yield [student.id, x.label, *texts, str(x.verdict), x.points, x.max, x.feedback]


def _rows(graded: GradedClass) -> Iterator[list[Cell]]:
    yield ["source", "student", "fate"]
    for row in graded.rows:
        yield [row.source, row.student, str(row.fate)]
