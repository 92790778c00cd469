"""The instructor's overrides: reading them from files, and matching them to students' answers."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import count
from pathlib import Path
from typing import Literal

from generator.errors import InputError, located, unknown_name_error
from generator.exam.lock import Lock
from generator.exam.variant_codes import normalized
from generator.tables import headers
from generator.tables.archives import InputFile
from generator.tables.headers import (
    header_tiers,
    id_key,
    is_mangled,
    known_count,
    known_headers,
    match_columns,
    tidy_id,
)
from generator.tables.reader import read_tables
from generator.tables.table import Hints, Row, Table
from generator.utils.formatting import quoted
from grader.batch.columns import label_in, labels_of
from grader.batch.model import FILE, STUDENT, VARIANT, RunLog
from grader.batch.review_files import repaired, review_number
from grader.batch.roster_matching import IdIndex

EVERYONE = "*"
OK, IGNORE, ABSENT = "ok", "ignore", "absent"

_ROLES = {
    "student": headers.ROLES["student"],
    "part": header_tiers("part, label", "question"),
    "points": header_tiers("points, punti", "mark, marks, score"),
    "decision": header_tiers("decision"),
    "comment": header_tiers("comment, comments, commento", "note, notes"),
    "variant": header_tiers("variant"),
    "answer": header_tiers("answer"),
    "check": header_tiers("check"),
}
_NUMBER = re.compile(
    r"[+-]?(\d{1,6}([.,]\d{0,20})?|[.,]\d{1,20})([eE][+-]?\d\d?)?|\d{1,6}/[1-9]\d?"
)


@dataclass(frozen=True)
class Override:
    """One decision or comment by the instructor, from a review file or an overrides file."""

    place: str
    student: str  # as typed, or EVERYONE
    part: str  # a label, STUDENT, VARIANT, FILE, or empty for a comment on the whole paper
    points: Fraction | Literal["full", "void"] | None = None
    decision: str = ""  # on a part, the answer as it was meant
    comment: str = ""
    check: str = ""  # this or `answer` identifies the answer that it was made on
    answer: str | None = None
    corrections: int = 0  # how many the exam had had when its review row was written
    superseded: bool = False  # by a later correction of the part's key or points
    owner: str = ""  # on a stray page: the ID, as submitted, of the paper that it joins
    table: int = field(default=0, compare=False)  # the number of its table, or 0 if it has none

    @property
    def decides(self) -> bool:
        """Whether it sets points or gives a decision, and is not just a comment."""
        return self.points is not None or bool(self.decision)


def read_overrides(
    paths: Sequence[Path], lock: Lock, encoding: str | None, run_log: RunLog
) -> list[Override]:
    """The overrides in these files. Those of a later file come later, and so prevail.

    One review saved in two formats, such as review.csv and review.xlsx, must not disagree.
    """
    score = partial(known_count, known=known_headers(_ROLES), wishes={})
    overrides = []
    numbers = count(1)
    by_review: dict[tuple[Path, int], list[Override]] = defaultdict(list)
    for path in paths:
        file, notices = repaired(InputFile.at(path), encoding)
        run_log.notices += notices
        in_file = []
        for table in read_tables(file, score, Hints(encoding=encoding)):
            run_log.notices += table.warnings
            table_number = next(numbers)
            found = [replace(x, table=table_number) for x in _table_overrides(table, lock)]
            _require_agreement(found)
            run_log.notices.append(f"{table.name}: {len(found)} override(s) read")
            in_file += found
        if number := review_number(path):
            _require_same_as(by_review[path.parent, number], in_file)
            by_review[path.parent, number] += in_file
        overrides += in_file
    return overrides


def dated_check(check: str, corrections: int) -> str:
    """A review row's check, followed by the exam's number of corrections unless that is 0."""
    return f"{check}-{corrections}" if corrections else check


def _table_overrides(table: Table, lock: Lock) -> Iterator[Override]:
    """The overrides in a table. A table that is not an overrides file is an error."""
    with located(table.name):
        # Edits to marks.csv would go unnoticed, and details.csv would settle every doubt as a zero.
        is_marks = any(x <= set(table.header) for x in ({"total", "status"}, {"verdict", "max"}))
        columns = {} if is_marks else match_columns(table.header, _ROLES, {})
        if "student" not in columns or not columns.keys() & {
            "points",
            "decision",
            "comment",
            "variant",
        }:
            raise InputError(
                "this is not an overrides file; its header needs student,part,points, "
                "as review.csv has"
            )
    for row in table.rows:
        if row.cells != table.header:
            with located(table.place(row)):
                yield from _row_overrides(row, table.place(row), columns, lock)


def _row_overrides(row: Row, place: str, columns: dict[str, int], lock: Lock) -> Iterator[Override]:
    """The overrides in one row: none if it is not filled in, several for a whole question."""
    if row.flaw:
        raise InputError(
            'its cells do not line up with the header; put "quotes" around a cell that has a '
            "comma, such as 1,5"
        )
    cell = {role: row.get(columns.get(role)) for role in _ROLES}
    points, decision, comment = cell["points"], cell["decision"], " ".join(cell["comment"].split())
    if not (points or decision or comment or cell["variant"]):
        return
    student, topic = tidy_id(cell["student"]), cell["part"].casefold()
    student = EVERYONE if student.casefold() == "all" else student
    if not student and topic != FILE:
        raise InputError(f"the student is missing; give an ID, or {EVERYONE} for the whole class")
    dated = re.fullmatch(r"(x\w{10})-(\d{1,6})", cell["check"], re.IGNORECASE)
    check, corrections = (dated[1], int(dated[2])) if dated else (cell["check"], 0)
    made = partial(Override, place, student, comment=comment, check=check, corrections=corrections)
    if cell["variant"]:
        yield Override(
            place, student, VARIANT, None, _parse_decision(VARIANT, cell["variant"], student, lock)
        )
    if topic in (STUDENT, VARIANT, FILE):
        if points and _NUMBER.fullmatch(points):
            raise InputError(f"a `{topic}` row takes no points; fill in `decision` instead")
        yield made(topic, decision=_parse_decision(topic, decision or points, student, lock))
    elif topic:
        labels = labels_of(label_in(topic[:200]), lock.labels)
        worth = _parse_points(points)
        if not labels:
            raise unknown_name_error("part", cell["part"][:40], [*lock.labels, STUDENT, VARIANT])
        if len(labels) > 1 and (decision or isinstance(worth, Fraction)):
            raise InputError(f"question {topic} has several parts; name one, such as {labels[0]}")
        _require_retyped_answer(decision, student)
        answer = str(cell["answer"]) if "answer" in columns else None
        yield from (made(label, worth, decision, answer=answer) for label in labels)
    elif points or decision:
        raise InputError(f"the part is missing; give one such as {lock.labels[0]}")
    elif comment:
        yield made("")


def _require_retyped_answer(decision: str, student: str) -> None:
    """Refuse a part's `decision` that is ok, full or void, or that is for the whole class."""
    if decision.casefold() in (OK, "full", "void"):
        raise InputError(
            "on a part, `decision` is the answer as it was meant; to settle its mark, fill in "
            "`points` with a number, full or void"
        )
    if decision and student == EVERYONE:
        raise InputError("for the whole class, fill in `points`: a number, full or void")


def _parse_points(text: str) -> Fraction | Literal["full", "void"] | None:
    """The value of a `points` cell, or None if it is empty."""
    if not (text := unicodedata.normalize("NFKC", text)):
        return None
    if text.casefold() in ("full", "void"):
        return "full" if text.casefold() == "full" else "void"
    if not _NUMBER.fullmatch(text) or text.startswith("-"):
        raise InputError(f"the points {quoted(text)} must be a number from 0 up, full or void")
    return Fraction(text.replace(",", "."))


def _parse_decision(topic: str, text: str, student: str, lock: Lock) -> str:
    """The checked and normalized decision of a `student`, `variant` or `file` row."""
    word = text.casefold()
    if student == EVERYONE:
        raise InputError(f"a `{topic}` row is about one student; give an ID")
    if word in ("", OK) or (topic == STUDENT and word in (IGNORE, ABSENT)):
        return word
    if topic == FILE:
        raise InputError(f"a `file` row takes only the decision {OK}; else mend the file")
    if topic == VARIANT and normalized(text) not in lock.by_code:
        raise InputError(f"this exam has no variant {quoted(text)}; copy the code from the sheet")
    return normalized(text) if topic == VARIANT else tidy_id(text)


def _require_agreement(overrides: Sequence[Override]) -> None:
    """Refuse a table that decides the same thing in two different ways."""
    seen: dict[tuple[int, str, str, str], Override] = {}
    for x in overrides:
        subject = x.table, x.student, x.part, x.check.casefold()
        first = seen.setdefault(subject, x) if x.decides else x
        if (first.points, first.decision) != (x.points, x.decision):
            raise InputError(
                f"{x.place}: {x.part} of {x.student} is decided otherwise at {first.place}; "
                "keep one"
            )


def _require_same_as(first: Sequence[Override], second: Sequence[Override]) -> None:
    """Refuse two copies of one review that decide, or comment on, the same row differently."""
    earlier = defaultdict(list)
    for x in first:
        earlier[id_key(x.student), x.part, x.check, x.corrections].append(x)
    for x in second:
        for other in earlier[id_key(x.student), x.part, x.check, x.corrections]:
            both_decide = x.decides and other.decides
            decided = both_decide and (x.points, x.decision) != (other.points, other.decision)
            if decided or (x.comment and other.comment and x.comment != other.comment):
                what = "decision" if decided else "comment"
                raise InputError(
                    f"{x.place}: the {what} on {x.part or 'the paper'} of {x.student} disagrees "
                    f"with {other.place}; clear it in one of the two files, or make them the same"
                )


@dataclass(frozen=True)
class Decisions:
    """The overrides matched to students, for looking up by student and part."""

    by_target: Mapping[tuple[str, str], Sequence[Override]]  # by (student, part), the last first
    moved: Mapping[str, str]  # an ID as submitted -> the real student's ID, OK, IGNORE or ABSENT
    dismissed: Collection[str]  # the checks of the `file` rows that were decided `ok`

    def student_now(self, submitted_as: str) -> str:
        """The student whose paper came in under this ID."""
        destination = self.moved.get(submitted_as, OK)
        return submitted_as if destination in (OK, IGNORE, ABSENT) else destination

    def on(self, student: str, part: str) -> Sequence[Override]:
        """All the overrides on this student and part, the latest first."""
        return self.by_target.get((student, part), ())

    def current(self, student: str, part: str, check: str, text: str = "") -> Override | None:
        """The latest decision that applies to the answer with this check and text, if any."""
        return next(
            (x for x in self.on(student, part) if x.decides and applies_to(x, check, text)), None
        )

    def comment(self, student: str, part: str, check: str = "", text: str = "") -> str:
        """The latest comment for this student on the part, then the latest for the whole class."""
        own = [x for x in self.on(student, part) if not check or applies_to(x, check, text)]
        latest = (
            next((x.comment for x in xs if x.comment), "") for xs in (own, self.on(EVERYONE, part))
        )
        return " ".join(filter(None, latest))


def applies_to(override: Override, check: str, text: str) -> bool:
    """Whether the override was made on this answer, or on none in particular, and still holds.

    The check outranks the answer's text, which a spreadsheet may have changed in review.csv.
    """
    if override.superseded:
        return False
    if override.check:
        return override.check.casefold() == check
    return not override.answer or override.answer.split() == text.split()


def decisions_from(
    overrides: Sequence[Override], lock: Lock, submitted: Iterable[str], run_log: RunLog
) -> Decisions:
    """Match each override to its student, following papers that were given to someone else.

    `submitted` has the ID under which each submission is known so far.
    """
    roster, submitted = IdIndex(lock.roster), set(submitted)
    known = IdIndex({*lock.roster, *submitted})
    moved = {}
    for x in overrides:
        if x.part == STUDENT and x.decision and (student := known.find(x.student)):
            moved[student] = _destination(x, roster if lock.roster else None)
    known = IdIndex({*lock.roster, *submitted, *moved.values()} - {OK, IGNORE, ABSENT})
    # Only now is it known whether 007 and 7 are one student or two.
    _require_agreement(
        [replace(x, student=known.find(x.student) or x.student) for x in overrides if x.table]
    )
    by_target: dict[tuple[str, str], list[Override]] = defaultdict(list)
    for x in overrides:
        student = EVERYONE if x.student == EVERYONE else known.find(x.student)
        if x.part == FILE:
            continue
        if student:
            destination = moved.get(student, OK)
            student = student if destination in (OK, IGNORE, ABSENT) else destination
            by_target[student, x.part].insert(0, replace(x, student=student))
        elif x.check and is_mangled(x.student):
            run_log.alarms.append(
                f"{x.place}: not applied, as a spreadsheet turned the ID into "
                f"{quoted(x.student)}; retype it as marks.csv has it"
            )
        elif x.check:  # from an earlier review file, and the submissions have since been mended
            run_log.notices.append(f"{x.place}: not applied, as {quoted(x.student)} is gone")
        else:
            raise InputError(
                f"{x.place}: {quoted(x.student)} is neither on the roster nor among the "
                "submissions; write the ID as marks.csv has it"
            )
    return Decisions(dict(by_target), moved, chosen_checks(overrides))


def chosen_checks(overrides: Sequence[Override]) -> set[str]:
    """The checks of the `file` rows that were decided `ok`."""
    return {x.check.casefold() for x in overrides if x.part == FILE and x.decision}


def _destination(override: Override, roster: IdIndex | None) -> str:
    """What a `student` row decides: a student's ID, OK, IGNORE or ABSENT."""
    if override.decision in (OK, IGNORE, ABSENT) or not roster:
        return override.decision
    if student := roster.find(override.decision):
        return student
    raise InputError(
        f"{override.place}: {quoted(override.decision)} is not on the roster; decide on an ID "
        f"that is, or {OK}, {IGNORE} or {ABSENT}"
    )
