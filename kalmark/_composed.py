"""The Python API for a problem that is composed of several families' parts."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from generator.core.conventions import conventions_from
from generator.errors import InputError
from generator.exam.allocation import deal
from generator.exam.config import exam_from_questions
from generator.exam.schema import Question, validated
from generator.exam.validation import proofread
from generator.families.composition import ComposedProblem, shared_givens
from generator.families.framework import Family
from generator.sheets.wording import Rewording, Wording
from grader.key_check import withheld_keys_and_warnings
from kalmark._givens import native_givens
from kalmark._worded import TextsByPart, WordedProblem


@dataclass(frozen=True)
class WordedComposedProblem(WordedProblem, ComposedProblem):
    """The problem that `compose` returns, which keeps the words of the instructor's own parts."""

    rewording: Rewording = field(default_factory=Rewording, compare=False, repr=False)

    def wording(self, parts: Sequence[str] | None = None) -> Wording:
        """The wording of the named parts, in their order; by default, of all that have keys."""
        return replace(super().wording(parts), own=self.rewording)


def compose(
    parts: Sequence[str | Mapping[str, Any]],
    *,
    conventions: Mapping[str, str] | None = None,
    **givens: Any,
) -> WordedProblem:
    """The problem that asks these parts of one system, whose givens are as for `solve`.

    A part is "FAMILY.PART", or a dict with the keys of an exam file's [[question.part]].
    """
    if isinstance(parts, str) or not parts:
        raise InputError('`parts` must be a list such as ["transfer-function.G"]')
    tables = [{"from": part} if isinstance(part, str) else part for part in parts]
    question = validated(Question, {"part": tables, "givens": {}})
    exam_from_questions("compose", question)  # to check the parts before their families are used
    native = native_givens(_receiver(question), givens)
    exam = exam_from_questions("compose", question.model_copy(update={"givens": native}))
    setup = replace(exam.setup, conventions=conventions_from(conventions or {}))
    ((item,),) = deal(replace(exam, setup=setup), ("compose",), 1).sheets
    wording = item.wording(setup)
    proofread(wording)
    wrong, reasons = withheld_keys_and_warnings(wording)
    for reason in reasons.values():
        warnings.warn(reason, RuntimeWarning, stacklevel=2)
    solved = {x.name: getattr(wording.problem, x.name) for x in fields(ComposedProblem)}
    withheld = {name: reasons[name] for name in wrong}
    problem = WordedComposedProblem(**solved, withheld=withheld, rewording=item.rewording)
    vars(problem)["answers"] = TextsByPart(wording.problem.answers, withheld)  # a cached property
    return problem


def _receiver(question: Question) -> Family:
    """A stand-in family with all the givens of the question's families, for `native_givens`."""
    families = filter(None, (shared_givens.family_of(part.stored()) for part in question.part))
    return Family("compose", "", {n: x for family in families for n, x in family.givens.items()})
