"""Nonlinear systems built backwards from an equilibrium and the Jacobian there."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from sympy import Add, Expr, S, Symbol, cos, exp, log, sin, sqrt

from generator.core import stability
from generator.core.symbols import states, u
from generator.families.framework import Redraw, Stream, ensure
from generator.families.random_systems.integer_algebra import (
    Rows,
    largest,
    multiply,
    transposed,
    unimodular,
)

Values = dict[Symbol, int]


@dataclass(frozen=True)
class _Factor:
    """A function of one variable, with its value and slope at the equilibrium."""

    function: Expr
    variable: Symbol
    value: int
    slope: int


def system(rng: Stream, n: int, verdict: str, polynomial: bool) -> dict[str, Any]:
    """Draw the givens of a system of order n and an equilibrium of it that has this verdict."""
    A = _jacobian(rng, n, verdict)
    x = states(n)
    at = {v: rng.choice((0, 0, 1, 1, 1, -1, 2, -2, 4)) for v in (*x, u)}
    ensure(sum(map(bool, at.values())) >= n)
    driven = rng.integer(0, n - 1)
    B = [rng.nonzero(-3, 3) if i == driven or rng.chance(1, 3) else 0 for i in range(n)]
    C = [rng.nonzero(-3, 3) if i == rng.integer(0, n - 1) else rng.integer(-1, 1) for i in range(n)]
    D = rng.nonzero(-3, 3) if rng.chance(2, 3) else 0
    # CB, CAB, ...: G's numerator is made of these, and is D alone if they are all zero.
    markov = [multiply([C], *[A] * k, [[b] for b in B])[0] for k in range(n)]
    ensure(any(map(any, markov)) and largest(markov) <= 12 and sum(map(bool, (*B, *C))) <= 4)
    f = [_function(rng, at, [*row, b], polynomial) for row, b in zip(A, B, strict=True)]
    g = _function(rng, at, [*C, D], polynomial, vanishing=False)
    ensure(polynomial or not all(fi.is_polynomial() for fi in f))
    return {"f": f, "g": [g], "x": [at[v] for v in x], "u": at[u]}


def _jacobian(rng: Stream, n: int, verdict: str) -> Rows:
    """Draw an integer A of order 1 to 3 with this verdict, and eigenvalues with integer parts."""
    rates = [rng.integer(-4, -1) for _ in range(n)]
    if verdict != stability.ASYMPTOTICALLY_STABLE:
        rates[rng.integer(0, n - 1)] = rng.integer(1, 3) if verdict == stability.UNSTABLE else 0
    if n == 1:
        return [rates]
    a, d = rates[:2]
    block = [[a, rng.nonzero(-3, 3)], [0, d]]
    if rng.chance(1, 3):
        a, w = max(a, d), rng.integer(1, 2)
        block = rng.choice(([[a, w], [-w, a]], [[a, 1], [-w * w, a]]))
    P, P_inverse = unimodular(rng, 2, shears=rng.integer(0, 2))
    A = multiply(P, block, P_inverse)
    if n == 3:
        A = [[*A[0], 0], [*A[1], 0], [rng.nonzero(-2, 2), rng.integer(-1, 1), rates[2]]]
        if rng.chance(1, 2):
            A = transposed(A)
        if rng.chance(1, 2):
            A = [row[::-1] for row in A[::-1]]
    ensure(largest(A) <= 6 and all(map(any, A)) and sum(x != 0 for r in A for x in r) <= 6)
    return A


@cache
def _factors(v: Symbol, at: int, polynomial: bool) -> list[_Factor]:
    """The nonlinear functions of v that have an integer value and slope at v = `at`."""
    found = [(v**2, at**2, 2 * at), (v**3, at**3, 3 * at**2)][: 1 if abs(at) > 1 else 2]
    if not polynomial:
        found += [(sin(v - at), 0, 1), (exp(v - at), 1, 1)]
        special: dict[int, list[tuple[Expr, int, int]]] = {
            0: [(sin(v), 0, 1), (sin(2 * v), 0, 2), (cos(v), 1, 0), (exp(-v), 1, -1)],
            1: [(2 * sqrt(v), 2, 1), (2 * sqrt(v), 2, 1), (log(v), 0, 1), (1 / v, 1, -1)],
            4: [(4 * sqrt(v), 8, 1)] * 3,
        }
        found += special.get(at, [])
    return [_Factor(function, v, value, slope) for function, value, slope in found]


def _function(
    rng: Stream, at: Values, gradient: list[int], polynomial: bool, vanishing: bool = True
) -> Expr:
    """Draw a function with this gradient at `at`, which is zero there if `vanishing`.

    It has one or two nonlinear terms, and the few linear ones that correct the gradient.
    """
    for _ in range(60):
        missing, offset = dict(zip(at, gradient, strict=True)), 0
        terms = [_term(rng, at, polynomial) for _ in range(rng.integer(1, 1 + vanishing))]
        for coefficient, first, second in terms:
            offset -= coefficient * first.value * second.value
            missing[first.variable] -= coefficient * first.slope * second.value
            missing[second.variable] -= coefficient * first.value * second.slope
        offset -= sum(c * at[v] for v, c in missing.items())
        rest = [*missing.values(), offset := offset * vanishing]
        if len(terms) + sum(map(bool, rest)) > 3 + vanishing or max(map(abs, rest)) > 6:
            continue
        nonlinear = Add(*(coefficient * a.function * b.function for coefficient, a, b in terms))
        if len(Add.make_args(nonlinear)) == len(terms) and nonlinear != 0:
            return Add(nonlinear, *(c * v for v, c in missing.items()), offset)
    raise Redraw


def _term(rng: Stream, at: Values, polynomial: bool) -> tuple[int, _Factor, _Factor]:
    """Draw a nonlinear term, as a coefficient and two factors in different variables."""
    v, w = rng.sample(at, 2)
    first = rng.choice([*_factors(v, at[v], polynomial), *[_Factor(v, v, at[v], 1)] * 2])
    alone = first.function != v and rng.chance(1, 2)
    second = _Factor(S.One, w, 1, 0) if alone else _Factor(w, w, at[w], 1)
    return rng.choice((1, -1, 1, -1, 2, -2)), first, second
