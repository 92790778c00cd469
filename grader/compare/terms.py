"""A formula's terms, each split into its numerical coefficient and what that multiplies."""

from collections.abc import Hashable
from typing import NamedTuple

from generator.core.precision import precision
from generator.notation.interval_eval import Evaluation
from generator.notation.trees import Node, symbols, walk


class Split(NamedTuple):
    """The factors of one term: the real constants, and the others."""

    coefficient: tuple[Node, ...]
    rest: tuple[Node, ...]


def split(term: Node) -> Split:
    """-2·√3·j·t has the coefficient -2·√3, and the rest j·t."""
    real: list[Node] = []
    rest: list[Node] = []
    for factor in _flattened(term, "*"):
        (real if _is_real_constant(factor) else rest).append(factor)
    return Split(tuple(real), tuple(rest))


def like_terms(tree: Node) -> list[list[Split]]:
    """The terms of a sum, grouped so that those in a group differ only in their coefficients."""
    groups: dict[Hashable, list[Split]] = {}
    for term in map(split, _flattened(tree, "+")):
        name = tuple((x.op, x.value, len(x.args)) for factor in term.rest for x in walk(factor))
        groups.setdefault(name, []).append(term)
    return list(groups.values())


def has_only_wholes(tree: Node) -> bool:
    """Whether it holds no fraction, surd or other number that someone might round."""
    return is_rational(tree) and all(
        x.value.q == 1 if x.op == "number" else not _divides_by_constant(x) for x in walk(tree)
    )


def is_rational(tree: Node) -> bool:
    """Whether every constant in it is visibly a fraction, real or complex."""
    return all(symbols(x) or _keeps_rational(x) for x in walk(tree))


def _keeps_rational(node: Node) -> bool:
    if node.op == "^":
        return node.args[1].op == "number" and node.args[1].value.q == 1
    if node.op == "constant":
        return bool(node.value.is_imaginary)
    return node.op in ("number", "decimal", "+", "*", "/")


def _divides_by_constant(node: Node) -> bool:
    return node.op in ("/", "^") and not symbols(node)


def _flattened(tree: Node, op: str) -> list[Node]:
    return [x for arg in tree.args for x in _flattened(arg, op)] if tree.op == op else [tree]


def _is_real_constant(node: Node) -> bool:
    if node.op in ("number", "decimal"):
        return True
    if symbols(node):
        return False
    with precision():
        value = Evaluation()(node)
        return bool(value.is_finite() and value.imag.is_zero())
