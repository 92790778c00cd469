"""Whose marks may go to a learning platform, and the words that go with them."""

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
    students: tuple[StudentResult, ...]
    notices: tuple[str, ...]  # on those held back


def release(graded: GradedClass, include_provisional: bool) -> Release:
    """Absent students are in neither list."""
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
    return Release(tuple(students), listed("held back from upload", held))


def listed(lead: str, groups: Mapping[str, Sequence[str]]) -> tuple[str, ...]:
    """A notice for each reason. It names everyone, as each needs the instructor's attention."""
    return tuple(f"{lead}: {why}: {', '.join(who)}" for why, who in groups.items() if who)


def highest_maximum(graded: GradedClass) -> Fraction:
    """Voiding a part of a pool can leave students with different ones."""
    return max((student.max for student in graded.students), default=Fraction(0))


def scaled(student: StudentResult, most: Fraction) -> str:
    """The total out of `most`, to the two decimals that platforms show, and never above it."""
    assert student.total is not None
    mark = Fraction(decimal(student.total * most / student.max, 2))
    return decimal(min(mark, most), 5)


def by_question(student: StudentResult, templates: Templates) -> str:
    questions = []
    for index, group in groupby(student.parts, lambda part: part.question):
        parts = list(group)
        earned, most = sum(x.points for x in parts), sum(x.max for x in parts)
        questions.append((index + 1, decimal(earned, 2), decimal(most, 2)))
    return templates.sentence("results", "questions", questions=questions)


def with_comment(student: StudentResult, templates: Templates, existing: str = "") -> str:
    """As HTML. What `existing` says is kept, but for the marks that an earlier run put there."""
    total = templates.sentence(
        "results",
        "total",
        total=decimal(student.total or 0, 2),
        most=decimal(student.max, 2),
        provisional=student.status is Status.PROVISIONAL,
    )
    words = f"{total} {by_question(student, templates)}"
    line = f"[Kalmark: {_escaped(words).replace(']', ')')}]"
    text, replaced = _OUR_LINE.subn(lambda _: line, existing)
    comment = _escaped(student.comment)
    is_there = html.unescape(comment) in html.unescape(existing)
    return " ".join(filter(None, (text, "" if replaced else line, "" if is_there else comment)))


def _escaped(text: str) -> str:
    """Moodle's CSV reader takes a backslash for an escape."""
    return html.escape(" ".join(text.split()), quote=False).replace("\\", "&#92;")
