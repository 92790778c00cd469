"""Canonical forms, and realizations of a transfer function, each held as one matrix [A B; C D].

The forms here are controllable ones. The transpose of such a matrix is the observable form.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from math import log2

from sympy import Expr, Integer, MatrixBase, Poly, S, together

from generator.core import linalg, transfer
from generator.core.kalman import Decomposition, Equal
from generator.core.linalg import Matrix
from generator.core.symbols import s
from generator.errors import InputError


def rising_coefficients(p: Expr, n: int) -> list[Expr]:
    """The coefficients of 1, s, ..., sⁿ⁻¹ in p: the course's a₁, ..., aₙ."""
    return [*reversed(linalg.coefficients(p)), *[S.Zero] * n][:n]


def companion_matrix(last_row: Sequence[Expr], companion: str) -> Matrix:
    """The companion matrix with this last row, in the layout `companion`.

    The first-row form is the last-row form with its states numbered backwards.
    """
    n = len(last_row)
    flat: list[Expr | int] = [*(int(k == i + 1) for i in range(n - 1) for k in range(n)), *last_row]
    return linalg.from_entries(n, n, flat if companion == "last-row" else flat[::-1])


def coefficient_row(n: int, companion: str) -> int:
    """The index of the row that holds the coefficients in a companion matrix of order n."""
    return n - 1 if companion == "last-row" else 0


def input_vector(n: int, companion: str) -> Matrix:
    """The B of the controllable canonical form of order n."""
    return linalg.from_entries(n, 1, (int(i == coefficient_row(n, companion)) for i in range(n)))


def layout_of(A: Matrix, expected: str) -> str:
    """The companion layout that A has: `expected`, unless only the other layout fits."""
    rows = linalg.rows(A)
    written = {"last-row": rows[-1], "first-row": rows[0][::-1]}
    fitting = (x for x in (expected, *written) if companion_matrix(written[x], x) == A)
    return next(fitting, expected)


@dataclass(frozen=True)
class Division:
    """The long division of a proper transfer function: top/bottom = D + remainder/monic."""

    top: Expr
    bottom: Expr
    leading: Expr  # of bottom
    monic: Expr
    remainder: Expr
    D: Expr
    order: int

    @classmethod
    def of(cls, G: Expr) -> "Division":
        """Divide G without cancelling. A sum is first put over its least common denominator."""
        top, bottom = transfer.polynomials(together(G) if G.is_Add else G)
        if top.degree() > bottom.degree():
            raise InputError(
                "the numerator of G has a higher degree than its denominator, so no system "
                "x' = Ax + Bu, y = Cx + Du realizes it; give a proper G"
            )
        D, remainder = top.div(bottom)
        leading = bottom.LC()
        monic, rest = _expression(bottom.monic()), _expression(remainder.quo_ground(leading))
        order = int(bottom.degree())
        return cls(
            _expression(top), _expression(bottom), leading, monic, rest, _expression(D), order
        )

    @property
    def a(self) -> list[Expr]:
        """The coefficients of the monic denominator, lowest power first, without the leading 1."""
        return rising_coefficients(self.monic, self.order)

    @property
    def b(self) -> list[Expr]:
        """The coefficients of the remainder, lowest power first."""
        return rising_coefficients(self.remainder, self.order)

    def controllable_form(self, companion: str) -> Matrix:
        """The controllable canonical form, as [A B; C D]."""
        return companion_system([-x for x in self.a], self.b, self.D, companion)


def _expression(p: Poly) -> Expr:
    return linalg.from_coefficients(p.all_coeffs())


def companion_system(last_row: list[Expr], C: list[Expr], D: Expr, companion: str) -> Matrix:
    """The controllable form [A B; C D], given `last_row` and `C` as in the last-row layout."""
    if not last_row:
        return Matrix([D])
    A = companion_matrix(last_row, companion)
    B = input_vector(A.rows, companion)
    return joined(A, B, Matrix([C if companion == "last-row" else C[::-1]]), Matrix([D]))


def joined(A: Matrix, B: Matrix, C: Matrix, D: Matrix) -> Matrix:
    """The system matrix [A B; C D]."""
    return linalg.tidy(Matrix.vstack(Matrix.hstack(A, B), Matrix.hstack(C, D)))


def split(S: Matrix, n: int) -> tuple[Matrix, Matrix, Matrix, Matrix]:
    """The A, B, C and D of a system matrix of order n."""
    return S[:n, :n], S[:n, n:], S[n:, :n], S[n:, n:]


def by_columns(G: Matrix) -> tuple[Matrix, Matrix, Matrix, Matrix]:
    """A controllable realization of a MIMO G: a controllable form for each input, side by side."""
    As, Bs, Cs, Ds = [], [], [], []
    for k in range(G.cols):
        ratios = [transfer.ratio(x) for x in G[:, k]]
        bottom = reduce(Poly.lcm, (below for _, below in ratios)).monic()
        divisions = [(above * bottom.quo(below)).div(bottom) for above, below in ratios]
        n = int(bottom.degree())
        last_row = [-x for x in rising_coefficients(bottom.as_expr(), n)]
        system = companion_system(last_row, last_row, S.Zero, "last-row")
        As.append(system[:n, :n])
        Bs.append(system[:n, n:])
        entries = [x for _, rest in divisions for x in rising_coefficients(rest.as_expr(), n)]
        Cs.append(Matrix(G.rows, n, entries))
        Ds.append(Matrix([whole.as_expr() for whole, _ in divisions]))
    return Matrix.diag(*As), Matrix.diag(*Bs), Matrix.hstack(*Cs), Matrix.hstack(*Ds)


def minimal(G: Expr | Matrix, companion: str) -> Matrix:
    """A minimal realization of G as [A B; C D]: the controllable form if G is SISO."""
    if not isinstance(G, MatrixBase):
        return Division.of(transfer.lowest_terms(G)).controllable_form(companion)
    A, B, C, D = by_columns(G)
    return joined(*Decomposition.of(A, B, C).minimal, D) if A.rows else D


def _frequency_scales(denominator: Expr) -> set[Expr]:
    """Powers of two near the sizes of the nonzero poles, from neighbouring coefficients.

    In one of these units of s each coefficient is large enough that an error in it cannot pass
    for the rounding of the others.
    """
    pairs = pairwise(Poly(denominator, s).terms())
    ratios = [(b / a, high - low) for ((high,), a), ((low,), b) in pairs if (b / a).is_number]
    return {Integer(2) ** round(log2(abs(complex(x))) / n) for x, n in ratios} or {Integer(1)}


def realizes(S: Matrix, G: Expr | Matrix, equal: Equal) -> bool:
    """Whether the system matrix S = [A B; C D], of whatever order, has the transfer function G.

    Each fraction is cross-multiplied, since nothing cancels once decimals have been rounded.
    """
    wanted = G if isinstance(G, MatrixBase) else Matrix([G])
    n = S.rows - wanted.rows
    if n < 0 or S.cols != n + wanted.cols or S.has(s):
        return False
    A, B, C, D = split(S, n)
    bottom = linalg.characteristic_polynomial(A) if n else 1
    tops = transfer.numerators(A, B, C, D) if n else D
    for top, entry in zip(tops, wanted, strict=True):
        above, below = (p.as_expr() for p in transfer.ratio(entry))
        size = n + Poly(below, s).degree() + 1
        sides = [Matrix(rising_coefficients(p, size)) for p in (above * bottom, top * below)]
        for unit in _frequency_scales(below):
            weights = Matrix.diag(*(unit**k for k in range(size)))
            if not equal(*(linalg.tidy(weights * side) for side in sides)):
                return False
    return True
