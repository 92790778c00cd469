"""The Python API for single problems."""

from collections.abc import Mapping
from typing import Any

from generator import families as registry
from generator.core.conventions import conventions_from
from generator.families import mechanism
from generator.families.mechanism import Problem, Stream
from generator.sheets.wording import Wording
from grader import marking
from grader.marking import Mark, Marker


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
) -> Problem:
    """A random problem, the same for the same arguments on any machine."""
    rng = Stream("draw", family, level, str(seed))
    givens = registry.get(family).draw(rng, level, case, None if order is None else int(order))
    return solve(family, conventions=conventions, **givens)


def solve(family: str, *, conventions: Mapping[str, str] | None = None, **givens: Any) -> Problem:
    """The problem with these givens: text, numbers, or nested lists of those."""
    return mechanism.solve(registry.get(family), givens, conventions_from(conventions or {}))


def mark(problem: Problem, answers: Mapping[str, Any]) -> dict[str, Mark]:
    """A mark for every part of the problem; a part that is not among the answers is blank."""
    typed = {problem.part(name).name: _typed(answer) for name, answer in answers.items()}
    return Marker(Wording(problem)).mark(typed)


def check(kind: str, expected: Any, given: Any) -> Mark:
    """Whether `given` equals `expected`, with no problem around them."""
    return marking.check(kind, expected, _typed(given))


def _typed(answer: Any) -> str:
    if isinstance(answer, list | tuple):
        brackets = "[{}]" if isinstance(answer, list) else "({})"
        return brackets.format(", ".join(map(_typed, answer)))
    if hasattr(answer, "tolist"):  # numpy's arrays and sympy's matrices
        return _typed(answer.tolist())
    return "" if answer is None else str(answer)
