"""Follow-through: marking an answer again, as worked from the student's own earlier answers.

`evidence` says which wrong answers may be carried. This module works the later part out again
from them, and from valid choices and right decimals, and keeps the best mark.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import combinations, islice

from generator.families.framework import Family
from generator.notation.values import Value
from grader.marking.diagnosis import PartKeyTest
from grader.marking.evidence import Evidence, evidence_for_carrying, leaves_little
from grader.marking.marks import FULL, Finding, Standing, Verdict
from grader.marking.part_marker import MarkedPart, PartMarker
from grader.marking.partial_credit import is_trivial
from grader.marking.rounding import SLACK, unrounded
from grader.marking.size_limits import SURDS_IN_A_CHOICE, is_modest

_COMBINATIONS = 15  # every choice among four earlier answers
# A family's codes for an answer that goes with another valid answer to an earlier part.
_FITS_ANOTHER_CHOICE = ("other-choice", "other-order")
_REVIEW_CODES = {Evidence.LITTLE_LEFT: "little-left", Evidence.IN_DOUBT: "slip-in-doubt"}


class Departure(Enum):
    """Why an earlier answer is not the key."""

    OWN_CHOICE = auto()  # valid, where several answers are
    ROUNDED = auto()  # right, in decimals
    WRONG = auto()


@dataclass(frozen=True)
class Earlier:
    """An earlier answer that a later part may have been worked from."""

    difference: Departure
    key: Value
    value: Value  # with decimals put back to what they were rounded from
    typed: Value
    approximate: bool
    evidence: Evidence = Evidence.CARRIED


class Unusable(Enum):
    """Why an earlier answer gives no value to work from."""

    NO_NEED = auto()  # it is the key, blank or not carried
    UNKNOWN = auto()  # it was not read, or is too large to work with


Carried = Mapping[str, Earlier]


def may_follow(scheme: PartMarker, question: Mapping[str, MarkedPart]) -> bool:
    """Whether earlier answers could change the mark of this part."""
    found = question[scheme.name].finding
    return found is not None and (not found.is_right or bool(_own_choices(scheme, question)))


def with_follow_through(
    scheme: PartMarker,
    question: Mapping[str, MarkedPart],
    schemes: Mapping[str, PartMarker],
    other_keys: Collection[str] = (),
) -> MarkedPart:
    """The part's best mark, against the true key or one worked from the earlier answers.

    The earlier parts of `question` have been through here already. `other_keys` names the parts
    whose answers are the keys of other variants.
    """
    earlier = {x: _earlier(schemes[x], question, x in other_keys) for x in scheme.sources}
    carried = {name: x for name, x in earlier.items() if isinstance(x, Earlier)}
    binding = {name: carried[name] for name in _own_choices(scheme, question) if name in carried}
    result = alone = _under_own_choices(scheme, question[scheme.name], binding)
    others = (_worked_from(scheme, alone, way) for way in _ways(scheme, carried, binding))
    while result.mark.credit != FULL and (other := next(others, None)):
        result = max(result, other, key=_rank)
    if result.mark.verdict not in (Verdict.PARTIAL, Verdict.INCORRECT):
        return result
    assert alone.finding
    if _is_free_to_choose(scheme, alone, question, schemes):
        free = Finding(Standing.RIGHT, alone.finding.reading, FULL)
        return MarkedPart(scheme.mark_of(free), free, alone.readings)
    unknown = [name for name, x in earlier.items() if x is Unusable.UNKNOWN]
    if unknown and not is_trivial(alone.finding.reading.value):
        return _in_review(scheme, result, "earlier-in-doubt", unknown)
    return result


def _earlier(
    scheme: PartMarker, question: Mapping[str, MarkedPart], is_another_key: bool
) -> Earlier | Unusable:
    """The student's answer to the scheme's part, as something to work from."""
    found, mark = question[scheme.name].finding, question[scheme.name].mark
    if mark.verdict is Verdict.REVIEW and mark.code not in _REVIEW_CODES.values():
        return Unusable.UNKNOWN
    if not found:
        return Unusable.NO_NEED
    examiner, approximate = scheme.examiner, found.reading.approximate
    key, typed = examiner.key, examiner.shaped(found.reading.value)
    difference, evidence = Departure.WRONG, Evidence.CARRIED
    if mark.verdict is not Verdict.CORRECT:
        evidence = evidence_for_carrying(scheme.name, key, question, is_another_key)
    elif mark.carried or found.standing is Standing.OWN_CHOICE:
        difference = Departure.OWN_CHOICE
    elif typed != key and approximate and is_modest(typed, key):
        return Earlier(Departure.ROUNDED, key, typed, typed, approximate)
    else:
        return Unusable.NO_NEED
    if evidence is Evidence.NOT_CARRIED:
        return Unusable.NO_NEED
    modest = is_modest(typed, key, 1 if difference is Departure.WRONG else SURDS_IN_A_CHOICE)
    if found.exact is not None:
        value = examiner.shaped(found.exact)
    elif modest:
        value = unrounded(typed) if approximate else typed
    else:
        return Unusable.UNKNOWN
    typed = typed if approximate and modest else value
    return Earlier(difference, key, value, typed, approximate, evidence)


def _ways(scheme: PartMarker, carried: Carried, binding: Carried) -> Iterator[Carried]:
    """The sets of earlier answers that the part may have been worked from, likeliest first.

    That is usually all of them, but an answer may be mistyped and its right value used.
    """
    free = [name for name in carried if name not in binding]
    subsets = (c for size in range(len(free), 0, -1) for c in combinations(free, size))
    seen = set()
    for subset in islice(subsets, _COMBINATIONS):
        used = frozenset(_nearest(scheme.family, scheme.needs, (*subset, *binding)))
        if used not in seen:
            seen.add(used)
            yield {name: x for name, x in carried.items() if name in used}


def _nearest(family: Family, names: tuple[str, ...], among: tuple[str, ...]) -> Iterator[str]:
    """Those of `among` that `names` are worked from, with no other of them in between."""
    for name in names:
        if name in among:
            yield name
        elif not family.upstream(name).isdisjoint(among):
            yield from _nearest(family, family.rules[name].needs, among)


def _worked_from(scheme: PartMarker, alone: MarkedPart, way: Carried) -> MarkedPart:
    """The best mark against the keys that these earlier answers lead to, or else `alone`."""
    try:
        marks = [_against(scheme, alone, way, examiner) for examiner in _examiners(scheme, way)]
    except Exception:
        return scheme.unmarked(alone)  # which a full mark by another way still beats
    return max([alone, *marks], key=_rank)


def _examiners(scheme: PartMarker, way: Carried) -> Iterator[PartKeyTest]:
    """An examiner for work from what the decimals were rounded from, and one for them as typed."""
    tolerance = scheme.settings.tolerance
    meant = {name: x.value for name, x in way.items()}
    typed = {name: x.typed for name, x in way.items()}
    exact = {name: x.value for name, x in way.items() if x.difference is not Departure.ROUNDED}
    rough = any(way[name].approximate for name in exact)
    for values in [meant] if meant == typed else [meant, typed]:
        examiner = scheme.following(values, tolerance * SLACK if rough else tolerance)
        if examiner and len(exact) < len(way):
            # Right decimals may nudge a later answer, but not change it, as they would a rank.
            unchanged = scheme.following(exact, tolerance * SLACK)
            examiner = examiner if unchanged and unchanged.is_near(examiner.key) else None
        if examiner:
            yield examiner


def _against(
    scheme: PartMarker, alone: MarkedPart, way: Carried, examiner: PartKeyTest
) -> MarkedPart:
    """The mark against one key that was worked from earlier answers, or else `alone`."""
    found = examiner.examine(alone.readings)
    if found.standing is Standing.WRONG:
        return alone
    wrong = {name: x for name, x in way.items() if x.difference is Departure.WRONG}
    doubts = {name: x.evidence for name, x in wrong.items() if x.evidence in _REVIEW_CODES}
    slips = [(x.value, x.key) for x in wrong.values()]
    if slips and leaves_little(examiner.key, scheme.examiner.key, slips):
        doubts = dict.fromkeys(wrong, Evidence.LITTLE_LEFT)
    if doubts:
        code = _REVIEW_CODES[next(iter(doubts.values()))]
        may_follow_rightly = found.is_right or found.standing is Standing.IN_DOUBT
        return _in_review(scheme, alone, code, tuple(doubts)) if may_follow_rightly else alone
    mark = replace(scheme.mark_of(found), carried=tuple(way))
    if wrong:
        mark = replace(mark, credit=mark.credit * scheme.settings.follow_through)
        if mark.verdict is Verdict.PARTIAL and not mark.credit:
            mark = replace(mark, verdict=Verdict.INCORRECT)
    rounded = any(x.difference is Departure.ROUNDED for x in way.values())
    code = "carried" if wrong else "rounded" if rounded else "own-choice"
    if found.is_right and code != "own-choice":
        mark = replace(mark, verdict=Verdict.FOLLOW_THROUGH)
    lead = scheme.sentence(code if found.is_right else "carried-but", mark.carried)
    return MarkedPart(
        replace(mark, feedback=f"{lead} {mark.feedback}".strip()), found, alone.readings
    )


def _own_choices(scheme: PartMarker, question: Mapping[str, MarkedPart]) -> list[str]:
    """The earlier parts that have an exactly valid answer other than the key.

    One that is valid only to a few digits does not bind: the key may follow from it too.
    """
    return [
        name
        for name in scheme.sources
        if (found := question[name].finding)
        and question[name].mark.verdict is Verdict.CORRECT
        and found.standing is Standing.OWN_CHOICE
        and found.exact is not None
    ]


def _under_own_choices(scheme: PartMarker, alone: MarkedPart, choices: Carried) -> MarkedPart:
    """The mark against the key of the student's valid choices, which replaces the printed key."""
    values = {name: x.value for name, x in choices.items()}
    examiner = scheme.following(values, scheme.settings.tolerance) if choices else None
    if not examiner:
        return alone
    found = examiner.examine(alone.readings)
    was_right = alone.mark.verdict is Verdict.CORRECT
    if examiner.key == scheme.examiner.key and found.is_right == was_right:
        return alone
    mark = scheme.mark_of(found)
    if found.is_right:
        mark = replace(mark, feedback=scheme.sentence("own-choice", tuple(choices)))
    elif was_right:
        words = scheme.sentence("other-choice", tuple(choices))
        mark = replace(mark, feedback=words, code="other-choice")
    carried = () if found.standing is Standing.WRONG else tuple(choices)
    return MarkedPart(replace(mark, carried=carried), found, alone.readings)


def _is_free_to_choose(
    scheme: PartMarker,
    judged: MarkedPart,
    question: Mapping[str, MarkedPart],
    schemes: Mapping[str, PartMarker],
) -> bool:
    """Whether the answer fits some valid choice, and the student has made none."""
    choices = (name for name in scheme.sources if schemes[name].part.test)
    return judged.mark.code in _FITS_ANOTHER_CHOICE and not any(
        question[name].mark.verdict is Verdict.CORRECT for name in choices
    )


def _rank(judged: MarkedPart) -> tuple[object, ...]:
    """Orders marks. One in review might earn everything, so only full credit beats it."""
    assert judged.finding
    mark = judged.mark
    in_review = mark.verdict is Verdict.REVIEW
    return mark.credit == FULL, in_review, mark.credit, -judged.finding.standing.value


def _in_review(
    scheme: PartMarker, judged: MarkedPart, code: str, names: Sequence[str]
) -> MarkedPart:
    words = scheme.sentence(code, names)
    return replace(
        judged, mark=replace(judged.mark, verdict=Verdict.REVIEW, feedback=words, code=code)
    )
