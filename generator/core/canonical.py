"""The controllable canonical form, with its coefficients in the last row or the first.

The observable form is its dual.
"""

from collections.abc import Sequence

from sympy import Expr, S

from generator.core import linear
from generator.core.linear import Matrix


def rising(p: Expr, n: int) -> list[Expr]:
    """The coefficients of 1, s, ..., sⁿ⁻¹ in p: the course's a₁, ..., aₙ."""
    return [*reversed(linear.coefficients(p)), *[S.Zero] * n][:n]


def companion_matrix(last_row: Sequence[Expr], companion: str) -> Matrix:
    """The first-row form is the last-row form with its states numbered backwards."""
    n = len(last_row)
    A = Matrix([*([int(k == i + 1) for k in range(n)] for i in range(n - 1)), last_row])
    return A if companion == "last-row" else A[::-1, ::-1]


def coefficient_row(n: int, companion: str) -> int:
    return n - 1 if companion == "last-row" else 0


def input_vector(n: int, companion: str) -> Matrix:
    return Matrix.eye(n)[:, coefficient_row(n, companion)]


def layout_of(A: Matrix, expected: str) -> str:
    """The form whose zeros and ones A has: `expected`, unless only the other fits."""
    fitting = {
        "last-row": companion_matrix(A[-1, :].flat(), "last-row") == A,
        "first-row": companion_matrix(A[0, ::-1].flat(), "first-row") == A,
    }
    return next((layout for layout in (expected, *fitting) if fitting[layout]), expected)
