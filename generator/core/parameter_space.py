"""The values that one or two real letters may take, and the subsets that inequalities pick out.

A subset is a `RealSet` for one letter and a `Region` for two. Code that is written against
`ParameterSpace` works for both.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

from sympy import Expr, Poly, S, Symbol, denom, expand, together

from generator.core.assumptions import Assumptions, CaseUndecided
from generator.core.intervals import EMPTY, REALS, RealSet, Relation, where
from generator.core.regions import Clause, Letters, Region, region_where

Point = dict[Symbol, Expr]


class ParameterSet(Protocol):
    """A `RealSet` or a `Region`. It is false if it is empty."""

    def __bool__(self) -> bool: ...
    def __and__(self, other: Any) -> "ParameterSet": ...
    def __or__(self, other: Any) -> "ParameterSet": ...
    def __invert__(self) -> "ParameterSet": ...


@dataclass(frozen=True)
class ParameterSpace:
    """The line of one letter or the plane of two, with what is assumed of them."""

    letters: tuple[Symbol, ...]  # a region is solved for the last
    assumptions: Assumptions = ()

    def __post_init__(self) -> None:
        if len(self.letters) > 2:
            raise CaseUndecided(
                "a range can hold at most two letters, counting parameters and constants; "
                "give the others numbers, or `vary` them"
            )

    @property
    def is_plane(self) -> bool:
        """Whether there are two letters, so that its subsets are regions."""
        return len(self.letters) == 2

    @property
    def axes(self) -> Letters:
        """The two letters of a plane."""
        return self.letters[0], self.letters[1]

    @property
    def everything(self) -> ParameterSet:
        """The whole line or plane, whatever is assumed."""
        return Region.plane(self.axes) if self.is_plane else REALS

    @property
    def nothing(self) -> ParameterSet:
        """The empty set."""
        return Region(self.axes) if self.is_plane else EMPTY

    @cached_property
    def assumed(self) -> ParameterSet:
        """The values that meet every assumption."""
        found = self.everything
        for x in self.assumptions:
            found &= self.where(x.expression, x.relation)
        return found

    def where(self, f: Expr, relation: Relation) -> ParameterSet:
        """The values at which f is defined and `f relation 0` holds, whatever is assumed."""
        if self.is_plane:
            return region_where(f, relation, self.axes)
        return where(f, relation, self.letters[0])

    def where_all(
        self, functions: Iterable[Expr], relation: Relation, among: ParameterSet | None = None
    ) -> ParameterSet:
        """The values, of those in `among`, at which every function stands in `relation` to 0."""
        found = self.everything if among is None else among
        for f in functions:
            if not found:
                break
            found &= self.where(f, relation)
        return found

    def defined(self, entries: Iterable[Expr]) -> ParameterSet:
        """The values at which none of these rational functions divides by zero."""
        fractions = (x for x in entries if not x.is_polynomial(*self.letters))
        return self.where_all((denom(together(x)) for x in fractions), "!=")

    def union(self, sets: Iterable[ParameterSet]) -> ParameterSet:
        """The values that lie in any of the sets."""
        found = self.nothing
        for x in sets:
            found |= x
        return found

    def are_same(self, a: ParameterSet, b: ParameterSet) -> bool:
        """Whether two sets agree on all the values that meet the assumptions."""
        return not (self.assumed & a & ~b or self.assumed & b & ~a)

    def rational_points(self, values: ParameterSet) -> list[Point]:
        """The points of a set that is only a few rational points; an empty list for any other.

        In the plane, each point must be given by two linear equations.
        """
        if isinstance(values, RealSet):
            ends = [x.low for x in values.intervals if x.low == x.high and x.low.is_Rational]
            return (
                [{self.letters[0]: x} for x in ends] if len(ends) == len(values.intervals) else []
            )
        assert isinstance(values, Region)
        points = [_solution(clause, values.letters) for clause in values.clauses]
        return points if all(points) else []


def _solution(clause: Clause, letters: Letters) -> Point:
    """The point of a clause that is two linear equations. Empty for any other clause."""
    lines = [Poly(x.polynomial(letters), *letters) for x in clause if x.signs == {0}]
    if len(lines) != 2 or any(line.total_degree() != 1 for line in lines):
        return {}
    (a, b, e), (c, d, f) = (
        [dict(p.terms()).get(x, S.Zero) for x in ((1, 0), (0, 1), (0, 0))] for p in lines
    )
    values = ((b * f - d * e), (c * e - a * f))
    return {x: expand(v / (a * d - b * c)) for x, v in zip(letters, values, strict=True)}
