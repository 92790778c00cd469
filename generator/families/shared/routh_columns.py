"""What the families on Routh's criterion share: the polynomial, and slips in its first column."""

from collections.abc import Callable
from itertools import zip_longest

from sympy import Expr, Poly, Rational, cancel, gcd_list, lcm_list, together

from generator.core import linear, routh
from generator.core.symbols import s
from generator.errors import InputError
from generator.families.mechanism import HALF, QUARTER, Matrix, Part
from generator.families.mechanism.given import LARGEST_ORDER

Entries = list[Expr]


def require_one_of(A: Matrix | None, polynomial: Expr | None) -> None:
    if (A is None) == (polynomial is None):
        raise InputError("give either `A` or `polynomial`, and not both")
    if A is not None:
        linear.require_shapes(A)
    else:
        require_polynomial(polynomial)


def require_polynomial(p: Expr) -> None:
    if not p.is_polynomial(s) or not 1 <= Poly(p, s).degree() <= LARGEST_ORDER:
        raise InputError(
            f"`polynomial` must be a polynomial in s of degree 1 to {LARGEST_ORDER}, "
            "such as s^3 + 2s^2 + s + 1"
        )


def collected(p: Expr) -> Expr:
    return linear.from_coefficients(linear.coefficients(p))


def add_mistakes(first_column: Part) -> None:
    """The part is worked out from a step or part called `characteristic_polynomial`."""

    @first_column.fixed
    def copied_coefficients(characteristic_polynomial: Expr) -> list[tuple[int, int]]:
        rows = len(routh.first_column(characteristic_polynomial))
        last = len(routh.table(characteristic_polynomial)) - 1
        return [(i, 0) for i in range(rows) if i in (0, 1, last)]

    @first_column.mistake("minus-dropped", credit=QUARTER)
    def without_the_minus(characteristic_polynomial: Expr) -> Matrix:
        return _column(characteristic_polynomial, lambda row, _: [-x for x in row])

    @first_column.mistake("not-padded", credit=QUARTER)
    def without_the_zeros(characteristic_polynomial: Expr) -> Matrix:
        present = [c for c in linear.coefficients(characteristic_polynomial) if c != 0]
        return Matrix(routh.first_column(linear.from_coefficients(present)))

    @first_column.mistake("rows-rescaled", credit=HALF)
    def rescaled(characteristic_polynomial: Expr) -> list[Matrix]:
        p = characteristic_polynomial
        return [
            _column(p, lambda row, pivot: [x * pivot for x in row]),
            _column(p, lambda row, _: _without_fractions(row)),
            _column(p, lambda row, _: _smallest(row)),
            _column(p, lambda row, _: _smallest(row), start=_smallest),
        ]

    @first_column.mistake("past-the-zero", credit=HALF)
    def continued(characteristic_polynomial: Expr, first_column: Matrix) -> Matrix:
        rows = routh.table(characteristic_polynomial)
        return Matrix([row.entries[0] for row in rows]) if first_column[-1] == 0 else first_column


def _column(
    p: Expr,
    spoil: Callable[[Entries, Expr], Entries],
    start: Callable[[Entries], Entries] = list,
) -> Matrix:
    """The first column, when each row that the rule gives is spoilt before it is used."""
    falling = linear.coefficients(p)
    h, k = start(falling[::2]), start(falling[1::2])
    column = [h[0], k[0]]
    while len(column) < len(falling) and k[0] != 0:
        row = [cancel(a - h[0] * b / k[0]) for a, b in zip_longest(h[1:], k[1:], fillvalue=0)]
        h, k = k, [cancel(x) for x in spoil(row, k[0])]
        column.append(k[0])
    return Matrix(column)


def _contents(row: Entries) -> list[Rational]:
    return [together(x).as_content_primitive()[0] for x in row if x != 0] or [Rational(1)]


def _without_fractions(row: Entries) -> Entries:
    scale = lcm_list([c.q for c in _contents(row)])
    return [x * scale for x in row]


def _smallest(row: Entries) -> Entries:
    """Divided by their common factor. Nobody does that to a row of one entry."""
    scale = abs(gcd_list(_contents(row)))
    return [x / scale for x in row] if len(row) > 1 else _without_fractions(row)
