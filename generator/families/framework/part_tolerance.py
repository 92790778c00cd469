"""A part's own tolerance, which replaces the exam's for that part."""

import re
from dataclasses import dataclass, field
from fractions import Fraction

from sympy import Expr, Rational

from generator.errors import InputError
from generator.notation.units import DECIBEL, Unit, unit_named

_WRITTEN = re.compile(r"(?:±|\+/?-)? *(\d{1,9}(?:\.\d{1,12})?|\d{1,9}/[1-9]\d{0,8}) *(\D.{0,23})?")
_LARGEST_PER_CENT = 50


@dataclass(frozen=True)
class PartTolerance:
    """How far each number of an answer may lie from the key's: 5%, 2 deg or 0.1."""

    amount: Fraction
    unit: str = ""  # "%" makes it relative; with none it is in the part's unit
    # A family's tolerance only adds to the usual rule for decimals. An instructor's replaces it.
    allows_rounding: bool = field(default=False, compare=False)

    @classmethod
    def read(cls, written: object, part_unit: str | None) -> "PartTolerance":
        """The tolerance written as "5%", "2 deg" or 0.1. Raises InputError if it does not fit."""
        text = f"{written:.12f}" if isinstance(written, float) else str(written).strip()
        if not (found := _WRITTEN.fullmatch(text)):
            raise InputError(f'`{written}` is not a tolerance; write "5%", "2 deg" or 0.1')
        tolerance = cls(Fraction(found[1]), (found[2] or "").strip())
        if tolerance.is_relative and tolerance.amount > _LARGEST_PER_CENT:
            raise InputError(f"a relative tolerance can be {_LARGEST_PER_CENT}% at most")
        if tolerance.unit and not tolerance.is_relative:
            _require_convertible(unit_named(tolerance.unit), unit_named(part_unit))
        return tolerance

    @property
    def is_relative(self) -> bool:
        """Whether it is a percentage of the key."""
        return self.unit == "%"

    def around(self, key: Expr, part_unit: str | None) -> Expr:
        """The largest error allowed in the number `key`, in the part's unit."""
        amount = Rational(self.amount.numerator, self.amount.denominator)
        if self.is_relative:
            return abs(key) * amount / 100
        return unit_named(self.unit or part_unit).convert(amount, unit_named(part_unit))


def _require_convertible(unit: Unit, due: Unit) -> None:
    if not due.symbol:
        raise InputError(f'the part has no unit; add unit = "{unit.symbol}", or leave the unit out')
    # A distance in decibels is no fixed distance in any other unit.
    if unit != due and (unit.quantity != due.quantity or DECIBEL in (unit, due)):
        raise InputError(f'the part is in {due.symbol}; write it in that unit, or as "5%"')
