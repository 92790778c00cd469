"""What an instructor may set on any part: its unit, tolerance, and how a person marks it."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from generator.errors import InputError, located
from generator.families.framework.part_tolerance import PartTolerance
from generator.families.framework.parts import Manual, Part
from generator.notation.printer import entries
from generator.notation.units import unit_named
from generator.notation.values import Kind, Value

_HEIGHT_BY_GRID = {"blank": 40, "lines": 40, "axes": 60, "bode": 90}  # in millimetres


def with_settings(part: Part, written: Mapping[str, Any]) -> Part:
    """`part` with the settings of a stored `[[question.part]]`. Raises InputError for a misfit."""
    if part.kind is Kind.MANUAL:
        if key := {"unit", "tolerance", "wrap"} & written.keys():
            raise InputError(f"a part that a person marks has no `{min(key)}`; remove it")
        return replace(part, manual=_manual(written, part.manual))
    if key := {"grid", "height", "rubric"} & written.keys():
        raise InputError(f"`{min(key)}` is only for a part that a person marks; remove it")
    if part.kind is Kind.CHOICE and (key := {"unit", "tolerance"} & written.keys()):
        raise InputError(f"a choice has no `{min(key)}`; remove it")
    if "unit" in written:
        if part.unit and unit_named(part.unit) != unit_named(written["unit"]):
            raise InputError(
                f"key `unit`: this part's key is in {part.unit}, and an answer may be typed in any "
                "unit that converts to that; remove `unit`"
            )
        part = replace(part, unit=written["unit"], states_unit=True)
    if "tolerance" in written:
        with located("key `tolerance`"):
            part = replace(part, tolerance=PartTolerance.read(written["tolerance"], part.unit))
    if {"unit", "tolerance"} & written.keys():  # a measured value reads best in decimals
        part = replace(part, numerical=True)
    if written.get("wrap"):
        if part.kind is not Kind.NUMBER or unit_named(part.unit).quantity != "angle":
            raise InputError('`wrap` is for one angle; set unit = "deg" or "rad", or remove it')
        part = replace(part, wraps=True)
    return part


def require_fitting_tolerance(part: Part, key: Value) -> None:
    """Refuse an absolute tolerance on a key with letters: the sheet would promise it in vain."""
    own = part.tolerance
    if own and not own.is_relative and any(x.free_symbols for x in entries(key)):
        raise InputError('key `tolerance`: this answer has letters in it; write one such as "5%"')


def _manual(written: Mapping[str, Any], usual: Manual | None) -> Manual:
    grid = written.get("grid", usual.grid if usual else "blank")
    usual = usual or Manual(height=_HEIGHT_BY_GRID[grid])
    rubric = tuple((item, Fraction(x)) for item, x in written.get("rubric", {}).items())
    return Manual(rubric or usual.rubric, grid, written.get("height", usual.height))
