"""Whether a reading equals a key: exactly, or within what its decimals allow."""

from grader.compare.answers import (
    compare,
    compare_exactly,
    matching,
    rounds_a_fraction,
    too_few_digits,
)
from grader.compare.entries import TypedEntry, compare_entry, entries, in_form
from grader.compare.normal_forms import DEFAULT_TOLERANCE, Equality

__all__ = [
    "DEFAULT_TOLERANCE",
    "Equality",
    "TypedEntry",
    "compare",
    "compare_entry",
    "compare_exactly",
    "entries",
    "in_form",
    "matching",
    "rounds_a_fraction",
    "too_few_digits",
]
