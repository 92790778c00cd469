"""Deciding whose marks may be uploaded to a learning platform, and wording their comments."""

import html
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby

from generator.utils.formatting import decimal
from generator.utils.templating import Templates
from grader.batch.model import STUDENT, GradedClass, Status, StudentResult

# Our line in a comment is bracketed, so that a later run replaces it and nothing else.
_OUR_LINE = re.compile(r"\[Kalmark: [^\]]*\]")

_PROVISIONAL = "provisional (settle the review, or pass --include-provisional)"
_BLANK = "a blank paper may be an absentee's (the override `student`, `ok` releases its 0)"
_UNKNOWN = "it is not certain whose paper it is (settle the review)"
_UNMARKED = "no variant is known to mark against (settle the review)"
_VOID = "every part is void"


@dataclass(frozen=True)
class Release:
    """The students whose marks may be uploaded, and notices about those held back."""

    students: tuple[StudentResult, ...]
    notices: tuple[str, ...]  # on those held back


def select_for_upload(graded: GradedClass, include_provisional: bool) -> Release:
    """Sort the students into those to upload and those to hold back. Absentees are neither."""
    unknown = {doubt.student for doubt in graded.doubts if doubt.part == STUDENT}
    students, held = [], defaultdict(list)
    for student in (x for x in graded.students if x.status is not Status.ABSENT):
        if student.id in unknown:
            held[_UNKNOWN].append(student.id)
        elif student.status is Status.BLANK:
            held[_BLANK].append(student.id)
        elif student.status is Status.PROVISIONAL and not include_provisional:
            held[_PROVISIONAL].append(student.id)
        elif not student.max:
            held[_VOID].append(student.id)
        else:
            students.append(student)
    held[_UNMARKED] += graded.unmarked
    return Release(tuple(students), grouped_notices("held back from upload", held))


def grouped_notices(lead: str, groups: Mapping[str, Sequence[str]]) -> tuple[str, ...]:
    """A notice for each reason in `groups`, naming all its students, as each needs attention."""
    return tuple(f"{lead}: {why}: {', '.join(who)}" for why, who in groups.items() if who)


def highest_maximum(graded: GradedClass) -> Fraction:
    """The highest maximum of any student. Maxima can differ once a part of a pool is void."""
    return max((student.max for student in graded.students), default=Fraction(0))


def scaled_total(student: StudentResult, most: Fraction) -> str:
    """The student's total scaled to `most`, to two decimals as platforms show, never above it."""
    assert student.total is not None
    mark = Fraction(decimal(student.total * most / student.max, 2))
    return decimal(min(mark, most), 5)


def points_by_question(student: StudentResult, templates: Templates) -> str:
    """A sentence that gives the student's points on each question."""
    questions = []
    for index, group in groupby(student.parts, lambda part: part.question):
        parts = list(group)
        earned, most = sum(x.points for x in parts), sum(x.max for x in parts)
        questions.append((index + 1, decimal(earned, 2), decimal(most, 2)))
    return templates.sentence("results", "questions", questions=questions)


def gradebook_comment(student: StudentResult, templates: Templates, existing: str = "") -> str:
    """The HTML for a comment cell: its `existing` text, the marks and the instructor's comment.

    The marks that an earlier run put there are replaced.
    """
    total = templates.sentence(
        "results",
        "total",
        total=decimal(student.total or 0, 2),
        most=decimal(student.max, 2),
        provisional=student.status is Status.PROVISIONAL,
    )
    words = f"{total} {points_by_question(student, templates)}"
    line = f"[Kalmark: {_escaped(words).replace(']', ')')}]"
    text, replaced = _OUR_LINE.subn(lambda _: line, existing)
    comment = _escaped(student.comment)
    is_there = html.unescape(comment) in html.unescape(existing)
    return " ".join(filter(None, (text, "" if replaced else line, "" if is_there else comment)))


def _escaped(text: str) -> str:
    """The text as one line of HTML, without backslashes, which Moodle's CSV reader misreads."""
    return html.escape(" ".join(text.split()), quote=False).replace("\\", "&#92;")
