"""The region that a typed condition on two letters describes."""

from functools import reduce
from operator import and_, or_
from typing import cast

from generator.core.intervals import EMPTY, REALS, SIGNS, Relation
from generator.core.numbers import Undecided
from generator.core.regions import Letters, Region, region_where
from generator.notation.ambiguity import Ambiguities
from generator.notation.errors import Unreadable
from generator.notation.inequalities import RELATIONS, UNNAMED
from generator.notation.limits import Limits
from generator.notation.trees import Node, Reading, decimals, infinite_sign, minus, plus, tree_of
from generator.notation.values import Range

_MOST_DEGREE = 10
_MOST_BITS = 256


def read_region(tree: Node, letters: Letters, ambiguities: Ambiguities) -> Reading:
    """Read the tree of a condition such as `h > 1 and k < 2h`."""
    try:
        region = _RegionSolver(letters, ambiguities).where(tree, UNNAMED)
    except Undecided:
        raise Unreadable("too-complex") from None
    if not region.curves:
        return Reading(Range(None, REALS if region else EMPTY))
    trees = tuple(tree_of(x.polynomial(letters)) for clause in region.clauses for x in clause)
    return Reading(region, approximate=bool(decimals(tree)), typed=trees)


class _RegionSolver:
    """Turns a condition's tree into a region."""

    def __init__(self, letters: Letters, ambiguities: Ambiguities) -> None:
        self._letters = letters
        self._ambiguities = ambiguities
        self._limits = Limits()

    def where(self, node: Node, subject: Node) -> Region:
        """The region where a condition holds. `subject` is what a bare interval is about."""
        if node.op in RELATIONS:
            left, right = node.args
            return self._compared(subject if left is UNNAMED else left, node.op, right)
        if node.op == "interval":
            low, high = ("<=" if closed else "<" for closed in node.value)
            start, end = node.args
            return self._compared(start, low, subject) & self._compared(subject, high, end)
        if node.op == "∈":
            return self.where(node.args[1], node.args[0])
        parts = [self.where(arg, subject) for arg in node.args]
        if node.op == "not":
            return ~parts[0]
        if node.op == ",":
            return self._comma_joined(parts)
        return reduce(or_ if node.op == "or" else and_, parts)

    def _compared(self, left: Node, sign: str, right: Node) -> Region:
        relation = cast(Relation, "==" if sign == "=" else sign)
        if unbounded := infinite_sign(left) or -infinite_sign(right):
            holds = unbounded in SIGNS[relation]
            return Region.plane(self._letters) if holds else Region(self._letters)
        if left is UNNAMED or right is UNNAMED:
            raise Unreadable("no-variable")
        difference = plus(left, minus(right))
        size = self._limits.size(difference)
        if max(size.degree) > _MOST_DEGREE or max(size.bits) > _MOST_BITS:
            raise Unreadable("too-complex")
        return region_where(self._limits.values((difference,))[0], relation, self._letters)

    def _comma_joined(self, parts: list[Region]) -> Region:
        """The region meant by conditions with commas between them.

        A comma means `and`, or `or` where the two cannot hold together. Between equations it may
        mean either: `h = 1, k = 0` is a point, or a list of two lines.
        """
        if not any(x.has_area for x in parts) and self._ambiguities.choose("listed-curves", True):
            return reduce(or_, parts)
        done, current = Region(self._letters), parts[0]
        for part in parts[1:]:
            if both := current & part:
                current = both
            else:
                done, current = done | current, part
        return done | current
