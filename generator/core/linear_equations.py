"""Every solution of Ax = b."""

from dataclasses import dataclass

from generator.core import linalg
from generator.core.linalg import Matrix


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
