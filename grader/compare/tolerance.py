"""The tolerance for typed decimals, and comparing formulas with decimals by their coefficients.

Arithmetic on decimals is carried out before they are compared. Otherwise 1.1 - 0.06 would be
allowed the rounding error of both numbers, and pass for 1, although 1.04 does not.
"""

from collections.abc import Hashable
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb, fmpq

from generator.core.precision import precision
from generator.notation.interval_eval import BallEvaluator, midpoint
from generator.notation.trees import ONE, Node, decimals, over, plus, symbols, times, walk
from grader.compare.digits import rounding_ratios
from grader.compare.normal_forms import ExponentialForm, NoNormalForm, RationalForm, Sum, Term

BITS = 512

_DECIMAL_RADIUS = 2.0**-150  # given to decimals, to tell which results depend on them
_EXACT_RADIUS = 2.0**-300  # a smaller relative radius comes from working precision alone
_TIE = 2.0**-100  # widens an interval just enough to include its ends
_PLACES = 30  # a computed decimal with more places than this counts as endless


class Tolerance(NamedTuple):
    """When a decimal is right: within a relative error, or correctly rounded to enough digits."""

    relative: Fraction
    least_digits: int = 2

    def allowed_ratios(self, decimal: Node | None) -> tuple[arb, arb]:
        """The least and greatest ratio of a true value to a nonzero decimal that passes for it.

        None stands for a number computed from decimals, which has no digits of its own.
        """
        low = 1 / (1 + self.relative)
        high = 1 / (1 - self.relative) if self.relative < 1 else Fraction(10**9)
        if decimal is not None and decimal.digits >= self.least_digits:
            below, above = rounding_ratios(decimal)
            low, high = min(low, below), max(high, above)
        least, greatest = (arb(fmpq(x.numerator, x.denominator)).mid() for x in (low, high))
        return least - _TIE, greatest + _TIE


EXACTLY = Tolerance(Fraction(0), least_digits=10**9)  # under which nothing counts as rounded


def coefficients_pass(key: Node, typed: Node, tolerance: Tolerance) -> bool:
    """Whether each typed coefficient passes for the key's, once both are multiplied out.

    A quotient may have any common scaling. A coefficient typed with no decimal must be exact.
    """
    key = _cancelled(key)
    with precision(BITS):
        written = [x for x in decimals(typed) if x.value != 0]
        marked = {id(x): acb(arb(x.value) * arb(1, _DECIMAL_RADIUS)) for x in written}
        matcher = _TermMatcher(written, tolerance)
        try:
            true, given = (
                [
                    _without_zeros(side)
                    for side in ExponentialForm((key, typed), evaluate).quotient(tree)
                ]
                for tree, evaluate in (
                    (key, BallEvaluator()),
                    (typed, BallEvaluator(decimals=marked)),
                )
            )
        except NoNormalForm:
            return False
        scales = []
        for wanted, found in zip(true, given, strict=True):
            pairs = matcher.paired(wanted, found)
            if pairs is None:
                return False
            scales += [scale for a, b in pairs for scale in matcher.scales(a, b)]
        return _overlap(scales)


def _cancelled(key: Node) -> Node:
    """The key in lowest terms if it is a rational function, and otherwise unchanged."""
    try:
        ring = RationalForm((key,))
        top, bottom = ring.quotient(key)
        shared = ring.common_factor(top, bottom)
    except NoNormalForm:
        return key
    return times(ring.tree(top / shared), over(ring.tree(bottom / shared)))


def _without_zeros(terms: Sum) -> Sum:
    return [term for term in terms if not term.coefficient.contains(0)]


Scale = tuple[arb, arb] | None  # the interval of factors for the key; None if no factor fits


class _TermMatcher:
    """Pairs the key's terms with the typed ones, and finds the scalings that make them agree."""

    def __init__(self, written: list[Node], tolerance: Tolerance) -> None:
        self._written = [(abs(arb(x.value)), x) for x in written]
        self._tolerance = tolerance

    def paired(self, wanted: Sum, found: Sum) -> list[tuple[Term, Term]] | None:
        """Each key term with the nearest typed term whose rates pass; None if one has none."""
        if len(wanted) != len(found):
            return None
        pairs, left = [], list(found)
        for term in wanted:
            fitting = [
                n
                for n, x in enumerate(left)
                if x.powers == term.powers and self._rates_pass(term, x)
            ]
            if not fitting:
                return None
            pairs.append((term, left.pop(min(fitting, key=lambda n: _distance(term, left[n])))))
        return pairs

    def scales(self, true: Term, given: Term) -> list[Scale]:
        """The scalings of the key under which the real and imaginary coefficients pass."""
        # The coefficients of a sine and a cosine are twice those of their exponentials.
        twice = 1 if all(rate.imag.contains(0) for rate in given.rates) else 2
        return self._scales(true.coefficient * twice, given.coefficient * twice)

    def _rates_pass(self, true: Term, given: Term) -> bool:
        scales = [
            x for a, b in zip(true.rates, given.rates, strict=True) for x in self._scales(a, b)
        ]
        return _overlap([*scales, (arb(1), arb(1))])

    def _scales(self, true: acb, given: acb) -> list[Scale]:
        scales: list[Scale] = []
        for a, b, imaginary in ((true.real, given.real, False), (true.imag, given.imag, True)):
            if b.contains(0) and a.contains(0):
                continue
            from_decimal = b.rad() > abs(b.mid()) * _EXACT_RADIUS
            decimal = next((x for size, x in self._written if size.overlaps(abs(b))), None)
            computed = decimal is None or not decimal.digits
            may_be_residue = from_decimal and (imaginary or computed)
            if a.contains(0) and may_be_residue and abs(b) < abs(given) * 1e-4:
                continue  # left by rounding, where a part cancels or a root is triple
            if a.contains(0) or b.contains(0):
                return [None]
            low, high = (
                self._tolerance.allowed_ratios(decimal)
                if from_decimal
                else (1 - arb(_TIE), 1 + arb(_TIE))
            )
            ends = (b / a * low).mid(), (b / a * high).mid()
            scales.append((min(ends), max(ends)))
        return scales


def _distance(a: Term, b: Term) -> float:
    return sum(float(abs(p - q)) for p, q in zip(a.rates, b.rates, strict=True))


def _overlap(scales: list[Scale]) -> bool:
    """Whether one scaling lies in all the intervals."""
    ends = [scale for scale in scales if scale is not None]
    return len(ends) == len(scales) and bool(max(x for x, _ in ends) <= min(x for _, x in ends))


class SplitTerm(NamedTuple):
    """The factors of one term: the real constants, and the others."""

    coefficient: tuple[Node, ...]
    rest: tuple[Node, ...]


def split_term(term: Node) -> SplitTerm:
    """The term's coefficient and its other factors: -2·√3 and j·t, for -2·√3·j·t."""
    real: list[Node] = []
    rest: list[Node] = []
    for factor in _flattened(term, "*"):
        (real if _is_real_constant(factor) else rest).append(factor)
    return SplitTerm(tuple(real), tuple(rest))


def like_terms(tree: Node) -> list[list[SplitTerm]]:
    """The terms of a sum, grouped so that those in a group differ only in their coefficients."""
    groups: dict[Hashable, list[SplitTerm]] = {}
    for term in map(split_term, _flattened(tree, "+")):
        name = tuple((x.op, x.value, len(x.args)) for factor in term.rest for x in walk(factor))
        groups.setdefault(name, []).append(term)
    return list(groups.values())


def has_only_wholes(tree: Node) -> bool:
    """Whether the formula holds no fraction, surd or other number that someone might round."""
    return is_rational(tree) and all(
        x.value.q == 1 if x.op == "number" else not _divides_by_constant(x) for x in walk(tree)
    )


def is_rational(tree: Node) -> bool:
    """Whether every constant in the formula is written as a fraction, real or complex."""
    return all(symbols(x) or _keeps_rational(x) for x in walk(tree))


def _keeps_rational(node: Node) -> bool:
    if node.op == "^":
        return node.args[1].op == "number" and node.args[1].value.q == 1
    if node.op == "constant":
        return bool(node.value.is_imaginary)
    return node.op in ("number", "decimal", "+", "*", "/")


def _divides_by_constant(node: Node) -> bool:
    return node.op in ("/", "^") and not symbols(node)


def _flattened(tree: Node, op: str) -> list[Node]:
    return [x for arg in tree.args for x in _flattened(arg, op)] if tree.op == op else [tree]


def _is_real_constant(node: Node) -> bool:
    if node.op in ("number", "decimal"):
        return True
    if symbols(node):
        return False
    with precision():
        value = BallEvaluator()(node)
        return bool(value.is_finite() and value.imag.is_zero())


def with_decimals_combined(tree: Node) -> Node:
    """The formula with the arithmetic on its decimals carried out: 2.1 - 0.06 becomes 2.04.

    A lone decimal times exact factors, as in 6.7·10⁻¹, is left as it is, since it has only one
    rounding error.
    """
    if not tree.args or not decimals(tree):
        return tree
    if tree.op not in ("+", "*"):
        return tree._replace(args=tuple(map(with_decimals_combined, tree.args)))
    return plus(*map(_collected, like_terms(tree)))


def _collected(group: list[SplitTerm]) -> Node:
    """A group of like terms as one term."""
    coefficient = plus(*(times(*term.coefficient or (ONE,)) for term in group))
    rest = tuple(map(with_decimals_combined, group[0].rest))
    count = len(decimals(coefficient))
    if count > 1 or (count and len(group) > 1):
        return times(_as_decimal(coefficient), *rest)
    if len(group) > 1:
        return times(coefficient, *rest)
    return times(*map(with_decimals_combined, group[0].coefficient), *rest)


def _as_decimal(constant: Node) -> Node:
    """The constant as one decimal node, with the digits of its value if they end."""
    with precision(BITS):
        value = BallEvaluator()(constant).real
        if value.contains(0):
            return Node("decimal", (), fmpq(0))
        whole = (value * 10**_PLACES).unique_fmpz()
        if whole is None:
            return Node("decimal", (), midpoint(value))
    digits = len(str(abs(whole)).rstrip("0"))
    return Node("decimal", (), fmpq(whole, 10**_PLACES), digits)
