"""Exact linear algebra: by flint for rational entries, and otherwise by sympy's DomainMatrix.

Both are far quicker than Matrix and `simplify`.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import pairwise
from operator import mul
from typing import TypeAlias, overload

from flint import fmpq_mat, fmpq_poly
from sympy import (
    Add,
    Expr,
    ImmutableMatrix,
    Integer,
    MatrixBase,
    Mul,
    Pow,
    Rational,
    S,
    ShapeError,
    cancel,
    expand,
    factor,
)
from sympy.core.mul import _keep_coeff
from sympy.polys.matrices import DomainMatrix

from generator.core import rationals
from generator.core.constructors import matrix_of
from generator.core.number_fields import degree_bound, is_small_field, require_tractable
from generator.core.numbers import polynomial
from generator.core.rationals import Placeholders
from generator.core.symbols import s
from generator.errors import InputError

Matrix: TypeAlias = ImmutableMatrix


def entries(M: Matrix) -> Sequence[Expr]:
    """The entries of M, row by row."""
    # An immutable matrix stores them, and `flat` would convert each one again.
    return list(M.args[2].args) if type(M) is Matrix else M.flat()


def rows(M: Matrix) -> list[Sequence[Expr]]:
    """The rows of M, each as a sequence of entries."""
    flat, width = entries(M), M.cols
    return [flat[i * width : (i + 1) * width] for i in range(M.rows)]


def from_rows(lines: Sequence[Sequence[Expr | int]]) -> Matrix:
    """The matrix with these rows."""
    return from_entries(len(lines), len(lines[0]), (x for line in lines for x in line))


def from_entries(height: int, width: int, values: Iterable[Expr | int]) -> Matrix:
    """The matrix of this shape whose entries, row by row, are `values`."""
    return matrix_of(height, width, list(values))


def side_by_side(blocks: Sequence[Matrix]) -> Matrix:
    """The matrix made of these blocks of equal height, from left to right."""
    lines = zip(*map(rows, blocks), strict=True)
    flat = (x for line in lines for piece in line for x in piece)
    return from_entries(blocks[0].rows, sum(block.cols for block in blocks), flat)


def _is_rational(M: Matrix) -> bool:
    return all(x.is_Rational for x in entries(M))


def to_flint(M: Matrix) -> fmpq_mat | None:
    """M as a flint matrix, or None if it is empty or has an entry that is not rational."""
    flat = entries(M)
    if not flat or not all(x.is_Rational for x in flat):
        return None
    return fmpq_mat(M.rows, M.cols, [rationals.to_flint(x) for x in flat])


def from_flint(M: fmpq_mat) -> Matrix:
    """A flint matrix as a sympy matrix."""
    return from_entries(M.nrows(), M.ncols(), map(rationals.to_sympy, M.entries()))


def product(*factors: Matrix) -> Matrix:
    """The matrix product, with its entries multiplied out. Raises ShapeError if shapes mismatch."""
    if any(left.cols != right.rows for left, right in pairwise(factors)):
        raise ShapeError(f"no product has the shapes {[M.shape for M in factors]}")
    rational = [flint_form for M in factors if (flint_form := to_flint(M)) is not None]
    if len(rational) == len(factors):
        return from_flint(reduce(mul, rational))
    if factors[0].rows > 4 and all(is_multiplied_out(x) for M in factors for x in M):
        first, *rest = (M.to_DM() for M in factors)  # worth converting only if they are large
        return Matrix(reduce(DomainMatrix.matmul, first.unify(*rest)).to_Matrix())
    return tidy(reduce(mul, factors))


def tidy(M: Matrix) -> Matrix:
    """M with its entries in a normal form, so that equal matrices compare equal with `==`."""
    if _is_rational(M):
        return M if type(M) is Matrix else Matrix(M)
    return from_entries(M.rows, M.cols, map(_tidy_entry, entries(M)))


def _tidy_entry(x: Expr) -> Expr:
    if is_multiplied_out(x):
        return x
    return expand(x) if x.is_polynomial() or not x.is_rational_function() else cancel(x)


@overload
def expanded(x: Expr) -> Expr: ...
@overload
def expanded(x: Matrix) -> Matrix: ...
def expanded(x: Expr | Matrix) -> Expr | Matrix:
    """An expression or matrix multiplied out, skipping sympy's slow `expand` where possible."""
    if isinstance(x, MatrixBase):
        return from_entries(x.rows, x.cols, map(expanded, entries(x)))
    return x if is_multiplied_out(x) else expand(x)


def is_multiplied_out(x: Expr) -> bool:
    """Whether x is a sum of rationals times positive integer powers of symbols."""
    return x.is_Rational or all(
        f.is_Rational
        or f.is_Symbol
        or (isinstance(f, Pow) and f.base.is_Symbol and _natural_exponent(f))
        for term in Add.make_args(x)
        for f in Mul.make_args(term)
    )


def _natural_exponent(power: Pow) -> int:
    """The exponent if it is a positive integer, and otherwise 0."""
    return max(int(power.exp.p), 0) if isinstance(power.exp, Integer) else 0


def rank(M: Matrix) -> int:
    """The rank of M. With a parameter, it is the rank for all but finitely many values."""
    flint_form = to_flint(M)
    return int((over_field(M) if flint_form is None else flint_form).rank())


def pivots(M: Matrix) -> list[int]:
    """The indices of the columns that are independent of the columns before them."""
    if (flint_form := to_flint(M)) is None:
        return list(over_field(M).rref()[1])
    reduced, count = flint_form.rref()
    return [next(k for k, x in enumerate(row) if x) for row in reduced.tolist()[:count]]


def _require_square(M: Matrix) -> None:
    if M.rows != M.cols:
        raise ShapeError(f"a {M.rows} by {M.cols} matrix is not square")


def determinant(M: Matrix) -> Expr:
    """The determinant of M. Raises ShapeError unless M is square."""
    _require_square(M)
    if (flint_form := to_flint(M)) is not None:
        return rationals.to_sympy(flint_form.det())
    if not is_small_field(M):
        placeholders = Placeholders()
        return _tidy_entry(placeholders.restore(determinant(M.applyfunc(placeholders.hide))))
    if M.shape == (2, 2):
        (a, b, c, d), to_sympy = rationals.in_a_field(entries(M))
        return _tidy_entry(to_sympy(a * d - b * c))
    exact = over_field(M)
    return _tidy_entry(exact.domain.to_sympy(exact.det()))


def inverse(M: Matrix) -> Matrix:
    """The inverse of M. Raises sympy's DMNonInvertibleMatrixError if M is singular."""
    _require_square(M)
    if (flint_form := to_flint(M)) is not None and flint_form.det():
        return from_flint(flint_form.inv())
    require_tractable(M)
    return tidy(over_field(M).inv().to_Matrix())


def null_space(M: Matrix) -> Matrix:
    """A matrix whose columns are a basis of M's null space. It may have no columns."""
    return tidy(over_field(M).nullspace().to_Matrix().T)


@lru_cache(maxsize=256)
def characteristic_polynomial(A: Matrix) -> Expr:
    """det(sI - A), collected by powers of s."""
    _require_square(A)
    if (flint_form := to_flint(A)) is not None:
        return rationals.expression(flint_form.charpoly(), s)
    if not is_small_field(A):
        placeholders = Placeholders()
        p = characteristic_polynomial(A.applyfunc(placeholders.hide))
        return from_coefficients([placeholders.restore(c) for c in coefficients(p)])
    exact = A.to_DM(extension=True)
    # `charpoly` sorts its factors, which fails where they hold both surds and letters.
    falling = exact.charpoly_berk() if A.free_symbols else exact.charpoly()
    return from_coefficients([exact.domain.to_sympy(c) for c in falling])


def coefficients(p: Expr) -> list[Expr]:
    """The coefficients of a polynomial in s, from the highest power down, zeros included."""
    return list(_collected_coefficients(p) or polynomial(p, s).all_coeffs())


@lru_cache(maxsize=256)
def _collected_coefficients(p: Expr) -> list[Expr] | None:
    """The coefficients of p read off its terms, or None if p is not multiplied out."""
    found = defaultdict(list)
    for term in Add.make_args(p):
        degree, rest = 0, []
        for x in Mul.make_args(term):
            if x.is_Symbol and x == s:
                degree += 1
            elif isinstance(x, Pow) and x.base == s and _natural_exponent(x):
                degree += _natural_exponent(x)
            else:
                rest.append(x)
        coefficient = Mul(*rest)
        if not is_multiplied_out(coefficient) or s in coefficient.free_symbols:
            return None
        found[degree].append(coefficient)
    falling: list[Expr] = [Add(*found[i]) for i in range(max(found), -1, -1)]
    return None if falling[0] is S.Zero else falling


def from_coefficients(falling: list[Expr]) -> Expr:
    """The polynomial in s with these coefficients, from the highest power down."""
    return Add(*(_tidy_entry(c) * s**i for i, c in enumerate(reversed(falling)) if c != 0))


@lru_cache(maxsize=1024)
def factored(x: Expr) -> Expr:
    """x factored for display; unchanged if it is a number or has too many irrational numbers.

    Factoring a surd would obscure it, and factoring over a large number field is slow.
    """
    if x.is_number or not is_small_field([x]):
        return x
    symbol, *others = x.free_symbols or [s]
    if others or not x.is_Add or (p := rationals.polynomial(x, symbol)) is None or p.degree() < 1:
        return factor(x)
    content, factors = p.numer().factor()
    powers = (rationals.expression(fmpq_poly(q), symbol) ** times for q, times in factors)
    return _keep_coeff(Rational(int(content), int(p.denom())), Mul(*powers))


def require_shapes(
    A: Matrix, B: Matrix | None = None, C: Matrix | None = None, D: Matrix | None = None
) -> None:
    """Raise InputError unless the matrices fit x' = Ax + Bu, y = Cx + Du."""
    n = A.rows
    if A.cols != n:
        raise InputError(f"A is {n} by {A.cols}, but must be square")
    if B is not None and B.rows != n:
        raise InputError(
            f"B is {B.rows} by {B.cols}, but A has order {n}, so B needs {n} rows "
            "(write a column as [0; 1])"
        )
    if C is not None and C.cols != n:
        raise InputError(f"C is {C.rows} by {C.cols}, but A has order {n}, so C needs {n} columns")
    if B is not None and C is not None and D is not None and D.shape != (C.rows, B.cols):
        raise InputError(f"D is {D.rows} by {D.cols}, but B and C make it {C.rows} by {B.cols}")


def over_field(M: Matrix) -> DomainMatrix:
    """M as a dense DomainMatrix over a field that holds its entries.

    Raises InputError if arithmetic in that field would take too long.
    """
    if _is_rational(M):
        return M.to_DM().to_field().to_dense()
    if min(M.shape) > 2 or degree_bound(M):  # two rows are quick without a number field
        require_tractable(M)
    return M.to_DM(extension=True).to_field().to_dense()


@dataclass(frozen=True)
class Solutions:
    """The solutions of Ax = b: `particular` plus any combination of the columns of `directions`."""

    particular: Matrix
    directions: Matrix


def solve(A: Matrix, b: Matrix) -> Solutions | None:
    """All solutions of Ax = b, or None if there are none."""
    reduced, pivot_columns = over_field(Matrix.hstack(A, b)).rref()
    if A.cols in pivot_columns:
        return None
    values = dict(zip(pivot_columns, reduced.to_Matrix()[:, -1], strict=False))
    particular = Matrix([values.get(i, 0) for i in range(A.cols)])
    return Solutions(tidy(particular), null_space(A))
