"""Dealing an exam's questions to a class.

A variant depends only on the seed and on the variants before it, so a larger class keeps the
variants of a smaller one.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import Any

from generator.errors import InputError, located
from generator.exam.banks import QuestionSlot
from generator.exam.config import Exam
from generator.exam.points import split_alike, split_points
from generator.exam.question_sources import (
    Draw,
    DrawnSource,
    OwnSystemSource,
    StreamPath,
    identity,
    source_for,
)
from generator.exam.schema import Question
from generator.exam.variants import AskedPart, Item, Setup
from generator.families.framework import Stream
from generator.sheets.wording import part_label
from generator.utils.parallel import Workers

_DRAWS_PER_BATCH = 100

Sheet = tuple[Item, ...]


@dataclass(frozen=True)
class Deal:
    """The questions dealt for each sheet, with a warning for each question that had to repeat."""

    sheets: tuple[Sheet, ...]
    warnings: tuple[str, ...]


def deal(
    exam: Exam,
    stream: StreamPath,
    count: int,
    printed: Sequence[Sheet] = (),
    workers: Workers | None = None,
) -> Deal:
    """Deal the questions for `count` sheets, the first of which are those `printed` earlier.

    `stream` names the random stream. It is ("exam", seed) for exams, and never that for practice.
    """
    with located(exam.path):
        dealers = [
            _Dealer(slot, number, exam.setup, (*stream, number))
            for number, slot in enumerate(exam.entries, 1)
        ]
        _draw_ahead(dealers, len(printed), count, workers or Workers())
        for index, sheet in enumerate(printed):
            items = iter(sheet)
            for dealer in dealers:
                dealer.skip(index, items)
        sheets = list(printed)
        for index in range(len(printed), count):
            dealt: list[Item] = []
            for dealer in dealers:
                dealer.add_to(dealt, index)
            sheets.append(tuple(dealt))
    return Deal(tuple(sheets), tuple(w for dealer in dealers for w in dealer.warnings()))


class _Dealer:
    """Deals the questions of one `[[question]]` of the exam file, sheet after sheet."""

    def __init__(self, slot: QuestionSlot, number: int, setup: Setup, path: StreamPath) -> None:
        self._slot, self._number, self._path = slot, number, path
        self._sources, self._points = [], []
        for k, question in enumerate(slot.candidates):
            with located(self._place(question)):
                source = source_for(question, setup, (*path, k))
                self._points.append(_points(question, list(source.weights.values())))
                self._sources.append(source)
        with located(f"question {number}"):
            self._require_same_points_and_parts()

    def add_to(self, sheet: list[Item], index: int) -> None:
        """Append this slot's questions to the sheet at `index`, with their parts and points."""
        taken: set[tuple[int, str]] = set()
        for k in self._picks(index):
            with located(self._place(self._slot.candidates[k])):
                item = self._sources[k].take({identity(other) for other in sheet})
                if (k, identity(item)) in taken:
                    raise InputError(
                        f"`count` is {self._slot.count}, but it has only {len(taken)} different "
                        "variant(s); lower `count`, or give it more with `vary`"
                    )
                taken.add((k, identity(item)))
            parts = zip(self._sources[k].weights, self._points[k], strict=True)
            asked = (
                AskedPart(part_label(len(sheet) + 1, i), *part) for i, part in enumerate(parts)
            )
            sheet.append(replace(item, parts=tuple(asked)))

    def skip(self, index: int, printed: Iterator[Item]) -> None:
        """Take this slot's questions from a printed sheet, and record them as already dealt."""
        for k, item in zip(self._picks(index), islice(printed, self._slot.count), strict=True):
            self._sources[k].skip(item)

    def first_attempts(self, start: int, count: int) -> Iterator[tuple[DrawnSource, Draw]]:
        """The first draw for each drawn question of the sheets from `start` up to `count`."""
        uses = [0] * len(self._sources)
        for index in range(count):
            for k in self._picks(index):
                if index >= start and isinstance(source := self._sources[k], DrawnSource):
                    yield source, source.first_attempt(uses[k])
                uses[k] += 1

    def warnings(self) -> Iterator[str]:
        """A warning for each question that ran out of different variants, or lost a usual part."""
        for question, source in zip(self._slot.candidates, self._sources, strict=True):
            left_out = source.left_out if isinstance(source, OwnSystemSource) else []
            for warning in filter(None, [*left_out, source.shortage()]):
                yield f"{self._place(question)}: {warning}"

    def _picks(self, index: int) -> list[int]:
        """The indices of the candidates for the sheet at `index`.

        With n candidates, each block of n sheets uses them all equally often.
        """
        size = len(self._sources)
        run, start = divmod(index, size)
        order = Stream(*self._path, "pool", run).shuffled(range(size)) if size > 1 else [0]
        return [order[(start + i) % size] for i in range(self._slot.count)]

    def _require_same_points_and_parts(self) -> None:
        """Refuse a pool that would give sheets different totals or different answer columns."""
        if len({sum(points) for points in self._points}) > 1:
            raise InputError("the pool's questions differ in points; set `points` for them all")
        if len(sizes := sorted({len(points) for points in self._points})) > 1:
            raise InputError(
                f"the pool's questions have from {sizes[0]} to {sizes[-1]} parts, but every sheet "
                f"needs the same answer columns; set `parts = {sizes[0]}` to ask the last "
                f"{sizes[0]} of each, or narrow the pool"
            )

    def _place(self, question: Question) -> str:
        return f"question {self._number}" + (f" (`{question.name}`)" if question.name else "")


def _points(question: Question, weights: Sequence[Fraction]) -> list[Fraction]:
    """The points of each of a question's parts."""
    total = question.points or sum(weights, Fraction(0))
    if question.is_composed:
        return split_alike(total, weights)
    has_own_weights = isinstance(question.parts, dict) or bool(question.part)
    return split_points(total, weights, tidy=not has_own_weights)


def _draw_ahead(dealers: Sequence[_Dealer], start: int, count: int, workers: Workers) -> None:
    """Draw the givens for sheets `start` to `count` in parallel, and store them in their sources.

    This is only the first attempt at each. One that repeats an earlier question is redrawn later.
    """
    wanted = [pair for dealer in dealers for pair in dealer.first_attempts(start, count)]
    batches = workers.batches(
        "Drawing", _draw_batch, [draw for _, draw in wanted], _DRAWS_PER_BATCH
    )
    for (source, draw), givens in zip(wanted, (g for b in batches for g in b), strict=True):
        source.drawn_ahead[draw] = givens


def _draw_batch(draws: Sequence[Draw]) -> list[dict[str, Any]]:
    return [draw.givens() for draw in draws]
