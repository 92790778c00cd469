"""The desk's decisions as overrides, and how they combine with the overrides in files.

Neither kind silently replaces the other. A decision at the desk prevails over a file's only if the
marker was shown the file's. Otherwise two that differ are a disagreement, which stops `grade`.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path

from generator.errors import InputError
from generator.exam.lock import Lock
from generator.tables.headers import id_key
from generator.utils.formatting import decimal
from grader.batch.corrections import screen_overrides
from grader.batch.desk_store import (
    NOT_EMPTY,
    RUBRIC,
    STORE_NAME,
    DeskDecision,
    DeskStore,
    Subject,
    current_items,
)
from grader.batch.model import FILE, STUDENT, VARIANT, RunLog, abridged_list, check_digest
from grader.batch.overrides import ABSENT, IGNORE, OK, Override, applies_to
from grader.batch.review_files import History


@dataclass(frozen=True)
class Disagreement:
    """A decision at the desk and one in a file that differ. Neither applies."""

    at_desk: Override
    in_file: Override

    def __str__(self) -> str:
        what = f"{self.at_desk.part} of {self.at_desk.student}".removesuffix(" of ")
        return f"{what} ({self.in_file.place})"


@dataclass
class CombinedOverrides:
    """The overrides from files and from the desk, of which later ones prevail."""

    overrides: list[Override] = field(default_factory=list)
    disagreements: list[Disagreement] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def with_desk_decisions(
    in_files: Sequence[Override], out: Path, lock: Lock, run_log: RunLog
) -> list[Override]:
    """The files' overrides combined with the desk's in `out`. A disagreement is an InputError."""
    if not (out / STORE_NAME).exists():
        return list(in_files)
    with closing(DeskStore(out, lock)) as store:
        subjects = store.subjects()
        both = combined(in_files, store, subjects, lock)
    if both.disagreements:
        raise InputError(
            f"{len(both.disagreements)} decision(s) in files differ from those made at the desk: "
            f"{abridged_list([str(x) for x in both.disagreements])}; settle them in `kalmark "
            "desk`, which shows both, or clear them in the files"
        )
    if subjects:
        run_log.notices += [f"{store.path}: {len(subjects)} decision(s) read", *both.notices]
    return both.overrides


def combined(
    in_files: Sequence[Override],
    store: DeskStore,
    subjects: Iterable[Subject],
    lock: Lock,
    *,
    one_student: bool = False,
) -> CombinedOverrides:
    """The overrides in files, combined with the desk's decisions on these subjects.

    With `one_student`, all are known to be about the same student, whatever IDs they name.
    """
    at_desk = list(_desk_overrides(store, subjects, lock))
    if not in_files:
        return CombinedOverrides([override for override, _ in at_desk])
    moved = {
        id_key(x.student): x.decision
        for x in (*in_files, *(override for override, _ in at_desk))
        if x.part == STUDENT and x.decision not in ("", OK, IGNORE, ABSENT)
    }

    def target(x: Override) -> tuple[str, str]:
        student = x.student if x.part == STUDENT else moved.get(id_key(x.student), x.student)
        return "" if one_student or x.part == FILE else id_key(student), x.part

    by_target = defaultdict(list)
    for x in in_files:
        by_target[target(x)].append(x)
    both, dropped = CombinedOverrides(), set[int]()
    for own, decision in at_desk:
        others = [x for x in by_target[target(own)] if _concerns(x, own, decision)]
        if own.decides and not own.superseded and others:
            dropped.update(map(id, others))
            _combine(own, decision, others[-1], both)
        else:
            both.overrides.append(own)
    kept = (replace(x, points=None, decision="") if id(x) in dropped else x for x in in_files)
    both.overrides[:0] = kept
    return both


def override_digest(override: Override) -> str:
    """A digest of what a file's override decides, for `DeskDecision.replaces`."""
    chosen = override.check.casefold() if override.part == FILE else ""
    return check_digest(str(override.points), override.decision, chosen)


def rubric_total(decision: DeskDecision, store: DeskStore) -> Fraction:
    """What the ticked items are now worth together, from 0 up to the part's points."""
    total = sum((x.points for x in current_items(store, decision.items)), Fraction(0))
    return max(Fraction(0), min(total, decision.most or Fraction(0)))


def _concerns(in_file: Override, own: Override, decision: DeskDecision) -> bool:
    """Whether a file's override decides the same thing as `own`, the desk's for that part."""
    if not in_file.decides:
        return False
    if own.part == FILE:
        return in_file.check.casefold() in decision.rivals
    return own.part == STUDENT or applies_to(in_file, own.check, decision.answer)


def _combine(
    own: Override, decision: DeskDecision, in_file: Override, both: CombinedOverrides
) -> None:
    """Reconcile the desk's override `own` with a file's, and add the outcome to `both`.

    The outcome is the overrides that apply, with any notice, or else a `Disagreement`.
    """
    points = decision.most if in_file.points == "full" else in_file.points
    is_same_text = in_file.decision.split() in ([], own.decision.split())
    if own.part != FILE and is_same_text and points == own.points:
        both.overrides.append(own)
    elif override_digest(in_file) in decision.replaces:
        both.overrides.append(own)
        both.notices.append(f"{in_file.place}: not applied, as it was replaced at {own.place}")
    elif own.part != FILE and is_same_text and own.points is None:
        # An answer that was read at the desk may still be in doubt, and get its points in a file.
        both.overrides.append(replace(in_file, decision=own.decision))
        both.overrides.append(replace(own, decision=""))
        both.notices.append(f"{in_file.place}: its points apply to the answer read at {own.place}")
    else:
        both.disagreements.append(Disagreement(own, in_file))


def _desk_overrides(
    store: DeskStore, subjects: Iterable[Subject], lock: Lock
) -> Iterator[tuple[Override, DeskDecision]]:
    """The override that each subject's decision amounts to, with that decision."""
    for subject in sorted(subjects, key=store.version):
        step = store.step_on(subject)
        if not step or subject.topic in (RUBRIC, NOT_EMPTY):
            continue
        x, place = step.decisions[subject], f"the desk ({step.marker}, {step.time})"
        if subject.topic == FILE:
            yield Override(place, "", FILE, decision=OK, check=x.text, owner=x.owner), x
        elif subject.topic in (STUDENT, VARIANT):
            yield (
                Override(place, subject.student, subject.topic, None, x.text, "", subject.check),
                x,
            )
        else:
            override = Override(
                place,
                subject.student,
                subject.topic,
                rubric_total(x, store) if x.items else x.points,
                x.text,
                _comment(x, store, lock),
                subject.check,
                corrections=x.corrections,
            )
            if lock.corrections:
                [override] = screen_overrides([override], lock, History()).overrides
            yield override, x


def _comment(decision: DeskDecision, store: DeskStore, lock: Lock) -> str:
    """The marker's comment, after a list of any rubric items that were ticked."""
    if not decision.items:
        return decision.comment
    items = [(x.text, decimal(x.points)) for x in current_items(store, decision.items)]
    ticked = lock.exam.templates.sentence("results", "rubric-items", items=items)
    return f"{ticked} {decision.comment}".strip()
