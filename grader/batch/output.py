"""A marked class in a few lines, for the terminal."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import mean, median

from generator.utils.formatting import decimal, printable
from grader.batch.failures import FAILURES
from grader.batch.ledger import some
from grader.batch.model import Fate, GradedClass, Status

_LISTED = 20


def summary(graded: GradedClass) -> Iterator[str]:
    yield from _limited("Columns", graded.columns)
    fates = Counter(row.fate for row in graded.rows)
    counts = ", ".join(f"{fates[fate]} {fate}" for fate in Fate if fates[fate])
    yield f"Input rows: {len(graded.rows)}" + (f" ({counts})" if counts else "")
    yield from _students(graded)
    doubts = [f"{x.source}: {x.student} {x.part}: {x.reason}" for x in graded.doubts]
    yield from _limited(f"Awaiting review: {len(doubts)}", doubts, most=10)
    parts = (part for student in graded.students for part in student.parts)
    if failed := sum(part.in_review and part.mark.code == "not-marked" for part in parts):
        yield f"Not marked, because Kalmark itself failed: {failed} answer(s); see {FAILURES}"
    if graded.changes == ():
        yield "No marks changed since the last run."
    changes = [
        f"{x.student}: {x.before} -> {x.after}" + (f" ({', '.join(x.parts)})" if x.parts else "")
        for x in graded.changes or ()
    ]
    yield from _limited(f"Changed since the last run: {len(changes)}", changes, len(changes))


def _students(graded: GradedClass) -> Iterator[str]:
    having = {status: [x.id for x in graded.students if x.status is status] for status in Status}
    counts = ", ".join(f"{len(ids)} {status}" for status, ids in having.items() if ids)
    yield f"Students: {len(graded.students)}" + (f" ({counts})" if counts else "")
    roster = graded.lock.roster
    came = (*(x.id for x in graded.students if x.id != x.variant.code), *graded.unmarked)
    for heading, students in (
        ("absent", having[Status.ABSENT]),
        ("blank, so given 0 (an override can make them absent)", having[Status.BLANK]),
        ("not on the roster", [x for x in came if roster and x not in roster]),
        ("not marked, for want of a variant", graded.unmarked),
    ):
        if students:
            yield f"  {heading}: {printable(some(students, _LISTED))}"
    sat = [x for x in graded.students if x.parts and x.status is not Status.BLANK]
    if totals := [x.total for x in sat if x.total is not None]:
        figures = (("mean", mean), ("median", median), ("lowest", min), ("highest", max))
        said = ", ".join(f"{name} {decimal(figure(totals), 2)}" for name, figure in figures)
        yield f"Totals, out of {decimal(max(x.max for x in sat))}: {said}"


def _limited(heading: str, lines: Sequence[str], most: int = _LISTED) -> Iterator[str]:
    if lines:
        yield heading
        yield from (f"  {printable(line)}" for line in lines[:most])
    if len(lines) > most:
        yield f"  and {len(lines) - most} more"
