"""Eigenvectors, diagonalization and the matrix exponential."""

from dataclasses import dataclass
from functools import cache, lru_cache
from math import gcd, lcm

from sympy import QQ, ZZ, Add, CRootOf, Expr, Poly, Rational, ShapeError, expand
from sympy.polys.agca.extensions import FiniteExtension
from sympy.polys.matrices import DomainMatrix

from generator.core import laplace
from generator.core.constants import at_sample
from generator.core.linalg import Matrix
from generator.core.modes import Mode, approximately
from generator.core.number_fields import require_tractable
from generator.core.numbers import Undecided, roots
from generator.core.polynomial_roots import value_at_root
from generator.core.symbols import s
from generator.core.transfer import adjugate_terms

_LARGEST_TIDY = 100  # the largest integer coefficient that an eigenvector is written with


@lru_cache(maxsize=64)
def components(A: Matrix) -> dict[Mode, Matrix]:
    """The constant matrix that multiplies each real mode in exp(At), found from (sI - A)⁻¹."""
    p, n = _characteristic(A), A.rows
    adjugate = [term.flat() for term in adjugate_terms(A)]
    entries = [
        laplace.partial_fractions(Poly.from_list(falling, s, domain=p.domain), p)
        for falling in map(list, zip(*adjugate, strict=True))
    ]
    modes = sorted({mode for entry in entries for mode in entry}, key=laplace.slowest_first)
    return {mode: Matrix(n, n, [entry.get(mode, 0) for entry in entries]) for mode in modes}


def combined(terms: dict[Mode, Matrix]) -> Matrix:
    """The sum of the modes' signals, each times its matrix."""
    signals, shape = [mode.signal for mode in terms], next(iter(terms.values())).shape
    entries = zip(*(M.flat() for M in terms.values()), strict=True)
    return Matrix(
        *shape, [Add(*(c * y for c, y in zip(e, signals, strict=True) if c != 0)) for e in entries]
    )


def exponential(A: Matrix) -> Matrix:
    """The matrix exponential exp(At), in real form."""
    return combined(components(A))


def _characteristic(A: Matrix) -> Poly:
    """The characteristic polynomial of A, over a field that holds the entries of A."""
    require_tractable(A)
    exact = A.to_DM(extension=True).to_field()
    if exact.domain.is_EX or exact.domain.is_EXRAW:
        raise Undecided(
            "A mixes surds with numbers such as pi, so its eigenvectors cannot be found exactly; "
            "round one kind to decimals"
        )
    falling = [exact.domain.to_sympy(c) for c in exact.charpoly()]
    return Poly.from_list(falling, s, domain=exact.domain)


@dataclass(frozen=True)
class Eigenspace:
    """An eigenvalue with its algebraic multiplicity and its eigenvectors."""

    value: Expr
    algebraic: int
    vectors: Matrix  # a basis, in the columns
    duals: Matrix | None  # their rows in the inverse of the eigenvector matrix, unless defective


def eigenspaces(A: Matrix) -> list[Eigenspace]:
    """The eigenspaces of A: rightmost eigenvalue first, and a + jb before a - jb."""
    spaces = []
    for q, algebraic in _characteristic(A).factor_list()[1]:
        spaces += _factor_eigenspaces(A, q, algebraic)
    return sorted(spaces, key=lambda space: _rightmost_first(space.value))


def _factor_eigenspaces(A: Matrix, q: Poly, algebraic: int) -> list[Eigenspace]:
    """The eigenspace of each root of q, an irreducible factor of the characteristic polynomial.

    Working modulo q never mixes the surds of two eigenvalues. An eigenvector has small integer
    coefficients if it can, and otherwise 1 as its largest entry.
    """
    field = q.domain if q.degree() == 1 else FiniteExtension(q.monic())
    root = roots(q)[0] if q.degree() == 1 else s

    def to_field(M: Matrix) -> DomainMatrix:
        return DomainMatrix([[field.from_sympy(x) for x in r] for r in M.tolist()], M.shape, field)

    def from_field(M: DomainMatrix) -> Matrix:
        return Matrix([[field.to_sympy(x) for x in row] for row in M.to_list()])

    shifted = to_field(A - root * Matrix.eye(A.rows))
    whole = [_integer_scaled(row) for row in from_field(_null_rows(shifted)).tolist()]
    W = _null_rows(shifted.transpose()) if len(whole) == algebraic else None

    def scaled(vector: list[Expr], x: Expr) -> list[Expr]:
        if _is_tidy(vector) and not x.has(CRootOf):
            return vector
        largest = max(vector, key=lambda entry: abs(complex(approximately(entry.xreplace({s: x})))))
        divisor = field.from_sympy(largest)
        return [field.to_sympy(field.from_sympy(entry) / divisor) for entry in vector]

    @cache
    def duals(V: Matrix) -> Matrix:
        assert W is not None
        return from_field((W * to_field(V)).hstack(W).rref(method="GJ")[0][:, algebraic:])

    bases = {x: Matrix([scaled(vector, x) for vector in whole]).T for x in roots(q)}
    return [
        Eigenspace(
            x, algebraic, _substituted(V, x), None if W is None else _substituted(duals(V), x)
        )
        for x, V in bases.items()
    ]


def _is_tidy(vector: list[Expr]) -> bool:
    return all(abs(c) <= _LARGEST_TIDY for x in vector for c in x.as_coefficients_dict().values())


def _null_rows(M: DomainMatrix) -> DomainMatrix:
    reduced, pivots = M.rref(method="GJ")
    basis: DomainMatrix = reduced.nullspace_from_rref(pivots)
    return basis


def _integer_scaled(vector: list[Expr]) -> list[Expr]:
    """The vector scaled to the smallest integer coefficients, the first of them positive."""
    found = [Rational(c) for x in vector if x != 0 for c in x.as_coefficients_dict().values()]
    scale = found[0] / abs(found[0]) * lcm(*(c.q for c in found)) / gcd(*(c.p for c in found))
    return [x * scale for x in vector]


def _substituted(M: Matrix, value: Expr) -> Matrix:
    """M, a matrix of polynomials in s, at s = value."""

    def entry(x: Expr) -> Expr:
        if isinstance(value, CRootOf) and (p := Poly(x, s)).domain in (ZZ, QQ):
            return value_at_root(p, value)
        return expand(x.xreplace({s: value}))

    return M.applyfunc(entry) if M.has(s) else M


def _rightmost_first(x: Expr) -> tuple[Expr, ...]:
    real, imaginary = (x if x.is_Rational else approximately(x)).as_real_imag()
    return -round(real, 20), abs(imaginary), -imaginary


def in_order_of(M: Matrix, eigenvalues: list[Expr]) -> list[Expr]:
    """The eigenvalues, reordered so that each is at the index of a nearby diagonal entry of M.

    If M is V⁻¹AV, that is the order of V's columns, even when they are rounded or one is wrong.
    """
    if M.shape != (len(eigenvalues),) * 2:
        raise ShapeError(f"{len(eigenvalues)} eigenvalues do not fit the shape {M.shape}")
    diagonal, places = list(M.diagonal()), range(M.rows)
    if diagonal == eigenvalues:
        return eigenvalues
    distances = sorted(
        (abs(approximately(at_sample(diagonal[i] - eigenvalues[k]), 15)), i, k)
        for i in places
        for k in places
    )
    chosen: dict[int, int] = {}
    for _, i, k in distances:
        if i not in chosen and k not in chosen.values():
            chosen[i] = k
    return [eigenvalues[chosen[i]] for i in places]
