"""Laplace transforms of modes, and exact inverse transforms in real form by partial fractions."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import factorial
from typing import overload

from sympy import Add, CRootOf, Expr, MatrixBase, Poly, S

from generator.core import constants
from generator.core.assumptions import Assumptions, possible_signs, to_assume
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
from generator.core.numbers import polynomial, roots
from generator.core.polynomial_roots import exact_parts, value_at_root
from generator.core.symbols import s
from generator.core.transfer import lowest_terms, polynomials
from generator.errors import InputError


def transform(y: Expr) -> Expr:
    """The Laplace transform of a sum of modes, in lowest terms."""
    return lowest_terms(Add(*(c * mode.transform for mode, c in terms_of(y).items())))


@overload
def inverse(F: Expr) -> Expr: ...
@overload
def inverse(F: Matrix) -> Matrix: ...
def inverse(F: Expr | Matrix) -> Expr | Matrix:
    """The inverse Laplace transform, for t > 0, of a strictly proper F or of each entry."""
    if isinstance(F, MatrixBase):
        return Matrix(F.rows, F.cols, [inverse(entry) for entry in F])
    return expansion(F).signal


@dataclass(frozen=True)
class PartialFractions:
    """F(s) as a sum of the transforms of modes, with the steps of the cover-up method."""

    F: Expr
    terms: tuple[tuple[Mode, Expr], ...]

    @cached_property
    def signal(self) -> Expr:
        """The inverse Laplace transform of F."""
        return total(dict(self.terms))

    @cached_property
    def covered(self) -> dict[Mode, Expr]:
        """For the highest mode of each rational pole, F divided by that mode's transform.

        Its value at the pole is the mode's coefficient.
        """
        highest = {m.rate: m for m, _ in self.terms if m.frequency == 0 and _is_plain(m.rate)}
        return {m: lowest_terms(self.F / m.transform) for m in highest.values()}

    @cached_property
    def remainder(self) -> Expr:
        """F less the terms that the cover-up method finds."""
        known = (c * mode.transform for mode, c in self.terms if mode in self.covered)
        return lowest_terms(self.F - Add(*known))


def _is_plain(pole: Expr) -> bool:
    """Whether a pole is a rational number, or a rational function of letters."""
    return bool(pole.is_Rational or (pole.free_symbols and pole.is_rational_function()))


@lru_cache(maxsize=256)
def expansion(F: Expr, assume: Assumptions = ()) -> PartialFractions:
    """The partial fraction expansion of a strictly proper F.

    With letters in F, it holds for general values of them: see `provisos`.
    """
    return PartialFractions(F, tuple(partial_fractions(*polynomials(F), assume).items()))


def provisos(signals: Iterable[Expr], assume: Assumptions) -> Assumptions:
    """The conditions on the letters, beyond those assumed, under which the signals are defined."""
    lettered = (y for y in signals if constants.has_letters(y))
    return constants.provisos(constants.denominators(lettered), assume)


def partial_fractions(N: Poly, D: Poly, assume: Assumptions = ()) -> Terms:
    """The coefficient of each mode of N/D, slowest first. N and D need not be coprime."""
    if N.degree() >= D.degree():
        raise InputError("the signal holds an impulse, since its transform is not strictly proper")
    found: Terms = {}
    for q, reciprocal, upper_roots in _pole_series(D, assume):
        # Near a root of multiplicity m, N/D = (c₀ + c₁h + ...)/hᵐ, with h its distance.
        taylor, m = _taylor(N, q, len(reciprocal)), len(reciprocal)
        for power in range(m):
            i = m - 1 - power
            c = sum((taylor[k] * reciprocal[i - k] for k in range(i + 1)), q.zero).rem(q)
            for root in upper_roots:
                found |= _real_form(c.quo_ground(factorial(power)), root, power)
    return {mode: found[mode] for mode in sorted(found, key=slowest_first)}


def slowest_first(mode: Mode) -> tuple[bool, Expr, Expr, int, bool]:
    """A sort key for modes: those with σ = 0 first, then by falling σ and rising ω."""
    rate, frequency = (
        x if x.is_Rational else approximately(constants.at_sample(x)).as_real_imag()[0]
        for x in (mode.rate, mode.frequency)
    )
    return rate != 0, -rate, frequency, mode.power, mode.sine


@lru_cache(maxsize=256)
def _pole_series(D: Poly, assume: Assumptions) -> list[tuple[Poly, list[Poly], list[Expr]]]:
    """For each irreducible factor q of D: q, a series, and the roots of q with ω ≥ 0.

    The series is the first m Taylor coefficients of hᵐ/D, where m is the multiplicity of q and h is
    s minus a root of q. Working modulo q serves all its roots at once, with no surd or CRootOf in
    the arithmetic.
    """
    found = []
    for q, m in _irreducible_factors(D):
        upper_roots = _upper_roots(q, assume)  # first, as it may raise Undecided
        d = _taylor(D, q, 2 * m)[m:]
        series = [d[0].invert(q)]
        for i in range(1, m):
            known = sum((d[i - k] * series[k] for k in range(i)), q.zero)
            series.append((-known * series[0]).rem(q))
        found.append((q, series, upper_roots))
    return found


def _upper_roots(q: Poly, assume: Assumptions) -> list[Expr]:
    """The real roots of an irreducible polynomial, and one of each complex pair."""
    if not constants.has_letters(monic := q.monic().as_expr()):
        in_numbers = polynomial(monic, s) if q.free_symbols_in_domain else q
        return [x for x in roots(in_numbers) if upper_half([x])]
    if q.degree() == 2 and {-1, 1} <= possible_signs(d := constants.discriminant(monic), assume):
        raise to_assume(-d.as_numer_denom()[0], ">")  # the modes oscillate for some values only
    found = constants.factor_roots(monic, assume)
    return found[:1] if found[0].has(S.ImaginaryUnit) else found


def _irreducible_factors(p: Poly) -> list[tuple[Poly, int]]:
    """The factors of p with their multiplicities.

    Over the domain EX sympy's factoring misses repeated factors, so those are split off first.
    """
    parts = p.sqf_list()[1] if p.domain.is_EX else [(p, 1)]
    return [(q, m * times) for part, m in parts for q, times in part.factor_list()[1]]


def _taylor(p: Poly, q: Poly, count: int) -> list[Poly]:
    """The first Taylor coefficients of p about a root of q, as polynomials in that root."""
    coefficients = [p.rem(q)]
    for i in range(1, count):
        p = p.diff().quo_ground(i)
        coefficients.append(p.rem(q))
    return coefficients


def _real_form(c: Poly, root: Expr, power: int) -> Terms:
    """The real modes of c(λ) tᵏ exp(λt) at λ = σ + jω, plus its conjugate if ω is not 0."""
    mode = Mode(*real_and_imaginary(root), power)
    a, b = S.Zero, S.Zero
    in_normal_form = False
    if isinstance(root, CRootOf) and c.domain.is_QQ:
        in_normal_form = True
        a, b = exact_parts(value_at_root(c, root))
    else:
        for x in c.all_coeffs():
            a, b = a * mode.rate - b * mode.frequency + x, a * mode.frequency + b * mode.rate
    sine = Mode(mode.rate, mode.frequency, mode.power, sine=True)
    terms = {mode: a} if mode.frequency == 0 else {mode: 2 * a, sine: -2 * b}
    if not in_normal_form:
        terms = {m: tidied(x, terms.values()) for m, x in terms.items()}
    return {m: x for m, x in terms.items() if x != 0}
