"""Row operations and cofactors, with the steps that are written on the board."""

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
    """To echelon form; if `reduced`, with pivots of one and zeros above them too."""
    (one, *flat), to_sympy = rationals.in_a_field([S.One, *linalg.entries(M)])
    rows = [flat[i * M.cols : (i + 1) * M.cols] for i in range(M.rows)]
    stages, top = [], 0
    for column in range(M.cols):
        if any(row[column] for row in rows[top:]):
            if operations := _clear(rows, top, column, one, to_sympy, reduced):
                entries = [[to_sympy(x) for x in row] for row in rows]
                stages.append(Stage(tuple(operations), linalg.tidy(linalg.from_rows(entries))))
            top += 1
    return stages


def _clear(
    rows: list[list[Any]],
    top: int,
    column: int,
    one: Any,
    to_sympy: Callable[[Any], Expr],
    reduced: bool,
) -> list[RowOperation]:
    """Changes `rows` in place."""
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
    """Gauss and Jordan's way from [M, I] to [I, M⁻¹]."""
    return row_reduction(Matrix.hstack(M, Matrix.eye(M.rows)), reduced=True)


def cofactors(M: Matrix) -> Matrix:
    """Of an invertible M."""
    determinant, columns = (
        linalg.determinant(M),
        zip(*linalg.rows(linalg.inverse(M)), strict=True),
    )
    return linalg.tidy(linalg.from_rows([[x * determinant for x in c] for c in columns]))
