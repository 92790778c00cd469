"""Transforms with delays: sums of terms exp(-Ts) F(s), where each F is a ratio of polynomials."""

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

from sympy import Add, Expr, Mul, Pow, S, exp, expand

from generator.core.assumptions import Assumptions, possible_signs, to_assume
from generator.core.symbols import s
from generator.errors import InputError

MOST_DELAYS = 24  # different ones in a transform or a signal

_MISPLACED = "a delay must be a factor exp(-T*s) of the numerator, with a constant T"


class Shift(NamedTuple):
    """The factor `weight` times exp(-`delay` s) of a term."""

    delay: Expr = S.Zero
    weight: Expr = S.One  # a constant such as exp(-1) or cos(2), kept out of polynomial arithmetic


def has_delay(F: Expr) -> bool:
    """Whether s occurs in an exponential."""
    return any(x.has(s) for x in F.atoms(exp))


def split_delay(G: Expr) -> tuple[Expr, Expr]:
    """G without its factor exp(-Ts), and the delay T, which is 0 if there is no such factor.

    Nothing is cancelled. Raises InputError if the terms of G have different delays.
    """
    if not has_delay(G):
        return G, S.Zero
    delays = {shift.delay for shift in delayed_terms(G)}
    if len(delays) > 1:
        raise InputError("this has several delays; write one factor, as in exp(-2s)/(s + 1)")
    at_zero = {x: x.xreplace({s: S.Zero}) for x in G.atoms(exp)}
    factors = [x for factor in Mul.make_args(G) if (x := factor.xreplace(at_zero)) != 1]
    return Mul(*factors, evaluate=False), delays.pop()


def delayed_terms(F: Expr) -> dict[Shift, Expr]:
    """F as a sum of delayed terms: the rational function that multiplies each `Shift`.

    Raises InputError if F is no such sum, or has more than `MOST_DELAYS` delays.
    """
    if F.is_Function and not F.has(s):
        return {Shift(weight=F): S.One}
    if not has_delay(F) and not any(x.is_Function for x in Mul.make_args(F)):
        return {Shift(): F}
    if isinstance(F, exp):
        delay = -F.args[0].diff(s)
        if delay.has(s):
            raise InputError(_MISPLACED)
        return {Shift(delay, F.xreplace({s: S.Zero})): S.One}
    if F.is_Add:
        return _collected(item for term in F.args for item in delayed_terms(term).items())
    if F.is_Mul:
        return reduce(_product, map(delayed_terms, F.args))
    if isinstance(F, Pow) and F.exp.is_Integer and 0 < F.exp <= MOST_DELAYS:
        return reduce(_product, [delayed_terms(F.base)] * int(F.exp))
    raise InputError(_MISPLACED if has_delay(F) else "this is not a ratio of polynomials in s")


def _product(left: dict[Shift, Expr], right: dict[Shift, Expr]) -> dict[Shift, Expr]:
    return _collected(
        (Shift(expand(a.delay + b.delay), a.weight * b.weight), F * G)
        for a, F in left.items()
        for b, G in right.items()
    )


def _collected(terms: Iterable[tuple[Shift, Expr]]) -> dict[Shift, Expr]:
    found: defaultdict[Shift, list[Expr]] = defaultdict(list)
    for shift, F in terms:
        found[shift].append(F)
    if len({shift.delay for shift in found}) > MOST_DELAYS:
        raise InputError(f"there can be at most {MOST_DELAYS} different delays")
    return {shift: Add(*addends) for shift, addends in found.items()}


def require_causal(delay: Expr, assume: Assumptions = ()) -> None:
    """Raise InputError unless the delay is zero, or the assumptions prove it positive."""
    if delay == 0 or (signs := possible_signs(delay, assume)) == {1}:
        return
    if 1 in signs:
        raise to_assume(delay, ">")
    raise InputError("a delay cannot be negative; a delay of 2 is the factor exp(-2s)")
