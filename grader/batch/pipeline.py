"""The steps of marking a class, from submissions and overrides to a result. No file is written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import inf

from generator.errors import InputError
from generator.exam.lock import Lock
from generator.exam.variant_codes import normalized
from generator.tables.headers import Person
from generator.utils.formatting import quoted
from generator.utils.parallel import Workers
from grader.batch.attempts import CountedAttempts
from grader.batch.cells import Answer
from grader.batch.model import VARIANT, Doubt, GradedClass, RunLog, Status, as_alternatives
from grader.batch.overrides import ABSENT, IGNORE, Decisions, Override, decisions_from
from grader.batch.papers import StudentPaper, StudentSubmissions, papers_by_student, with_variant
from grader.batch.returned_sheets import sheet_identity
from grader.batch.review import (
    cut_answer_alarms,
    key_alarms,
    missing_column_alarms,
    part_doubts,
    record_rows,
    rival_doubt,
    unapplied_override_notices,
)
from grader.batch.roster_matching import Identity, RosterMatcher
from grader.batch.submissions import Submission, UnreadFile
from grader.batch.totals import Totaller
from grader.batch.worker import ClassMarker, PaperMarks, PaperToMark, SolvedVariant
from grader.batch.wrong_variant import KeyIndex, is_suspect, random_draw_doubts, variant_doubt


@dataclass(frozen=True)
class SortedPapers:
    """The submissions gathered into each student's papers, before any is marked."""

    entries: Mapping[str, StudentSubmissions]
    decisions: Decisions
    identified: Sequence[tuple[Submission, Identity]]  # before any decision on whose they are
    extra_pages: Mapping[str, tuple[str, ...]]  # by student, the pictures of stray pages


def sort_papers(
    lock: Lock,
    repeats: str,
    submissions: Sequence[Submission],
    unread: Sequence[UnreadFile],
    overrides: Sequence[Override],
    run_log: RunLog,
) -> SortedPapers:
    """Match submissions and overrides to students, and log the doubts about files and pages."""
    matcher = RosterMatcher(lock)
    identities = [
        sheet_identity(x, lock, matcher)
        if x.is_sheet and lock.roster and not x.person.id
        else identity
        for x, identity in zip(submissions, matcher.identities(submissions), strict=True)
    ]
    _require_this_class(submissions, identities, lock)
    decisions = decisions_from(overrides, lock, (x.student for x in identities), run_log)
    known = list(zip(submissions, identities, strict=True))
    entries = papers_by_student(known, lock, repeats, decisions, run_log)
    entries |= _by_overrides_alone(entries, lock, decisions)
    run_log.doubts += [x.doubt(matcher.student_in_path(x.source.member) or "") for x in unread]
    extra_pages = _extra_pages(overrides, decisions, run_log.doubts)
    run_log.doubts = [x for x in run_log.doubts if x.check not in decisions.dismissed]
    return SortedPapers(entries, decisions, known, extra_pages)


def _extra_pages(
    overrides: Sequence[Override], decisions: Decisions, doubts: Sequence[Doubt]
) -> dict[str, tuple[str, ...]]:
    """The pictures of the stray pages that were given to each student, by their paths."""
    owners = {x.check: decisions.student_now(x.owner) for x in overrides if x.owner}
    pictures = {x.check: x.picture for x in doubts if x.picture and x.check in owners}
    return {
        student: tuple(path for check, path in pictures.items() if owners[check] == student)
        for student in owners.values()
    }


def grade_class(
    lock: Lock,
    marker: ClassMarker,
    submissions: Sequence[Submission],
    unread: Sequence[UnreadFile],
    overrides: Sequence[Override],
    run_log: RunLog,
    workers: Workers,
) -> GradedClass:
    """Match submissions to students, mark their papers, apply overrides and collect doubts."""
    settings = marker.settings
    found = sort_papers(lock, settings.repeats, submissions, unread, overrides, run_log)
    entries, decisions = found.entries, found.decisions
    totaller = Totaller(lock, settings, decisions)
    papers, solved = mark_counted_papers(entries, marker, totaller, workers)
    papers |= _with_variant_doubts(papers, solved, marker, totaller, workers)
    workers.release()  # their memory, before the results take theirs
    run_log.alarms += key_alarms(solved)

    in_doubt = {doubt.student for doubt in run_log.doubts}
    results, unmarked = {}, []
    for student, (paper, marked) in papers.items():
        record_rows(entries[student], paper, run_log)
        if not paper.variant:
            unmarked.append(student)
            run_log.doubts += paper.doubts
            continue
        result = totaller.result(paper, marked.marks, entries[student].papers)
        result = replace(result, extra_pages=found.extra_pages.get(student, ()))
        results[student] = (
            replace(result, status=Status.PROVISIONAL) if student in in_doubt else result
        )
        run_log.doubts += paper.doubts
        run_log.doubts += (
            replace(x, source=paper.answers[x.part].picture or x.source)
            for x in part_doubts(result, paper, solved[paper.variant.code])
        )
    listed = [
        results.pop(x) if x in results else totaller.absent_result(v)
        for x, v in lock.roster.items()
    ]
    students = (*listed, *results.values())
    run_log.alarms += missing_column_alarms(students)
    run_log.alarms += cut_answer_alarms((paper for paper, _ in papers.values()), students)
    run_log.notices += unapplied_override_notices(decisions, students)
    return GradedClass(
        lock,
        settings,
        students,
        tuple(unmarked),
        tuple(run_log.doubts),
        tuple(run_log.rows),
        tuple(run_log.columns),
        tuple(dict.fromkeys(run_log.notices)),
        tuple(run_log.alarms),
    )


def _require_this_class(
    submissions: Sequence[Submission], identities: Sequence[Identity], lock: Lock
) -> None:
    """Refuse submissions from three or more students if no ID or code belongs to this exam."""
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
    """Blank papers for students who handed in nothing, but whose parts have overrides."""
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


def mark_counted_papers(
    entries: Mapping[str, StudentSubmissions],
    marker: ClassMarker,
    totaller: Totaller,
    workers: Workers,
) -> tuple[dict[str, tuple[StudentPaper, PaperMarks]], dict[str, SolvedVariant]]:
    """Mark every candidate paper. Returns each student's that counts, and the solved variants."""
    every = [paper for entry in entries.values() for paper in entry.papers]
    to_mark = [
        PaperToMark(paper.variant, totaller.answers_to_mark(paper))
        for paper in every
        if paper.variant
    ]
    marked, solved = marker.mark_papers(to_mark, totaller.lock.variants, workers)
    in_turn = iter(marked)
    counted = {}
    for student, entry in entries.items():
        pairs = [(x, next(in_turn) if x.variant else PaperMarks()) for x in entry.papers]
        if entry.choice.rivals:
            pairs = [_awaiting_choice(entry, pairs, totaller)]
        elif len(pairs) > 1:
            pairs.sort(key=lambda pair: _best_attempt_key(pair[0], pair[1], totaller, entry.papers))
        counted[student] = pairs[-1]
    return counted, solved


def _awaiting_choice(
    entry: StudentSubmissions, pairs: Sequence[tuple[StudentPaper, PaperMarks]], totaller: Totaller
) -> tuple[StudentPaper, PaperMarks]:
    """The rival paper with the lowest total and its marks, with a doubt added for each rival.

    Only that total is certain until the instructor chooses which submission counts.
    """
    results = [
        totaller.result(paper, marked.marks, entry.papers) if paper.variant else None
        for paper, marked in pairs
    ]
    doubts = as_alternatives(list(map(rival_doubt, entry.choice.rivals, entry.papers, results)))
    totals = [(x.total or 0) if x else inf for x in results]
    paper, marked = pairs[totals.index(min(totals))]
    return replace(paper, doubts=(*paper.doubts, *doubts)), marked


def _best_attempt_key(
    paper: StudentPaper, marked: PaperMarks, totaller: Totaller, rivals: Sequence[StudentPaper]
) -> tuple[Fraction, ...]:
    """The sort key for `--repeats best`: the points still possible, then those already sure.

    Preferring the paper that could earn most makes sure that its doubts reach the instructor.
    """
    if not paper.variant:
        return ()
    parts = totaller.result(paper, marked.marks, rivals).parts
    possible = sum((x.max if x.in_review else x.points for x in parts), Fraction(0))
    return possible, sum((x.points for x in parts), Fraction(0))


def _with_variant_doubts(
    papers: Mapping[str, tuple[StudentPaper, PaperMarks]],
    solved: Mapping[str, SolvedVariant],
    marker: ClassMarker,
    totaller: Totaller,
    workers: Workers,
) -> dict[str, tuple[StudentPaper, PaperMarks]]:
    """The papers that have no variant or seem to answer another, each with that doubt added."""
    lock = totaller.lock
    sought = {
        student: (paper, marked)
        for student, (paper, marked) in papers.items()
        if not paper.variant
        or (
            is_suspect(marked)
            and not totaller.decisions.current(student, VARIANT, paper.variant_check)
        )
    }
    if not sought:
        return {}
    unused = [variant for variant in lock.variants if variant.code not in solved]
    index = KeyIndex({**solved, **marker.solve_variants(unused, workers)})
    reasons = {student: variant_doubt(*pair, index, lock) for student, pair in sought.items()}
    undecided = {
        student: pair
        for student, pair in papers.items()
        if not totaller.decisions.current(student, VARIANT, pair[0].variant_check)
    }
    reasons |= random_draw_doubts(undecided, {x for x, reason in reasons.items() if reason})
    return {
        student: (paper.with_doubt(VARIANT, reasons[student]), marked)
        for student, (paper, marked) in papers.items()
        if reasons.get(student)
    }
