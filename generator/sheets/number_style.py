"""The number style (fractions, or decimals to so many digits) of the wording being rendered.

Macros, filters and figures are shared by all problems, so the style is set around each call.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from sympy import Expr

from generator.notation.decimal_printer import Decimals, worked_out
from generator.notation.printer import needs_calculator

WORKING_DIGITS = 4
_STATEMENT_DIGITS = 8  # more, because students go on to calculate with these numbers

_CURRENT: ContextVar[Decimals | None] = ContextVar("decimals", default=None)


def current() -> Decimals | None:
    """The number style in force. None means exact fractions."""
    return _CURRENT.get()


@contextmanager
def using(style: Decimals | None) -> Iterator[None]:
    """Put a number style in force for the length of a `with` block."""
    token = _CURRENT.set(style)
    try:
        yield
    finally:
        _CURRENT.reset(token)


def for_statement(givens: Decimals | None) -> Decimals | None:
    """The number style for a statement, given the style in which the givens were typed."""
    return givens and replace(givens, digits=_STATEMENT_DIGITS)


def for_working(givens: Decimals | None) -> Decimals | None:
    """The number style for a worked solution, given the style in which the givens were typed."""
    return givens and givens.rounded(WORKING_DIGITS)


def for_value(value: Any) -> Decimals | None:
    """The number style in which to print this value.

    It is the one in force, but rounded decimals if that is exact and the value needs a calculator.
    """
    if current() is None and needs_calculator(value):
        return for_working(Decimals())
    return current()


def as_printed(value: Any) -> Any:
    """The value as the current style prints it: in rounded decimals, 1 + √2 is a single number."""
    style = current()
    is_scalar = isinstance(value, Expr) and not value.is_Matrix
    return worked_out(value) if is_scalar and style and not style.keeps_form else value
