"""Copying one family's parts into another, with the steps and mistakes that they need.

A part is a pure function of named values, so borrowing it only renames its arguments. The copy
then follows through from whatever those names stand for in the borrowing family.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from typing import Any

from generator.families.framework.family import CONVENTIONS, Family
from generator.families.framework.parts import Origin, Part, Rule

_NEVER_RENAMED = ("answer", "same", *CONVENTIONS)


@dataclass(eq=False)
class Borrowing:
    """The use of the family `source` inside the family `target`, on one set of givens.

    `names` says what stands in `target` for a given, step or part of `source`. Any other step is
    copied when first needed, as `PREFIX.NAME`, and any other given is left out.
    """

    target: Family
    source: Family
    names: dict[str, str]
    prefix: str
    # Asked before a step or part is copied. It may add one to `target`, and return its name.
    substitute: Callable[[str], str | None] = field(default=lambda _: None)

    def part(self, name: str, called: str | None = None, points: int | None = None) -> Part:
        """Add the source's part `name` to the target, perhaps under another name, and return it."""
        original = self.source.parts[name]
        part = replace(
            original,
            name=called or name,
            rule=self.rule(original.rule),
            points=Fraction(points or original.points),
            origin=original.origin or Origin(self.source.name, name),
            weigh=None,
            known=self.target.names,
        )
        self.target.add(part.name, part.rule, part)
        self.names[name] = part.name
        # These may need the part's own key, so they are renamed after it.
        for other in fields(Part):
            if other.name != "rule" and isinstance(rule := getattr(original, other.name), Rule):
                setattr(part, other.name, self.rule(rule))
        part.mistakes = [replace(x, rule=x.rule and self.rule(x.rule)) for x in original.mistakes]
        return part

    def step(self, name: str, called: str | None = None) -> None:
        """Add a step or part of the source to the target as a step, for its functions to name."""
        found = self.name_of(name)
        self.target.add(called or name, Rule(lambda **values: values[found], (found,)))

    def name_of(self, name: str) -> str:
        """What the target calls a given, step or part of the source, which is copied if need be."""
        if name not in self.names:
            self.names[name] = self.substitute(name) or self._copied(name)
        return self.names[name]

    def rule(self, rule: Rule) -> Rule:
        """One of the source's rules, taking the target's names as its arguments."""
        names = {
            x: x if x in _NEVER_RENAMED and x not in self.source.givens else self.name_of(x)
            for x in rule.needs
        }
        required = {new for old, new in names.items() if old not in rule.optional}

        def renamed(**values: Any) -> Any:
            return rule.function(
                **{old: values[new] for old, new in names.items() if new in values}
            )

        needs = tuple(dict.fromkeys(names.values()))
        return Rule(renamed, needs, frozenset(needs) - required)

    def add_step(self, name: str, rule: Rule) -> str:
        """Add a rule in the target's names, as a step under this prefix, and return its name."""
        prefixed = f"{self.prefix}.{name}"
        self.target.add(prefixed, rule)
        return prefixed

    def _copied(self, name: str) -> str:
        if name not in self.source.rules:
            default = self.source.givens[name].default
            return self.add_step(name, Rule.of(lambda: default))
        rule = self.rule(self.source.rules[name])
        part = self.source.parts.get(name)
        return self.add_step(name, _as_value_of(part, rule) if part else rule)


def borrow(target: Family, source: Family, **names: str | None) -> Borrowing:
    """Prepare to take parts of `source` into `target`, whose givens serve under their own names.

    `names` binds any given, step or part of `source` to another name in `target`. None leaves a
    given out.
    """
    bound = {x: x for x in source.givens if x in target.givens} | names
    prefix = ".".join([source.name, *filter(None, names.values())])
    return Borrowing(target, source, {old: new for old, new in bound.items() if new}, prefix)


def _as_value_of(part: Part, rule: Rule) -> Rule:
    """The rule with its result converted as the part's is, for a part that is copied as a step."""
    return replace(rule, function=lambda **values: part.value(rule.function(**values)))
