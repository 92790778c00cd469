"""Comparing ranges and regions within what their question assumes."""

from dataclasses import replace
from functools import reduce
from operator import or_

from generator.core.intervals import REALS
from generator.core.numbers import Undecided
from generator.core.regions import Region
from generator.notation.parameter_values import as_region
from generator.notation.trees import Reading, tree_of
from generator.notation.values import Range, Value
from grader.compare.normal_forms import Equality


def within_assumptions(key: Value, reading: Reading) -> tuple[Value, Reading]:
    """A range and an answer to it, both cut down to what is assumed. Other values are unchanged."""
    given = reading.value
    if not (isinstance(key, Range) and isinstance(given, Range)) or key.within == REALS:
        return key, reading
    where = given.where & key.within
    typed = dict(zip(given.where.endpoints, reading.typed, strict=False))
    trees = tuple(typed.get(x) or tree_of(x) for x in where.endpoints) if typed else ()
    return (
        replace(key, where=key.where & key.within),
        replace(reading, value=Range(given.variable, where, key.within), typed=trees),
    )


def compare_regions(key: Value, reading: Reading) -> Equality:
    """Whether an answer is the same set as its key, where at least one of them is a region.

    Decimals count as exact. If they give a boundary that the key lacks, they may be rounded, and
    the outcome is UNDECIDED.
    """
    try:
        due, given = as_regions(key, reading.value)
        if not due ^ given:
            return Equality.SAME
        rounded = reading.approximate and not given.curves <= due.curves
        return Equality.UNDECIDED if rounded or _lists_curves(due, given) else Equality.DIFFERENT
    except Undecided:
        return Equality.UNDECIDED


def as_regions(key: Value, value: Value) -> tuple[Region, Region]:
    """Both values as regions in the same letters, cut down to what the key assumes.

    Raises Undecided if one of them says nothing about those letters.
    """
    model = key if isinstance(key, Region) else value
    assert isinstance(model, Region)
    due, given = (as_region(x, model.letters) for x in (key, value))
    return (due, given) if due.within is None else (due & due.within, given & due.within)


def _lists_curves(key: Region, given: Region) -> bool:
    """Whether the answer is `h = 1 and k = 0` for `h = 1 or k = 0`, as a list may be worded."""
    if len(given.clauses) != 1 or any(x.signs != {0} for x in given.clauses[0]):
        return False
    curves = (Region(given.letters, ((x,),)) for x in given.clauses[0])
    return not key ^ reduce(or_, curves, Region(given.letters))
