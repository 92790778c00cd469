"""Comparing formulas in constants only at the values that the question allows.

So √(M²) equals M where M > 0, and two lists of roots are equal even if their items change places
with the sign of a constant.
"""

from collections.abc import Sequence
from itertools import islice

from sympy import Rational

from generator.core.allowed_points import Values, allowed_points, meets
from generator.core.assumptions import Assumptions
from generator.core.symbols import k, s, t
from generator.notation.trees import Node, rewritten, symbols, tree_of, walk
from grader.compare.normal_forms import Equality, all_same
from grader.compare.symbolic import MOST_PIECES, compare_formulas, values_between_kinks

Item = Sequence[Node]  # one entry, or the coordinates of one point

_POINTS = 24
_FEWEST_POINTS = 6
_BRANCHED = frozenset(("Abs", "log", "asin", "acos", "atan", "acosh", "atanh"))


def compare_where_allowed(
    keys: Sequence[Item], given: Sequence[Item], assume: Assumptions
) -> Equality:
    """Whether two lists hold the same items, in any order, at sample points that meet `assume`.

    The caller has already found that they differ as formulas. So they are DIFFERENT without a
    trial, unless they have a root, a modulus or the like, or an assumption is an equation.
    Sequences in k are never tried.
    """
    trees = [tree for item in (*keys, *given) for tree in item]
    letters = symbols(*trees) - {s, t}
    tied = any(a.relation == "==" for a in assume)
    if k in letters:  # a sequence, which counts only at whole k
        return Equality.UNDECIDED if tied else Equality.DIFFERENT
    if not letters or not (tied or any(_has_branches(x) for tree in trees for x in walk(tree))):
        return Equality.DIFFERENT
    points = allowed_points(letters, assume, _POINTS)
    kinks = islice(values_between_kinks(*trees), MOST_PIECES) if points else ()
    moved = (points[0] | {x: Rational(int(y.p), int(y.q))} for x, y in kinks if x in letters)
    outcome = Equality.SAME if len(points) >= _FEWEST_POINTS else Equality.UNDECIDED
    for point in (*points, *(x for x in moved if meets(x, assume))):
        found = _compare_lists(*([_at(x, point) for x in side] for side in (keys, given)))
        if found is Equality.DIFFERENT:
            return found
        outcome = all_same((outcome, found))
    return outcome


def _has_branches(node: Node) -> bool:
    """Whether the node is a root, a modulus or an inverse function of a letter."""
    is_root = node.op == "^" and not (node.args[1].op == "number" and node.args[1].value.q == 1)
    return (is_root or node.op in _BRANCHED) and bool(symbols(node.args[0]))


def _at(item: Item, point: Values) -> Item:
    """The item with the point's numbers in place of its letters."""

    def substituted(node: Node) -> Node:
        return tree_of(point[node.value]) if node.op == "symbol" and node.value in point else node

    return [rewritten(tree, substituted) for tree in item]


def _compare_lists(keys: list[Item], given: list[Item]) -> Equality:
    """Whether each key is exactly equal to an item of its own among `given`."""
    left = list(given)
    for key in keys:
        outcomes = [
            all_same(map(compare_formulas, key, x)) if len(x) == len(key) else Equality.DIFFERENT
            for x in left
        ]
        if Equality.SAME not in outcomes:
            return Equality.UNDECIDED if Equality.UNDECIDED in outcomes else Equality.DIFFERENT
        del left[outcomes.index(Equality.SAME)]
    return Equality.SAME
