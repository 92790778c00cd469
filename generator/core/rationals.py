"""Rational numbers, polynomials and rational functions, converted to flint for speed.

Nearly all of an exam is made of these, and flint is far quicker at them than sympy. For anything
else, a conversion of an expression falls back on sympy or returns None.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial, reduce
from typing import Any, TypeVar

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly
from sympy import (
    QQ,
    ZZ,
    Add,
    Dummy,
    Expr,
    ImmutableMatrix,
    Integer,
    Mul,
    Poly,
    Pow,
    Rational,
    S,
    Symbol,
    construct_domain,
    expand_mul,
)
from sympy.polys.domains import Domain
from sympy.polys.polyclasses import DMP
from sympy.polys.polyutils import dict_from_expr

from generator.core.constructors import sum_of
from generator.core.number_fields import is_small_field

_Value = TypeVar("_Value", Expr, ImmutableMatrix)

_ONE, _VARIABLE = fmpq_poly([1]), fmpq_poly([0, 1])


def to_flint(x: Expr) -> fmpq:
    """A sympy rational as a flint rational. Raises TypeError for any other expression."""
    if not isinstance(x, Rational):
        raise TypeError(f"{x} is not a rational number")
    return fmpq(x.p, x.q)


def to_sympy(x: fmpq) -> Rational:
    """A flint rational as a sympy rational."""
    return Integer(int(x.p)) if x.q == 1 else Rational(int(x.p), int(x.q))


def polynomial(p: Expr, x: Expr) -> fmpq_poly | None:
    """p as a flint polynomial in x, or None unless it is one with rational coefficients."""
    if isinstance(p, Rational):
        return fmpq_poly([p.p], p.q)
    if p.is_Symbol:
        return _VARIABLE if p == x else None
    if isinstance(p, Pow) and isinstance(p.exp, Integer) and p.exp.p > 0:
        base = polynomial(p.base, x)
        return None if base is None else base**p.exp.p
    if not (p.is_Add or p.is_Mul):
        return None
    total = None
    for argument in p.args:
        if (q := polynomial(argument, x)) is None:
            return None
        total = q if total is None else total + q if p.is_Add else total * q
    return total


def fraction(f: Expr, x: Symbol) -> tuple[fmpq_poly, fmpq_poly] | None:
    """The numerator and denominator of f as flint polynomials in x, with nothing cancelled.

    None unless f is a product of rational polynomials and their integer powers.
    """
    top = bottom = _ONE
    for factor in Mul.make_args(f):
        base, power = factor, 1
        if isinstance(factor, Pow) and isinstance(factor.exp, Integer) and factor.exp.p < 0:
            base, power = factor.base, factor.exp.p
        if (p := polynomial(base, x)) is None:
            return None
        top, bottom = (top, bottom * p**-power) if power < 0 else (top * p, bottom)
    return top, bottom


def expression(p: fmpq_poly, x: Expr) -> Expr:
    """A flint polynomial as a sympy expression in x."""
    return sum_of([_term(int(c.p), int(c.q), x, i) for i, c in enumerate(p.coeffs()) if c])


@lru_cache(maxsize=4096)
def _term(top: int, bottom: int, x: Expr, degree: int) -> Expr:
    return Rational(top, bottom) * x**degree


def poly_of(p: fmpq_poly, x: Expr, domain: Domain = ZZ) -> Poly:
    """A flint polynomial as a sympy Poly in x: over `domain`, or over QQ if it has fractions."""
    falling = p.coeffs()[::-1]
    if domain.is_ZZ and p.denom() == 1:
        return Poly.new(DMP([ZZ(int(c.p)) for c in falling], ZZ), x)
    return Poly.new(DMP([QQ(int(c.p), int(c.q)) for c in falling], QQ), x)


def poly(p: Expr, x: Expr, **options: bool) -> Poly:
    """`Poly(p, x, **options)`, built through flint if the coefficients are rational."""
    flint_form = polynomial(p, x) if x.is_Symbol else None
    return Poly(p, x, **options) if flint_form is None else poly_of(flint_form, x)


@dataclass(frozen=True)
class RationalFunction:
    """A ratio of two coprime flint polynomials, with a monic denominator."""

    top: fmpq_poly
    bottom: fmpq_poly

    @classmethod
    def in_lowest_terms(cls, top: fmpq_poly, bottom: fmpq_poly) -> "RationalFunction":
        """top/bottom with the common factor cancelled."""
        common = top.gcd(bottom) * bottom.leading_coefficient()
        return cls(top // common, bottom // common)

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __add__(self, other: "RationalFunction") -> "RationalFunction":
        top = self.top * other.bottom + other.top * self.bottom
        return self.in_lowest_terms(top, self.bottom * other.bottom)

    def __neg__(self) -> "RationalFunction":
        return RationalFunction(-self.top, self.bottom)

    def __sub__(self, other: "RationalFunction") -> "RationalFunction":
        return self + -other

    def __mul__(self, other: "RationalFunction | int") -> "RationalFunction":
        if isinstance(other, int):
            other = RationalFunction(_ONE * other, _ONE)
        return self.in_lowest_terms(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: "RationalFunction") -> "RationalFunction":
        return self.in_lowest_terms(self.top * other.bottom, self.bottom * other.top)

    def expression(self, x: Symbol) -> Expr:
        """This function as a sympy expression in x, with the smallest integer coefficients."""
        scale = self.top.denom().lcm(self.bottom.denom())
        return expression(self.top * scale, x) / expression(self.bottom * scale, x)


def in_a_field(values: Sequence[Expr]) -> tuple[list[Any], Callable[[Any], Expr]]:
    """The values as elements of a field, and the function that converts an element back.

    The elements are quick to divide and to test for zero.
    """
    if all(x.is_Rational for x in values):
        return list(map(to_flint, values)), to_sympy
    for x in next(value for value in values if not value.is_Rational).free_symbols:
        found = [p for value in values if (p := polynomial(value, x)) is not None]
        if len(found) == len(values):
            return [RationalFunction(p, _ONE) for p in found], partial(
                RationalFunction.expression, x=x
            )
    if not is_small_field(values) and all(x.is_number for x in values):
        # Symbols stand in for them, so a zero may look nonzero until it is converted back.
        symbols = {x: Dummy() for x in values if not x.is_Rational}
        domain, elements = construct_domain([symbols.get(x, x) for x in values], field=True)
        numbers = {symbol: x for x, symbol in symbols.items()}
        return elements, lambda x: domain.to_sympy(x).xreplace(numbers)
    field, elements = construct_domain(values, field=True, extension=True)
    return elements, field.to_sympy


@dataclass
class Placeholders:
    """Symbols that stand in for irrational numbers, so that arithmetic stays rational.

    Sums and products stay exact. A factor is found only if it holds for all values of the symbols.
    """

    by_number: dict[Expr, Dummy] = field(default_factory=dict)

    def hide(self, x: Expr) -> Expr:
        """x with a symbol in place of the irrational factor of each term."""
        terms = []
        for term in Add.make_args(expand_mul(x)):
            number, rest = term.as_independent(*x.free_symbols, as_Add=False)
            if not x.free_symbols:
                number, rest = term, S.One
            rational, irrational = number.as_coeff_Mul()
            symbol = 1 if irrational == 1 else self.by_number.setdefault(irrational, Dummy())
            terms.append(rational * symbol * rest)
        return Add(*terms)

    def restore(self, x: _Value) -> _Value:
        """x with the irrational numbers back in place of their symbols."""
        return x.xreplace({symbol: number for number, symbol in self.by_number.items()})


def factor_list(top: Expr, bottom: Expr = S.One) -> tuple[Expr, list[tuple[Expr, int]]]:
    """The constant and the irreducible factors, with exponents, of top/bottom in lowest terms.

    Both are rational polynomials in any symbols. The denominator's factors have negative exponents.
    """
    symbols = _symbols(top, bottom)
    above, below = (_to_multivariate(x, symbols) for x in (top, bottom))
    common = above.gcd(below)
    (a, upper), (b, lower) = (above / common).factor(), (below / common).factor()
    factors = [*upper, *((p, -times) for p, times in lower)]
    return to_sympy(a / b), [(_from_multivariate(p, symbols), int(times)) for p, times in factors]


def gcd(*polynomials: Expr) -> Expr:
    """The greatest common divisor of rational polynomials in any symbols."""
    symbols = _symbols(*polynomials)
    common = reduce(fmpq_mpoly.gcd, (_to_multivariate(p, symbols) for p in polynomials))
    return _from_multivariate(common, symbols)


def _symbols(*polynomials: Expr) -> list[Symbol]:
    found = {x for p in polynomials for x in p.free_symbols}
    return sorted(found, key=Symbol.sort_key) or [Dummy()]


def _to_multivariate(x: Expr, symbols: Sequence[Symbol]) -> fmpq_mpoly:
    ring = fmpq_mpoly_ctx.get(("x", len(symbols)), "lex")
    terms = dict_from_expr(x, gens=symbols)[0]
    return ring.from_dict({powers: to_flint(c) for powers, c in terms.items()})


def _from_multivariate(p: fmpq_mpoly, symbols: Sequence[Symbol]) -> Expr:
    return Add(
        *(
            Mul(to_sympy(c), *(x ** int(n) for x, n in zip(symbols, powers, strict=True) if n))
            for powers, c in p.terms()
        )
    )
