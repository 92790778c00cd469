"""What `grade` writes: its tables, the folder that holds them, and a summary for the terminal."""

import shutil
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from statistics import mean, median

from generator.errors import InputError
from generator.tables.writer import Cell, csv_bytes, workbook_bytes
from generator.utils.atomic_files import move, read_bytes, write_whole
from generator.utils.formatting import cut, decimal, printable
from grader.batch.failures import FAILURES
from grader.batch.model import Fate, GradedClass, Status, some
from grader.batch.review_files import LONGEST_CELL

MARKS = "marks.csv"


def tables(graded: GradedClass) -> dict[str, bytes]:
    """All but the review file, whose name depends on what the folder holds."""
    marks = list(_marks(graded))
    return {
        "details.csv": csv_bytes(_details(graded)),
        "rows.csv": csv_bytes(_rows(graded)),
        "marks.xlsx": workbook_bytes({"marks": marks}),
        MARKS: csv_bytes(marks),
    }


def _marks(graded: GradedClass) -> Iterator[list[Cell]]:
    labels = graded.lock.labels
    empty = [None] * len(labels)
    yield ["student", "name", "variant", *labels, "total", "max", "status"]
    for x in graded.students:
        points = [None if part.voided else part.points for part in x.parts]
        yield [x.id, x.name, x.variant.code, *(points or empty), x.total, x.max, str(x.status)]
    if not graded.lock.roster:  # with one, they are strangers, whom review.csv lists
        most = max((x.max for x in graded.students), default=None)
        for student in graded.unmarked:
            yield [student, "", "", *empty, Fraction(0), most, str(Status.PROVISIONAL)]


def _details(graded: GradedClass) -> Iterator[list[Cell]]:
    yield ["student", "part", "answer", "read_as", "verdict", "points", "max", "feedback"]
    for student in graded.students:
        for x in student.parts:
            texts = cut(x.text, LONGEST_CELL), cut(x.mark.read_as, LONGEST_CELL)
            yield [student.id, x.label, *texts, str(x.verdict), x.points, x.max, x.feedback]


def _rows(graded: GradedClass) -> Iterator[list[Cell]]:
    yield ["source", "student", "fate"]
    for row in graded.rows:
        yield [row.source, row.student, str(row.fate)]


UNFINISHED = "UNFINISHED.txt"

_STAGING = ".kalmark-unfinished-marks"
_WARNING = (
    "Marking stopped while these files were being replaced, so some are old and some are new.\n"
    "Run the same `kalmark grade` command again.\n"
)


def publish(folder: Path, files: Mapping[str, bytes | Path], inputs: Collection[Path] = ()) -> None:
    """If one file cannot be replaced, those before it are put back. The caller holds `folder`.

    A path is a finished file somewhere in `folder`, which is moved.
    """
    _spare_inputs([folder / name for name in files], inputs)
    staging = folder / _STAGING
    shutil.rmtree(staging, ignore_errors=True)
    new = {name: x if isinstance(x, Path) else staging / "new" / name for name, x in files.items()}
    try:
        for name, content in files.items():
            if isinstance(content, bytes):
                write_whole(new[name], content)
            if (folder / name).is_file():
                write_whole(staging / "old" / name, read_bytes(folder / name))
        _swap(folder, staging, new)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _swap(folder: Path, staging: Path, new: Mapping[str, Path]) -> None:
    marker = folder / UNFINISHED
    was_finished = not marker.exists()
    write_whole(marker, _WARNING)
    replaced = []
    try:
        for name, path in new.items():
            move(path, folder / name)
            replaced.append(name)
    except InputError:
        with suppress(InputError, OSError):  # then the marker stays
            for name in replaced:
                move(folder / name, new[name])
                if (staging / "old" / name).exists():
                    move(staging / "old" / name, folder / name)
            if was_finished:
                marker.unlink()
        raise
    marker.unlink()


def _spare_inputs(targets: Collection[Path], inputs: Collection[Path]) -> None:
    """By the files' identity, which sees through links and a file system that ignores case."""
    read = {_identity(path) for path in inputs}
    for target in targets:
        if target.exists() and _identity(target) in read:
            raise InputError(
                f"{target}: this file is an input, and would be overwritten; rename it, or choose "
                "another --out"
            )


def _identity(path: Path) -> object:
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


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
