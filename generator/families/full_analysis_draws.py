"""Putting a parameter into a system, so that each question about it has a tidy answer."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

from sympy import Symbol

from generator.families.framework import Matrix, Redraw, Stream, ensure
from generator.families.random_systems.integer_algebra import Rows, characteristic, multiply
from generator.families.random_systems.state_space import System, has_tidy_roots, transposed

k = Symbol("k")


def with_parameter(rng: Stream, fixed: System) -> dict[str, Any]:
    """Givens in k, of order 2 or 3, that are `fixed` at the given `value`."""
    for row, column in rng.shuffled(product(range(len(fixed.A)), repeat=2)):
        with suppress(Redraw):
            return _in_entry(rng, fixed, row, column)
    raise Redraw


def _in_entry(rng: Stream, fixed: System, row: int, column: int) -> dict[str, Any]:
    way = rng.choice((1, 1, -1))
    value = way * fixed.A[row][column] + rng.choice((0, 0, 1, -1, 2))
    ensure(abs(value) <= 6)

    def A(at: Any) -> Rows:
        rows = [list(r) for r in fixed.A]
        rows[row][column] += way * (at - value)
        return rows

    ranks = [
        _in_k(lambda x: _krylov_determinant(A(x), fixed.B)),
        _in_k(lambda x: _krylov_determinant(transposed(A(x)), transposed(fixed.C))),
    ]
    ensure(any(any(p[:-1]) for p in ranks))
    ranks = [p for p in ranks if any(p)]  # the other may be lost whatever k is
    conditions = [_in_k(partial(_hurwitz_at, A, i)) for i in range(len(fixed.A))]
    ensure(all(map(any, conditions)))
    for p in conditions + ranks:
        ensure(max(map(abs, p)) <= 60 and has_tidy_roots(p))
        ensure(abs(next(c for c in p if c)) <= 6 or not any(p[:-1]))
        # The value is printed, so it must not be an answer to the questions on k.
        ensure(p[0] * value**2 + p[1] * value + p[2])
    stable = (all(a * x * x + b * x + c > 0 for a, b, c in conditions) for x in range(-9, 10))
    ensure(len(set(stable)) == 2)
    return {**fixed.givens(), "A": Matrix(A(k)), "parameter": k, "value": value}


def _hurwitz_at(A: Callable[[int], Rows], i: int, x: int) -> int:
    """One of the numbers that are all positive exactly when A(x) is asymptotically stable."""
    _, *a = characteristic(A(x))
    return a[0] * a[1] - a[2] if len(a) == 3 and i == 1 else a[i]


def _krylov_determinant(A: Rows, B: Rows) -> int:
    """Up to its sign."""
    columns = [B]
    for _ in A[1:]:
        columns.append(multiply(A, columns[-1]))
    return characteristic([[x for (x,) in column] for column in columns])[-1]


def _in_k(f: Callable[[int], int]) -> list[int]:
    """The falling coefficients of f, which must be a polynomial of degree 2 at most."""
    before, at, after = f(-1), f(0), f(1)
    a, b = (before + after) // 2 - at, (after - before) // 2
    ensure(f(2) == 4 * a + 2 * b + at)
    return [a, b, at]
