"""Rational numbers, polynomials and rational functions, converted to flint for speed.

Nearly all of an exam is made of these, and flint is a hundred times quicker at them than sympy.
Each function falls back on sympy, or gives None, for anything else.

Sums and products stay exact. A factor is found only if it holds whatever the letters mean.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial, reduce
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly
from sympy import (
    QQ,
    ZZ,
    Add,
    Dummy,
    Expr,
    Integer,
    Mul,
    Poly,
    Rational,
    S,
    Symbol,
    construct_domain,
    expand_mul,
)
from sympy.polys.domains import Domain
from sympy.polys.polyclasses import DMP
from sympy.polys.polyutils import dict_from_expr

from generator.core.number_fields import is_small_field

_ONE, _VARIABLE = fmpq_poly([1]), fmpq_poly([0, 1])


def to_flint(x: Rational) -> fmpq:
    return fmpq(x.p, x.q)


def to_sympy(x: fmpq) -> Rational:
    return Integer(int(x.p)) if x.q == 1 else Rational(int(x.p), int(x.q))


def polynomial(p: Expr, x: Expr) -> fmpq_poly | None:
    if p.is_Rational:
        return fmpq_poly([p.p], p.q)
    if p.is_Symbol:
        return _VARIABLE if p == x else None
    if p.is_Pow and p.exp.is_Integer and p.exp.p > 0:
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
    """Above and below the line, with nothing cancelled, if f has one line at most."""
    top = bottom = _ONE
    for factor in Mul.make_args(f):
        below = factor.is_Pow and factor.exp.is_Integer and factor.exp.p < 0
        if (p := polynomial(factor.base if below else factor, x)) is None:
            return None
        top, bottom = (top, bottom * p**-factor.exp.p) if below else (top * p, bottom)
    return top, bottom


def expression(p: fmpq_poly, x: Expr) -> Expr:
    return Add(*(_term(int(c.p), int(c.q), x, i) for i, c in enumerate(p.coeffs()) if c))


@lru_cache(maxsize=4096)
def _term(top: int, bottom: int, x: Expr, degree: int) -> Expr:
    return Rational(top, bottom) * x**degree


def poly_of(p: fmpq_poly, x: Expr, domain: Domain = ZZ) -> Poly:
    """Over QQ if it has fractions."""
    falling = p.coeffs()[::-1]
    if domain.is_ZZ and p.denom() == 1:
        return Poly.new(DMP([ZZ(int(c.p)) for c in falling], ZZ), x)
    return Poly.new(DMP([QQ(int(c.p), int(c.q)) for c in falling], QQ), x)


def poly(p: Expr, x: Expr, **options: bool) -> Poly:
    """`Poly(p, x, **options)`."""
    quick = polynomial(p, x) if x.is_Symbol else None
    return Poly(p, x, **options) if quick is None else poly_of(quick, x)


@dataclass(frozen=True)
class RationalFunction:
    """Of two coprime polynomials, the lower one monic."""

    top: fmpq_poly
    bottom: fmpq_poly

    @classmethod
    def lowest(cls, top: fmpq_poly, bottom: fmpq_poly) -> "RationalFunction":
        common = top.gcd(bottom) * bottom.leading_coefficient()
        return cls(top // common, bottom // common)

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __add__(self, other: "RationalFunction") -> "RationalFunction":
        top = self.top * other.bottom + other.top * self.bottom
        return self.lowest(top, self.bottom * other.bottom)

    def __neg__(self) -> "RationalFunction":
        return RationalFunction(-self.top, self.bottom)

    def __sub__(self, other: "RationalFunction") -> "RationalFunction":
        return self + -other

    def __mul__(self, other: "RationalFunction | int") -> "RationalFunction":
        if isinstance(other, int):
            other = RationalFunction(_ONE * other, _ONE)
        return self.lowest(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: "RationalFunction") -> "RationalFunction":
        return self.lowest(self.top * other.bottom, self.bottom * other.top)

    def expression(self, x: Symbol) -> Expr:
        """With the smallest whole coefficients."""
        scale = self.top.denom().lcm(self.bottom.denom())
        return expression(self.top * scale, x) / expression(self.bottom * scale, x)


def in_a_field(values: Sequence[Expr]) -> tuple[list[Any], Callable[[Any], Expr]]:
    """The values in a form that is quick to divide and to test for zero, and the way back."""
    if all(x.is_Rational for x in values):
        return list(map(to_flint, values)), to_sympy
    for x in next(value for value in values if not value.is_Rational).free_symbols:
        found = [p for value in values if (p := polynomial(value, x)) is not None]
        if len(found) == len(values):
            return [RationalFunction(p, _ONE) for p in found], partial(
                RationalFunction.expression, x=x
            )
    if not is_small_field(values) and all(x.is_number for x in values):
        # Letters stand for them, so a zero may be in disguise until it is converted back.
        names = {x: Dummy() for x in values if not x.is_Rational}
        ring, lettered = construct_domain([names.get(x, x) for x in values], field=True)
        meanings = {letter: x for x, letter in names.items()}
        return lettered, lambda x: ring.to_sympy(x).xreplace(meanings)
    field, elements = construct_domain(values, field=True, extension=True)
    return elements, field.to_sympy


@dataclass
class Letters:
    """A letter for each irrational number met so far."""

    by_number: dict[Expr, Dummy] = field(default_factory=dict)

    def hide(self, x: Expr) -> Expr:
        """x with a letter for the irrational factor of each of its terms."""
        terms = []
        for term in Add.make_args(expand_mul(x)):
            number, rest = term.as_independent(*x.free_symbols, as_Add=False)
            if not x.free_symbols:
                number, rest = term, S.One
            rational, irrational = number.as_coeff_Mul()
            letter = 1 if irrational == 1 else self.by_number.setdefault(irrational, Dummy())
            terms.append(rational * letter * rest)
        return Add(*terms)

    def restore(self, x: Expr) -> Expr:
        """x with the numbers back in place."""
        return x.xreplace({letter: number for number, letter in self.by_number.items()})


def factor_list(top: Expr, bottom: Expr = S.One) -> tuple[Expr, list[tuple[Expr, int]]]:
    """Of a ratio of rational polynomials in many letters. Those below have negative powers."""
    symbols = _symbols(top, bottom)
    above, below = (_polynomial(x, symbols) for x in (top, bottom))
    common = above.gcd(below)
    (a, upper), (b, lower) = (above / common).factor(), (below / common).factor()
    factors = [*upper, *((p, -times) for p, times in lower)]
    return to_sympy(a / b), [(_expression(p, symbols), int(times)) for p, times in factors]


def gcd(*polynomials: Expr) -> Expr:
    """Of rational polynomials in many letters."""
    symbols = _symbols(*polynomials)
    common = reduce(fmpq_mpoly.gcd, (_polynomial(p, symbols) for p in polynomials))
    return _expression(common, symbols)


def _symbols(*polynomials: Expr) -> list[Symbol]:
    found = {x for p in polynomials for x in p.free_symbols}
    return sorted(found, key=Symbol.sort_key) or [Dummy()]


def _polynomial(x: Expr, symbols: Sequence[Symbol]) -> fmpq_mpoly:
    ring = fmpq_mpoly_ctx.get(("x", len(symbols)), "lex")
    terms = dict_from_expr(x, gens=symbols)[0]
    return ring.from_dict({powers: to_flint(c) for powers, c in terms.items()})


def _expression(p: fmpq_mpoly, symbols: Sequence[Symbol]) -> Expr:
    return Add(
        *(
            Mul(to_sympy(c), *(x ** int(n) for x, n in zip(symbols, powers, strict=True) if n))
            for powers, c in p.terms()
        )
    )
