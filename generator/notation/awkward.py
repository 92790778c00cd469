"""Exact values whose size is hard to see, and which are therefore also given in decimals."""

from sympy import CRootOf, Expr, Float, MatrixBase, Rational

from generator.notation.values import Multiset, Points, Range, Value

_LONG = 100  # from here on, a whole number in a fraction or a surd is hard to reckon with


def is_awkward(value: Value) -> bool:
    """True of 103√15409/30818 and 1234/567, but not of √2/2, 25/12 or 1500."""
    found = entries(value)
    if any(x.has(CRootOf, Float) for x in found):  # those are printed in decimals already
        return False
    return any(map(_has_awkward_number, found))


def entries(value: Value) -> list[Expr]:
    """A value's expressions: its entries, items, coordinates or endpoints."""
    match value:
        case MatrixBase() | Multiset():
            return list(value)
        case Points():
            return [x for point in value for x in point]
        case Range():
            return [x for part in value.where.intervals for x in (part.low, part.high)]
    return [value] if isinstance(value, Expr) else []


def _has_awkward_number(x: Expr) -> bool:
    if x.is_Rational:
        return bool(x.q > 1 and max(abs(x.p), x.q) >= _LONG and min(abs(x.p), x.q) >= 10)
    if (x.is_Pow or x.is_Function) and x.is_number:
        return any(max(abs(r.p), r.q) >= _LONG for r in x.atoms(Rational))
    return any(map(_has_awkward_number, x.args))
