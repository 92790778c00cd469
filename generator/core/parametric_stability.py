"""The parameter values for which a system is asymptotically stable, marginally stable or unstable.

The characteristic polynomial is taken one factor at a time. Only `_stable_if_positive` and
`_boundary_cases` know the stability region: the left half-plane, or the unit disc, which they map
to it. The rest speaks of roots inside that region and on its boundary.

No eigenvalue is computed, and no value is sampled: every set is cut out by exact inequalities.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import zip_longest

from sympy import Add, Expr, S, cancel

from generator.core import constants, linalg, routh
from generator.core.linalg import Matrix
from generator.core.parameter_space import ParameterSet, ParameterSpace
from generator.core.symbols import s
from generator.core.time_domain import CONTINUOUS, TimeDomain, from_half_plane, to_half_plane


@dataclass(frozen=True)
class ParametricFactor:
    """A monic factor of a characteristic polynomial."""

    polynomial: Expr
    times: int
    time: TimeDomain = CONTINUOUS

    @property
    def degree(self) -> int:
        """Its degree in s."""
        return len(linalg.coefficients(self.polynomial)) - 1

    @property
    def root(self) -> Expr:
        """The root of a factor of degree 1."""
        value = -linalg.coefficients(self.polynomial)[1]
        return linalg.expanded(value) if value.is_polynomial() else value

    @property
    def conditions(self) -> list[Expr]:
        """The expressions that are all positive exactly when the factor's roots are stable."""
        return _stable_if_positive(self.polynomial, self.time)

    @property
    def mapped(self) -> list[Expr]:
        """The coefficients to which Routh's criterion applies in discrete time."""
        return to_half_plane(linalg.coefficients(self.polynomial))


@lru_cache(maxsize=256)
def factors(p: Expr, time: TimeDomain = CONTINUOUS) -> tuple[ParametricFactor, ...]:
    """The irreducible factors of p that hold s, lowest degree first."""
    found = [ParametricFactor(monic(q), times, time) for q, times in constants.monic_factors(p)]
    return tuple(sorted(found, key=lambda x: (x.degree, bool(x.polynomial.free_symbols - {s}))))


def monic(p: Expr) -> Expr:
    """The polynomial in s divided by its leading coefficient."""
    falling = linalg.coefficients(p)
    return linalg.from_coefficients([c / falling[0] for c in falling])


def stable_set(
    p: Expr, space: ParameterSpace, among: ParameterSet | None = None, time: TimeDomain = CONTINUOUS
) -> ParameterSet:
    """The values, of those in `among`, for which every root of p is inside the stability region."""
    return space.where_all((c for x in factors(p, time) for c in x.conditions), ">", among)


def boundary_set(
    p: Expr, space: ParameterSpace, among: ParameterSet, time: TimeDomain = CONTINUOUS
) -> ParameterSet:
    """The values in `among` for which p has a root on the stability boundary and none beyond."""
    closed = among
    for x in factors(p, time):
        on_boundary = space.union(v for v, _ in _boundary_cases(x.polynomial, space, closed, time))
        closed = stable_set(x.polynomial, space, closed, time) | on_boundary
    return closed & ~stable_set(p, space, closed, time)


@dataclass(frozen=True)
class Boundary:
    """The values for which an eigenvalue is on the boundary and none is outside, in three sets."""

    simple: ParameterSet  # no eigenvalue on the boundary repeats
    semisimple: ParameterSet  # some repeat, and each has as many eigenvectors as repeats
    defective: ParameterSet  # one lacks eigenvectors, so the system is unstable

    @property
    def marginal(self) -> ParameterSet:
        """The values for which the system is stable, but not asymptotically."""
        return self.simple | self.semisimple

    @property
    def repeated(self) -> ParameterSet:
        """The values for which an eigenvalue on the boundary repeats."""
        return self.semisimple | self.defective

    @property
    def whole(self) -> ParameterSet:
        """All three sets together."""
        return self.simple | self.repeated


def boundary(
    A: Matrix, p: Expr, space: ParameterSpace, among: ParameterSet, time: TimeDomain = CONTINUOUS
) -> Boundary:
    """The `boundary_set` of A's characteristic polynomial p, split by A's Jordan blocks.

    Take each root on the boundary out of p until it is simple. Its Jordan blocks all have size 1
    exactly when A still satisfies the polynomial that is left.
    """
    simple = semisimple = defective = space.nothing
    for values, critical in _by_critical_factors(
        p, space, boundary_set(p, space, among, time), time
    ):
        for case, repeats in _boundary_cases(critical, space, values, time):
            if not repeats.has(s):
                simple |= case
                continue
            bounded = space.where_all(_value_at(_quotient(p, repeats), A), "==", case)
            semisimple, defective = semisimple | bounded, defective | (case & ~bounded)
    return Boundary(simple, semisimple, defective)


def _by_critical_factors(
    p: Expr, space: ParameterSpace, values: ParameterSet, time: TimeDomain
) -> list[tuple[ParameterSet, Expr]]:
    """`values` split into sets, each with the product of p's factors that are not stable there.

    The stable factors are left out because they would only make the conditions larger.
    """
    pieces: list[tuple[ParameterSet, Expr]] = [(values, S.One)]
    for x in factors(p, time):
        split = []
        for piece, product in pieces:
            stable = stable_set(x.polynomial, space, piece, time)
            split += [(stable, product), (piece & ~stable, product * x.polynomial**x.times)]
        pieces = [pair for pair in split if pair[0]]
    return pieces


def _quotient(p: Expr, divisor: Expr) -> list[Expr]:
    """The coefficients of the quotient of two polynomials in s, whatever the remainder is."""
    rest, (lead, *others) = linalg.coefficients(p), linalg.coefficients(divisor)
    found = []
    while len(rest) > len(others):
        found.append(cancel(rest[0] / lead))
        rest = [a - found[-1] * b for a, b in zip_longest(rest[1:], others, fillvalue=S.Zero)]
    return found


def _value_at(falling: Sequence[Expr], A: Matrix) -> Matrix:
    """The polynomial with these coefficients, at the matrix A."""
    value = Matrix.zeros(A.rows)
    for c in falling:
        value = linalg.tidy(value * A + c * Matrix.eye(A.rows))
    return value


def _stable_if_positive(p: Expr, time: TimeDomain) -> list[Expr]:
    """The first column of a monic p's Routh table, without its leading 1.

    In discrete time it is the whole column of the mapped polynomial, which is not monic.
    """
    if not time.discrete:
        return routh.first_column(p)[1:]
    mapped = to_half_plane(linalg.coefficients(p))
    return [S.Zero] if mapped[0] == 0 else routh.first_column(linalg.from_coefficients(mapped))


def _boundary_cases(
    p: Expr, space: ParameterSpace, among: ParameterSet, time: TimeDomain
) -> Iterator[tuple[ParameterSet, Expr]]:
    """Sets of values for which the monic p has roots on the stability boundary and none beyond.

    Each set comes with the factor of p that holds those roots' repeats, which is 1 if they are
    simple.
    """
    falling = linalg.coefficients(p)
    if not time.discrete:
        yield from _axis_cases(falling, space, among)
        return
    # Each root at -1 lowers the mapped degree by one. The rest of the circle maps to the axis.
    mapped = to_half_plane(falling)
    for lost, lead in enumerate(mapped):
        values = space.where_all([lead], ">", among)
        for case, repeats in _axis_cases(mapped[lost:], space, values, or_stable=lost > 0):
            in_z = linalg.from_coefficients(from_half_plane(linalg.coefficients(repeats)))
            yield case, in_z * (s + 1) ** max(lost - 1, 0)
        if not (among := space.where_all([lead], "==", among)):
            return


def _axis_cases(
    falling: list[Expr], space: ParameterSpace, among: ParameterSet, *, or_stable: bool = False
) -> Iterator[tuple[ParameterSet, Expr]]:
    """The `_boundary_cases` of the imaginary axis, for coefficients of which the first is positive.

    The Routh table is then positive but for rows of zeros. The first such row is under the
    polynomial of the roots on the axis, and any second one is under that of their repeats. With
    `or_stable`, the values for which every root is on the left are a case too.
    """
    n = len(falling) - 1
    for values, power, row in _rows_above_zeros(n, falling[::2], falling[1::2], space, among):
        if or_stable and not power:
            yield values, S.One
        elif power:
            derivative = [x * (power - 2 * i) for i, x in enumerate(row) if power > 2 * i]
            for case, degree, repeats in _rows_above_zeros(power, row, derivative, space, values):
                yield case, Add(*(x * s ** (degree - 2 * i) for i, x in enumerate(repeats)))


def _rows_above_zeros(
    power: int, upper: list[Expr], lower: list[Expr], space: ParameterSpace, among: ParameterSet
) -> Iterator[tuple[ParameterSet, int, list[Expr]]]:
    """Sets of values for which a Routh table's first column is positive down to a row of zeros.

    The table starts with the rows `upper`, for s^`power`, and `lower`. Each set comes with the
    power and entries of the row above the zeros. The values for which the column is positive to its
    end come last, with the power 0.
    """
    while power and among:
        if zeros := space.where_all(lower, "==", among):
            yield zeros, power, upper
        if among := among & space.where(lower[0], ">"):
            pairs = zip_longest(upper[1:], lower[1:], fillvalue=S.Zero)
            upper, lower = lower, [cancel(a - upper[0] * b / lower[0]) for a, b in pairs]
        power -= 1
    if among:
        yield among, 0, [S.One]
