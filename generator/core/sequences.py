"""Sequences in the whole number k."""

from sympy import DiracDelta, Expr, Heaviside, Integer

from generator.core.symbols import k


def value_at(y: Expr, n: int) -> Expr:
    """The term y(n). An impulse and a step are both 1 where their argument is 0."""
    at = {k: Integer(n)}
    impulses = {x: Integer(int(x.args[0].xreplace(at) == 0)) for x in y.atoms(DiracDelta)}
    steps = {x: Integer(int(bool(x.args[0].xreplace(at) >= 0))) for x in y.atoms(Heaviside)}
    return y.xreplace(impulses | steps).xreplace(at)
