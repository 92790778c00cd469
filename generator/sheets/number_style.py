"""How the wording that is being rendered writes its numbers.

Macros, filters and figures are shared by all problems, so the style is set around each call.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from sympy import Expr

from generator.notation.decimal_printer import Decimals, worked_out

WORKING_DIGITS = 4
_STATEMENT_DIGITS = 8  # for what a statement computes from the givens, which students work on

_CURRENT: ContextVar[Decimals | None] = ContextVar("decimals", default=None)


def current() -> Decimals | None:
    """The style in force; None writes fractions."""
    return _CURRENT.get()


@contextmanager
def using(style: Decimals | None) -> Iterator[None]:
    """Puts a style in force."""
    token = _CURRENT.set(style)
    try:
        yield
    finally:
        _CURRENT.reset(token)


def for_statement(givens: Decimals | None) -> Decimals | None:
    """The style of a question whose givens were typed in this way."""
    return givens and replace(givens, digits=_STATEMENT_DIGITS)


def for_working(givens: Decimals | None) -> Decimals | None:
    """The style of a solution whose givens were typed in this way."""
    return givens and givens.rounded(WORKING_DIGITS)


def as_printed(value: Any) -> Any:
    """A value in the form in which it is printed: in working, 1 + √2 is no longer a sum."""
    style = current()
    is_scalar = isinstance(value, Expr) and not value.is_Matrix
    return worked_out(value) if is_scalar and style and not style.keeps_form else value
