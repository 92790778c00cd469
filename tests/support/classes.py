"""Marked classes made straight from tables of credits, for the tests of what is done with marks."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

from generator.exam.lock import read_lock
from grader.batch.model import GradedClass, PartResult, Status, StudentResult
from grader.marking import Mark, Verdict
from tests.support.marking_a_class import EXAM

REVIEW, VOID = "review", "void"


@cache
def lock():
    """Its labels are 1a, 1b, 2a, 2b, 2c and 3a."""
    return read_lock(EXAM)


def student(n, credits, **first_question):
    """A credit is a number, a Mark, REVIEW or VOID. Keywords change the first question's Item."""
    variant = lock().variants[0]
    items = (replace(variant.questions[0], **first_question), *variant.questions[1:])
    variant = replace(variant, code=f"V{n}", questions=items)
    asked = [(index, part) for index, item in enumerate(items) for part in item.parts]
    parts = tuple(_part(*pair, credit) for pair, credit in zip(asked, credits, strict=True))
    status = Status.PROVISIONAL if any(x.in_review for x in parts) else Status.FINAL
    total, most = sum(x.points for x in parts), sum(x.max for x in parts)
    return StudentResult(f"s{n}", f"Invented {n}", "", variant, status, total, most, parts)


def absent(n):
    return replace(student(n, [0] * 6), status=Status.ABSENT, total=None, parts=())


def marked(students, **fields):
    return GradedClass(lock(), lock().exam.marking, tuple(students), **fields)


def of_credits(table):
    return marked(student(n, list(row)) for n, row in enumerate(table))


def _part(index, part, credit):
    if credit == REVIEW:
        mark = Mark(Verdict.REVIEW)
    elif isinstance(credit, Mark):
        mark = credit
    else:
        share = Fraction(0 if credit == VOID else credit)
        mark = Mark({0: Verdict.INCORRECT, 1: Verdict.CORRECT}.get(share, Verdict.PARTIAL), share)
    most = part.points * (credit != VOID)
    return PartResult(
        part.label, part.name, index, "", mark, mark.credit * most, most, voided=credit == VOID
    )
