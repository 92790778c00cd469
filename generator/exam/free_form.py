"""Free-form questions, whose parts and answers the instructor writes without a family.

An answer is an expression in the varied values and in earlier parts. Naming an earlier part gives
follow-through from it.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from string import ascii_letters
from typing import Any

from sympy import Expr, Symbol

from generator.core.conventions import Conventions
from generator.errors import InputError, located
from generator.families import concepts
from generator.families.framework import Family, Part, Problem, pose
from generator.families.framework.decimals import style_of
from generator.families.framework.given import IN_S, IN_T, Names
from generator.families.framework.part_settings import with_settings
from generator.families.framework.parts import Rule
from generator.notation.reader import read_given
from generator.notation.values import Choice, Kind, Option, Points, Range, Value, Vocabulary

NAME = "free-form"


def pose_free_form(
    givens: Mapping[str, Any],
    conventions: Conventions,
    varied: Names,
    varied_as_typed: Collection[str] = (),
) -> Problem:
    """The problem for a free-form question with these varied values.

    `givens["parts"]` has each part's name, kind, answer, and any variables or options.
    """
    family = Family(NAME, "own", {})
    keys: dict[str, Value] = {}
    for written in givens["parts"]:
        with located(f"part `{written['name']}`"):
            part = with_settings(_part(written, varied, keys), written)
            keys[part.name] = key = _key(part, keys)
        family.add(part.name, part.rule, _with_vocabulary(part, key))
    answers = [
        written["answer"] for written in givens["parts"] if Kind(written["kind"]) is not Kind.CHOICE
    ]
    decimals = style_of([*answers, *varied_as_typed], varied)
    return replace(pose(family, {}, conventions), givens=dict(givens), decimals=decimals)


def _key(part: Part, earlier: Mapping[str, Value]) -> Value:
    try:
        key: Value = part.rule(earlier)
    except InputError as error:
        remedy = 'set kind = "expression"' if part.kind is Kind.NUMBER else "list it in `variables`"
        raise InputError(f"{error}; if a letter is to stay in the answer, {remedy}") from None
    return key


def _part(written: Mapping[str, Any], varied: Names, earlier: Mapping[str, Value]) -> Part:
    """The part that the instructor wrote, with a rule that evaluates its answer."""
    kind, answer = Kind(written["kind"]), written["answer"]
    if kind is Kind.MANUAL:
        return Part(written["name"], kind, Rule.of(lambda: Choice("")), Fraction(1))
    if kind is Kind.CHOICE:
        options = tuple(Option(text) for text in written["options"])
        concepts.check_options(written["options"], answer, None)
        chosen = Choice(written["options"][concepts.option_index(written["options"], answer)])
        rule = Rule.of(lambda: chosen)
        return Part(written["name"], kind, rule, Fraction(1), options=Rule.of(lambda: options))
    declared = {name: Symbol(name) for name in written.get("variables", ())}
    variables = declared or _usual_variables(kind)
    scalars = (n for n, key in earlier.items() if isinstance(key, Expr) and not key.is_Matrix)
    needs = tuple(n for n in scalars if n in str(answer))

    def solve(**parts: Expr) -> Value:
        key: Value = read_given(kind, answer, Vocabulary({**variables, **varied, **parts}))
        return key

    return Part(
        written["name"], kind, Rule(solve, needs), Fraction(1), variables=(*declared.values(),)
    )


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
    usual = dict.fromkeys(x for x in _usual_variables(part.kind).values() if isinstance(x, Symbol))
    return replace(part, variables=part.variables or tuple(usual))
