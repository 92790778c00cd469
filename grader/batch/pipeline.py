"""A whole class marked: from submissions and overrides to the result, with no file written."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from math import inf

from generator.errors import InputError
from generator.exam.lock import Lock
from generator.exam.settings import Marking
from generator.exam.variant_codes import normalized
from generator.tables.headers import Person
from generator.utils.formatting import quoted
from generator.utils.parallel import Workers
from grader.batch.attempts import CountedAttempts
from grader.batch.cells import Answer
from grader.batch.model import VARIANT, GradedClass, Notices, Status
from grader.batch.overrides import ABSENT, IGNORE, Decisions, Override, decisions_from
from grader.batch.papers import StudentPaper, StudentSubmissions, entries_of, with_variant
from grader.batch.review import (
    account,
    cut_answers,
    doubts_of,
    key_alarms,
    missing_columns,
    rival_doubt,
    unapplied,
)
from grader.batch.roster_matching import Identity, Register
from grader.batch.submissions import Submission, Unread
from grader.batch.totals import Totaller
from grader.batch.worker import ClassMarker, PaperMarks, PaperToMark, SolvedVariant
from grader.batch.wrong_variant import KeyIndex, drawn_unseen, is_suspect, variant_doubt


def grade_class(
    lock: Lock,
    settings: Marking,
    submissions: Sequence[Submission],
    unread: Sequence[Unread],
    overrides: Sequence[Override],
    ledger: Notices,
    workers: Workers,
) -> GradedClass:
    register = Register(lock)
    identities = list(register.identities(submissions))
    _require_this_class(submissions, identities, lock)
    decisions = decisions_from(overrides, lock, (x.student for x in identities), ledger)
    known = list(zip(submissions, identities, strict=True))
    entries = entries_of(known, lock, settings.repeats, decisions, ledger)
    entries |= _by_overrides_alone(entries, lock, decisions)
    ledger.doubts += [x.doubt(register.in_path(x.source.member) or "") for x in unread]
    ledger.doubts = [x for x in ledger.doubts if x.check not in decisions.dismissed]

    judge, scorer = ClassMarker(lock.exam, settings), Totaller(lock, settings, decisions)
    papers, solved = _marked(entries, judge, scorer, workers)
    papers |= _mixed_up(papers, solved, judge, scorer, workers)
    workers.release()  # their memory, before the results take theirs
    ledger.alarms += key_alarms(solved)

    troubled = {doubt.student for doubt in ledger.doubts}
    results, unmarked = {}, []
    for student, (paper, judged) in papers.items():
        account(entries[student], paper, ledger)
        if not paper.variant:
            unmarked.append(student)
            ledger.doubts += paper.doubts
            continue
        result = scorer.result(paper, judged.marks, entries[student].papers)
        results[student] = (
            replace(result, status=Status.PROVISIONAL) if student in troubled else result
        )
        ledger.doubts += (*paper.doubts, *doubts_of(result, paper, solved[paper.variant.code]))
    listed = [results.pop(x) if x in results else scorer.absent(v) for x, v in lock.roster.items()]
    students = (*listed, *results.values())
    ledger.alarms += missing_columns(students)
    ledger.alarms += cut_answers((paper for paper, _ in papers.values()), students)
    ledger.notices += unapplied(decisions, students)
    return GradedClass(
        lock,
        settings,
        students,
        tuple(unmarked),
        tuple(ledger.doubts),
        tuple(ledger.rows),
        tuple(ledger.columns),
        tuple(dict.fromkeys(ledger.notices)),
        tuple(ledger.alarms),
    )


def _require_this_class(
    submissions: Sequence[Submission], identities: Sequence[Identity], lock: Lock
) -> None:
    strangers = {x.student for x in identities if x.doubt}
    has_code = any(normalized(x.code) in lock.by_code for x in submissions)
    if len(strangers) > 2 and all(x.doubt for x in identities) and not has_code:
        raise InputError(
            f"{submissions[0].source}: no row has a student or a variant code of "
            f"{quoted(lock.exam.title)}; either these answers are for another exam, or the IDs "
            "are in a column that --column student=HEADER must name"
        )


def _by_overrides_alone(
    entries: Mapping[str, StudentSubmissions], lock: Lock, decisions: Decisions
) -> dict[str, StudentSubmissions]:
    """Students who handed in no file, but whom the instructor gives points or answers."""
    found = {}
    for student, variant in lock.roster.items():
        if student in entries or decisions.moved.get(student) in (ABSENT, IGNORE):
            continue
        given = (x for label in lock.labels for x in decisions.on(student, label))
        if first := next((x for x in given if x.decides and not x.check), None):
            person = Person(student, variant.name, variant.email)
            paper = StudentPaper(person, dict.fromkeys(lock.labels, Answer("")), first.place)
            found[student] = StudentSubmissions(
                (), (with_variant(paper, lock, decisions),), CountedAttempts((), 1)
            )
    return found


def _marked(
    entries: Mapping[str, StudentSubmissions],
    judge: ClassMarker,
    scorer: Totaller,
    workers: Workers,
) -> tuple[dict[str, tuple[StudentPaper, PaperMarks]], dict[str, SolvedVariant]]:
    """The paper that counts for each student, with its marks."""
    every = [paper for entry in entries.values() for paper in entry.papers]
    scripts = [
        PaperToMark(paper.variant, scorer.to_mark(paper)) for paper in every if paper.variant
    ]
    judged, solved = judge.papers(scripts, scorer.lock.variants, workers)
    in_turn = iter(judged)
    counted = {}
    for student, entry in entries.items():
        pairs = [(x, next(in_turn) if x.variant else PaperMarks()) for x in entry.papers]
        if entry.choice.rivals:
            pairs = [_awaiting_choice(entry, pairs, scorer)]
        elif len(pairs) > 1:
            pairs.sort(key=lambda pair: _promise(pair[0], pair[1], scorer, entry.papers))
        counted[student] = pairs[-1]
    return counted, solved


def _awaiting_choice(
    entry: StudentSubmissions, pairs: Sequence[tuple[StudentPaper, PaperMarks]], scorer: Totaller
) -> tuple[StudentPaper, PaperMarks]:
    """The lowest of rival papers, as only that much is sure, with a doubt for each of them."""
    results = [
        scorer.result(paper, judged.marks, entry.papers) if paper.variant else None
        for paper, judged in pairs
    ]
    doubts = map(rival_doubt, entry.choice.rivals, entry.papers, results)
    totals = [(x.total or 0) if x else inf for x in results]
    paper, judged = pairs[totals.index(min(totals))]
    return replace(paper, doubts=(*paper.doubts, *doubts)), judged


def _promise(
    paper: StudentPaper, judged: PaperMarks, scorer: Totaller, rivals: Sequence[StudentPaper]
) -> tuple[Fraction, ...]:
    """The best paper is the one that could earn most, so that its doubts reach a person."""
    if not paper.variant:
        return ()
    parts = scorer.result(paper, judged.marks, rivals).parts
    possible = sum((x.max if x.in_review else x.points for x in parts), Fraction(0))
    return possible, sum((x.points for x in parts), Fraction(0))


def _mixed_up(
    papers: Mapping[str, tuple[StudentPaper, PaperMarks]],
    solved: Mapping[str, SolvedVariant],
    judge: ClassMarker,
    scorer: Totaller,
    workers: Workers,
) -> dict[str, tuple[StudentPaper, PaperMarks]]:
    """The papers whose variant is in doubt, with that doubt."""
    lock = scorer.lock
    sought = {
        student: (paper, judged)
        for student, (paper, judged) in papers.items()
        if not paper.variant
        or (
            is_suspect(judged)
            and not scorer.decisions.current(student, VARIANT, paper.variant_check)
        )
    }
    if not sought:
        return {}
    unused = [variant for variant in lock.variants if variant.code not in solved]
    index = KeyIndex({**solved, **judge.variants(unused, workers)})
    reasons = {student: variant_doubt(*pair, index, lock) for student, pair in sought.items()}
    undecided = {
        student: pair
        for student, pair in papers.items()
        if not scorer.decisions.current(student, VARIANT, pair[0].variant_check)
    }
    reasons |= drawn_unseen(undecided, {x for x, reason in reasons.items() if reason})
    return {
        student: (paper.doubting(VARIANT, reasons[student]), judged)
        for student, (paper, judged) in papers.items()
        if reasons.get(student)
    }
