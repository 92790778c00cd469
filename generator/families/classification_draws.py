"""Systems to classify: linear equations, a few of them spoilt by one term."""

from typing import Any

from sympy import Abs, Add, Expr, Integer, Symbol, cos, exp, log, pi, sin, sqrt

from generator.core.symbols import inputs, states, t
from generator.families.framework import Stream, ensure


def system(rng: Stream, n: int, level: str, nonlinear: bool, varying: bool) -> dict[str, Any]:
    m, p = (1, 1) if rng.chance(1, 2) else rng.choice(((2, 1), (1, 2), (2, 2)))
    x, u = states(n), inputs(m)
    uses = [rng.sample(x, 2) for _ in range(n)] + [
        rng.sample(x, rng.integer(1, 2)) for _ in range(p)
    ]
    for name in u:
        uses[rng.integer(0, n - 1)].append(name)
    if rng.chance(1, 2):
        uses[n + rng.integer(0, p - 1)].append(rng.choice(u))
    ensure(all(len(names) <= 3 for names in uses))
    terms = [[rng.nonzero(-4, 4) * name for name in names] for names in uses]

    def some(wanted: bool) -> list[int]:
        return rng.sample(range(n + p), rng.choice((1, 1, 2))) if wanted else []

    for i in some(nonlinear):
        terms[i] = _spoilt(rng, terms[i], uses[i], level)
    for i in some(varying):
        terms[i][0] *= rng.choice((t, t, t**2, exp(-t), sin(t), cos(2 * t), 1 / (t + 1)))
    if level == "hard":  # constants that look like functions
        decoys = (sqrt(2), pi, exp(-1), exp(2), sin(1), cos(2), log(3))
        for i in rng.sample(range(n + p), 2):
            terms[i][-1] *= rng.choice(decoys)
    sides = [Add(*each) for each in terms]
    return {"f": sides[:n], "g": sides[n:]}


def _spoilt(rng: Stream, terms: list[Expr], names: list[Symbol], level: str) -> list[Expr]:
    """No new variable comes in, so the other properties stay as they were drawn."""
    v, other = names[-1], names[0]
    plain = (v**2, v**3, sin(v), sqrt(v), exp(v))
    near = (v * other, v * other, Abs(v), other / v if other != v else 1 / v, None, None)
    term = rng.choice(
        {"easy": (*plain, v * other), "medium": plain[::2] + near, "hard": near}[level]
    )
    if term is None:
        return [*terms, Integer(rng.nonzero(-4, 4))]
    return [*terms[:-1], rng.nonzero(-3, 3) * term]
