"""The controllable canonical form, with its coefficients in the last row or the first.

The observable form is its dual.
"""

from collections.abc import Sequence

from sympy import Expr, S

from generator.core import linalg, matrices
from generator.core.linalg import Matrix


def rising(p: Expr, n: int) -> list[Expr]:
    """The coefficients of 1, s, ..., sⁿ⁻¹ in p: the course's a₁, ..., aₙ."""
    return [*reversed(linalg.coefficients(p)), *[S.Zero] * n][:n]


def companion_matrix(last_row: Sequence[Expr], companion: str) -> Matrix:
    """The first-row form is the last-row form with its states numbered backwards."""
    n = len(last_row)
    flat = [*(int(k == i + 1) for i in range(n - 1) for k in range(n)), *last_row]
    return matrices.from_entries(n, n, flat if companion == "last-row" else flat[::-1])


def coefficient_row(n: int, companion: str) -> int:
    return n - 1 if companion == "last-row" else 0


def input_vector(n: int, companion: str) -> Matrix:
    return matrices.from_entries(n, 1, (int(i == coefficient_row(n, companion)) for i in range(n)))


def layout_of(A: Matrix, expected: str) -> str:
    """The form whose zeros and ones A has: `expected`, unless only the other fits."""
    rows = matrices.rows(A)
    written = {"last-row": rows[-1], "first-row": rows[0][::-1]}
    fitting = (x for x in (expected, *written) if companion_matrix(written[x], x) == A)
    return next(fitting, expected)
