"""Arithmetic on typed decimals is carried out before they are compared.

Each decimal has some room for rounding. Left apart, 1.1 - 0.06 would have the room of both, and
pass for 1, although 1.04 does not.
"""

from flint import fmpq

from generator.core.precision import precision
from generator.notation.interval_eval import Evaluation, midpoint
from generator.notation.trees import ONE, Node, decimals, plus, times
from grader.compare.terms import Split, like_terms
from grader.compare.tolerance import BITS

_PLACES = 30


def worked_out(tree: Node) -> Node:
    """The formula with each coefficient that adds to a decimal, or combines several, as one
    decimal. A lone decimal times exact factors, as in 6.7·10⁻¹, stays: it has only its own room."""
    if not tree.args or not decimals(tree):
        return tree
    if tree.op not in ("+", "*"):
        return tree._replace(args=tuple(map(worked_out, tree.args)))
    return plus(*map(_collected, like_terms(tree)))


def _collected(group: list[Split]) -> Node:
    coefficient = plus(*(times(*term.coefficient or (ONE,)) for term in group))
    rest = tuple(map(worked_out, group[0].rest))
    count = len(decimals(coefficient))
    if count > 1 or (count and len(group) > 1):
        return times(_as_decimal(coefficient), *rest)
    if len(group) > 1:
        return times(coefficient, *rest)
    return times(*map(worked_out, group[0].coefficient), *rest)


def _as_decimal(constant: Node) -> Node:
    """It has the digits of its value, if they end: 1 - 0.67 is 0.33."""
    with precision(BITS):
        value = Evaluation()(constant).real
        if value.contains(0):
            return Node("decimal", (), fmpq(0))
        whole = (value * 10**_PLACES).unique_fmpz()
        if whole is None:
            return Node("decimal", (), midpoint(value))
    digits = len(str(abs(whole)).rstrip("0"))
    return Node("decimal", (), fmpq(whole, 10**_PLACES), digits)
