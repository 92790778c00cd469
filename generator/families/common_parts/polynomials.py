"""Mistakes and checks for parts that ask for a characteristic polynomial or a Routh column."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import gcd, lcm

from sympy import Expr, Rational, S, denom, together

from generator.core import linalg, return_difference, routh, stability, transfer
from generator.core.symbols import s
from generator.errors import InputError
from generator.families.framework import HALF, QUARTER, Matrix, NotApplicable, Part, Same
from generator.families.framework.given import LARGEST_ORDER


def add_characteristic_polynomial_mistakes(characteristic_polynomial: Part) -> None:
    """Add the usual mistakes to a part that asks for det(sI - A). The family needs a given `A`."""

    @characteristic_polynomial.mistake("plus-A", credit=QUARTER)
    def of_minus_A(A: Matrix | None) -> Expr | None:
        """det(sI + A) in place of det(sI - A)."""
        return None if A is None else linalg.characteristic_polynomial(-A)


def eigenvalues_from(A: Matrix, characteristic_polynomial: Expr) -> list[Expr]:
    """The eigenvalues of a matrix of numbers, or the roots of a student's other polynomial."""
    p = characteristic_polynomial
    if (p - linalg.characteristic_polynomial(A)).expand() == 0:
        return stability.eigenvalues(A)
    if p.free_symbols != {s} or not p.is_polynomial(s):
        raise NotApplicable
    return transfer.zeros(p)


def require_one_of(A: Matrix | None, polynomial: Expr | None) -> None:
    """Raise InputError unless exactly one of `A` and `polynomial` is given, and is valid."""
    if (A is None) == (polynomial is None):
        raise InputError("give either `A` or `polynomial`, and not both")
    if A is not None:
        linalg.require_shapes(A)
    if polynomial is not None:
        require_polynomial(polynomial)


def require_polynomial(p: Expr) -> None:
    """Raise InputError unless p is a polynomial in s, or a loop, of a supported degree."""
    p = return_difference.characteristic_polynomial(p) if return_difference.is_loop(p) else p
    if not p.is_polynomial(s) or not 1 <= len(linalg.coefficients(p)) - 1 <= LARGEST_ORDER:
        raise InputError(
            f"`polynomial` must be a polynomial in s of degree 1 to {LARGEST_ORDER}, "
            "such as s^3 + 2s^2 + s + 1, or a loop such as 1 + 5/(s(s + 1))"
        )


def collected(p: Expr) -> Expr:
    """The polynomial p with its terms collected by powers of s, or that of a loop 1 + L(s)."""
    if return_difference.is_loop(p):
        return return_difference.characteristic_polynomial(p)
    return linalg.from_coefficients(linalg.coefficients(p))


def characteristic_polynomial_of(A: Matrix | None, polynomial: Expr | None) -> Expr:
    """det(sI - A), or else the given polynomial collected by powers of s."""
    if A is not None:
        return linalg.characteristic_polynomial(A)
    assert polynomial is not None  # `require_one_of` has checked the givens
    return collected(polynomial)


def add_first_column_mistakes(first_column: Part) -> None:
    """Add the usual mistakes to a part that asks for the first column of a Routh table.

    The family needs a step or part called `characteristic_polynomial`.
    """

    @first_column.fixed
    def copied_coefficients(characteristic_polynomial: Expr) -> list[tuple[int, int]]:
        """The entries that are copied from the polynomial: the first two and the last."""
        rows = len(routh.first_column(characteristic_polynomial))
        last = len(routh.table(characteristic_polynomial)) - 1
        return [(i, 0) for i in range(rows) if i in (0, 1, last)]

    @first_column.mistake("minus-dropped", credit=QUARTER)
    def without_the_minus(first_column: Matrix) -> Matrix:
        """A mistake: the column when the rule's minus sign is dropped.

        A row inherits any factor of the row two above it, so the signs change in pairs.
        """
        return Matrix([x * (-1) ** (i // 2) for i, x in enumerate(first_column)])

    @first_column.mistake("not-padded", credit=QUARTER)
    def without_the_zeros(characteristic_polynomial: Expr) -> Matrix:
        """A mistake: the column when missing powers are skipped, and not written as zeros."""
        present = [c for c in linalg.coefficients(characteristic_polynomial) if c != 0]
        return Matrix(routh.first_column(linalg.from_coefficients(present)))

    @first_column.mistake("rows-rescaled", credit=HALF)
    def rescaled(
        answer: Matrix, same: Same, characteristic_polynomial: Expr, first_column: Matrix
    ) -> bool:
        """Whether the answer is the column of a table whose rows were rescaled."""
        rows = [row.computed for row in routh.table(characteristic_polynomial)]
        return answer.shape == first_column.shape and _is_rescaled(answer.flat(), rows, same)

    @first_column.mistake("past-the-zero", credit=HALF)
    def continued(
        answer: Matrix, same: Same, characteristic_polynomial: Expr, first_column: Matrix
    ) -> bool:
        """Whether the answer continues the column past its zero.

        Books continue in different ways, so only the entries down to the zero are compared.
        """
        rows, zero = routh.table(characteristic_polynomial), first_column.rows - 1
        return (
            first_column[zero] == 0
            and answer.shape == (len(rows), 1)
            and all(map(same, answer[:zero], first_column))
            and any(same(answer[zero], x) for x in (S.Zero, rows[zero].entries[0]))
        )


def _is_rescaled(column: Sequence[Expr], rows: Sequence[Sequence[Expr]], same: Same) -> bool:
    """Whether Routh's rule gives this column when rows may be multiplied by tidy factors.

    A row may be rescaled before the later rows are computed from it, or after.
    """
    factors = [S.One, S.One]
    for i, (entry, row) in enumerate(zip(column, rows, strict=False)):
        inherited, pivot = factors[-2], factors[-1] * rows[i - 1][0] if i > 1 else S.One
        early = (inherited * x for x in _row_factors([inherited * x for x in row], pivot))
        possible = dict.fromkeys((*early, *_row_factors(row, pivot)))
        factor = next((x for x in possible if same(x * row[0], entry)), None)
        if factor is None:
            return False
        factors.append(factor)
    return True


@lru_cache(maxsize=1024)  # every wrong column of a variant is tried against the same rows
def _as_one_fraction(x: Expr) -> Expr:
    return x if x.is_Rational else together(x)


def _row_factors(row: Sequence[Expr], pivot: Expr) -> Iterator[Expr]:
    """The factors by which a student might multiply a row to clear or reduce it.

    Allowing every positive factor would accept any column with the right signs.
    """
    yield from (S.One, pivot)
    if pivot.is_number:
        yield abs(pivot)
    entries = [_as_one_fraction(x) for x in row if x != 0] or [S.One]
    contents = [x.as_content_primitive()[0] for x in entries]
    whole = Rational(lcm(*(c.q for c in contents)))
    yield from (whole, denom(entries[0]))
    if len(row) > 1 or not row[0].is_number:
        yield whole / gcd(*(c.p for c in contents))
