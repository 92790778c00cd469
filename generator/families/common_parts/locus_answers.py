"""Tests of a root locus's answers that textbooks write in several ways."""

from collections.abc import Iterable, Sequence

from sympy import Expr, S, pi

from generator.core import frequency, transfer
from generator.core.intervals import RealSet
from generator.families.framework import Multiset, Range, Same
from generator.notation.values import Value

_ROUNDING = 0.5  # degrees; it covers whole degrees, and radians to two decimals


def has_segments(answer: Value, due: RealSet, L: Expr, same: Same) -> bool:
    """Whether a range has these segments, open or closed, and no lone point but a root of L."""
    if not isinstance(answer, Range):
        return False
    pieces = answer.where.closure().intervals
    lone = [x.low for x in pieces if x.low == x.high]
    typed, wanted = (
        [end for x in listed if x.low != x.high for end in (x.low, x.high)]
        for listed in (pieces, due.intervals)
    )
    return (
        len(typed) == len(wanted)
        and all(_are_same(a, b, same) for a, b in zip(typed, wanted, strict=True))
        and are_among(lone, transfer.poles(L) + transfer.zeros(L), same)
    )


def has_directions(answer: Value, degrees: Sequence[Expr]) -> bool:
    """Whether the answer lists these angles, to half a degree and up to whole turns.

    The answer may be all in degrees or all in radians. It is False if `degrees` is empty.
    """
    if not (isinstance(answer, Multiset) and degrees and all(x.is_real for x in answer)):
        return False

    def is_at(x: Expr, due: Expr, unit: Expr) -> bool:
        off = frequency.to_complex(x / unit - due).real
        return abs((off + 180) % 360 - 180) < _ROUNDING

    return any(
        all(any(is_at(x, due, unit) for due in degrees) for x in answer)
        and all(any(is_at(x, due, unit) for x in answer) for due in degrees)
        for unit in (S.One, pi / 180)
    )


def has_items(answer: Value, due: Iterable[Expr], extra: Sequence[Expr], same: Same) -> bool:
    """Whether the answer lists every item that is due, and besides those only `extra` ones."""
    if not isinstance(answer, Multiset):
        return False
    listed = list(due)
    return are_among(listed, answer.items, same) and are_among(answer, [*listed, *extra], same)


def are_among(items: Iterable[Expr], allowed: Sequence[Expr], same: Same) -> bool:
    """Whether each item equals one of those allowed."""
    return all(any(_are_same(x, y, same) for y in allowed) for x in items)


def _are_same(a: Expr, b: Expr, same: Same) -> bool:
    """Whether two numbers, which may be infinite, are equal."""
    return a == b or bool(a.is_finite and b.is_finite and same(a, b))
