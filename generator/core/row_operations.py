"""Row reduction and cofactors, with the steps that a worked solution shows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from sympy import Expr, S

from generator.core import linalg, rationals
from generator.core.linalg import Matrix


@dataclass(frozen=True)
class RowOperation:
    """Swap `row` and `other`, scale `row`, or add to it `times` the other. Rows count from 0."""

    kind: Literal["swap", "scale", "add"]
    row: int
    other: int
    times: Expr = S.One


@dataclass(frozen=True)
class Stage:
    """The operations that clear one column, in order, and the matrix that they leave."""

    operations: tuple[RowOperation, ...]
    matrix: Matrix


def row_reduction(M: Matrix, reduced: bool = False) -> list[Stage]:
    """The stages that bring M to row echelon form, or to reduced row echelon form."""
    (one, *flat), to_sympy = rationals.in_a_field([S.One, *linalg.entries(M)])
    rows = [flat[i * M.cols : (i + 1) * M.cols] for i in range(M.rows)]
    stages, top = [], 0
    for column in range(M.cols):
        if any(row[column] for row in rows[top:]):
            if operations := _clear_column(rows, top, column, one, to_sympy, reduced):
                entries = [[to_sympy(x) for x in row] for row in rows]
                stages.append(Stage(tuple(operations), linalg.tidy(linalg.from_rows(entries))))
            top += 1
    return stages


def _clear_column(
    rows: list[list[Any]],
    top: int,
    column: int,
    one: Any,
    to_sympy: Callable[[Any], Expr],
    reduced: bool,
) -> list[RowOperation]:
    """Clear a column in place, with its pivot in row `top`, and return the operations used."""
    operations = []
    usable = [i for i in range(top, len(rows)) if rows[i][column]]
    # A pivot of ±1 brings in no fractions.
    best = next((i for i in usable if rows[i][column] in (one, -one)), usable[0])
    if best != top:
        rows[top], rows[best] = rows[best], rows[top]
        operations.append(RowOperation("swap", top, best))
    if reduced and (times := one / rows[top][column]) != one:
        rows[top] = [times * x for x in rows[top]]
        operations.append(RowOperation("scale", top, top, to_sympy(times)))
    for i in range(0 if reduced else top, len(rows)):
        if i != top and rows[i][column]:
            times = -rows[i][column] / rows[top][column]
            rows[i] = [x + times * y for x, y in zip(rows[i], rows[top], strict=True)]
            operations.append(RowOperation("add", i, top, to_sympy(times)))
    return operations


def inversion(M: Matrix) -> list[Stage]:
    """The stages of Gauss-Jordan elimination from [M, I] to [I, M⁻¹]."""
    return row_reduction(Matrix.hstack(M, Matrix.eye(M.rows)), reduced=True)


def cofactors(M: Matrix) -> Matrix:
    """The matrix of cofactors of an invertible M."""
    determinant = linalg.determinant(M)
    columns = zip(*linalg.rows(linalg.inverse(M)), strict=True)
    return linalg.tidy(linalg.from_rows([[x * determinant for x in c] for c in columns]))
