"""An instructor's question that belongs to no family: its own parts, with their answers as
expressions in the varied values and in earlier parts. Naming a part gives follow-through."""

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
from generator.families.framework.parts import Rule
from generator.notation.reader import read_given
from generator.notation.values import Choice, Kind, Option, Points, Range, Value, Vocabulary

NAME = "free-form"


def pose_own(
    givens: Mapping[str, Any],
    conventions: Conventions,
    varied: Names,
    varied_as_typed: Collection[str] = (),
) -> Problem:
    """`givens["parts"]` has each part's name, kind, answer, and any variables or options."""
    family = Family(NAME, "own", {})
    keys: dict[str, Value] = {}
    for own in givens["parts"]:
        with located(f"part `{own['name']}`"):
            part = _part(own, varied, keys)
            keys[part.name] = key = _key(part, keys)
        family.add(part.name, part.rule, _fitted(part, key))
    answers = [own["answer"] for own in givens["parts"] if Kind(own["kind"]) is not Kind.CHOICE]
    decimals = style_of([*answers, *varied_as_typed], varied)
    return replace(pose(family, {}, conventions), givens=dict(givens), decimals=decimals)


def _key(part: Part, earlier: Mapping[str, Value]) -> Value:
    try:
        key: Value = part.rule(earlier)
    except InputError as error:
        cure = 'set kind = "expression"' if part.kind is Kind.NUMBER else "list it in `variables`"
        raise InputError(f"{error}; if a letter is to stay in the answer, {cure}") from None
    return key


def _part(own: Mapping[str, Any], varied: Names, earlier: Mapping[str, Value]) -> Part:
    kind, answer = Kind(own["kind"]), own["answer"]
    if kind is Kind.CHOICE:
        options = tuple(Option(text) for text in own["options"])
        concepts.fits(own["options"], answer, None)
        chosen = Choice(own["options"][concepts.place_of(own["options"], answer)])
        rule = Rule.of(lambda: chosen)
        return Part(own["name"], kind, rule, Fraction(1), options=Rule.of(lambda: options))
    declared = {name: Symbol(name) for name in own.get("variables", ())}
    variables = declared or _usual_variables(kind)
    scalars = (n for n, key in earlier.items() if isinstance(key, Expr) and not key.is_Matrix)
    named = tuple(n for n in scalars if n in str(answer))

    def solve(**parts: Expr) -> Value:
        return read_given(kind, answer, Vocabulary({**variables, **varied, **parts}))

    return Part(own["name"], kind, Rule(solve, named), Fraction(1), variables=(*declared.values(),))


def _usual_variables(kind: Kind) -> Names:
    if kind is Kind.RANGE:
        return {x: Symbol(x) for x in ascii_letters if x not in "eij"}
    return {} if kind is Kind.NUMBER else {**IN_S, **IN_T}


def _fitted(part: Part, key: Value) -> Part:
    """With what a student's answer may mention, which the key shows."""
    if isinstance(key, Range):
        return replace(part, variables=(*part.variables, *filter(None, [key.variable])))
    if isinstance(key, Points) and key:
        part = replace(part, dimension=Rule.of(lambda: len(key.items[0])))
    usual = dict.fromkeys(_usual_variables(part.kind).values())
    return replace(part, variables=part.variables or tuple(usual))
