"""The distribution of a class's totals."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from math import ceil

import numpy as np

from grader.batch.model import Status, StudentResult

_MOST_BARS = 16


@dataclass(frozen=True)
class Bar:
    """From `low` up to but without `high`; the last bar has full marks too."""

    low: Fraction
    high: Fraction
    final: int
    provisional: int

    @property
    def students(self) -> int:
        return self.final + self.provisional


@dataclass(frozen=True)
class Totals:
    most: Fraction
    mean: float
    deviation: float | None
    quartiles: tuple[float, ...]  # five, from the lowest total to the highest
    bars: tuple[Bar, ...]

    @property
    def tallest(self) -> int:
        return max(bar.students for bar in self.bars)


def totals_of(students: Sequence[StudentResult]) -> Totals | None:
    most = max((x.max for x in students), default=Fraction(0))
    if not most:
        return None
    exact = [x.total or Fraction(0) for x in students]
    step = _step(most)
    last = ceil(most / step) - 1
    counts = Counter(
        (min(total // step, last), student.status is Status.FINAL)
        for total, student in zip(exact, students, strict=True)
    )
    totals = np.array(list(map(float, exact)))
    return Totals(
        most,
        float(totals.mean()),
        float(totals.std(ddof=1)) if len(totals) > 1 else None,
        tuple(map(float, np.quantile(totals, [0, 0.25, 0.5, 0.75, 1]))),
        tuple(
            Bar(n * step, min((n + 1) * step, most), counts[n, True], counts[n, False])
            for n in range(last + 1)
        ),
    )


def _step(most: Fraction) -> Fraction:
    steps = (digit * Fraction(10) ** power for power in count(-1) for digit in (1, 2, 5))
    return next(step for step in steps if most / step <= _MOST_BARS)
