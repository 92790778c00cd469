"""Algebra with constants that stay letters: roots, ranks and the side on which roots lie.

A formula is found for general values, and `provisos` lists the special values that it leaves out.
A verdict or a count is proved from the assumptions, or else raises CaseUndecided.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations, islice
from typing import TypeVar

from sympy import (
    Abs,
    Add,
    Expr,
    I,
    Mul,
    Poly,
    Pow,
    Rational,
    S,
    cancel,
    expand,
    expand_mul,
    factor,
    prime,
    resultant,
    sqrt,
    together,
)

from generator.core import linalg, numbers, stability, transfer
from generator.core.assumptions import (
    Assumption,
    Assumptions,
    CaseUndecided,
    is_nonzero,
    is_square_root,
    possible_signs,
    sign,
    to_assume,
)
from generator.core.linalg import Matrix
from generator.core.symbols import k, s, t
from generator.core.time_domain import CONTINUOUS, TimeDomain, to_half_plane

T = TypeVar("T", Expr, Matrix)

_MOST_MINORS = 40  # tried in the search for one that is never zero


def has_letters(*values: Expr | Matrix) -> bool:
    """Whether any of the values holds a symbol other than s, t and k."""
    return any(x.free_symbols - {s, t, k} for x in values)


def at_sample(x: T) -> T:
    """x with each symbol replaced by a fixed rational that depends only on the symbol's name."""
    seeds = {y: sum(y.name.encode()) % 97 for y in x.free_symbols}
    return x.xreplace({y: Rational(prime(30 + n), 101) for y, n in seeds.items()}) if seeds else x


def simplified(x: Expr, assume: Assumptions) -> Expr:
    """x in factors over one denominator, with squares taken out of roots where signs allow."""

    def root(power: Pow) -> Expr:
        outside, inside = _square_and_rest(power.base)
        return (_modulus(outside, assume) * sqrt(inside)) ** (2 * power.exp)

    x = x.replace(is_square_root, root)
    x = x.replace(Abs, lambda y: _modulus(y, assume))
    if not x.free_symbols:
        return x
    product = factor(expand(together(x)))
    sum_with_root = product.as_coeff_Mul()[1].is_Add and any(map(is_square_root, x.atoms(Pow)))
    return expand_mul(product, deep=False) if sum_with_root else product


def simplified_matrix(M: Matrix, assume: Assumptions) -> Matrix:
    """M with each entry that holds letters simplified."""
    return M.applyfunc(lambda x: simplified(x, assume)) if has_letters(M) else M


def _modulus(x: Expr, assume: Assumptions) -> Expr:
    signs = possible_signs(x, assume)
    return x if -1 not in signs else -x if 1 not in signs else Abs(x)


def _square_and_rest(x: Expr) -> tuple[Expr, Expr]:
    """a and b with x = a²b, where b has no square factor."""
    outside, inside = [], []
    number, product = factor(together(x)).as_coeff_Mul()
    for base, n in (f.as_base_exp() for f in Mul.make_args(product)):
        half = int(n / 2) if n.is_Integer else 0
        outside.append(base**half)
        inside.append(base ** (n - 2 * half))
    whole, surd = sqrt(abs(number)).as_coeff_Mul()
    return whole * Mul(*outside), numbers.sign(number) * surd**2 * Mul(*inside)


def provisos(nonzero: Iterable[Expr], assume: Assumptions) -> Assumptions:
    """The conditions, beyond those assumed, under which none of these expressions is zero."""
    found = []
    for x in nonzero:
        for base, _ in (f.as_base_exp() for f in Mul.make_args(factor(together(x)))):
            if has_letters(base) and not base.has(s, t, k, I) and not is_nonzero(base, assume):
                found.append(_unequal(-base if base.could_extract_minus_sign() else base))
    return tuple(dict.fromkeys(found))


def _unequal(x: Expr) -> Assumption:
    """x ≠ 0, with its negative terms moved to the right."""
    right = -Add(*(term for term in Add.make_args(x) if term.could_extract_minus_sign()))
    return Assumption(x + right, "!=", right)


def denominators(values: Iterable[Expr]) -> list[Expr]:
    """Everything by which these expressions divide."""
    powers = (p for x in values for p in sorted(x.atoms(Pow), key=str))
    return [p.base for p in powers if p.exp.is_negative]


def require_nonzero(nonzero: Iterable[Expr], assume: Assumptions) -> None:
    """Raise CaseUndecided unless the assumptions prove that none of the expressions is zero."""
    if missing := provisos(nonzero, assume):
        raise to_assume(missing[0].expression, "!=")


def rank_minor(M: Matrix, assume: Assumptions) -> Expr:
    """A largest minor of M that is not identically zero; 1 if M has no letters or is zero.

    One that the assumptions prove nonzero is preferred, among the first `_MOST_MINORS` tried.
    """
    size = linalg.rank(M) if min(M.shape) else 0
    if not size or not has_letters(M):
        return S.One
    first = linalg.determinant(M[linalg.pivots(M.T), linalg.pivots(M)])
    places = (
        (list(rows), list(columns))
        for rows in combinations(range(M.rows), size)
        for columns in combinations(range(M.cols), size)
    )
    minors = (linalg.determinant(M[place]) for place in islice(places, _MOST_MINORS))
    return next((x for x in minors if x != 0 and not provisos([x], assume)), first)


def rank(M: Matrix, assume: Assumptions) -> int:
    """The rank that M has for all allowed values. Raises CaseUndecided if it may drop."""
    if has_letters(M):
        require_nonzero([rank_minor(M, assume)], assume)
    return linalg.rank(M)


def monic_factors(p: Expr) -> list[tuple[Expr, int]]:
    """The monic irreducible factors in s of a polynomial, with their multiplicities."""
    found: list[tuple[Expr, int]] = []
    for base, times in (f.as_base_exp() for f in Mul.make_args(factor(together(p)))):
        if base.has(s):
            falling = Poly(base, s).all_coeffs()[::-1]
            monic = Add(*(factor(c / falling[-1]) * s**i for i, c in enumerate(falling)))
            found.append((monic, int(times)))
    return found


def characteristic_factors(A: Matrix) -> list[tuple[Expr, int]]:
    """The monic factors of det(sI - A), block by block where A is block triangular."""
    found: dict[Expr, int] = {}
    for block in stability.diagonal_blocks(A):
        p = expand((s * Matrix.eye(block.rows) - block).det(method="berkowitz"))
        for q, times in monic_factors(p):
            found[q] = found.get(q, 0) + times
    return list(found.items())


def _coefficients(q: Expr) -> list[Expr]:
    """The coefficients of a monic factor after its leading 1, highest power first."""
    return [factor(c) for c in Poly(q, s).all_coeffs()[1:]]


def discriminant(q: Expr) -> Expr:
    """b²/4 - c for the quadratic s² + bs + c, which is a quarter of the usual discriminant."""
    b, c = _coefficients(q)
    return factor(expand(b**2 / 4 - c))


def factor_roots(q: Expr, assume: Assumptions) -> list[Expr]:
    """The roots of a monic irreducible factor. A pair known to be complex is written σ ± jω."""
    if not has_letters(q):
        return numbers.roots(numbers.polynomial(q, s))[::-1]
    b, *rest = _coefficients(q)
    if not rest:
        return [-b]
    if len(rest) > 1:
        shown = str(q).replace("**", "^")
        raise CaseUndecided(
            f"the roots of {shown} have no simple formula; give its letters numbers"
        )
    square = discriminant(q)
    is_complex = 1 not in possible_signs(square, assume)
    outside, inside = _square_and_rest(-square if is_complex else square)
    if -1 in possible_signs(outside, assume) and 1 not in possible_signs(outside, assume):
        outside = -outside
    above, below = inside.as_numer_denom()
    offset = outside * sqrt(expand(above) / below) * (I if is_complex else 1)
    return [-b / 2 + offset, -b / 2 - offset]


def roots(p: Expr, assume: Assumptions) -> list[Expr]:
    """The roots in s of a polynomial whose coefficients hold letters, with multiplicity."""
    return [x for q, times in monic_factors(p) for x in factor_roots(q, assume) * times]


def poles(G: Expr, assume: Assumptions) -> list[Expr]:
    """The poles of a SISO G after cancelling, whether or not it holds letters."""
    return roots(transfer.ratio(G)[1].as_expr(), assume) if has_letters(G) else transfer.poles(G)


def zeros(G: Expr, assume: Assumptions) -> list[Expr]:
    """The zeros of a SISO G after cancelling, whether or not it holds letters."""
    return roots(transfer.ratio(G)[0].as_expr(), assume) if has_letters(G) else transfer.zeros(G)


def eigenvalues(A: Matrix, assume: Assumptions) -> list[Expr]:
    """The eigenvalues of A with multiplicity, whether or not it holds letters."""
    if not has_letters(A):
        return stability.eigenvalues(A)
    factors = characteristic_factors(A)
    return [x for q, times in factors for x in factor_roots(q, assume) * times]


def separations(factors: Iterable[Expr]) -> list[Expr]:
    """Expressions that are nonzero exactly where all the roots of these factors are distinct."""
    listed = list(factors)
    own = [discriminant(q) for q in listed if Poly(q, s).degree() == 2]
    return own + [separation(p, q) for p, q in combinations(listed, 2)]


def separation(p: Expr, q: Expr) -> Expr:
    """An expression that is zero where two polynomials in s share a root."""
    top, other = (together(x).as_numer_denom()[0] for x in (p, q))
    return resultant(top, other, s) if top.has(s) and other.has(s) else S.One


@dataclass(frozen=True)
class PlacedFactor:
    """A factor of a characteristic polynomial, and where its least stable root lies."""

    polynomial: Expr
    times: int
    side: int  # as `Eigenvalue.side`
    signs: tuple[Assumption, ...]  # of the coefficients and Hurwitz determinants that prove it


def placed_factors(
    factors: list[tuple[Expr, int]], assume: Assumptions, time: TimeDomain = CONTINUOUS
) -> list[PlacedFactor]:
    """Each factor with the side of the stability boundary on which its least stable root lies.

    If a factor has an unstable root, only that factor is returned. Otherwise CaseUndecided is
    raised if the assumptions leave a side open.
    """
    placed, undecided = [], []
    for q, times in factors:
        try:
            placed.append(PlacedFactor(q, times, *_side(q, assume, time)))
        except CaseUndecided as error:
            undecided.append(error)
    if right := [x for x in placed if x.side > 0]:
        return right[:1]
    if undecided:
        raise undecided[0]
    return placed


def _side(q: Expr, assume: Assumptions, time: TimeDomain) -> tuple[int, tuple[Assumption, ...]]:
    """The side of a monic polynomial's least stable root by Hurwitz's test, and the signs used."""
    if not has_letters(q):
        counts = stability.root_counts(expand(q), time)
        return 1 if counts.right else 0 if counts.axis else -1, ()
    a = [S.One, *_coefficients(q)]
    a = to_half_plane(a) if time.discrete else a
    tests = [simplified(x, assume) for x in (*a, *_hurwitz_determinants(a))]
    for x in tests:
        if possible_signs(x, assume) == {-1}:
            return 1, (Assumption(x, "<"),)
    signs = [sign(x, assume) for x in tests]
    shown = tuple(Assumption(x, ">") for x in dict.fromkeys(tests) if x.free_symbols)
    if all(signs):
        return -1, shown
    if len(a) <= 3:
        return 0, shown
    raise CaseUndecided("the Routh table has a zero that letters leave open; give them numbers")


def _hurwitz_determinants(a: list[Expr]) -> list[Expr]:
    """The leading minors of the Hurwitz matrix, less the two whose signs the coefficients give."""
    padded, degree = dict(enumerate(a)), len(a) - 1
    H = Matrix(degree, degree, lambda i, m: padded.get(int(2 * m - i + 1), S.Zero))
    return [cancel(H[:n, :n].det(method="berkowitz")) for n in range(2, degree)]


def placed_poles(
    G: Matrix, assume: Assumptions, time: TimeDomain = CONTINUOUS
) -> list[PlacedFactor]:
    """The factors of the denominators of G's entries, each with its side of the stability boundary.

    If one rules out BIBO stability and can never cancel, only that one is returned. Otherwise
    CaseUndecided is raised unless all are proved stable.
    """
    placed, undecided = {}, []
    for top, bottom in map(transfer.ratio, G):
        for q, times in monic_factors(bottom.as_expr()):
            try:
                placed[q] = PlacedFactor(q, times, *_side(q, assume, time))
                if placed[q].side >= 0:
                    require_nonzero([top.LC(), separation(top.as_expr(), q)], assume)
                    return [placed[q]]
            except CaseUndecided as error:
                undecided.append(error)
    if undecided:
        raise undecided[0]
    return list(placed.values())


def by_linearization(placed: list[PlacedFactor]) -> str:
    """The stability of an equilibrium, from the factors of its Jacobian's det(sI - A)."""
    verdicts = {1: stability.UNSTABLE, 0: stability.INCONCLUSIVE}
    return verdicts.get(max(x.side for x in placed), stability.ASYMPTOTICALLY_STABLE)


def linear_stability(A: Matrix, assume: Assumptions, time: TimeDomain = CONTINUOUS) -> str:
    """The stability of the linear system for all allowed values of the letters in A."""
    if not has_letters(A):
        return stability.stability(A, time)
    placed = placed_factors(characteristic_factors(A), assume, time)
    if (verdict := by_linearization(placed)) != stability.INCONCLUSIVE:
        return verdict
    axis = [x for x in placed if x.side == 0]
    require_nonzero(separations(x.polynomial for x in axis), assume)
    for x in (x for x in axis if x.times > 1):
        falling = Poly(x.polynomial, s).all_coeffs()
        value = sum((c * A**i for i, c in enumerate(falling[::-1])), Matrix.zeros(A.rows))
        if A.rows - rank(linalg.tidy(value), assume) < x.times * (len(falling) - 1):
            return stability.UNSTABLE
    return stability.STABLE
