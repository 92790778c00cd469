"""Comparing signals that have steps and impulses, piece by piece for t ≥ 0.

The value at a switching instant does not matter, and neither does anything before t = 0.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from flint import arb

from generator.core.precision import precision
from generator.core.symbols import t
from generator.notation.interval_eval import BallEvaluator
from generator.notation.trees import (
    IMPULSE,
    ONE,
    STEP,
    ZERO,
    Node,
    decimals,
    minus,
    number,
    over,
    plus,
    rewritten,
    symbols,
    times,
    tree_of,
    walk,
)
from grader.compare.normal_forms import Equality, NoNormalForm, all_same, any_same

Comparison = Callable[[Node, Node], Equality]  # of a key with what was typed

_MOST_INSTANTS = 50


def has_switches(*trees: Node) -> bool:
    """Whether any of the formulas has a step or an impulse."""
    return any(node.op in (STEP, IMPULSE) for tree in trees for node in walk(tree))


def compare_piecewise(key: Node, typed: Node, compare: Comparison) -> Equality:
    """Whether two signals have equal impulses, and are equal between their switching instants.

    `compare` judges formulas without switches. Rounded numbers may stand in the pieces or in what
    is added at each instant, so either may pass.
    """
    try:
        with precision():
            due, given = _on_one_timeline(key, typed, compare)
    except NoNormalForm:
        return Equality.UNDECIDED

    def each(part: Callable[[_Signal, int], Node]) -> Equality:
        return all_same(compare(part(due, n), part(given, n)) for n in range(len(due.instants)))

    outcome = each(_Signal.piece)
    if outcome is not Equality.SAME and decimals(typed):
        outcome = any_same(outcome, each(_Signal.change))
    return all_same((outcome, each(_Signal.impulse)))


class _Switch(NamedTuple):
    """A step or an impulse, whose argument is `slope` times (t - `instant`)."""

    instant: Node
    slope: Node
    rises: bool


@dataclass(frozen=True)
class _Signal:
    """A formula, with the place of each of its switches among the instants, the first being 0."""

    tree: Node
    instants: list[Node]
    switches: Mapping[Node, tuple[int, _Switch]]  # the place is -1 for one before t = 0

    def piece(self, n: int) -> Node:
        """The formula from instant n to the next."""
        return self._after(self.tree, n)

    def change(self, n: int) -> Node:
        """What is added to the formula at instant n."""
        if n == 0:
            return self.piece(0)
        terms = self._terms_with(STEP, n)
        return _sum(self._after(terms, n), minus(self._after(terms, n - 1)))

    def impulse(self, n: int) -> Node:
        """The weight of the impulse at instant n."""
        terms = self._terms_with(IMPULSE, n)
        weight = _sum(self._after(terms, n, n), minus(self._after(terms, n)))
        return _at_time(weight, self.instants[n])

    def _terms_with(self, op: str, n: int) -> Node:
        """The sum of the terms that have a switch of this kind at instant n."""
        terms = self.tree.args if self.tree.op == "+" else (self.tree,)
        return _sum(
            *(x for x in terms if any(y.op == op and self.switches[y][0] == n for y in walk(x)))
        )

    def _after(self, tree: Node, n: int, weighed: int | None = None) -> Node:
        """The tree with each step replaced by its value just after instant n, and impulses by 0.

        An impulse δ(a·(t - t₀)) at the instant numbered `weighed` becomes 1/|a| instead.
        """
        if not tree.args:
            return tree
        if tree.op not in (STEP, IMPULSE):
            args = tuple(self._after(x, n, weighed) for x in tree.args)
            return _without_zeros(tree._replace(args=args))
        place, switch = self.switches[tree]
        if tree.op == STEP:
            return ONE if (place <= n) == switch.rises else ZERO
        size = switch.slope if switch.rises else minus(switch.slope)
        return (ONE if size == ONE else over(size)) if place == weighed else ZERO


def _on_one_timeline(key: Node, typed: Node, compare: Comparison) -> Iterator[_Signal]:
    """The two signals, with their instants in one order. A typed 3.14 is the key's instant π."""
    due, given = (
        {x: _switch(x) for x in walk(tree) if x.op in (STEP, IMPULSE)} for tree in (key, typed)
    )
    exact = [x.instant for x in due.values()]
    for node, switch in given.items():
        if decimals(switch.instant) and not any(_coincide(x, switch.instant) for x in exact):
            meant = (x for x in exact if compare(x, switch.instant) is Equality.SAME)
            given[node] = switch._replace(instant=next(meant, switch.instant))
    instants = [ZERO]
    for switch in (*due.values(), *given.values()):
        if _value(switch.instant) > 0 and not any(_coincide(x, switch.instant) for x in instants):
            instants.append(switch.instant)
        if len(instants) > _MOST_INSTANTS:
            raise NoNormalForm
    instants.sort(key=lambda x: _value(x).mid())

    def place(switch: _Switch) -> int:
        return next((n for n, x in enumerate(instants) if _coincide(x, switch.instant)), -1)

    for tree, switches in ((key, due), (typed, given)):
        yield _Signal(tree, instants, {node: (place(x), x) for node, x in switches.items()})


def _switch(node: Node) -> _Switch:
    """The instant and slope of a step or impulse. Its argument must be linear in t."""
    (argument,) = node.args
    if t not in symbols(argument) or has_switches(argument):
        raise NoNormalForm
    start = _at_time(argument, ZERO)
    slope = _sum(_at_time(argument, ONE), minus(start))
    line = _sum(start, times(slope, tree_of(t)))
    if _value(slope).contains(0) or not _coincide(line, argument):
        raise NoNormalForm
    rises = bool(_value(slope) > 0)
    if _coincide(slope, unit := number(1 if rises else -1)):
        return _Switch(minus(start) if rises else start, unit, rises)
    return _Switch(times(minus(start), over(slope)), slope, rises)


def _value(tree: Node) -> arb:
    """The value of a real formula, with a generic positive number for each letter."""
    value = BallEvaluator()(tree)
    if not (value.is_finite() and value.imag.contains(0)):
        raise NoNormalForm
    return value.real


def _coincide(a: Node, b: Node) -> bool:
    return bool(_value(a).overlaps(_value(b)))


def _at_time(tree: Node, time: Node) -> Node:
    return rewritten(
        tree, lambda x: time if x.op == "symbol" and x.value == t else _without_zeros(x)
    )


def _sum(*terms: Node) -> Node:
    return _without_zeros(Node("+", terms))


def _without_zeros(node: Node) -> Node:
    """A sum without its zero terms, or zero for a product with a zero factor."""
    if node.op not in ("+", "*"):
        return node
    kept = [x for x in node.args if x.op != "number" or x.value != 0]
    if node.op == "*":
        return node if len(kept) == len(node.args) else ZERO
    if all(x.op == "number" for x in kept):
        return ZERO._replace(value=sum((x.value for x in kept), ZERO.value))
    return plus(*kept)
