"""Which true values a typed decimal may stand for, and formulas compared by their coefficients."""

from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb, fmpq

from generator.core.precision import precision
from generator.notation.interval_eval import Evaluation
from generator.notation.trees import Node, decimals, over, times
from grader.compare.normal_forms import ExponentialForm, Sum, Term
from grader.compare.rational import RationalForm
from grader.compare.sameness import NoNormalForm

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
