"""From submissions to papers: one student's answers, and the variant to mark them against."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from generator.exam.lock import Lock
from generator.exam.variant_codes import is_valid, normalized
from generator.exam.variants import Variant
from generator.tables.headers import Person
from generator.utils.formatting import quoted
from grader.batch.attempts import CountedAttempts, Draft, choose_attempts
from grader.batch.cells import Answer, Damage
from grader.batch.columns import Platform
from grader.batch.model import (
    FILE,
    STUDENT,
    VARIANT,
    Doubt,
    Fate,
    InputRow,
    RunLog,
    abridged_list,
    check_digest,
)
from grader.batch.overrides import ABSENT, IGNORE, OK, Decisions
from grader.batch.roster_matching import Identity
from grader.batch.submissions import Progress, Submission


@dataclass(frozen=True)
class StudentPaper:
    """One student's answers to every part, with the variant to mark them against."""

    person: Person
    answers: Mapping[str, Answer]  # for every label
    source: str = ""
    code: str = ""  # as typed
    variant: Variant | None = None
    doubts: tuple[Doubt, ...] = ()  # about the paper as a whole
    notice: str = ""
    is_drawn: bool = False  # the platform chose the variant, with no regard to the roster
    platform: Platform | None = None
    is_unfinished: bool = False

    @property
    def variant_check(self) -> str:
        """The digest that ties a decision on the variant to the code that was typed."""
        return check_digest(VARIANT, normalized(self.code))

    def check(self, label: str) -> str:
        """The digest that ties a decision on a part to this variant and this answer."""
        return check_digest(
            self.variant.code if self.variant else "", label, *self.answers[label].content
        )

    def with_doubt(self, topic: str, reason: str) -> "StudentPaper":
        """A copy with one more doubt, whose `topic` is STUDENT, VARIANT or FILE."""
        check = self.variant_check if topic == VARIANT else check_digest(topic)
        typed = self.code if topic == VARIANT else ""
        who = self.person
        doubt = Doubt(who.id, topic, reason, self.source, who.name, typed, check=check)
        return replace(self, doubts=(*self.doubts, doubt))


@dataclass(frozen=True)
class StudentSubmissions:
    """All the rows that one student handed in, and the papers that they make up."""

    rows: tuple[str, ...]  # where each is, such as "answers.csv, line 7"
    papers: tuple[StudentPaper, ...]  # one for each draft of `choice`
    choice: CountedAttempts


def papers_by_student(
    identified: Sequence[tuple[Submission, Identity]],
    lock: Lock,
    repeats: str,
    decisions: Decisions,
    run_log: RunLog,
) -> dict[str, StudentSubmissions]:
    """Group the submissions by student, and build each student's candidate papers."""
    groups = _grouped(identified, decisions, run_log)
    answered = {label for submission, _ in identified for label in submission.answers}
    entries = {}
    for student, group in groups.items():
        submissions = [submission for submission, _ in group]
        choice = choose_attempts(student, submissions, repeats, decisions.dismissed)
        papers = [_paper(student, draft, lock, answered) for draft in choice.drafts]
        doubt = next((x.doubt for _, x in group if x.doubt), "")
        if doubt:
            advice = f"Decide the student's ID, {OK} to keep this one, or {IGNORE}."
            papers = [paper.with_doubt(STUDENT, f"{doubt} {advice}") for paper in papers]
        papers = [with_variant(paper, lock, decisions) for paper in papers]
        rows = tuple(x.source for x in submissions)
        entries[student] = StudentSubmissions(rows, tuple(papers), choice)
    return entries


def with_variant(paper: StudentPaper, lock: Lock, decisions: Decisions) -> StudentPaper:
    """The paper with its variant set, and with a doubt or a notice if its code is suspect.

    The instructor's decision comes first, then a code of this exam in the row, then the roster.
    """
    student, code = paper.person.id, normalized(paper.code)
    decided = decisions.current(student, VARIANT, paper.variant_check)
    own, given = lock.roster.get(student), lock.by_code.get(code)
    if decided and decided.decision != OK:
        return replace(paper, variant=lock.by_code[decided.decision])
    if not decided and any(x.decides for x in decisions.on(student, VARIANT)):
        paper = paper.with_doubt(VARIANT, "The code has changed since your decision. Decide again.")
    paper = replace(paper, variant=given or own or lock.by_code.get(normalized(student)))
    if paper.is_drawn and not (code or decided):
        reason = f"The question's text has no variant code. Decide a code, or {OK}."
        return paper.with_doubt(VARIANT, reason)
    if given and own and given is not own and not paper.is_drawn:
        whose = f"the paper of {given.student}" if given.student else "a spare"
        return replace(paper, notice=f"marked against {code}, {whose}, and not {own.code}")
    if given or not code or not paper.variant:
        return paper
    if is_valid(code) and not decided:
        return paper.with_doubt(
            VARIANT,
            f"The code {code} is well formed, but is not of this exam: these may be answers to "
            f"another. They were marked against {paper.variant.code}. Decide {OK}, or a code.",
        )
    notice = f"the code {quoted(paper.code)} is mistyped, so {paper.variant.code} was used"
    return replace(paper, notice=notice)


def _grouped(
    identified: Sequence[tuple[Submission, Identity]], decisions: Decisions, run_log: RunLog
) -> dict[str, list[tuple[Submission, Identity]]]:
    """The submissions by student, after the instructor's decisions on whose they are.

    Rows that are set aside, unused or for an unknown part are recorded in `run_log` instead.
    """
    groups = defaultdict(list)
    matched_how = defaultdict(list)
    for submission, identity in identified:
        source, person = submission.source, submission.person
        destination = decisions.moved.get(identity.student)
        if destination and destination not in (IGNORE, ABSENT):
            identity = Identity(identity.student if destination == OK else destination)
        run_log.doubts += [replace(x, student=identity.student) for x in submission.doubts]
        no_attempt = submission.time == "-"  # Moodle's row for a student who never started
        unused = not (person.id or person.email) or (person.id and person.id == submission.code)
        is_own_file = submission.member or submission.is_sheet
        if destination in (IGNORE, ABSENT):
            run_log.rows.append(InputRow(source, Fate.IGNORED, identity.student))
        elif submission.stray:
            run_log.rows.append(InputRow(source, Fate.NOT_A_SUBMISSION, identity.student))
            reason = f"This exam has no part {submission.stray}. Mend the file, or decide {OK}."
            check = check_digest(identity.student, reason)
            run_log.doubts.append(Doubt(identity.student, FILE, reason, source, check=check))
        elif submission.is_empty and (no_attempt or (unused and not is_own_file)):
            run_log.rows.append(InputRow(source, Fate.EMPTY))
        else:
            groups[identity.student].append((submission, identity))
            matched_how[identity.how].append(identity.student)
    run_log.notices += [
        f"matched to the roster {how}: {abridged_list(dict.fromkeys(students))}"
        for how, students in matched_how.items()
        if how
    ]
    return groups


def _paper(student: str, rows: Draft, lock: Lock, answered: Collection[str]) -> StudentPaper:
    first, listed = rows[0], lock.roster.get(student)
    code = next((x.code for x in rows if x.code), "")
    person = Person(
        student,
        (listed and listed.name) or first.person.name,
        (listed and listed.email) or first.person.email,
    )
    return StudentPaper(
        person,
        dict(_answers(rows, lock.labels, answered)),
        first.source,
        code,
        is_drawn=first.is_drawn,
        platform=first.platform,
        is_unfinished=first.progress is Progress.UNFINISHED,
    )


def _answers(
    rows: Sequence[Submission], labels: Sequence[str], answered: Collection[str]
) -> Iterator[tuple[str, Answer]]:
    """Each part's answer from the first row that has it, else a blank or a missing column."""
    for label in labels:
        found = next((x.answers[label] for x in rows if label in x.answers), None)
        # With a row for each answer, a blank needs no row.
        skipped = rows[0].is_long and label in answered
        yield label, found or Answer("", rows[0].source, None if skipped else Damage.MISSING_COLUMN)
