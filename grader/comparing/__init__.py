"""Whether a reading equals a key: exactly, or within what its decimals allow."""

from grader.comparing.answers import (
    compare,
    compare_exactly,
    matching,
    rounds_a_fraction,
    too_few_digits,
)
from grader.comparing.entry import TypedEntry, compare_entry, entries
from grader.comparing.forms import in_form
from grader.comparing.sameness import DEFAULT_TOLERANCE, Equality

__all__ = [
    "DEFAULT_TOLERANCE",
    "TypedEntry",
    "Equality",
    "compare",
    "compare_entry",
    "compare_exactly",
    "entries",
    "in_form",
    "matching",
    "rounds_a_fraction",
    "too_few_digits",
]
