"""Into and out of sympy's matrices, whose own constructor costs more than most work on them."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from flint import fmpq_mat
from sympy import QQ, ZZ, Basic, Expr, ImmutableMatrix, Integer, Tuple
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.sdm import SDM

from generator.core import rationals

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
