"""Checking what a marker decides, and storing it.

Each function has stored its decision when it returns. It raises InputError for a decision that
makes no sense, and DecidedMeanwhile if its subject has changed since the marker saw it.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from time import time_ns

from generator.errors import InputError
from generator.exam.variant_codes import normalized
from generator.tables.headers import tidy_id
from generator.utils.formatting import decimal, quoted
from grader.batch.desk_overrides import override_digest
from grader.batch.desk_store import (
    NOT_EMPTY,
    RUBRIC,
    DecidedMeanwhile,
    DeskDecision,
    RubricItem,
    Subject,
)
from grader.batch.model import FILE, STUDENT
from grader.batch.overrides import ABSENT, IGNORE, OK, applies_to
from grader.batch.roster_matching import IdIndex
from grader.desk.answers import BLANK, same_answers, trial_mark
from grader.desk.identity import IdentityKind, IdentityQuestion
from grader.desk.open_class import OpenClass
from grader.desk.papers import DeskPaper, has_no_key
from grader.desk.rubrics import ADDED, rubric_lines
from grader.marking import Verdict

_POINTS = re.compile(r"[-+]?([0-9]{1,6}([.,][0-9]{0,6})?|[.,][0-9]{1,6}|[0-9]{1,6}/[1-9][0-9]?)")


@dataclass(frozen=True)
class AnswerEntry:
    """What a marker entered for one answer. With no text, points or items, it is a comment."""

    text: str = ""
    points: str = ""
    items: Collection[str] = ()  # the IDs of the rubric items that are ticked
    comment: str = ""
    alone: bool = False  # it is not to hold for other papers with the same answer


def answer_version(desk: OpenClass, paper: DeskPaper, label: str) -> str:
    """A text that changes with the answer, and with any decision on it at the desk or in a file."""
    subject = paper.subject(label)
    return "-".join(
        (subject.check, str(desk.store.version(subject)), *_in_files(desk, paper, label))
    )


def decide_answer(
    desk: OpenClass, marker: str, paper: DeskPaper, label: str, seen: str, entry: AnswerEntry
) -> int:
    """Store a decision on an answer whose version was `seen`. Returns how many papers get it."""
    if seen != answer_version(desk, paper, label):
        raise DecidedMeanwhile
    decision = replace(
        _decision(desk, paper, label, entry), comment=" ".join(entry.comment.split())
    )
    papers = [paper, *(() if entry.alone else same_answers(desk, paper, label))]
    _record(desk, marker, {x.subject(label): _on(desk, x, label, decision) for x in papers})
    return len(papers)


def decide_empty(
    desk: OpenClass,
    marker: str,
    boxes: Sequence[tuple[DeskPaper, str, str]],
    written: Collection[int],
) -> None:
    """Record boxes as blank, except those at the places `written`, which are to be read singly.

    Each box is a paper, a label and the version that was seen.
    """
    decisions = {}
    for n, (paper, label, seen) in enumerate(boxes):
        if seen != answer_version(desk, paper, label) or label not in paper.looking_empty:
            raise DecidedMeanwhile
        subject = paper.subject(label)
        if n in written:
            decisions[subject._replace(topic=NOT_EMPTY)] = DeskDecision()
        else:
            is_manual = has_no_key(paper.asked(label))
            blank = DeskDecision(points=Fraction(0)) if is_manual else DeskDecision(BLANK)
            decisions[subject] = _on(desk, paper, label, blank)
    _record(desk, marker, decisions)


def change_rubric(
    desk: OpenClass,
    marker: str,
    paper: DeskPaper,
    label: str,
    points: Mapping[str, tuple[str, int]],
    added: tuple[str, str],
) -> None:
    """Give items other points, on every paper that has them, and add an item if it has a text.

    `points` has each item's new points and the version that was seen, by its ID. `added` is the
    new item's text and points.
    """
    most, items = paper.asked(label).points, []
    for line in rubric_lines(desk, paper, label):
        if line.item.id in points:
            typed, version = points[line.item.id]
            if version != line.version:
                raise DecidedMeanwhile
            items.append(replace(line.item, points=parse_points(typed, -most, most)))
    if text := " ".join(added[0].split()):
        worth = parse_points(added[1], -most, most)
        items.append(RubricItem(f"{ADDED}{time_ns():x}", label, text, worth))
    elif added[1].strip():
        raise InputError("Say what the new item is for.")
    if items:
        _record(desk, marker, {Subject(RUBRIC, "", x.id): DeskDecision(items=(x,)) for x in items})


def decide_identity(desk: OpenClass, marker: str, question: IdentityQuestion, value: str) -> None:
    """Answer a question with an ID, a code, the check of one of its alternatives, OK or IGNORE."""
    doubt, subject, kind = question.doubts[0], question.subject, question.kind
    if doubt.alternatives:
        if value not in doubt.alternatives:
            raise DecidedMeanwhile
        decision = DeskDecision(value, rivals=tuple(x for x in doubt.alternatives if x != value))
    elif subject.topic == FILE:
        is_given = kind is IdentityKind.STRAY and value != IGNORE
        decision = DeskDecision(doubt.check, owner=_owner(desk, value) if is_given else "")
    elif kind is IdentityKind.STUDENT:
        decision = DeskDecision(value if value in (OK, IGNORE) else _student(desk, value))
    elif normalized(value) in desk.lock.by_code:
        decision = DeskDecision(normalized(value))
    else:
        raise InputError(f"This exam has no variant {quoted(value)}. Copy the code from the sheet.")
    shown = (x.in_file for x in desk.disagreements if x.at_desk.part == subject.topic)
    _record(desk, marker, {subject: replace(decision, replaces=tuple(map(override_digest, shown)))})


def may_be_absent(desk: OpenClass) -> list[DeskPaper]:
    """The papers of students on the roster that hold no answer and no points."""
    return [
        x
        for x in desk.papers.values()
        if x.result.id in desk.lock.roster
        and not x.result.total
        and all(answer.is_empty for answer in desk.counted[x.result.id].answers.values())
        and not any(part.retyped not in ("", "-") for part in x.result.parts)
        and not (x.to_be_read and x.waiting)
    ]


def decide_absent(desk: OpenClass, marker: str, token: str) -> None:
    """Mark absent the student of one of the `may_be_absent` papers."""
    if not (paper := next((x for x in may_be_absent(desk) if x.token == token), None)):
        raise DecidedMeanwhile
    submitted_as = desk.submitted_as(desk.counted[paper.result.id])
    _record(desk, marker, {Subject(STUDENT, submitted_as, ""): DeskDecision(ABSENT)})


def parse_points(typed: str, least: Fraction, most: Fraction) -> Fraction:
    """The points that were typed, which must lie between these bounds."""
    text = typed.strip().replace("−", "-")
    points = Fraction(text.replace(",", ".")) if _POINTS.fullmatch(text) else None
    if points is None or not least <= points <= most:
        raise InputError(f"The points must be a number from {decimal(least)} to {decimal(most)}.")
    return points


def _decision(desk: OpenClass, paper: DeskPaper, label: str, entry: AnswerEntry) -> DeskDecision:
    """The decision for a marker's entry: its rubric items, else its points, else its text.

    With none of those, it is the decision already in force. Points keep any text that was recorded
    earlier, since later parts follow from it.
    """
    asked, text = paper.asked(label), entry.text.strip()
    if entry.items:
        lines = rubric_lines(desk, paper, label)
        items = tuple(x.item for x in lines if x.item.id in entry.items)
        if len(items) != len(set(entry.items)):
            raise DecidedMeanwhile
        return DeskDecision(items=items)
    if entry.points.strip():
        points = parse_points(entry.points, Fraction(0), asked.points)
        return DeskDecision(paper.parts[label].retyped, points)
    if not text:
        return desk.store.decision_on(paper.subject(label)) or DeskDecision()
    if has_no_key(asked):
        raise InputError("A person marks this part, so give it points.")
    mark = trial_mark(desk, paper, label, text)
    if mark.verdict is Verdict.REVIEW and not mark.read_as:
        raise InputError(f"{mark.feedback} Type it in another way, or give points.")
    return DeskDecision(text)


def _on(desk: OpenClass, paper: DeskPaper, label: str, decision: DeskDecision) -> DeskDecision:
    """The decision with this paper's answer, maximum, correction count and replaced overrides.

    If only its comment differs from the decision in force, it is returned unchanged.
    """
    earlier = desk.store.decision_on(paper.subject(label))
    if earlier and replace(earlier, comment=decision.comment) == decision:
        return decision  # only the comment is new, so the points are as old as they were
    return replace(
        decision,
        most=paper.asked(label).points,
        answer=paper.paper.answers[label].text,
        corrections=len(desk.lock.corrections),
        replaces=_in_files(desk, paper, label),
    )


def _in_files(desk: OpenClass, paper: DeskPaper, label: str) -> tuple[str, ...]:
    """The digests of the overrides in files that decide this answer."""
    check, text = paper.paper.check(label), paper.paper.answers[label].text
    overrides = desk.sorted.decisions.on(paper.result.id, label)
    return tuple(override_digest(x) for x in overrides if x.decides and applies_to(x, check, text))


def _student(desk: OpenClass, typed: str) -> str:
    """The ID on the roster that was typed, or with no roster any ID."""
    student = IdIndex(desk.lock.roster).find(tidy_id(typed)) if desk.lock.roster else tidy_id(typed)
    if not student or student == "*":
        raise InputError(f"{quoted(typed)} is not an ID on the roster.")
    return student


def _owner(desk: OpenClass, typed: str) -> str:
    """The ID under which the paper of this student came in."""
    if not (student := IdIndex(desk.counted).find(tidy_id(typed))):
        raise InputError(f"No paper has come in for {quoted(typed)}, so no page can join it.")
    return desk.submitted_as(desk.counted[student])


def _record(desk: OpenClass, marker: str, decisions: Mapping[Subject, DeskDecision]) -> None:
    """Store the decisions. Raises DecidedMeanwhile if another process just decided one of them."""
    try:
        desk.store.record(marker, decisions, {x: desk.store.version(x) for x in decisions})
    finally:
        desk.catch_up()
