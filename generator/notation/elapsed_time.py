"""Rewriting a delayed term for printing, in the time t - T that has elapsed since its step."""

from sympy import DiracDelta, Expr, Function, Heaviside, Mul, S, count_ops

from generator.core.symbols import t
from generator.notation.decimal_printer import factors_of


class Elapsed(Function):
    """The time t - T since a step, kept whole so that exp(-2(t - 1)) is not multiplied out."""


def is_delayed_time(x: Expr) -> bool:
    """Whether x is t - T, with a constant T that is written without a minus sign."""
    delay = t - x
    return delay != 0 and not delay.has(t) and not delay.as_coeff_Mul()[0].is_negative


def in_elapsed_time(x: Expr) -> Expr:
    """A product with one factor step(t - T), rewritten in terms of t - T.

    It is unchanged if that would take more operations, and so is any other product.
    """
    steps = [f for f in x.args if isinstance(f, Heaviside)]
    if len(steps) != 1 or x.has(Elapsed) or not is_delayed_time(steps[0].args[0]):
        return x
    delay = t - steps[0].args[0]
    others = [f for f in factors_of(x) if f != steps[0]]
    shifted = [_tidy_sums(f.xreplace({t: t + delay})) for f in others]
    if sum(count_ops(f) for f in shifted) > sum(count_ops(f) for f in others):
        return x
    elapsed = {t: Elapsed(steps[0].args[0])}
    return Mul(*(f.xreplace(elapsed) for f in shifted), steps[0], evaluate=False)


def _tidy_sums(x: Expr) -> Expr:
    """x with the argument of each function multiplied out."""
    return x.xreplace({f: f.func(f.args[0].expand()) for f in x.atoms(Function) if f.has(t)})


def onset(term: Expr) -> tuple[float, bool]:
    """A sort key: the time of a term's step or impulse (0 if it has none), with impulses first."""
    for factor in Mul.make_args(term):
        if isinstance(factor, Heaviside | DiracDelta):
            delay = (t - factor.args[0]).xreplace(dict.fromkeys(factor.free_symbols, S.One))
            return float(delay) if delay.is_comparable else 0.0, isinstance(factor, Heaviside)
    return 0.0, True
