"""Comparing one entry, item, coordinate or endpoint with its key, and checking an answer's form."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction

from sympy import Expr, MatrixBase, Symbol

from generator.core import linalg
from generator.core.precision import precision
from generator.notation.interval_eval import Evaluation
from generator.notation.trees import (
    J,
    Node,
    Reading,
    decimals,
    infinite_sign,
    rewritten,
    symbols,
    tree_of,
    walk,
)
from generator.notation.values import Form, Multiset, Points, Range, Value
from grader.compare.decimal_fit import fitted
from grader.compare.negligible import (
    Surroundings,
    without_noise,
    without_small_parts,
    without_small_terms,
)
from grader.compare.normal_forms import (
    DEFAULT_TOLERANCE,
    Equality,
    NoNormalForm,
    RationalForm,
    any_same,
)
from grader.compare.symbolic import equal
from grader.compare.tolerance import (
    EXACTLY,
    Tolerance,
    coefficients_pass,
    has_only_wholes,
    is_rational,
    worked_out,
)
from grader.compare.whole_numbers import as_rounded

_SURELY_ZERO = 1e-4  # beside the largest root


@dataclass(frozen=True)
class TypedEntry:
    value: Expr
    typed: Node

    @property
    def approximate(self) -> bool:
        return bool(decimals(self.typed))


@dataclass(frozen=True)
class Setting:
    """What the rest of an answer, and its question, say about how to take one entry."""

    measured: bool = False  # as in `Reading`
    around: Surroundings = field(default_factory=Surroundings)
    roots: bool = False  # 0 for a small root, or for its real part, changes the stability


_ALONE = Setting()


def flat(value: Value) -> list[Expr]:
    """A matrix row by row, points one after another, a range's finite endpoints."""
    if isinstance(value, MatrixBase):
        return list(linalg.entries(value))
    if isinstance(value, Points):
        return [x for point in value for x in point]
    if isinstance(value, Range):
        return value.where.endpoints
    return list(value) if isinstance(value, Multiset) else [value] * isinstance(value, Expr)


def entries(reading: Reading) -> tuple[TypedEntry, ...]:
    values = flat(reading.value)
    trees = reading.typed or map(tree_of, values)
    if reading.approximate and not reading.typed:
        trees = map(_rough, trees)
    return tuple(map(TypedEntry, values, trees))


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


def compare_entry(
    key: Expr, entry: TypedEntry, tolerance: Fraction = DEFAULT_TOLERANCE
) -> Equality:
    return compare_typed_entry(key, entry, Tolerance(tolerance))


def compare_typed_entry(
    key: Expr, entry: TypedEntry, rule: Tolerance, setting: Setting = _ALONE
) -> Equality:
    """As typed, then without its noise, then against the key without its negligible terms."""
    if key == entry.value:
        return Equality.SAME
    true, typed = tree_of(key), entry.typed
    if infinite_sign(true) or infinite_sign(typed):
        return Equality.DIFFERENT
    outcome = _as_written(true, typed, rule, setting)
    if outcome is Equality.SAME or not setting.around.size:
        return outcome
    quiet = without_noise(typed, setting.around.size)
    if quiet != typed and _as_written(true, quiet, rule, setting) is Equality.SAME:
        return Equality.SAME
    return any_same(outcome, _with_omissions(true, quiet, rule, setting))


def _with_omissions(true: Node, typed: Node, rule: Tolerance, setting: Setting) -> Equality:
    """A term that shows in some of the typed decimals' places, but not in all, is a doubt."""
    size, finest, coarsest = setting.around
    sure = min(finest, _SURELY_ZERO * size) if setting.roots else finest
    tried = true
    for limit, outcome in ((sure, Equality.SAME), (coarsest, Equality.UNDECIDED)):
        if symbols(true, typed):
            short = without_small_terms(true, limit, rule.tolerance)
        else:
            short = without_small_parts(true, typed, float(rule.tolerance) * size, limit)
        if short != tried and _as_written(short, typed, rule, setting) is Equality.SAME:
            return outcome
        tried = short
    return Equality.DIFFERENT


def _as_written(true: Node, typed: Node, rule: Tolerance, setting: Setting) -> Equality:
    outcome = equal(true, typed)
    if outcome is not Equality.SAME and decimals(typed):
        outcome = any_same(outcome, _in_decimals(true, typed, rule))
    if outcome is not Equality.SAME and rule != EXACTLY:
        rounded = as_rounded(true, worked_out(typed), rule, measured=setting.measured)
        outcome = any_same(outcome, rounded)
    return outcome


def _in_decimals(true: Node, typed: Node, rule: Tolerance) -> Equality:
    result = worked_out(typed)
    outcome = _decimals_pass(true, result, rule)
    untouched = {id(x) for x in decimals(result)} == {id(x) for x in decimals(typed)}
    nothing_to_round = has_only_wholes(true) or (is_rational(true) and not symbols(true))
    if outcome is Equality.SAME or untouched or nothing_to_round:
        return outcome
    if _decimals_pass(true, typed, rule) is not Equality.SAME:
        return outcome
    # Each decimal may be rightly rounded, although their result is not. A lone one of three
    # digits or more is a rounded surd, as in -1 + 1.41.
    surd = [x.digits > 2 for x in decimals(typed)] == [True] and not is_rational(true)
    return Equality.SAME if surd else Equality.UNDECIDED


def _decimals_pass(true: Node, typed: Node, rule: Tolerance) -> Equality:
    if coefficients_pass(true, typed, rule):
        return Equality.SAME
    return Equality.DIFFERENT if typed.op == "decimal" else fitted(true, typed, rule)


def renamed(given: tuple[TypedEntry, ...], keys: Iterable[Expr]) -> tuple[TypedEntry, ...]:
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

    return tuple(TypedEntry(entry.value, rewritten(entry.typed, rule)) for entry in given)


def _folded(symbol: Symbol) -> str:
    name: str = symbol.name.lower()
    return "s" if name == "lambda" else name


_IRRATIONALS = 8


def in_form(form: Form, reading: Reading) -> bool:
    """As typed, before anything cancels."""
    test = _is_real if form is Form.REAL else _in_lowest_terms
    return all(test(entry.typed) for entry in entries(reading))


def _is_real(tree: Node) -> bool:
    with precision():
        ball = Evaluation()
        constants = (
            node for node in walk(tree) if node is J or (node.op == "^" and not symbols(node))
        )
        return all(ball(node).imag.contains(0) for node in constants)


def _in_lowest_terms(tree: Node) -> bool:
    """Partial fractions are, unless a pole of one term cancels in the sum. A numerical factor,
    as in 2/(2s + 4), is only a scaling; in a bare fraction such as 2/4 it counts."""
    if not symbols(tree):
        return all(map(_is_reduced, walk(tree)))
    field = RationalForm((tree,), spare=_IRRATIONALS)
    try:
        top, bottom = field.quotient(tree, least=True)
        return not field.varies(field.common_factor(top, bottom))
    except NoNormalForm:
        return False


def _is_reduced(node: Node) -> bool:
    if node.op != "*":
        return True
    above = [x for x in node.args if x.op == "number"]
    below = [x.args[0] for x in node.args if x.op == "/" and x.args[0].op == "number"]
    return math.gcd(*(math.prod(int(x.value.p) for x in side) for side in (above, below))) == 1
