"""Allowing for rounding where an answer is tested by a property or carried into later parts.

There is no key to compare the digits with in either case; `grader.compare` handles the rest.
"""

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
from grader.compare.digits import decimal_places, half_unit
from grader.compare.entries import scalars_of

# Rounding grows as it is worked with: 1/0.33 is 1% from 3. This many tolerances allow for it.
TOLERANCE_GROWTH = 4

_LARGEST_DENOMINATOR = 12
_TWO_DIGITS = Fraction(1, 10)  # 1.1 may be nearly 5% off, and a product of two such 10%


def same_within(tolerance: Fraction | None, answer: Value) -> Same:
    """The function `same(a, b)` that a family's rules compare with; exact if `tolerance` is None.

    The tolerance is relative. Against a zero matrix, it is relative to the size of `answer`.
    """

    def same(first: Any, second: Any) -> bool:
        a: Any = exact(first) if isinstance(first, int | Fraction) else first
        b: Any = exact(second) if isinstance(second, int | Fraction) else second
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


def accepted_error(value: Value, tolerance: Fraction) -> Fraction:
    """The relative error up to which an answer in decimals still passes a validity test.

    It is the tolerance, or up to four times that if rounding to the typed places needs it.
    """
    numbers = [x for x in scalars_of(value) if isinstance(x, Rational)]
    places = max(map(decimal_places, numbers), default=0)
    if places < 2:
        return tolerance
    largest = max(abs(Fraction(int(x.p), int(x.q))) for x in numbers)
    return min(max(tolerance, 2 * half_unit(-places) / largest), TOLERANCE_GROWTH * tolerance)


def doubtful_error(reading: Reading, tolerance: Fraction) -> Fraction:
    """The relative error up to which an answer that fails a validity test goes to review."""
    written = (x for tree in reading.typed for x in decimals(tree))
    # 2.0 is seldom a rounding.
    short = any(x.digits == 2 and x.value.q != 1 for x in written)
    return max(TOLERANCE_GROWTH * tolerance, _TWO_DIGITS * short)


def unrounded(value: Value) -> Value:
    """The value with each decimal that rounds a simple fraction replaced by it: 0.67 by 2/3."""

    def restore(x: Expr) -> Expr:
        return x.xreplace({r: _fraction_behind(r) for r in x.atoms(Rational)})

    return _mapped(value, restore)


def _fraction_behind(x: Rational) -> Expr:
    """The simple fraction that rounds to `x`, if `x` has two or more places; or else `x`."""
    typed = Fraction(int(x.p), int(x.q))
    places = decimal_places(x)
    simple = typed.limit_denominator(_LARGEST_DENOMINATOR)
    return exact(simple) if places > 1 and round(simple, places) == typed else x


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
    """The largest modulus among the value's numbers."""
    return max((abs(complex(x)) for x in scalars_of(value) if x.is_number), default=0.0)
