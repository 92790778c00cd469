"""What a run of `generate` changed in the variants that were already printed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, fields
from enum import StrEnum
from fractions import Fraction

from generator.exam.corrections import wordings_to_compare
from generator.exam.lock import Lock
from generator.exam.variants import Item, Setup
from generator.utils.formatting import decimal, quoted


class Aspect(StrEnum):
    """What can be corrected in a part."""

    KEY = "key"
    POINTS = "points"
    SOLUTION = "solution"


@dataclass(frozen=True)
class PartChange:
    """One aspect of one part that changed, in one or more variants."""

    label: str
    aspect: Aspect
    count: int  # of variants
    example: str  # the change in the first of them


def part_changes(before: Lock, after: Lock) -> list[PartChange]:
    """The changes to the variants that both locks have, in the order of the parts."""
    found = defaultdict(list)
    for was, now in zip(before.variants, after.variants, strict=False):
        for old, new in zip(was.questions, now.questions, strict=True):
            for label, aspect, change in _item_changes(old, before.exam, new, after.exam):
                example = f"{change} in {now.code}" if aspect is Aspect.KEY else change
                found[label, aspect].append(example)
    return [
        PartChange(label, aspect, len(examples), examples[0])
        for label in after.labels
        for aspect in Aspect
        if (examples := found.get((label, aspect)))
    ]


def describe(before: Lock, after: Lock, changes: list[PartChange]) -> Iterator[str]:
    """A line for each of `changes`, and for a changed total or marking setting."""
    for x in changes:
        where = f"in {x.count} of {len(before.variants)} variant(s)"
        yield f"{x.label}: the {x.aspect} changed {where}" + (x.example and f", {x.example}")
    old, new = (sum(part.points for part in x.variants[0].parts) for x in (before, after))
    if old != new:
        yield f"the total changed from {decimal(old)} to {decimal(new)} points"
    for setting in fields(after.exam.marking):
        was, now = (getattr(x.exam.marking, setting.name) for x in (before, after))
        if was != now:
            yield f"[marking]: `{setting.name}` changed from {_setting(was)} to {_setting(now)}"


def _item_changes(
    old: Item, old_setup: Setup, new: Item, new_setup: Setup
) -> Iterator[tuple[str, Aspect, str]]:
    pairs = list(zip(old.parts, new.parts, strict=True))
    for was, now in pairs:
        if was.points != now.points:
            yield now.label, Aspect.POINTS, f"from {decimal(was.points)} to {decimal(now.points)}"
    wordings = wordings_to_compare(old, old_setup, new, new_setup)
    if not wordings:
        return
    before, after = wordings
    for was, now in pairs:
        # By value, since a key's text depends on the release and on how the givens were typed.
        if was.key != now.key and before.problem.key(was.name) != after.problem.key(now.name):
            yield now.label, Aspect.KEY, f"from {quoted(was.key)} to {quoted(now.key)}"
        if before.solution(was.name) != after.solution(now.name):
            yield now.label, Aspect.SOLUTION, ""


def _setting(value: object) -> str:
    return decimal(value, 8) if isinstance(value, Fraction) else str(value).lower()
