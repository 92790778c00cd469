"""Free-form questions, whose parts and answers the instructor writes without a family.

An answer is a formula in the varied values and in earlier parts. Naming an earlier part gives
follow-through from it.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from sympy import Expr

from generator.core.conventions import Conventions
from generator.errors import located
from generator.families.composition.formulas import names_in
from generator.families.composition.own_parts import OWN_TOPIC, add_own_part
from generator.families.framework import Family, Matrix, Problem, pose
from generator.families.framework.decimals import style_of
from generator.families.framework.given import Names
from generator.families.framework.part_settings import require_fitting_tolerance
from generator.notation.values import Kind, Multiset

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
    problem = pose(Family(NAME, OWN_TOPIC, {}), {}, conventions)
    for written in givens["parts"]:
        with located(f"part `{written['name']}`"):
            used = _earlier_parts(problem, written, varied)
            add_own_part(problem.definition, problem.values, written, used, varied, {})
            part = problem.definition.parts[written["name"]]
            require_fitting_tolerance(part, problem.key(part.name))
    answers = [
        written["answer"] for written in givens["parts"] if Kind(written["kind"]) is not Kind.CHOICE
    ]
    decimals = style_of([*answers, *varied_as_typed], varied)
    return replace(problem, givens=dict(givens), decimals=decimals)


def _earlier_parts(problem: Problem, written: Mapping[str, Any], varied: Names) -> dict[str, str]:
    """`{name: name}` for each earlier part that the `written` part's answer may refer to."""
    keys = {name: problem.key(name) for name in problem.definition.parts}
    answer = str(written["answer"])
    scalars = [n for n, key in keys.items() if isinstance(key, Expr) and not key.is_Matrix]
    others = [n for n, key in keys.items() if isinstance(key, Matrix | Multiset)]
    letters = [*scalars, *varied, *written.get("variables", ())]
    used = [*(n for n in scalars if n in answer), *names_in(answer, others, letters)]
    return {name: name for name in used}
