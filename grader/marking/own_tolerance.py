"""Applying a part's own tolerance, and letting an angle differ by whole turns.

Unlike the exam's tolerance, which allows for rounding, a part's own is printed on the sheet and
holds for any number, however it is written: 44 is within 2 deg of 45.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from sympy import Expr, Integer, MatrixBase, Rational, pi

from generator.core.intervals import RealSet
from generator.core.linalg import Matrix
from generator.families.framework import Part
from generator.notation.units import unit_named
from generator.notation.values import Multiset, Points, Range, Value
from grader.compare.entries import scalars_of

_DIGITS = 40
_TIE = Rational(1, 10**30)  # so that an answer on the very edge is inside

Group = tuple[Expr, ...]  # one item of a list, or the coordinates of one point


def is_numeric(value: Value) -> bool:
    """Whether the value holds numbers, and nothing but numbers."""
    is_mathematics = isinstance(value, Expr | MatrixBase | Multiset | Points | Range)
    numbers = scalars_of(value) if is_mathematics else ()
    return bool(numbers) and all(x.is_number for x in numbers)


def snapped(value: Value, key: Value, part: Part) -> Value:
    """The numeric `value`, with each number that is within tolerance replaced by the key's."""

    def is_near(x: Expr, due: Expr) -> bool:
        if x == due or part.tolerance is None or not (x.is_finite and due.is_finite):
            return bool(x == due)
        allowed = part.tolerance.around(due.evalf(_DIGITS), part.unit).evalf(_DIGITS)
        return bool(abs(x.evalf(_DIGITS) - due.evalf(_DIGITS)) <= allowed * (1 + _TIE))

    def snap(x: Expr, due: Expr) -> Expr:
        return due if is_near(x, due) else x

    if isinstance(value, MatrixBase) and isinstance(key, MatrixBase):
        fits = value.shape == key.shape
        return Matrix(*key.shape, list(map(snap, value, key))) if fits else value
    if isinstance(value, Multiset) and isinstance(key, Multiset):
        groups = _matched([(x,) for x in value], [(x,) for x in key], is_near)
        return Multiset(tuple(x for (x,) in groups))
    if isinstance(value, Points) and isinstance(key, Points):
        return Points(tuple(_matched(value.items, key.items, is_near)))
    if isinstance(value, Range) and isinstance(key, Range):
        return _with_snapped_ends(value, key, snap)
    is_pair = all(
        isinstance(x, Expr | MatrixBase) and len(scalars_of(x)) == 1 for x in (value, key)
    )
    return key if is_pair and is_near(scalars_of(value)[0], scalars_of(key)[0]) else value


def in_nearest_turn(key: Value, value: Value, unit: str | None) -> Value:
    """The angle `key`, moved by whole turns to lie as near to the angle `value` as it can.

    In a list of angles, each goes to the listed one that it can come nearest to.
    """
    if isinstance(key, Multiset) and isinstance(value, Multiset):
        return Multiset(tuple(_nearest_to_any(x, value, unit) for x in key))
    if not (isinstance(key, Expr) and isinstance(value, Expr)):
        return key
    if not (key.is_comparable and value.is_comparable and key.is_finite and value.is_finite):
        return key
    turn = unit_named("rad").convert(2 * pi, unit_named(unit))
    return key + turn * Integer(((value - key) / turn).evalf(_DIGITS).round())


def _nearest_to_any(key: Expr, listed: Multiset, unit: str | None) -> Expr:
    angles = (x for x in listed if x.is_comparable and x.is_finite)
    moved = ((in_nearest_turn(key, x, unit), x) for x in angles)
    gaps = [(abs(y - x).evalf(_DIGITS), y) for y, x in moved if isinstance(y, Expr)]
    return min(gaps, key=lambda gap: gap[0])[1] if gaps and key.is_comparable else key


def _with_snapped_ends(value: Range, key: Range, snap: Callable[[Expr, Expr], Expr]) -> Range:
    typed, due = value.where.intervals, key.where.intervals
    if len(typed) != len(due):
        return value
    ends = (
        replace(a, low=snap(a.low, b.low), high=snap(a.high, b.high))
        for a, b in zip(typed, due, strict=True)
    )
    return replace(value, where=RealSet.of(*ends))


def _matched(
    typed: Sequence[Group], due: Sequence[Group], is_near: Callable[[Expr, Expr], bool]
) -> list[Group]:
    """`typed`, with as many items as possible each replaced by its own near item of `due`."""
    owner: dict[int, int] = {}

    def place(row: int, tried: set[int]) -> bool:
        for n, group in enumerate(typed):
            if (
                n not in tried
                and len(group) == len(due[row])
                and all(map(is_near, group, due[row]))
            ):
                tried.add(n)
                if n not in owner or place(owner[n], tried):
                    owner[n] = row
                    return True
        return False

    for row in range(len(due)):
        place(row, set())
    return [due[owner[n]] if n in owner else group for n, group in enumerate(typed)]
