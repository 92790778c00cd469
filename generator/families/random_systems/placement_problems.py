"""Pairs (A, B) with wanted poles, whose gain is in small integers. Their duals serve observers."""

from sympy import Expr, I, Integer

from generator.core import linalg, pole_placement
from generator.families.framework import Matrix, Stream, ensure
from generator.families.random_systems.integer_algebra import (
    Rows,
    largest,
    multiply,
    sparse,
    unimodular,
)


def draw(rng: Stream, case: str, n: int) -> tuple[Matrix, Matrix, tuple[Expr, ...]]:
    """A, B and the wanted poles for one of the cases of `state-feedback`."""
    has_fixed_mode = case in ("uncontrollable", "fixed-mode")
    is_complex = case == "complex-poles" or (case != "real-poles" and rng.chance(1, 2))
    poles = _poles(rng, n - (case == "uncontrollable"), is_complex=is_complex)
    rows, columns = _companion(rng, n) if case == "canonical" else _chain(rng, n)
    if has_fixed_mode:
        fixed = rng.integer(-5, -1) if case == "uncontrollable" else rng.integer(-4, 3)
        rows[-1] = [0] * (n - 1) + [fixed]
        ensure(fixed not in poles)
        poles += (Integer(fixed),) * (case == "uncontrollable")
    if case == "two-inputs":
        columns = [[*row, x] for row, (x,) in zip(columns, sparse(rng, n, 1, size=1), strict=True)]
        ensure(any(row[1] for row in columns[1:]))
    if case != "canonical":
        P, P_inverse = unimodular(rng, n, shears=1)
        rows, columns = multiply(P, rows, P_inverse), multiply(P, columns)
        ensure(largest(rows) <= 6 and largest(columns) <= 2)
        ensure(n < sum(x != 0 for row in rows for x in row) <= max(4, n * n - n))
        # A zero row of [A B] would give a fixed mode away without any work.
        ensure(all(map(any, rows)))
    A, B = linalg.from_rows(rows), linalg.from_rows(columns)
    _ensure_tidy_gain(A, B, poles, is_unique=not has_fixed_mode and B.cols == 1)
    return A, B, poles


def _poles(rng: Stream, count: int, *, is_complex: bool) -> tuple[Expr, ...]:
    """Stable poles in small integers, with one complex pair if that is asked for and fits."""
    size = 6 if count < 3 else 4
    real = sorted((Integer(-rng.integer(1, size)) for _ in range(count)), reverse=True)
    if not is_complex or count < 2:
        return tuple(real)
    frequency = rng.integer(1, size - 2)
    return (real[0] + frequency * I, real[0] - frequency * I, *real[2:])


def _companion(rng: Stream, n: int) -> tuple[Rows, Rows]:
    """A pair in controllable canonical form."""
    shift = [[int(k == i + 1) for k in range(n)] for i in range(n - 1)]
    return [*shift, [rng.nonzero(-6, 6) for _ in range(n)]], [[0]] * (n - 1) + [[1]]


def _chain(rng: Stream, n: int) -> tuple[Rows, Rows]:
    """A pair in which the input drives the first state, and each state the next, with gain ±1."""
    A = sparse(rng, n, n, size=3 if n == 2 else 2)
    for i in range(1, n):
        A[i][:i] = [0] * (i - 1) + [rng.choice((-1, 1))]
    return A, [[rng.choice((1, 1, -1))]] + [[0]] * (n - 1)


def _ensure_tidy_gain(A: Matrix, B: Matrix, poles: tuple[Expr, ...], *, is_unique: bool) -> None:
    """Reject the draw if the gain is large, or could be found by guessing or by a usual mistake."""
    wanted = pole_placement.polynomial_with_roots(poles)
    assert wanted is not None
    K = pole_placement.gain_equations(A, B).solve(pole_placement.lower_coefficients(wanted))
    if K is not None:
        ensure(all(x.is_Integer for x in K) and 1 < largest(K) <= (50 if A.rows == 2 else 40))
        ensure(not is_unique or (all(K) and len({abs(x) for x in K}) == len(K)))
        ensure(sum(x != 0 for x in K) >= A.rows - 1)
