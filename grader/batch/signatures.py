"""Signatures: values reduced to a few rounded numbers, so that keys can be indexed.

Equal values have the same signature however they are written. Signatures find answers that are
another variant's key. They never decide that an answer is right.
"""

import cmath
import math
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, TypeAlias

from sympy import Expr, Integer

from generator.notation.reader import Unreadable, read
from generator.notation.values import OPEN_VOCABULARY, READABLE_KINDS, Kind, Multiset, Points, Value
from grader.compare.entries import scalars_of
from grader.marking.partial_credit import is_count, is_guess

Signature: TypeAlias = tuple[str, ...]


def signature(value: Value) -> Signature | None:
    """The value's numbers as rounded text; None if it is easily guessed, or has no float value."""
    if is_guess(value) or is_count(value):
        return None
    try:
        if isinstance(value, Points):
            return tuple(sorted(" ".join(map(_rounded, point)) for point in value))
        numbers = tuple(map(_rounded, scalars_of(value)))
    except (ArithmeticError, ValueError):  # it has no value in floats
        return None
    return tuple(sorted(numbers)) if isinstance(value, Multiset) else numbers


def signatures_of_text(text: str, kinds: Iterable[Kind] = READABLE_KINDS) -> tuple[Signature, ...]:
    """The signatures of every reading of the text as one of these kinds of answer."""
    found = []
    for kind in kinds:
        with suppress(Unreadable):
            found += [signature(x.value) for x in read(kind, text, OPEN_VOCABULARY)]
    return tuple(dict.fromkeys(filter(None, found)))


def _rounded(x: Expr) -> str:
    """The expression's value as text, to three significant figures."""
    if isinstance(x, Integer) and abs(x.p) < 1000:
        return str(x.p)
    z = _complex_value(x)
    real, imaginary = (round(part, 9) + 0.0 for part in (z.real, z.imag))
    return f"{real:.3g}" + (f"{imaginary:+.3g}j" if imaginary else "")


def _complex_value(x: Any) -> complex:
    """The expression's value in floats, with a fixed arbitrary number for each symbol.

    Floats overflow at once on a huge expression, where `evalf` would take a long time.
    """
    if x.is_Symbol:
        return complex(1.1 + sum(map(ord, x.name)) % 17 / 23)
    if x.is_Rational:
        return complex(x.p / x.q)
    if not (x.is_Add or x.is_Mul or x.is_Pow or x.is_Function):
        if not (isinstance(x, Expr) and x.is_number):
            raise ValueError("not a number")
        return complex(x)
    values = [_complex_value(argument) for argument in x.args]
    if x.is_Function:
        if len(values) != 1 or not (function := getattr(cmath, type(x).__name__, None)):
            raise ValueError("no such function of floats")
        return complex(function(*values))
    return sum(values) if x.is_Add else math.prod(values) if x.is_Mul else values[0] ** values[1]
