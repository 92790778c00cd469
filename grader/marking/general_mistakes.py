"""The mistakes that any part can show, such as a wrong sign, and the credit that each earns."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from sympy import Expr, MatrixBase, oo

from generator.core.intervals import RealSet
from generator.core.precision import precision
from generator.families.framework import (
    HALF,
    QUARTER,
)
from generator.notation.interval_eval import BallEvaluator
from generator.notation.trees import tree_of
from generator.notation.values import Multiset, Range, Value
from grader.marking.marks import NO_CREDIT

CREDITS = {
    "sign": QUARTER,
    "transpose": HALF,
    "missing-conjugate": HALF,
    "missing-repeat": NO_CREDIT,  # its credit comes from the count of right entries
    "endpoint-included": HALF,
    "endpoint-excluded": HALF,
    "too-few-digits": HALF,
    "not-lowest-terms": HALF,
    "other-unit": HALF,
    "not-real": HALF,
    "not-solved": QUARTER,
}


def wrong_values(key: Value, given: Value) -> Iterator[tuple[str, Fraction, Value]]:
    """For each general mistake, its code, its credit, and the answer that it leads to."""
    for code, value in _mistaken_keys(key, given):
        yield code, CREDITS[code], value


def _mistaken_keys(key: Value, given: Value) -> Iterator[tuple[str, Value]]:
    """For each general mistake that applies to this key, its code and the resulting answer."""
    if isinstance(key, MatrixBase):
        if 1 not in key.shape:
            yield "transpose", key.T
        yield "sign", -key
    elif isinstance(key, Expr):
        yield "sign", -key
    elif isinstance(key, Multiset):
        yield "sign", Multiset(tuple(-x for x in key))
        if isinstance(given, Multiset) and len(given) < len(key):
            yield from _shortened(key)
    elif isinstance(key, Range) and isinstance(given, Range):
        yield from _with_ends_as_given(key, given)


def _shortened(key: Multiset) -> Iterator[tuple[str, Value]]:
    """The list without its repeats, and without one root of each complex pair, with their codes."""
    yield "missing-repeat", Multiset(tuple(dict.fromkeys(key)))
    if not any(x.free_symbols for x in key):
        with precision():
            heights = [BallEvaluator()(tree_of(x)).imag for x in key]
        for lost in (1, -1):
            kept = (x for x, height in zip(key, heights, strict=True) if not lost * height > 0)
            yield "missing-conjugate", Multiset(tuple(kept))


def _with_ends_as_given(key: Range, given: Range) -> Iterator[tuple[str, Value]]:
    """The key with each end open or closed as in the answer, and the code of that mistake."""
    due, listed = key.where.intervals, given.where.intervals
    if len(due) != len(listed):
        # Including the value that separates two intervals joins them.
        yield "endpoint-included", replace(key, where=key.where.closure())
        return
    ends = [
        replace(
            a, low_closed=b.low_closed and a.low != -oo, high_closed=b.high_closed and a.high != oo
        )
        for a, b in zip(due, listed, strict=True)
    ]
    included = any(
        b.low_closed > a.low_closed or b.high_closed > a.high_closed
        for a, b in zip(due, ends, strict=True)
    )
    code = "endpoint-included" if included else "endpoint-excluded"
    yield code, replace(key, where=RealSet.of(*ends))
