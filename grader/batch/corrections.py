"""Handling overrides on parts whose key or points were corrected afterwards.

Points that were given against the old key or the old maximum no longer hold, so those answers go
back to review. An override's age is the number of corrections made before it. A review row's
`check` ends in that number. For a row without a check, only the marks folder's history can tell.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from generator.exam.lock import Correction, Lock
from generator.tables.headers import id_key
from generator.utils.formatting import decimal
from grader.batch.model import Doubt, GradedClass, PartResult, StudentResult, abridged_list
from grader.batch.overrides import EVERYONE, Override, dated_check
from grader.batch.review_files import History
from grader.batch.totals import CHANGED


@dataclass(frozen=True)
class ScreenedOverrides:
    """The overrides after comparison with the exam's corrections, with their ages and alarms."""

    overrides: list[Override]  # those that no longer hold are `superseded`
    ages: dict[str, int | None]  # as `History.ages`
    alarms: list[str]


def screen_overrides(
    overrides: Sequence[Override], lock: Lock, history: History
) -> ScreenedOverrides:
    """Flag each override that a later correction supersedes, and warn where that is uncertain."""
    ages, screened, unsure = _remembered_ages(lock, history), [], []
    for x in overrides:
        if x.points is None:  # a retyped answer is simply marked again
            screened.append(x)
            continue
        age = (
            x.corrections
            if x.check
            else ages.setdefault(_history_key(x), _age_of_new(lock, history))
        )
        invalidated = any(
            _invalidates(correction, x) for correction in lock.corrections[age or 0 :]
        )
        # A whole class in review would help nobody, and a void part costs nobody points.
        is_sure = age is not None and x.student != EVERYONE and x.points != "void"
        is_of_later_lock = x.corrections > len(lock.corrections)
        screened.append(replace(x, superseded=(invalidated and is_sure) or is_of_later_lock))
        if invalidated and not is_sure:
            unsure.append(x)
    return ScreenedOverrides(_with_earlier_ones(screened), ages, list(_alarms(unsure)))


def with_correction_reasons(graded: GradedClass, overrides: Sequence[Override]) -> GradedClass:
    """`graded` with a reason for each answer that a correction sent back to review.

    The checks of its doubts on parts also gain the number of corrections made so far.
    """
    lock = graded.lock
    if not lock.corrections:
        return graded
    given = {
        (id_key(x.student), x.part): _points(x)
        for x in overrides
        if x.superseded and x.points is not None
    }
    students = tuple(
        replace(x, parts=tuple(_reopened(part, x, given, lock) for part in x.parts))
        for x in graded.students
    )
    reasons = {(x.id, part.label): part.mark.feedback for x in students for part in x.parts}
    doubts = tuple(
        _dated(x, reasons[x.student, x.part], given, lock) if (x.student, x.part) in reasons else x
        for x in graded.doubts
    )
    return replace(graded, students=students, doubts=doubts)


def correction_notices(lock: Lock, history: History) -> Iterator[str]:
    """Notices that name the parts corrected since the last run into this folder."""
    known = history.corrections_known(lock)
    since = () if known is None else lock.corrections[known:]
    for what, changed in (
        ("key", {label for x in since for label in x.keys}),
        ("points", {label for x in since for label in x.points}),
    ):
        if labels := [label for label in lock.labels if label in changed]:
            yield f"the exam was corrected since the last run: the {what} of {', '.join(labels)}"


def _invalidates(correction: Correction, override: Override) -> bool:
    """Whether the override's points may be wrong after the correction.

    `full` and 0 suit any maximum, so only a corrected key affects them.
    """
    is_amount = isinstance(override.points, Fraction) and override.points > 0
    return override.part in correction.keys or (is_amount and override.part in correction.points)


def _remembered_ages(lock: Lock, history: History) -> dict[str, int | None]:
    """The ages of overrides in the history, inferred from its points if it records none."""
    known = history.corrections_known(lock)
    if known is None:
        return {}
    applied: dict[str, int | None] = {
        f"{id_key(student)} {label} {points}": known
        for student, noted in history.students.items()
        for label, points in zip(lock.labels, noted.points.split(), strict=False)
        if label in noted.overridden
    }
    return applied | history.ages


def _age_of_new(lock: Lock, history: History) -> int | None:
    """The number of corrections made before an override that the history does not list.

    It is unknown unless the last run into this folder already knew them all.
    """
    made = len(lock.corrections)
    return made if not made or history.corrections_known(lock) == made else None


def _history_key(override: Override) -> str:
    """The key of an override in `History.ages`."""
    return f"{id_key(override.student)} {override.part} {_points(override)}"


def _points(override: Override) -> str:
    points = override.points
    return decimal(points) if isinstance(points, Fraction) else str(points)


def _with_earlier_ones(overrides: Sequence[Override]) -> list[Override]:
    """The overrides, with those that a superseded one had replaced also superseded.

    Otherwise the earlier review rows would apply again.
    """
    result, latest = [], dict[tuple[str, str, str], int]()
    for x in reversed(overrides):
        target = id_key(x.student), x.part, x.check
        if x.superseded and x.check:
            latest.setdefault(target, x.corrections)
        is_replaced = x.decides and x.corrections <= latest.get(target, -1)
        result.append(replace(x, superseded=True) if is_replaced else x)
    return result[::-1]


def _alarms(overrides: Sequence[Override]) -> Iterator[str]:
    for label in dict.fromkeys(x.part for x in overrides):
        places = abridged_list([x.place for x in overrides if x.part == label])
        yield (
            f"the key or points of {label} were corrected, and overrides that may be older still "
            f"apply to it; check them: {places}"
        )


def _reopened(
    part: PartResult, student: StudentResult, given: Mapping[tuple[str, str], str], lock: Lock
) -> PartResult:
    """The part with feedback that names the correction, if that is why it is back in review.

    `Totaller` treats a superseded override as one made on another answer, and gives that reason.
    """
    if part.mark.code != CHANGED or (id_key(student.id), part.label) not in given:
        return part
    say = lock.exam.templates.sentence
    words = part.mark.feedback.replace(say("damage", CHANGED), say("corrections", "corrected"), 1)
    return replace(part, mark=replace(part.mark, feedback=words))


def _dated(doubt: Doubt, reason: str, given: Mapping[tuple[str, str], str], lock: Lock) -> Doubt:
    """The doubt with the count of corrections in its check, and any old points in its reason."""
    if points := given.get((id_key(doubt.student), doubt.part)):
        reason = f"{reason} Before the correction you gave: {points}."
    return replace(doubt, reason=reason, check=dated_check(doubt.check, len(lock.corrections)))
