"""Roots of irreducible polynomials past the quadratic: exact in sympy, with digits from flint."""

from functools import lru_cache
from typing import Any

from flint import acb, acb_poly, arb, fmpz_poly
from sympy import EX, QQ, CRootOf, Expr, Float, Poly, PurePoly, S, Symbol, im, re, sign

from generator.core.number_fields import CURE
from generator.core.precision import precision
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
    """The real and imaginary parts of a rational or a `PolynomialRoot`. One that is zero is written 0."""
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
