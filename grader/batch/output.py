"""What `grade` writes: its tables, the folder that holds them, and a summary for the terminal."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from statistics import mean, median

from generator.errors import InputError
from generator.tables.writer import Cell, csv_bytes, workbook_bytes
from generator.utils.atomic_files import replace_all, staging_folder, write_atomically
from generator.utils.formatting import cut, decimal, printable
from grader.batch.failures import FAILURES
from grader.batch.manual_parts import (
    manual_parts_waiting,
    other_doubts,
    students_with_no_typed_answer,
)
from grader.batch.model import Fate, GradedClass, Status, abridged_list
from grader.batch.review_files import LONGEST_CELL

MARKS = "marks.csv"
UNFINISHED = "UNFINISHED.txt"

_MOST_LISTED = 20
_STAGING = ".kalmark-unfinished-marks"
_WARNING = (
    "Marking stopped while these files were being replaced, so some are old and some are new.\n"
    "Run the same `kalmark grade` command again.\n"
)


def tables(graded: GradedClass) -> dict[str, bytes]:
    """The contents of the marks, details and rows tables, by file name.

    The review files are not among them, because their names depend on what the folder holds.
    """
    marks = list(_marks_table(graded))
    return {
        "details.csv": csv_bytes(_details_table(graded)),
        "rows.csv": csv_bytes(_rows_table(graded)),
        "marks.xlsx": workbook_bytes({"marks": marks}),
        MARKS: csv_bytes(marks),
    }


def _marks_table(graded: GradedClass) -> Iterator[list[Cell]]:
    labels = graded.lock.labels
    empty = [None] * len(labels)
    yield ["student", "name", "variant", *labels, "total", "max", "status"]
    for x in graded.students:
        points = [None if part.voided else part.points for part in x.parts]
        yield [x.id, x.name, x.variant.code, *(points or empty), x.total, x.max, str(x.status)]
    if not graded.lock.roster:  # with a roster, unknown students are listed only in review.csv
        most = max((x.max for x in graded.students), default=None)
        for student in graded.unmarked:
            yield [student, "", "", *empty, Fraction(0), most, str(Status.PROVISIONAL)]


def _details_table(graded: GradedClass) -> Iterator[list[Cell]]:
    yield ["student", "part", "answer", "read_as", "verdict", "points", "max", "feedback"]
    for student in graded.students:
        for x in student.parts:
            texts = cut(x.text, LONGEST_CELL), cut(x.mark.read_as, LONGEST_CELL)
            yield [student.id, x.label, *texts, str(x.verdict), x.points, x.max, x.feedback]


def _rows_table(graded: GradedClass) -> Iterator[list[Cell]]:
    yield ["source", "student", "fate"]
    for row in graded.rows:
        yield [row.source, row.student, str(row.fate)]


def publish(folder: Path, files: Mapping[str, bytes | Path], inputs: Collection[Path] = ()) -> None:
    """Put `files` into `folder`, all or none, and refuse to overwrite any of `inputs`.

    Each value is a file's content, or the path of a finished file inside `folder` to move into
    place. The caller must hold `folder` with `exclusive`.
    """
    _refuse_overwriting_inputs([folder / name for name in files], inputs)
    with staging_folder(folder / _STAGING) as staging:
        staged = {}
        for name, content in files.items():
            path = content if isinstance(content, Path) else staging / "new" / name
            if isinstance(content, bytes):
                write_atomically(path, content)
            staged[folder / name] = path
        replace_all(staged, staging / "old", folder / UNFINISHED, _WARNING)


def _refuse_overwriting_inputs(targets: Collection[Path], inputs: Collection[Path]) -> None:
    """Raise InputError if a target is an input, even through a link or in another letter case."""
    read = {_file_identity(path) for path in inputs}
    for target in targets:
        if target.exists() and _file_identity(target) in read:
            raise InputError(
                f"{target}: this file is an input, and would be overwritten; rename it, or choose "
                "another --out"
            )


def _file_identity(path: Path) -> object:
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


def summary(graded: GradedClass) -> Iterator[str]:
    """The lines that `grade` prints: rows, students, totals, open reviews and changed marks."""
    yield from _headed_list("Columns", graded.columns)
    fates = Counter(row.fate for row in graded.rows)
    counts = ", ".join(f"{fates[fate]} {fate}" for fate in Fate if fates[fate])
    yield f"Input rows: {len(graded.rows)}" + (f" ({counts})" if counts else "")
    yield from _student_summary(graded)
    pending = [f"{x.source}: {x.student} {x.part}: {x.reason}" for x in other_doubts(graded)]
    if waiting := manual_parts_waiting(graded):
        counts = ", ".join(f"{count} on {label}" for label, count in waiting.items())
        pending.insert(0, f"parts that a person marks: {counts}")
    yield from _headed_list(f"Awaiting review: {len(graded.doubts)}", pending, most=10)
    parts = (part for student in graded.students for part in student.parts)
    if failed := sum(part.in_review and part.mark.code == "not-marked" for part in parts):
        yield f"Not marked, because Kalmark itself failed: {failed} answer(s); see {FAILURES}"
    if graded.changes == ():
        yield "No marks changed since the last run."
    changes = [
        f"{x.student}: {x.before} -> {x.after}" + (f" ({', '.join(x.parts)})" if x.parts else "")
        for x in graded.changes or ()
    ]
    yield from _headed_list(f"Changed since the last run: {len(changes)}", changes, len(changes))


def _student_summary(graded: GradedClass) -> Iterator[str]:
    by_status = {status: [x.id for x in graded.students if x.status is status] for status in Status}
    counts = ", ".join(f"{len(ids)} {status}" for status, ids in by_status.items() if ids)
    yield f"Students: {len(graded.students)}" + (f" ({counts})" if counts else "")
    roster = graded.lock.roster
    submitted = (*(x.id for x in graded.students if x.id != x.variant.code), *graded.unmarked)
    for heading, students in (
        ("absent", by_status[Status.ABSENT]),
        ("blank, so given 0 (an override can make them absent)", by_status[Status.BLANK]),
        ("nothing typed (an override can make them absent)", students_with_no_typed_answer(graded)),
        ("not on the roster", [x for x in submitted if roster and x not in roster]),
        ("not marked, for want of a variant", graded.unmarked),
    ):
        if students:
            yield f"  {heading}: {printable(abridged_list(students, _MOST_LISTED))}"
    sat = [x for x in graded.students if x.parts and x.status is not Status.BLANK]
    if totals := [x.total for x in sat if x.total is not None]:
        figures = (("mean", mean), ("median", median), ("lowest", min), ("highest", max))
        statistics = ", ".join(f"{name} {decimal(figure(totals), 2)}" for name, figure in figures)
        yield f"Totals, out of {decimal(max(x.max for x in sat))}: {statistics}"


def _headed_list(heading: str, lines: Sequence[str], most: int = _MOST_LISTED) -> Iterator[str]:
    """A heading and up to `most` indented lines, then a count of the rest. Empty if no lines."""
    if lines:
        yield heading
        yield from (f"  {printable(line)}" for line in lines[:most])
    if len(lines) > most:
        yield f"  and {len(lines) - most} more"
