"""A formula as it was typed (`Node`), and one reading of a whole answer (`Reading`)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import sympy
from flint import fmpq
from sympy import Expr, Symbol

from generator.core.assumptions import Assumptions
from generator.core.constructors import product_of, reciprocal_of, sum_of
from generator.notation.values import Value


class Node(NamedTuple):
    """A node of a formula's tree, which keeps the form in which the formula was typed.

    `op` is "+", "*", "/" (a reciprocal), "^" or a function's name in sympy. The leaves are
    "number", "decimal", "symbol", "constant" and "root".
    """

    op: str
    args: tuple["Node", ...] = ()
    value: Any = None  # a leaf's fmpq or sympy atom
    digits: int = 0  # the significant digits of a decimal
    at: int | None = None  # where it was typed


def number(p: int, q: int = 1) -> Node:
    """The leaf for the exact number p/q."""
    return Node("number", (), fmpq(p, q))


ZERO, ONE, MINUS_ONE, HALF = number(0), number(1), number(-1), number(1, 2)
STEP, IMPULSE = "Heaviside", "DiracDelta"  # the `op` of a unit step and of a unit impulse
E, J, PI, INFINITY = (Node("constant", (), x) for x in (sympy.E, sympy.I, sympy.pi, sympy.oo))


def plus(*terms: Node) -> Node:
    """The tree of a sum; a single term is returned as it is."""
    return terms[0] if len(terms) == 1 else Node("+", terms)


def times(*factors: Node) -> Node:
    """The tree of a product; a single factor is returned as it is."""
    return factors[0] if len(factors) == 1 else Node("*", factors)


def minus(x: Node) -> Node:
    """The tree of -x."""
    return Node(x.op, (), -x.value) if x.op == "number" else Node("*", (MINUS_ONE, x))


def over(x: Node, at: int | None = None) -> Node:
    """The tree of 1/x."""
    return Node("/", (x,), at=at)


def power(base: Node, exponent: Node, at: int | None = None) -> Node:
    """The tree of a power, which is a call of exp if the base is e."""
    return Node("exp", (exponent,), at=at) if base is E else Node("^", (base, exponent), at=at)


def is_whole_power(x: Node) -> bool:
    """Whether x is a power whose exponent is written as a whole number."""
    return x.op == "^" and x.args[1].op == "number" and x.args[1].value.q == 1


def walk(tree: Node) -> Iterator[Node]:
    """Every node of a tree, each before its children."""
    pending = [tree]
    while pending:
        node = pending.pop()
        yield node
        pending.extend(node.args)


def symbols(*trees: Node) -> set[Symbol]:
    """The sympy symbols that occur in the trees."""
    return {node.value for tree in trees for node in walk(tree) if node.op == "symbol"}


def decimals(tree: Node) -> list[Node]:
    """The leaves of a tree that were typed as decimals."""
    return [node for node in walk(tree) if node.op == "decimal"]


def rewritten(tree: Node, rule: Callable[[Node], Node]) -> Node:
    """The tree with `rule` applied to every node, leaves first."""
    if tree.args:
        tree = tree._replace(args=tuple(rewritten(arg, rule) for arg in tree.args))
    return rule(tree)


def infinite_sign(tree: Node) -> int:
    """1 for ∞, -1 for -∞, and 0 for anything else."""
    if tree.op == "*" and len(tree.args) == 2 and tree.args[0] is MINUS_ONE:
        return -infinite_sign(tree.args[1])
    return int(tree is INFINITY)


def expression(tree: Node) -> Expr:
    """The sympy expression of a tree.

    Sympy evaluates as it builds, so a typed tree must have passed `Limits` first.
    """
    op = tree.op
    if not tree.args:
        exact = op in ("number", "decimal")
        return _rational(int(tree.value.p), int(tree.value.q)) if exact else tree.value
    if op == "*":
        return product_of([expression(x) for x in _factors(tree)])
    args = [expression(arg) for arg in tree.args]
    if op == "+":
        return sum_of(args)
    if op == "/":
        return reciprocal_of(args[0])
    return sympy.Pow(args[0], args[1]) if op == "^" else getattr(sympy, op)(*args)


def _factors(tree: Node) -> list[Node]:
    """The factors of nested products, in one list.

    Multiplying them all at once keeps sympy from rewriting -(s + 1)/s as (-s - 1)/s.
    """
    if tree.op == "/" and tree.args[0].op == "*" and all(x.op == "+" for x in tree.args[0].args):
        return [over(x) for x in tree.args[0].args]  # saves multiplying twice
    return [x for arg in tree.args for x in _factors(arg)] if tree.op == "*" else [tree]


def uncancelled(tree: Node) -> Expr:
    """The sympy expression of a tree, keeping factors common to numerator and denominator."""
    factors = [x for factor in _signed_powers(tree) for x in sympy.Mul.make_args(factor)]
    number = sympy.Mul(*(x for x in factors if x.is_number))
    powers = [x for x in factors if not x.is_number]
    below = sympy.Mul(*(x for x in powers if x.as_base_exp()[1].is_negative))
    above = sympy.Mul(*(x for x in powers if not x.as_base_exp()[1].is_negative))
    kept = [x for side in (number, above, below) for x in sympy.Mul.make_args(side) if x != 1]
    bases = [x.as_base_exp()[0] for x in kept if not x.is_number]
    cancels = len(set(bases)) < len(bases) and number != 0
    return sympy.Mul(*kept, evaluate=False) if cancels else expression(tree)


def _signed_powers(tree: Node, exponent: int = 1) -> list[Expr]:
    """The factors of a tree, with those of a denominator inverted."""
    if tree.op in ("*", "/"):
        way = exponent if tree.op == "*" else -exponent
        return [x for arg in tree.args for x in _signed_powers(arg, way)]
    return [expression(tree) ** exponent]


@lru_cache(maxsize=1024)
def _rational(p: int, q: int) -> Expr:
    return sympy.Integer(p) if q == 1 else sympy.Rational(p, q)


_CONSTANTS = {x.value: x for x in (E, J, PI, INFINITY)} | {-sympy.oo: minus(INFINITY)}
_OF_RECIPROCAL = {
    **{"acot": "atan", "asec": "acos", "acsc": "asin"},
    **{"acoth": "atanh", "asech": "acosh", "acsch": "asinh"},
}


def call(name: str, argument: Node, at: int | None = None) -> Node:
    """The tree of a function call. acot(x) and its like become atan(1/x) and so on."""
    if name in _OF_RECIPROCAL:
        return Node(_OF_RECIPROCAL[name], (over(argument, at),), at=at)
    return Node(name, (argument,), at=at)


@lru_cache(maxsize=16384)
def tree_of(x: Expr | int) -> Node:
    """The tree of a sympy expression or an integer."""
    if isinstance(x, int):
        return number(x)
    if x.is_Rational or x.is_Float:
        exact = x if isinstance(x, sympy.Rational) else sympy.Rational(x)
        return number(int(exact.p), int(exact.q))
    if x.is_Symbol:
        return Node("symbol", (), x)
    if isinstance(x, sympy.CRootOf):
        return Node("root", (), x)
    if not x.args:
        return _CONSTANTS.get(x) or Node("constant", (), x)
    args = tuple(map(tree_of, x.args))
    if x.is_Add or x.is_Mul or x.is_Pow:
        return Node("+" if x.is_Add else "*" if x.is_Mul else "^", args)
    name = type(x).__name__
    if name == STEP:  # its second argument is its value at 0, which does not matter
        return Node(STEP, args[:1])
    return call(name, args[0]) if len(args) == 1 else Node(name, args)


@dataclass(frozen=True)
class Reading:
    """One way to read an answer: its value, and facts about how it was typed.

    `Reading(value)` is that value typed exactly, or with `approximate` all in decimals.
    """

    value: Value
    approximate: bool = False  # decimals were typed
    solved: bool = True  # a range was solved for its variable
    # A tree for each entry, item, coordinate or finite endpoint of the value, in order.
    typed: tuple[Node, ...] = field(default=(), repr=False)
    free_names: bool = False  # no problem said which letters exist
    sizeless: bool = False  # a bare 0 where a matrix is due
    pieced: bool = False  # a matrix put together from labelled pieces
    far_fetched: bool = False  # the text may mean something else, so if wrong it goes to review
    # The part has a unit, or its givens are decimals, so a whole number may be a rounded one.
    measured: bool = False
    assume: Assumptions = ()  # it need equal the key only where these hold


def as_typed(value: Value, trees: tuple[Node, ...], *, solved: bool = True) -> Reading:
    """The reading of a value typed as `trees`; it is approximate if they hold a decimal."""
    return Reading(value, any(map(decimals, trees)), solved, trees)
