"""The given `specs`: bounds on a loop's figures, such as `e_ramp <= 0.1`."""

import re
from dataclasses import dataclass
from typing import Any, cast

from sympy import Expr

from generator.core.intervals import SIGNS, Relation
from generator.core.numbers import compare
from generator.errors import InputError, located, unknown_name_error
from generator.families.framework import given
from generator.notation.decimal_printer import Decimals
from generator.notation.printer import latex, plain
from generator.notation.units import unit_named

_MOST_SPECS = 12
_RELATION = re.compile(r"\s*(<=|>=|==|[<>=≤≥])\s*")
_SPELLINGS = {"≤": "<=", "≥": ">=", "=": "=="}
# The unit of each figure that has one. A gain margin is a ratio, and may be typed in dB.
_UNITS = {"phase_margin": "deg", "gain_crossover": "rad/s", "delay_margin": "s", "gain_margin": ""}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "=="}


@dataclass(frozen=True)
class Spec:
    """A bound on one figure of a loop: `name relation bound`."""

    name: str
    relation: Relation
    bound: Expr
    in_decimals: bool = False  # whether the bound was typed as a decimal

    def is_met_by(self, value: Expr) -> bool:
        """Whether a number, which may be infinite, meets the bound."""
        return compare(value, self.bound) in SIGNS[self.relation]

    @property
    def text(self) -> str:
        """The specification as an instructor would write it."""
        return f"{self.name} {self.relation} {plain(self.bound, decimals=self._style)}"

    @property
    def comparison(self) -> str:
        """The relation and the bound in LaTeX, to follow the figure's symbol."""
        sign = {"<=": r"\le", ">=": r"\ge", "==": "="}.get(self.relation, self.relation)
        return f"{sign} {latex(self.bound, decimals=self._style)}"

    @property
    def _style(self) -> Decimals | None:
        return Decimals() if self.in_decimals else None


def specs(*figures: str, optional: bool = False) -> given.Given:
    """A bound on one of `figures`, or a list of them; parts receive a tuple of `Spec`s.

    `1 <= x <= 2` is two bounds. A bound on an error, whose name starts with `e_`, may be in %,
    and one on a margin or a crossover may have a unit.
    """

    def read(raw: Any, names: given.Names) -> tuple[Spec, ...]:
        texts = raw if isinstance(raw, list | tuple) else [raw]
        if not 0 < len(texts) <= _MOST_SPECS or not all(isinstance(x, str) for x in texts):
            raise InputError(f'write from 1 to {_MOST_SPECS} bounds, such as "e_ramp <= 0.1"')
        return tuple(dict.fromkeys(x for text in texts for x in _read(text, figures, names)))

    return given.Given(read, lambda found: [x.text for x in found], optional, default=())


def _read(text: str, figures: tuple[str, ...], names: given.Names) -> list[Spec]:
    """The bounds in one comparison, or in a chain of two."""
    pieces = _RELATION.split(text.strip())
    if len(pieces) not in (3, 5):
        raise InputError(f'`{text}` is not a bound; write one as "e_ramp <= 0.1"')
    found = []
    for i in range(1, len(pieces), 2):
        name, typed, bound = pieces[i - 1 : i + 2]
        relation = _SPELLINGS.get(typed, typed)
        if name not in figures and (bound in figures or not name[:1].isalpha()):
            name, relation, bound = bound, _MIRRORED[relation], name
        if name not in figures:
            raise unknown_name_error("specification", name, figures)
        percent = name.startswith("e_") and bound.endswith("%")
        bound, typed_unit = _without_unit(bound, name)
        with located(f"`{text}`"):
            value = given.expression().read(bound[:-1] if percent else bound, names)
        if value.free_symbols:
            raise InputError(f"the bound in `{text}` must be a number")
        value = value / 100 if percent else value
        value = unit_named(typed_unit).convert(value, unit_named(_UNITS.get(name)))
        in_decimals = (percent or "." in bound) and value.is_Rational and not value.is_Integer
        found.append(Spec(name, cast(Relation, relation), value, in_decimals))
    return found


def _without_unit(bound: str, name: str) -> tuple[str, str | None]:
    """The bound's number, and the unit that it is in: the figure's own, unless one is typed."""
    due = _UNITS.get(name)
    typed = re.fullmatch(r"(-?\d{1,3}(?:\.\d+)?)\s*(\D+)", bound)
    if due is not None and typed and unit_named(typed[2]).quantity == unit_named(due).quantity:
        return typed[1], typed[2]
    return bound, due
