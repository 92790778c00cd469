"""Comparing sequences: formulas in the whole number k, from k = 0 on.

Only the values at whole k matter, so cos(πk) equals (-1)^k, and step(k - 1) equals 1 - delta(k).
Formulas with decimals are compared mode by mode, as sums of terms c·kⁿ·λ^k.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from flint import acb, arb, fmpq

from generator.core.precision import precision
from generator.core.symbols import k
from generator.notation.interval_eval import BallEvaluator, generic_value
from generator.notation.trees import (
    IMPULSE,
    ONE,
    STEP,
    ZERO,
    Node,
    decimals,
    minus,
    number,
    plus,
    rewritten,
    symbols,
    walk,
)
from grader.compare.normal_forms import Equality, ExponentialForm, NoNormalForm, all_same
from grader.compare.symbolic import compare_formulas
from grader.compare.tolerance import BITS, EXACTLY, Tolerance, with_decimals_combined

# Two sums of modes that agree at as many steps in a row as they have modes agree at all later ones.
_STEPS = 32
_FAR = 101  # one more step, for a formula that is no sum of modes
_LAST_SWITCH = 64
_LEAST_ROUNDED_WHOLE = 10


def is_sequence(*trees: Node) -> bool:
    """Whether any of the formulas is in discrete time's k."""
    return k in symbols(*trees)


def compare_sequences(key: Node, typed: Node, tolerance: Tolerance, finest: float) -> Equality:
    """Whether two sequences are equal, allowing for rounded numbers.

    `finest` is half a unit in the last place of the answer's finest decimal. An answer that is
    right only if a smaller term is left out, or a whole number is a rounded one, is UNDECIDED.
    """
    try:
        with precision():
            start = 1 + max(_last_switch(key), _last_switch(typed))
    except NoNormalForm:
        return Equality.UNDECIDED
    steps = (*range(start + _STEPS), _FAR)
    exactly = all_same(compare_formulas(_at(key, n), _at(typed, n)) for n in steps)
    if exactly is Equality.SAME or tolerance == EXACTLY:
        return exactly
    rounded = with_decimals_combined(typed)
    try:
        with precision(BITS):
            due, allowed = _Modes.of(key, start, {}), _allowed_values(rounded, tolerance)
            if allowed and _Modes.of(rounded, start, allowed).covers(due, 0):
                return Equality.SAME
            wholes = _rounded_wholes(rounded) if _has_fractions(key) else {}
            if _Modes.of(rounded, start, allowed | wholes).covers(due, finest):
                return Equality.UNDECIDED
    except NoNormalForm:
        return Equality.UNDECIDED if decimals(typed) else exactly
    return exactly


def _last_switch(tree: Node) -> int:
    """The latest k at which a step or an impulse of the formula acts, or -1 if there is none."""
    last = -1
    for switch in (x for x in walk(tree) if x.op in (STEP, IMPULSE)):
        (argument,) = switch.args
        if symbols(argument) - {k}:
            raise NoNormalForm
        first, second, third = (_value(argument, n) for n in range(3))
        slope = second - first
        if not (third - second).overlaps(slope) or not -first / slope < _LAST_SWITCH:
            raise NoNormalForm
        last = max(last, int(max(float(-first / slope), -1) + 1e-9))
    return last


def _value(tree: Node, n: int) -> arb:
    return BallEvaluator(lambda _: fmpq(n))(tree).real


def _switched(tree: Node, n: int) -> Node:
    """The formula with its steps and impulses replaced by their values at k = n."""

    def decided(node: Node) -> Node:
        if node.op in (STEP, IMPULSE):
            with precision():
                argument = _value(node.args[0], n)
            return ONE if argument.contains(0) or (node.op == STEP and argument > 0) else ZERO
        # What a step turns off need not be defined there.
        return ZERO if node.op == "*" and any(x is ZERO for x in node.args) else node

    return rewritten(tree, decided)


def _at(tree: Node, n: int) -> Node:
    """The formula's term at k = n."""
    step = number(n)
    return rewritten(_switched(tree, n), lambda x: step if x.op == "symbol" and x.value == k else x)


def _allowed_values(typed: Node, tolerance: Tolerance) -> dict[int, acb]:
    """The true values that each typed decimal may stand for, by the `id` of its node."""
    ratios = ((x, *tolerance.allowed_ratios(x)) for x in decimals(typed))
    return {id(x): acb(arb(x.value) * low.union(high)) for x, low, high in ratios}


def _rounded_wholes(typed: Node) -> dict[int, acb]:
    """The true values that each large whole number would stand for, if it were rounded."""
    divisors = {id(y) for x in walk(typed) if x.op in ("/", "^") for y in walk(x)}
    wholes = (x for x in walk(typed) if x.op == "number" and id(x) not in divisors)
    return {id(x): acb(arb(x.value, 0.5)) for x in wholes if abs(x.value) >= _LEAST_ROUNDED_WHOLE}


def _has_fractions(key: Node) -> bool:
    """Whether a coefficient of the key is a number that someone might round."""
    return any(
        not (c.real * 2).contains_integer() or (c.imag.is_zero() and not c.real.contains_integer())
        for c in (mode.coefficient for mode in _modes(_switched(key, _FAR), BallEvaluator()))
    )


@dataclass(frozen=True)
class _SequenceTerm:
    """The term c·kⁿ·λ^k, with balls for c and λ."""

    coefficient: acb
    power: int
    base: acb


def _modes(tree: Node, evaluate: BallEvaluator) -> Iterator[_SequenceTerm]:
    """The terms of a formula without switches. Any other letter takes a generic value."""

    def fixed(node: Node) -> Node:
        is_letter = node.op == "symbol" and node.value != k
        return Node("number", (), generic_value(node.value)) if is_letter else node

    tree = rewritten(tree, fixed)
    top, bottom = ExponentialForm((tree, Node("symbol", (), k)), evaluate).quotient(tree)
    if len(bottom) > 1 or any(bottom[0].powers):
        raise NoNormalForm
    for c, (power,), (rate,) in top:
        yield _SequenceTerm(c / bottom[0].coefficient, power, (rate - bottom[0].rates[0]).exp())


@dataclass(frozen=True)
class _Modes:
    """A sequence as its `tail`, the terms after the last switch, and a `head` of corrections.

    `head[n]` is the sequence's value at k = n, minus that of the tail.
    """

    tail: list[_SequenceTerm]
    head: list[acb]

    @classmethod
    def of(cls, tree: Node, start: int, allowed: dict[int, acb]) -> "_Modes":
        """Split a formula whose steps and impulses all come before k = `start`.

        `allowed` has the intervals to use for its typed numbers, by the `id` of their nodes.
        """
        evaluator = partial(BallEvaluator, decimals=allowed)
        terms = tree.args if tree.op == "+" else (tree,)
        head = []
        for n in range(start):
            # Term by term, so that the errors of decimals that stay the same do not count.
            pairs = ((_switched(x, n), _switched(x, start)) for x in terms)
            changes = [plus(now, minus(later)) for now, later in pairs if now != later]
            head.append(evaluator()(_at(plus(ZERO, *changes), n)))
        return cls(list(_modes(_switched(tree, start), evaluator())), head)

    def covers(self, key: "_Modes", negligible: float) -> bool:
        """Whether each number of the key lies in the matching interval of this sequence.

        A key term that this sequence lacks is allowed if it is smaller than `negligible`.
        """
        poles: list[_SequenceTerm] = []
        for term in (*key.tail, *self.tail):
            if not any(_is_like(term, x) for x in poles):
                poles.append(term)
        sums = [[acb(0)] * len(poles) for _ in range(2)]
        for total, terms in zip(sums, (key.tail, self.tail), strict=True):
            for term in terms:
                like = (n for n, x in enumerate(poles) if _is_like(term, x))
                nearest = min(like, key=lambda n: abs(poles[n].base.mid() - term.base.mid()).mid())
                total[nearest] += term.coefficient
        pairs = zip((*sums[0], *key.head), (*sums[1], *self.head), strict=True)
        return all(
            (b.is_finite() and a.overlaps(b)) or (b.is_zero() and abs(a) < negligible)
            for a, b in pairs
        )


def _is_like(a: _SequenceTerm, b: _SequenceTerm) -> bool:
    return a.power == b.power and bool(a.base.overlaps(b.base))
