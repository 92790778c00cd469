"""Deciding whether an answer equals its key, exactly or up to rounding.

`answers` compares whole answers, and `entries` one entry of them. Exact equality is in `symbolic`
and `normal_forms`. The other modules handle rounded numbers, by the rules in docs/numbers.md.
"""

from grader.compare.answers import (
    compare,
    compare_exactly,
    matching,
    rounds_a_fraction,
    too_few_digits,
)
from grader.compare.entries import TypedEntry, compare_entry, in_form, typed_entries
from grader.compare.normal_forms import DEFAULT_TOLERANCE, Equality

__all__ = [
    "DEFAULT_TOLERANCE",
    "Equality",
    "TypedEntry",
    "compare",
    "compare_entry",
    "compare_exactly",
    "in_form",
    "matching",
    "rounds_a_fraction",
    "too_few_digits",
    "typed_entries",
]
