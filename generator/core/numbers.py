"""Exact signs, order and roots of numbers: rational, surd or the root of a polynomial."""

from collections.abc import Iterable
from functools import cmp_to_key, lru_cache
from typing import Any

from flint import acb, arb, fmpq, fmpz_poly
from sympy import (
    CRootOf,
    Dummy,
    Expr,
    Float,
    Poly,
    Rational,
    S,
    expand,
    minimal_polynomial,
    radsimp,
    simplify,
    sqrt,
)
from sympy.core.evalf import PrecisionExhausted
from sympy.polys.polyerrors import BasePolynomialError

from generator.core.precision import precision
from generator.errors import InputError


class Undecided(InputError):
    """Exact arithmetic cannot settle this, and floating point is not allowed to."""


def is_infinite(x: Expr) -> bool:
    return x is S.Infinity or x is S.NegativeInfinity


def sign(x: Expr) -> int:
    """-1, 0 or 1 for a real number."""
    if x.is_Rational:
        return int(x.p > 0) - int(x.p < 0)
    if is_infinite(x):
        return 1 if x is S.Infinity else -1
    return _irrational_sign(x)


@lru_cache(maxsize=4096)
def _irrational_sign(x: Expr) -> int:
    # Strict evaluation tracks its error, so digits that it returns are certain; it returns none
    # for zero, which has to be proved.
    for digits in (40, 1000):
        try:
            value = x.evalf(15, strict=True, maxn=digits).as_real_imag()[0]
            if value.is_Float and value:
                return 1 if value > 0 else -1
        except PrecisionExhausted:
            pass
        if digits == 40 and _proved_zero(x):
            return 0
    raise Undecided(f"the sign of {x} cannot be decided exactly")


def _proved_zero(x: Expr) -> bool:
    if expand(x) == 0:
        return True
    try:
        return bool(minimal_polynomial(x, Dummy()).is_Symbol)
    except (BasePolynomialError, NotImplementedError):
        return bool(simplify(x) == 0)


def compare(a: Expr, b: Expr) -> int:
    """The sign of a - b, for real or infinite a and b."""
    if a is b:
        return 0
    if is_infinite(a) or is_infinite(b):
        return 1 if a is S.Infinity or b is S.NegativeInfinity else -1
    if a.is_Rational and b.is_Rational:
        left, right = a.p * b.q, b.p * a.q
        return int(left > right) - int(left < right)
    return 0 if a == b else sign(a - b)


def ascending(values: Iterable[Expr]) -> list[Expr]:
    """The distinct values among some real numbers, smallest first."""
    ordered = sorted(dict.fromkeys(values), key=cmp_to_key(compare))
    return [x for i, x in enumerate(ordered) if i == 0 or compare(x, ordered[i - 1])]


def roots(p: Poly) -> list[Expr]:
    """Every root, as often as it repeats: surds up to degree 2, then CRootOf."""
    return [r for factor, times in _factors(p) for r in _factor_roots(factor) * times]


def real_roots(p: Poly) -> list[Expr]:
    """The distinct real roots of a real polynomial, smallest first."""
    return ascending(r for factor, _ in _factors(p) for r in _factor_roots(factor, real=True))


@lru_cache(maxsize=1024)
def approximate_root(root: CRootOf, digits: int) -> Expr:
    """Flint gives the digits, far sooner than sympy, which only says which root is meant."""
    rising = [int(c) for c in reversed(root.poly.clear_denoms()[1].all_coeffs())]
    with precision(4 * digits + 20):
        found = [x for x, _ in fmpz_poly(rising).complex_roots()]
        if found[root.index].imag.is_zero():  # both list the real roots first, in rising order
            return _digits(found[root.index].real, digits)
        found, box = [x for x in found if not x.imag.is_zero()], root._get_interval()
        while len(inside := [x for x in found if x.overlaps(_ball(box))]) > 1:
            box = box.refine()
        return _digits(inside[0].real, digits) + _digits(inside[0].imag, digits) * S.ImaginaryUnit


def _ball(box: Any) -> acb:
    left, right, low, high = (
        arb(fmpq(int(x.numerator), int(x.denominator))) for x in (box.ax, box.bx, box.ay, box.by)
    )
    return acb(left.union(right), low.union(high))


def _digits(x: arb, digits: int) -> Expr:
    return S.Zero if x.contains(0) else Float(x.mid().str(digits + 5, radius=False), digits)


def _factors(p: Poly) -> list[tuple[Poly, int]]:
    if not (p.domain.is_ZZ or p.domain.is_QQ):
        p = Poly(p.as_expr(), p.gen, extension=True)
    return [(p, 1)] if p.degree() == 1 else list(p.factor_list()[1])


def _factor_roots(p: Poly, real: bool = False) -> list[Expr]:
    if p.degree() == 2 and p.domain.is_ZZ:
        return list(_quadratic_roots(*(int(c) for c in p.rep.to_list()), real=real))
    if p.degree() == 1:
        a, b = p.all_coeffs()
        return [_tidy(-b / a)]
    if p.degree() == 2:
        a, b, c = p.all_coeffs()
        discriminant = expand(b**2 - 4 * a * c)
        pair = discriminant.is_number and sign(discriminant) < 0
        if real and pair:
            return []
        root = S.ImaginaryUnit * sqrt(-discriminant) if pair else sqrt(discriminant)
        return [_tidy((-b + way * root) / (2 * a)) for way in (-1, 1)]
    if p.domain.is_ZZ or p.domain.is_QQ:
        count = p.count_roots() if real else p.degree()
        return [CRootOf(p, i) for i in range(count)]
    try:
        return list(p.real_roots() if real else p.all_roots())
    except (BasePolynomialError, NotImplementedError):
        raise Undecided(f"the roots of {p.as_expr()} cannot be found exactly") from None


@lru_cache(maxsize=1024)
def _quadratic_roots(a: int, b: int, c: int, *, real: bool) -> tuple[Expr, ...]:
    discriminant = b * b - 4 * a * c
    if real and discriminant < 0:
        return ()
    centre, offset = Rational(-b, 2 * a), sqrt(discriminant) * Rational(1, 2 * a)
    return centre - offset, centre + offset


def _tidy(x: Expr) -> Expr:
    return x if x.is_Rational else expand(radsimp(x))
