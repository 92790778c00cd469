"""Follow-through: an answer that is not right, marked again from the student's earlier ones."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from generator.notation.values import Kind
from grader.marking.carrying import Basis, Carried, carry_of, leaves_work, ways
from grader.marking.decimals import SLACK
from grader.marking.examining import PartExaminer
from grader.marking.findings import Finding, Standing
from grader.marking.guesses import is_trivial
from grader.marking.marks import FULL, Verdict
from grader.marking.scheme import Judged, Scheme

# A family's codes for an answer that goes with another valid answer to an earlier part.
_FITS_ANOTHER_CHOICE = ("other-choice", "other-order")


def may_follow(scheme: Scheme, paper: Mapping[str, Judged]) -> bool:
    found = paper[scheme.name].finding
    return found is not None and (not found.is_right or bool(_own_choices(scheme, paper)))


def followed(scheme: Scheme, paper: Mapping[str, Judged], schemes: Mapping[str, Scheme]) -> Judged:
    """The better mark stands. The earlier parts of `paper` have been through here already."""
    earlier = {name: carry_of(name, paper, schemes) for name in scheme.sources}
    unknown = [name for name, carry in earlier.items() if carry is Basis.UNKNOWN]
    carried = {name: c for name, c in earlier.items() if c and not isinstance(c, Basis)}
    binding = {name: carried[name] for name in _own_choices(scheme, paper) if name in carried}
    result = alone = _under_own_choices(scheme, paper[scheme.name], binding)
    if result.mark.credit == FULL:
        return result
    for way in ways(scheme, carried, binding):
        for examiner in _examiners(scheme, way):
            other = _worked_from(scheme, alone, way, examiner)
            result = max(result, other, key=_rank) if other else result
            if result.mark.credit == FULL:
                return result
    assert alone.finding
    settled = result.mark.verdict in (Verdict.FOLLOW_THROUGH, Verdict.REVIEW)
    if not settled and _is_free_to_choose(scheme, alone, paper, schemes):
        free = Finding(Standing.RIGHT, alone.finding.reading, FULL)
        return Judged(scheme.mark_of(free), free, alone.readings)
    if unknown and not settled and not is_trivial(alone.finding.reading.value):
        return _in_doubt(scheme, result, "earlier-in-doubt", unknown)
    return result


def _own_choices(scheme: Scheme, paper: Mapping[str, Judged]) -> list[str]:
    """Those that are exactly valid. From one valid only to a few digits, the key may follow."""
    return [
        name
        for name in scheme.sources
        if (found := paper[name].finding)
        and paper[name].mark.verdict is Verdict.CORRECT
        and found.standing is Standing.OWN_CHOICE
        and found.exact is not None
    ]


def _under_own_choices(scheme: Scheme, alone: Judged, choices: Carried) -> Judged:
    """Once a student has made a valid choice, the key of our choice is no longer theirs."""
    values = {name: carry.value for name, carry in choices.items()}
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
    return Judged(replace(mark, carried=carried), found, alone.readings)


def _is_free_to_choose(
    scheme: Scheme, judged: Judged, paper: Mapping[str, Judged], schemes: Mapping[str, Scheme]
) -> bool:
    """An answer that fits some valid choice is right, if the student has made none."""
    choices = (name for name in scheme.sources if schemes[name].part.test)
    return judged.mark.code in _FITS_ANOTHER_CHOICE and not any(
        paper[name].mark.verdict is Verdict.CORRECT for name in choices
    )


def _examiners(scheme: Scheme, way: Carried) -> Iterator[PartExaminer]:
    """Work goes on from what decimals were rounded from, or from the decimals themselves."""
    tolerance = scheme.settings.tolerance
    meant = {name: carry.value for name, carry in way.items()}
    typed = {name: carry.typed for name, carry in way.items()}
    exact = {name: c.value for name, c in way.items() if c.basis is not Basis.ROUNDED}
    rough = any(c.approximate and c.basis is not Basis.ROUNDED for c in way.values())
    for values in [meant] if meant == typed else [meant, typed]:
        examiner = scheme.following(values, tolerance * SLACK if rough else tolerance)
        if examiner and len(exact) < len(way):
            # Right decimals may nudge a later answer, but not change it, as they would a rank.
            unrounded = scheme.following(exact, tolerance * SLACK)
            examiner = examiner if unrounded and unrounded.is_near(examiner.key) else None
        if examiner:
            yield examiner


def _worked_from(
    scheme: Scheme, alone: Judged, way: Carried, examiner: PartExaminer
) -> Judged | None:
    found = examiner.examine(alone.readings)
    if found.standing is Standing.WRONG:
        return None
    work = leaves_work(scheme.part.kind, examiner.key, scheme.examiner.key, way)
    if not work:
        if not found.is_right or scheme.part.kind is Kind.CHOICE:
            return None
        if work is None:
            return _in_doubt(scheme, alone, "little-left", tuple(way))
        words = scheme.sentence("not-carried", tuple(way))
        return replace(alone, mark=replace(alone.mark, feedback=words, code="not-carried"))
    if unsure := [name for name, carry in way.items() if carry.basis is Basis.UNSURE]:
        return _in_doubt(scheme, alone, "slip-in-doubt", unsure) if found.is_right else None
    bases = {carry.basis for carry in way.values()}
    mark = replace(scheme.mark_of(found), carried=tuple(way))
    if Basis.SLIP in bases:
        mark = replace(mark, credit=mark.credit * scheme.settings.follow_through)
        if mark.verdict is Verdict.PARTIAL and not mark.credit:
            mark = replace(mark, verdict=Verdict.INCORRECT)
    code = (
        "carried" if Basis.SLIP in bases else "rounded" if Basis.ROUNDED in bases else "own-choice"
    )
    if found.is_right and code != "own-choice":
        mark = replace(mark, verdict=Verdict.FOLLOW_THROUGH)
    lead = scheme.sentence(code if found.is_right else "carried-but", mark.carried)
    return Judged(replace(mark, feedback=f"{lead} {mark.feedback}".strip()), found, alone.readings)


def _rank(judged: Judged) -> tuple[object, ...]:
    """One in review might earn everything, so only full credit beats it."""
    assert judged.finding
    mark = judged.mark
    in_review = mark.verdict is Verdict.REVIEW
    explained = mark.code == "not-carried"
    return mark.credit == FULL, in_review, mark.credit, -judged.finding.standing.value, explained


def _in_doubt(scheme: Scheme, judged: Judged, code: str, names: Sequence[str]) -> Judged:
    words = scheme.sentence(code, names)
    return replace(
        judged, mark=replace(judged.mark, verdict=Verdict.REVIEW, feedback=words, code=code)
    )
