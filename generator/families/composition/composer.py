"""Building one family from a composed question's plan, so that it is marked like any other.

Each section's steps and parts are borrowed into that family. A given that comes from an earlier
part becomes a step that needs the part, which is all that follow-through requires.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from sympy import Expr, MatrixBase, cancel

from generator import families
from generator.core import transfer
from generator.core.conventions import Conventions
from generator.core.time_domain import TimeDomain
from generator.errors import InputError, located
from generator.families.composition import shared_givens
from generator.families.composition.formulas import calls_algebra, names_in, with_fixed
from generator.families.composition.own_parts import OWN_TOPIC, add_own_part, formula_rule
from generator.families.composition.plan import Binding, Entry, Plan, Reference, Section, Supply
from generator.families.composition.shared_givens import declarations_for
from generator.families.framework import Family, Kind, Matrix, NotApplicable, Problem, pose
from generator.families.framework.borrowing import Borrowing
from generator.families.framework.decimals import decimals_in
from generator.families.framework.given import Names, is_list_or_matrix, written
from generator.families.framework.part_settings import require_fitting_tolerance, with_settings
from generator.families.framework.parts import Rule, Unsolvable
from generator.notation.values import Multiset, Points, Special, Vocabulary

NAME = "composed"
STRUCTURE = ("family", "parts")  # the keys that are stored beside a composed question's givens


@dataclass(frozen=True)
class ComposedProblem(Problem):
    """A problem whose parts come from several families, with what its wording needs to know."""

    plan: Plan = field(compare=False, repr=False, kw_only=True)
    # Each section as its family solves it alone.
    posed: Mapping[Section, Problem] = field(compare=False, repr=False, kw_only=True)
    # For each section, the earlier parts that stand in for its own, by its name for them.
    reused: Mapping[Section, Mapping[str, str]] = field(compare=False, repr=False, kw_only=True)

    @cached_property
    def answers(self) -> dict[str, str]:
        """The key of every part as plain text, in the question's order."""
        return {entry.name: self.answer(entry.name) for entry in self.plan.entries}

    def entry(self, name: str) -> Entry:
        """The plan's entry for a part."""
        return next(x for x in self.plan.entries if x.name == name)

    def vocabulary(self, name: str) -> Vocabulary:
        """The symbols, options and unit with which an answer to this part is read."""
        entry = self.entry(name)
        if section := entry.source.section:
            theirs = self.posed[section].vocabulary(entry.source.part)
            return replace(theirs, unit=self.definition.parts[name].unit)
        own = super().vocabulary(name)
        return replace(own, symbols={**(own.symbols or {}), **entry.where})


def pose_composed(
    stored: Mapping[str, Any],
    conventions: Conventions,
    varied: Names,
    varied_as_typed: Collection[str] = (),
) -> ComposedProblem:
    """The problem for a composed question with these varied values.

    `stored` has the givens, `parts` with each part's keys, and the question's `family` if any.
    """
    parts, lead = stored["parts"], families.get(stored["family"]) if "family" in stored else None
    givens = {
        name: raw for name, raw in stored.items() if name not in STRUCTURE and raw is not None
    }
    shared_givens.require_plain_names(givens, varied)
    formulas = [[x.get("where"), x.get("givens"), _formula(x)] for x in parts]
    data = {name: x for name, x in givens.items() if name != "specs"}  # bounds set no number style
    typed = [*varied_as_typed, *sorted(decimals_in([data, formulas]))]
    family = Family(NAME, OWN_TOPIC, shared_givens.readers(givens, parts, lead))
    question = pose(family, givens, conventions, varied, typed)
    composer = _Composer(question, Plan(question, parts, varied, lead), varied, typed)
    structure = {key: stored[key] for key in STRUCTURE if key in stored}
    return ComposedProblem(
        NAME,
        question.givens | structure,
        conventions,
        family,
        question.values,
        question.decimals,
        plan=composer.plan,
        posed=composer.posed,
        reused=composer.reused,
    )


def _formula(part: Mapping[str, Any]) -> Any:
    return None if part.get("options") else part.get("answer")


class _Composer:
    """Adds a plan's parts to the family of `question`, which starts with only the givens."""

    def __init__(self, question: Problem, plan: Plan, varied: Names, typed: list[str]) -> None:
        self._question, self._varied, self._typed = question, varied, typed
        self._family = question.definition
        self._letters = {**shared_givens.letters_of(question), **varied}
        self._borrowings: dict[Section, Borrowing] = {}
        self._done: list[Entry] = []
        self.plan = plan
        self.posed: dict[Section, Problem] = {}
        self.reused: dict[Section, dict[str, str]] = {}
        if plan.lead:
            self._borrowing(plan.lead)
        for entry in plan.entries:
            with located(f"part `{entry.name}`"):
                self._add(entry)
                require_fitting_tolerance(self._family.parts[entry.name], question.key(entry.name))
            self._done.append(entry)

    def _add(self, entry: Entry) -> None:
        section, part = entry.source.section, entry.source.part
        if section is None:
            operands = self._names(entry.operands)
            values = self._question.values
            add_own_part(self._family, values, entry.written, operands, self._letters, entry.where)
            return
        borrowing = self._borrowing(section)
        self._require_offered(section, part)
        if borrowing.name_of(part) != entry.name:
            raise InputError(f"`{part}` is given, so it cannot be asked")
        self._family.parts[entry.name] = with_settings(
            self._family.parts[entry.name], entry.written
        )

    def _require_offered(self, section: Section, part: str) -> None:
        """Raise InputError if the section's givens do not allow a part, with any remedy."""
        problem = self.posed[section]
        try:
            problem.part(part)
        except InputError as error:
            reason = str(error).removeprefix(f"part `{part}`: ")
            letters = shared_givens.letters_of(self._question)
            if free := names_in(list(problem.givens.values()), letters):
                numbers = ", ".join(f"{x} = 1" for x in free)
                reason += f". To ask it for numbers, add a `where`, as in where = {{ {numbers} }}"
            raise InputError(reason) from None

    def _names(self, operands: Mapping[str, Reference | None]) -> dict[str, str]:
        """What the composed family calls each of a formula's operands."""
        return {name: self._name_of(used) if used else name for name, used in operands.items()}

    def _name_of(self, used: Reference) -> str:
        return self._borrowing(used.section).name_of(used.part) if used.section else used.part

    def _borrowing(self, section: Section) -> Borrowing:
        """The section's borrowing. On first use its family is posed and its givens become steps."""
        if section in self._borrowings:
            return self._borrowings[section]
        rules = {
            name: self._given_rule(section, name, binding)
            for name, binding in section.bindings.items()
            if binding.operands or binding.supply is Supply.FORMULA
        }
        givens = self._written_givens(section, rules)
        givens, problem = self._posed(section, givens)
        prefix = f"{section.family.name}.{len(self._borrowings)}"
        borrowing = Borrowing(self._family, section.family, {}, prefix)
        borrowing.substitute = partial(self._substitute, section)
        for name in givens:
            rule = Rule(partial(problem.values.__getitem__, name), ())
            if name in rules:
                rule = self._checked(section, givens, name, rules[name])
            borrowing.names[name] = borrowing.add_step(name, rule)
        self._borrowings[section], self.reused[section] = borrowing, {}
        self.posed[section] = shared_givens.with_number_style(problem, self._question)
        return borrowing

    def _given_rule(self, section: Section, given: str, binding: Binding) -> Rule:
        """The rule that computes a section's given from a part or formula, in written form."""
        operands, time = self._names(binding.operands), self._question.time
        if binding.supply is Supply.PART:
            (name,) = operands.values()
            fixing = _fixing_rule(name, section.where)
            return replace(fixing, function=lambda **x: _as_written(fixing.function(**x), time))
        letters = {**time.letters, **self._letters, **section.where}
        formula, values = binding.written, self._question.values
        has_matrix = any(_is_several(values[x]) for x in operands.values() if x in values)
        is_matrix = has_matrix or is_list_or_matrix(formula) or calls_algebra(formula)
        kind = Kind.MATRIX if is_matrix else Kind.EXPRESSION
        rule = formula_rule(kind, formula, operands, letters, section.where)

        def as_written(**values: Any) -> Any:
            value = transfer.unwrapped(Matrix([rule.function(**values)]))
            # A polynomial may be a sum of fractions, 1 + K L(s), in which nothing may cancel.
            return written(value if given == "polynomial" else _as_one_fraction(value), time=time)

        return replace(rule, function=as_written)

    def _written_givens(self, section: Section, rules: Mapping[str, Rule]) -> dict[str, Any]:
        givens = {}
        for name, binding in section.bindings.items():
            if binding.supply is Supply.QUESTION:
                givens[name] = self._question.givens[name]
            elif binding.supply is Supply.LITERAL:
                givens[name] = binding.written
            else:
                try:
                    with located(f"given `{name}`"):
                        givens[name] = rules[name](self._question.values)
                except NotApplicable:
                    if binding.written is not None or not section.family.givens[name].optional:
                        raise InputError(
                            f"given `{name}`: it is taken from a part that has no such value for "
                            "these givens"
                        ) from None
        return givens

    def _posed(self, section: Section, givens: dict[str, Any]) -> tuple[dict[str, Any], Problem]:
        """The section's givens with the letters declared, and the problem posed from them.

        A letter that is not in those givens is declared only if the family or a part needs one.
        """
        asked = [x.source.part for x in self.plan.entries if x.source.section is section]
        family, question = section.family, self._question

        def posed(*, in_full: bool) -> tuple[dict[str, Any], Problem]:
            letters = declarations_for(family, question, section.where, givens, in_full=in_full)
            return givens | letters, self._pose(section, givens | letters)

        parameter = family.givens.get("parameter")
        if section is self.plan.lead or (parameter and not parameter.optional):
            return posed(in_full=True)
        found = posed(in_full=False)
        return found if all(map(found[1].offers, asked)) else posed(in_full=True)

    def _pose(self, section: Section, givens: Mapping[str, Any]) -> Problem:
        numbers = {**self._varied, **section.where}
        return pose(section.family, givens, self._question.conventions, numbers, self._typed)

    def _checked(self, section: Section, givens: Mapping[str, Any], name: str, rule: Rule) -> Rule:
        """The rule for a given taken from earlier parts, with its result read by the family.

        The new rule raises Unsolvable if a student's answer fails the family's checks.
        """

        def read(**values: Any) -> Any:
            raw = rule.function(**values)
            if raw == givens[name]:
                return self.posed[section].values[name]
            try:
                return self._pose(section, {**givens, name: raw}).values[name]
            except InputError as error:
                raise Unsolvable(str(error)) from None

        return replace(rule, function=read)

    def _substitute(self, section: Section, name: str) -> str | None:
        """The composed family's name for a part that can replace a section's step or part.

        That is the section's own part if it is asked, else an equal earlier one, else None.
        """
        for entry in self.plan.entries:
            if entry.source == Reference(section, name):
                return self._borrowings[section].part(name, entry.name).name
        if name not in section.family.rules:
            return None
        for entry in reversed(self._done):
            if entry.source.part == name and self._is_same_quantity(entry, section, name):
                if entry.where == section.where:
                    self.reused[section][name] = entry.name
                    return entry.name
                rule = _fixing_rule(entry.name, section.where)
                return self._borrowings[section].add_step(name, rule)
        return None

    def _is_same_quantity(self, earlier: Entry, section: Section, name: str) -> bool:
        """Whether an earlier part is what a section calls `name`, once its letters are fixed.

        Equal names and values are not enough: two ranks may both be 2, of different matrices.
        """
        other = earlier.source.section
        if not other or other.roots(name) != section.roots(name):
            return False
        values = self.posed[section].values
        if not earlier.where.items() <= section.where.items():
            return False
        # A shortcut has no value of its own to compare, so the given that it is about is compared.
        about = section.family.shortcuts.get(name, name)
        theirs = self.posed[other].values
        if about not in values or about not in theirs:
            return False
        key = self._question.values[earlier.name] if about == name else theirs[about]
        try:
            fixed = with_fixed(key, section.where)
        except NotApplicable:
            return False
        # A rank for most k says nothing of the rank for one k.
        return (earlier.where == section.where or fixed != key) and _are_equal(fixed, values[about])


def _fixing_rule(name: str, where: Names) -> Rule:
    """The rule for the value of `name` with the letters in `where` fixed."""
    return Rule(lambda **values: with_fixed(values[name], where), (name,))


def _as_written(value: Any, time: TimeDomain) -> Any:
    """An answer in the form in which an instructor would write it as a given."""
    if isinstance(value, Special):
        raise NotApplicable
    if isinstance(value, Points) and len(value) == 1:
        value = value.items[0]
    return written(value.items if isinstance(value, Multiset | Points) else value, time=time)


def _is_several(value: Any) -> bool:
    return isinstance(value, MatrixBase | Multiset | Points | tuple)


def _as_one_fraction(value: Expr | Matrix) -> Expr | Matrix:
    """A rational function as one fraction in lowest terms; any other value unchanged."""
    if isinstance(value, MatrixBase) or value.is_polynomial() or not value.is_rational_function():
        return value
    return transfer.lowest_terms(value)


def _are_equal(a: Any, b: Any) -> bool:
    if isinstance(a, Multiset) and isinstance(b, Multiset):
        return sorted(map(str, a)) == sorted(map(str, b))
    if isinstance(a, MatrixBase) and isinstance(b, MatrixBase):
        return a.shape == b.shape and all(map(_are_equal, a, b))
    if isinstance(a, Expr) and isinstance(b, Expr) and not (a.is_Matrix or b.is_Matrix):
        return bool(a == b or cancel(a - b) == 0)
    return type(a) is type(b) and bool(a == b)
