"""Pairs (A, B) with wanted poles, whose gain is in small numbers. Their duals serve observers.

A problem is built in integers. In discrete time A and the poles are then halved, which halves the
gain and brings the poles inside the unit circle.
"""

from collections.abc import Mapping

from sympy import Expr, I, Integer, S

from generator.core import linalg, pole_placement
from generator.core.time_domain import CONTINUOUS, DISCRETE, TimeDomain
from generator.families.framework import Level, Matrix, Stream, ensure
from generator.families.random_systems.integer_algebra import (
    Rows,
    largest,
    multiply,
    sparse,
    unimodular,
)

Names = tuple[str, ...]
Poles = tuple[Expr, ...]


def level(cases: Names, parts: Names, order: int, on_request: Mapping[str, Names]) -> Level:
    """A level in which each case but `deadbeat` also has a twin `discrete-CASE`, on request."""
    every = {**dict.fromkeys(cases, parts), **on_request}
    twins = {f"discrete-{case}": asked for case, asked in every.items() if case != "deadbeat"}
    return Level(cases, parts, order, {**on_request, **twins})


def draw(rng: Stream, level: str, case: str, n: int) -> tuple[Matrix, Matrix, Poles, TimeDomain]:
    """A, B, the wanted poles and the time domain, for one of the cases of `state-feedback`."""
    is_halved, case = case.startswith("discrete-"), case.removeprefix("discrete-")
    is_complex = case == "complex-poles" or (case != "real-poles" and rng.chance(1, 2))
    draw_poles = _doubled_discrete_poles if is_halved else _poles
    poles = draw_poles(rng, n - (case == "uncontrollable"), is_complex=is_complex)
    if case == "deadbeat":
        poles = (S.Zero,) * n
    rows, columns = _companion(rng, n) if level == "easy" else _chain(rng, n)
    if has_fixed_mode := case in ("uncontrollable", "fixed-mode"):
        stable, others = ((-1, 1), (-3, -2, 2, 3)) if is_halved else (range(-5, 0), range(4))
        fixed = rng.choice(stable if case == "uncontrollable" or rng.chance(1, 2) else others)
        rows[-1] = [0] * (n - 1) + [fixed]
        ensure(fixed not in poles)
        poles += (Integer(fixed),) * (case == "uncontrollable")
    if case == "two-inputs":
        columns = [[*row, x] for row, (x,) in zip(columns, sparse(rng, n, 1, size=1), strict=True)]
        ensure(any(row[1] for row in columns[1:]))
    if level != "easy":
        rows, columns = _disguised(rng, rows, columns)
    A, B = linalg.from_rows(rows), linalg.from_rows(columns)
    _ensure_tidy_gain(A, B, poles, is_unique=not has_fixed_mode and B.cols == 1)
    if is_halved:
        return A / 2, B, tuple(x / 2 for x in poles), DISCRETE
    return A, B, poles, DISCRETE if case == "deadbeat" else CONTINUOUS


def _disguised(rng: Stream, A: Rows, B: Rows) -> tuple[Rows, Rows]:
    """The pair in a random basis. Rejects the draw unless its entries are small."""
    n = len(A)
    P, P_inverse = unimodular(rng, n, shears=1)
    A, B = multiply(P, A, P_inverse), multiply(P, B)
    ensure(largest(A) <= 6 and largest(B) <= 2 and all(map(any, A)))
    ensure(n < sum(x != 0 for row in A for x in row) <= max(4, n * n - n))
    # A state that nothing else drives would show an uncontrollable eigenvalue without any work.
    ensure(all(any((*row[:i], *row[i + 1 :], *B[i])) for i, row in enumerate(A)))
    return A, B


def _doubled_discrete_poles(rng: Stream, count: int, *, is_complex: bool) -> Poles:
    """Twice some poles inside the unit circle, with one complex pair if asked for and it fits."""
    real = [Integer(rng.integer(-1, 1)) for _ in range(count)]
    if not is_complex or count < 2:
        ensure(any(real))
        return tuple(sorted(real, reverse=True))
    return (real[0] + I, real[0] - I, *real[2:])


def _poles(rng: Stream, count: int, *, is_complex: bool) -> Poles:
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


def _ensure_tidy_gain(A: Matrix, B: Matrix, poles: Poles, *, is_unique: bool) -> None:
    """Reject the draw if the gain is large, or could be found by guessing or by a usual mistake."""
    wanted = pole_placement.polynomial_with_roots(poles)
    assert wanted is not None
    K = pole_placement.gain_equations(A, B).solve(pole_placement.lower_coefficients(wanted))
    if K is not None:
        ensure(all(x.is_Integer for x in K) and 1 < largest(K) <= (50 if A.rows == 2 else 40))
        ensure(not is_unique or (all(K) and len({abs(x) for x in K}) == len(K)))
        ensure(sum(x != 0 for x in K) >= A.rows - 1)
