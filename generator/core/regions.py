"""Regions: the sets of the plane that polynomial inequalities in two letters describe."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, reduce
from math import prod
from operator import or_
from typing import NamedTuple, TypeAlias

from sympy import QQ, Abs, Add, Dummy, Expr, Poly, Pow, Rational, Symbol, expand
from sympy.polys.polyerrors import BasePolynomialError

from generator.core.intervals import SIGNS, RealSet, Relation
from generator.core.numbers import Undecided, is_infinite
from generator.core.plane_cells import RING, Curve, Signs, curve_of, degree, sign_patterns

Letters: TypeAlias = tuple[Symbol, Symbol]

_ANY_SIGN = frozenset((-1, 0, 1))
_MOST_ROOTS = 3  # square roots and moduli in one inequality, each of which multiplies the cases


class Condition(NamedTuple):
    """That an irreducible polynomial has one of these signs."""

    curve: Curve
    signs: frozenset[int]

    def polynomial(self, letters: Letters) -> Expr:
        """The polynomial in these letters."""
        return Add(*(c * letters[0] ** i * letters[1] ** k for (i, k), c in self.curve))


Clause: TypeAlias = tuple[Condition, ...]


@dataclass(frozen=True)
class Region:
    """The points at which all the conditions of some clause hold. Build one with `region_where`.

    Operations leave out every condition and clause that is not needed. One set may still have
    several descriptions, so two regions are the same set if `not a ^ b`.
    """

    letters: Letters  # conditions are solved for the second where they can be
    clauses: tuple[Clause, ...] = ()
    # What the question assumes. A key lies inside it, and answers are compared inside it.
    within: "Region | None" = field(default=None, repr=False)

    @classmethod
    def plane(cls, letters: Letters) -> "Region":
        """The whole plane."""
        return cls(letters, ((),))

    @property
    def curves(self) -> frozenset[Curve]:
        """The polynomials that its conditions are about."""
        return frozenset(x.curve for clause in self.clauses for x in clause)

    @property
    def is_everything(self) -> bool:
        """Whether it holds every point that the question allows."""
        return not (~self if self.within is None else self.within & ~self)

    @property
    def has_area(self) -> bool:
        """Whether it is more than curves and points."""
        curves = _in_order(self.curves)
        patterns = (x for x in sign_patterns(curves) if 0 not in x)
        return any(self._holds(dict(zip(curves, x, strict=True))) for x in patterns)

    def __bool__(self) -> bool:
        return bool(self.clauses)

    def __and__(self, other: "Region") -> "Region":
        return self._joined(other, lambda a, b: a and b)

    def __or__(self, other: "Region") -> "Region":
        return self._joined(other, lambda a, b: a or b)

    def __xor__(self, other: "Region") -> "Region":
        return self._joined(other, lambda a, b: a != b)

    def __invert__(self) -> "Region":
        return _select(self.letters, self.curves, lambda signs: not self._holds(signs))

    def with_equality(self) -> "Region":
        """The region with each < and > weakened to ≤ and ≥."""
        weak = (tuple(Condition(x.curve, x.signs | {0}) for x in c) for c in self.clauses)
        return _select(self.letters, self.curves, Region(self.letters, tuple(weak))._holds)

    def in_letters(self, letters: Letters) -> "Region":
        """The same set with its two letters in this order."""
        if letters == self.letters:
            return self
        if letters != self.letters[::-1]:
            raise Undecided(f"a region in {self.letters} is not one in {letters}")
        clauses = tuple(tuple(map(_mirrored, clause)) for clause in self.clauses)
        return Region(letters, clauses, self.within and self.within.in_letters(letters))

    def assuming(self, within: "Region") -> "Region":
        """The intersection with `within`, which is kept as the set on which to compare answers."""
        return replace(self & within, within=within)

    def _holds(self, signs: Mapping[Curve, int]) -> bool:
        return any(all(signs[x.curve] in x.signs for x in clause) for clause in self.clauses)

    def _joined(self, other: "Region", rule: Callable[[bool, bool], bool]) -> "Region":
        other = other.in_letters(self.letters)
        return _select(
            self.letters,
            self.curves | other.curves,
            lambda signs: rule(self._holds(signs), other._holds(signs)),
        )


@lru_cache(maxsize=1024)
def region_where(f: Expr, relation: Relation, letters: Letters) -> Region:
    """The region in which f is real and `f relation 0` holds.

    f is made of rationals and the letters by arithmetic, square roots and moduli. Raises Undecided
    for any other f, and for one that is too large.
    """
    roots = [x for x in f.atoms(Pow, Abs) if not (isinstance(x, Pow) and x.exp.is_Integer)]
    if len(roots) > _MOST_ROOTS:
        raise Undecided(f"{f} has too many roots and moduli to solve exactly")
    if roots:
        outer = min((x for x in roots if not any(y != x and y.has(x) for y in roots)), key=str)
        return _without_root(f, outer, relation, letters)
    (above, top), (below, bottom) = (_factors(x, letters) for x in f.as_numer_denom())

    def holds(signs: Mapping[Curve, int]) -> bool:
        denominator = below * prod(signs[curve] ** n for curve, n in bottom)
        numerator = above * prod(signs[curve] ** n for curve, n in top)
        return denominator != 0 and numerator * denominator in SIGNS[relation]

    return _select(letters, (curve for curve, _ in (*top, *bottom)), holds)


def strip(values: RealSet, letter: Symbol, letters: Letters) -> Region:
    """The region in which one letter lies in `values`, whatever the other is."""
    found = Region(letters)
    for interval in values.intervals:
        piece = Region.plane(letters)
        if not is_infinite(interval.low):
            piece &= region_where(letter - interval.low, _ABOVE[interval.low_closed], letters)
        if not is_infinite(interval.high):
            piece &= region_where(interval.high - letter, _ABOVE[interval.high_closed], letters)
        found |= piece
    return found


_ABOVE: dict[bool, Relation] = {False: ">", True: ">="}


def _without_root(f: Expr, root: Expr, relation: Relation, letters: Letters) -> Region:
    """`region_where`, by taking one modulus or square root out of f."""
    inside = root.args[0]
    if isinstance(root, Abs):
        up, down = (
            region_where(x, ">=", letters) & region_where(f.xreplace({root: x}), relation, letters)
            for x in (inside, -inside)
        )
        return up | down
    exponent, w = root.args[1], Dummy()
    if not (isinstance(exponent, Rational) and exponent.q == 2):
        raise Undecided(f"an inequality with {root} cannot be solved exactly")
    top, bottom = f.xreplace({root: w**exponent.p}).as_numer_denom()
    signs, below = (_signs_with_root(x, w, inside, letters) for x in (top * bottom, bottom))
    wanted = reduce(or_, (signs[sign] for sign in SIGNS[relation]))
    return wanted & (below[1] | below[-1]) & region_where(inside, ">=", letters)


def _signs_with_root(p: Expr, w: Symbol, square: Expr, letters: Letters) -> dict[int, Region]:
    """The region in which p, a polynomial in w = √`square`, has each sign -1, 0 and 1.

    p is written as a + bw, and the term that is larger in size decides the sign.
    """
    try:
        terms = Poly(p, w).terms()
    except BasePolynomialError:
        raise Undecided(f"an inequality with {p} cannot be solved exactly") from None
    a, b = (Add(*(c * square ** (n // 2) for (n,), c in terms if n % 2 == odd)) for odd in (0, 1))
    excess = expand(a**2 - b**2 * square)
    a_wins, b_wins = region_where(excess, ">", letters), region_where(excess, "<", letters)
    tie = region_where(excess, "==", letters)
    found = {}
    for sign in (1, -1):
        by_a, by_b = (region_where(sign * x, ">", letters) for x in (a, b))
        found[sign] = (by_a & a_wins) | (by_b & b_wins) | (by_a & by_b & tie)
    return {**found, 0: tie & ~(found[1] | found[-1])}


def _factors(p: Expr, letters: Letters) -> tuple[int, list[tuple[Curve, int]]]:
    """The sign of a polynomial's constant factor, and its irreducible factors with their powers."""
    try:
        whole = Poly(p, *letters, domain=QQ).clear_denoms()[1]
    except BasePolynomialError:
        raise Undecided(
            f"with two letters, {p} must be a polynomial in {letters[0]} and {letters[1]} whose "
            "numbers are fractions or decimals"
        ) from None
    constant, factors = RING.from_dict({m: int(c) for m, c in whole.terms() if c}).factor()
    return int(constant > 0) - int(constant < 0), [(curve_of(q), int(n)) for q, n in factors]


def _mirrored(condition: Condition) -> Condition:
    """The condition with x and y exchanged, and its leading coefficient positive again."""
    p = RING.from_dict({(k, i): c for (i, k), c in condition.curve})
    way = 1 if p.leading_coefficient() > 0 else -1
    return Condition(curve_of(p * way), frozenset(way * sign for sign in condition.signs))


def _in_order(curves: Iterable[Curve]) -> tuple[Curve, ...]:
    """The distinct curves, simplest first."""
    return tuple(sorted(set(curves), key=lambda x: (degree(x), len(x), x)))


def _select(
    letters: Letters, among: Iterable[Curve], keep: Callable[[Mapping[Curve, int]], bool]
) -> Region:
    """The region where `keep` accepts the signs of the curves, in few and short clauses."""
    curves = _in_order(among)
    patterns = sorted(sign_patterns(curves), key=lambda x: (x.count(0), [-sign for sign in x]))
    kept = {x: keep(dict(zip(curves, x, strict=True))) for x in patterns}
    inside, outside = ([x for x in patterns if kept[x] == side] for side in (True, False))
    covers: dict[_Box, set[Signs]] = {}
    for pattern in inside:
        if not any(pattern in covered for covered in covers.values()):
            box = _widened(pattern, inside, outside)
            covers[box] = {x for x in inside if _fits(x, box)}
    for box in list(covers):
        if covers[box] <= {x for other in covers if other != box for x in covers[other]}:
            del covers[box]
    clauses = (
        tuple(Condition(*x) for x in zip(curves, box, strict=True) if x[1] != _ANY_SIGN)
        for box in covers
    )
    return Region(letters, tuple(clauses))


_Box: TypeAlias = tuple[frozenset[int], ...]  # the signs that each curve may have


def _fits(pattern: Signs, box: _Box) -> bool:
    return all(map(frozenset.__contains__, box, pattern))


def _widened(pattern: Signs, inside: Sequence[Signs], outside: Sequence[Signs]) -> _Box:
    """The signs to allow each curve, so that `pattern` fits and no pattern of `outside` does.

    Conditions are dropped, hardest first. The rest are weakened only if that admits more patterns
    of `inside`.
    """
    box = tuple(frozenset((sign,)) for sign in pattern)
    places = range(len(box) - 1, -1, -1)
    # Equations go last, so that a curve is described by its own equation.
    for n in sorted(places, key=lambda n: pattern[n] == 0):
        wider = (*box[:n], _ANY_SIGN, *box[n + 1 :])
        box = box if any(_fits(x, wider) for x in outside) else wider
    for n, sign in ((n, sign) for n in places for sign in (0, 1, -1) if sign not in box[n]):
        wider = (*box[:n], box[n] | {sign}, *box[n + 1 :])
        gains = any(_fits(x, wider) and not _fits(x, box) for x in inside)
        box = wider if gains and not any(_fits(x, wider) for x in outside) else box
    return box
