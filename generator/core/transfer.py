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
    I,
    Mul,
    Poly,
    Pow,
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

from generator.core import linalg, modes, rationals
from generator.core.controllability import controllability_matrix, observability_matrix
from generator.core.linalg import Matrix
from generator.core.number_fields import is_small_field, rationalized, require_tractable
from generator.core.numbers import roots
from generator.core.rationals import Placeholders
from generator.core.symbols import s
from generator.core.time_domain import CONTINUOUS, TimeDomain
from generator.errors import InputError


def transfer_function(A: Matrix, B: Matrix, C: Matrix, D: Matrix | None = None) -> Expr | Matrix:
    """C(sI - A)⁻¹B + D, factored and in lowest terms: an expression if SISO, else a matrix."""
    if symbolic := _with_placeholders(A, B, C, D):
        placeholders, (A, B, C, D) = symbolic
    bottom, tops = linalg.characteristic_polynomial(A), numerators(A, B, C, D)
    G = [
        _restored_ratio(placeholders, top, bottom) if symbolic else lowest_terms(top, bottom)
        for top in tops
    ]
    return unwrapped(Matrix(C.rows, B.cols, G))


def _with_placeholders(*system: Matrix | None) -> tuple[Placeholders, list[Any]] | None:
    """The placeholders, and the matrices with them in place of their irrational numbers.

    None if there are so few irrational numbers that sympy is quick with them.
    """
    if is_small_field(x for M in system if M is not None for x in linalg.entries(M)):
        return None
    placeholders = Placeholders()
    return placeholders, [None if M is None else M.applyfunc(placeholders.hide) for M in system]


def _restored_ratio(placeholders: Placeholders, top: Expr, bottom: Expr) -> Expr:
    """top/bottom, cancelled and factored, and then with its irrational numbers put back."""
    constant, factors = rationals.factor_list(top, bottom)
    found = [constant]
    for p, times in factors:
        falling = [placeholders.restore(c) for c in linalg.coefficients(p)]
        scale = falling[0] if falling[0].is_Rational else S.One
        found += [scale**times, linalg.from_coefficients([c / scale for c in falling]) ** times]
    return Mul(*found)


def unwrapped(M: Matrix) -> Expr | Matrix:
    """The entry of a 1 by 1 matrix, or any other matrix unchanged. `Matrix([x])` undoes it."""
    return M[0] if M.shape == (1, 1) else M


@lru_cache(maxsize=64)
def adjugate_terms(A: Matrix) -> Sequence[Matrix]:
    """The matrices that multiply sⁿ⁻¹, ..., s, 1 in adj(sI - A), by Leverrier's recurrence."""
    if symbolic := _with_placeholders(A):
        placeholders, (A,) = symbolic
        return [linalg.tidy(placeholders.restore(term)) for term in adjugate_terms(A)]
    terms = [identity := Matrix.eye(A.rows)]
    for a in linalg.coefficients(linalg.characteristic_polynomial(A))[1:-1]:
        terms.append(linalg.tidy(linalg.product(A, terms[-1]) + a * identity))
    return terms


def adjugate(A: Matrix) -> Matrix:
    """The adjugate of sI - A."""
    return _matrix_polynomial(adjugate_terms(A))


def numerators(A: Matrix, B: Matrix, C: Matrix, D: Matrix | None = None) -> Matrix:
    """The matrix G(s) det(sI - A), with nothing cancelled."""
    terms = [linalg.product(C, term, B) for term in adjugate_terms(A)]
    if D is not None and any(D):
        a = linalg.coefficients(linalg.characteristic_polynomial(A))
        terms = [D, *(term + c * D for term, c in zip(terms, a[1:], strict=True))]
    return _matrix_polynomial(terms)


def _matrix_polynomial(falling: Sequence[Matrix]) -> Matrix:
    """The polynomial in s with these matrices as coefficients, highest power first."""
    entries = zip(*map(linalg.entries, falling), strict=True)
    sums = [linalg.from_coefficients(list(c)) for c in entries]
    return linalg.from_entries(falling[0].rows, falling[0].cols, sums)


def polynomials(G: Expr) -> tuple[Poly, Poly]:
    """The numerator and denominator of G as written, with nothing cancelled."""
    return _polynomials(*G.as_numer_denom())


def _polynomials(top: Expr, bottom: Expr) -> tuple[Poly, Poly]:
    above, below = (rationals.polynomial(x, s) for x in (top, bottom))
    if above is not None and below:
        return rationals.poly_of(above, s, QQ), rationals.poly_of(below, s, QQ)
    require_tractable((top, bottom))
    try:
        (N, D), _ = parallel_poly_from_expr((top, bottom), s, extension=True)
    except BasePolynomialError:
        raise InputError("a transfer function must be a ratio of polynomials in s") from None
    if D.is_zero:
        raise InputError("the transfer function's denominator is zero")
    return N.to_field(), D.to_field()


def in_positive_powers(G: Expr) -> Expr:
    """A fraction that is written with sums of powers of 1/s, as a ratio of polynomials in s.

    Only the powers of s that this brings in are cancelled. Any other G is returned as it is.
    """
    powers = (x for total in G.atoms(Add) for x in total.atoms(Pow))
    if not (G.is_rational_function(s) and any(x.base == s and x.exp.is_negative for x in powers)):
        return G
    top, bottom = polynomials(G)
    if top.is_zero:
        return S.Zero
    spare = min(_lowest_term(p)[0] for p in (top, bottom))
    above, below = (
        linalg.from_coefficients([c / bottom.LC() for c in p.all_coeffs()[: -spare or None]])
        for p in (top, bottom)
    )
    return above / below


def ratio(G: Expr) -> tuple[Poly, Poly]:
    """The numerator and monic denominator of G, with no common factor."""
    if (sides := rationals.fraction(G, s)) and sides[1]:
        f = rationals.RationalFunction.in_lowest_terms(*sides)
        return rationals.poly_of(f.top, s, QQ), rationals.poly_of(f.bottom, s, QQ)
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
    return Mul(*_collected_factors(sides[0]), *(1 / f for f in _collected_factors(sides[1])))


def _factors(p: Poly) -> list[Expr]:
    constant, factors = p.factor_list()
    return [constant, *(f.as_expr() ** times for f, times in factors)]


def _collected_factors(product: Expr) -> list[Expr]:
    """The factors of a product, each collected by powers of s: s² + (k + 1)s."""
    powers = (f.as_base_exp() for f in Mul.make_args(product))
    return [
        (linalg.from_coefficients(linalg.coefficients(f)) if f.has(s) else f) ** n
        for f, n in powers
    ]


def is_proper(G: Expr) -> bool:
    """Whether a SISO G has no more zeros than poles."""
    N, D = ratio(G)
    return bool(N.degree() <= D.degree())


def poles(G: Expr) -> list[Expr]:
    """The poles of a SISO G after cancelling, with multiplicity."""
    return roots(ratio(G)[1])


def zeros(G: Expr) -> list[Expr]:
    """The zeros of a SISO G after cancelling, with multiplicity. G = 0 has none."""
    return roots(ratio(G)[0])


def static_gain(G: Expr, time: TimeDomain = CONTINUOUS) -> Expr | None:
    """G(0) of a SISO G, or G(1) in discrete time; None if it has a pole there."""
    N, D = ratio(G.xreplace({s: s + time.steady}) if time.discrete else G)
    return None if D.TC() == 0 else linalg.tidy(Matrix([N.TC() / D.TC()]))[0]


def pole_polynomial(A: Matrix, B: Matrix, C: Matrix) -> Expr:
    """The characteristic polynomial of a minimal realization: if SISO, G's denominator."""
    if B.cols == C.rows == 1:
        G = transfer_function(A, B, C)
        assert isinstance(G, Expr)
        return linalg.from_coefficients(ratio(G)[1].all_coeffs())
    Ko, Kc = observability_matrix(A, C).T, controllability_matrix(A, B)
    # Ho-Kalman: a minimal state matrix is H⁻¹ times shifted H, on a largest invertible block of H.
    H, shifted = linalg.product(Ko, Kc), linalg.product(Ko, A, Kc)
    rows, columns = (list(M.to_DM(extension=True).to_field().rref()[1]) for M in (H.T, H))
    if not rows:
        return S.One
    minimal = linalg.product(linalg.inverse(H[rows, columns]), shifted[rows, columns])
    return linalg.characteristic_polynomial(minimal)


def hidden_eigenvalues(A: Matrix, B: Matrix, C: Matrix) -> list[Expr]:
    """The eigenvalues of A that are not poles of the SISO or MIMO system, with multiplicity."""
    return zeros(linalg.characteristic_polynomial(A) / pole_polynomial(A, B, C))


@dataclass(frozen=True)
class Derivation:
    """The intermediate results from (A, B, C, D) to G, for a worked solution."""

    shifted: Matrix  # sI - A
    determinant: Expr
    adjugate: Matrix
    times_B: Matrix
    without_D: Matrix  # C adj(sI - A) B
    numerators: Matrix
    common: Expr  # the monic factor that cancels in every entry
    G: Expr | Matrix


def _common_factor(A: Matrix, B: Matrix, C: Matrix, D: Matrix | None) -> Expr:
    if symbolic := _with_placeholders(A, B, C, D):
        placeholders, (A, B, C, D) = symbolic
        common = rationals.gcd(linalg.characteristic_polynomial(A), *numerators(A, B, C, D))
        falling = linalg.coefficients(common)
        return linalg.from_coefficients([placeholders.restore(c / falling[0]) for c in falling])
    common = linalg.characteristic_polynomial(A)
    for top in numerators(A, B, C, D):
        common = Poly.gcd(*_polynomials(top, common)).monic().as_expr()
    return common


def derivation(A: Matrix, B: Matrix, C: Matrix, D: Matrix | None = None) -> Derivation:
    """The steps of computing the transfer function through the adjugate of sI - A."""
    terms, determinant = adjugate_terms(A), linalg.characteristic_polynomial(A)
    tops, common = numerators(A, B, C, D), _common_factor(A, B, C, D)
    return Derivation(
        shifted=Matrix(A.rows, A.rows, lambda i, k: Add(s * int(i == k), -A[i, k])),
        determinant=determinant,
        adjugate=_matrix_polynomial(terms),
        times_B=_matrix_polynomial([linalg.product(term, B) for term in terms]),
        without_D=_matrix_polynomial([linalg.product(C, term, B) for term in terms]),
        numerators=tops,
        common=common,
        G=transfer_function(A, B, C, D),
    )


def transfer_constant(G: Expr) -> Expr:
    """The transfer constant ρ: the ratio of G's leading coefficients."""
    return ratio(G)[0].LC()


def system_type(G: Expr) -> int:
    """The type g: the number of G's poles at the origin, less the number of its zeros there."""
    N, D = ratio(G)
    return _lowest_term(D)[0] - _lowest_term(N)[0]


def gain(G: Expr) -> Expr:
    """The generalized gain μ: the value of sᵍG at the origin, where g is the type."""
    N, D = ratio(G)
    return _tidy(_lowest_term(N)[1] / _lowest_term(D)[1])


def _lowest_term(p: Poly) -> tuple[int, Expr]:
    (power,), coefficient = p.terms()[-1]
    return int(power), coefficient


def upper_half(roots: list[Expr]) -> list[tuple[Expr, Expr]]:
    """The (σ, ω) of each real root and of each pair σ ± jω. Letters count as real."""
    if not any(x.free_symbols for x in roots):
        return modes.upper_half(roots)
    parts = ((x.xreplace({I: S.Zero}), factor(expand(x).coeff(I))) for x in roots)
    return [(a, b) for a, b in parts if not b.could_extract_minus_sign()]


def time_constants(roots: list[Expr]) -> list[Expr]:
    """The time constant T of 1 + sT, for each nonzero real root."""
    return [_tidy(-1 / x) for x, imaginary in upper_half(roots) if x != 0 and imaginary == 0]


def complex_pairs(roots: list[Expr]) -> list[tuple[Expr, Expr]]:
    """The damping ratio ξ and natural frequency ωₙ of each pair of complex roots."""
    return [_damping_and_frequency(a, b) for a, b in upper_half(roots) if b != 0]


def _damping_and_frequency(real: Expr, imaginary: Expr) -> tuple[Expr, Expr]:
    modulus = sqrt(expand(real**2 + imaginary**2))
    return _tidy(-real / modulus), modulus


@dataclass(frozen=True)
class Factor:
    """The factor for a nonzero real root or a complex pair, with its multiplicity `times`.

    `monic` equals `constant` times `unit`, and `unit` is 1 at s = 0.
    """

    monic: Expr
    constant: Expr
    unit: Expr
    times: int
    pair: tuple[Expr, Expr] | None  # ξ and ωₙ


def factors(roots: list[Expr]) -> list[Factor]:
    """The real factors of first and second order that have these roots, leaving out s itself."""
    found = []
    for (a, b), times in Counter(upper_half([x for x in roots if x != 0])).items():
        rising = [-a, S.One] if b == 0 else [expand(a**2 + b**2), -2 * a, S.One]
        monic, unit = (
            Add(*(_tidy(c / divisor) * s**i for i, c in enumerate(rising)))
            for divisor in (S.One, rising[0])
        )
        found.append(
            Factor(monic, rising[0], unit, times, None if b == 0 else _damping_and_frequency(a, b))
        )
    return found


def _tidy(x: Expr) -> Expr:
    if x.free_symbols:
        return factor(x)
    return x if x.is_Rational or x.has(CRootOf) else expand(rationalized(x))
