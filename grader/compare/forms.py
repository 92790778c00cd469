"""Whether an answer is written in the form that was asked for."""

import math

from generator.core.precision import precision
from generator.notation.interval_eval import Evaluation
from generator.notation.trees import J, Node, symbols, walk
from generator.notation.typed import Reading
from generator.notation.values import Form
from grader.compare.entries import entries
from grader.compare.rational import RationalForm
from grader.compare.sameness import NoNormalForm

_IRRATIONALS = 8


def in_form(form: Form, reading: Reading) -> bool:
    """As typed, before anything cancels."""
    test = _is_real if form is Form.REAL else _in_lowest_terms
    return all(test(entry.typed) for entry in entries(reading))


def _is_real(tree: Node) -> bool:
    with precision():
        ball = Evaluation()
        constants = (
            node for node in walk(tree) if node is J or (node.op == "^" and not symbols(node))
        )
        return all(ball(node).imag.contains(0) for node in constants)


def _in_lowest_terms(tree: Node) -> bool:
    """Partial fractions are, unless a pole of one term cancels in the sum. A numerical factor,
    as in 2/(2s + 4), is only a scaling; in a bare fraction such as 2/4 it counts."""
    if not symbols(tree):
        return all(map(_is_reduced, walk(tree)))
    field = RationalForm((tree,), spare=_IRRATIONALS)
    try:
        top, bottom = field.quotient(tree, least=True)
        return not field.varies(field.common_factor(top, bottom))
    except NoNormalForm:
        return False


def _is_reduced(node: Node) -> bool:
    if node.op != "*":
        return True
    above = [x for x in node.args if x.op == "number"]
    below = [x.args[0] for x in node.args if x.op == "/" and x.args[0].op == "number"]
    return math.gcd(*(math.prod(int(x.value.p) for x in side) for side in (above, below))) == 1
