"""Dropping what is too small to matter: noise in an answer, and tiny terms of the key."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from generator.core.precision import precision
from generator.notation.interval_eval import BallEvaluator
from generator.notation.trees import (
    ONE,
    ZERO,
    J,
    Node,
    decimals,
    plus,
    rewritten,
    symbols,
    times,
    walk,
)
from grader.compare.digits import half_unit, last_place
from grader.compare.normal_forms import ExponentialForm, NoNormalForm, Sum, Term
from grader.compare.tolerance import split_term

# Floating point leaves errors near 1e-16, and their square root at a double eigenvalue.
# A number of that size typed with few digits was meant: a computer prints many.
_NOISE = 1e-12  # relative to the largest entry
_PRINTED_NOISE = 1e-7
_PRINTED_DIGITS = 3
_LARGEST_NOISE = 1e-6
_FIXED_PLACES = 4  # with which MATLAB prints every entry of a matrix


class Magnitudes(NamedTuple):
    """The sizes against which a term counts as negligible. With the defaults, none does."""

    size: float = 0  # of the key's largest entry
    finest: float = 0  # half a unit in the last place, of the decimal typed to most places
    coarsest: float = 0  # the same, of the decimal typed to fewest places

    @classmethod
    def of(cls, keys: Sequence[Node], typed: Sequence[Node]) -> "Magnitudes":
        """The magnitudes of a whole answer, from the key's entries and the typed ones."""
        if not any(map(decimals, typed)):
            return cls()
        size = max(map(_size, keys), default=0) or float(len(keys) > 1)
        written = (x for tree in typed for x in decimals(without_noise(tree, size)))
        halves = [
            float(half_unit(min(last_place(x), 0))) for x in written if x.value and x.digits
        ] or [0]
        return cls(size, min(halves), max(halves))


def without_noise(typed: Node, size: float) -> Node:
    """The answer with 0 for each term whose coefficient is noise beside entries of this size."""

    def zero_if_noise(node: Node) -> Node:
        if node.op not in ("decimal", "*") or not decimals(node):
            return node
        coefficient = times(*split_term(node).coefficient or (ONE,))
        if any(x.op == "exp" for x in walk(coefficient)):  # no computer prints noise that way
            return node
        printed = all(x.digits >= _PRINTED_DIGITS for x in decimals(coefficient))
        limit = min(size * (_PRINTED_NOISE if printed else _NOISE), _LARGEST_NOISE)
        return ZERO if decimals(coefficient) and 0 < _size(coefficient) < limit else node

    return rewritten(typed, zero_if_noise)


def is_printed_to_fixed_places(key: Node, typed: Node, whole: Magnitudes, share: Fraction) -> bool:
    """Whether a small entry is rounded to the same four or more places as the larger ones.

    It may then have one digit, as 0.0007 has. Its error must be within `share` of the largest.
    """
    if symbols(key, typed) or len(decimals(typed)) != 1 or whole.finest >= 10**-_FIXED_PLACES:
        return False
    with precision():
        error = float(abs(BallEvaluator()(key) - BallEvaluator()(typed)))
    return error <= whole.finest <= share * whole.size


def without_small_parts(key: Node, typed: Node, size: float, limit: float) -> Node:
    """The constant `key`, without a tiny real or imaginary part that is 0 in `typed`.

    A part is tiny if its absolute value is under both `size` and `limit`.
    """
    with precision():
        true, given = (complex(BallEvaluator()(x)) for x in (key, typed))
    real, imaginary = (
        not (b == 0 and 0 < abs(a) < min(limit, size))
        for a, b in ((true.real, given.real), (true.imag, given.imag))
    )
    if real and imaginary:
        return key
    kept = [Node("re", (key,))] * (real and true.real != 0)
    kept += [times(J, Node("im", (key,)))] * (imaginary and true.imag != 0)
    return plus(*kept or [ZERO])


def without_small_terms(key: Node, limit: float, share: Fraction, *, inner: bool = False) -> Node:
    """The formula `key` without its negligible terms.

    A term is negligible if its coefficient is under `limit`, and it never exceeds `share` times
    some other term as time grows. An `inner` sum, such as a factor or a denominator, can be scaled
    at will, so there `limit` is relative.
    """
    if key.op in ("*", "/", "^"):
        args = (without_small_terms(x, limit, share, inner=True) for x in key.args)
        return key._replace(args=tuple(args))
    if key.op != "+" or not symbols(key):
        return key
    with precision():
        expansion = ExponentialForm((key,), BallEvaluator())
        try:
            quotients = [expansion.quotient(x) for x in key.args]
        except NoNormalForm:
            return key
        if not all(map(_is_one, (bottom for _, bottom in quotients))):
            return key
        every = expansion.collected([x for top, _ in quotients for x in top])

        def is_small(term: Term) -> bool:
            least = min(_greatest_ratio(term, other) for other in every)
            return least <= share and (least if inner else _amplitude(term)) < limit

        kept = [
            x
            for x, (top, _) in zip(key.args, quotients, strict=True)
            if not all(map(is_small, top))
        ]
    return plus(*kept or key.args)


def _is_one(terms: Sum) -> bool:
    return len(terms) == 1 and not any(terms[0].powers) and terms[0].coefficient == 1


def _amplitude(term: Term) -> float:
    """The size of a term's coefficient, doubled for a sine or cosine, which is two terms."""
    waves = any(not rate.imag.contains(0) for rate in term.rates)
    return float(abs(term.coefficient)) * (2 if waves else 1)


def _greatest_ratio(term: Term, other: Term) -> float:
    """The largest ratio of `term`'s size to `other`'s for t ≥ 0; infinite if it is unbounded."""
    if other.coefficient.contains(0) or not _amplitude(other):
        return math.inf
    ratio = _amplitude(term) / _amplitude(other)
    for m, n, a, b in zip(term.powers, other.powers, term.rates, other.rates, strict=True):
        gap = (b - a).real
        if gap < 0 or (m > n and not gap > 0):
            return math.inf
        if m > n:  # the peak of tᵈ·e^(-gap·t)
            ratio *= float(((m - n) / (math.e * gap)) ** (m - n))
    return ratio


def _size(tree: Node) -> float:
    """A constant's modulus (0 if it is not finite), or a formula's largest number (at least 1)."""
    if symbols(tree):
        return max([1.0, *(_size(x) for x in walk(tree) if x.op == "number")])
    with precision():
        value = BallEvaluator()(tree)
        return float(abs(value)) if value.is_finite() else 0
