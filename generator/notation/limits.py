"""Bounds on a typed formula, checked before anything large is computed."""

import math
from contextlib import nullcontext
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq
from sympy import Expr, Rational, nan, oo, zoo

from generator.core.precision import precision
from generator.notation.errors import Unreadable
from generator.notation.interval_eval import BallEvaluator, log2, midpoint
from generator.notation.trees import INFINITY, Node, decimals, expression, infinite_sign, rewritten

CHARACTERS = 2000
BRACKETS = 50
DEGREE = 1000
DIGITS = 10_000
ORDER = 32  # of eye(n) and the like, and of a multiplicity

PAST_A_LIMIT = frozenset(("too-long", "too-deep", "high-degree", "too-large", "too-complex"))

_BITS = DIGITS * math.log2(10)
# Sympy factors what is under a root, and may expand what is inside a function.
_RADICAND_BITS = 1000  # all the roots of an answer together
_ROOT_INDEX = 1000  # the common index of all its roots
_ARGUMENT_TERMS = 200
_ARGUMENT_BITS = 1000
_NESTED_FUNCTIONS = 5
_NESTED_SUMS = 12
_HEIGHT = 2 * BRACKETS + 4  # of a tree, which is walked by recursion

_LIMITS_IN_MESSAGES = {"digits": DIGITS, "degree": DEGREE}


class Ratio(NamedTuple):
    """Upper bounds on the degree, or on the bits, of a numerator and its denominator."""

    top: float = 0
    bottom: float = 0

    def plus(self, other: "Ratio") -> "Ratio":
        """The bounds for the sum of two fractions."""
        top = max(self.top + other.bottom, other.top + self.bottom)
        return Ratio(top, self.bottom + other.bottom)

    def times(self, other: "Ratio") -> "Ratio":
        """The bounds for the product of two fractions."""
        return Ratio(self.top + other.top, self.bottom + other.bottom)

    def power(self, n: float) -> "Ratio":
        """The bounds for this fraction to the power `n`."""
        top, bottom = self if n >= 0 else self[::-1]
        return Ratio(top * abs(n), bottom * abs(n))


class FormulaSize(NamedTuple):
    """Upper bounds on how large a formula becomes once it is multiplied out."""

    degree: Ratio = Ratio()
    bits: Ratio = Ratio()
    terms: float = 0  # the logarithm of their number, once multiplied out
    functions: int = 0  # nested in one another
    sums: int = 0  # nested in one another
    constant: bool = True
    rational: fmpq | None = None  # the value, if it is plainly rational


_VARIABLE = FormulaSize(Ratio(1), Ratio(0), constant=False)
_CONSTANT = FormulaSize(Ratio(0), Ratio(1))


class Limits:
    """Checks that the formulas of one answer are small enough, and builds their values."""

    def __init__(self) -> None:
        self._sizes: dict[int, tuple[Node, FormulaSize]] = {}
        self._ball = BallEvaluator()
        self._radicand_bits = 0.0
        self._root_index = 1
        self._rounded: dict[int | None, Node] = {}

    def values(self, trees: tuple[Node, ...]) -> list[Expr]:
        """The exact value of each tree. All are checked before the first is built."""
        for tree in trees:
            if not infinite_sign(tree):
                self.size(tree)
        return [self._built(tree) for tree in trees]

    def size(self, node: Node, depth: int = 0) -> FormulaSize:
        """The size of a tree. Raises `Unreadable` if it is past a limit or divides by zero."""
        if node.op in ("number", "decimal"):
            return _checked(_rational_size(node.value), node)
        if depth > _HEIGHT:
            raise Unreadable("too-deep", node.at, levels=BRACKETS)
        if id(node) not in self._sizes:
            with nullcontext() if depth else precision():
                self._sizes[id(node)] = node, _checked(self._measure(node, depth), node)
        return self._sizes[id(node)][1]

    def _built(self, tree: Node) -> Expr:
        if not tree.args:
            return expression(tree)
        size = FormulaSize() if infinite_sign(tree) else self.size(tree)
        if size.rational is not None:
            return Rational(int(size.rational.p), int(size.rational.q))
        if self._rounded:
            tree = rewritten(tree, lambda x: self._rounded.get(x.at, x) if x.op == "^" else x)
        try:
            value = expression(tree)
        except (ArithmeticError, RecursionError, TypeError, ValueError):
            raise Unreadable("too-complex") from None
        # Denominators have been checked; what is left is the like of 0^(s - s - 1).
        if size.functions and value.has(zoo, nan, oo, -oo):
            raise Unreadable("division-by-zero")
        return value

    def _measure(self, node: Node, depth: int) -> FormulaSize:
        if node is INFINITY:
            raise Unreadable("infinity")
        if node.op in ("±", "∓"):
            raise Unreadable("several-values", node.at)
        if not node.args:
            return _VARIABLE if node.op == "symbol" else _CONSTANT
        sizes = [self.size(arg, depth + 1) for arg in node.args]
        if node.op in ("+", "*"):
            return _combined_size(node, sizes)
        if node.op == "/":
            return self._power_size(node, sizes[0], fmpq(-1))
        if node.op != "^":
            return self._function_size(node, sizes)
        exponent = sizes[1].rational
        if exponent is not None and exponent.q == 1:
            return self._power_size(node, sizes[0], exponent)
        return self._root_size(node, *sizes)

    def _power_size(self, node: Node, base: FormulaSize, n: fmpq) -> FormulaSize:
        if n < 0 and self._vanishes(node.args[0], base):
            raise Unreadable("division-by-zero", node.at)
        if n.height_bits() > 64:
            raise Unreadable(
                "too-large" if base.constant else "high-degree", node.at, **_LIMITS_IN_MESSAGES
            )
        if base.constant and base.sums and self._vanishes(node.args[0], base):
            raise Unreadable("too-complex", node.at)
        count = float(n)
        grown = Ratio(base.bits.top + base.terms, base.bits.bottom).power(count)
        # A sum of m terms to the power n has at most (n + 1)^(m - 1).
        terms = min(abs(count) * base.terms, math.log2(abs(count) + 1) * 2 ** min(base.terms, 30))
        size = base._replace(degree=base.degree.power(count), bits=grown, terms=terms)
        _checked(size, node)
        if base.constant and base.terms and abs(count) > DEGREE:
            raise Unreadable("high-degree", node.at, **_LIMITS_IN_MESSAGES)
        if base.rational is not None and n.q == 1:
            return _rational_size(base.rational ** int(n))
        return size._replace(rational=None)

    def _root_size(self, node: Node, base: FormulaSize, exponent: FormulaSize) -> FormulaSize:
        size = self._function_size(node, [base, exponent])
        n = exponent.rational
        if n is None:
            # Sympy may find a rational in the exponent that is not plain to see.
            reach = float(abs(self._ball(node.args[1])).upper())
            self._power_size(node, base, fmpq(math.ceil(min(reach, 1e30))))
            self._radicand_bits += sum(base.bits) * (2 ** min(exponent.bits.bottom, 30) - 1) / 16
        elif n.q > 12 and size.constant and decimals(node) and self._ball(node).imag.is_zero():
            # 12^0.123456 is a decimal anyway, and as a surd would have 100,000 digits.
            self._rounded[node.at] = Node("number", (), midpoint(self._ball(node).real))
            return size
        else:
            raised = self._power_size(node, base, n)
            size = size._replace(degree=raised.degree, bits=raised.bits)
            if any(base.bits):
                self._radicand_bits += sum(base.bits) * max(1, min(int(n.q), _BITS) / 12)
                self._root_index = math.lcm(self._root_index, int(n.q))
        if self._radicand_bits > _RADICAND_BITS or self._root_index > _ROOT_INDEX:
            raise Unreadable("too-complex", node.at)
        return size

    def _function_size(self, node: Node, sizes: list[FormulaSize]) -> FormulaSize:
        constant = all(size.constant for size in sizes)
        magnitude = abs(log2(self._ball(node)))
        if magnitude > _BITS and (constant or magnitude == math.inf):
            if all(abs(log2(self._ball(arg))) < 12 for arg in node.args):
                raise Unreadable(
                    "too-large" if magnitude < math.inf else "undefined", **_LIMITS_IN_MESSAGES
                )
            raise Unreadable("too-large", node.at, **_LIMITS_IN_MESSAGES)
        functions = 1 + max(size.functions for size in sizes)
        if functions > _NESTED_FUNCTIONS or any(
            size.terms > math.log2(_ARGUMENT_TERMS)
            or max(size.bits) > _ARGUMENT_BITS
            or (arg.op == "+" and size.rational is None and self._vanishes(arg, size))
            for arg, size in zip(node.args, sizes, strict=True)
        ):
            raise Unreadable("too-complex", node.at)
        degree = Ratio(0 if constant or node.op == "exp" else 1)
        bits = Ratio(max(1, magnitude) if constant else 0)
        return FormulaSize(degree, bits, 0, functions, max(size.sums for size in sizes), constant)

    def _vanishes(self, node: Node, size: FormulaSize) -> bool:
        """Whether a tree may be zero: exactly if it is rational, else numerically at one point."""
        if size.rational is not None:
            return bool(size.rational == 0)
        return bool(self._ball(node).contains(0))


def _rational_size(x: fmpq) -> FormulaSize:
    return _fraction_size(int(x.p), int(x.q))


@lru_cache(maxsize=1024)  # most leaves are the same few small numbers
def _fraction_size(p: int, q: int) -> FormulaSize:
    return FormulaSize(bits=Ratio(math.log2(abs(p) or 1), math.log2(q)), rational=fmpq(p, q))


def _combined_size(node: Node, sizes: list[FormulaSize]) -> FormulaSize:
    is_sum = node.op == "+"
    join = Ratio.plus if is_sum else Ratio.times
    degree, bits, terms, functions, sums, constant, _ = sizes[0]
    for size in sizes[1:]:
        degree, bits = join(degree, size.degree), join(bits, size.bits)
        low, high = sorted((terms, size.terms))
        terms = high + (math.log2(1 + 2 ** (low - high)) if is_sum else low)
        functions, sums = max(functions, size.functions), max(sums, size.sums)
        constant = constant and size.constant
    total = _checked(FormulaSize(degree, bits, terms, functions, sums + is_sum, constant), node)
    values = [size.rational for size in sizes if size.rational is not None]
    if len(values) < len(sizes):
        return total
    return _rational_size(sum(values, fmpq(0)) if is_sum else math.prod(values, start=fmpq(1)))


def _checked(size: FormulaSize, node: Node) -> FormulaSize:
    if max(size.degree) > DEGREE:
        raise Unreadable("high-degree", node.at, **_LIMITS_IN_MESSAGES)
    if max(size.bits) > _BITS - 1e-6:
        raise Unreadable("too-large", node.at, **_LIMITS_IN_MESSAGES)
    if size.sums > _NESTED_SUMS:
        raise Unreadable("too-complex", node.at)
    return size
