"""What the instructor is told about each paper: the fate of its rows, its doubts, any alarm."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from grader.batch.cells import Damage
from grader.batch.decisions import Decisions
from grader.batch.judging import Solved
from grader.batch.ledger import STUDENT, Ledger, some
from grader.batch.model import Doubt, Fate, InputRow, StudentResult
from grader.batch.overrides import EVERYONE
from grader.batch.papers import Entry, Paper

_ALARMS_IN_FULL = 5


def account(entry: Entry, paper: Paper, repeats: str, ledger: Ledger) -> None:
    student = paper.person.id
    used = {answer.source for answer in paper.answers.values()}
    fate = Fate.MARKED if paper.variant else Fate.UNMARKED
    for source in entry.rows:  # a file that was given twice has its rows twice
        ledger.rows.append(InputRow(source, fate if source in used else Fate.REPEAT, student))
        used.discard(source)
    if paper.notice:
        ledger.notices.append(f"{paper.source}: {student}: {paper.notice}")
    if entry.repeats > 1:
        order = (
            "" if repeats == "best" else " by time" if entry.by_time else " in the input's order"
        )
        ledger.notices.append(
            f"{student} handed in {entry.repeats} times; "
            f"the {repeats}{order} counts: {paper.source}"
        )


def doubts_of(result: StudentResult, paper: Paper, solved: Solved) -> Iterator[Doubt]:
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


def key_alarms(solved: Mapping[str, Solved]) -> list[str]:
    alarms = [f"variant {code}: {x}" for code, variant in solved.items() for x in variant.alarms]
    rest = [code for code, variant in solved.items() for _ in variant.alarms][_ALARMS_IN_FULL:]
    more = f"{len(rest)} more differences from what was printed, in {some(dict.fromkeys(rest))}"
    return alarms[:_ALARMS_IN_FULL] + [more] * bool(rest)


def unapplied(decisions: Decisions, students: Sequence[StudentResult]) -> Iterator[str]:
    marked = {EVERYONE, *(x.id for x in students if x.parts)}
    for (student, part), overrides in decisions.by_target.items():
        if student not in marked and part != STUDENT and overrides[0].decides:
            yield f"{overrides[0].place}: not applied, as {student} has no marked paper"


def missing_columns(students: Sequence[StudentResult]) -> list[str]:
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
