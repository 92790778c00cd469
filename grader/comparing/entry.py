"""One entry, item, coordinate or endpoint against its key."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from sympy import Expr, MatrixBase, Symbol

from generator.core import matrices
from generator.notation.trees import Node, decimals, infinite_sign, rewritten, symbols, tree_of
from generator.notation.typed import Reading
from generator.notation.values import Multiset, Points, Range, Value
from grader.comparing.decimals import Rule, coefficients_pass
from grader.comparing.exact import equal
from grader.comparing.fitting import fitted
from grader.comparing.sameness import DEFAULT_TOLERANCE, Sameness


@dataclass(frozen=True)
class Entry:
    value: Expr
    typed: Node

    @property
    def approximate(self) -> bool:
        return bool(decimals(self.typed))


def flat(value: Value) -> list[Expr]:
    """A matrix row by row, points one after another, a range's finite endpoints."""
    if isinstance(value, MatrixBase):
        return list(matrices.entries(value))
    if isinstance(value, Points):
        return [x for point in value for x in point]
    if isinstance(value, Range):
        return value.where.endpoints
    return list(value) if isinstance(value, Multiset) else [value] * isinstance(value, Expr)


def entries(reading: Reading) -> tuple[Entry, ...]:
    values = flat(reading.value)
    trees = reading.typed or map(tree_of, values)
    if reading.approximate and not reading.typed:
        trees = map(_rough, trees)
    return tuple(map(Entry, values, trees))


def _rough(tree: Node) -> Node:
    """For a value worked out from decimals: every number but an exponent is approximate."""
    if tree.op == "number":
        return tree._replace(op="decimal")
    if tree.op == "^" and tree.args[1].op == "number":
        return tree._replace(args=(_rough(tree.args[0]), tree.args[1]))
    return (
        tree._replace(args=tuple(map(_rough, tree.args)))
        if tree.args and not infinite_sign(tree)
        else tree
    )


def compare_entry(key: Expr, entry: Entry, tolerance: Fraction = DEFAULT_TOLERANCE) -> Sameness:
    return judged(key, entry, Rule(tolerance))


def judged(key: Expr, entry: Entry, rule: Rule) -> Sameness:
    if key == entry.value:
        return Sameness.SAME
    true, typed = tree_of(key), entry.typed
    if infinite_sign(true) or infinite_sign(typed):
        return Sameness.DIFFERENT
    exactly = equal(true, typed)
    if exactly is Sameness.SAME or not entry.approximate:
        return exactly
    if coefficients_pass(true, typed, rule):
        return Sameness.SAME
    as_typed = Sameness.DIFFERENT if typed.op == "decimal" else fitted(true, typed, rule)
    return exactly if as_typed is Sameness.DIFFERENT else as_typed


def renamed(given: tuple[Entry, ...], keys: Iterable[Expr]) -> tuple[Entry, ...]:
    """Where no problem lists the names, S is taken for the key's s, and λ and s for each other."""
    wanted, found = symbols(*map(tree_of, keys)), symbols(*(entry.typed for entry in given))
    names: dict[Expr, Expr] = {}
    for stray in sorted(found - wanted, key=str):
        meant = [x for x in wanted - found if _folded(x) == _folded(stray)]
        if len(meant) == 1 and meant[0] not in names.values():
            names[stray] = meant[0]
    if not names:
        return given

    def rule(node: Node) -> Node:
        return tree_of(names[node.value]) if node.op == "symbol" and node.value in names else node

    return tuple(Entry(entry.value, rewritten(entry.typed, rule)) for entry in given)


def _folded(symbol: Symbol) -> str:
    name: str = symbol.name.lower()
    return "s" if name == "lambda" else name
