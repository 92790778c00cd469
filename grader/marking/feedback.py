"""Findings made into marks: the verdict, the credit under the exam's settings, and the words."""

import logging
from collections.abc import Sequence
from functools import lru_cache

from generator.catalog import Templates
from generator.notation.printer import plain
from generator.notation.reader import Unreadable
from generator.notation.values import Kind
from grader.marking.findings import Finding, Standing
from grader.marking.marks import NOTHING, Mark, Verdict


@lru_cache(maxsize=1024)
def sentence(templates: Templates, code: str, kind: Kind, parts: Sequence[str] = ()) -> str:
    """`parts` are the labels of the earlier parts that the sentence speaks of."""
    return templates.sentence("marking", code, kind=str(kind), parts=parts)


def mark_of(finding: Finding, feedback: str, unit: str = "j", partial_credit: bool = True) -> Mark:
    credit = finding.credit if finding.is_right or partial_credit else NOTHING
    if finding.standing is Standing.IN_DOUBT:
        verdict = Verdict.REVIEW
    elif finding.is_right:
        verdict = Verdict.CORRECT
    else:
        verdict = Verdict.PARTIAL if credit else Verdict.INCORRECT
    value = finding.reading.value
    return Mark(verdict, credit, plain(value, unit), feedback, finding.code, value=value)


def general_feedback(finding: Finding, templates: Templates, kind: Kind) -> str:
    return "" if finding.is_right else sentence(templates, finding.code or "incorrect", kind)


def unreadable(error: Unreadable, templates: Templates) -> Mark:
    return Mark(Verdict.REVIEW, feedback=error.message(templates), code=error.code)


def unmarked(templates: Templates, kind: Kind) -> Mark:
    """Our failure is not the student's. Call this while handling it."""
    logging.getLogger(__name__).warning("an answer could not be marked", exc_info=True)
    return Mark(Verdict.REVIEW, feedback=sentence(templates, "not-marked", kind), code="not-marked")
