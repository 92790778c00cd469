"""Follow-through: marking an answer again, as worked from the student's own earlier answers.

`evidence.py` says which wrong answers may be carried. This module recomputes the later part's key
from them, from valid choices and from right decimals, and keeps the best mark.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import combinations, islice

from generator.families.framework import Family
from generator.families.framework.parts import Unsolvable
from generator.notation.values import Value
from grader.marking.diagnosis import PartKeyTest
from grader.marking.evidence import Evidence, evidence_for_carrying, leaves_little
from grader.marking.marks import FULL_CREDIT, Finding, Standing, Verdict
from grader.marking.part_marker import MarkedPart, PartMarker
from grader.marking.partial_credit import is_trivial
from grader.marking.rounding import TOLERANCE_GROWTH, unrounded
from grader.marking.size_limits import SURDS_IN_A_CHOICE, is_small_enough

_COMBINATIONS = 15  # every choice among four earlier answers
# A family's codes for an answer that goes with another valid answer to an earlier part.
_FITS_ANOTHER_CHOICE = ("other-choice", "other-order")
_REVIEW_CODES = {Evidence.LITTLE_LEFT: "little-left", Evidence.IN_DOUBT: "slip-in-doubt"}


class Departure(Enum):
    """Why an earlier answer that is carried differs from its key.

    It is no grade: it decides the later part's verdict and feedback, and whether `follow_through`
    scales its credit. Unlike `Standing`, it tells right decimals from the exact key.
    """

    OWN_CHOICE = auto()  # valid, where several answers are
    ROUNDED = auto()  # right, in decimals
    ESTIMATED = auto()  # right within the part's own tolerance, or by whole turns
    WRONG = auto()


_NEARLY_THE_KEY = (Departure.ROUNDED, Departure.ESTIMATED)


@dataclass(frozen=True)
class EarlierAnswer:
    """An earlier answer that a later part may have been worked from."""

    departure: Departure
    key: Value
    value: Value  # with decimals put back to what they were rounded from
    typed: Value
    approximate: bool
    evidence: Evidence = Evidence.CARRIED


class Unusable(Enum):
    """Why an earlier answer gives no value to work from, and so has no `Departure`.

    UNKNOWN sends a wrong later answer to review, and NO_NEED leaves its mark alone.
    """

    NO_NEED = auto()  # it is the key, blank or not carried
    UNKNOWN = auto()  # it was not read, or is too large to work with


Carried = Mapping[str, EarlierAnswer]


def may_follow(marker: PartMarker, question: Mapping[str, MarkedPart]) -> bool:
    """Whether earlier answers could change the mark of this part."""
    found = question[marker.name].finding
    return found is not None and (not found.is_right or bool(_own_choices(marker, question)))


def with_follow_through(
    marker: PartMarker,
    question: Mapping[str, MarkedPart],
    markers: Mapping[str, PartMarker],
    other_keys: Collection[str] = (),
) -> MarkedPart:
    """The part's best mark, against the true key or one worked from the earlier answers.

    The earlier parts in `question` must already have their final marks. `other_keys` names the
    parts whose answers are the keys of other variants.
    """
    earlier = {
        x: _earlier_answer(markers[x], question, x in other_keys) for x in marker.earlier_parts
    }
    carried = {name: x for name, x in earlier.items() if isinstance(x, EarlierAnswer)}
    binding = {name: carried[name] for name in _own_choices(marker, question) if name in carried}
    result = alone = _under_own_choices(marker, question[marker.name], binding)
    others = (
        _mark_worked_from(marker, alone, used_answers)
        for used_answers in _carried_sets(marker, carried, binding)
    )
    while result.mark.credit != FULL_CREDIT and (other := next(others, None)):
        result = max(result, other, key=_rank)
    if result.mark.verdict not in (Verdict.PARTIAL, Verdict.INCORRECT):
        return result
    assert alone.finding
    if _is_free_to_choose(marker, alone, question, markers):
        free = Finding(Standing.RIGHT, alone.finding.reading, FULL_CREDIT)
        return MarkedPart(marker.mark_of(free), free, alone.readings)
    unknown = [name for name, x in earlier.items() if x is Unusable.UNKNOWN]
    if unknown and not is_trivial(alone.finding.reading.value):
        return _in_review(marker, result, "earlier-in-doubt", unknown)
    return result


def _earlier_answer(
    marker: PartMarker, question: Mapping[str, MarkedPart], is_another_key: bool
) -> EarlierAnswer | Unusable:
    """The student's answer to the marker's part as a value to work from, or why it is unusable."""
    found, mark = question[marker.name].finding, question[marker.name].mark
    if mark.verdict is Verdict.REVIEW and mark.code not in _REVIEW_CODES.values():
        return Unusable.UNKNOWN
    if not found:
        return Unusable.NO_NEED
    key_test, approximate = marker.key_test, found.reading.approximate
    key, typed = key_test.key, key_test.shaped(found.reading.value)
    departure, evidence = Departure.WRONG, Evidence.CARRIED
    if mark.verdict is not Verdict.CORRECT:
        evidence = evidence_for_carrying(marker.name, key, question, is_another_key)
    elif mark.carried or found.standing is Standing.OWN_CHOICE:
        departure = Departure.OWN_CHOICE
    elif typed != key and (marker.part.tolerance or marker.part.wraps):
        if not is_small_enough(typed, key, SURDS_IN_A_CHOICE):
            return Unusable.UNKNOWN
        return EarlierAnswer(Departure.ESTIMATED, key, typed, typed, approximate)
    elif typed != key and approximate and is_small_enough(typed, key):
        return EarlierAnswer(Departure.ROUNDED, key, typed, typed, approximate)
    else:
        return Unusable.NO_NEED
    if evidence is Evidence.NOT_CARRIED:
        return Unusable.NO_NEED
    is_small = is_small_enough(typed, key, 1 if departure is Departure.WRONG else SURDS_IN_A_CHOICE)
    if found.exact is not None:
        value = key_test.shaped(found.exact)
    elif is_small:
        value = unrounded(typed) if approximate else typed
    else:
        return Unusable.UNKNOWN
    typed = typed if approximate and is_small else value
    return EarlierAnswer(departure, key, value, typed, approximate, evidence)


def _carried_sets(marker: PartMarker, carried: Carried, binding: Carried) -> Iterator[Carried]:
    """The subsets of the `carried` answers to recompute the part's key from, largest first.

    The student usually worked from all of them, but may have mistyped one and used its right value.
    At most `_COMBINATIONS` subsets are tried. Each gains the `binding` answers (the student's valid
    choices), and then loses any answer that affects the part only through another in the set.
    """
    free = [name for name in carried if name not in binding]
    subsets = (c for size in range(len(free), 0, -1) for c in combinations(free, size))
    seen = set()
    for subset in islice(subsets, _COMBINATIONS):
        used = frozenset(_nearest(marker.family, marker.needs, (*subset, *binding)))
        if used not in seen:
            seen.add(used)
            yield {name: x for name, x in carried.items() if name in used}


def _nearest(family: Family, names: tuple[str, ...], among: tuple[str, ...]) -> Iterator[str]:
    """The parts in `among` that are in `names`, or that those need through no other such part."""
    for name in names:
        if name in among:
            yield name
        elif not family.upstream(name).isdisjoint(among):
            yield from _nearest(family, family.rules[name].needs, among)


def _mark_worked_from(marker: PartMarker, alone: MarkedPart, used_answers: Carried) -> MarkedPart:
    """The best of `alone` and the marks against the keys that these earlier answers lead to.

    If such a key cannot be computed, the part goes to review.
    """
    try:
        marks = [
            _mark_against(marker, alone, used_answers, key_test)
            for key_test in _key_tests(marker, used_answers)
        ]
    except Unsolvable:
        return _in_review(marker, alone, "earlier-in-doubt", tuple(used_answers))
    except Exception:
        return marker.not_marked(alone)  # full credit from another set of answers still beats this
    return max([alone, *marks], key=_rank)


def _key_tests(marker: PartMarker, used_answers: Carried) -> Iterator[PartKeyTest]:
    """The tests for the keys that these answers lead to, with decimals unrounded and as typed."""
    tolerance = marker.settings.tolerance
    wider = tolerance if marker.part.tolerance else tolerance * TOLERANCE_GROWTH
    meant = {name: x.value for name, x in used_answers.items()}
    typed = {name: x.typed for name, x in used_answers.items()}
    exact = {
        name: x.value for name, x in used_answers.items() if x.departure is not Departure.ROUNDED
    }
    approximate = any(used_answers[name].approximate for name in exact)
    for values in [meant] if meant == typed else [meant, typed]:
        key_test = marker.key_test_from(values, wider if approximate else tolerance)
        if key_test and len(exact) < len(used_answers):
            # Right decimals may nudge a later answer, but not change it, as they would a rank.
            unchanged = marker.key_test_from(exact, wider)
            key_test = key_test if unchanged and unchanged.is_near(key_test.key) else None
        if key_test:
            yield key_test


def _mark_against(
    marker: PartMarker, alone: MarkedPart, used_answers: Carried, key_test: PartKeyTest
) -> MarkedPart:
    """The mark against one key that was worked from earlier answers; `alone` if it is wrong.

    If it is doubtful whether those answers may be carried, an answer that may follow rightly goes
    to review, and any other keeps `alone`.
    """
    found = key_test.examine(alone.readings)
    if found.standing is Standing.WRONG:
        return alone
    wrong = {name: x for name, x in used_answers.items() if x.departure is Departure.WRONG}
    doubts = {name: x.evidence for name, x in wrong.items() if x.evidence in _REVIEW_CODES}
    slips = [(x.value, x.key) for x in wrong.values()]
    if slips and leaves_little(key_test.key, marker.key_test.key, slips):
        doubts = dict.fromkeys(wrong, Evidence.LITTLE_LEFT)
    if doubts:
        code = _REVIEW_CODES[next(iter(doubts.values()))]
        may_follow_rightly = found.is_right or found.standing is Standing.IN_DOUBT
        return _in_review(marker, alone, code, tuple(doubts)) if may_follow_rightly else alone
    mark = replace(marker.mark_of(found), carried=tuple(used_answers))
    if wrong:
        mark = replace(mark, credit=mark.credit * marker.settings.follow_through)
        if mark.verdict is Verdict.PARTIAL and not mark.credit:
            mark = replace(mark, verdict=Verdict.INCORRECT)
    rounded = any(x.departure in _NEARLY_THE_KEY for x in used_answers.values())
    code = "carried" if wrong else "rounded" if rounded else "own-choice"
    if found.is_right and code != "own-choice":
        mark = replace(mark, verdict=Verdict.FOLLOW_THROUGH)
    lead = marker.sentence(code if found.is_right else "carried-but", mark.carried)
    return MarkedPart(
        replace(mark, feedback=f"{lead} {mark.feedback}".strip()), found, alone.readings
    )


def _own_choices(marker: PartMarker, question: Mapping[str, MarkedPart]) -> list[str]:
    """The earlier parts that have an exactly valid answer other than the key.

    One that is valid only to a few digits is left out, since the printed key may follow from it.
    """
    return [
        name
        for name in marker.earlier_parts
        if (found := question[name].finding)
        and question[name].mark.verdict is Verdict.CORRECT
        and found.standing is Standing.OWN_CHOICE
        and found.exact is not None
    ]


def _under_own_choices(marker: PartMarker, alone: MarkedPart, choices: Carried) -> MarkedPart:
    """The mark against the key that the student's valid choices lead to, not the printed key."""
    values = {name: x.value for name, x in choices.items()}
    key_test = marker.key_test_from(values, marker.settings.tolerance) if choices else None
    if not key_test:
        return alone
    found = key_test.examine(alone.readings)
    was_right = alone.mark.verdict is Verdict.CORRECT
    if key_test.key == marker.key_test.key and found.is_right == was_right:
        return alone
    mark = marker.mark_of(found)
    if found.is_right:
        mark = replace(mark, feedback=marker.sentence("own-choice", tuple(choices)))
    elif was_right:
        feedback = marker.sentence("other-choice", tuple(choices))
        mark = replace(mark, feedback=feedback, code="other-choice")
    carried = () if found.standing is Standing.WRONG else tuple(choices)
    return MarkedPart(replace(mark, carried=carried), found, alone.readings)


def _is_free_to_choose(
    marker: PartMarker,
    marked: MarkedPart,
    question: Mapping[str, MarkedPart],
    markers: Mapping[str, PartMarker],
) -> bool:
    """Whether the answer fits a valid answer to an earlier part, and the student gave none."""
    choices = (name for name in marker.earlier_parts if markers[name].part.test)
    return marked.mark.code in _FITS_ANOTHER_CHOICE and not any(
        question[name].mark.verdict is Verdict.CORRECT for name in choices
    )


def _rank(marked: MarkedPart) -> tuple[object, ...]:
    """The sort key of marks. One in review might earn everything, so only full credit beats it."""
    assert marked.finding
    mark = marked.mark
    in_review = mark.verdict is Verdict.REVIEW
    return mark.credit == FULL_CREDIT, in_review, mark.credit, -marked.finding.standing.value


def _in_review(
    marker: PartMarker, marked: MarkedPart, code: str, names: Sequence[str]
) -> MarkedPart:
    """The mark sent to review for the reason `code`, which concerns the earlier parts `names`."""
    feedback = marker.sentence(code, names)
    return replace(
        marked, mark=replace(marked.mark, verdict=Verdict.REVIEW, feedback=feedback, code=code)
    )
