"""Dealing an exam's questions to a class, and sharing each question's points among its parts.

A variant depends on the seed and on the variants before it alone, so a larger class keeps the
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
from generator.exam.sampling import Draw, Drawn, StreamPath, identity, sampler_for
from generator.exam.schema import Question
from generator.exam.variants import AskedPart, Item, Setup
from generator.families.framework import Stream
from generator.sheets.wording import part_label
from generator.utils.parallel import Workers

FINEST = Fraction(1, 100)
_TIDY = (Fraction(1, 2), Fraction(1, 4), Fraction(1, 10), FINEST)


def shared(total: Fraction, weights: Sequence[Fraction], *, tidy: bool) -> list[Fraction]:
    """In proportion to the weights: to the hundredth, or if `tidy` in the largest fitting unit."""
    if total % FINEST:
        raise InputError(f"its parts add up to {float(total):g} points; use two decimals at most")
    exact = [total * weight / sum(weights) for weight in weights]
    for unit in _TIDY if tidy else (FINEST,):
        if total % unit == 0 and min(exact) >= unit:
            return _by_largest_remainder(exact, unit)
    raise InputError(f"{float(total):g} points are too few for {len(weights)} parts; give more")


def _by_largest_remainder(exact: Sequence[Fraction], unit: Fraction) -> list[Fraction]:
    shares = [x - x % unit for x in exact]
    left = int((sum(exact) - sum(shares)) / unit)
    # Ties go to the later part, which is nearer the question's conclusion.
    for i in sorted(range(len(exact)), key=lambda i: (exact[i] % unit, i), reverse=True)[:left]:
        shares[i] += unit
    return shares


Sheet = tuple[Item, ...]

_DRAWS_A_BATCH = 100


@dataclass(frozen=True)
class Deal:
    sheets: tuple[Sheet, ...]
    warnings: tuple[str, ...]


def deal(
    exam: Exam,
    stream: StreamPath,
    count: int,
    printed: Sequence[Sheet] = (),
    workers: Workers | None = None,
) -> Deal:
    """`count` sheets, starting with those `printed` earlier.

    `stream` names the random stream: ("exam", seed) for exams, and never that for practice.
    """
    with located(exam.path):
        dealers = [
            _Dealer(entry, number, exam.setup, (*stream, number))
            for number, entry in enumerate(exam.entries, 1)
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
    return Deal(tuple(sheets), tuple(w for dealer in dealers for w in dealer.shortages()))


class _Dealer:
    """Of one entry of the exam file."""

    def __init__(self, entry: QuestionSlot, number: int, setup: Setup, path: StreamPath) -> None:
        self._entry, self._number, self._path = entry, number, path
        self._sources, self._points = [], []
        for k, question in enumerate(entry.candidates):
            with located(self._place(question)):
                source = sampler_for(question, setup, (*path, k))
                weights = list(source.weights.values())
                own = isinstance(question.parts, dict) or bool(question.part)
                total = question.points or sum(weights, Fraction(0))
                self._points.append(shared(total, weights, tidy=not own))
                self._sources.append(source)
        with located(f"question {number}"):
            self._require_alike()

    def add_to(self, sheet: list[Item], index: int) -> None:
        taken: set[tuple[int, str]] = set()
        for k in self._picks(index):
            with located(self._place(self._entry.candidates[k])):
                item = self._sources[k].take({identity(other) for other in sheet})
                if (k, identity(item)) in taken:
                    raise InputError(
                        f"`count` is {self._entry.count}, but it has only {len(taken)} different "
                        "variant(s); lower `count`, or give it more with `vary`"
                    )
                taken.add((k, identity(item)))
            parts = zip(self._sources[k].weights, self._points[k], strict=True)
            asked = (
                AskedPart(part_label(len(sheet) + 1, i), *part) for i, part in enumerate(parts)
            )
            sheet.append(replace(item, parts=tuple(asked)))

    def skip(self, index: int, printed: Iterator[Item]) -> None:
        for k, item in zip(self._picks(index), islice(printed, self._entry.count), strict=True):
            self._sources[k].skip(item)

    def first_attempts(self, start: int, count: int) -> Iterator[tuple[Drawn, Draw]]:
        uses = [0] * len(self._sources)
        for index in range(count):
            for k in self._picks(index):
                if index >= start and isinstance(source := self._sources[k], Drawn):
                    yield source, source.first_attempt(uses[k])
                uses[k] += 1

    def shortages(self) -> Iterator[str]:
        for question, source in zip(self._entry.candidates, self._sources, strict=True):
            if shortage := source.shortage():
                yield f"{self._place(question)}: {shortage}"

    def _picks(self, index: int) -> list[int]:
        """Each run of as many variants as there are candidates uses them all equally."""
        size = len(self._sources)
        run, start = divmod(index, size)
        order = Stream(*self._path, "pool", run).shuffled(range(size)) if size > 1 else [0]
        return [order[(start + i) % size] for i in range(self._entry.count)]

    def _require_alike(self) -> None:
        """So that every sheet has the same total, and one answer form serves the class."""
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


def _draw_ahead(dealers: Sequence[_Dealer], start: int, count: int, workers: Workers) -> None:
    """Most first attempts are kept, so they are made in parallel; only repeats are drawn again."""
    wanted = [pair for dealer in dealers for pair in dealer.first_attempts(start, count)]
    batches = workers.batches("Drawing", _drawn, [draw for _, draw in wanted], _DRAWS_A_BATCH)
    for (source, draw), givens in zip(wanted, (g for b in batches for g in b), strict=True):
        source.drawn_ahead[draw] = givens


def _drawn(draws: Sequence[Draw]) -> list[dict[str, Any]]:
    return [draw.givens() for draw in draws]
