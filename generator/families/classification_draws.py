"""Random systems to classify: linear equations, some made nonlinear or varying by one term."""

from typing import Any

from sympy import Abs, Add, Expr, Integer, Symbol, cos, exp, log, pi, sin, sqrt

from generator.core.symbols import inputs, states, t
from generator.families.framework import Stream, ensure


def system(rng: Stream, n: int, level: str, nonlinear: bool, varying: bool) -> dict[str, Any]:
    """Draw the givens `f` and `g` of a system of order n, nonlinear and time-varying as asked."""
    m, p = (1, 1) if rng.chance(1, 2) else rng.choice(((2, 1), (1, 2), (2, 2)))
    x, u = states(n), inputs(m)
    variables = [rng.sample(x, 2) for _ in range(n)] + [
        rng.sample(x, rng.integer(1, 2)) for _ in range(p)
    ]
    for name in u:
        variables[rng.integer(0, n - 1)].append(name)
    if rng.chance(1, 2):
        variables[n + rng.integer(0, p - 1)].append(rng.choice(u))
    ensure(all(len(names) <= 3 for names in variables))
    terms = [[rng.nonzero(-4, 4) * name for name in names] for names in variables]

    def chosen_equations(wanted: bool) -> list[int]:
        """The indices of one or two random equations, or of none if not `wanted`."""
        return rng.sample(range(n + p), rng.choice((1, 1, 2))) if wanted else []

    for i in chosen_equations(nonlinear):
        terms[i] = _made_nonlinear(rng, terms[i], variables[i], level)
    for i in chosen_equations(varying):
        terms[i][0] *= rng.choice((t, t, t**2, exp(-t), sin(t), cos(2 * t), 1 / (t + 1)))
    if level == "hard":  # constants that look like functions
        decoys = (sqrt(2), pi, exp(-1), exp(2), sin(1), cos(2), log(3))
        for i in rng.sample(range(n + p), 2):
            terms[i][-1] *= rng.choice(decoys)
    sides = [Add(*each) for each in terms]
    return {"f": sides[:n], "g": sides[n:]}


def _made_nonlinear(rng: Stream, terms: list[Expr], names: list[Symbol], level: str) -> list[Expr]:
    """An equation's terms with an offset added, or with the last one made nonlinear.

    Only the variables in `names` are used, so the other properties stay as they were drawn.
    """
    v, other = names[-1], names[0]
    obvious = (v**2, v**3, sin(v), sqrt(v), exp(v))
    subtle = (v * other, v * other, Abs(v), other / v if other != v else 1 / v, None, None)
    term = rng.choice(
        {"easy": (*obvious, v * other), "medium": obvious[::2] + subtle, "hard": subtle}[level]
    )
    if term is None:
        return [*terms, Integer(rng.nonzero(-4, 4))]
    return [*terms[:-1], rng.nonzero(-3, 3) * term]
