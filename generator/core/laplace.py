"""Laplace transforms of modes, and exact inverse transforms in real form by partial fractions."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import factorial
from typing import overload

from sympy import Add, CRootOf, Expr, MatrixBase, Poly, S

from generator.core.linalg import Matrix
from generator.core.modes import (
    Mode,
    Terms,
    approximately,
    real_and_imaginary,
    terms_of,
    tidied,
    total,
    upper_half,
)
from generator.core.numbers import roots
from generator.core.polynomial_roots import exact_parts, value_at_root
from generator.core.transfer import lowest_terms, polynomials
from generator.errors import InputError


def transform(y: Expr) -> Expr:
    return lowest_terms(Add(*(c * mode.transform for mode, c in terms_of(y).items())))


@overload
def inverse(F: Expr) -> Expr: ...
@overload
def inverse(F: Matrix) -> Matrix: ...
def inverse(F: Expr | Matrix) -> Expr | Matrix:
    """The signal, for t > 0, of a strictly proper F or of each entry."""
    if isinstance(F, MatrixBase):
        return Matrix(F.rows, F.cols, [inverse(entry) for entry in F])
    return expansion(F).signal


@dataclass(frozen=True)
class PartialFractions:
    """F(s) as a sum of the transforms of modes, and how one finds the coefficients by hand."""

    F: Expr
    terms: tuple[tuple[Mode, Expr], ...]

    @cached_property
    def signal(self) -> Expr:
        return total(dict(self.terms))

    @cached_property
    def covered(self) -> dict[Mode, Expr]:
        """F with a rational pole covered up, which gives the coefficient of its highest power."""
        highest = {m.rate: m for m, _ in self.terms if m.frequency == 0 and m.rate.is_Rational}
        return {m: lowest_terms(self.F / m.transform) for m in highest.values()}

    @cached_property
    def remainder(self) -> Expr:
        """What is left of F without the terms that covering up finds."""
        known = (c * mode.transform for mode, c in self.terms if mode in self.covered)
        return lowest_terms(self.F - Add(*known))


@lru_cache(maxsize=256)
def expansion(F: Expr) -> PartialFractions:
    return PartialFractions(F, tuple(partial_fractions(*polynomials(F)).items()))


def partial_fractions(N: Poly, D: Poly) -> Terms:
    """The modes of N/D, slowest first. A common factor does no harm."""
    if N.degree() >= D.degree():
        raise InputError("the signal holds an impulse, since its transform is not strictly proper")
    found: Terms = {}
    for q, reciprocal, places in _poles(D):
        # Near a root of multiplicity m, N/D = (c₀ + c₁h + ...)/hᵐ, with h its distance.
        taylor, m = _taylor(N, q, len(reciprocal)), len(reciprocal)
        for power in range(m):
            i = m - 1 - power
            c = sum((taylor[k] * reciprocal[i - k] for k in range(i + 1)), q.zero).rem(q)
            for root in places:
                found |= _real_form(c.quo_ground(factorial(power)), root, power)
    return {mode: found[mode] for mode in sorted(found, key=slowest_first)}


def slowest_first(mode: Mode) -> tuple[Expr, ...]:
    rate, frequency = (
        x if x.is_Rational else approximately(x) for x in (mode.rate, mode.frequency)
    )
    return rate != 0, -rate, frequency, mode.power, mode.sine


@lru_cache(maxsize=256)
def _poles(D: Poly) -> list[tuple[Poly, list[Poly], list[Expr]]]:
    """Each irreducible factor q, the series of hᵐ/D at a root of q, and its roots with ω ≥ 0.

    Working modulo q serves all its roots at once, with no surd or CRootOf in the arithmetic.
    """
    found = []
    for q, m in _irreducible_factors(D):
        places = [x for x in roots(q) if upper_half([x])]  # first, since it may refuse
        d = _taylor(D, q, 2 * m)[m:]
        series = [d[0].invert(q)]
        for i in range(1, m):
            known = sum((d[i - k] * series[k] for k in range(i)), q.zero)
            series.append((-known * series[0]).rem(q))
        found.append((q, series, places))
    return found


def _irreducible_factors(p: Poly) -> list[tuple[Poly, int]]:
    """With their multiplicities, which sympy's factoring misses over some fields."""
    parts = p.sqf_list()[1] if p.domain.is_EX else [(p, 1)]
    return [(q, m * times) for part, m in parts for q, times in part.factor_list()[1]]


def _taylor(p: Poly, q: Poly, count: int) -> list[Poly]:
    """p's first coefficients about a root of q, as polynomials in that root."""
    coefficients = [p.rem(q)]
    for i in range(1, count):
        p = p.diff().quo_ground(i)
        coefficients.append(p.rem(q))
    return coefficients


def _real_form(c: Poly, root: Expr, power: int) -> Terms:
    """c(λ) tᵏ exp(λt) at λ = σ + jω, together with its conjugate."""
    mode = Mode(*real_and_imaginary(root), power)
    a, b = S.Zero, S.Zero
    is_normal = isinstance(root, CRootOf) and c.domain.is_QQ
    if is_normal:
        a, b = exact_parts(value_at_root(c, root))
    else:
        for x in c.all_coeffs():
            a, b = a * mode.rate - b * mode.frequency + x, a * mode.frequency + b * mode.rate
    sine = Mode(mode.rate, mode.frequency, mode.power, sine=True)
    terms = {mode: a} if mode.frequency == 0 else {mode: 2 * a, sine: -2 * b}
    if not is_normal:
        terms = {m: tidied(x, terms.values()) for m, x in terms.items()}
    return {m: x for m, x in terms.items() if x != 0}
