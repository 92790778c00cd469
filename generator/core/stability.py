"""Eigenvalues, where they lie, and what follows for stability."""

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from sympy import CRootOf, Expr, Poly, S, expand, floor, sqrt

from generator.core import linalg, routh
from generator.core.linalg import Matrix
from generator.core.number_fields import USE_DECIMALS_ADVICE
from generator.core.numbers import (
    Undecided,
    approximate_root,
    irreducible_factors,
    polynomial,
    roots_to_show,
    sign,
)
from generator.core.symbols import s
from generator.core.time_domain import CONTINUOUS, TimeDomain, to_half_plane

ASYMPTOTICALLY_STABLE = "asymptotically stable"
STABLE = "stable"
UNSTABLE = "unstable"
INCONCLUSIVE = "inconclusive"


@dataclass(frozen=True)
class RootCounts:
    """How many roots lie left of, on and right of the imaginary axis, with multiplicity.

    In discrete time they are those inside, on and outside the unit circle.
    """

    left: int
    axis: int
    right: int


@lru_cache(maxsize=1024)
def root_counts(p: Expr, time: TimeDomain = CONTINUOUS) -> RootCounts:
    """The counts of p's roots by region, from a Routh table and without finding a root."""
    if time.discrete:
        mapped = to_half_plane(linalg.coefficients(p))
        at_minus_one = next(i for i, c in enumerate(mapped) if sign(c))
        rest = root_counts(linalg.from_coefficients(mapped[at_minus_one:]))
        return RootCounts(rest.left, rest.axis + at_minus_one, rest.right)
    column = [row.entries[0] for row in routh.table(p)]
    right = routh.sign_changes(column)
    axis = 0
    if auxiliaries := routh.auxiliaries(p):
        # Its roots are symmetric about the origin: as many on the left as on the right.
        degree = auxiliaries[0].power
        axis = degree - 2 * routh.sign_changes(column[-degree - 1 :])
    return RootCounts(len(column) - 1 - axis - right, axis, right)


def stability(A: Matrix, time: TimeDomain = CONTINUOUS) -> str:
    """Whether x' = Ax, or x(k+1) = Ax(k), is ASYMPTOTICALLY_STABLE, STABLE or UNSTABLE."""
    p = linalg.characteristic_polynomial(A)
    counts = root_counts(p, time)
    if counts.right:
        return UNSTABLE
    if not counts.axis:
        return ASYMPTOTICALLY_STABLE
    if time.discrete:
        return UNSTABLE if any(e.side == 0 and e.defective for e in spectrum(A, time)) else STABLE
    # With no root on the right, the first auxiliary polynomial has just the roots on the axis,
    # and the second has those that repeat, each one time fewer.
    on_axis, *repeated = (Poly(row.polynomial, s, extension=True) for row in routh.auxiliaries(p))
    if repeated and _nullity(on_axis.quo(repeated[0]), A) < counts.axis:
        return UNSTABLE
    return STABLE


def by_linearization(A: Matrix) -> str:
    """The stability of an equilibrium whose Jacobian is A, which may be INCONCLUSIVE."""
    counts = root_counts(linalg.characteristic_polynomial(A))
    return UNSTABLE if counts.right else INCONCLUSIVE if counts.axis else ASYMPTOTICALLY_STABLE


@dataclass(frozen=True)
class Eigenvalue:
    """An eigenvalue with its algebraic and geometric multiplicities."""

    value: Expr
    algebraic: int
    geometric: int
    side: int  # -1, 0 or 1: inside the stability region, on its boundary, or outside

    @property
    def defective(self) -> bool:
        """Whether it has fewer independent eigenvectors than its algebraic multiplicity."""
        return self.geometric < self.algebraic

    @property
    def is_upper(self) -> bool:
        """Whether it is real, or the one of a complex pair that has a positive imaginary part."""
        return bool(_rightmost_first(self.value)[2] <= 0)

    @property
    def modulus(self) -> Expr:
        """Its distance from the origin, for display: a decimal if it has no form in surds."""
        has_surds = not self.value.has(CRootOf)
        real, imaginary = (
            self.value.as_real_imag() if has_surds else _rightmost_first(self.value)[:2]
        )
        if imaginary == 0:
            return abs(self.value if has_surds else real)
        return sqrt(expand(real**2 + imaginary**2))


def eigenvalues(A: Matrix, time: TimeDomain = CONTINUOUS) -> list[Expr]:
    """The eigenvalues of A with multiplicity, in the order of `spectrum`."""
    found = [e.value for e in spectrum(A, time) for _ in range(e.algebraic)]
    if any(isinstance(x, CRootOf) and not x.poly.domain.is_ZZ for x in found):
        raise Undecided(f"the eigenvalues of A cannot be found exactly; {USE_DECIMALS_ADVICE}")
    return found


@lru_cache(maxsize=256)
def spectrum(A: Matrix, time: TimeDomain = CONTINUOUS) -> tuple[Eigenvalue, ...]:
    """The distinct eigenvalues of a matrix of numbers: least stable first, a + jb before a - jb."""
    algebraic: Counter[Expr] = Counter()
    found: dict[Expr, tuple[Poly, int]] = {}
    for block in diagonal_blocks(A):
        for value, times, factor, side in _roots_with_sides(
            linalg.characteristic_polynomial(block), time
        ):
            algebraic[value] += times
            found[value] = factor, side
    distinct = (
        Eigenvalue(
            x, algebraic[x], 1 if algebraic[x] == 1 else _geometric_multiplicity(x, factor, A), side
        )
        for x, (factor, side) in found.items()
    )
    return tuple(sorted(distinct, key=lambda e: (-e.side, _least_stable_first(e.value, time))))


@lru_cache(maxsize=1024)
def _roots_with_sides(p: Expr, time: TimeDomain) -> list[tuple[Expr, int, Poly, int]]:
    """Each root of p with its multiplicity, irreducible factor and `Eigenvalue.side`."""
    placed = []
    for factor, times in irreducible_factors(polynomial(p, s)):
        counts = root_counts(factor.as_expr(), time)
        sides = [1] * counts.right + [0] * counts.axis + [-1] * counts.left
        values = sorted(roots_to_show(factor), key=lambda x: _least_stable_first(x, time))
        ordered = zip(values, sides, strict=True)
        placed += [(value, times, factor, side) for value, side in ordered]
    return placed


def _least_stable_first(x: Expr, time: TimeDomain) -> tuple[Expr, ...]:
    """A sort key for roots: rightmost first, but in discrete time the largest first of all."""
    key = _rightmost_first(x)
    # Rounded, so that roots of equal modulus tie.
    return (-floor((key[0] ** 2 + key[1] ** 2) * 10**24 + S.Half), *key) if time.discrete else key


@lru_cache(maxsize=1024)
def _rightmost_first(x: Expr) -> tuple[Expr, ...]:
    """An approximate sort key for roots. The count on each side of the axis is found exactly."""
    if x.is_Rational:
        return -x, S.Zero, S.Zero
    near = x.xreplace({root: approximate_root(root, 40) for root in x.atoms(CRootOf)})
    real, imaginary = (part if part.is_Rational else part.n(30) for part in near.as_real_imag())
    return -real, abs(imaginary), -imaginary


def _geometric_multiplicity(value: Expr, factor: Poly, A: Matrix) -> int:
    """The geometric multiplicity of `value`, a root of the irreducible `factor`.

    The roots of the factor share the null space of factor(A) equally.
    """
    if factor.degree() == 2 and expand(factor.discriminant()) == 0:
        factor = Poly(s - value, s)  # sympy cannot factor over every field
    return _nullity(factor, A) // int(factor.degree())


def _nullity(p: Poly, A: Matrix) -> int:
    """The dimension of the null space of the matrix p(A)."""
    value = Matrix.zeros(A.rows)
    for c in p.all_coeffs():
        value = linalg.tidy(value * A + c * Matrix.eye(A.rows))
    return int(A.rows) - linalg.rank(value)


def diagonal_blocks(A: Matrix) -> list[Matrix]:
    """The smallest diagonal blocks of a block triangular A, which together have its eigenvalues."""
    rows = linalg.rows(A)
    for cut in range(1, A.rows):
        below = (x for row in rows[cut:] for x in row[:cut])
        above = (x for row in rows[:cut] for x in row[cut:])
        if all(x == 0 for x in below) or all(x == 0 for x in above):
            corners = [row[:cut] for row in rows[:cut]], [row[cut:] for row in rows[cut:]]
            return [block for x in corners for block in diagonal_blocks(linalg.from_rows(x))]
    return [A]
