"""Questions of whose work something is, each with its evidence and its likely answers."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

from grader.batch.desk_store import Subject
from grader.batch.model import FILE, STUDENT, VARIANT, Doubt, check_digest
from grader.batch.roster_matching import RosterMatcher
from grader.batch.scanned_papers import stray_check
from grader.desk.open_class import OpenClass

_MOST_SUGGESTED = 9


class IdentityKind(StrEnum):
    """What is in doubt. They are asked in this order, since each can change the later ones."""

    COPIES = "copies"  # which copy of a page counts
    STUDENT = "student"  # whose a paper is
    RIVALS = "rivals"  # which of a student's submissions counts
    VARIANT = "variant"  # which sheet a paper answers
    STRAY = "stray"  # whose a page without a code is
    UNREAD = "unread"  # whether to go on without a file or a row


@dataclass(frozen=True)
class IdentityQuestion:
    """One question, made of the rows of the review file that one decision settles."""

    kind: IdentityKind
    subject: Subject
    doubts: Sequence[Doubt]

    @property
    def token(self) -> str:
        """The question's identifier in URLs."""
        return check_digest(*self.subject)[1:]


@dataclass(frozen=True)
class Suggestion:
    """A student or a variant that may be the answer to a question."""

    value: str  # an ID, or a code
    name: str
    why: str  # a clue's words, or the code of a sentence
    picture: str = ""  # of a page in the student's hand


def identity_questions(desk: OpenClass) -> list[IdentityQuestion]:
    """The questions that are open."""
    groups = defaultdict(list)
    for doubt in desk.doubts:
        groups[_kind(doubt), _subject(desk, doubt)].append(doubt)
    return [IdentityQuestion(kind, subject, doubts) for (kind, subject), doubts in groups.items()]


def _kind(doubt: Doubt) -> IdentityKind:
    if doubt.part != FILE:
        return IdentityKind(doubt.part)
    if doubt.alternatives:
        return IdentityKind.COPIES if doubt.picture else IdentityKind.RIVALS
    return IdentityKind.STRAY if doubt.picture else IdentityKind.UNREAD


def _subject(desk: OpenClass, doubt: Doubt) -> Subject:
    """The subject under which a decision on this doubt is stored.

    Alternatives share one subject, so that two markers cannot each choose their own.
    """
    if doubt.part == FILE:
        check = check_digest(*doubt.alternatives) if doubt.alternatives else doubt.check
        return Subject(FILE, "", check)
    if doubt.part == VARIANT:
        return Subject(VARIANT, desk.submitted_as(desk.counted[doubt.student]), doubt.check)
    return Subject(STUDENT, doubt.student, doubt.check)


def suggestions(desk: OpenClass, question: IdentityQuestion) -> list[Suggestion]:
    """The likely answers to a question about a student, a stray page or a variant."""
    finders = {
        IdentityKind.STUDENT: _likely_students,
        IdentityKind.STRAY: _neighbours,
        IdentityKind.VARIANT: _likely_variants,
    }
    found: dict[str, Suggestion] = {}
    for x in finders[question.kind](desk, question) if question.kind in finders else ():
        found.setdefault(x.value, x)
    return list(found.values())[:_MOST_SUGGESTED]


def _likely_students(desk: OpenClass, question: IdentityQuestion) -> Iterator[Suggestion]:
    """Those to whom a clue points, then those who have handed in nothing."""
    roster, matcher = desk.lock.roster, RosterMatcher(desk.lock)
    for submission, identity in desk.sorted.identified:
        if identity.student == question.subject.student:
            for clue, student in matcher.clues(submission).items():
                yield Suggestion(student, roster[student].name, f"{clue} this student.")
    yield from (Suggestion(x, v.name, "absent") for x, v in roster.items() if x not in desk.counted)


def _neighbours(desk: OpenClass, question: IdentityQuestion) -> Iterator[Suggestion]:
    for doubt in question.doubts:
        if paper := desk.counted.get(doubt.student):
            page = next(iter(sheet_pages(desk, doubt.student).values()), "")
            yield Suggestion(doubt.student, paper.person.name, "neighbour", page)


def _likely_variants(desk: OpenClass, question: IdentityQuestion) -> Iterator[Suggestion]:
    """The variant that the paper was marked against, then any that the reason names."""
    doubt = question.doubts[-1]
    if own := desk.counted[doubt.student].variant:
        yield Suggestion(own.code, own.name, "present")
    for word in re.findall(r"\w+", doubt.reason):
        if variant := desk.lock.by_code.get(word):
            yield Suggestion(word, variant.name, "fits")


def name_picture(desk: OpenClass, student: str) -> str:
    """The path of the handwritten name on the paper that came in under this ID, or ""."""
    pictures = (x.name_picture for x, who in desk.sorted.identified if who.student == student)
    return next(filter(None, pictures), "")


def sheet_pages(desk: OpenClass, student: str) -> dict[str, str]:
    """The path of the whole page that each of the student's scanned answers is on, by label."""
    paper, pages = desk.counted[student], {}
    for file in desk.handed_in.sheets.scanned:
        for page in (x for x in file.pages if x.variant == paper.code):
            for label, box in page.boxes.items():
                if str(file.folder / box.picture) == paper.answers[label].picture:
                    pages[label] = str(file.folder / page.picture)
    return {label: pages[label] for label in desk.lock.labels if label in pages}


def extra_pages(desk: OpenClass, student: str) -> list[str]:
    """The paths of the stray pages that were given to this student."""
    decisions = desk.decisions(FILE).values()
    checks = {x.text for x in decisions if x.owner and desk.student_now(x.owner) == student}
    return [
        str(file.folder / page.picture)
        for file in (desk.handed_in.sheets.scanned if checks else ())
        for page in file.pages
        if not page.is_placed and stray_check(page) in checks
    ]
