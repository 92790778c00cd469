"""A class's points as arrays, and who was asked what."""

import logging
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from generator.exam.variants import Item, Setup
from grader.batch.model import GradedClass, Status, StudentResult
from grader.reports.statistics import Flags, Numbers

_TITLES_SAMPLED = 6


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
    def of(cls, graded: GradedClass) -> "Scores":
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
            items = [students[row].variant.questions[index] for row in rows[:_TITLES_SAMPLED]]
            title = _title(items, setup)
            if len(sources) > 1:
                title += f" ({items[0].name or items[0].level or items[0].family})"
            yield Asked(index, title, items[0], rows, columns)


def _source(item: Item) -> Hashable:
    """Equal for the variants of one question."""
    parts = tuple((part.name, part.points) for part in item.parts)
    return item.name, item.family, item.level, item.rewording.title, item.rewording.text, parts


def _title(items: Sequence[Item], setup: Setup) -> str:
    """The family's name, where the title depends on the variant."""
    try:
        titles = {item.wording(setup).title() for item in items}
    except Exception:  # the marks must still be written, with that question in review
        logging.getLogger(__name__).warning("a question's title failed", exc_info=True)
        titles = set()
    return titles.pop() if len(titles) == 1 else items[0].family.replace("-", " ").capitalize()
