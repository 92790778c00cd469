"""Recovers the number that a user meant from a float that arithmetic has rounded."""

import math
import warnings
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from generator.errors import InputError

_TYPED_DIGITS = 12  # a float that prints this short was typed, and is taken as it stands
_MEANT_DIGITS = 9
_ROUNDING_ERROR = 1e-12  # relative
_LARGEST_DENOMINATOR = 10_000
_SIMPLE = 10**8  # the largest product of a recovered fraction's numerator and denominator
# Subtracting nearly equal floats leaves only their last few bits.
_RESIDUE_BITS = 12


def meant(x: float) -> Fraction:
    """The short decimal or simple fraction within rounding error of `x`; else `x` as it prints.

    So 0.1 + 0.2 is 0.3, and 1/3 is a third.
    """
    if not math.isfinite(x):
        raise InputError(f"`{x}` is not a finite value")
    tidy = _tidy(x)
    return Fraction(repr(x)) if tidy is None else tidy


def meant_together(numbers: Sequence[float]) -> list[Fraction]:
    """The result of `meant` for each entry of one matrix or polynomial, with tiny residues as 0.

    A residue is what a cancellation leaves in place of 0, as in the numerator from `ss2tf`. A tiny
    entry that may not be one is kept, with a RuntimeWarning.
    """
    exact = [meant(x) for x in numbers]
    negligible = _ROUNDING_ERROR * max(map(abs, numbers), default=0)
    for i, x in enumerate(numbers):
        if abs(x) >= negligible or _is_typed(x):
            continue
        if x.as_integer_ratio()[0].bit_length() <= _RESIDUE_BITS:
            exact[i] = Fraction(0)
        elif _tidy(x) is None:
            message = f"the entry {x!r} is taken as it stands; if it is rounding error, set it to 0"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
    return exact


def is_decimal(x: Fraction) -> bool:
    """Whether the number has a finite decimal expansion."""
    return pow(10, x.denominator.bit_length(), x.denominator) == 0


def number_text(x: Fraction) -> str:
    """The number as an instructor would type it: a decimal if it has one, else a fraction."""
    if x.denominator == 1 or not is_decimal(x):
        return str(x)
    places = x.denominator.bit_length()
    return f"{Decimal(f'{x * 10**places}e-{places}'):f}".rstrip("0")


def _is_typed(x: float) -> bool:
    return float(f"{x:.{_TYPED_DIGITS}g}") == x


def _tidy(x: float) -> Fraction | None:
    """The short decimal or simple fraction within rounding error of `x`, if there is one."""
    if _is_typed(x):
        return Fraction(repr(x))
    candidates = [Fraction(f"{x:.{_MEANT_DIGITS}g}")]
    simple = Fraction(x).limit_denominator(_LARGEST_DENOMINATOR)
    if abs(simple.numerator) * simple.denominator <= _SIMPLE:
        candidates.append(simple)
    # A decimal can also lie within rounding error of a fraction that was meant, but further off.
    nearest = min(candidates, key=lambda candidate: abs(candidate - Fraction(x)))
    return nearest if math.isclose(nearest, x, rel_tol=_ROUNDING_ERROR) else None
