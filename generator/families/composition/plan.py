"""The plan of a composed question: where each part's givens come from.

Parts that one family solves on the same givens form a *section*, and share their working.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from sympy import Expr, Symbol

from generator.errors import InputError, located, unknown_name_error
from generator.families.composition.formulas import calls_algebra, names_in
from generator.families.composition.shared_givens import (
    SETTINGS,
    family_of,
    letters_of,
    operands_of,
    read_where,
)
from generator.families.framework import Family, Kind, Problem
from generator.families.framework.given import Names

Where = Mapping[str, Expr]

# The ways to give a system, of which a family takes one; and what goes with the first.
_FORMS = ("A", "G", "L", "polynomial")
_WITH_A = ("B", "C", "D")


@dataclass(frozen=True)
class Reference:
    """A part that a later one uses, whether or not it is asked."""

    section: "Section | None"  # None for an instructor's own part
    part: str  # its name in the section's family, or else in the question


class Supply(Enum):
    """Where a family's given comes from."""

    QUESTION = auto()  # the question's given of that name
    LITERAL = auto()  # a value in the part's own `givens`
    PART = auto()  # an earlier part, as it stands
    FORMULA = auto()  # a formula in earlier parts and the question's givens


@dataclass(frozen=True)
class Binding:
    """What a section takes as one of its family's givens."""

    supply: Supply
    written: Any = None  # in the part's own `givens`, if it is there
    # Each name that it uses, with the part that is meant; None means the question's given.
    operands: Mapping[str, Reference | None] = field(default_factory=dict)


@dataclass(eq=False)
class Section:
    """One family on one set of givens."""

    family: Family
    where: Where  # the letters that are fixed, by the parts or by those that they use
    bindings: Mapping[str, Binding]

    @property
    def is_plain(self) -> bool:
        """Whether it takes the question's givens just as they are."""
        return not self.where and all(x.supply is Supply.QUESTION for x in self.bindings.values())

    def roots(self, name: str) -> frozenset[str]:
        """The givens and own parts that `name` depends on, traced back through earlier parts."""
        found: set[str] = set()
        for given in self.bindings.keys() & self.family.upstream(name):
            binding = self.bindings[given]
            if binding.supply is not Supply.PART:
                found.add(json.dumps([given, binding.written], default=str))
            for used in filter(None, binding.operands.values()):
                found |= used.section.roots(used.part) if used.section else {used.part}
        return frozenset(found)


@dataclass(frozen=True)
class Entry:
    """One `[[question.part]]`, with everything that it refers to resolved."""

    name: str
    written: Mapping[str, Any]
    source: Reference
    where: Where
    operands: Mapping[str, Reference | None] = field(default_factory=dict)  # of an own answer

    @property
    def role(self) -> str:
        """The name of the given that this part can supply: `G` for both `G` and `G_2`."""
        numbered = re.fullmatch(rf"{re.escape(self.source.part)}_\d+", self.name)
        return self.source.part if numbered and self.source.section else self.name


class Plan:
    """The entries and sections of a composed question, resolved from first to last."""

    def __init__(
        self,
        question: Problem,
        parts: Sequence[Mapping[str, Any]],
        varied: Names,
        lead: Family | None = None,
    ) -> None:
        self._question, self._varied = question, varied
        self._letters = [*varied, *letters_of(question)]
        self.entries: list[Entry] = []
        self.sections: list[Section] = []
        self.lead = lead and self._section(lead, {}, {})  # of the question's own `family`
        for written in parts:
            with located(f"part `{written['name']}`"):
                self.entries.append(self._entry(written))

    def fixed_in(self, used: Reference) -> Where:
        """The letters that are fixed in a part.

        A family with the givens `parameter` and `value` fixes that letter itself, in some parts.
        """
        section, values = used.section, self._question.values
        if section is None:
            return next(x.where for x in self.entries if x.source == used)
        parameter = values["parameter"]
        has_value = section.bindings.get("value") == Binding(Supply.QUESTION)
        if (
            has_value
            and isinstance(parameter, Symbol)
            and "value" in section.family.upstream(used.part)
        ):
            return {parameter.name: values["value"], **section.where}
        return section.where

    def _agreed(self, used: Iterable[Reference]) -> Where:
        """The letters that these parts fix, less any that two of them fix differently."""
        pairs = [pair for x in used for pair in self.fixed_in(x).items()]
        return {name: x for name, x in pairs if all(y == x for n, y in pairs if n == name)}

    def _entry(self, written: Mapping[str, Any]) -> Entry:
        name, family = written["name"], family_of(written)
        with located("key `where`"):
            where = read_where(written.get("where", {}), self._question, self._varied)
        if family is None:
            operands = self._own_operands(written)
            fixed = {**self._agreed(filter(None, operands.values())), **where}
            return Entry(name, written, Reference(None, name), fixed, operands)
        section = self._section(family, where, written.get("givens", {}))
        source = Reference(section, written["from"].partition(".")[2])
        if twin := next((x for x in self.entries if x.source == source), None):
            raise InputError(
                f"it asks the same as `{twin.name}`; remove it, or give it another `where`"
            )
        return Entry(name, written, source, section.where)

    def _own_operands(self, written: Mapping[str, Any]) -> dict[str, Reference | None]:
        if Kind(written["kind"]) in (Kind.CHOICE, Kind.MANUAL):
            return {}
        letters = [*self._letters, *written.get("variables", ())]
        # In a range any letter may be the variable, so only a part that is asked can claim one.
        return self._operands(written["answer"], letters, Kind(written["kind"]) is not Kind.RANGE)

    def _operands(
        self, formula: Any, letters: Sequence[str], unasked: bool = True
    ) -> dict[str, Reference | None]:
        """What each name in a formula stands for: a given, an earlier part, or one not asked."""
        known: dict[str, Reference | None] = {
            **{x: Reference(s, x) for s in self.sections for x in s.family.parts if unasked},
            **dict.fromkeys(operands_of(self._question)),
            **{x.name: x.source for x in self.entries},
        }
        return {x: known[x] for x in names_in(formula, known.keys() - letters, letters)}

    def _section(self, family: Family, where: Where, own: Mapping[str, Any]) -> Section:
        """The section for a family with these keys: an earlier one if it is the same."""
        bindings = self._bindings(family, where, own)
        used = [x for binding in bindings.values() for x in binding.operands.values() if x]
        for name, value in (pair for x in used for pair in self.fixed_in(x).items()):
            if where.get(name, value) != value:
                raise InputError(
                    f"`where` has {name} = {where[name]}, but it uses a part with {name} = {value}"
                )
        new = Section(family, {**self._agreed(used), **where}, bindings)
        for old in self.sections:
            if (old.family, old.where, old.bindings) == (family, new.where, bindings):
                return old
        self._require_showable(new)
        self.sections.append(new)
        return new

    def _require_showable(self, new: Section) -> None:
        """Refuse a plot in place of a given, unless the question's statement can hold it."""
        if "shown" not in new.bindings or self._question.givens.get("shown") == "formula":
            return
        if not new.is_plain or any("shown" in old.bindings for old in self.sections):
            raise InputError(
                "`shown` puts a plot in the statement, so it must be in the question's `givens` "
                "and serve one family, whose parts have no `where` or `givens`"
            )

    def _bindings(self, family: Family, where: Where, own: Mapping[str, Any]) -> dict[str, Binding]:
        takes = [name for name in family.givens if name not in SETTINGS]
        for name in own.keys() - takes:
            if name in SETTINGS:
                raise InputError(f"key `givens`: `{name}` belongs in the question's `givens`")
            error = unknown_name_error(f"given of `{family.name}` called", name, takes)
            raise InputError(f"key `givens`: {error}")
        shared = [name for name in takes if name in self._question.givens]
        if "A" in self._question.givens and "A" not in takes:  # an output matrix is no controller
            shared = [x for x in shared if x not in _WITH_A]
        if own.keys() & _FORMS:  # the part's own system replaces the question's, in any form
            others = (*_FORMS, *(() if "A" in own else _WITH_A))
            shared = [x for x in shared if x not in others or not family.givens[x].optional]
        bindings = {name: Binding(Supply.QUESTION) for name in shared}
        bindings |= {name: self._own_binding(raw) for name, raw in own.items()}
        asked = {x.role for x in self.entries}
        for name in sorted(
            takes, key=lambda x: (family.givens[x].optional, x not in _FORMS, x not in asked)
        ):
            if name not in bindings and (used := self._supplier(family, name, where, bindings)):
                bindings[name] = Binding(Supply.PART, None, {name: used})
        return bindings

    def _own_binding(self, written: Any) -> Binding:
        operands = {} if isinstance(written, Mapping) else self._operands(written, self._letters)
        if operands.get(str(written).strip()):
            return Binding(Supply.PART, written, operands)
        is_formula = operands or calls_algebra(written)
        return Binding(Supply.FORMULA if is_formula else Supply.LITERAL, written, operands)

    def _supplier(
        self, family: Family, name: str, where: Where, bindings: Mapping[str, Binding]
    ) -> Reference | None:
        """The latest earlier part that can supply the given `name` under this `where`.

        If there is none, it returns None for an optional given, and otherwise raises InputError.
        """
        candidates = list(self._candidates(family, name))
        fitting = [
            x for x in candidates if all(where.get(n, v) == v for n, v in self.fixed_in(x).items())
        ]
        if family.givens[name].optional:
            return next((x for x in fitting if self._may_add(name, x, bindings)), None)
        if fitting:
            return fitting[0]
        if candidates:
            fixed = ", ".join(f"{n} = {x}" for n, x in self.fixed_in(candidates[0]).items())
            raise InputError(
                f"it needs `{name}`, but the earlier `{name}` is for {fixed}; ask for it again "
                "with this part's `where`"
            )
        raise InputError(
            f"`{family.name}` needs the given `{name}`; add it to the question's `givens`, ask an "
            f'earlier part of that name, or give this part givens = {{ {name} = "..." }}'
        )

    def _may_add(self, name: str, part: Reference, bindings: Mapping[str, Binding]) -> bool:
        """Whether a part serves as an optional given, beside the givens that are already bound.

        A name alone is too little to change a system that is complete without it. The part must
        come from the same section as another given, or have been named by the instructor.
        """
        if name in _FORMS:
            return bindings.keys().isdisjoint(_FORMS)
        if name in _WITH_A and "A" not in bindings:
            return False
        sections = {x.section for b in bindings.values() for x in b.operands.values() if x}
        return part.section in {None, *sections} or part.part != name

    def _candidates(self, family: Family, name: str) -> Iterator[Reference]:
        """The earlier parts of this name, latest first, and those asked before the others."""
        yield from (x.source for x in reversed(self.entries) if x.role == name)
        for section in reversed(self.sections):
            if name in section.family.parts and section.family is not family:
                yield Reference(section, name)
