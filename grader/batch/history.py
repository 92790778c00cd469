"""What an output folder remembers between runs: the last marks, and which review files are as we
wrote them. No mark depends on it; without it, a review file counts as edited."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from generator.files import read_bytes
from generator.showing import decimal
from grader.batch.ledger import check_of
from grader.batch.model import Change, Graded, StudentResult

HISTORY = ".kalmark-marked.json"

_REVIEW = re.compile(r"review(?:-(\d+))?\.(csv|xlsx|ods)", re.IGNORECASE)


@dataclass(frozen=True)
class Noted:
    total: str  # with the status
    points: str  # of each part, with spaces between
    overridden: dict[str, str]  # label -> the check of its answer


@dataclass(frozen=True)
class History:
    exam: str = ""
    students: dict[str, Noted] = field(default_factory=dict)
    reviews: tuple[str, ...] = ()  # digests
    files: tuple[str, ...] = ()  # all that any run has written

    @classmethod
    def of(cls, folder: Path) -> "History":
        try:
            return TypeAdapter(cls).validate_json((folder / HISTORY).read_bytes())
        except (OSError, ValidationError):
            return cls()

    def encoded(self) -> bytes:
        return TypeAdapter(History).dump_json(self)

    def after(self, graded: Graded, review: bytes) -> "History":
        students = {student.id: _noted(student) for student in graded.students}
        reviews = dict.fromkeys((*self.reviews, sha256(review).hexdigest()))
        return History(graded.lock.fingerprint, students, tuple(reviews), self.files)

    def having_written(self, names: Iterable[str]) -> "History":
        return replace(self, files=tuple(dict.fromkeys((*self.files, *names))))

    def is_edited(self, review: Path) -> bool:
        return sha256(read_bytes(review)).hexdigest() not in self.reviews

    def changes(self, now: "History", labels: tuple[str, ...]) -> tuple[Change, ...] | None:
        if self.exam != now.exam:
            return None
        nobody, found = Noted("not listed", "", {}), []
        for student in {**now.students, **self.students}:
            old, new = self.students.get(student, nobody), now.students.get(student, nobody)
            pairs = zip(labels, old.points.split(), new.points.split(), strict=False)
            parts = tuple(label for label, before, after in pairs if before != after)
            if parts or old.total != new.total:
                found.append(Change(student, old.total, new.total, parts))
        return tuple(found)

    def outlived(self, now: "History") -> Iterator[tuple[str, str]]:
        """The (student, part) that are overridden as before, though their answers have changed."""
        for student, old in self.students.items():
            new = now.students[student].overridden if student in now.students else {}
            yield from ((student, x) for x, was in old.overridden.items() if new.get(x, was) != was)


def review_files(folder: Path) -> list[Path]:
    """From the first to the last."""
    found = (
        (_REVIEW.fullmatch(path.name), path) for path in folder.glob("[rR]*") if path.is_file()
    )
    return [path for _, path in sorted((int(x[1] or 1), path) for x, path in found if x)]


def next_review_name(edited: list[Path]) -> str:
    """The first that comes after every edited one."""
    numbers = (int(x[1] or 1) for path in edited if (x := _REVIEW.fullmatch(path.name)))
    number = max(numbers, default=0) + 1
    return "review.csv" if number == 1 else f"review-{number}.csv"


def _noted(student: StudentResult) -> Noted:
    total = "" if student.total is None else f"{decimal(student.total)}/{decimal(student.max)} "
    return Noted(
        f"{total}{student.status}",
        " ".join(decimal(part.points) for part in student.parts),
        {x.label: check_of(student.variant.code, x.text) for x in student.parts if x.overridden},
    )
