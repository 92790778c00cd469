"""Roots of irreducible polynomials past the quadratic, and exact arithmetic on them."""

from functools import cache, lru_cache
from typing import Any

from flint import acb, acb_poly, arb, fmpq_mat, fmpq_poly, fmpz_poly
from sympy import EX, QQ, CRootOf, Dummy, Expr, Float, Poly, PurePoly, S, Symbol, im, re, sign
from sympy.core.evalf import pure_complex

from generator.core.number_fields import CURE
from generator.core.precision import precision
from generator.core.rationals import expression, poly_of, polynomial, to_flint, to_sympy
from generator.errors import InputError

# A key is often a polynomial in a root, whose terms cancel in their leading digits.
_GUARD_DIGITS = 60
_UNKNOWN = Symbol("root")


class PolynomialRoot(CRootOf):  # type: ignore[misc]
    """A CRootOf that flint evaluates. The complex roots come last, the lower of each pair first.

    sympy's own class encloses a root by bisection whenever anything is asked of it, even its sign
    in a product, and that takes minutes if the coefficients are long.
    """

    def __new__(cls, p: Expr, index: int) -> "PolynomialRoot":
        """p has no repeated root. Its coefficients may be any real numbers."""
        return cls._new(_pure(Poly(p, *p.free_symbols, domain=EX)), int(index))  # type: ignore[no-any-return]

    def _eval_is_real(self) -> bool:
        return _parts(self.poly, 15)[self.index][1] is S.Zero

    def _eval_is_imaginary(self) -> bool:
        return _parts(self.poly, 15)[self.index][0] is S.Zero

    def _eval_conjugate(self) -> Expr:
        imaginary = _parts(self.poly, 15)[self.index][1]
        return self._new(self.poly, self.index - int(sign(imaginary)))

    def _eval_evalf(self, prec: int, **_: Any) -> Expr:
        return approximate_root(self, prec // 3 + 1)._evalf(prec)


def indexed_roots(p: Poly, *, real: bool = False) -> list[Expr]:
    """The roots of a polynomial of which none repeats, the real ones first."""
    pure = _pure(p)
    count = sum(imaginary is S.Zero for _, imaginary in _parts(pure, 15))
    # Real roots keep sympy's class, the only one from which it builds number fields.
    # `_new` spares the constructor's search for a common scale, which factors the coefficients.
    kept = count if pure.domain.is_ZZ else 0
    indices = range(count if real else p.degree())
    return [(CRootOf if i < kept else PolynomialRoot)._new(pure, i) for i in indices]


def nearest_root(p: Poly, a: Expr, b: Expr) -> PolynomialRoot:
    """The root of an irreducible rational polynomial that is nearest to a + jb."""
    pure = _pure(p)
    distances = [abs(x - a) + abs(y - b) for x, y in _parts(pure, 15)]
    return PolynomialRoot._new(pure, distances.index(min(distances)))  # type: ignore[no-any-return]


def exact_parts(x: Expr) -> tuple[Expr, Expr]:
    """The real and imaginary parts of a rational or a `PolynomialRoot`, with 0 written as 0."""
    if x.is_Rational or (near := _parts(x.poly, 15)[x.index])[1] is S.Zero:
        return x, S.Zero
    return S.Zero if near[0] is S.Zero else re(x, evaluate=False), im(x, evaluate=False)


def quick_to_evaluate(x: Expr) -> Expr:
    """The same number, with flint to give the digits of its real roots."""
    real = (r for r in x.atoms(CRootOf) if _parts(r.poly, 15)[r.index][1] is S.Zero)
    return x.xreplace({r: PolynomialRoot._new(r.poly, r.index) for r in real})


def _pure(p: Poly) -> PurePoly:
    if not all(c.is_Rational for c in p.coeffs()):
        return PurePoly.from_list(p.all_coeffs(), _UNKNOWN, domain=EX)
    whole = p.set_domain(QQ).clear_denoms(convert=True)[1].primitive()[1]
    # In a letter of its own, since sympy's `has` and `xreplace` look inside a root.
    return PurePoly.new((whole if whole.LC() > 0 else -whole).rep, _UNKNOWN)


@lru_cache(maxsize=1024)
def approximate_root(root: CRootOf, digits: int) -> Expr:
    """The root, to many more than these digits."""
    parts = _parts(root.poly, digits)
    real, imaginary = parts[root.index]
    if isinstance(root, PolynomialRoot) or imaginary is S.Zero:
        return real + imaginary * S.ImaginaryUnit
    found = [x + y * S.ImaginaryUnit for x, y in parts]
    near = root.evalf(15)  # sympy numbers the complex roots in an order of its own
    return min(found, key=lambda x: abs(complex(x - near)))


def _parts(p: PurePoly, digits: int) -> list[tuple[Expr, Expr]]:
    """The real and imaginary part of each root, in the order of their indices."""
    return _enclosed(p, max(digits, 60) + _GUARD_DIGITS)


@lru_cache(maxsize=256)
def _enclosed(p: PurePoly, digits: int) -> list[tuple[Expr, Expr]]:
    with precision(4 * digits):
        balls = _balls(p.all_coeffs()[::-1], digits)
        found = [(_digits(x.real, digits), _digits(x.imag, digits)) for x in balls]
    real = sorted(x for x in found if x[1] is S.Zero)
    # Rounded, so that equal real parts give the same order at every precision.
    upper = sorted((x for x in found if x[1] > 0), key=lambda x: (x[0].evalf(50), x[1]))
    return real + [(x, way * y) for x, y in upper for way in (-1, 1)]


def _balls(rising: list[Expr], digits: int) -> list[acb]:
    if all(c.is_Integer for c in rising):
        return [x for x, _ in fmpz_poly([int(c) for c in rising]).complex_roots()]
    values = [str(quick_to_evaluate(c).evalf(3 * digits)) for c in rising]
    try:
        with precision(10 * digits):
            error = arb(1, arb(10) ** (5 - 3 * digits))
            p = acb_poly([arb(x) * error for x in values])
            return list(p.roots(tol=arb(10) ** -digits, maxprec=40 * digits))
    except ValueError:
        raise InputError(
            f"some roots of a polynomial with irrational coefficients cannot be told apart; {CURE}"
        ) from None


def _digits(x: arb, digits: int) -> Expr:
    return S.Zero if x.contains(0) else Float(x.mid().str(digits + 5, radius=False), digits)


_ONE = fmpq_poly([1])

_Ratio = tuple[fmpq_poly, fmpq_poly]


class _NotRational(Exception):
    """The number is not made from rationals and the root by arithmetic alone."""


def sign_at_root(x: Expr, root: CRootOf) -> int | None:
    """The exact sign of a rational function of a real root. None if x is not one."""
    modulus = _flint(root.poly)

    @cache
    def ratio(y: Expr) -> _Ratio:
        if y.is_Rational or y == root:
            return fmpq_poly([to_flint(y)] if y.is_Rational else [0, 1]), _ONE
        if y.is_Pow and y.exp.is_Integer:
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
    return _sign(top, modulus, root.index) * _sign(bottom, modulus, root.index)


def _sign(p: fmpq_poly, modulus: fmpq_poly, index: int) -> int:
    """The loop ends: of lower degree than the modulus, p is either 0 or not zero at its roots."""
    bits = 128
    while not p.is_zero():
        with precision(bits := 2 * bits):
            value, at = arb(0), modulus.numer().complex_roots()[index][0].real
            for c in reversed(p.coeffs()):
                value = value * at + c
            if not value.contains(0):
                return 1 if value > 0 else -1
    return 0


def reduced(x: Expr) -> Expr | None:
    """A rational polynomial in one root, at its lowest degree. None if x is anything else."""
    found, z = list(x.atoms(CRootOf)), Dummy()
    if len(found) != 1 or not found[0].poly.domain.is_ZZ:
        return None
    p = polynomial(x.xreplace({found[0]: z}), z)
    return None if p is None else expression(p % _flint(found[0].poly), found[0])


def value_at_root(p: Poly, root: CRootOf) -> Expr:
    """A rational polynomial's value, as a rational or one root of its own minimal polynomial.

    Unlike a sum of powers, that form is short, loses no digits, and is the same for equal values.
    """
    modulus = _flint(root.poly)
    c, n = _flint(p) % modulus, modulus.degree()
    if c.degree() < 1:
        return to_sympy(c[0])
    images = [c.left_shift(i) % modulus for i in range(n)]
    minimal = fmpq_mat([[image[k] for k in range(n)] for image in images]).minpoly()
    # The terms can cancel in about as many digits as the coefficients have.
    digits = 60 + max(int(a.height_bits()) for a in c.coeffs()) // 300 * 100
    parts = pure_complex(approximate_root(root, digits), or_real=True)
    with precision(4 * digits):
        near, at = acb(0), acb(*(arb(str(x)) for x in parts))
        for coefficient in reversed(c.coeffs()):
            near = near * at + coefficient
        x, y = (Float(z.mid().str(digits, radius=False), digits) for z in (near.real, near.imag))
    return nearest_root(poly_of(minimal * minimal.denom(), root.poly.gen), x, y)


def _flint(p: Poly) -> fmpq_poly:
    return fmpq_poly([to_flint(c) for c in reversed(p.all_coeffs())])
