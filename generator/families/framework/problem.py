"""Problems: reading a family's givens, and solving its steps and parts on demand."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from sympy import Basic, Symbol

from generator.core.assumptions import Assumptions
from generator.core.conventions import DEFAULT_CONVENTIONS, Conventions
from generator.core.symbols import s
from generator.core.time_domain import TimeDomain
from generator.errors import InputError, located, unknown_name_error
from generator.families.framework.decimals import (
    decimals_in,
    digits_for,
    style_of,
    with_decimal_points,
)
from generator.families.framework.family import Family
from generator.families.framework.given import Given, Names, NamesInTime, declared, written
from generator.families.framework.parts import NotApplicable, Part
from generator.families.framework.worksheet import NeedsAssumption, Worksheet
from generator.notation.decimal_printer import Decimals
from generator.notation.errors import Unreadable
from generator.notation.printer import needs_calculator, plain
from generator.notation.values import Kind, Option, Range, Region, Value, Vocabulary

_KEY_DIGITS = 6  # the fewest significant digits of a key in plain text, which programs read
_WAYS_TO_DECLARE = {
    "parameter": "name it as the `parameter`",
    "constants": 'list it in `constants`, as in constants = ["a", "b"]',
    "states": "list it in `states`",
}


@dataclass(frozen=True)
class Problem:
    """A question with its answers. `family`, `givens` and `answers` are public."""

    family: str
    givens: dict[str, Any]
    conventions: Conventions
    definition: Family = field(compare=False, repr=False)
    values: Worksheet = field(compare=False, repr=False)
    # How the givens were typed, if any was a decimal.
    decimals: Decimals | None = field(default=None, compare=False, repr=False)

    @cached_property
    def answers(self) -> dict[str, str]:
        """The key of every part that these givens allow, as plain text."""
        return {name: self.answer(name) for name in self.definition.parts if self.offers(name)}

    @property
    def in_decimals(self) -> bool:
        """Whether the givens or the varied values hold a decimal that is not whole."""
        return self.decimals is not None

    @property
    def assumptions(self) -> Assumptions:
        """What the given `assume` says of the letters; empty if there is none."""
        return self.values["assume"] if "assume" in self.definition.givens else ()

    @property
    def time(self) -> TimeDomain:
        """Continuous or discrete time, as the given `time` says."""
        return self.values.time

    @property
    def time_index(self) -> str:
        """The letter that counts discrete time on the sheet: k, or t if a parameter is called k."""
        return "t" if self.time.discrete and Symbol("k") in self.letters else "k"

    def key_style(self, name: str, at_least: int) -> Decimals | None:
        """How to round a key so that it is still right when typed back; None to keep it exact."""
        part = self.definition.parts[name]
        if self.decimals is None and not (part.numerical and needs_calculator(self.key(name))):
            return None
        needed = digits_for(self.key(name), by_property=part.test is not None)
        return (self.decimals or Decimals()).rounded(max(needed, at_least))

    def answer(self, name: str) -> str:
        """A part's key as plain text."""
        style = self.key_style(name, _KEY_DIGITS)
        text = plain(
            self.key(name), self.conventions.imaginary_unit, decimals=style, time=self.time
        )
        return self.conventions.stable if text == "stable" else text

    def offers(self, name: str) -> bool:
        """Whether the family has this part, and it can be asked for these givens."""
        part = self.definition.parts.get(name)
        try:
            return bool(part and (not part.when or part.when(self.values)) and name in self.values)
        except NotApplicable:
            return False

    def distinct_parts(self) -> list[str]:
        """The names of the parts on offer, less those that only repeat another."""
        parts = (self.definition.parts[name] for name in self.answers)
        return [x.name for x in parts if not (x.repeats and x.repeats(self.values))]

    def part(self, name: str) -> Part:
        """The part of this name. Raises InputError if it is not offered for these givens."""
        if name not in self.definition.parts:
            raise unknown_name_error("part", name, self.answers)
        if not self.offers(name):
            if reason := self.values.refusal(name):
                raise InputError(f"part `{name}`: {reason}")
            offered = ", ".join(f"`{part}`" for part in self.answers)
            raise InputError(f"these givens have no part `{name}`; they have {offered}")
        part = self.definition.parts[name]
        if part.weigh:
            part = replace(part, points=part.points_given(self.givens))
        # With two parameters, what was a list of values is a region.
        if isinstance(self.key(name), Region):
            return replace(part, kind=Kind.RANGE)
        # With several inputs or outputs, what was one expression is a matrix of them.
        scalar = part.kind in (Kind.NUMBER, Kind.EXPRESSION)
        several = scalar and getattr(self.key(name), "is_Matrix", False)
        if several:
            return replace(part, kind=Kind.MATRIX)
        has_letters = part.kind is Kind.NUMBER and symbols_in(self.key(name))
        return replace(part, kind=Kind.EXPRESSION) if has_letters else part

    def conventions_of(self, name: str) -> list[str]:
        """The conventions that affect a part for these particular givens."""
        test = self.definition.parts[name].test
        starts = (name, *(test.needs if test else ()))
        possible = self.definition.conventions_of(name)
        return [c for c in possible if any(self.values.rests_on(x, c) for x in starts)]

    def key(self, name: str) -> Value:
        """A part's right answer, as an exact value."""
        key: Value = self.values[name]
        return key

    def options(self, name: str) -> tuple[Option, ...]:
        """The options of a choice part; empty for any other part."""
        rule = self.definition.parts[name].options
        return tuple(rule(self.values)) if rule else ()

    def vocabulary(self, name: str) -> Vocabulary:
        """The symbols, options and unit with which an answer to this part is read."""
        part = self.definition.parts[name]
        symbols = self.time.renamed({x.name: x for x in (*self.letters, *part.variables)})
        if s in symbols.values():
            symbols["lambda"] = s
        if part.aliases:
            symbols |= part.aliases(self.values)
        key = self.key(name) if part.kind is Kind.RANGE else None
        return Vocabulary(
            symbols,
            variable=key.variable if isinstance(key, Range) else None,
            dimension=part.dimension(self.values) if part.dimension else None,
            options=self.options(name),
            unit=part.unit,
            assume=self.assumptions,
            lists_values=isinstance(key, Range) and key.is_list,
        )

    @cached_property
    def letters(self) -> list[Symbol]:
        """The symbols that appear in the givens, sorted by name."""
        names = [name for name in self.definition.givens if name in self.givens]
        found = {x for name in names for x in symbols_in(self.values[name])}
        return sorted(found, key=lambda x: x.name)


def pose(
    family: Family,
    givens: Mapping[str, Any],
    conventions: Conventions = DEFAULT_CONVENTIONS,
    varied: Names | None = None,
    varied_as_typed: Collection[str] = (),
) -> Problem:
    """Read and check the givens; parts are solved as they are asked for.

    `varied` gives numbers to the letters that an instructor varies per student, and
    `varied_as_typed` is the text of those numbers, which shows whether they are decimals.
    """
    for name in givens:
        if name == "time" and name not in family.givens:
            raise InputError(f"`{family.name}` takes no `time`: it has no discrete-time form")
        if name not in family.givens:
            raise unknown_name_error(f"given of `{family.name}` called", name, family.givens)
    time = family.time_of(givens)
    names = NamesInTime(varied or {}, time)
    values: dict[str, Any] = {}
    stored: dict[str, Any] = {}
    for name, given in sorted(family.givens.items(), key=lambda item: not item[1].declares):
        if givens.get(name) is None:
            if not given.optional:
                raise InputError(f"`{family.name}` needs the given `{name}`")
            values[name] = given.default
            continue
        with located(f"given `{name}`"), _advising_on_letters(family):
            values[name], stored[name] = _value_and_stored_form(
                _storing_in(time, given), givens[name], names
            )
            if given.declares:
                _declare(name, declared(values[name]), names)
    numeric = {name: values[name] for name in stored if _is_mathematical(values[name])}
    typed = [
        *varied_as_typed,
        *(_without_decimal_commas(family.givens[x], givens[x], names) for x in numeric),
    ]
    decimals = None
    if decimals_in(typed):
        for name in numeric:
            given = _storing_in(time, family.givens[name], typed)
            numeric[name], stored[name] = _value_and_stored_form(given, givens[name], names)
        # Taken from the stored form, so that a problem reloaded from it prints the same.
        decimals = style_of([*(stored[name] for name in numeric), *varied_as_typed], numeric)
    sheet = Worksheet(family, conventions, values | numeric)
    try:
        for check in family.checks:
            check(sheet)
    except NeedsAssumption as error:
        raise InputError(str(error)) from None
    in_order = {name: stored[name] for name in family.givens if name in stored}
    return Problem(family.name, in_order, conventions, family, sheet, decimals)


def _declare(given: str, symbols: tuple[Symbol, ...], names: NamesInTime) -> None:
    """Add symbols to the names that givens may use. Raises InputError for one declared before."""
    if names.time.discrete and given != "states" and Symbol("z") in symbols:
        raise InputError("`z` is a variable in discrete time; declare another letter")
    for symbol in symbols:
        if names.get(symbol.name) == symbol:
            raise InputError(f"`{symbol}` is declared twice; give each letter one meaning")
        names[symbol.name] = symbol


@contextmanager
def _advising_on_letters(family: Family) -> Iterator[None]:
    """Add to the error for an unknown letter the ways in which this family can declare one."""
    try:
        yield
    except InputError as error:
        cause = error.__context__
        if not isinstance(cause, Unreadable) or cause.code != "unknown-symbol":
            raise
        ways = [way for name, way in _WAYS_TO_DECLARE.items() if name in family.givens]
        ways.append("give it a number for each student with `vary` in an exam file")
        raise InputError(f"{error}\nTo use another letter, {'; or '.join(ways)}.") from None


def in_fractions(family: Family, stored: Mapping[str, Any]) -> Mapping[str, Any]:
    """Stored givens as they would be stored had their decimals been typed as fractions."""
    if not decimals_in(stored):
        return stored
    declaring = [
        x.read(stored[n], {}) for n, x in family.givens.items() if x.declares and n in stored
    ]
    time = family.time_of(stored)
    names = NamesInTime({x.name: x for value in declaring for x in declared(value)}, time)
    return {
        name: _value_and_stored_form(_storing_in(time, family.givens[name]), raw, names)[1]
        for name, raw in stored.items()
    }


def solve(
    family: Family, givens: Mapping[str, Any], conventions: Conventions = DEFAULT_CONVENTIONS
) -> Problem:
    """Read the givens and solve every part at once, so that any InputError is raised here."""
    problem = pose(family, givens, conventions)
    problem.answers  # noqa: B018
    return problem


def _value_and_stored_form(given: Given, raw: Any, names: Names) -> tuple[Any, Any]:
    """Read a given, and return its value with the stored form that reads back as that value.

    More than one round is needed where sympy multiplies out what it reads, as with 2(s + 1).
    """
    for _ in range(4):
        value = given.read(raw, names)
        stored = given.store(value)
        if isinstance(raw, type(stored)) and stored == raw:  # numpy's == is entrywise
            break
        raw = stored
    return value, stored


def _without_decimal_commas(given: Given, raw: Any, names: Names) -> Any:
    """The input with its commas turned into points, if it reads as the same value either way."""
    converted = with_decimal_points(raw)
    if decimals_in(converted) == decimals_in(raw):
        return raw
    try:
        return converted if given.read(converted, names) == given.read(raw, names) else raw
    except InputError:  # so the commas separate entries
        return raw


def _storing_in(time: TimeDomain, given: Given, typed: Any = None) -> Given:
    """The given with a `store` that writes this time's variables, and numbers as in `typed`."""
    if typed is None and not time.discrete:
        return given

    def store(value: Any) -> Any:
        usual, exact = given.store(value), written(value)
        text = written(value, None if typed is None else style_of(typed, value), time)
        if exact == [usual]:  # a list of one, stored as its entry
            return text[0]
        return text if exact == usual else usual  # a family may have its own way to store

    return replace(given, store=store)


def _is_mathematical(value: Any) -> bool:
    """Whether the value is a sympy value or a range, or a collection of only those."""
    if isinstance(value, Mapping):
        return _is_mathematical(list(value.values()))
    if isinstance(value, tuple | list):
        return all(map(_is_mathematical, value))
    return isinstance(value, Basic | Range)


def symbols_in(value: Any) -> set[Symbol]:
    """The free symbols of a value, or of a collection of values."""
    if isinstance(value, Basic):
        return set(value.free_symbols)
    if isinstance(value, Mapping):
        return symbols_in(list(value.values()))
    if isinstance(value, tuple | list):
        return {x for item in value for x in symbols_in(item)}
    return set()
