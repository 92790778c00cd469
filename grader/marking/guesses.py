"""Answers that anyone could write without working the question."""

from sympy import Integer, MatrixBase, S

from generator.core.intervals import REALS
from generator.notation.values import Multiset, Points, Range, Special, Value
from grader.compare.entries import flat

_LARGEST_COUNT = 4


def is_trivial(value: Value) -> bool:
    """Zero, an identity, nothing or everything: later parts are no work if this is so."""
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
            return not value.where or value.where == REALS
    return value is S.Zero


def is_guess(value: Value) -> bool:
    """Trivial, an option, or made of nothing but zeros or nothing but ones, as `k > 0` is."""
    return isinstance(value, str) or is_trivial(value) or set(flat(value)) in ({0}, {1})


def is_count(value: Value) -> bool:
    """Such as a rank, an order or a multiplicity, which many variants share."""
    return isinstance(value, Integer) and 0 <= value.p <= _LARGEST_COUNT
