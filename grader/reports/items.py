"""How each question and part did, and the exam as a whole."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from grader.reports.scores import Asked, Scores
from grader.reports.statistics import Reliability, correlation, reliability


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
