"""A class's points as arrays, and who was asked what."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from generator.exam.variants import Item, Setup
from grader.batch.model import Graded, Status, StudentResult
from grader.results.statistics import Flags, Numbers


@dataclass(frozen=True)
class Asked:
    """A question of the exam file. Where a pool is drawn from, several share one number."""

    index: int  # in `Variant.questions`
    title: str
    item: Item  # one student's
    rows: list[int]  # the students who had it
    columns: list[int]


@dataclass(frozen=True)
class Scores:
    """A row for each student who answered anything, and a column for each label."""

    students: Sequence[StudentResult]
    points: Numbers  # both of these are 0 where a part is void or awaits review
    most: Numbers
    waiting: Flags
    asked: Sequence[Asked]

    @classmethod
    def of(cls, graded: Graded) -> "Scores":
        students = [x for x in graded.students if x.parts and x.status is not Status.BLANK]
        parts = [part for student in students for part in student.parts]
        shape = len(students), len(graded.lock.labels)
        waiting = np.array([x.in_review for x in parts], bool).reshape(shape)
        points = np.array([float(x.points) for x in parts]).reshape(shape) * ~waiting
        most = np.array([float(x.max) for x in parts]).reshape(shape) * ~waiting
        return cls(students, points, most, waiting, list(_asked(students, graded.lock.exam)))

    @property
    def questions(self) -> dict[int, list[int]]:
        """The columns of each."""
        return {x.index: x.columns for x in self.asked}

    def share(self, columns: Sequence[int]) -> Numbers:
        """Of these columns' points, for each student; NaN if they are void, or any is in review."""
        share = _ratio(self.points[:, columns].sum(axis=1), self.most[:, columns].sum(axis=1))
        return np.where(self.waiting[:, columns].any(axis=1), np.nan, share)

    def share_elsewhere(self, columns: Sequence[int]) -> Numbers:
        """Of the settled points in all the other columns; NaN if there are none."""
        points, most = (np.delete(x, columns, axis=1).sum(axis=1) for x in (self.points, self.most))
        return _ratio(points, most)


def _ratio(top: Numbers, bottom: Numbers) -> Numbers:
    return top / np.where(bottom > 0, bottom, np.nan)


def _asked(students: Sequence[StudentResult], setup: Setup) -> Iterator[Asked]:
    for index in range(len(students[0].variant.questions) if students else 0):
        columns = [n for n, part in enumerate(students[0].parts) if part.question == index]
        sources = defaultdict(list)
        for row, student in enumerate(students):
            sources[_source(student.variant.questions[index])].append(row)
        for _, rows in sorted(sources.items(), key=lambda pair: str(pair[0])):
            item = students[rows[0]].variant.questions[index]
            title = _title(item, setup)
            if len(sources) > 1:
                title += f" ({item.name or item.level or _text(item)[:60] or item.family})"
            yield Asked(index, title, item, rows, columns)


def _source(item: Item) -> Hashable:
    """Equal for the variants of one question."""
    parts = tuple((part.name, part.points) for part in item.parts)
    return item.name, item.family, item.level, item.rewording.title, _text(item), parts


def _text(item: Item) -> str:
    """The instructor's own statement, if there is one."""
    return item.rewording.text or ("" if item.level else str(item.givens.get("text", "")))


def _title(item: Item, setup: Setup) -> str:
    try:
        return item.wording(setup).title()
    except Exception:  # such as a family that is no longer installed, for which there is an alarm
        return item.family
