"""The givens of a composed question, and how its letters are passed on to each family."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from sympy import Expr, Symbol

from generator import families
from generator.errors import InputError, located, unknown_name_error
from generator.families.composition.formulas import as_operand, names_in
from generator.families.framework import Family, NotApplicable, Problem, given
from generator.families.framework.given import Given, Names, declared
from generator.notation.conditions import assumption_text
from generator.notation.reader import read_given
from generator.notation.values import Kind, Vocabulary

# These say what the letters and the time mean. They hold for every part, whatever its family.
_DECLARATIONS = {
    "parameter": given.parameters(optional=True),
    "constants": given.constants(),
    "states": given.states(),
    "assume": given.assumptions(),
    "time": given.time(),
}
SETTINGS = tuple(_DECLARATIONS)
_COLUMNS = ("B", "x0")


def family_of(part: Mapping[str, Any]) -> Family | None:
    """The family that a stored part comes from, or None for an instructor's own part."""
    return families.get(part["from"].partition(".")[0]) if "from" in part else None


def readers(
    names: Collection[str], parts: Sequence[Mapping[str, Any]], lead: Family | None
) -> dict[str, Given]:
    """How to read each of the question's givens: as the first family that takes it does."""
    takers = [(lead, ()), *((family_of(part), part.get("givens", ())) for part in parts)]
    found = dict(_DECLARATIONS)
    for name in names:
        if name not in found:
            fitting = (f.givens[name] for f, own in takers if f and name in f.givens.keys() - own)
            found[name] = next(fitting, None) or _any_value(column=name in _COLUMNS)
    return found


def _any_value(*, column: bool) -> Given:
    """A matrix or an expression, for a given that only formulas and the wording use."""
    variables = {**given.IN_STATES, **given.IN_S, **given.IN_T}

    def read(raw: Any, names: Names) -> Any:
        if given.is_list_or_matrix(raw):
            return given.matrix(variables, column=column).read(raw, names)
        return given.expression(variables).read(raw, names)

    return Given(read)


def letters_of(question: Problem) -> dict[str, Symbol]:
    """The question's parameters and constants, by name."""
    return {x.name: x for key in ("parameter", "constants") for x in declared(question.values[key])}


def operands_of(question: Problem) -> dict[str, Any]:
    """The question's givens that a formula can use, by name."""
    found = {}
    for name in (name for name in question.givens if name not in SETTINGS):
        try:
            found[name] = as_operand(question.values[name])
        except NotApplicable:  # a word, say
            continue
    return found


def read_where(written: Mapping[str, Any], question: Problem, varied: Names) -> dict[str, Expr]:
    """The number for each letter in a part's `where`. Raises InputError for one not allowed."""
    letters = letters_of(question)
    numbers = {n: x for n, x in operands_of(question).items() if getattr(x, "is_number", False)}
    where = {}
    for name, raw in written.items():
        if name in varied:
            raise InputError(f"`{name}` is in `vary`, so it is a number already")
        if not letters:
            raise InputError(f'there is no letter to fix; add parameter = "{name}" to `givens`')
        if name not in letters:
            raise unknown_name_error("parameter or constant", name, letters)
        with located(f"`{name}`"):
            value = read_given(Kind.NUMBER, raw, Vocabulary({**numbers, **varied}))
            if not (isinstance(value, Expr) and value.is_real):
                raise InputError(f"`{raw}` is not a real number")
        where[name] = value
    if where and "assume" in question.givens:
        with located("it contradicts `assume`"):
            _DECLARATIONS["assume"].read(question.givens["assume"], {**letters, **where})
    return where


def declarations_for(
    family: Family, question: Problem, where: Names, givens: Mapping[str, Any], *, in_full: bool
) -> dict[str, Any]:
    """The givens that declare the question's letters to a family, less those fixed by `where`.

    Unless `in_full` is set, letters that are not in the family's `givens` are left out too. Raises
    InputError if the family would solve another problem than the one that is printed.
    """
    free = letters_of(question).keys() - where.keys()
    used = set(names_in(list(givens.values()), free))
    kept = used | free if in_full else used
    parameters, constants = (
        [x.name for x in declared(question.values[key]) if x.name in kept]
        for key in ("parameter", "constants")
    )
    if "parameter" not in family.givens:
        parameters, constants = [], [x for x in parameters if x in used] + constants
    if "constants" not in family.givens:
        if needed := [x for x in constants if x in used]:
            raise InputError(
                f"`{family.name}` needs a number for `{needed[0]}`; fix it for this part, as in "
                f"where = {{ {needed[0]} = 1 }}"
            )
        constants = []
    known = {*parameters, *constants}
    if "assume" in family.givens:  # it may have a letter of its own, as `nyquist` has the gain K
        known |= {x.name for part in family.parts.values() for x in part.variables}
    assumed = [
        assumption_text(x)
        for x in question.assumptions
        if (about := {y.name for y in x.expression.free_symbols} - where.keys()) and about <= known
    ]
    found = {
        "parameter": parameters[0] if len(parameters) == 1 else parameters,
        "constants": constants,
        "assume": assumed,
        "states": question.givens.get("states") if "states" in family.givens else None,
        "time": question.givens.get("time"),
    }
    if assumed and "assume" not in family.givens:
        raise InputError(f"`{family.name}` cannot take `assume`, so its key would ignore it")
    if question.time.discrete and "time" not in family.givens:
        raise InputError(f"`{family.name}` cannot take `time`: it has no discrete-time form")
    return {name: x for name, x in found.items() if x and name in family.givens}


def require_plain_names(givens: Mapping[str, Any], varied: Names) -> None:
    """Raise InputError for a given whose name a formula could not tell from another's."""
    for name in givens:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,23}", name) or name in ("s", "t", "j", "pi"):
            raise InputError(f"a given cannot be called `{name}`; choose a plain word")
        if name in varied and givens[name] != name and name not in SETTINGS:
            raise InputError(f"`{name}` is both a given and in `vary`; vary another letter")


def with_number_style(problem: Problem, question: Problem) -> Problem:
    """A family's problem, in decimals exactly if the whole question is."""
    return replace(problem, decimals=question.decimals and (problem.decimals or question.decimals))
