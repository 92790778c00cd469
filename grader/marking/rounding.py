"""Answers typed in decimals, where there is no key to hold their digits against."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from sympy import Expr, MatrixBase, Rational

from generator.families.framework import Same
from generator.families.framework.parts import exact
from generator.notation.reader import Reading
from generator.notation.trees import decimals
from generator.notation.values import Kind, Multiset, Points, Value
from grader.compare import Equality, compare, compare_exactly
from grader.compare.entries import flat

# Rounding grows as it is worked with: 1/0.33 is 1% from 3. This many tolerances allow for it.
SLACK = 4

_LARGEST_DENOMINATOR = 12
_TWO_DIGITS = Fraction(1, 10)  # 1.1 may be nearly 5% off, and is multiplied by its like


def same_within(tolerance: Fraction | None, answer: Value) -> Same:
    """The `same` that a family's tests of `answer` receive; exact without a tolerance."""

    def same(first: Any, second: Any) -> bool:
        a, b = (exact(x) if isinstance(x, int | Fraction) else x for x in (first, second))
        if a == b:
            return True
        kind = Kind.MATRIX if isinstance(a, MatrixBase) else Kind.EXPRESSION
        if kind is Kind.MATRIX:
            if a.shape != getattr(b, "shape", None):
                return False
            a, b = a.as_immutable(), b.as_immutable()
        if tolerance is None:
            return compare_exactly(kind, a, b) is Equality.SAME
        if a.free_symbols or b.free_symbols:
            return any(
                compare(kind, x, Reading(y, approximate=True), tolerance) is Equality.SAME
                for x, y in ((a, b), (b, a))
            )
        scale = max(_largest(a), _largest(b))
        if kind is Kind.MATRIX and not (any(a) and any(b)):
            scale = max(scale, _largest(answer))  # zeros have no size to be relative to
        return _largest(a - b) <= tolerance * scale

    return same


def allowance(value: Value, tolerance: Fraction) -> Fraction:
    """The tolerance, or a little more if a valid answer rounded to these places needs it."""
    numbers = [x for x in flat(value) if x.is_Rational]
    places = max(map(_places, numbers), default=0)
    if places < 2:
        return tolerance
    largest = max(abs(Fraction(int(x.p), int(x.q))) for x in numbers)
    return min(max(tolerance, Fraction(1, 10**places) / largest), SLACK * tolerance)


def doubt(reading: Reading, tolerance: Fraction) -> Fraction:
    """By how much a valid answer may miss its property, with so few digits as these."""
    written = (x for tree in reading.typed for x in decimals(tree))
    # 2.0 is seldom a rounding.
    short = any(x.digits == 2 and x.value.q != 1 for x in written)
    return max(SLACK * tolerance, _TWO_DIGITS * short)


def unrounded(value: Value) -> Value:
    """With each decimal that is a simple fraction rounded, as 0.67 is 2/3, put back."""

    def restore(x: Expr) -> Expr:
        return x.xreplace({r: _fraction_behind(r) for r in x.atoms(Rational)})

    return _mapped(value, restore)


def _fraction_behind(x: Rational) -> Rational:
    typed = Fraction(int(x.p), int(x.q))
    places = _places(x)
    simple = typed.limit_denominator(_LARGEST_DENOMINATOR)
    return exact(simple) if places > 1 and round(simple, places) == typed else x


def _places(x: Rational) -> int:
    """Of its decimal; none if that does not end."""
    return next((n for n in range(20) if 10**n % x.q == 0), 0)


def _mapped(value: Value, change: Callable[[Expr], Expr]) -> Value:
    match value:
        case MatrixBase():
            return value.applyfunc(change)
        case Multiset():
            return Multiset(tuple(map(change, value)))
        case Points():
            return Points(tuple(tuple(map(change, point)) for point in value))
        case Expr():
            return change(value)
    return value


def _largest(value: Value) -> float:
    return max((abs(complex(x)) for x in flat(value) if x.is_number), default=0.0)
