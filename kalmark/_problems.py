"""The Python API for single problems."""

import warnings
from collections.abc import Mapping
from typing import Any

from generator import families as registry
from generator.core.conventions import conventions_from
from generator.families import framework
from generator.families.framework import Problem, Stream
from generator.sheets.wording import Wording
from grader import marking
from grader.key_check import withheld_keys_and_warnings
from grader.marking import Mark, Marker
from kalmark._givens import native_givens
from kalmark._worded import WordedProblem


def families() -> list[str]:
    """The names of the question families."""
    return registry.names()


def draw(
    family: str,
    seed: int | str = 0,
    level: str = "medium",
    *,
    case: str | None = None,
    order: int | None = None,
    conventions: Mapping[str, str] | None = None,
) -> WordedProblem:
    """A random problem, the same for the same arguments on any machine."""
    rng = Stream("draw", family, level, str(seed))
    givens = registry.get(family).draw(rng, level, case, None if order is None else int(order))
    return WordedProblem.of(_solved(family, givens, conventions))


def solve(
    family: str, *, conventions: Mapping[str, str] | None = None, **givens: Any
) -> WordedProblem:
    """The problem with these givens: text, numbers, lists, or numpy and sympy values.

    A model of python-control or scipy.signal may stand for a transfer function, or be passed as
    `system` in place of the matrices.

    Each key is read back and marked. One that does not earn full marks gives a RuntimeWarning.
    One that is marked wrong is also left out of `answers`, where asking for it raises Failure.
    """
    problem = _solved(family, native_givens(registry.get(family), givens), conventions)
    wrong, reasons = withheld_keys_and_warnings(Wording(problem))
    for reason in reasons.values():
        warnings.warn(reason, RuntimeWarning, stacklevel=2)
    return WordedProblem.of(problem, {name: reasons[name] for name in wrong})


def _solved(
    family: str, givens: Mapping[str, Any], conventions: Mapping[str, str] | None
) -> Problem:
    return framework.solve(registry.get(family), givens, conventions_from(conventions or {}))


def mark(problem: Problem, answers: Mapping[str, Any]) -> dict[str, Mark]:
    """A mark for every part of the problem; a part that is not among the answers is blank."""
    typed = {problem.part(name).name: _typed(answer) for name, answer in answers.items()}
    offered = [name for name in problem.definition.parts if problem.offers(name)]
    return Marker(Wording(problem, offered)).mark(typed)


def check(kind: str, expected: Any, given: Any) -> Mark:
    """The mark of the answer `given` against the value `expected`, independent of any problem."""
    return marking.check(kind, expected, _typed(given))


def _typed(answer: Any) -> str:
    if isinstance(answer, list | tuple):
        brackets = "[{}]" if isinstance(answer, list) else "({})"
        return brackets.format(", ".join(map(_typed, answer)))
    if hasattr(answer, "tolist"):  # numpy's arrays and sympy's matrices
        return _typed(answer.tolist())
    return "" if answer is None else str(answer)
