"""Random systems built in Kalman's form, and then disguised by a change of variables."""

from collections.abc import Sequence
from operator import eq

from flint import fmpz_mat

from generator.core import kalman
from generator.families.framework import Matrix, Stream, ensure
from generator.families.random_systems.integer_algebra import (
    Rows,
    controllability_rows,
    largest,
    multiply,
    sparse,
    transposed,
    unimodular,
)

# For each part, in the order of `kalman.PARTS`:
_CONTROLLABLE = (True, True, False, False)
_OBSERVABLE = (True, False, True, False)

# By order, so that variants are equally hard: the fewest and the most nonzero entries in A.
_NONZERO = {2: (3, 4), 3: (5, 7), 4: (7, 10)}


def system(rng: Stream, n: int, present: Sequence[bool]) -> tuple[Matrix, Matrix, Matrix]:
    """Draw A, B and C of a SISO system of order n, with distinct integer eigenvalues.

    `present` says which of the four parts it has, in the order of `kalman.PARTS`.
    """
    state_parts = [part for part in range(4) if present[part]]
    ensure(len(state_parts) <= n)
    state_parts = sorted(
        state_parts + [rng.choice(state_parts) for _ in range(n - len(state_parts))]
    )
    rows, column, row = _in_kalman_form(rng, state_parts)
    P, P_inverse = unimodular(rng, n, shears=rng.integer(2, 3) if n > 2 else rng.integer(1, 2))
    rows, column, row = multiply(P, rows, P_inverse), multiply(P, column), multiply(row, P_inverse)
    ensure(largest(rows) <= (6 if n < 4 else 4) and largest(column, row) <= 3)
    fewest, most = _NONZERO[n]
    ensure(fewest <= sum(x != 0 for line in rows for x in line) <= most)
    # Most attempts end here, so this is done in plain integers.
    Kc_rows = controllability_rows(rows, column)
    Ko_columns = controllability_rows(transposed(rows), transposed(row))
    ensure(largest(Kc_rows, Ko_columns) <= 30)
    Kc, Ko = fmpz_mat(Kc_rows), fmpz_mat(Ko_columns).transpose()
    found = kalman.dimensions(n, Kc.rank(), Ko.rank(), (Ko * Kc).rank())
    ensure(found == [state_parts.count(part) for part in range(4)])
    A, B, C = Matrix(rows), Matrix(column), Matrix(row)
    if found[0] < n:
        # The given states must not already separate the parts.
        ensure(not kalman.Subspaces.of(A, B, C).are_separated_by(Matrix.eye(n), False, eq))
        parts = kalman.Decomposition.of(A, B, C)
        matrices = (parts.change.forward, parts.change.backward, parts.A, parts.B, parts.C)
        ensure(largest(*matrices) <= 9 and all(x.is_Integer for M in matrices for x in M))
    return A, B, C


def _in_kalman_form(rng: Stream, state_parts: list[int]) -> tuple[Rows, Rows, Rows]:
    """Draw A, B and C in Kalman's form, where state i belongs to the part `state_parts[i]`."""
    n = len(state_parts)
    A = sparse(rng, n, n, size=2)
    for i, eigenvalue in enumerate(rng.sample(range(-5 if n < 4 else -3, 3), n)):
        for k in range(n):
            if not _may_drive(state_parts[k], state_parts[i]) or (
                state_parts[k] == state_parts[i] and k < i
            ):
                A[i][k] = 0
        A[i][i] = eigenvalue
    B = [[rng.choice((-1, 0, 1, 1, 2)) * _CONTROLLABLE[part]] for part in state_parts]
    C = [[rng.choice((-2, -1, 0, 1, 1, 2, 3)) * _OBSERVABLE[part] for part in state_parts]]
    return A, B, C


def _may_drive(source: int, target: int) -> bool:
    """Whether a state of the part `source` may appear in an equation of the part `target`.

    A controllable state must not drive an uncontrollable one, nor an unobservable state an
    observable one.
    """
    return (
        _CONTROLLABLE[source] <= _CONTROLLABLE[target]
        and _OBSERVABLE[source] >= _OBSERVABLE[target]
    )
