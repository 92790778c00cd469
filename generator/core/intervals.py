"""Sets of real numbers as unions of intervals with exact endpoints, and inequalities solved."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Literal

from sympy import Expr, Poly, Rational, S, Symbol, fraction, oo, together
from sympy.polys.polyerrors import BasePolynomialError

from generator.core import rationals
from generator.core.numbers import Undecided, ascending, compare, is_infinite, real_roots, sign

Relation = Literal["<", "<=", ">", ">=", "==", "!="]
SIGNS = {"<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}, "==": {0}, "!=": {-1, 1}}


@dataclass(frozen=True)
class Interval:
    """An interval of the real line, open at each end unless marked closed."""

    low: Expr
    high: Expr
    low_closed: bool = False
    high_closed: bool = False

    def covers(self, low: Expr, high: Expr) -> bool:
        """Whether the open interval (low, high) lies inside this one.

        If `low` and `high` are the same object, it tests that single point instead.
        """
        left, right = compare(self.low, low), compare(high, self.high)
        if low is not high:
            return left <= 0 and right <= 0
        return (left < 0 or (left == 0 and self.low_closed)) and (
            right < 0 or (right == 0 and self.high_closed)
        )


@dataclass(frozen=True)
class RealSet:
    """A union of intervals in ascending order, none of which touch. Build one with `of`."""

    intervals: tuple[Interval, ...] = ()

    @classmethod
    def of(cls, *intervals: Interval) -> "RealSet":
        """The union of any intervals."""
        loose = cls(intervals)
        return _select(loose.endpoints, loose._covers)

    @property
    def endpoints(self) -> list[Expr]:
        """The finite endpoints of the intervals."""
        return [x for i in self.intervals for x in (i.low, i.high) if not is_infinite(x)]

    def __bool__(self) -> bool:
        return bool(self.intervals)

    def __contains__(self, x: Expr) -> bool:
        return self._covers(x, x)

    def __or__(self, other: "RealSet") -> "RealSet":
        if not (self and other):
            return self or other
        return RealSet.of(*self.intervals, *other.intervals)

    def __and__(self, other: "RealSet") -> "RealSet":
        if self == REALS or other == REALS:
            return other if self == REALS else self
        return _select(
            self.endpoints + other.endpoints,
            lambda a, b: self._covers(a, b) and other._covers(a, b),
        )

    def __invert__(self) -> "RealSet":
        return _select(self.endpoints, lambda a, b: not self._covers(a, b))

    def closure(self) -> "RealSet":
        """This set together with its finite endpoints."""
        return RealSet.of(*(Interval(i.low, i.high, True, True) for i in self.intervals))

    def _covers(self, low: Expr, high: Expr) -> bool:
        return any(i.covers(low, high) for i in self.intervals)


EMPTY = RealSet()
REALS = RealSet((Interval(-oo, oo),))


@lru_cache(maxsize=1024)
def where(f: Expr, relation: Relation, x: Symbol) -> RealSet:
    """The set on which the rational function f of x is defined and `f relation 0` holds."""
    if not f.has(x):
        return REALS if sign(f) in SIGNS[relation] else EMPTY
    top, bottom = _fraction(f, x)
    zeros, poles = real_roots(top), real_roots(bottom)

    def holds(low: Expr, high: Expr) -> bool:
        if low is high:
            return 0 in SIGNS[relation] and all(compare(low, pole) for pole in poles)
        inside = rational_between(low, high)
        return _sign_at(top, inside) * _sign_at(bottom, inside) in SIGNS[relation]

    return _select(zeros + poles, holds)


def _fraction(f: Expr, x: Symbol) -> list[Poly]:
    if flint_form := rationals.fraction(f, x):
        return [rationals.poly_of(side * side.denom(), x) for side in flint_form]
    try:
        return [Poly(side, x) for side in fraction(together(f))]
    except BasePolynomialError:
        raise Undecided(f"{f} is not a rational function of {x}") from None


def _sign_at(p: Poly, x: Expr) -> int:
    if not (p.domain.is_ZZ and isinstance(x, Rational)):
        return sign(p.eval(x))
    n = p.degree()
    value = sum(int(c) * x.p ** (n - i) * x.q**i for i, c in enumerate(p.rep.to_list()))
    return int(value > 0) - int(value < 0)


def rational_between(low: Expr, high: Expr) -> Expr:
    """A rational number strictly between `low` and `high`, either of which may be infinite."""
    if low.is_Rational and high.is_Rational:
        return (low + high) / 2
    if is_infinite(low):
        return S.Zero if is_infinite(high) else _nearby_integer(high) - 2
    if is_infinite(high):
        return _nearby_integer(low) + 2
    scale = S.One
    while True:
        middle = S(int(((low + high) * scale / 2).evalf(15 + len(str(scale))))) / scale
        if compare(low, middle) < 0 < compare(high, middle):
            return middle
        scale *= 1000


def _nearby_integer(x: Expr) -> Expr:
    return S(x.p // x.q if isinstance(x, Rational) else int(x.evalf()))


def _select(cuts: Iterable[Expr], keep: Callable[[Expr, Expr], bool]) -> RealSet:
    """Cut the line into points and open gaps, and join the pieces that `keep` accepts."""
    edges = [-oo, *ascending(cuts), oo]
    pieces = [piece for a, b in pairwise(edges) for piece in ((a, b), (b, b))][:-1]
    runs: list[Interval] = []
    joined = False
    for low, high in pieces:
        kept, point = keep(low, high), low is high
        if kept and joined:
            runs[-1] = Interval(runs[-1].low, high, runs[-1].low_closed, point)
        elif kept:
            runs.append(Interval(low, high, point, point))
        joined = kept
    return RealSet(tuple(runs))
