"""Puts a composed question into words: the system once, and each part in its family's words.

A family's `statement` is not used, since it would repeat the system or print an earlier answer.
Two optional macros of its template take its place:

    context()       what the statement says besides the givens' values; it precedes the prompt
    symbol(given)   a given's name in LaTeX, or nothing if its value is not to be printed

Our released families have theirs in families/composed.md.j2, with all the joining sentences.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Any

from sympy import Basic, Symbol

from generator.families.common_parts.state_equations import output_letter
from generator.families.composition import STRUCTURE, ComposedProblem
from generator.families.composition.plan import Binding, Entry, Reference, Section, Supply
from generator.families.composition.shared_givens import SETTINGS, with_number_style
from generator.families.framework import Problem
from generator.families.framework.given import declared
from generator.families.framework.problem import symbols_in
from generator.notation.values import Range
from generator.sheets import number_style
from generator.sheets.formula_text import formula_as_latex
from generator.sheets.paper import Markdown

if TYPE_CHECKING:
    from generator.sheets.wording import Wording

# The givens that the opening statement can put into words by itself.
_SYSTEM = ("A", "B", "C", "D", "G", "L", "polynomial", "f", "g")
_DISPLAY = re.compile(r"\$\$.*?\$\$", re.DOTALL)


@dataclass(frozen=True)
class ComposedWording:
    """The texts of a composed question that its `Wording`, `whole`, has no one template for."""

    whole: "Wording"
    problem: ComposedProblem

    def home(self, part: str) -> "tuple[Wording, str] | None":
        """The `Wording` of the family that a part comes from, and the part's name in that family.

        None for a part that the instructor defined.
        """
        source = self.problem.entry(part).source
        return (self._wordings[source.section], source.part) if source.section else None

    def title(self) -> str:
        """The family's title if there is only one family, and otherwise a general one."""
        titles = {self._wordings[x.source.section].title() for x in self._asked if x.source.section}
        has_system = any(name in self.problem.givens for name in ("family", *_SYSTEM))
        return titles.pop() if len(titles) == 1 else self.whole.optional("title", has_system)

    def statement(self) -> Markdown:
        """The opening text, which states the system, its letters and givens that formulas use."""
        values, lead = self.problem.values, self._lead
        by_lead = self.problem.posed[lead].givens if lead else {}
        stated = {x: values[x] for x in self._stated if x not in by_lead}
        letters = {x: declared(values[x]) if x not in by_lead else () for x in SETTINGS[:2]}
        # A parameter that only one part's own givens hold is introduced by that part.
        shared = [values[x] for x in self.problem.givens if x in values and x not in SETTINGS]
        if lead is None:
            letters["parameter"] = tuple(x for x in letters["parameter"] if x in symbols_in(shared))
        assumed = () if "assume" in by_lead else self.problem.assumptions
        if lead is None:
            time, states = values.get("time"), values["states"]
            output = output_letter(states, letters["constants"])
            return self.whole.optional(
                "statement", stated, *letters.values(), assumed, time, states, output
            )
        # The lead's statement may leave out a given that none of its asked parts needs.
        problem = self.problem.posed[lead]
        wanted = {x for x in by_lead if lead.family.givens[x].optional and x in _SYSTEM}
        users = [x.name for x in lead.family.parts.values() if wanted & set(x.rule.needs)]
        asked = [*self._wordings[lead].parts, *filter(problem.offers, users)]
        rest = self.whole.optional("further", stated, *letters.values(), assumed)
        return f"{self.whole.for_problem(problem, asked).statement()}\n\n{rest}".strip()

    def notes(self) -> list[Markdown]:
        """Each family's notes on the parts that are asked of it, without repeats."""
        sections = dict.fromkeys(x.source.section for x in self._asked if x.source.section)
        by_lead = self.problem.posed[self._lead].givens if self._lead else {}
        # The letters are declared once: by the statement if it is the general one, or else here.
        is_declared = not self.whole.own.text and by_lead.keys().isdisjoint(("constants", "assume"))
        lines = [] if is_declared else [self._declaration(self.problem)]
        for section in sections:
            own = self._declaration(self.problem.posed[section])
            lines += self._wordings[section].optional("notes").replace(own, "").splitlines()
        distinct = list(dict.fromkeys(line.strip() for line in lines))
        return self.whole.optional("merged_notes", distinct).splitlines()

    def _declaration(self, problem: Problem) -> Markdown:
        """The sentence that names a problem's constants, and what is assumed."""
        constants = problem.values["constants"] if "constants" in problem.givens else ()
        return self.whole.optional("letters", (), constants, problem.assumptions)

    def prompt(self, part: str, own: Markdown) -> Markdown:
        """A part's prompt, after the sentences that fix its letters or give its values.

        `own` is the instructor's prompt, which replaces the family's unless it is empty.
        """
        home = self.home(part)
        words = own or (home[0].prompt(home[1]) if home else "")
        return _joined([*self._preambles.get(part, ()), words])

    def solution(self, part: str) -> Markdown:
        """A part's worked solution, less the working that earlier parts have shown."""
        home = self.home(part)
        return self._solutions.get(part) or (home[0].solution(home[1]) if home else "")

    @cached_property
    def _asked(self) -> list[Entry]:
        return [self.problem.entry(name) for name in self.whole.parts]

    @cached_property
    def _wordings(self) -> dict[Section, "Wording"]:
        """The `Wording` of each section.

        A part whose answer is reused from another family's asked part counts as asked.
        """
        found = {}
        for section, problem in self.problem.posed.items():
            asked = [x.source.part for x in self._asked if x.source.section is section]
            reused = self.problem.reused[section]
            asked += [x for x, name in reused.items() if name in self.whole.parts]
            found[section] = self.whole.for_problem(with_number_style(problem, self.problem), asked)
        return found

    @cached_property
    def _lead(self) -> Section | None:
        """The section whose family states the system, if the general statement cannot."""
        plan, givens = self.problem.plan, self.problem.givens
        plain = [section for section in plan.sections if section.is_plain]
        # These print the system as a plot, or as equations that the parts refer to by number.
        special = (x for x in plain if "shown" in x.bindings or x.family.name == "classification")
        has_system = any(name in givens for name in _SYSTEM)
        return plan.lead or next(special, None) or (plain[0] if plain and not has_system else None)

    @cached_property
    def _stated(self) -> list[str]:
        """The givens that the statement prints. The rest come with the part that needs them."""
        plan = self.problem.plan
        taken = {
            x for s in plan.sections for x, b in s.bindings.items() if b.supply is Supply.QUESTION
        }
        operands = [b.operands for s in plan.sections for b in s.bindings.values()]
        in_formulas = {x for some in (*operands, *(e.operands for e in plan.entries)) for x in some}
        by_lead = self._lead.bindings if self._lead else {}
        return [
            name
            for name in self.problem.givens
            if name not in (*SETTINGS, *STRUCTURE)
            and (name in _SYSTEM or name in by_lead or name in in_formulas - taken)
        ]

    @cached_property
    def _preambles(self) -> dict[str, list[Markdown]]:
        """The sentences that go before each part's prompt, by the part's name.

        They fix letters and state givens. Values are not repeated if they were the last ones
        stated.
        """
        found = {}
        fixed: set[str] = set()
        begun: set[Section] = set()
        contexts, last = {""}, ""
        for entry in self._asked:
            section, said = entry.source.section, []
            if section and section is not self._lead:
                context, values = self._context(section), self._given_values(section)
                said = [
                    "" if section in begun else self._system_taken(section, context),
                    "" if context in contexts else context,
                    "" if values == last else values,
                    *self._own_givens(section, entry),
                ]
                contexts, last = contexts | {context}, values or last
                begun.add(section)
            free = [Symbol(x) for x in sorted(fixed - entry.where.keys()) if self._uses(entry, x)]
            fixed = (fixed - {x.name for x in free}) | entry.where.keys()
            where = {Symbol(name): x for name, x in entry.where.items()}
            found[entry.name] = [self.whole.optional("fixing", where, free), *said]
        return found

    def _uses(self, entry: Entry, letter: str) -> bool:
        """Whether a part is solved with this letter left free."""
        section = entry.source.section
        if section is None:
            return Symbol(letter) in getattr(self.problem.key(entry.name), "free_symbols", ())
        values = self.problem.posed[section].values
        is_its_own = letter in self.problem.plan.fixed_in(entry.source)
        declares = (declared(values[x]) for x in SETTINGS[:2] if x in section.family.givens)
        return not is_its_own and any(Symbol(letter) in some for some in declares)

    def _context(self, section: Section) -> Markdown:
        problem = self.problem.posed[section]
        asked = [x.source.part for x in self._asked if x.source.section is section]
        macro = f"context_{section.family.name.replace('-', '_')}"
        own = self.whole.for_problem(self._wordings[section].problem, asked).optional("context")
        return own or self.whole.optional(macro, asked, problem.givens)

    def _symbol(self, section: Section, given: str) -> str:
        return self._wordings[section].optional("symbol", given) or self.whole.optional(
            "symbol", given, section.family.name
        )

    def _system_taken(self, section: Section, context: Markdown) -> Markdown:
        """The sentence that says which part's answer is this section's A, G or L; "" if none is."""
        announced = ("A",) if context else ("A", "G", "L")  # a context names its G itself
        taken = [
            self.whole.optional(
                "taken", self._symbol(section, name), self._letter(x.operands[name])
            )
            for name, x in section.bindings.items()
            if name in announced and x.supply is Supply.PART and x.written is None
        ]
        return " ".join(taken)

    def _given_values(self, section: Section) -> Markdown:
        """The sentence with the values of a section's givens that are new to the question."""
        values = self.problem.posed[section].values
        plain = {
            self._symbol(section, name): self._in_own_states(_unwrapped(values[name]))
            for name, binding in section.bindings.items()
            if binding.supply in (Supply.QUESTION, Supply.LITERAL)
            and not self._is_known(name, binding)
            and _is_printable(values[name])
        }
        return self.whole.optional("given_values", {x: plain[x] for x in plain if x})

    def _in_own_states(self, value: Any) -> Any:
        """An interval of x1 as one of the first state, if the states have names of their own."""
        states = self.problem.values["states"]
        if isinstance(value, Range) and states and value.variable not in states:
            return replace(value, variable=states[0]) if value.variable == Symbol("x1") else value
        return value

    def _own_givens(self, section: Section, entry: Entry) -> Iterator[Markdown]:
        """A sentence for each of a part's own `givens` that is a formula, or replaces a value."""
        values = self.problem.posed[section].values
        for name, binding in section.bindings.items():
            symbol, is_known = self._symbol(section, name), self._is_known(name, binding)
            if binding.supply is Supply.LITERAL:
                if symbol and is_known and _is_printable(values[name]):
                    yield self.whole.optional("instead", symbol, _unwrapped(values[name]), {})
            # An instructor who words the prompt says there what the formula means.
            elif binding.written is not None and entry.name not in self.whole.own.ask:
                named = symbol or self.whole.optional("symbol", name, "")
                yield self._formula(named, binding, is_known)

    def _is_known(self, name: str, binding: Binding) -> bool:
        """Whether the statement or a part has already given this name a meaning on the sheet."""
        is_answer = any(x.role == name for x in self._asked)
        return name in self._stated or (is_answer and binding.supply is not Supply.QUESTION)

    def _formula(self, symbol: str, binding: Binding, replaces: bool) -> Markdown:
        roles = {x.name: x.role for x in self.problem.plan.entries}
        symbols = {x: self.whole.optional("symbol", roles.get(x, x), "") for x in binding.operands}
        if len(set(symbols.values())) < len(symbols):  # G and G_2 cannot both be G(s)
            symbols = {x: self.whole.optional("symbol", x, "") for x in binding.operands}
        letters = {
            symbols[n]: x for n, used in binding.operands.items() if (x := self._letter(used))
        }
        if binding.supply is Supply.PART and letters:
            return self.whole.optional("answer_as", symbol, *letters.values())
        text = formula_as_latex(binding.written, symbols, self.whole.varied, self.problem.letters)
        return self.whole.optional("instead" if replaces else "defined", symbol, text, letters)

    def _letter(self, used: Reference | None) -> str:
        """The letter under which a part is asked, such as "b"; "" if it is not asked."""
        places = (i for i, entry in enumerate(self._asked) if entry.source == used)
        return next((chr(ord("a") + i) for i in places), "")

    @cached_property
    def _solutions(self) -> dict[str, Markdown]:
        """The solution of each asked part that is a family's, unless the instructor wrote one."""
        found = {}
        shown: dict[Markdown, Entry] = {}
        started: set[object] = set()
        for entry in self._asked:
            section = entry.source.section
            if section is None or entry.name in self.whole.own.solution:
                continue
            pieces = [
                *self._groundwork(section, started),
                self._wordings[section].solution(entry.source.part),
            ]
            paragraphs = [x.strip() for x in re.split(r"\n\s*\n", "\n\n".join(pieces)) if x.strip()]
            found[entry.name] = "\n\n".join(self._without_repeats(paragraphs, shown, section))
            shown = dict.fromkeys(paragraphs, entry) | shown
        return found

    def _groundwork(self, section: Section, started: set[object]) -> Iterator[Markdown]:
        """The paragraphs that open a section's first solution; none if it is in `started`.

        They solve the unasked parts that it needs, and state its givens that are printed nowhere
        else. What is yielded is recorded in `started`.
        """
        if section in started:
            return
        started.add(section)
        problem, changed = self.problem.posed[section], {}
        for name, binding in section.bindings.items():
            if name not in problem.givens:
                continue
            for used in filter(None, binding.operands.values()):
                if used.section and not self._letter(used) and used not in started:
                    started.add(used)
                    yield from self._groundwork(used.section, started)
                    yield self._wordings[used.section].solution(used.part)
            value = _unwrapped(problem.values[name])
            is_new = self._differs(section, name, binding) and _is_printable(value)
            if is_new and (name, value) not in started and (symbol := self._symbol(section, name)):
                started.add((name, value))
                changed[symbol] = value
        where = {Symbol(name): x for name, x in section.where.items()}
        style = number_style.for_working(self.problem.decimals)
        yield self.whole.optional("worked_givens", where, changed, style=style)

    def _differs(self, section: Section, name: str, binding: Binding) -> bool:
        """Whether a section's given has a value that neither the sheet nor a key shows."""
        if binding.supply is Supply.QUESTION:
            return bool(self.problem.posed[section].givens[name] != self.problem.givens[name])
        if binding.supply is Supply.PART:
            fixed = (self.problem.plan.fixed_in(x) for x in binding.operands.values() if x)
            return next(fixed) != section.where
        return binding.supply is Supply.FORMULA

    def _without_repeats(
        self, paragraphs: Sequence[Markdown], shown: Mapping[Markdown, Entry], section: Section
    ) -> Iterator[Markdown]:
        """The paragraphs, with working that another section has shown cut to its last equation.

        `shown` maps each earlier paragraph to its part. Working with fewer than two displayed
        equations is kept whole.
        """
        for earlier, group in groupby(paragraphs, key=shown.get):
            run = "\n\n".join(group)
            results = [x for x in _DISPLAY.finditer(run) if "=" in x[0]]
            if earlier and earlier.source.section is not section and len(results) > 1:
                yield self.whole.optional("as_before", self._letter(earlier.source), results[-1][0])
                run = run[results[-1].end() :].strip()
            if run:
                yield run


def _is_printable(value: Any) -> bool:
    """Whether a given is mathematics, and not a word or a table."""
    return isinstance(value, Basic | Range | tuple)


def _unwrapped(value: Any) -> Any:
    """A list of one expression as that expression, and anything else as it is."""
    return value[0] if isinstance(value, tuple) and len(value) == 1 else value


def _joined(texts: Sequence[Markdown]) -> Markdown:
    """The texts in one paragraph, except that a text of several lines ends its paragraph."""
    return "".join(x + ("\n\n" if "\n" in x else " ") for x in texts if x).strip()
