"""Comparing a whole answer, such as a matrix, a list or a range, with its key."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

from sympy import Expr, MatrixBase

from generator.notation.trees import Reading, infinite_sign, symbols, tree_of
from generator.notation.values import Kind, Multiset, Points, Range, Region, Special, Value
from grader.compare.assumed import compare_where_allowed
from grader.compare.entries import (
    AnswerContext,
    TypedEntry,
    compare_typed_entry,
    scalars_of,
    typed_entries,
    with_key_symbols,
)
from grader.compare.negligible import Magnitudes
from grader.compare.normal_forms import DEFAULT_TOLERANCE, Equality, all_same, any_same
from grader.compare.parameter_sets import compare_regions, within_assumptions
from grader.compare.tolerance import EXACTLY, Tolerance

T = TypeVar("T")


def compare(
    kind: Kind, key: Value, reading: Reading, tolerance: Fraction = DEFAULT_TOLERANCE
) -> Equality:
    """Whether one reading of an answer equals the key, allowing for rounded numbers.

    A reading that the reader flagged as far-fetched is never DIFFERENT, only UNDECIDED.
    """
    outcome = _compare(kind, key, reading, Tolerance(tolerance))
    doubtful = reading.far_fetched and outcome is Equality.DIFFERENT
    return Equality.UNDECIDED if doubtful else outcome


def compare_exactly(kind: Kind, first: Value, second: Value) -> Equality:
    """Whether two computed values are equal, with no rounding allowed: 16 is not 16.3 here."""
    return _compare(kind, first, Reading(second), EXACTLY)


def too_few_digits(
    kind: Kind, key: Value, reading: Reading, tolerance: Fraction = DEFAULT_TOLERANCE
) -> bool:
    """Whether the answer is wrong only because it was rounded to one digit, as 0.3 is for 1/3."""
    return (
        (reading.approximate or reading.measured)
        and _compare(kind, key, reading, Tolerance(tolerance, least_digits=1)) is Equality.SAME
        and _compare(kind, key, reading, Tolerance(tolerance)) is not Equality.SAME
    )


def rounds_a_fraction(
    kind: Kind, key: Value, reading: Reading, tolerance: Fraction = DEFAULT_TOLERANCE
) -> bool:
    """Whether the answer is undecided only because it rounds a fraction to a whole number.

    An example is 13 for 25/2.
    """
    return (
        compare(kind, key, reading, tolerance) is Equality.UNDECIDED
        and compare(kind, key, replace(reading, measured=True), tolerance) is Equality.SAME
    )


def matching(
    kind: Kind, key: Value, reading: Reading, tolerance: Fraction = DEFAULT_TOLERANCE
) -> tuple[int | None, ...]:
    """For each entry, item or point of the key, the index of the answer's match for it, or None."""
    table = _ComparisonTable(key, reading, Tolerance(tolerance))
    if not _same_shape(key, reading.value):
        return (None,) * table.rows
    if kind in (Kind.MULTISET, Kind.POINTS):
        return table.matching(Equality.SAME)
    return tuple(n if table.outcome(n, n) is Equality.SAME else None for n in range(table.rows))


def _compare(kind: Kind, key: Value, reading: Reading, tolerance: Tolerance) -> Equality:
    if isinstance(key, Region) or isinstance(reading.value, Region):
        return compare_regions(key, reading)
    key, reading = within_assumptions(key, reading)
    value = reading.value
    if kind is Kind.CHOICE:
        return Equality.of(str(key) == str(value))
    if isinstance(key, Special) or isinstance(value, Special):
        return _compare_special(key, value)
    if isinstance(key, Expr | MatrixBase) and key == value:  # the commonest case
        return Equality.SAME
    if reading.sizeless and isinstance(key, MatrixBase) and len(key) > 1:
        return Equality.of(all(x == 0 for x in key))
    table = _ComparisonTable(key, reading, tolerance)
    if not _same_shape(key, value) or table.rows != table.columns:
        return Equality.DIFFERENT
    if kind in (Kind.MULTISET, Kind.POINTS):
        if None not in table.matching(Equality.SAME):
            return Equality.SAME
        possible = None not in table.matching(Equality.SAME, Equality.UNDECIDED)
        item_by_item = Equality.UNDECIDED if possible else Equality.DIFFERENT
        return any_same(item_by_item, table.where_allowed(range(table.rows), range(table.rows)))
    outcome = all_same(table.outcome(n, n) for n in range(table.rows))
    if isinstance(key, Range) and isinstance(value, Range) and outcome is Equality.SAME:
        names = {x.name.lower() for x in (key.variable, value.variable) if x is not None}
        return Equality.UNDECIDED if len(names) > 1 and table.rows else outcome
    return outcome


def _compare_special(key: Value, value: Value) -> Equality:
    """Compare two values of which at least one is a `Special` word, such as `none`."""
    a, b = _as_special(key), _as_special(value)
    if a == b:
        return Equality.SAME
    # Whether "infinite" says that a limit does not exist is for a person to judge.
    scalars = (
        scalars_of(x) for x in (key, value) if isinstance(x, Expr)
    )  # perhaps in a 1x1 matrix
    unbounded = any(len(x) == 1 and infinite_sign(tree_of(x[0])) for x in scalars)
    if unbounded and a is Special.INFINITELY_MANY:
        return Equality.SAME
    return Equality.UNDECIDED if unbounded else Equality.DIFFERENT


def _as_special(value: Value) -> Special | None:
    """The word that says the same as the value, as `none` does for an empty list, if any."""
    if isinstance(value, Range):
        whole = Special.INFINITELY_MANY if value.where == value.within else None
        return whole if value.where else Special.NONE
    if isinstance(value, Multiset | Points):
        return None if len(value) else Special.NONE
    return value if isinstance(value, Special) else None


def _same_shape(key: Value, value: Value) -> bool:
    """Whether the two values have entries that can be paired: the same type and layout."""
    if isinstance(key, Range) and isinstance(value, Range):
        return _interval_shapes(key) == _interval_shapes(value)
    if isinstance(key, Multiset | Points):
        return type(value) is type(key)
    if not all(isinstance(x, Expr | MatrixBase) for x in (key, value)):
        return False
    a, b = (x.shape if isinstance(x, MatrixBase) else (1, 1) for x in (key, value))
    return bool(a == b or (1 in a and a == b[::-1]))


def _interval_shapes(value: Range) -> list[tuple[bool, ...]]:
    """For each interval of a range, which of its ends are closed and which are finite."""
    return [
        (i.low_closed, i.high_closed, *(not infinite_sign(tree_of(x)) for x in (i.low, i.high)))
        for i in value.where.intervals
    ]


class _ComparisonTable:
    """The key's items (rows) against the answer's (columns), each pair compared at most once."""

    def __init__(self, key: Value, reading: Reading, tolerance: Tolerance) -> None:
        keys, given = scalars_of(key), typed_entries(reading)
        self._keys = _grouped(key, keys)
        self._given = _grouped(
            reading.value, with_key_symbols(given, keys) if reading.free_names else given
        )
        self._tolerance = tolerance
        self._assume = reading.assume
        self._context = _context_of(key, reading, given)
        self.rows, self.columns = len(self._keys), len(self._given)
        self._known: dict[tuple[int, int], Equality] = {}

    def outcome(self, row: int, column: int) -> Equality:
        if (row, column) not in self._known:
            keys, given = self._keys[row], self._given[column]
            outcomes = (
                compare_typed_entry(a, b, self._tolerance, self._context)
                for a, b in zip(keys, given, strict=True)
            )
            fits = len(keys) == len(given)
            found = all_same(outcomes) if fits else Equality.DIFFERENT
            if self._assume and found is not Equality.SAME:
                found = any_same(found, self.where_allowed([row], [column]))
            self._known[row, column] = found
        return self._known[row, column]

    def where_allowed(self, rows: Sequence[int], columns: Sequence[int]) -> Equality:
        """Whether these items of the key and of the answer agree at the letters' allowed values."""
        keys = [[tree_of(x) for x in self._keys[row]] for row in rows]
        given = [[x.typed for x in self._given[column]] for column in columns]
        return compare_where_allowed(keys, given, self._assume)

    def matching(self, *accepted: Equality) -> tuple[int | None, ...]:
        """For each row, its column in a maximum matching of pairs with an `accepted` outcome.

        It uses augmenting paths, because one decimal may pass for two close values.
        """
        owner: dict[int, int] = {}

        def place(row: int, tried: set[int]) -> bool:
            for column in sorted(range(self.columns), key=owner.__contains__):
                if column not in tried and self.outcome(row, column) in accepted:
                    tried.add(column)
                    if column not in owner or place(owner[column], tried):
                        owner[column] = row
                        return True
            return False

        for row in range(self.rows):
            place(row, set())
        placed = {row: column for column, row in owner.items()}
        return tuple(placed.get(row) for row in range(self.rows))


def _context_of(key: Value, reading: Reading, given: Sequence[TypedEntry]) -> AnswerContext:
    """What the whole answer implies for comparing each entry.

    No end of a range is negligible beside another, since each is a bound of its own.
    """
    context = AnswerContext(reading.measured)
    if not reading.approximate or isinstance(key, Range):
        return context
    keys = [tree_of(x) for x in scalars_of(key)]
    magnitudes = Magnitudes.of(keys, [x.typed for x in given])
    return replace(
        context,
        magnitudes=magnitudes,
        is_root_list=isinstance(key, Multiset) and not symbols(*keys),
    )


def _grouped(value: Value, items: Sequence[T]) -> list[Sequence[T]]:
    """The flat `items` split into one group for each point of `value`, or else one by one."""
    size = len(value.items[0]) if isinstance(value, Points) and value.items else 1
    return [items[n : n + size] for n in range(0, len(items), size)]
