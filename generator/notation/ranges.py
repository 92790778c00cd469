"""The set of reals that a typed condition describes, and whether a condition on numbers holds."""

from dataclasses import replace
from functools import reduce
from operator import and_, or_
from typing import NamedTuple, cast

from flint import acb, fmpq
from sympy import Expr, Rational, Symbol, oo

from generator.core.intervals import EMPTY, REALS, SIGNS, Interval, RealSet, Relation, where
from generator.core.numbers import Undecided
from generator.core.precision import precision
from generator.notation.ambiguity import Ambiguities
from generator.notation.errors import Unreadable
from generator.notation.inequalities import RELATIONS, UNNAMED, parse_condition
from generator.notation.interval_eval import BallEvaluator, midpoint
from generator.notation.limits import Limits, Ratio
from generator.notation.normalize import NormalizedText
from generator.notation.region_reader import read_region
from generator.notation.trees import (
    HALF,
    PI,
    Node,
    Reading,
    as_typed,
    decimals,
    infinite_sign,
    is_whole_power,
    minus,
    plus,
    rewritten,
    symbols,
    times,
    tree_of,
    walk,
)
from generator.notation.values import Range, Vocabulary

_MOST_RELATIONS = 32
_MOST_ENDPOINTS = 16
_UNSOLVED_DEGREE = 4
_UNSOLVED_BITS = 64
_UNSOLVED_WORK = 30  # the squares of the degrees, added up
_BITS = 1024
_ARITHMETIC = ("+", "*", "/", "number", "decimal", "symbol")
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "!=": "!="}
_ROUGHLY = Node("decimal", (), fmpq(1), 1)  # a factor that marks an endpoint as approximate


def read_range(
    normalized: NormalizedText, vocabulary: Vocabulary, ambiguities: Ambiguities
) -> Reading:
    """Read a condition on one variable as a set of reals, or on two as a region."""
    tree = parse_condition(normalized, vocabulary, ambiguities)
    if sum(node.op in RELATIONS or node.op == "interval" for node in walk(tree)) > _MOST_RELATIONS:
        raise Unreadable("too-complex")
    found = symbols(tree)
    if len(found) == 2 and vocabulary.variable is None:
        first, second = sorted(found, key=str)
        return read_region(tree, (first, second), ambiguities)
    if len(found) > 1 or (vocabulary.variable and found - {vocabulary.variable}):
        raise Unreadable("several-variables", names=sorted(x.name for x in found))
    variable = vocabulary.variable or next(iter(found), None)
    solver = _ConditionSolver(variable)
    stand_ins = solver.where(tree)
    real = _with_endpoints(
        stand_ins, {stand_in: end.value for stand_in, end in solver.ends.items()}
    )
    trees = tuple(solver.ends[x].typed for x in stand_ins.endpoints)
    return as_typed(Range(variable, real), trees, solved=solver.solved)


class _Endpoint(NamedTuple):
    value: Expr
    typed: Node
    ball: acb


class _ConditionSolver:
    """Turns a condition's tree into a set of reals.

    A rational stands in for each endpoint, so that no typed surd has to be proved equal to another.
    `ends` maps each stand-in to its endpoint.
    """

    def __init__(self, variable: Symbol | None) -> None:
        self.ends: dict[Expr, _Endpoint] = {}
        self.solved = True
        self._variable = variable
        self._limits = Limits()
        self._unsolved = 0.0

    def where(self, node: Node) -> RealSet:
        """The set where a condition holds, with stand-ins for its endpoints."""
        if node.op in RELATIONS:
            return self._compared(node.op, *node.args)
        if node.op == "interval":
            low, high = map(self._endpoint, node.args)
            if low > high:
                raise Unreadable("reversed-interval", node.at)
            return RealSet.of(Interval(low, high, *node.value))
        if node.op == "∈":
            return self.where(node.args[1])
        parts = [self.where(arg) for arg in node.args]
        if node.op == "not":
            return ~parts[0]
        return (
            _comma_joined(parts)
            if node.op == ","
            else reduce(or_ if node.op == "or" else and_, parts)
        )

    def _compared(self, relation: str, left: Node, right: Node) -> RealSet:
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
        end, signs = self._endpoint(right), SIGNS[_relation(relation)]
        pieces = {-1: Interval(-oo, end), 0: Interval(end, end, True, True), 1: Interval(end, oo)}
        return RealSet.of(*(pieces[sign] for sign in signs))

    def _solve(self, f: Node, relation: str) -> RealSet:
        """The set where `f relation 0` holds, by cases on the sign inside each modulus.

        Raises `Unreadable` ("unsolved") if f is too complicated to solve.
        """
        self._unsolved += max(2, sum(self._limits.size(f).degree) ** 2)
        if self._unsolved > _UNSOLVED_WORK:
            raise Unreadable("unsolved")
        bars = [x for x in walk(f) if x.op == "Abs" and symbols(x)]
        if not bars:
            return self._solve_rational(f, relation)
        inside = bars[-1].args[0]
        positive = self._solve(inside, ">=")
        up, down = (
            self._solve(_replaced(f, bars[-1], x), relation) for x in (inside, minus(inside))
        )
        return (positive & up) | (~positive & down)

    def _solve_rational(self, f: Node, relation: str) -> RealSet:
        size = self._limits.size(f)
        irrational = [x for x in walk(f) if x.op not in _ARITHMETIC and not is_whole_power(x)]
        most = Ratio(1, 0) if irrational else Ratio(_UNSOLVED_DEGREE, _UNSOLVED_DEGREE)
        small = size.degree.top <= most.top and size.degree.bottom <= most.bottom
        tame = len(irrational) <= 2 and all(x is PI or _is_plain_surd(x) for x in irrational)
        if not (small and tame and max(size.bits) <= _UNSOLVED_BITS):
            raise Unreadable("unsolved")
        try:
            exact = where(self._limits.values((f,))[0], _relation(relation), self._variable)
        except Undecided:
            raise Unreadable("unsolved") from None
        rough = (_ROUGHLY,) if decimals(f) else ()
        return _with_endpoints(
            exact, {x: self._stand_in(x, times(*rough, tree_of(x))) for x in exact.endpoints}
        )

    def _endpoint(self, tree: Node) -> Expr:
        if sign := infinite_sign(tree):
            return sign * oo
        if symbols(tree):
            raise Unreadable("unsolved")
        return self._stand_in(self._limits.values((tree,))[0], tree)

    def _stand_in(self, value: Expr, tree: Node) -> Expr:
        """The rational that stands in for an endpoint. Equal endpoints share one."""
        with precision(_BITS):
            ball = BallEvaluator()(tree)
            if not ball.imag.contains(0):
                raise Unreadable("not-real", tree.at)
            for stand_in, end in self.ends.items():
                rational = value.is_Rational and end.value.is_Rational
                if value == end.value if rational else end.ball.overlaps(ball):
                    return stand_in
            middle = midpoint(ball.real)
        stand_in = value if value.is_Rational else Rational(int(middle.p), int(middle.q))
        self.ends[stand_in] = _Endpoint(value, tree, ball)
        if len(self.ends) > _MOST_ENDPOINTS:
            raise Unreadable("too-complex")
        return stand_in


def _with_endpoints(where: RealSet, ends: dict[Expr, Expr]) -> RealSet:
    """The set with each endpoint replaced by its value in `ends`, which must keep their order."""
    moved = (
        replace(i, low=ends.get(i.low, i.low), high=ends.get(i.high, i.high))
        for i in where.intervals
    )
    return RealSet(tuple(moved))


def _replaced(tree: Node, old: Node, new: Node) -> Node:
    return rewritten(tree, lambda x: new if x == old else x)


def _is_plain_surd(x: Node) -> bool:
    return x.op == "^" and x.args[1] is HALF and x.args[0].op == "number" and x.args[0].value > 0


def _comma_joined(parts: list[RealSet]) -> RealSet:
    """The set meant by conditions with commas between them.

    A comma means `and`, or `or` where the two cannot hold together. An exclusion such as `k ≠ 3`
    applies to all of them.
    """
    holes = [x for x in parts if x.closure() == REALS]
    done, current = EMPTY, REALS
    for part in (x for x in parts if x not in holes):
        if current & part:
            current &= part
        else:
            done, current = done if current == REALS else done | current, part
    return reduce(and_, holes, done | current)


def _relation(sign: str) -> Relation:
    return cast(Relation, "==" if sign == "=" else sign)


def is_true(node: Node, values: dict[Expr, Node], subject: Node = UNNAMED) -> bool:
    """Whether a condition holds when each symbol has its number in `values`.

    `subject` is the number that is tested against a bare set or interval.
    """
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
        return unbounded in SIGNS[_relation(relation)]
    with precision():
        ball = BallEvaluator(lambda symbol: BallEvaluator()(values[symbol]))
        difference = ball(left) - ball(right)
        if not difference.is_finite():
            return False  # as a > 1/b is where b = 0
        if not difference.imag.contains(0):
            return relation == "!="
        return (difference.real > 0) - (difference.real < 0) in SIGNS[_relation(relation)]
