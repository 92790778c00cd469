"""Partial credit: counting the right entries of a wrong answer, and recognising guesses."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeGuard

from sympy import Add, Expr, ImmutableMatrix, Integer, MatrixBase, Poly, S, expand

from generator.core import rationals, transfer
from generator.core.numbers import Undecided
from generator.core.symbols import s
from generator.notation.reader import Reading
from generator.notation.values import Kind, Multiset, Points, Range, Region, Special, Value
from grader.compare import Equality, compare, matching
from grader.compare.entries import scalars_of
from grader.compare.parameter_sets import as_regions, within_assumptions
from grader.marking.marks import NO_CREDIT
from grader.marking.rounding import TOLERANCE_GROWTH
from grader.marking.size_limits import is_small_enough

_LARGEST_COUNT = 4


def is_trivial(value: Value) -> bool:
    """Whether the value is zero, an identity, empty or everything, and so easy to work from."""
    match value:
        case Special():
            return True
        case str():
            return False
        case MatrixBase():
            square = value.rows == value.cols > 1
            return not any(value) or (square and value == value.eye(value.rows))
        case Multiset() | Points():
            return not value
        case Range():
            return not value.where or value.where == value.within
        case Region():
            return not value or value.is_everything
    return value is S.Zero


def is_guess(value: Value) -> bool:
    """Whether the value could be guessed: trivial, an option, or all zeros or ones, as `k > 0`."""
    if isinstance(value, Region):  # as `h > 0 and k > 0`
        return is_trivial(value) or all(x.is_Symbol for x in scalars_of(value))
    return isinstance(value, str) or is_trivial(value) or set(scalars_of(value)) in ({0}, {1})


def is_count(value: Value) -> bool:
    """Whether the value is a small whole number, such as a rank, which many variants share."""
    return isinstance(value, Integer) and 0 <= value.p <= _LARGEST_COUNT


Pair = tuple[Expr, Expr]  # the key's entry, and the answer's


@dataclass(frozen=True)
class EntryCount:
    """How many entries of an answer are right and wrong, and the credit that this earns."""

    right: int = 0  # right entries that show work on this variant
    wrong: int = 0
    easy: int = 0  # right entries that a guess would get too, such as zeros
    near: bool = False  # one entry is wrong: by its sign, by one, or in one term of several
    copied: int = 0  # right entries copied from the givens: no work, but the right variant
    fixed: int = 0  # right entries that are the same in every variant

    @property
    def credit(self) -> Fraction:
        """The share earned: (right - wrong) / (right + wrong), or 0 if that is negative.

        One wrong entry of several earns at least 1/4, and it is 0 if either count is 0. Each wrong
        entry cancels a right one, so that guesses and long lists earn nothing.
        """
        if not self.wrong or not self.right:
            return NO_CREDIT
        net = Fraction(self.right - self.wrong, self.right + self.wrong)
        one_of_several = self.wrong == 1 and self.right + self.easy + self.copied > 1
        return max(net, Fraction(1, 4) if one_of_several else NO_CREDIT)

    @property
    def mostly_right(self) -> bool:
        """Whether some entries are wrong, but enough are right to show a slip."""
        return self.right >= self.wrong > 0 and self.right + self.copied > self.wrong

    @property
    def all_but_one(self) -> bool:
        """Whether exactly one entry is wrong, and it is nearly right or another is right."""
        return self.wrong == 1 and (
            self.right + self.easy + self.copied + self.fixed > 0 or self.near
        )


def count_entries(
    key: Value, reading: Reading, tolerance: Fraction, fixed: Collection[tuple[int, int]] = ()
) -> EntryCount:
    """Count the answer's right and wrong entries.

    All counts are zero if the entries cannot be paired with the key's. `fixed` holds the positions
    in a matrix that take no work, as in a canonical form.
    """
    key, reading = within_assumptions(key, reading)
    given = reading.value
    if isinstance(key, Region):
        return _count_conditions(key, given)
    if isinstance(key, MatrixBase) and isinstance(given, MatrixBase):
        return _count_matrix(key, given, reading, tolerance, fixed)
    if isinstance(key, Multiset | Points) and isinstance(given, Multiset | Points):
        return _count_list(key, given, reading, tolerance)
    if isinstance(key, Range) and isinstance(given, Range):
        return _count_bounds(key, given, _EqualNumbers(reading, tolerance))
    if _is_function(key) and _is_function(given) and is_small_enough(given, key):
        return _count_function(key, given, _EqualNumbers(reading, tolerance))
    return EntryCount()


@dataclass(frozen=True)
class _EqualNumbers:
    """Compares numbers that were computed from an answer with those of the key."""

    answer: Reading  # the answer that the numbers come from
    tolerance: Fraction

    def __call__(self, due: Expr, given: Expr) -> bool:
        """Whether they agree, with a wider tolerance if `given` comes from decimals."""
        if due == given:
            return True
        approximate = self.answer.approximate
        if given.is_Integer and not due.is_Integer:  # it may be rounded
            whole = Reading(given, measured=self.answer.measured)
            if compare(Kind.EXPRESSION, due, whole, self.tolerance) is Equality.SAME:
                return True
        if due.is_Rational and given.is_Rational and not approximate:
            return False
        reading = Reading(given, approximate)
        return (
            compare(Kind.EXPRESSION, due, reading, TOLERANCE_GROWTH * self.tolerance)
            is Equality.SAME
        )


def _count_matrix(
    key: ImmutableMatrix,
    given: ImmutableMatrix,
    reading: Reading,
    tolerance: Fraction,
    fixed: Collection[tuple[int, int]],
) -> EntryCount:
    """Count the entries of a matrix, position by position."""
    if key.shape != given.shape and not (1 in key.shape and key.shape[::-1] == given.shape):
        return EntryCount()
    right = easy = copied = 0
    wrong = []
    matches = matching(Kind.MATRIX, key, reading, tolerance)
    for n, (due, entry, match) in enumerate(zip(key.flat(), given.flat(), matches, strict=True)):
        i, k = divmod(n, key.cols)
        if match is None:
            wrong.append((due, entry))
        elif (i, k) in fixed:
            copied += due not in (0, 1)
        elif due == 0 or (due == 1 and i == k and key.is_square):
            easy += 1
        else:
            right += 1
    constant = len(matches) - right - len(wrong) - easy - copied
    near = _is_near(wrong)
    if len(wrong) == 1 and not near:
        due, entry = wrong[0]
        alone = Reading(entry, reading.approximate, measured=reading.measured)
        near = count_entries(due, alone, tolerance).all_but_one
    return EntryCount(right, len(wrong), easy, near, copied, constant)


def _count_list(
    key: Multiset | Points, given: Multiset | Points, reading: Reading, tolerance: Fraction
) -> EntryCount:
    """Count the items of a list. One that is missing, extra or replaced is one wrong entry."""
    kind = Kind.POINTS if isinstance(key, Points) else Kind.MULTISET
    matches = matching(kind, key, reading, tolerance)
    due, listed = ([x if isinstance(x, tuple) else (x,) for x in items] for items in (key, given))
    found = [x for x, match in zip(due, matches, strict=True) if match is not None]
    missing = [x for x, match in zip(due, matches, strict=True) if match is None]
    extra = [x for n, x in enumerate(listed) if n not in matches]
    right = sum(any(x != 0 for x in item) for item in found)
    easy, wrong = len(found) - right, []
    if len(missing) == len(extra) == 1 and len(missing[0]) == len(extra[0]):
        wrong = [(a, b) for a, b in zip(missing[0], extra[0], strict=True) if a != b]
        easy += len(wrong) == 1 < len(extra[0])  # a point with one coordinate wrong
    near = right + easy > 0 and _is_near(wrong)
    return EntryCount(right, max(len(missing), len(extra)), easy, near)


def _count_bounds(key: Range, given: Range, equal: _EqualNumbers) -> EntryCount:
    """Count a range's bounds. One is right if it has the right value and faces the right way."""
    due, listed = (
        [
            (side, end)
            for i in x.where.intervals
            for side, end in enumerate((i.low, i.high))
            if end not in (S.Infinity, S.NegativeInfinity)
        ]
        for x in (key, given)
    )
    found = [a for side, a in due if any(side == other and equal(a, b) for other, b in listed)]
    right = sum(end != 0 and end not in key.within.endpoints for end in found)
    return EntryCount(right, max(len(due), len(listed)) - len(found), len(found) - right)


def _count_conditions(key: Region, value: Value) -> EntryCount:
    """Count a region's conditions, as `_count_bounds` does the bounds of a range."""
    try:
        regions = as_regions(key, value)
    except Undecided:  # the comparison has sent such an answer to review
        return EntryCount()
    # A list of curves has a clause for each. Other unions have no one way to be written.
    if any(len(x.clauses) > 1 and max(map(len, x.clauses)) > 1 for x in regions):
        return EntryCount()
    due, listed = ({c for clause in x.clauses for c in clause} for x in regions)
    if len({len(x.clauses) > 1 for x in regions}) > 1 and min(len(due), len(listed)) > 1:
        return EntryCount()  # `and` for `or`
    sides = {(x.curve, x.signs - {0}) for x in listed}
    found = [x for x in due if (x.curve, x.signs - {0}) in sides]
    assumed = key.within.curves if key.within else frozenset()
    easy = sum(x.curve in assumed or len(x.curve) == 1 for x in found)
    return EntryCount(len(found) - easy, max(len(due), len(listed)) - len(found), easy)


def _count_function(key: Expr, given: Expr, equal: _EqualNumbers) -> EntryCount:
    """Count the coefficients of a rational function of s, or the terms of another formula."""
    if _is_rational_in_s(key) and _is_rational_in_s(given):
        views = (_count_coefficients(*view, equal) for view in _as_ratios(key, given))
        return max(views, key=lambda count: (count.credit, count.right - count.wrong))
    due, listed = _terms(key), _terms(given)
    found = sum(name in listed and equal(c, listed[name]) for name, c in due.items())
    alike = due.keys() == listed.keys()
    near = alike and _is_near([(c, listed[x]) for x, c in due.items() if c != listed[x]])
    # A lone term with the wrong coefficient still has the right form.
    return EntryCount(found, max(len(due), len(listed)) - found, int(alike and not found), near)


def _is_rational_in_s(x: Expr) -> bool:
    """Whether a formula with letters is a rational function of s. The first test is the quicker."""
    return rationals.fraction(x, s) is not None or (x.has(s) and bool(x.is_rational_function(s)))


def _as_ratios(key: Expr, given: Expr) -> Iterable[tuple[list[Poly], list[Poly]]]:
    """The ways to pair the polynomials of two rational functions, for counting coefficients."""
    (top, bottom), (given_top, given_bottom) = transfer.ratio(key), transfer.ratio(given)
    yield [top, bottom], [given_top, given_bottom]
    # A slip in the numerator keeps a factor from cancelling.
    if given_bottom.degree() > bottom.degree() > 0:
        hidden, rest = given_bottom.div(bottom)
        if rest.is_zero:
            yield [top * hidden, bottom], [given_top, bottom]
    # A slip in one polynomial makes a factor cancel. Of the other, only what is left is counted.
    if given_bottom.degree() + 1 == bottom.degree():
        lost, rest = bottom.div(given_bottom)
        if rest.is_zero and (given_top * lost).degree() == top.degree():
            yield [top, given_bottom], [given_top * lost, given_bottom]
    if not given_top.is_zero and given_top.degree() + 1 == top.degree():
        lost, rest = top.div(given_top)
        if rest.is_zero and lost.LC() == 1 and given_bottom.degree() + 1 == bottom.degree():
            yield [given_top, bottom], [given_top, given_bottom * lost]
    if top.degree() > 0 and bottom.degree() > 0 and top.monic() == given_top.monic():
        gain, given_gain = (Poly(p.LC(), s) for p in (top, given_top))
        yield [gain, top.monic(), bottom], [given_gain, top.monic(), given_bottom]


def _count_coefficients(due: list[Poly], given: list[Poly], equal: _EqualNumbers) -> EntryCount:
    right = easy = 0
    wrong = []
    for p, q in zip(due, given, strict=True):
        for power in range(max(p.degree(), q.degree()) + 1):
            a, b = p.nth(power), q.nth(power)
            if not equal(a, b):
                wrong.append((a, b))
            elif a == 0:
                easy += power < p.degree()
            elif not (a == 1 and power == p.degree()):
                right += 1
    return EntryCount(right, len(wrong), easy, right + easy > 0 and _is_near(wrong))


def _terms(x: Expr) -> Mapping[Hashable, Expr]:
    """Each term's coefficient, by what it multiplies."""
    found: dict[Hashable, Expr] = {}
    for term in Add.make_args(expand(x)):
        coefficient, rest = term.as_independent(*x.free_symbols, as_Add=False)
        found[rest] = found.get(rest, S.Zero) + coefficient
    return found


def _is_function(value: Value) -> TypeGuard[Expr]:
    return isinstance(value, Expr) and not value.is_Matrix and bool(value.free_symbols)


def _is_near(wrong: list[Pair]) -> bool:
    """Whether exactly one entry is wrong, and only by its sign or by one."""
    return len(wrong) == 1 and all(b in (-a, a + 1, a - 1) for a, b in wrong)
