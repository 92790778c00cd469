"""Exact linear algebra, through sympy's DomainMatrix: far quicker than Matrix and `simplify`."""

from typing import TypeAlias

from sympy import Add, Expr, ImmutableMatrix, Poly, cancel, expand, factor
from sympy.polys.matrices import DomainMatrix

from generator.core.symbols import s
from generator.errors import InputError

Matrix: TypeAlias = ImmutableMatrix


def product(first: Matrix, *others: Matrix) -> Matrix:
    """The matrix product, with its entries multiplied out."""
    for other in others:
        first = first * other
    return tidy(first)


def tidy(M: Matrix) -> Matrix:
    """Entries in one normal form, so that equal matrices are equal in Python too."""
    if M._rep.domain.is_ZZ or M._rep.domain.is_QQ:
        return Matrix(M)
    return Matrix(M.applyfunc(_tidy_entry))


def _tidy_entry(x: Expr) -> Expr:
    return expand(x) if x.is_polynomial() or not x.is_rational_function() else cancel(x)


def rank(M: Matrix) -> int:
    """With a parameter, the rank for all but finitely many of its values."""
    return int(over_field(M).rank())


def pivots(M: Matrix) -> list[int]:
    """The columns that do not depend on those before them."""
    return list(over_field(M).rref()[1])


def determinant(M: Matrix) -> Expr:
    exact = over_field(M)
    return _tidy_entry(exact.domain.to_sympy(exact.det()))


def inverse(M: Matrix) -> Matrix:
    """Raises sympy's DMNonInvertibleMatrixError for a singular M."""
    return tidy(over_field(M).inv().to_Matrix())


def null_space(M: Matrix) -> Matrix:
    """A basis in the columns, of which there may be none."""
    return tidy(over_field(M).nullspace().to_Matrix().T)


def characteristic_polynomial(A: Matrix) -> Expr:
    """det(sI - A), collected by powers of s."""
    exact = A.to_DM(extension=True)
    return from_coefficients([exact.domain.to_sympy(c) for c in exact.charpoly()])


def coefficients(p: Expr) -> list[Expr]:
    """Of a polynomial in s, from the highest power down, zeros included."""
    return list(Poly(p, s).all_coeffs())


def from_coefficients(falling: list[Expr]) -> Expr:
    return Add(*(_tidy_entry(c) * s**i for i, c in enumerate(reversed(falling)) if c != 0))


def factored(x: Expr) -> Expr:
    """For display. Numbers are left alone, since factoring a surd only disguises it."""
    return x if x.is_number else factor(x)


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
    exact = M._rep if M._rep.domain.is_ZZ or M._rep.domain.is_QQ else M.to_DM(extension=True)
    return exact.to_field().to_dense()
