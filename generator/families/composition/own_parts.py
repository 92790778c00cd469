"""Parts whose answer the instructor writes, as a formula in the values that come before them."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from string import ascii_letters
from typing import Any

from sympy import Expr, Symbol

from generator.core.symbols import k, s, t
from generator.core.time_domain import CONTINUOUS
from generator.errors import InputError
from generator.families import concepts
from generator.families.composition.formulas import as_operand, with_fixed
from generator.families.framework.family import Family
from generator.families.framework.given import IN_S, IN_T, Names
from generator.families.framework.part_settings import with_settings
from generator.families.framework.parts import NotApplicable, Part, Rule, Unsolvable
from generator.notation.algebra import NoValue
from generator.notation.own_answers import read_own_answer
from generator.notation.values import Choice, Kind, Option, Points, Range, Value

OWN_TOPIC = "own"  # of a family that is made from an exam file


def add_own_part(
    family: Family,
    values: Mapping[str, Any],
    written: Mapping[str, Any],
    operands: Mapping[str, str],
    letters: Names,
    where: Names,
) -> None:
    """Add a stored `[[question.part]]` to a family, whose worksheet is `values`.

    `operands` gives the family's name for each value that the answer uses. `letters` are the varied
    and declared ones, and `where` fixes some of those.
    """
    kind, name = Kind(written["kind"]), written["name"]
    time = values["time"] if "time" in family.givens else CONTINUOUS
    own = {time.letter: s, time.variable.name: time.variable}
    declared = {x: own.get(x, Symbol(x)) for x in written.get("variables", ())}
    if kind is Kind.MANUAL:
        part = Part(name, kind, Rule.of(lambda: Choice("")), Fraction(1))
    elif kind is Kind.CHOICE:
        part = _choice(name, written["options"], written["answer"])
    else:
        known = {**time.renamed(declared or _usual_variables(kind)), **letters, **where}
        rule = formula_rule(kind, written["answer"], operands, known, where)
        part = Part(name, kind, rule, Fraction(1), variables=(*declared.values(),))
    part = with_settings(part, written)
    family.add(name, part.rule, _with_vocabulary(part, _key(part, values)))


def formula_rule(
    kind: Kind, formula: Any, operands: Mapping[str, str], letters: Names, where: Names
) -> Rule:
    """The rule that works out a formula. `operands` gives the rule's argument for each name."""

    def solve(**values: Any) -> Value:
        used = {name: with_fixed(as_operand(values[x]), where) for name, x in operands.items()}
        try:
            return read_own_answer(kind, formula, {**letters, **used})
        except NoValue:
            raise
        except InputError as error:
            raise Unsolvable(str(error)) from None

    return Rule(solve, tuple(dict.fromkeys(operands.values())))


def _choice(name: str, texts: list[str], answer: Any) -> Part:
    options = tuple(Option(text) for text in texts)
    concepts.check_options(texts, answer, None)
    chosen = Choice(texts[concepts.option_index(texts, answer)])
    rule = Rule.of(lambda: chosen)
    return Part(name, Kind.CHOICE, rule, Fraction(1), options=Rule.of(lambda: options))


def _key(part: Part, values: Mapping[str, Any]) -> Value:
    try:
        key: Value = part.rule(values)
    except NotApplicable:
        raise InputError(
            "its `answer` uses a value that is no number, expression, matrix or list, or that "
            "does not exist for these givens"
        ) from None
    except NoValue as error:
        raise InputError(str(error)) from None
    except InputError as error:
        remedy = 'set kind = "expression"' if part.kind is Kind.NUMBER else "list it in `variables`"
        advice = f"; if a letter is to stay in the answer, {remedy}"
        raise InputError(f"{error}{'' if 'kind = ' in str(error) else advice}") from None
    return key


def _usual_variables(kind: Kind) -> Names:
    """The letters that may stay in an answer of this kind if the part declares none."""
    if kind is Kind.RANGE:
        return {x: Symbol(x) for x in ascii_letters if x not in "eij"}
    return {} if kind is Kind.NUMBER else {**IN_S, **IN_T}


def _with_vocabulary(part: Part, key: Value) -> Part:
    """`part`, with the variables and dimension that its key shows an answer may have."""
    if isinstance(key, Range):
        return replace(part, variables=(*part.variables, *filter(None, [key.variable])))
    if isinstance(key, Points) and key:
        part = replace(part, dimension=Rule.of(lambda: len(key.items[0])))
    # A number that takes s or t from an earlier part is marked as an expression.
    kind = Kind.EXPRESSION if isinstance(key, Expr) and key.has(s, t, k) else part.kind
    usual = dict.fromkeys(x for x in _usual_variables(kind).values() if isinstance(x, Symbol))
    return replace(part, variables=part.variables or tuple(usual))
