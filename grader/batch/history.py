"""What an output folder remembers between runs: the last marks, which review files are as we
wrote them, and which overrides are older than a correction of the exam. Without it a review file
counts as edited, and an override that may be older than a correction applies with a warning."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from generator.exam.lock import Lock
from generator.utils.atomic_files import read_bytes
from generator.utils.formatting import decimal
from grader.batch.ledger import check_of
from grader.batch.model import GradedClass, StudentResult, TotalChange

HISTORY = ".kalmark-marked.json"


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
    corrections: int = 0  # how many the exam had had by the last run
    # For each override without a check, how many came before it; None if that is not known.
    ages: dict[str, int | None] = field(default_factory=dict)

    @classmethod
    def of(cls, folder: Path) -> "History":
        try:
            return TypeAdapter(cls).validate_json((folder / HISTORY).read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return cls()
        except (OSError, ValidationError):
            logging.getLogger(__name__).warning("%s could not be read", HISTORY, exc_info=True)
            return cls()

    def corrections_known(self, lock: Lock) -> int | None:
        """How many of the exam's corrections the last run knew; None if it marked another exam."""
        return (
            min(self.corrections, len(lock.corrections)) if self.exam in lock.fingerprints else None
        )

    def encoded(self) -> bytes:
        return TypeAdapter(History).dump_json(self)

    def after(
        self, graded: GradedClass, reviews: Iterable[bytes], ages: dict[str, int | None]
    ) -> "History":
        """The history once `graded` and these review files are written."""
        students = {student.id: _noted(student) for student in graded.students}
        digests = dict.fromkeys((*self.reviews, *(sha256(x).hexdigest() for x in reviews)))
        lock = graded.lock
        return History(
            lock.fingerprint, students, tuple(digests), self.files, len(lock.corrections), ages
        )

    def having_written(self, names: Iterable[str]) -> "History":
        return replace(self, files=tuple(dict.fromkeys((*self.files, *names))))

    def is_edited(self, review: Path) -> bool:
        return sha256(read_bytes(review)).hexdigest() not in self.reviews

    def changes(self, now: "History", lock: Lock) -> tuple[TotalChange, ...] | None:
        """Whose marks differ in `now`; None if the last run did not mark these papers."""
        if self.corrections_known(lock) is None:
            return None
        nobody, found = Noted("not listed", "", {}), []
        for student in {**now.students, **self.students}:
            old, new = self.students.get(student, nobody), now.students.get(student, nobody)
            pairs = zip(lock.labels, old.points.split(), new.points.split(), strict=False)
            parts = tuple(label for label, before, after in pairs if before != after)
            if parts or old.total != new.total:
                found.append(TotalChange(student, old.total, new.total, parts))
        return tuple(found)

    def outlived(self, now: "History") -> Iterator[tuple[str, str]]:
        """The (student, part) that are overridden as before, though their answers have changed."""
        for student, old in self.students.items():
            new = now.students[student].overridden if student in now.students else {}
            yield from ((student, x) for x, was in old.overridden.items() if new.get(x, was) != was)


def _noted(student: StudentResult) -> Noted:
    total = "" if student.total is None else f"{decimal(student.total)}/{decimal(student.max)} "
    return Noted(
        f"{total}{student.status}",
        " ".join(decimal(part.points) for part in student.parts),
        {x.label: check_of(student.variant.code, x.text) for x in student.parts if x.overridden},
    )
