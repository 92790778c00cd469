"""Arithmetic on one root of an irreducible rational polynomial, done modulo that polynomial."""

from functools import cache

from flint import acb, arb, fmpq_mat, fmpq_poly
from sympy import CRootOf, Dummy, Expr, Float, Poly
from sympy.core.evalf import pure_complex

from generator.core.polynomial_roots import approximate_root, nearest_root
from generator.core.precision import precision
from generator.core.rationals import expression, poly_of, polynomial, to_flint, to_sympy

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
