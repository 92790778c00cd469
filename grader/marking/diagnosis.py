"""Testing one answer against one key, and naming its mistake if it is wrong."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from sympy import Expr, MatrixBase, oo
from sympy.matrices.exceptions import MatrixError
from sympy.polys.matrices.exceptions import DMNonInvertibleMatrixError, DMShapeError

from generator.core.numbers import Undecided
from generator.families.framework import (
    Family,
    Mistake,
    NotApplicable,
    Part,
    Worksheet,
)
from generator.families.framework.parts import Rule
from generator.notation.reader import Reading
from generator.notation.units import (
    ConvertedReading,
    ReadingWithUnit,
    converted,
    in_confused_unit,
    unit_named,
)
from generator.notation.values import Kind, Multiset, Range, Special, Value
from grader.compare import (
    Equality,
    compare,
    compare_exactly,
    in_form,
    matching,
    rounds_a_fraction,
    too_few_digits,
)
from grader.marking.general_mistakes import CREDITS, wrong_values
from grader.marking.marks import FULL_CREDIT, NO_CREDIT, Finding, Standing, best_finding
from grader.marking.own_tolerance import in_nearest_turn, is_numeric, snapped
from grader.marking.partial_credit import EntryCount, count_entries, is_guess, is_trivial
from grader.marking.rounding import accepted_error, doubtful_error, same_within, unrounded
from grader.marking.size_limits import SURDS_IN_A_CHOICE, can_be_scored, is_small_enough

# What a family's rule raises when it has no result for a wrong value: the part does not exist, or
# a matrix is singular or of the wrong size. Anything else is our fault, and goes to review.
NO_VALUE = (NotApplicable, ZeroDivisionError, MatrixError, DMNonInvertibleMatrixError, DMShapeError)


@dataclass(frozen=True)
class KeyTest:
    """Tests answers against one key, knowing nothing of the problem that it comes from."""

    kind: Kind
    key: Value
    tolerance: Fraction

    def examine(self, readings: Sequence[Reading]) -> Finding:
        """The best finding among an answer's readings. Mistakes are sought if none is right."""
        accepted = []
        for reading in readings:
            found = self.accepted(reading)
            if found and found.is_right:
                return found
            accepted.append(found)
        return best_finding(
            f or self._diagnosed(r) for f, r in zip(accepted, readings, strict=True)
        )

    def accepted(self, reading: Reading) -> Finding | None:
        """The finding for a reading that is right or may be; None if its value is wrong."""
        match self._compare(self.key, reading):
            case Equality.SAME:
                return Finding(Standing.RIGHT, reading, FULL_CREDIT, exact=self.key)
            case Equality.UNDECIDED:
                key, typed = _in_typed_unit(self.key, reading)
                rounded = rounds_a_fraction(self.kind, key, typed, self.tolerance)
                code = "rounded-fraction" if rounded else "undecided"
                return Finding(Standing.IN_DOUBT, reading, code=code)
        return None

    def is_near(self, value: Value) -> bool:
        """Whether a computed value equals the key within the tolerance."""
        return self._compare(self.key, Reading(value, approximate=True)) is Equality.SAME

    def shaped(self, value: Value) -> Value:
        """The value laid out like the key: a vector as row or column, a range's variable named."""
        key = self.key
        if isinstance(value, MatrixBase) and isinstance(key, MatrixBase):
            is_transposed = (
                1 in key.shape and 1 in value.shape and (key.cols == 1) != (value.cols == 1)
            )
            return value.T if is_transposed else value
        if isinstance(value, Range) and isinstance(key, Range):
            return replace(value, variable=key.variable)
        return value

    def _diagnosed(self, reading: Reading) -> Finding:
        """The finding for a wrong reading: its named mistake, or else its count of entries.

        A named mistake never earns less than the entries that it leaves right.
        """
        named = max(self._family_mistakes(reading), key=lambda f: f.credit, default=None)
        named = named or next(self._general_mistakes(reading), None)
        count = EntryCount() if is_trivial(value := reading.value) else self.entry_count(reading)
        if named:
            found = replace(named, credit=max(named.credit, count.credit))
        elif count.mostly_right or count.all_but_one:
            standing = Standing.SLIP if count.mostly_right else Standing.HALF_RIGHT
            code = "one-entry" if count.wrong == 1 else "some-entries"
            found = Finding(standing, reading, count.credit, code, near=count.near)
        elif reading.pieced and self._size_mistake(value):  # one of the pieces may be the answer
            return Finding(Standing.IN_DOUBT, reading, code="in-pieces")
        else:
            return Finding(Standing.WRONG, reading, code=self._size_mistake(value))
        if not is_guess(value) or found.code.startswith("endpoint"):
            return found
        # A matrix of ones is a guess, but may be a slip too: C = [1 1] for [1 -1].
        may_be_slip = isinstance(value, MatrixBase) and not is_trivial(value)
        standing = Standing.HALF_RIGHT if may_be_slip else Standing.WRONG
        code = found.code if named else ""
        return replace(found, standing=standing, credit=NO_CREDIT, code=code, near=False)

    def _family_mistakes(self, reading: Reading) -> Iterator[Finding]:
        return iter(())

    def _general_mistakes(self, reading: Reading) -> Iterator[Finding]:
        key, typed = _in_typed_unit(self.key, reading)
        if too_few_digits(self.kind, key, typed, self.tolerance):
            yield _slip(reading, "too-few-digits")
        for code, credit, value in wrong_values(self.key, reading.value):
            if self._compare(value, reading) is Equality.SAME:
                yield Finding(Standing.SLIP, reading, credit, code, exact=value)

    def entry_count(self, reading: Reading) -> EntryCount:
        """How many of the reading's entries are right and wrong."""
        return count_entries(self.key, reading, self.tolerance)

    def _size_mistake(self, value: Value) -> str:
        """The code `wrong-size` for a matrix of another size than the key, and otherwise ""."""
        sizes = [x.shape for x in (self.shaped(value), self.key) if isinstance(x, MatrixBase)]
        return "wrong-size" if len(set(sizes)) > 1 else ""

    def _compare(self, value: Value, reading: Reading) -> Equality:
        return compare(self.kind, *_in_typed_unit(value, reading), self.tolerance)


@dataclass(frozen=True)
class PartKeyTest(KeyTest):
    """A `KeyTest` that also applies a part's required form, validity test and named mistakes."""

    family: Family
    part: Part
    sheet: Worksheet

    def accepted(self, reading: Reading) -> Finding | None:
        """The finding for the key's value or another valid one; None if the value is wrong.

        A right value in the wrong form is a slip.
        """
        if self.part.scorer and not isinstance(reading.value, Special):
            return self._scored(self.part.scorer, reading)
        limit = self.part.limit if self.key is Special.NONE or self.key is oo else None
        infinity = _attempt(limit, self.sheet) if limit else None
        if infinity is not None and reading.value == infinity:
            return Finding(Standing.RIGHT, reading, FULL_CREDIT, exact=self.key)
        if self.key is Special.NONE and isinstance(infinity, Expr) and reading.value == -infinity:
            return None
        found = super().accepted(reading)
        if self.part.test and not (found and found.is_right):
            found = self._by_property(self.part.test, reading) or found
        if not (found and found.is_right):
            return found
        fault = self._form_mistake(reading)
        if not fault:
            return found
        # Of the mistakes of form, only an uncancelled factor changes the later parts.
        return replace(
            _slip(reading, fault), exact=None if fault == "not-lowest-terms" else found.exact
        )

    def _diagnosed(self, reading: Reading) -> Finding:
        """The finding for a wrong reading, capped at what the right value earns in that form."""
        found = super()._diagnosed(reading)
        fault = found.credit and self._form_mistake(reading)
        return replace(found, credit=min(found.credit, CREDITS[fault])) if fault else found

    def _form_mistake(self, reading: Reading) -> str:
        """The code of the mistake if the answer is not in the required form, and otherwise ""."""
        form, time = self.part.form, self.sheet.time
        # A slip may lead to a key that has no such form.
        if form and not in_form(form, reading, time) and in_form(form, Reading(self.key), time):
            return f"not-{form}"
        return "" if reading.solved else "not-solved"

    def shaped(self, value: Value) -> Value:
        """The value laid out like the key, and without repeats where they mean nothing."""
        if self.part.distinct and isinstance(value, Multiset):
            return Multiset(tuple(dict.fromkeys(value)))
        return super().shaped(value)

    def _scored(self, scorer: Rule, reading: Reading) -> Finding:
        """The finding for an answer to a part whose credit comes from its `scorer`, not its key."""
        if not can_be_scored(value := self.shaped(reading.value)):
            return Finding(Standing.IN_DOUBT, reading, code="too-involved")
        try:
            score = scorer(self.sheet, answer=value)
        except Undecided:
            return Finding(Standing.IN_DOUBT, reading, code="too-involved")
        if score.in_doubt:
            standing = Standing.IN_DOUBT
        elif score.credit == FULL_CREDIT:
            standing = Standing.RIGHT if value == self.key else Standing.OWN_CHOICE
        else:
            standing = Standing.SLIP if score.credit else Standing.WRONG
        return Finding(standing, reading, score.credit, score.code, exact=value, score=score)

    def _by_property(self, test: Rule, reading: Reading) -> Finding | None:
        """The finding for an answer that passes the part's validity test, or may; else None."""
        if isinstance(reading.value, Special) or isinstance(self.key, Special):
            return None
        if not is_small_enough(reading.value, self.key, SURDS_IN_A_CHOICE):
            return Finding(Standing.IN_DOUBT, reading, code="too-involved")
        try:
            if self._holds(test, reading.value, None):
                return Finding(Standing.OWN_CHOICE, reading, FULL_CREDIT, exact=reading.value)
            if not reading.approximate:
                return None
            if self._holds(test, restored := unrounded(reading.value), None):
                return Finding(Standing.OWN_CHOICE, reading, FULL_CREDIT, exact=restored)
            if self._holds(test, reading.value, accepted_error(reading.value, self.tolerance)):
                return Finding(Standing.OWN_CHOICE, reading, FULL_CREDIT)
            if self._holds(test, reading.value, doubtful_error(reading, self.tolerance)):
                return Finding(Standing.IN_DOUBT, reading, code="nearly-valid")
        except Undecided:
            return Finding(Standing.IN_DOUBT, reading, code="undecided")
        return None

    def _holds(self, rule: Rule, value: Value, tolerance: Fraction | None) -> bool:
        """Whether a family's rule accepts the value: exactly, if `tolerance` is None."""
        answer = self.shaped(value)
        try:
            return bool(rule(self.sheet, answer=answer, same=same_within(tolerance, answer)))
        except NO_VALUE:
            return False

    def _family_mistakes(self, reading: Reading) -> Iterator[Finding]:
        for mistake, values in self.mistakes:
            found = Finding(Standing.SLIP, reading, mistake.credit, mistake.code, of_family=True)
            for value in values:
                if self._compare(value, reading) is Equality.SAME:
                    yield replace(found, exact=value)
            if _attempt(self._shows_mistake, mistake, reading):
                yield found

    def _general_mistakes(self, reading: Reading) -> Iterator[Finding]:
        yield from super()._general_mistakes(reading)
        if not isinstance(reading, ConvertedReading | ReadingWithUnit):
            other = in_confused_unit(self.key, unit_named(self.part.unit))
            if other is not None and self._compare(other, reading) is Equality.SAME:
                yield replace(_slip(reading, "other-unit"), exact=other)

    def _shows_mistake(self, mistake: Mistake, reading: Reading) -> bool:
        """Whether the answer makes a mistake that is found by a test, not by comparing values.

        The test is the mistake's own rule if that inspects the answer, or else whether the answer
        would be right under the mistake's other convention. False for a mistake with neither test,
        for a word such as `none`, and for an answer too large to work with.
        """
        if not (mistake.inspects_answer or (mistake.convention and self.part.test)):
            return False
        value = reading.value
        if isinstance(value, Special) or not is_small_enough(value, self.key, SURDS_IN_A_CHOICE):
            return False
        if mistake.rule:
            return self._holds(mistake.rule, value, self.tolerance if reading.approximate else None)
        assert mistake.convention
        sheet = self.sheet.with_other_convention(mistake.convention)
        found = replace(self, key=sheet[self.part.name], sheet=sheet).accepted(reading)
        return bool(found and found.is_right)

    @cached_property
    def mistakes(self) -> list[tuple[Mistake, list[Value]]]:
        """The family's mistakes for this part, each with the answers that it leads to.

        Only wrong answers are compared with these, so one that gives the key is never reported.
        """
        return [
            (m, _attempt(self.sheet.wrong_values, self.part, m) or [])
            for m in self.family.mistakes_of(self.part.name)
        ]

    def entry_count(self, reading: Reading) -> EntryCount:
        """How many entries are right and wrong, setting apart those that the part fixes."""
        if self.part.distinct and (once := self.shaped(reading.value)) != reading.value:
            reading = Reading(once, reading.approximate, measured=reading.measured)
        if self._has_own_tolerance(self.key, reading):
            near = Reading(snapped(self.shaped(reading.value), self.key, self.part))
            return count_entries(self.key, near, Fraction(0), self._fixed)
        key = (
            in_nearest_turn(self.key, reading.value, self.part.unit)
            if self.part.wraps
            else self.key
        )
        return count_entries(key, reading, self.tolerance, self._fixed)

    def _has_own_tolerance(self, key: Value, reading: Reading) -> bool:
        """Whether the part's own tolerance decides. In a formula, it widens the usual one."""
        return self.part.tolerance is not None and is_numeric(key) and is_numeric(reading.value)

    def _is_rightly_rounded(self, key: Value, reading: Reading) -> bool:
        """Whether a decimal passes by the usual rounding rule, where the part allows that."""
        own = self.part.tolerance
        allowed = own is not None and own.allows_rounding and reading.approximate
        return allowed and super()._compare(key, reading) is Equality.SAME

    @cached_property
    def _fixed(self) -> Collection[tuple[int, int]]:
        rule = self.part.fixed_entries
        return frozenset(rule(self.sheet)) if rule and isinstance(self.key, MatrixBase) else ()

    def _compare(self, value: Value, reading: Reading) -> Equality:
        given = reading.value
        if self.part.wraps:
            value = in_nearest_turn(value, given, self.part.unit)
        if self._has_own_tolerance(value, reading):
            near = snapped(self.shaped(given), self.shaped(value), self.part)
            outcome = compare_exactly(self.kind, self.shaped(value), near)
            if outcome is Equality.DIFFERENT and self._is_rightly_rounded(value, reading):
                return Equality.SAME
            doubtful = reading.far_fetched and outcome is Equality.DIFFERENT
            return Equality.UNDECIDED if doubtful else outcome
        if self.part.distinct and isinstance(value, Multiset) and isinstance(given, Multiset):
            # Repeats mean nothing here, so each item is due as often as it was typed.
            once = Multiset(tuple(dict.fromkeys(value)))
            matches = matching(self.kind, once, reading, self.tolerance)
            times = [1 if n is None else given.items.count(given.items[n]) for n in matches]
            value = Multiset(tuple(x for x, n in zip(once, times, strict=True) for _ in range(n)))
        return super()._compare(value, reading)


def _in_typed_unit(key: Value, reading: Reading) -> tuple[Value, Reading]:
    """The key and the answer, both in the unit that the student used."""
    if isinstance(reading, ConvertedReading):
        return converted(key, reading.due_unit, reading.typed_unit), reading.original
    return key, reading


def _slip(reading: Reading, code: str) -> Finding:
    return Finding(Standing.SLIP, reading, CREDITS[code], code)


def _attempt(work: Callable[..., Any], *arguments: object) -> Any:
    """`work(*arguments)`, or None if it raises one of `NO_VALUE`, as for a singular matrix."""
    try:
        return work(*arguments)
    except NO_VALUE:
        return None
