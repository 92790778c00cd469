"""Which true values a typed decimal may stand for, and formulas compared by their coefficients.

Each decimal has some room for rounding. Left apart, 1.1 - 0.06 would have the room of both, and
pass for 1, although 1.04 does not.
"""

from collections.abc import Hashable
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb, fmpq

from generator.core.precision import precision
from generator.notation.interval_eval import Evaluation, midpoint
from generator.notation.trees import ONE, Node, decimals, over, plus, symbols, times, walk
from grader.compare.normal_forms import ExponentialForm, NoNormalForm, RationalForm, Sum, Term

BITS = 512

_MARK = 2.0**-150  # the radius given to decimals, which shows in whatever depends on them
_EXACT = 2.0**-300  # any smaller radius is mere rounding
_TIE = 2.0**-100  # an end of an interval belongs to it


class Tolerance(NamedTuple):
    """A decimal is right within the tolerance, or if correctly rounded to enough digits."""

    tolerance: Fraction
    least_digits: int = 2

    def allowed(self, typed: arb, digits: int) -> tuple[arb, arb]:
        """The least and greatest ratio of a true value to the typed one, which is not zero."""
        tolerance = arb(fmpq(self.tolerance.numerator, self.tolerance.denominator))
        low, high = 1 / (1 + tolerance), 1 / (1 - tolerance) if tolerance < 1 else arb(10**9)
        if digits >= self.least_digits:
            size = abs(typed).mid()
            first = int((size.log() / arb(10).log() + _TIE).mid().floor().unique_fmpz())
            leading = size / arb(10) ** first
            half = arb(10) ** (1 - digits) / 2 / leading
            # Below 1.0 the digits are a place finer: 0.96 does not round to it.
            low, high = (
                low.min(1 - (half / 10 if leading < 1 + arb(_TIE) else half)),
                high.max(1 + half),
            )
        return low.mid() - _TIE, high.mid() + _TIE


EXACTLY = Tolerance(Fraction(0), least_digits=10**9)  # under which nothing counts as rounded


def coefficients_pass(key: Node, typed: Node, rule: Tolerance) -> bool:
    """Multiplied out, and for a quotient under any common scaling. What was typed with no decimal
    in it has to be exact."""
    key = _cancelled(key)
    with precision(BITS):
        written = [x for x in decimals(typed) if x.value != 0]
        marked = {id(x): acb(arb(x.value) * arb(1, _MARK)) for x in written}
        judge = _Judge(written, rule)
        try:
            true, given = (
                [
                    _without_zeros(side)
                    for side in ExponentialForm((key, typed), ball).quotient(tree)
                ]
                for tree, ball in ((key, Evaluation()), (typed, Evaluation(decimals=marked)))
            )
        except NoNormalForm:
            return False
        scales = []
        for wanted, found in zip(true, given, strict=True):
            pairs = judge.paired(wanted, found)
            if pairs is None:
                return False
            scales += [scale for a, b in pairs for scale in judge.scales(a, b)]
        return _overlap(scales)


def _cancelled(key: Node) -> Node:
    try:
        field = RationalForm((key,))
        top, bottom = field.quotient(key)
        shared = field.common_factor(top, bottom)
    except NoNormalForm:
        return key
    return times(field.tree(top / shared), over(field.tree(bottom / shared)))


def _without_zeros(terms: Sum) -> Sum:
    return [term for term in terms if not term.coefficient.contains(0)]


Scale = tuple[arb, arb] | None  # by which the key may be multiplied; None if by nothing


class _Judge:
    def __init__(self, written: list[Node], rule: Tolerance) -> None:
        self._written = [(abs(arb(x.value)), x.digits) for x in written]
        self._rule = rule

    def paired(self, wanted: Sum, found: Sum) -> list[tuple[Term, Term]] | None:
        """Each true term with the nearest typed one whose rates pass."""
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
            rough = b.rad() > abs(b.mid()) * _EXACT
            digits = next((n for size, n in self._written if size.overlaps(abs(b))), 0)
            if a.contains(0) and rough and (imaginary or not digits) and abs(b) < abs(given) * 1e-4:
                continue  # what rounding left of a part that cancels, or made of a triple root
            if a.contains(0) or b.contains(0):
                return [None]
            low, high = self._rule.allowed(b, digits) if rough else (1 - arb(_TIE), 1 + arb(_TIE))
            ends = (b / a * low).mid(), (b / a * high).mid()
            scales.append((min(ends), max(ends)))
        return scales


def _distance(a: Term, b: Term) -> float:
    return sum(float(abs(p - q)) for p, q in zip(a.rates, b.rates, strict=True))


def _overlap(scales: list[Scale]) -> bool:
    ends = [scale for scale in scales if scale is not None]
    return len(ends) == len(scales) and bool(max(x for x, _ in ends) <= min(x for _, x in ends))


class Split(NamedTuple):
    """The factors of one term: the real constants, and the others."""

    coefficient: tuple[Node, ...]
    rest: tuple[Node, ...]


def split(term: Node) -> Split:
    """-2·√3·j·t has the coefficient -2·√3, and the rest j·t."""
    real: list[Node] = []
    rest: list[Node] = []
    for factor in _flattened(term, "*"):
        (real if _is_real_constant(factor) else rest).append(factor)
    return Split(tuple(real), tuple(rest))


def like_terms(tree: Node) -> list[list[Split]]:
    """The terms of a sum, grouped so that those in a group differ only in their coefficients."""
    groups: dict[Hashable, list[Split]] = {}
    for term in map(split, _flattened(tree, "+")):
        name = tuple((x.op, x.value, len(x.args)) for factor in term.rest for x in walk(factor))
        groups.setdefault(name, []).append(term)
    return list(groups.values())


def has_only_wholes(tree: Node) -> bool:
    """Whether it holds no fraction, surd or other number that someone might round."""
    return is_rational(tree) and all(
        x.value.q == 1 if x.op == "number" else not _divides_by_constant(x) for x in walk(tree)
    )


def is_rational(tree: Node) -> bool:
    """Whether every constant in it is visibly a fraction, real or complex."""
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
        value = Evaluation()(node)
        return bool(value.is_finite() and value.imag.is_zero())


_PLACES = 30


def worked_out(tree: Node) -> Node:
    """The formula with each coefficient that adds to a decimal, or combines several, as one
    decimal. A lone decimal times exact factors, as in 6.7·10⁻¹, stays: it has only its own room."""
    if not tree.args or not decimals(tree):
        return tree
    if tree.op not in ("+", "*"):
        return tree._replace(args=tuple(map(worked_out, tree.args)))
    return plus(*map(_collected, like_terms(tree)))


def _collected(group: list[Split]) -> Node:
    coefficient = plus(*(times(*term.coefficient or (ONE,)) for term in group))
    rest = tuple(map(worked_out, group[0].rest))
    count = len(decimals(coefficient))
    if count > 1 or (count and len(group) > 1):
        return times(_as_decimal(coefficient), *rest)
    if len(group) > 1:
        return times(coefficient, *rest)
    return times(*map(worked_out, group[0].coefficient), *rest)


def _as_decimal(constant: Node) -> Node:
    """It has the digits of its value, if they end: 1 - 0.67 is 0.33."""
    with precision(BITS):
        value = Evaluation()(constant).real
        if value.contains(0):
            return Node("decimal", (), fmpq(0))
        whole = (value * 10**_PLACES).unique_fmpz()
        if whole is None:
            return Node("decimal", (), midpoint(value))
    digits = len(str(abs(whole)).rstrip("0"))
    return Node("decimal", (), fmpq(whole, 10**_PLACES), digits)
