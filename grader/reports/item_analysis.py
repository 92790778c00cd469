"""Item analysis: how the class did on each question and part, and whether any case was harder."""

import logging
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from generator.exam.variants import Item, Setup
from grader.batch.manual_parts import is_manual
from grader.batch.model import GradedClass, Status, StudentResult, abridged_list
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

FEWEST = 5  # students on each side of a comparison
LEVEL = 0.05  # of significance

_FEW_VARIANTS = 20
_TITLES_SAMPLED = 6

Groups = dict[str, list[int]]  # rows of `Scores`, by the name of their case


@dataclass(frozen=True)
class AskedQuestion:
    """A question of the exam file, with its rows and columns in `Scores`.

    The questions of a pool share one `index`.
    """

    index: int  # in `Variant.questions`
    title: str
    item: Item  # as one of its students had it
    rows: list[int]  # the students who had it
    columns: list[int]


@dataclass(frozen=True)
class Scores:
    """The class's points, with a row for each student who answered and a column for each part."""

    students: Sequence[StudentResult]
    points: Numbers  # this and `most` are 0 where a part is void or awaits review
    most: Numbers
    waiting: Flags  # true where a part awaits review
    asked: Sequence[AskedQuestion]

    @classmethod
    def of(cls, graded: GradedClass) -> "Scores":
        """The scores of a marked class, without absent students and blank papers."""
        students = [x for x in graded.students if x.parts and x.status is not Status.BLANK]
        parts = [part for student in students for part in student.parts]
        shape = len(students), len(graded.lock.labels)
        waiting = np.array([x.in_review for x in parts], bool).reshape(shape)
        points = np.array([float(x.points) for x in parts]).reshape(shape) * ~waiting
        most = np.array([float(x.max) for x in parts]).reshape(shape) * ~waiting
        return cls(students, points, most, waiting, list(_asked(students, graded.lock.exam)))

    @property
    def questions(self) -> dict[int, list[int]]:
        """The columns of each question, by the question's index."""
        return {x.index: x.columns for x in self.asked}

    def share(self, columns: Sequence[int]) -> Numbers:
        """Each student's share of these columns' points; NaN if all are void or any in review."""
        share = _ratio(self.points[:, columns].sum(axis=1), self.most[:, columns].sum(axis=1))
        return np.where(self.waiting[:, columns].any(axis=1), np.nan, share)

    def share_elsewhere(self, columns: Sequence[int]) -> Numbers:
        """Each student's share of the settled points in the other columns; NaN if none."""
        points, most = (np.delete(x, columns, axis=1).sum(axis=1) for x in (self.points, self.most))
        return _ratio(points, most)


def _ratio(top: Numbers, bottom: Numbers) -> Numbers:
    return top / np.where(bottom > 0, bottom, np.nan)


def _asked(students: Sequence[StudentResult], setup: Setup) -> Iterator[AskedQuestion]:
    for index in range(len(students[0].variant.questions) if students else 0):
        columns = [n for n, part in enumerate(students[0].parts) if part.question == index]
        sources = defaultdict(list)
        for row, student in enumerate(students):
            sources[_question_key(student.variant.questions[index])].append(row)
        for _, rows in sorted(sources.items(), key=lambda pair: str(pair[0])):
            items = [students[row].variant.questions[index] for row in rows[:_TITLES_SAMPLED]]
            title = _title(items, setup)
            if len(sources) > 1:
                title += f" ({items[0].name or items[0].level or items[0].family})"
            yield AskedQuestion(index, title, items[0], rows, columns)


def _question_key(item: Item) -> Hashable:
    """A key that is equal for the variants of one question, and differs within a pool."""
    parts = tuple((part.name, part.points) for part in item.parts)
    return item.name, item.family, item.level, item.rewording.title, item.rewording.text, parts


def _title(items: Sequence[Item], setup: Setup) -> str:
    """The title that the items share, or else their family's name."""
    try:
        titles = {item.wording(setup).title() for item in items}
    except Exception:  # the marks must still be written, with that question in review
        logging.getLogger(__name__).warning("a question's title failed", exc_info=True)
        titles = set()
    return titles.pop() if len(titles) == 1 else items[0].family.replace("-", " ").capitalize()


@dataclass(frozen=True)
class ItemFigures:
    """The statistics of one part, or of one whole question."""

    label: str
    name: str
    points: float
    students: int  # whose marks for it are settled
    facility: float | None  # the mean share of its points
    discrimination: float | None
    verdicts: Counter[str]
    is_manual: bool = False  # a person marks all of it


def item_figures(scores: Scores) -> Iterator[tuple[ItemFigures, list[ItemFigures]]]:
    """The statistics of each question, paired with those of its parts."""
    for asked in scores.asked:
        parts = [
            _figures(scores, asked, [column], part.label, part.name)
            for column, part in zip(asked.columns, asked.item.parts, strict=True)
        ]
        yield _figures(scores, asked, asked.columns, str(asked.index + 1), asked.title), parts


def exam_reliability(scores: Scores) -> Reliability | None:
    """Cronbach's alpha over the papers that have no answer in review.

    The items are whole questions. One slip runs through a question's parts, so treating the parts
    as independent would overstate the reliability.
    """
    counted = [x for x in scores.questions.values() if scores.most[:, x].any()]
    settled = scores.points[~scores.waiting.any(axis=1)]
    if not counted:
        return None
    return reliability(np.column_stack([settled[:, x].sum(axis=1) for x in counted]))


def _figures(
    scores: Scores, asked: AskedQuestion, columns: Sequence[int], label: str, name: str
) -> ItemFigures:
    shares = scores.share(columns)[asked.rows]
    known = shares[~np.isnan(shares)]
    papers = [scores.students[row].parts for row in asked.rows]
    return ItemFigures(
        label,
        name,
        sum(max(float(parts[n].max) for parts in papers) for n in columns),
        len(known),
        float(known.mean()) if len(known) else None,
        correlation(shares, scores.share_elsewhere(columns)[asked.rows]),
        Counter(str(parts[n].verdict) for parts in papers for n in columns),
        all(is_manual(parts[n]) for parts in papers for n in columns),
    )


@dataclass(frozen=True)
class CaseFigures:
    """How the students who had one case of a question did, compared with the others."""

    question: int  # from 1
    name: str
    students: int
    facility: float
    difference: GroupDifference | None  # from the question's other cases; None if not testable

    @property
    def stands_out(self) -> bool:
        """Whether the case is significantly harder or easier than the question's other cases."""
        return self.difference is not None and self.difference.p < LEVEL


def compare_cases(scores: Scores) -> list[CaseFigures]:
    """Compare the cases of every question, with p-values adjusted for all the comparisons."""
    tests = [test for index in scores.questions for test in _tests(scores, index)]
    made = [test for test in tests if test[0].difference]
    adjusted = iter(holm([test[0].difference.p for test in made if test[0].difference]))
    cases = []
    for test in tests:
        p = next(adjusted) if test[0].difference else 1.0
        cases += [replace(x, difference=x.difference and replace(x.difference, p=p)) for x in test]
    return cases


def _tests(scores: Scores, index: int) -> Iterator[list[CaseFigures]]:
    """For each statistical test on a question, the cases that it concerns.

    Two cases share one test, since each mirrors the other. Of three or more, each has its own.
    """
    for n, groups in enumerate(_groupings(scores, index)):
        cases = list(_cases(scores, index, groups))
        # Inside a pool's questions, cases that are all too rare would only fill the page.
        if len(cases) > 1 and (n == 0 or any(x.difference for x in cases)):
            yield from [cases] if len(cases) == 2 else ([x] for x in cases)


def _cases(scores: Scores, index: int, groups: Groups) -> Iterator[CaseFigures]:
    """The figures of each group, compared with the other groups at equal ability."""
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
            yield CaseFigures(index + 1, name, count, float(shares[inside].mean()), found)


def _groupings(scores: Scores, index: int) -> Iterator[Groups]:
    """The groupings of students to compare: by a pool's question, then by the cases of each."""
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


def _by_case(scores: Scores, asked: AskedQuestion, prefix: str, shared: bool) -> Groups:
    """The students' rows by case, with `prefix` before each name.

    If the class has `shared` a few variants, each different problem counts as a case.
    """
    found = defaultdict(list)
    for row in asked.rows:
        item = scores.students[row].variant.questions[asked.index]
        found[item.case, str((item.givens, item.varied)) if shared else ""].append(row)
    groups: Groups = defaultdict(list)
    for (case, _), rows in found.items():
        codes = (
            abridged_list(sorted({scores.students[n].variant.code for n in rows}), 3)
            if shared
            else ""
        )
        groups[prefix + " · ".join(filter(None, (codes, case)))] += rows
    return groups
