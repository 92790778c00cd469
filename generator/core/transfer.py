"""Transfer functions: G(s) = C(sI - A)⁻¹B + D, its poles and zeros, and its standard forms."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from sympy import (
    QQ,
    Add,
    CRootOf,
    Expr,
    Mul,
    Poly,
    S,
    cancel,
    expand,
    factor,
    fraction,
    sqrt,
    together,
)
from sympy.polys.polyerrors import BasePolynomialError
from sympy.polys.polytools import parallel_poly_from_expr

from generator.core import linalg, rationals
from generator.core.controllability import controllability_matrix, observability_matrix
from generator.core.linalg import Matrix
from generator.core.modes import upper_half
from generator.core.number_fields import is_small_field, rationalized, require_workable
from generator.core.numbers import roots
from generator.core.rationals import Letters
from generator.core.symbols import s
from generator.errors import InputError


def transfer_function(A: Matrix, B: Matrix, C: Matrix, D: Matrix | None = None) -> Expr | Matrix:
    """Factored and in lowest terms: an expression if SISO, else a matrix. No D means zero."""
    if lettered := _in_letters(A, B, C, D):
        names, (A, B, C, D) = lettered
    bottom, tops = linalg.characteristic_polynomial(A), numerators(A, B, C, D)
    G = [_restored(names, top, bottom) if lettered else lowest_terms(top, bottom) for top in tops]
    return unwrapped(Matrix(C.rows, B.cols, G))


def _in_letters(*system: Matrix | None) -> tuple[Letters, list[Any]] | None:
    """The system with letters for its irrational numbers, if they are too many to work with."""
    if is_small_field(x for M in system if M is not None for x in linalg.entries(M)):
        return None
    names = Letters()
    return names, [None if M is None else M.applyfunc(names.hide) for M in system]


def _restored(names: Letters, top: Expr, bottom: Expr) -> Expr:
    """top/bottom, cancelled and factored while it is in letters."""
    constant, factors = rationals.factor_list(top, bottom)
    found = [constant]
    for p, times in factors:
        falling = [names.restore(c) for c in linalg.coefficients(p)]
        scale = falling[0] if falling[0].is_Rational else S.One
        found += [scale**times, linalg.from_coefficients([c / scale for c in falling]) ** times]
    return Mul(*found)


def unwrapped(M: Matrix) -> Expr | Matrix:
    """The entry of a 1 by 1 matrix; `Matrix([x])` undoes it, whichever x is."""
    return M[0] if M.shape == (1, 1) else M


@lru_cache(maxsize=64)
def adjugate_terms(A: Matrix) -> Sequence[Matrix]:
    """The matrices that multiply sⁿ⁻¹, ..., s, 1 in adj(sI - A), by Leverrier's recurrence."""
    if lettered := _in_letters(A):
        names, (A,) = lettered
        return [linalg.tidy(names.restore(term)) for term in adjugate_terms(A)]
    terms = [identity := Matrix.eye(A.rows)]
    for a in linalg.coefficients(linalg.characteristic_polynomial(A))[1:-1]:
        terms.append(linalg.tidy(linalg.product(A, terms[-1]) + a * identity))
    return terms


def adjugate(A: Matrix) -> Matrix:
    """adj(sI - A)."""
    return _in_powers(adjugate_terms(A))


def numerators(A: Matrix, B: Matrix, C: Matrix, D: Matrix | None = None) -> Matrix:
    """G(s) det(sI - A), with nothing cancelled."""
    terms = [linalg.product(C, term, B) for term in adjugate_terms(A)]
    if D is not None and any(D):
        a = linalg.coefficients(linalg.characteristic_polynomial(A))
        terms = [D, *(term + c * D for term, c in zip(terms, a[1:], strict=True))]
    return _in_powers(terms)


def _in_powers(falling: Sequence[Matrix]) -> Matrix:
    entries = zip(*map(linalg.entries, falling), strict=True)
    sums = [linalg.from_coefficients(list(c)) for c in entries]
    return linalg.from_entries(falling[0].rows, falling[0].cols, sums)


def polynomials(G: Expr) -> tuple[Poly, Poly]:
    """Numerator and denominator as they are written, with nothing cancelled."""
    return _polynomials(*G.as_numer_denom())


def _polynomials(top: Expr, bottom: Expr) -> tuple[Poly, Poly]:
    above, below = (rationals.polynomial(x, s) for x in (top, bottom))
    if above is not None and below:
        return rationals.poly_of(above, s, QQ), rationals.poly_of(below, s, QQ)
    require_workable((top, bottom))
    try:
        (N, D), _ = parallel_poly_from_expr((top, bottom), s, extension=True)
    except BasePolynomialError:
        raise InputError("a transfer function must be a ratio of polynomials in s") from None
    if D.is_zero:
        raise InputError("the transfer function's denominator is zero")
    return N.to_field(), D.to_field()


def ratio(G: Expr) -> tuple[Poly, Poly]:
    """Numerator and monic denominator, with no factor in common."""
    return _coprime(*polynomials(G))


def _coprime(N: Poly, D: Poly) -> tuple[Poly, Poly]:
    _, N, D = N.cofactors(D)
    return N.quo_ground(D.LC()), D.monic()


@lru_cache(maxsize=256)
def lowest_terms(top: Expr, bottom: Expr | int = 1) -> Expr:
    """top/bottom, cancelled and factored. `top` may itself be a fraction."""
    above, below = top.as_numer_denom()
    N, D = _coprime(*_polynomials(above, below * bottom))
    if N.domain.is_QQ or N.domain.is_AlgebraicField:
        return Mul(*_factors(N), *(1 / f for f in _factors(D)))
    sides = fraction(factor(cancel(together(N.as_expr() / D.as_expr()))))
    return Mul(*_collected(sides[0]), *(1 / f for f in _collected(sides[1])))


def _factors(p: Poly) -> list[Expr]:
    constant, factors = p.factor_list()
    return [constant, *(f.as_expr() ** times for f, times in factors)]


def _collected(product: Expr) -> list[Expr]:
    """Its factors, each by powers of s: s² + (k + 1)s, not s² + ks + s."""
    powers = (f.as_base_exp() for f in Mul.make_args(product))
    return [
        (linalg.from_coefficients(linalg.coefficients(f)) if f.has(s) else f) ** n
        for f, n in powers
    ]


def poles(G: Expr) -> list[Expr]:
    """Of a SISO G, after cancelling, each as often as it repeats."""
    return roots(ratio(G)[1])


def zeros(G: Expr) -> list[Expr]:
    """As `poles`. G = 0 is given none."""
    return roots(ratio(G)[0])


def static_gain(G: Expr) -> Expr | None:
    """G(0) of a SISO G; None if it has a pole at the origin."""
    N, D = ratio(G)
    return None if D.TC() == 0 else linalg.tidy(Matrix([N.TC() / D.TC()]))[0]


def pole_polynomial(A: Matrix, B: Matrix, C: Matrix) -> Expr:
    """The characteristic polynomial of a minimal realization: if SISO, G's denominator."""
    if B.cols == C.rows == 1:
        return linalg.from_coefficients(ratio(transfer_function(A, B, C))[1].all_coeffs())
    Ko, Kc = observability_matrix(A, C).T, controllability_matrix(A, B)
    # Ho and Kalman: an invertible block of the Hankel matrix, and that block shifted.
    H, shifted = linalg.product(Ko, Kc), linalg.product(Ko, A, Kc)
    rows, columns = (list(M.to_DM(extension=True).to_field().rref()[1]) for M in (H.T, H))
    if not rows:
        return S.One
    minimal = linalg.product(linalg.inverse(H[rows, columns]), shifted[rows, columns])
    return linalg.characteristic_polynomial(minimal)


def hidden_eigenvalues(A: Matrix, B: Matrix, C: Matrix) -> list[Expr]:
    """Those of A that are not poles, counting multiplicity. SISO or MIMO."""
    return zeros(linalg.characteristic_polynomial(A) / pole_polynomial(A, B, C))


@dataclass(frozen=True)
class Derivation:
    """The steps from (A, B, C, D) to G, as they are written on the board."""

    shifted: Matrix  # sI - A
    determinant: Expr
    adjugate: Matrix
    times_B: Matrix
    without_D: Matrix  # C adj(sI - A) B
    numerators: Matrix
    common: Expr  # the monic factor that cancels in every entry
    G: Expr | Matrix


def _common_factor(A: Matrix, B: Matrix, C: Matrix, D: Matrix | None) -> Expr:
    if lettered := _in_letters(A, B, C, D):
        names, (A, B, C, D) = lettered
        common = rationals.gcd(linalg.characteristic_polynomial(A), *numerators(A, B, C, D))
        falling = linalg.coefficients(common)
        return linalg.from_coefficients([names.restore(c / falling[0]) for c in falling])
    common = linalg.characteristic_polynomial(A)
    for top in numerators(A, B, C, D):
        common = Poly.gcd(*_polynomials(top, common)).monic().as_expr()
    return common


def derivation(A: Matrix, B: Matrix, C: Matrix, D: Matrix | None = None) -> Derivation:
    terms, determinant = adjugate_terms(A), linalg.characteristic_polynomial(A)
    tops, common = numerators(A, B, C, D), _common_factor(A, B, C, D)
    return Derivation(
        shifted=Matrix(A.rows, A.rows, lambda i, k: Add(s * int(i == k), -A[i, k])),
        determinant=determinant,
        adjugate=_in_powers(terms),
        times_B=_in_powers([linalg.product(term, B) for term in terms]),
        without_D=_in_powers([linalg.product(C, term, B) for term in terms]),
        numerators=tops,
        common=common,
        G=transfer_function(A, B, C, D),
    )


def transfer_constant(G: Expr) -> Expr:
    """ρ, the ratio of the leading coefficients."""
    return ratio(G)[0].LC()


def system_type(G: Expr) -> int:
    """g: the poles at the origin, less the zeros there."""
    N, D = ratio(G)
    return _lowest(D)[0] - _lowest(N)[0]


def gain(G: Expr) -> Expr:
    """μ, the value of sᵍG at the origin."""
    N, D = ratio(G)
    return _tidy(_lowest(N)[1] / _lowest(D)[1])


def _lowest(p: Poly) -> tuple[int, Expr]:
    (power,), coefficient = p.terms()[-1]
    return int(power), coefficient


def time_constants(roots: list[Expr]) -> list[Expr]:
    """The T of 1 + sT, for each real root away from the origin."""
    return [_tidy(-1 / x) for x, imaginary in upper_half(roots) if x != 0 and imaginary == 0]


def complex_pairs(roots: list[Expr]) -> list[tuple[Expr, Expr]]:
    """The ξ and ωₙ of s² + 2ξωₙs + ωₙ², for each pair."""
    return [_pair(a, b) for a, b in upper_half(roots) if b != 0]


def _pair(real: Expr, imaginary: Expr) -> tuple[Expr, Expr]:
    modulus = sqrt(expand(real**2 + imaginary**2))
    return _tidy(-real / modulus), modulus


@dataclass(frozen=True)
class Factor:
    """Of a real root or a complex pair, away from the origin: monic = constant times unit."""

    monic: Expr
    constant: Expr
    unit: Expr
    times: int
    pair: tuple[Expr, Expr] | None  # ξ and ωₙ


def factors(roots: list[Expr]) -> list[Factor]:
    found = []
    for (a, b), times in Counter(upper_half([x for x in roots if x != 0])).items():
        rising = [-a, 1] if b == 0 else [expand(a**2 + b**2), -2 * a, 1]
        monic, unit = (
            Add(*(_tidy(c / divisor) * s**i for i, c in enumerate(rising)))
            for divisor in (S.One, rising[0])
        )
        found.append(Factor(monic, rising[0], unit, times, None if b == 0 else _pair(a, b)))
    return found


def _tidy(x: Expr) -> Expr:
    return x if x.is_Rational or x.has(CRootOf) else expand(rationalized(x))
