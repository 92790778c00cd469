"""A composed `[[question]]` as the lock file stores it, and the checks that need it posed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from generator.errors import InputError, unknown_name_error
from generator.exam.part_validation import MOST_PARTS, is_plain_part_of
from generator.exam.schema import OwnPart, Question
from generator.families.composition import STRUCTURE, ComposedProblem
from generator.families.composition.plan import Supply
from generator.families.composition.shared_givens import SETTINGS


@dataclass(frozen=True)
class Outline:
    """The parts of a composed question: those that its `family` asks, then its own tables."""

    family: str | None
    parts: tuple[OwnPart, ...]
    weights: dict[str, Fraction]  # of the parts that are asked, in order

    @classmethod
    def of(cls, question: Question, family_weights: Mapping[str, Fraction]) -> "Outline":
        """The outline of a question whose `family`, if it has one, asks these parts.

        A table that only names one of those parts again changes it, and keeps its place.
        """
        parts = {
            name: OwnPart.model_validate({"from": f"{question.family}.{name}", "name": name})
            for name in family_weights
        }
        weights = dict(family_weights)
        for part in question.part:
            name = str(part.name)
            assert name not in parts or is_plain_part_of(part, str(question.family))
            if name not in parts or not isinstance(question.parts, dict):
                weights[name] = part.points
            parts[name] = part
        if len(parts) > MOST_PARTS:
            raise InputError(f"a question can have {MOST_PARTS} parts at most; split it")
        return cls(question.family, tuple(parts.values()), _asked(question, weights))

    def stored(self, givens: Mapping[str, Any]) -> dict[str, Any]:
        """The givens with the parts beside them, as `pose_composed` takes them."""
        lead = {"family": self.family} if self.family else {}
        return {**givens, **lead, "parts": [part.stored() for part in self.parts]}


def _asked(question: Question, weights: dict[str, Fraction]) -> dict[str, Fraction]:
    """The weights of the parts that are asked, after applying the question's `parts` key.

    With a `family`, a list or table of names has been applied to the family's parts already.
    """
    chosen = question.parts
    if isinstance(chosen, int):
        if chosen > len(weights):
            raise InputError(f"`parts` is {chosen}, but it has only {len(weights)}")
        return dict(list(weights.items())[-chosen:])
    if chosen is None or question.family:
        return weights
    return dict(chosen) if isinstance(chosen, dict) else {name: weights[name] for name in chosen}


def shared_givens(stored: Mapping[str, Any]) -> dict[str, Any]:
    """The givens among what a composed question stores."""
    return {name: x for name, x in stored.items() if name not in STRUCTURE}


def require_givens_used(problem: ComposedProblem, words: str) -> None:
    """Refuse a given that no part uses and the instructor's `words` do not print."""
    plan = problem.plan
    bindings = [pair for section in plan.sections for pair in section.bindings.items()]
    used = {name for name, x in bindings if x.supply is Supply.QUESTION}
    for operands in (*(x.operands for _, x in bindings), *(x.operands for x in plan.entries)):
        used |= {name for name, part in operands.items() if part is None}
    fixing = [list(x.written.get("where", {}).values()) for x in plan.entries]
    used |= set(re.findall(r"\w+", str([re.findall("<<(.*?)>>", words, re.DOTALL), fixing])))
    for name in shared_givens(problem.givens):
        if name not in used and name not in SETTINGS:
            raise _unused_error(name, [x for s in plan.sections for x in s.family.givens])


def _unused_error(name: str, taken: Sequence[str]) -> InputError:
    others = [x for x in (*taken, *SETTINGS) if x != name]
    _, _, guess = str(unknown_name_error("given", name, others)).partition("; did")
    remedy = f"did{guess}" if guess else "use it, or remove it"
    return InputError(f"key `givens`: no part uses `{name}`; {remedy}")
