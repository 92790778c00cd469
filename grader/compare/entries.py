"""Comparing one entry, item, coordinate or endpoint with its key, and checking an answer's form."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial

from sympy import Expr, MatrixBase, Symbol

from generator.core import linalg
from generator.core.precision import precision
from generator.core.symbols import s
from generator.core.time_domain import CONTINUOUS, TimeDomain
from generator.notation.interval_eval import BallEvaluator
from generator.notation.trees import (
    J,
    Node,
    Reading,
    decimals,
    expression,
    infinite_sign,
    rewritten,
    symbols,
    tree_of,
    walk,
)
from generator.notation.values import Form, Multiset, Points, Range, Region, Value
from grader.compare.decimal_fit import compare_by_fit
from grader.compare.negligible import (
    Magnitudes,
    is_printed_to_fixed_places,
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
from grader.compare.pieces import compare_piecewise, has_switches
from grader.compare.sequences import compare_sequences, is_sequence
from grader.compare.symbolic import compare_formulas
from grader.compare.tolerance import (
    EXACTLY,
    Tolerance,
    coefficients_pass,
    has_only_wholes,
    is_rational,
    with_decimals_combined,
)
from grader.compare.whole_numbers import compare_rounded_wholes

_SURELY_ZERO = 1e-4  # a part of a root this small, relative to the largest root, may be typed 0
_IRRATIONALS = 8  # distinct ones that a formula may hold when it is tested for lowest terms


@dataclass(frozen=True)
class TypedEntry:
    """One scalar of an answer: its value, and the syntax tree of how it was typed."""

    value: Expr
    typed: Node

    @property
    def approximate(self) -> bool:
        """Whether it was typed with a decimal in it."""
        return bool(decimals(self.typed))


@dataclass(frozen=True)
class AnswerContext:
    """What the rest of an answer, and its question, imply for comparing one entry."""

    measured: bool = False  # as in `Reading`
    magnitudes: Magnitudes = field(default_factory=Magnitudes)
    is_root_list: bool = False  # 0 for a small root, or for its real part, changes the stability


_NO_CONTEXT = AnswerContext()


def scalars_of(value: Value) -> list[Expr]:
    """The scalars of a value: a matrix by rows, items, coordinates, endpoints or boundaries."""
    if isinstance(value, MatrixBase):
        return list(linalg.entries(value))
    if isinstance(value, Points):
        return [x for point in value for x in point]
    if isinstance(value, Range):
        return value.where.endpoints
    if isinstance(value, Region):
        return [x.polynomial(value.letters) for clause in value.clauses for x in clause]
    if isinstance(value, Multiset):
        return list(value)
    return [value] if isinstance(value, Expr) else []


def typed_entries(reading: Reading) -> tuple[TypedEntry, ...]:
    """The scalars of a reading, in order, each with its syntax tree."""
    values = scalars_of(reading.value)
    trees = reading.typed or map(tree_of, values)
    if reading.approximate and not reading.typed:
        trees = map(_as_approximate, trees)
    return tuple(map(TypedEntry, values, trees))


def _as_approximate(tree: Node) -> Node:
    """The tree with each number but an exponent marked as a decimal of unknown digits."""
    if tree.op == "number":
        return tree._replace(op="decimal")
    if tree.op == "^" and tree.args[1].op == "number":
        return tree._replace(args=(_as_approximate(tree.args[0]), tree.args[1]))
    return (
        tree._replace(args=tuple(map(_as_approximate, tree.args)))
        if tree.args and not infinite_sign(tree)
        else tree
    )


def compare_entry(
    key: Expr, entry: TypedEntry, tolerance: Fraction = DEFAULT_TOLERANCE
) -> Equality:
    """Whether one entry equals its key, without regard to the rest of the answer."""
    return compare_typed_entry(key, entry, Tolerance(tolerance))


def compare_typed_entry(
    key: Expr, entry: TypedEntry, tolerance: Tolerance, context: AnswerContext = _NO_CONTEXT
) -> Equality:
    """Whether one entry equals its key, given the answer that it is part of.

    It is tried as typed, then without floating-point noise, and then against the key without its
    negligible terms.
    """
    if key == entry.value:
        return Equality.SAME
    true, typed = tree_of(key), entry.typed
    if infinite_sign(true) or infinite_sign(typed):
        return Equality.DIFFERENT
    if is_sequence(true, typed):
        return compare_sequences(true, typed, tolerance, context.magnitudes.finest)
    compare = partial(_compare_formula, tolerance=tolerance, context=context)
    if has_switches(true, typed):
        return compare_piecewise(true, typed, compare)
    return compare(true, typed)


def _compare_formula(
    true: Node, typed: Node, tolerance: Tolerance, context: AnswerContext
) -> Equality:
    """Compare two finite formulas that have no step or impulse."""
    outcome = _compare_as_typed(true, typed, tolerance, context)
    if outcome is Equality.SAME or not context.magnitudes.size:
        return outcome
    if not context.is_root_list and is_printed_to_fixed_places(
        true, typed, context.magnitudes, tolerance.relative
    ):
        return Equality.SAME
    denoised = without_noise(typed, context.magnitudes.size)
    if denoised != typed and _compare_as_typed(true, denoised, tolerance, context) is Equality.SAME:
        return Equality.SAME
    return any_same(outcome, _compare_without_small_terms(true, denoised, tolerance, context))


def _compare_without_small_terms(
    true: Node, typed: Node, tolerance: Tolerance, context: AnswerContext
) -> Equality:
    """Compare the answer with the key after dropping key terms too small to show in its decimals.

    If a term would show in some of the decimals but not in all, the outcome is UNDECIDED.
    """
    size, finest, coarsest = context.magnitudes
    sure = min(finest, _SURELY_ZERO * size) if context.is_root_list else finest
    tried = true
    for limit, outcome in ((sure, Equality.SAME), (coarsest, Equality.UNDECIDED)):
        if symbols(true, typed):
            shortened = without_small_terms(true, limit, tolerance.relative)
        else:
            shortened = without_small_parts(true, typed, float(tolerance.relative) * size, limit)
        if (
            shortened != tried
            and _compare_as_typed(shortened, typed, tolerance, context) is Equality.SAME
        ):
            return outcome
        tried = shortened
    return Equality.DIFFERENT


def _compare_as_typed(
    true: Node, typed: Node, tolerance: Tolerance, context: AnswerContext
) -> Equality:
    """Compare exactly, then allowing for rounded decimals, then for rounded whole numbers."""
    outcome = compare_formulas(true, typed)
    if outcome is not Equality.SAME and decimals(typed):
        outcome = any_same(outcome, _compare_decimals(true, typed, tolerance))
    if outcome is not Equality.SAME and tolerance != EXACTLY:
        rounded = compare_rounded_wholes(
            true, with_decimals_combined(typed), tolerance, measured=context.measured
        )
        outcome = any_same(outcome, rounded)
    return outcome


def _compare_decimals(true: Node, typed: Node, tolerance: Tolerance) -> Equality:
    """Compare a formula that has decimals, after carrying out any arithmetic on them."""
    result = with_decimals_combined(typed)
    outcome = _compare_coefficients(true, result, tolerance)
    untouched = {id(x) for x in decimals(result)} == {id(x) for x in decimals(typed)}
    nothing_to_round = has_only_wholes(true) or (is_rational(true) and not symbols(true))
    if outcome is Equality.SAME or untouched or nothing_to_round:
        return outcome
    if _compare_coefficients(true, typed, tolerance) is not Equality.SAME:
        return outcome
    # Each decimal may be rightly rounded, although their result is not. A lone one of three
    # digits or more is a rounded surd, as in -1 + 1.41.
    surd = [x.digits > 2 for x in decimals(typed)] == [True] and not is_rational(true)
    return Equality.SAME if surd else Equality.UNDECIDED


def _compare_coefficients(true: Node, typed: Node, tolerance: Tolerance) -> Equality:
    """Compare coefficients multiplied out, and failing that in the form that was typed."""
    if coefficients_pass(true, typed, tolerance):
        return Equality.SAME
    return Equality.DIFFERENT if typed.op == "decimal" else compare_by_fit(true, typed, tolerance)


def with_key_symbols(given: tuple[TypedEntry, ...], keys: Iterable[Expr]) -> tuple[TypedEntry, ...]:
    """The entries with their symbols respelt as in the key: S for s, and λ or s for the other.

    This is for answers that are checked with no problem to list the allowed names.
    """
    wanted, found = symbols(*map(tree_of, keys)), symbols(*(entry.typed for entry in given))
    names: dict[Expr, Expr] = {}
    for stray in sorted(found - wanted, key=str):
        meant = [x for x in wanted - found if _canonical_name(x) == _canonical_name(stray)]
        if len(meant) == 1 and meant[0] not in names.values():
            names[stray] = meant[0]
    if not names:
        return given

    def respell(node: Node) -> Node:
        return tree_of(names[node.value]) if node.op == "symbol" and node.value in names else node

    return tuple(TypedEntry(entry.value, rewritten(entry.typed, respell)) for entry in given)


def _canonical_name(symbol: Symbol) -> str:
    """The symbol's name in lower case, with λ counted as s."""
    name = symbol.name.lower()
    return "s" if name == "lambda" else name


def in_form(form: Form, reading: Reading, time: TimeDomain = CONTINUOUS) -> bool:
    """Whether the answer is typed in the required form: real, or in lowest terms."""
    test = _is_real if form is Form.REAL else partial(_in_lowest_terms, time=time)
    return all(test(entry.typed) for entry in typed_entries(reading))


def _is_real(tree: Node) -> bool:
    """Whether the formula is written with no complex constant."""
    with precision():
        evaluate = BallEvaluator()
        constants = (
            node for node in walk(tree) if node is J or (node.op == "^" and not symbols(node))
        )
        return all(evaluate(node).imag.contains(0) for node in constants)


def _in_lowest_terms(tree: Node, time: TimeDomain) -> bool:
    """Whether nothing cancels between the numerator and the denominator as typed.

    Partial fractions pass, unless a pole of one term cancels in the sum. A common number is allowed
    in 2/(2s + 4), but not in a bare fraction such as 2/4. A common letter other than s or z is
    allowed too, as in (1/M)/(s + k/M). So is the common power of z that comes from clearing
    negative powers of z. False if the formula is too large to test.
    """
    if not symbols(tree):
        return all(map(_is_reduced, walk(tree)))
    ring = RationalForm((tree,), spare=_IRRATIONALS)
    try:
        top, bottom = ring.quotient(tree, lcd=True)
        common = ring.common_factor(top, bottom)
        if len(common) == 1 and _has_negative_powers(tree, s if time.discrete else Symbol("z")):
            return True
        variables = {x for x in symbols(tree) if x.name in ("s", "z")} or symbols(tree)
        return not ring.has_symbols(common, variables)
    except NoNormalForm:
        return False


def _has_negative_powers(tree: Node, z: Symbol) -> bool:
    """Whether a sum in the formula has a negative power of z in it, as 1 - 2/z has."""

    def is_power_of_z(node: Node) -> bool:
        return symbols(node) == {z} and all(x.op != "+" for x in walk(node))

    inside = (x for total in walk(tree) if total.op == "+" for x in walk(total))
    return any(
        is_power_of_z(x) and (x.op == "/" or (x.op == "^" and expression(x.args[1]).is_negative))
        for x in inside
    )


def _is_reduced(node: Node) -> bool:
    """False for a product whose numbers above and below the line have a common factor."""
    if node.op != "*":
        return True
    above = [x for x in node.args if x.op == "number"]
    below = [x.args[0] for x in node.args if x.op == "/" and x.args[0].op == "number"]
    return math.gcd(*(math.prod(int(x.value.p) for x in side) for side in (above, below))) == 1
