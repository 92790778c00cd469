"""Whether some students were dealt a harder form of a question than the others."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from grader.batch.ledger import some
from grader.reports.scores import Asked, Scores
from grader.reports.statistics import GroupDifference, difference, holm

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
