"""The set of reals that a typed condition describes, and whether a condition on numbers holds."""

from functools import reduce
from operator import and_, or_
from typing import cast

from flint import acb, fmpq
from sympy import Expr, Rational, Symbol, oo

from generator.core.intervals import EMPTY, REALS, SIGNS, Interval, RealSet, Relation, where
from generator.core.numbers import Undecided
from generator.notation.balls import Evaluation, midpoint, precision
from generator.notation.conditions import RELATIONS, UNNAMED, condition
from generator.notation.doubts import Doubts
from generator.notation.limits import Limits
from generator.notation.spelling import Source
from generator.notation.trees import (
    PI,
    Node,
    decimals,
    infinite_sign,
    minus,
    plus,
    rewritten,
    symbols,
    times,
    tree_of,
    walk,
)
from generator.notation.typed import Reading, as_typed
from generator.notation.unreadable import Unreadable
from generator.notation.values import Range, Vocabulary

_MOST_RELATIONS = 32
_MOST_ENDPOINTS = 16
_UNSOLVED_DEGREE = 4
_UNSOLVED_BITS = 64
_UNSOLVED_WORK = 30  # the squares of the degrees, added up
_BITS = 1024
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "!=": "!="}
_ROUGHLY = Node("decimal", (), fmpq(1), 1)  # a factor that marks an endpoint as approximate


def read_range(source: Source, vocabulary: Vocabulary, doubts: Doubts) -> Reading:
    tree = condition(source, vocabulary, doubts)
    if sum(node.op in RELATIONS or node.op == "interval" for node in walk(tree)) > _MOST_RELATIONS:
        raise Unreadable("too-complex")
    found = symbols(tree)
    if len(found) > 1 or (vocabulary.variable and found - {vocabulary.variable}):
        raise Unreadable("several-variables", names=sorted(x.name for x in found))
    variable = vocabulary.variable or next(iter(found), None)
    line = _Line(variable)
    stand_ins = line.where(tree)
    ends = {oo: oo, -oo: -oo} | {stand_in: value for stand_in, (value, _, _) in line.ends.items()}
    intervals = tuple(
        Interval(ends[i.low], ends[i.high], i.low_closed, i.high_closed)
        for i in stand_ins.intervals
    )
    trees = tuple(line.ends[x][1] for x in stand_ins.endpoints)
    return as_typed(Range(variable, RealSet(intervals)), trees, solved=line.solved)


class _Line:
    """Sets are joined with a rational standing in for each endpoint, so that no typed surd has to
    be proved equal to another."""

    def __init__(self, variable: Symbol | None) -> None:
        self.ends: dict[Expr, tuple[Expr, Node, acb]] = {}
        self.solved = True
        self._variable = variable
        self._limits = Limits()
        self._unsolved = 0.0

    def where(self, node: Node) -> RealSet:
        if node.op in RELATIONS:
            return self._relation(node.op, *node.args)
        if node.op == "interval":
            low, high = map(self._end, node.args)
            if low > high:
                raise Unreadable("reversed-interval", node.at)
            return RealSet.of(Interval(low, high, *node.value))
        if node.op == "∈":
            return self.where(node.args[1])
        parts = [self.where(arg) for arg in node.args]
        if node.op == "not":
            return ~parts[0]
        return _listed(parts) if node.op == "," else reduce(or_ if node.op == "or" else and_, parts)

    def _relation(self, relation: str, left: Node, right: Node) -> RealSet:
        if left is UNNAMED and symbols(right):
            raise Unreadable("no-variable")
        if right.op == "symbol" and not symbols(left):
            relation, left, right = _MIRRORED[relation], right, left
        if not symbols(left, right) and left is not UNNAMED:
            raise Unreadable("no-variable", left.at)
        if symbols(right) or not (left is UNNAMED or left.op == "symbol"):
            # |k| < 2 is as much an answer as -2 < k < 2.
            modulus = any(
                x.op == "Abs" and x.args[0].op == "symbol" and not symbols(y)
                for x, y in ((left, right), (right, left))
            )
            self.solved = self.solved and modulus
            return self._solve(plus(left, minus(right)), relation)
        end, signs = self._end(right), _signs(relation)
        pieces = {-1: Interval(-oo, end), 0: Interval(end, end, True, True), 1: Interval(end, oo)}
        return RealSet.of(*(pieces[sign] for sign in signs))

    def _solve(self, f: Node, relation: str) -> RealSet:
        size = self._limits.size(f)
        self._unsolved += max(2, sum(size.degree) ** 2)
        if self._unsolved > _UNSOLVED_WORK:
            raise Unreadable("unsolved")
        bars = [x for x in walk(f) if x.op == "Abs" and symbols(x)]
        if bars:
            bar = bars[-1]
            up, down = (
                self._solve(rewritten(f, lambda x, y=y: y if x == bar else x), relation)  # type: ignore[misc]
                for y in (bar.args[0], minus(bar.args[0]))
            )
            positive = self._solve(bar.args[0], ">=")
            return (positive & up) | (~positive & down)
        irrational = [x for x in walk(f) if x.op == "constant" or self._limits.size(x).functions]
        most = 1 if irrational else _UNSOLVED_DEGREE
        if (
            sum(size.degree) > most
            or max(size.bits) > _UNSOLVED_BITS
            or not _is_tame(f, irrational)
        ):
            raise Unreadable("unsolved")
        (value,) = self._limits.values((f,))
        if not value.is_polynomial(self._variable) and irrational:
            raise Unreadable("unsolved")
        try:
            exact = where(
                value, cast(Relation, "==" if relation == "=" else relation), self._variable
            )
        except Undecided:
            raise Unreadable("unsolved") from None
        rough = (_ROUGHLY,) if decimals(f) else ()

        def end(x: Expr) -> Expr:
            return x if x in (oo, -oo) else self._placed(x, times(*rough, tree_of(x)))

        return RealSet.of(
            *(
                Interval(end(i.low), end(i.high), i.low_closed, i.high_closed)
                for i in exact.intervals
            )
        )

    def _end(self, tree: Node) -> Expr:
        if sign := infinite_sign(tree):
            return sign * oo
        if symbols(tree):
            raise Unreadable("unsolved")
        return self._placed(self._limits.values((tree,))[0], tree)

    def _placed(self, value: Expr, tree: Node) -> Expr:
        with precision(_BITS):
            ball = Evaluation()(tree)
            if not ball.imag.contains(0):
                raise Unreadable("not-real", tree.at)
            for stand_in, (other, _, near) in self.ends.items():
                if (
                    value == other
                    if value.is_Rational and other.is_Rational
                    else near.overlaps(ball)
                ):
                    return stand_in
            middle = midpoint(ball.real)
        stand_in = value if value.is_Rational else Rational(int(middle.p), int(middle.q))
        self.ends[stand_in] = value, tree, ball
        if len(self.ends) > _MOST_ENDPOINTS:
            raise Unreadable("too-complex")
        return stand_in


def _is_tame(f: Node, irrational: list[Node]) -> bool:
    """Whether its irrational numbers are at most π and two plain square roots."""
    atoms = [x for x in irrational if x.op not in ("+", "*", "/")]
    return len(atoms) <= 2 and all(
        x is PI
        or (
            x.op == "^"
            and x.args[0].op == "number"
            and x.args[0].value > 0
            and x.args[1].value == fmpq(1, 2)
        )
        for x in atoms
    )


def _listed(parts: list[RealSet]) -> RealSet:
    """A comma means `and`, and `or` only where the two cannot hold together. `k ≠ 3` holds
    throughout."""
    holes = [x for x in parts if x.closure() == REALS]
    done, current = EMPTY, REALS
    for part in (x for x in parts if x not in holes):
        if current & part:
            current &= part
        else:
            done, current = done | current if current != REALS else done, part
    return reduce(and_, holes, done | current)


def _signs(relation: str) -> set[int]:
    return SIGNS["==" if relation == "=" else relation]


def is_true(node: Node, values: dict[Expr, Node], subject: Node = UNNAMED) -> bool:
    """`values` gives a number for each symbol, and `subject` is what a set is asked about."""
    if node.op in ("and", ",", "or"):
        truths = (is_true(arg, values, subject) for arg in node.args)
        return any(truths) if node.op == "or" else all(truths)
    if node.op == "not":
        return not is_true(node.args[0], values, subject)
    if node.op == "∈":
        return is_true(node.args[1], values, node.args[0])
    if node.op == "interval":
        low, high = ("<=" if closed else "<" for closed in node.value)
        return _holds(node.args[0], low, subject, values) and _holds(
            subject, high, node.args[1], values
        )
    left, right = node.args
    return _holds(subject if left is UNNAMED else left, node.op, right, values)


def _holds(left: Node, relation: str, right: Node, values: dict[Expr, Node]) -> bool:
    if left is UNNAMED or right is UNNAMED:
        raise Unreadable("no-variable")
    if unbounded := infinite_sign(left) or -infinite_sign(right):
        return unbounded in _signs(relation)
    with precision():
        ball = Evaluation(lambda symbol: Evaluation()(values[symbol]))
        difference = ball(left) - ball(right)
        if not difference.is_finite():
            return False  # as a > 1/b is where b = 0
        if not difference.imag.contains(0):
            return relation == "!="
        return (difference.real > 0) - (difference.real < 0) in _signs(relation)
