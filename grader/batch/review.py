"""Building the doubts, notices and alarms that tell the instructor about the marked papers."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from generator.utils.formatting import quoted
from grader.batch.attempts import Rival
from grader.batch.cells import Damage
from grader.batch.columns import USE_HTML, Platform
from grader.batch.model import (
    FILE,
    STUDENT,
    Doubt,
    Fate,
    InputRow,
    RunLog,
    StudentResult,
    abridged_list,
)
from grader.batch.overrides import EVERYONE, OK, Decisions
from grader.batch.papers import StudentPaper, StudentSubmissions
from grader.batch.worker import SolvedVariant

_ALARMS_IN_FULL = 5


def record_rows(entry: StudentSubmissions, paper: StudentPaper, run_log: RunLog) -> None:
    """Record what became of each of a student's rows, and any notices about their paper."""
    student = paper.person.id
    used = {answer.source for answer in paper.answers.values()}
    fate = Fate.MARKED if paper.variant else Fate.UNMARKED
    rivals = {x.submission.source for x in entry.choice.rivals}
    for source in entry.rows:  # a file that was given twice has its rows twice
        own = Fate.RIVAL if source in rivals else fate if source in used else Fate.REPEAT
        run_log.rows.append(InputRow(source, own, student))
        used.discard(source)
    if paper.notice:
        run_log.notices.append(f"{paper.source}: {student}: {paper.notice}")
    if paper.is_unfinished:
        run_log.notices.append(f"{paper.source}: {student}: an unfinished attempt was marked")
    if entry.choice.count > 1 and not rivals:
        run_log.notices.append(
            f"{student} handed in {entry.choice.count} times; "
            f"{entry.choice.reason} counts: {paper.source}"
        )


def rival_doubt(rival: Rival, paper: StudentPaper, result: StudentResult | None) -> Doubt:
    """The row of the review file on which the instructor can choose this submission."""
    submission = rival.submission
    facts = {"time": submission.time, "state": submission.state, "variant": submission.code}
    known = ", ".join(f"{name} {quoted(text)}" for name, text in facts.items() if text)
    return Doubt(
        paper.person.id,
        FILE,
        "This student handed in different answers, and it is not certain which submission counts. "
        + (f"This one has {known}. " if known else "")
        + f"Decide {OK} on the one that counts, and leave the others empty.",
        submission.source,
        paper.person.name,
        " | ".join(f"{label}: {submission.answers[label].text}" for label in rival.labels),
        max=result.max if result else None,
        so_far=result.total if result else None,
        check=rival.check,
    )


def cut_answer_alarms(
    papers: Iterable[StudentPaper], students: Sequence[StudentResult]
) -> list[str]:
    """An alarm that asks for Moodle's HTML report, if answers are in review as cut short."""
    from_moodle = {x.person.id for x in papers if x.platform is Platform.MOODLE}
    cuts = (Damage.CUT_OFF, Damage.MAYBE_CUT)
    cut = [
        student.id
        for student in students
        if student.id in from_moodle
        and any(x.in_review and x.mark.code in cuts for x in student.parts)
    ]
    return (
        [f"answers of {abridged_list(cut)} seem to be cut at a < sign; {USE_HTML}"] if cut else []
    )


def part_doubts(
    result: StudentResult, paper: StudentPaper, solved: SolvedVariant
) -> Iterator[Doubt]:
    """A row of the review file for each of the student's parts that awaits review."""
    for part in result.parts:
        if part.in_review:
            yield Doubt(
                result.id,
                part.label,
                part.mark.feedback,
                paper.answers[part.label].source,
                result.name,
                part.text,
                part.mark.read_as,
                solved.keys.get(part.label, ""),
                part.max,
                part.points,
                paper.check(part.label),
            )


def key_alarms(solved: Mapping[str, SolvedVariant]) -> list[str]:
    """The first few alarms from solving the variants again, and a count of the rest."""
    alarms = [f"variant {code}: {x}" for code, variant in solved.items() for x in variant.alarms]
    rest = [code for code, variant in solved.items() for _ in variant.alarms][_ALARMS_IN_FULL:]
    places = abridged_list(dict.fromkeys(rest))
    more = f"{len(rest)} more differences from what was printed, in {places}"
    return alarms[:_ALARMS_IN_FULL] + [more] * bool(rest)


def unapplied_override_notices(
    decisions: Decisions, students: Sequence[StudentResult]
) -> Iterator[str]:
    """A notice for each override that concerns a student who has no marked paper."""
    marked = {EVERYONE, *(x.id for x in students if x.parts)}
    for (student, part), overrides in decisions.by_target.items():
        if student not in marked and part != STUDENT and overrides[0].decides:
            yield f"{overrides[0].place}: not applied, as {student} has no marked paper"


def missing_column_alarms(students: Sequence[StudentResult]) -> list[str]:
    """Alarms that name the parts for which the input has no column."""
    counts = Counter(
        part.label
        for student in students
        for part in student.parts
        if part.in_review and part.mark.code == Damage.MISSING_COLUMN
    )
    by_count = defaultdict(list)
    for label, count in counts.items():
        by_count[count].append(label)
    return [
        f"no column was found for {', '.join(labels)} of {count} student(s), who are in review; "
        f"name it, as in --column {labels[0]}=HEADER, or void the part"
        for count, labels in by_count.items()
    ]
