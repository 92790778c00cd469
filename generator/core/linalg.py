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
    QQ,
    ZZ,
    Add,
    Basic,
    Expr,
    ImmutableMatrix,
    Integer,
    MatrixBase,
    Mul,
    Rational,
    S,
    ShapeError,
    Tuple,
    cancel,
    expand,
    factor,
)
from sympy.core.mul import _keep_coeff
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.sdm import SDM

from generator.core import linalg, rationals
from generator.core.number_fields import degree_bound, is_small_field, require_workable
from generator.core.numbers import polynomial
from generator.core.rationals import Letters
from generator.core.symbols import s
from generator.errors import InputError

Matrix: TypeAlias = ImmutableMatrix


def entries(M: Matrix) -> Sequence[Expr]:
    """Row by row."""
    flat: Sequence[Expr] = M.args[2].args if type(M) is Matrix else M.flat()
    return flat


def rows(M: Matrix) -> list[Sequence[Expr]]:
    flat, width = entries(M), M.cols
    return [flat[i * width : (i + 1) * width] for i in range(M.rows)]


def from_rows(lines: Sequence[Sequence[Expr | int]]) -> Matrix:
    return from_entries(len(lines), len(lines[0]), (x for line in lines for x in line))


def from_entries(height: int, width: int, values: Iterable[Expr | int]) -> Matrix:
    """`Matrix(height, width, values)`, with the same parts inside as sympy 1.14 gives it."""
    flat = [Integer(x) if isinstance(x, int) else x for x in values]
    if len(flat) != height * width or not all(x.is_Rational for x in flat):
        return Matrix(height, width, flat)
    whole = all(x.q == 1 for x in flat)
    sparse: dict[int, dict[int, object]] = {}
    for i, x in enumerate(flat):
        if x.p:
            sparse.setdefault(i // width, {})[i % width] = ZZ.dtype(x.p) if whole else QQ(x.p, x.q)
    M = Basic.__new__(Matrix, Integer(height), Integer(width), Tuple(*flat, sympify=False))
    M._rows, M._cols = height, width
    M._rep = DomainMatrix.from_rep(SDM(sparse, (height, width), ZZ if whole else QQ))
    return M


def side_by_side(blocks: Sequence[Matrix]) -> Matrix:
    lines = zip(*map(rows, blocks), strict=True)
    flat = (x for line in lines for piece in line for x in piece)
    return from_entries(blocks[0].rows, sum(block.cols for block in blocks), flat)


def to_flint(M: Matrix) -> fmpq_mat | None:
    """None unless it has entries, and all are rational."""
    flat = entries(M)
    if not flat or not all(x.is_Rational for x in flat):
        return None
    return fmpq_mat(M.rows, M.cols, [x.p if x.q == 1 else rationals.to_flint(x) for x in flat])


def from_flint(M: fmpq_mat) -> Matrix:
    return from_entries(M.nrows(), M.ncols(), map(rationals.to_sympy, M.entries()))


def product(*factors: Matrix) -> Matrix:
    """The matrix product, with its entries multiplied out. Raises ShapeError if there is none."""
    if any(left.cols != right.rows for left, right in pairwise(factors)):
        raise ShapeError(f"no product has the shapes {[M.shape for M in factors]}")
    rational = [quick for M in factors if (quick := to_flint(M)) is not None]
    if len(rational) == len(factors):
        return from_flint(reduce(mul, rational))
    if factors[0].rows > 4 and all(is_multiplied_out(x) for M in factors for x in M):
        first, *rest = (M.to_DM() for M in factors)  # worth converting only if they are large
        return Matrix(reduce(DomainMatrix.matmul, first.unify(*rest)).to_Matrix())
    return tidy(reduce(mul, factors))


def tidy(M: Matrix) -> Matrix:
    """Entries in one normal form, so that equal matrices are equal in Python too."""
    if M._rep.domain.is_ZZ or M._rep.domain.is_QQ:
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
    """sympy's `expand`, which is slow even when it has nothing to do."""
    if isinstance(x, MatrixBase):
        return from_entries(x.rows, x.cols, map(expanded, entries(x)))
    return x if is_multiplied_out(x) else expand(x)


def is_multiplied_out(x: Expr) -> bool:
    """Whether it is a sum of rationals times powers of symbols."""
    return x.is_Rational or all(
        f.is_Rational or f.is_Symbol or (f.is_Pow and f.base.is_Symbol and _degree(f))
        for term in Add.make_args(x)
        for f in Mul.make_args(term)
    )


def _degree(power: Expr) -> int:
    """Zero unless its exponent is a positive integer."""
    return max(int(power.exp.p), 0) if power.exp.is_Integer else 0


def rank(M: Matrix) -> int:
    """With a parameter, the rank for all but finitely many of its values."""
    quick = to_flint(M)
    return int((over_field(M) if quick is None else quick).rank())


def pivots(M: Matrix) -> list[int]:
    """The columns that do not depend on those before them."""
    if (quick := to_flint(M)) is None:
        return list(over_field(M).rref()[1])
    reduced, count = quick.rref()
    return [next(k for k, x in enumerate(row) if x) for row in reduced.tolist()[:count]]


def _require_square(M: Matrix) -> None:
    if M.rows != M.cols:
        raise ShapeError(f"a {M.rows} by {M.cols} matrix is not square")


def determinant(M: Matrix) -> Expr:
    _require_square(M)
    if (quick := to_flint(M)) is not None:
        return rationals.to_sympy(quick.det())
    if not is_small_field(M):
        names = Letters()
        return _tidy_entry(names.restore(determinant(M.applyfunc(names.hide))))
    if M.shape == (2, 2):
        (a, b, c, d), back = rationals.in_a_field(entries(M))
        return _tidy_entry(back(a * d - b * c))
    exact = over_field(M)
    return _tidy_entry(exact.domain.to_sympy(exact.det()))


def inverse(M: Matrix) -> Matrix:
    """Raises sympy's DMNonInvertibleMatrixError for a singular M."""
    _require_square(M)
    if (quick := to_flint(M)) is not None and quick.det():
        return from_flint(quick.inv())
    require_workable(M)
    return tidy(over_field(M).inv().to_Matrix())


def null_space(M: Matrix) -> Matrix:
    """A basis in the columns, of which there may be none."""
    return tidy(over_field(M).nullspace().to_Matrix().T)


@lru_cache(maxsize=256)
def characteristic_polynomial(A: Matrix) -> Expr:
    """det(sI - A), collected by powers of s."""
    _require_square(A)
    if (quick := to_flint(A)) is not None:
        return rationals.expression(quick.charpoly(), s)
    if not is_small_field(A):
        names = Letters()
        p = characteristic_polynomial(A.applyfunc(names.hide))
        return from_coefficients([names.restore(c) for c in coefficients(p)])
    exact = A.to_DM(extension=True)
    return from_coefficients([exact.domain.to_sympy(c) for c in exact.charpoly()])


def coefficients(p: Expr) -> list[Expr]:
    """Of a polynomial in s, from the highest power down, zeros included."""
    return list(_collected(p) or polynomial(p, s).all_coeffs())


@lru_cache(maxsize=256)
def _collected(p: Expr) -> list[Expr] | None:
    """Read off, if each term is a power of s times a coefficient that is multiplied out."""
    found = defaultdict(list)
    for term in Add.make_args(p):
        degree, rest = 0, []
        for x in Mul.make_args(term):
            if x.is_Symbol and x == s:
                degree += 1
            elif x.is_Pow and x.base == s and _degree(x):
                degree += _degree(x)
            else:
                rest.append(x)
        coefficient = Mul(*rest)
        if not is_multiplied_out(coefficient) or s in coefficient.free_symbols:
            return None
        found[degree].append(coefficient)
    falling = [Add(*found[i]) for i in range(max(found), -1, -1)]
    return None if falling[0] is S.Zero else falling


def from_coefficients(falling: list[Expr]) -> Expr:
    return Add(*(_tidy_entry(c) * s**i for i, c in enumerate(reversed(falling)) if c != 0))


@lru_cache(maxsize=1024)
def factored(x: Expr) -> Expr:
    """For display. Numbers are left alone, since factoring a surd only disguises it."""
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
    if M._rep.domain.is_ZZ or M._rep.domain.is_QQ:
        return M._rep.to_field().to_dense()
    if min(M.shape) > 2 or degree_bound(M):  # with no number field to build, two rows are quick
        require_workable(M)
    return M.to_DM(extension=True).to_field().to_dense()


@dataclass(frozen=True)
class Solutions:
    """`particular`, plus any combination of the columns of `directions`."""

    particular: Matrix
    directions: Matrix


def solve(A: Matrix, b: Matrix) -> Solutions | None:
    reduced, pivots = linalg.over_field(Matrix.hstack(A, b)).rref()
    if A.cols in pivots:
        return None
    values = dict(zip(pivots, reduced.to_Matrix()[:, -1], strict=False))
    particular = Matrix([values.get(i, 0) for i in range(A.cols)])
    return Solutions(linalg.tidy(particular), linalg.null_space(A))
