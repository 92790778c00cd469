"""Whether some students were dealt a harder form of a question than the others."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from grader.batch.ledger import some
from grader.results.scores import Scores
from grader.results.statistics import Difference, difference, holm

FEWEST = 5  # students on each side of a comparison
LEVEL = 0.05


@dataclass(frozen=True)
class Case:
    question: int  # from 1
    name: str
    students: int
    facility: float
    difference: Difference | None  # from the question's other cases; none if it cannot be tested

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


def _tests(scores: Scores, index: int) -> list[list[Case]]:
    """The cases that each comparison is about: of just two, each mirrors the other."""
    cases = list(_cases(scores, index))
    return [] if len(cases) < 2 else [cases] if len(cases) == 2 else [[x] for x in cases]


def _cases(scores: Scores, index: int) -> Iterator[Case]:
    columns = scores.questions[index]
    shares, ability = scores.share(columns), scores.share_elsewhere(columns)
    known = ~np.isnan(shares)
    # With nothing else to go by, a student counts as average.
    usual = 0.0 if np.isnan(ability).all() else float(np.nanmean(ability))
    ability = np.where(np.isnan(ability), usual, ability)
    for name, rows in sorted(_groups(scores, index).items()):
        inside = np.isin(np.arange(len(shares)), rows)[known]
        if count := int(inside.sum()):
            testable = min(count, len(inside) - count) >= FEWEST
            found = difference(shares[known], inside, ability[known]) if testable else None
            yield Case(index + 1, name, count, float(shares[known][inside].mean()), found)


def _groups(scores: Scores, index: int) -> Mapping[str, list[int]]:
    """By pool question and case. Where a class shares a few variants, by the very problem."""
    students = scores.students
    shared = len(students) >= FEWEST * len({x.variant.code for x in students})
    pool = [asked for asked in scores.asked if asked.index == index]
    found = defaultdict(list)
    for asked in pool:
        for row in asked.rows:
            item = students[row].variant.questions[index]
            name = ": ".join(filter(None, (asked.title * (len(pool) > 1), item.case)))
            found[name, str((item.givens, item.varied)) if shared else ""].append(row)
    groups: dict[str, list[int]] = defaultdict(list)
    for (name, problem), rows in found.items():
        codes = some(sorted({students[row].variant.code for row in rows}), 3) if problem else ""
        groups[" · ".join(filter(None, (codes, name)))] += rows
    return groups
