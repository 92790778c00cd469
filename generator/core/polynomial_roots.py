"""Roots of irreducible polynomials of degree 3 or more, and exact arithmetic on them."""

from functools import cache, lru_cache
from typing import Any, cast

from flint import acb, acb_poly, arb, fmpq_mat, fmpq_poly, fmpz_poly
from sympy import (
    EX,
    QQ,
    CRootOf,
    Dummy,
    Expr,
    Float,
    Integer,
    Poly,
    Pow,
    PurePoly,
    S,
    Symbol,
    im,
    re,
    sign,
)
from sympy.core.evalf import pure_complex

from generator.core.number_fields import USE_DECIMALS_ADVICE
from generator.core.precision import precision
from generator.core.rationals import expression, poly_of, polynomial, to_flint, to_sympy
from generator.errors import InputError

# A key is often a polynomial in a root, whose terms cancel in their leading digits.
_GUARD_DIGITS = 60
_UNKNOWN = Symbol("root")
_ONE = fmpq_poly([1])

_Ratio = tuple[fmpq_poly, fmpq_poly]


class PolynomialRoot(CRootOf):
    """A CRootOf that flint evaluates. The complex roots come last, the lower of each pair first.

    sympy's own class encloses a root by bisection whenever anything is asked of it, even its sign
    in a product, and that takes minutes if the coefficients are long.
    """

    def __new__(cls, p: Expr, index: int) -> "PolynomialRoot":
        """The root of p with this index. p has real coefficients and no repeated root."""
        return cls._new(_normalized(Poly(p, *p.free_symbols, domain=EX)), int(index))

    def _eval_is_real(self) -> bool:
        return _root_parts(self.poly, 15)[self.index][1] is S.Zero

    def _eval_is_imaginary(self) -> bool:
        return _root_parts(self.poly, 15)[self.index][0] is S.Zero

    def _eval_conjugate(self) -> Expr:
        imaginary = _root_parts(self.poly, 15)[self.index][1]
        return self._new(self.poly, self.index - int(sign(imaginary)))

    def _eval_evalf(self, prec: int, **_: Any) -> Expr:
        return approximate_root(self, prec // 3 + 1)._evalf(prec)


def indexed_roots(p: Poly, *, real: bool = False) -> list[Expr]:
    """The roots of a polynomial with no repeated root, real ones first, or the real ones alone."""
    pure = _normalized(p)
    count = sum(imaginary is S.Zero for _, imaginary in _root_parts(pure, 15))
    # Real roots keep sympy's class, the only one from which it builds number fields.
    # `_new` skips the constructor's search for a common scale, which factors the coefficients.
    sympy_count = count if pure.domain.is_ZZ else 0
    indices = range(count if real else p.degree())
    return [(CRootOf if i < sympy_count else PolynomialRoot)._new(pure, i) for i in indices]


def nearest_root(p: Poly, a: Expr, b: Expr) -> PolynomialRoot:
    """The root of an irreducible rational polynomial that is nearest to a + jb."""
    pure = _normalized(p)
    distances = [abs(x - a) + abs(y - b) for x, y in _root_parts(pure, 15)]
    return PolynomialRoot._new(pure, distances.index(min(distances)))


def exact_parts(x: Expr) -> tuple[Expr, Expr]:
    """The real and imaginary parts of a rational or a `PolynomialRoot`, with 0 written as 0."""
    if not isinstance(x, CRootOf) or (near := _root_parts(x.poly, 15)[x.index])[1] is S.Zero:
        return x, S.Zero
    return S.Zero if near[0] is S.Zero else re(x, evaluate=False), im(x, evaluate=False)


def quick_to_evaluate(x: Expr) -> Expr:
    """x with each real CRootOf replaced by a `PolynomialRoot`, which flint evaluates quickly."""
    real = (r for r in x.atoms(CRootOf) if _root_parts(r.poly, 15)[r.index][1] is S.Zero)
    return x.xreplace({r: PolynomialRoot._new(r.poly, r.index) for r in real})


def _normalized(p: Poly) -> PurePoly:
    """p in a fixed symbol, with coprime integer coefficients if they are rational."""
    if not all(c.is_Rational for c in p.coeffs()):
        return PurePoly.from_list(p.all_coeffs(), _UNKNOWN, domain=EX)
    whole = p.set_domain(QQ).clear_denoms(convert=True)[1].primitive()[1]
    # It gets a symbol of its own, since sympy's `has` and `xreplace` look inside a root.
    return PurePoly.new((whole if whole.LC() > 0 else -whole).rep, _UNKNOWN)


@lru_cache(maxsize=1024)
def approximate_root(root: CRootOf, digits: int) -> Expr:
    """The root as a decimal, correct to `digits` digits and many guard digits more."""
    parts = _root_parts(root.poly, digits)
    real, imaginary = parts[root.index]
    if isinstance(root, PolynomialRoot) or imaginary is S.Zero:
        return real + imaginary * S.ImaginaryUnit
    found = [x + y * S.ImaginaryUnit for x, y in parts]
    near = root.evalf(15)  # sympy numbers the complex roots in an order of its own
    return min(found, key=lambda x: abs(complex(x - near)))


def _root_parts(p: PurePoly, digits: int) -> list[tuple[Expr, Expr]]:
    """The real and imaginary part of each root, in the order of their indices."""
    return _sorted_root_parts(p, max(digits, 60) + _GUARD_DIGITS)


@lru_cache(maxsize=256)
def _sorted_root_parts(p: PurePoly, digits: int) -> list[tuple[Expr, Expr]]:
    with precision(4 * digits):
        balls = _balls(p.all_coeffs()[::-1], digits)
        found = [(_to_float(x.real, digits), _to_float(x.imag, digits)) for x in balls]
    real = sorted(x for x in found if x[1] is S.Zero)
    # Rounded, so that equal real parts give the same order at every precision.
    upper = sorted((x for x in found if x[1] > 0), key=lambda x: (x[0].evalf(50), x[1]))
    return real + [(x, direction * y) for x, y in upper for direction in (-1, 1)]


def _balls(rising: list[Expr], digits: int) -> list[acb]:
    """A ball around each root of the polynomial with these coefficients, lowest power first."""
    if all(c.is_Integer for c in rising):
        return root_balls(fmpz_poly([int(c) for c in rising]))
    values = [str(quick_to_evaluate(c).evalf(3 * digits)) for c in rising]
    try:
        with precision(10 * digits):
            error = arb(1, arb(10) ** (5 - 3 * digits))
            p = acb_poly([arb(x) * error for x in values])
            return list(p.roots(tol=arb(10) ** -digits, maxprec=40 * digits))
    except ValueError:
        raise InputError(
            "some roots of a polynomial with irrational coefficients cannot be told apart; "
            f"{USE_DECIMALS_ADVICE}"
        ) from None


def root_balls(p: fmpz_poly) -> list[acb]:
    """A ball around each distinct root of p, at flint's current precision."""
    # flint's type hints leave out the multiplicity that comes with each root.
    return [x for x, _ in cast(list[tuple[acb, int]], p.complex_roots())]


def _to_float(x: arb, digits: int) -> Expr:
    """The midpoint of a ball, or exactly 0 if the ball contains 0."""
    return S.Zero if x.contains(0) else Float(x.mid().str(digits + 5, radius=False), digits)


class _NotRational(Exception):
    """The number is not made from rationals and the root by arithmetic alone."""


def sign_at_root(x: Expr, root: CRootOf) -> int | None:
    """The exact sign of a rational function of a real root. None if x is not one."""
    modulus = _to_flint_poly(root.poly)

    @cache
    def ratio(y: Expr) -> _Ratio:
        if y.is_Rational or y == root:
            return fmpq_poly([to_flint(y)] if y.is_Rational else [0, 1]), _ONE
        if isinstance(y, Pow) and isinstance(y.exp, Integer):
            top, bottom = (p ** abs(y.exp.p) % modulus for p in ratio(y.base))
            return (top, bottom) if y.exp > 0 else (bottom, top)
        if not (y.is_Add or y.is_Mul):
            raise _NotRational
        top, bottom = ratio(y.args[0])
        for a, b in map(ratio, y.args[1:]):
            top = (top * b + a * bottom if y.is_Add else top * a) % modulus
            bottom = bottom * b % modulus
        return top, bottom

    try:
        top, bottom = ratio(x)
    except _NotRational:
        return None
    return _polynomial_sign(top, modulus, root.index) * _polynomial_sign(
        bottom, modulus, root.index
    )


def _polynomial_sign(p: fmpq_poly, modulus: fmpq_poly, index: int) -> int:
    """The sign of p at the real root of the irreducible `modulus` that has this index.

    The loop ends, since a nonzero p of lower degree than the modulus shares no root with it.
    """
    bits = 128
    while not p.is_zero():
        with precision(bits := 2 * bits):
            value, at = arb(0), root_balls(modulus.numer())[index].real
            for c in reversed(p.coeffs()):
                value = value * at + c
            if not value.contains(0):
                return 1 if value > 0 else -1
    return 0


def reduced(x: Expr) -> Expr | None:
    """x reduced to its lowest degree, if it is a rational polynomial in one CRootOf; else None."""
    found, z = list(x.atoms(CRootOf)), Dummy()
    if len(found) != 1 or not found[0].poly.domain.is_ZZ:
        return None
    p = polynomial(x.xreplace({found[0]: z}), z)
    return None if p is None else expression(p % _to_flint_poly(found[0].poly), found[0])


def value_at_root(p: Poly, root: CRootOf) -> Expr:
    """The value of a rational polynomial at a root, as a rational or a single `PolynomialRoot`.

    Unlike a sum of powers, that form is short, loses no digits, and is the same for equal values.
    """
    modulus = _to_flint_poly(root.poly)
    c, n = _to_flint_poly(p) % modulus, modulus.degree()
    if c.degree() < 1:
        return to_sympy(c[0])
    images = [c.left_shift(i) % modulus for i in range(n)]
    minimal = fmpq_mat([[image[k] for k in range(n)] for image in images]).minpoly()
    # The terms can cancel in about as many digits as the coefficients have.
    digits = 60 + max(int(a.height_bits()) for a in c.coeffs()) // 300 * 100
    parts = pure_complex(approximate_root(root, digits), or_real=True)
    assert parts is not None
    with precision(4 * digits):
        near, at = acb(0), acb(*(arb(str(x)) for x in parts))
        for coefficient in reversed(c.coeffs()):
            near = near * at + coefficient
        x, y = (Float(z.mid().str(digits, radius=False), digits) for z in (near.real, near.imag))
    return nearest_root(poly_of(minimal * minimal.denom(), root.poly.gen), x, y)


def _to_flint_poly(p: Poly) -> fmpq_poly:
    return fmpq_poly([to_flint(c) for c in reversed(p.all_coeffs())])
