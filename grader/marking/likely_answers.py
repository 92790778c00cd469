"""The answers that a student is likely to have written, for a marker to choose among."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from generator.errors import tolerating
from generator.notation.printer import plain
from generator.notation.values import Choice, Range, Value
from generator.sheets.wording import Wording
from grader.marking.general_mistakes import wrong_values
from grader.marking.marks import Standing, Verdict
from grader.marking.part_marker import MarkedPart, PartMarker
from grader.marking.size_limits import SURDS_IN_A_CHOICE, is_small_enough

_GENERAL_MISTAKES = ("sign", "transpose")


class Likelihood(StrEnum):
    """Why an answer is likely."""

    KEY = "key"
    FOLLOWS = "follows"  # from the student's earlier answers
    MISTAKE = "mistake"
    OPTION = "option"  # another option of a choice


@dataclass(frozen=True)
class LikelyAnswer:
    """One likely answer, as a value and as text that could have been typed."""

    why: Likelihood
    # 1 for the key and 2 for what follows. A mistake has the same number in every variant.
    number: int
    value: Value
    text: str


def likely_answers(
    wording: Wording,
    marker: PartMarker,
    question: Mapping[str, MarkedPart],
    markers: Mapping[str, PartMarker],
) -> list[LikelyAnswer]:
    """The part's different likely answers, by number. `question` has the earlier parts' marks."""
    problem, key = wording.problem, marker.key_test.key
    found: list[tuple[Likelihood, int, Value]] = []
    with tolerating("the value that follows from earlier answers could not be found"):
        found += ((Likelihood.FOLLOWS, 2, x) for x in _following(marker, question, markers))
    if options := problem.options(marker.name):
        found += ((Likelihood.OPTION, n, Choice(option.id)) for n, option in enumerate(options, 3))
    else:
        with tolerating("the values of a part's mistakes could not be found"):
            found += ((Likelihood.MISTAKE, n, x) for n, x in _mistaken(marker))
    answers = {key: LikelyAnswer(Likelihood.KEY, 1, key, problem.answer(marker.name))}
    for why, number, value in found:
        if isinstance(value, Range) and isinstance(key, Range):
            value = replace(value, variable=key.variable)
        text = plain(value, problem.conventions.imaginary_unit, time=problem.time)
        answers.setdefault(value, LikelyAnswer(why, number, value, text))
    return list(answers.values())


def _following(
    marker: PartMarker, question: Mapping[str, MarkedPart], markers: Mapping[str, PartMarker]
) -> Iterator[Value]:
    """The part's key as recomputed from the earlier answers that differ from theirs, if any do."""
    values = {}
    for name in marker.earlier_parts:
        found, key_test = question[name].finding, markers[name].key_test
        if not found or isinstance(found.reading.value, str):
            continue
        mark = question[name].mark
        if (
            mark.verdict is Verdict.CORRECT
            and found.standing is Standing.RIGHT
            and not mark.carried
        ):
            continue
        value = key_test.shaped(found.reading.value if found.exact is None else found.exact)
        if is_small_enough(value, key_test.key, SURDS_IN_A_CHOICE):
            values[name] = value
    if values and (test := marker.key_test_from(values, marker.settings.tolerance)):
        yield test.key


def _mistaken(marker: PartMarker) -> Iterator[tuple[int, Value]]:
    """The number and value of each of the family's mistakes, then of the general ones."""
    key_test = marker.key_test
    valued = [values for mistake, values in key_test.mistakes if not mistake.inspects_answer]
    general = {code: value for code, _, value in wrong_values(key_test.key, key_test.key)}
    valued += ([general[code]] if code in general else [] for code in _GENERAL_MISTAKES)
    return ((number, values[0]) for number, values in enumerate(valued, 3) if values)
