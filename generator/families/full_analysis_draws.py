"""Putting a parameter into a system, so that each question about it has a tidy answer."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

from sympy import Symbol

from generator.families.framework import Matrix, Redraw, Stream, ensure
from generator.families.random_systems.integer_algebra import (
    Rows,
    characteristic_coefficients,
    controllability_rows,
    hurwitz_conditions,
    transposed,
)
from generator.families.random_systems.state_space import System, has_tidy_roots

k = Symbol("k")


def with_parameter(rng: Stream, fixed: System) -> dict[str, Any]:
    """The givens of `fixed`, of order 2 or 3, with a parameter k in one entry of A.

    At k = `value`, which is one of the givens, the system is `fixed` again.
    """
    for row, column in rng.shuffled(product(range(len(fixed.A)), repeat=2)):
        with suppress(Redraw):
            return _with_parameter_at(rng, fixed, row, column)
    raise Redraw


def _with_parameter_at(rng: Stream, fixed: System, row: int, column: int) -> dict[str, Any]:
    """The givens with k in this entry of A. Redraws unless the questions on k have tidy answers."""
    sign = rng.choice((1, 1, -1))
    value = sign * fixed.A[row][column] + rng.choice((0, 0, 1, -1, 2))
    ensure(abs(value) <= 6)

    def A(at: Any) -> Rows:
        rows = [list(r) for r in fixed.A]
        rows[row][column] += sign * (at - value)
        return rows

    determinants = [
        _quadratic_coefficients(lambda x: _krylov_determinant(A(x), fixed.B)),
        _quadratic_coefficients(
            lambda x: _krylov_determinant(transposed(A(x)), transposed(fixed.C))
        ),
    ]
    ensure(any(any(p[:-1]) for p in determinants))
    determinants = [p for p in determinants if any(p)]  # one of the ranks may be lost for every k
    conditions = [_quadratic_coefficients(partial(_hurwitz_at, A, i)) for i in range(len(fixed.A))]
    ensure(all(map(any, conditions)))
    for p in conditions + determinants:
        ensure(max(map(abs, p)) <= 60 and has_tidy_roots(p))
        ensure(abs(next(c for c in p if c)) <= 6 or not any(p[:-1]))
        # The value is printed, so it must not be an answer to the questions on k.
        ensure(p[0] * value**2 + p[1] * value + p[2])
    stable = (all(a * x * x + b * x + c > 0 for a, b, c in conditions) for x in range(-9, 10))
    ensure(len(set(stable)) == 2)
    return {**fixed.givens(), "A": Matrix(A(k)), "parameter": k, "value": value}


def _hurwitz_at(A: Callable[[int], Rows], i: int, x: int) -> int:
    """Hurwitz condition i of A(x), which is asymptotically stable exactly if all are positive."""
    p = characteristic_coefficients(A(x))
    return hurwitz_conditions(p)[0] if i == 1 else p[i + 1]


def _krylov_determinant(A: Rows, B: Rows) -> int:
    """The determinant of [B, AB, ...] for a single input, up to its sign."""
    return characteristic_coefficients(controllability_rows(A, B))[-1]


def _quadratic_coefficients(f: Callable[[int], int]) -> list[int]:
    """The coefficients [a, b, c] of f(k) = ak² + bk + c. Redraws if f(2) does not fit them."""
    before, at, after = f(-1), f(0), f(1)
    a, b = (before + after) // 2 - at, (after - before) // 2
    ensure(f(2) == 4 * a + 2 * b + at)
    return [a, b, at]
