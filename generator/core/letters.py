"""Arithmetic with letters in place of irrational numbers, where a number field would be too large.

Sums and products stay exact. A factor is found only if it holds whatever the letters mean.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce

from flint import fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Add, Dummy, Expr, Mul, S, Symbol, expand_mul
from sympy.polys.polyutils import dict_from_expr

from generator.core.rationals import to_flint, to_sympy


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
