"""The signs that polynomials in x and y take together, by a cylindrical decomposition of the plane.

Curves cross, turn back or escape to infinity only above the real roots of their resultants,
discriminants and leading coefficients. So one vertical line through each such root, and one through
each gap between them, meet every area, arc and point on which the signs are constant.

Everything is exact. Zero is recognised by algebra, and any other sign from a certified enclosure.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations, pairwise
from typing import Any, TypeAlias

from flint import arb, fmpq, fmpq_poly, fmpz_mpoly_ctx, fmpz_poly

from generator.core.numbers import Undecided
from generator.core.precision import precision

# An irreducible polynomial, as its terms ((power of x, power of y), coefficient).
Curve: TypeAlias = tuple[tuple[tuple[int, int], int], ...]
Signs: TypeAlias = tuple[int, ...]

RING = fmpz_mpoly_ctx.get(("x", "y"), "lex")

_MOST_DEGREE = 8  # of one curve
_MOST_DEGREES = 30  # of all the curves together
_MOST_NORM_DEGREE = 80  # of a curve on a vertical line, once the line's x is eliminated
_MOST_BITS = 256  # of a coefficient
_PRECISIONS = tuple(64 << n for n in range(9))
_TOO_INVOLVED = "the conditions on the two letters are too involved to solve exactly"


def curve_of(p: Any) -> Curve:
    """A polynomial of `RING` in the hashable form that `sign_patterns` takes."""
    return tuple(((int(i), int(k)), int(c)) for (i, k), c in p.terms())


def degree(curve: Curve) -> int:
    """The total degree of a curve."""
    return max(i + k for (i, k), _ in curve)


@lru_cache(maxsize=1024)
def sign_patterns(curves: tuple[Curve, ...]) -> frozenset[Signs]:
    """Every tuple of signs that these distinct curves have at some real point.

    Raises Undecided if they are too large. The limits depend on the curves alone, not on a clock.
    """
    degrees = [degree(curve) for curve in curves]
    bits = max((c.bit_length() for curve in curves for _, c in curve), default=0)
    if max(degrees, default=0) > _MOST_DEGREE or sum(degrees) > _MOST_DEGREES or bits > _MOST_BITS:
        raise Undecided(_TOO_INVOLVED)
    polynomials = [RING.from_dict(dict(curve)) for curve in curves]
    roots, between = _isolated(_in_one_variable(p, 0) for p in _projection(polynomials))
    height = max((p.degrees()[1] for p in polynomials), default=0)
    if any(x.polynomial.degree() * height > _MOST_NORM_DEGREE for x in roots):
        raise Undecided(_TOO_INVOLVED)
    lines = [*roots, *(_Root(fmpz_poly([-x.p, x.q]), 0) for x in between)]
    return frozenset(signs for x in lines for signs in _signs_above(x, polynomials))


@dataclass
class _Root:
    """A real algebraic number: the real root of an irreducible polynomial with this index."""

    polynomial: fmpz_poly
    index: int
    _balls: dict[int, arb] = field(default_factory=dict)

    def ball(self, bits: int) -> arb:
        if bits not in self._balls:
            self._balls[bits] = _real_balls(self.polynomial, bits)[self.index]
        return self._balls[bits]

    def sign_of(self, p: fmpq_poly) -> int:
        """The sign of p at this root. p must have a lower degree than the root's polynomial."""
        if p.degree() < 1:
            return int(p[0] > 0) - int(p[0] < 0)
        for bits in _PRECISIONS:
            with precision(bits):
                value = arb(0)
                for c in reversed(p.numer().coeffs()):
                    value = value * self.ball(bits) + c
                if not value.contains(0):
                    return 1 if value > 0 else -1
        raise Undecided(_TOO_INVOLVED)


def _projection(polynomials: Sequence[Any]) -> Iterator[Any]:
    """Polynomials in x, between whose roots the curves keep their number and their order."""
    for p in polynomials:
        top = p.degrees()[1]
        yield RING.from_dict({(i, 0): c for (i, k), c in p.terms() if k == top})
        if top > 1:
            yield p.discriminant("y")
    for p, q in combinations((p for p in polynomials if p.degrees()[1]), 2):
        yield p.resultant(q, "y")


def _in_one_variable(p: Any, axis: int) -> fmpz_poly:
    """A polynomial of `RING` that holds only x (axis 0) or only y (axis 1)."""
    terms = {int(powers[axis]): c for powers, c in p.terms()}
    return fmpz_poly([terms.get(n, 0) for n in range(max(terms, default=0) + 1)])


def _real_balls(p: fmpz_poly, bits: int) -> list[arb]:
    """Disjoint enclosures of the real roots of a square-free p, smallest first."""
    with precision(bits):
        roots: list[Any] = p.complex_roots()  # flint's stubs omit the multiplicities
        found = [z.real for z, _ in roots if z.imag.is_zero()]
    return sorted(found, key=_ends)


def _ends(ball: arb) -> tuple[fmpq, fmpq]:
    middle, radius = (fmpq(m) * fmpq(2) ** int(e) for m, e in _dyadics(ball))
    return middle - radius, middle + radius


def _dyadics(ball: arb) -> tuple[Any, Any]:
    return ball.mid().man_exp(), ball.rad().man_exp()


def _isolated(polynomials: Iterable[fmpz_poly]) -> tuple[list[_Root], list[fmpq]]:
    """The real roots of the polynomials, and a rational in each gap before, between and after."""
    factors = {tuple(q.coeffs()): q for p in polynomials for q, _ in p.factor()[1]}.values()
    for bits in _PRECISIONS:
        found = [
            (_ends(ball), _Root(q, n, {bits: ball}))
            for q in factors
            for n, ball in enumerate(_real_balls(q, bits))
        ]
        if not found:
            return [], [fmpq(0)]
        found.sort(key=lambda pair: pair[0])
        ends = [pair[0] for pair in found]
        gaps = [(a[1], b[0]) for a, b in pairwise(ends)]
        if all(low < high for low, high in gaps):
            gaps = [(ends[0][0] - 2, ends[0][0]), *gaps, (ends[-1][1], ends[-1][1] + 2)]
            return [root for _, root in found], [_short_between(*gap) for gap in gaps]
    raise Undecided(_TOO_INVOLVED)


def _short_between(low: fmpq, high: fmpq) -> fmpq:
    """A rational with few digits, strictly between the two."""
    scale = 1
    while (x := fmpq((low * scale).floor() + 1, scale)) >= high:
        scale *= 4
    return x


def _signs_above(x: _Root, polynomials: Sequence[Any]) -> Iterator[Signs]:
    """The signs of the polynomials on each stretch and point of the vertical line through x."""
    minimal = RING.from_dict({(i, 0): c for i, c in enumerate(x.polynomial.coeffs()) if c})
    # A resultant has the roots in y for x and for all its conjugates, so it misses none.
    norms = (p.resultant(minimal, "x") for p in polynomials if p.degrees()[1])
    _, heights = _isolated(_in_one_variable(p, 1) for p in norms)
    columns = [_signs_along(x, p, heights) for p in polynomials]
    return (tuple(column[n] for column in columns) for n in range(2 * len(heights) - 1))


def _signs_along(x: _Root, p: Any, heights: Sequence[fmpq]) -> list[int]:
    """The signs of p(x, y) at the fixed x, as y rises through `heights` and the gaps between them.

    Each gap holds at most one root, and its sign is 0 if it holds one.
    """
    modulus = fmpq_poly(x.polynomial)
    coefficients = [fmpq_poly(0) for _ in range(p.degrees()[1] + 1)]
    for (i, k), c in p.terms():
        coefficients[k] += fmpq_poly([0] * int(i) + [c])
    chain = _sturm_chain(_trimmed([c % modulus for c in coefficients]), modulus)
    table = [[x.sign_of(_value(q, y)) for q in chain] for y in heights]
    signs = [table[0][0]]
    for below, above in pairwise(table):
        signs += [0 if _sign_changes(below) > _sign_changes(above) else below[0], above[0]]
    return signs


def _sturm_chain(p: list[fmpq_poly], modulus: fmpq_poly) -> list[list[fmpq_poly]]:
    """Sturm's sequence for p, whose coefficients (lowest first) are taken modulo `modulus`."""
    chain, following = [p], [c * n for n, c in enumerate(p)][1:]
    while following:
        rest, inverse = chain[-1], following[-1].xgcd(modulus)[1]
        chain.append(following)
        while len(rest) >= len(following):
            factor = rest[-1] * inverse % modulus
            shifted = [fmpq_poly(0)] * (len(rest) - len(following)) + following
            rest = _trimmed(
                [(a - factor * b) % modulus for a, b in zip(rest, shifted, strict=True)]
            )
        following = [-c for c in rest]
    return chain


def _trimmed(p: list[fmpq_poly]) -> list[fmpq_poly]:
    while p and p[-1].is_zero():
        p = p[:-1]
    return p


def _value(p: Sequence[fmpq_poly], y: fmpq) -> fmpq_poly:
    return sum((c * y**n for n, c in enumerate(p)), fmpq_poly(0))


def _sign_changes(signs: Sequence[int]) -> int:
    return sum(a != b for a, b in pairwise(x for x in signs if x))
