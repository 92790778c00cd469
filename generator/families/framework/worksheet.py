"""The values of a problem's steps and parts, each worked out when it is first needed."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from generator.core.assumptions import CaseUndecided
from generator.core.conventions import Conventions
from generator.core.time_domain import CONTINUOUS, TimeDomain
from generator.families.framework.family import Family
from generator.families.framework.parts import F, Mistake, NotApplicable, Part
from generator.notation.values import Value
from generator.utils.templating import as_own_work


class NeedsAssumption(NotApplicable):
    """Raised for a value that the assumptions leave open. Its message says what to assume."""


def independent_of(convention: str) -> Callable[[F], F]:
    """Mark a step whose right value is the same under either choice of a convention that it uses.

    The sheet then does not state the convention on that step's account.
    """

    def mark(function: F) -> F:
        vars(function)["independent_of"] = convention
        return function

    return mark


class Worksheet(Mapping[str, Any]):
    """The givens, conventions, steps and parts by name, each worked out when first needed.

    One that does not apply is not `in` it, and raises NotApplicable if looked up.
    """

    def __init__(self, family: Family, conventions: Conventions, start: Mapping[str, Any]) -> None:
        # A given that is also a part, as G is in `trajectory`, is worked out when it is left out.
        start = {name: x for name, x in start.items() if x is not None or name not in family.rules}
        self._family = family
        self._conventions = conventions
        self._start = dict(start)
        self._known = {**start, **{c: getattr(conventions, c) for c in family.conventions}}

    def __getitem__(self, name: str) -> Any:
        if name not in self._known:
            try:
                result = as_own_work(self._family.rules[name], self)
                part = self._family.parts.get(name)
                self._known[name] = part.value(result) if part else result
            except (CaseUndecided, NeedsAssumption) as error:
                self._known[name] = NeedsAssumption(str(error))
            except NotApplicable:
                self._known[name] = self._refused_need(name) or NotApplicable
        if isinstance(self._known[name], NeedsAssumption):
            raise NeedsAssumption(str(self._known[name]))
        if self._known[name] is NotApplicable:
            raise NotApplicable(name)
        return self._known[name]

    def __contains__(self, name: object) -> bool:
        try:
            if name in self._known or name in self._family.rules:
                self[str(name)]
                return True
        except NotApplicable:
            pass
        return False

    def __iter__(self) -> Iterator[str]:
        names = dict.fromkeys((*self._family.givens, *self._family.rules))
        return (name for name in names if name in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def _refused_need(self, name: str) -> NeedsAssumption | None:
        """The NeedsAssumption raised by an optional argument of `name`, or None if none was."""
        rule = self._family.rules[name]
        found = (self._known.get(x) for x in rule.needs if x in rule.optional)
        return next((x for x in found if isinstance(x, NeedsAssumption)), None)

    @property
    def time(self) -> TimeDomain:
        """Continuous or discrete time, as the given `time` says."""
        found = self._start.get("time")
        return found if isinstance(found, TimeDomain) else CONTINUOUS

    def refusal(self, name: str) -> str | None:
        """The message on what to assume, if `name` lacks a value for that reason; else None."""
        found = None if name in self else self._known.get(name)
        return str(found) if isinstance(found, NeedsAssumption) else None

    def rests_on(self, name: str, convention: str) -> bool:
        """Whether `name` depends on the convention through steps that apply to these givens."""
        if convention not in self._family.upstream(name):
            return name == convention
        rule = self._family.rules[name]
        if getattr(rule.function, "independent_of", None) == convention:
            return False
        needs = rule.needs
        return name in self and any(self.rests_on(need, convention) for need in needs)

    def with_answers(self, answers: Mapping[str, Value]) -> "Worksheet":
        """A copy in which `answers` replace those parts' keys, as follow-through needs."""
        return self._copy_with(self._conventions, answers, set(answers))

    def with_other_convention(self, convention: str) -> "Worksheet":
        """A copy that is solved with the other choice of this convention."""
        return self._copy_with(self._conventions.other(convention), {}, {convention})

    def wrong_values(self, part: Part, mistake: Mistake) -> list[Value]:
        """The answers that the mistake leads to. On some variants one of them equals the key."""
        try:
            if mistake.rule is None:
                assert mistake.convention is not None
                return [self.with_other_convention(mistake.convention)[part.name]]
            results = None if mistake.inspects_answer else mistake.rule(self)
        except (NotApplicable, CaseUndecided):
            return []
        several = results if isinstance(results, list) else [results]
        return [part.value(result) for result in several if result is not None]

    def _copy_with(
        self, conventions: Conventions, answers: Mapping[str, Value], changed: set[str]
    ) -> "Worksheet":
        """A new worksheet that reuses each computed value that does not depend on `changed`."""
        sheet = Worksheet(self._family, conventions, {**self._start, **answers})
        for name, value in list(self._known.items()):
            if changed.isdisjoint(self._family.upstream(name)):
                sheet._known.setdefault(name, value)
        return sheet
