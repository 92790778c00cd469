"""How each question and part did, and whether some variants were harder than others."""

import logging
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from generator.exam.variants import Item, Setup
from grader.batch.model import GradedClass, Status, StudentResult, some
from grader.reports.statistics import (
    Flags,
    GroupDifference,
    Numbers,
    Reliability,
    correlation,
    difference,
    holm,
    reliability,
)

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


@dataclass(frozen=True)
class Figures:
    """Of a part, or of a whole question."""

    label: str
    name: str
    points: float
    students: int  # whose marks for it are settled
    facility: float | None  # the mean share of its points
    discrimination: float | None
    verdicts: Counter[str]


def item_figures(scores: Scores) -> Iterator[tuple[Figures, list[Figures]]]:
    """Each question, with its parts."""
    for asked in scores.asked:
        parts = [
            _figures(scores, asked, [column], part.label, part.name)
            for column, part in zip(asked.columns, asked.item.parts, strict=True)
        ]
        yield _figures(scores, asked, asked.columns, str(asked.index + 1), asked.title), parts


def exam_reliability(scores: Scores) -> Reliability | None:
    """The items are whole questions: one slip runs through a question's parts, so taking those
    for independent evidence would flatter the exam."""
    counted = [x for x in scores.questions.values() if scores.most[:, x].any()]
    settled = scores.points[~scores.waiting.any(axis=1)]
    if not counted:
        return None
    return reliability(np.column_stack([settled[:, x].sum(axis=1) for x in counted]))


def _figures(
    scores: Scores, asked: Asked, columns: Sequence[int], label: str, name: str
) -> Figures:
    shares = scores.share(columns)[asked.rows]
    known = shares[~np.isnan(shares)]
    papers = [scores.students[row].parts for row in asked.rows]
    return Figures(
        label,
        name,
        sum(max(float(parts[n].max) for parts in papers) for n in columns),
        len(known),
        float(known.mean()) if len(known) else None,
        correlation(shares, scores.share_elsewhere(columns)[asked.rows]),
        Counter(str(parts[n].verdict) for parts in papers for n in columns),
    )


FEWEST = 5  # students on each side of a comparison
LEVEL = 0.05

_FEW_VARIANTS = 20

Groups = dict[str, list[int]]  # rows of `Scores`, by the name of their case


@dataclass(frozen=True)
class Case:
    question: int  # from 1
    name: str
    students: int
    facility: float
    difference: (
        GroupDifference | None
    )  # from the question's other cases; none if it cannot be tested

    @property
    def stands_out(self) -> bool:
        return self.difference is not None and self.difference.p < LEVEL


def compare_cases(scores: Scores) -> list[Case]:
    """Each p-value allows for all the comparisons in the exam."""
    tests = [test for index in scores.questions for test in _tests(scores, index)]
    made = [test for test in tests if test[0].difference]
    adjusted = iter(holm([test[0].difference.p for test in made if test[0].difference]))
    cases = []
    for test in tests:
        p = next(adjusted) if test[0].difference else 1.0
        cases += [replace(x, difference=x.difference and replace(x.difference, p=p)) for x in test]
    return cases


def _tests(scores: Scores, index: int) -> Iterator[list[Case]]:
    """The cases that each comparison is about: of just two, each mirrors the other."""
    for n, groups in enumerate(_groupings(scores, index)):
        cases = list(_cases(scores, index, groups))
        # Inside a pool's questions, cases that are all too rare would only fill the page.
        if len(cases) > 1 and (n == 0 or any(x.difference for x in cases)):
            yield from [cases] if len(cases) == 2 else ([x] for x in cases)


def _cases(scores: Scores, index: int, groups: Groups) -> Iterator[Case]:
    columns = scores.questions[index]
    shares, ability = scores.share(columns), scores.share_elsewhere(columns)
    # With nothing else to go by, a student counts as average.
    usual = 0.0 if np.isnan(ability).all() else float(np.nanmean(ability))
    ability = np.where(np.isnan(ability), usual, ability)
    known = [row for rows in groups.values() for row in rows if not np.isnan(shares[row])]
    shares, ability = shares[known], ability[known]
    for name, rows in sorted(groups.items()):
        inside = np.isin(known, rows)
        if count := int(inside.sum()):
            testable = min(count, len(known) - count) >= FEWEST
            found = difference(shares, inside, ability) if testable else None
            yield Case(index + 1, name, count, float(shares[inside].mean()), found)


def _groupings(scores: Scores, index: int) -> Iterator[Groups]:
    """A pool's questions, and then the cases of each."""
    pool = [asked for asked in scores.asked if asked.index == index]
    if len(pool) > 1:
        titles: Groups = defaultdict(list)
        for asked in pool:
            titles[asked.title] += asked.rows
        yield titles
    variants = len({x.variant.code for x in scores.students})
    shared = variants <= min(_FEW_VARIANTS, len(scores.students) / FEWEST)
    for asked in pool:
        yield _by_case(scores, asked, f"{asked.title}: " * (len(pool) > 1), shared)


def _by_case(scores: Scores, asked: Asked, lead: str, shared: bool) -> Groups:
    """Where a class has `shared` a few variants, each different problem is a case."""
    found = defaultdict(list)
    for row in asked.rows:
        item = scores.students[row].variant.questions[asked.index]
        found[item.case, str((item.givens, item.varied)) if shared else ""].append(row)
    groups: Groups = defaultdict(list)
    for (case, _), rows in found.items():
        codes = some(sorted({scores.students[n].variant.code for n in rows}), 3) if shared else ""
        groups[lead + " · ".join(filter(None, (codes, case)))] += rows
    return groups
