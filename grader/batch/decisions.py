"""The overrides, set against the students and the answers that there are now."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from generator.errors import InputError
from generator.exam.lock import Lock
from generator.utils.formatting import quoted
from grader.batch.ledger import FILE, STUDENT, Notices
from grader.batch.overrides import ABSENT, EVERYONE, IGNORE, OK, Override
from grader.batch.roster_matching import Directory


@dataclass(frozen=True)
class Decisions:
    by_target: Mapping[tuple[str, str], Sequence[Override]]  # by (student, part), the last first
    moved: Mapping[str, str]  # an ID as it came -> whose it is, OK, IGNORE or ABSENT
    dismissed: Collection[str]  # the checks of `file` rows

    def on(self, student: str, part: str) -> Sequence[Override]:
        return self.by_target.get((student, part), ())

    def current(self, student: str, part: str, check: str, text: str = "") -> Override | None:
        """The last decision that was made on this very answer, or on none in particular."""
        return next((x for x in self.on(student, part) if x.decides and fits(x, check, text)), None)

    def comment(self, student: str, part: str, check: str = "", text: str = "") -> str:
        own = [x for x in self.on(student, part) if not check or fits(x, check, text)]
        latest = (
            next((x.comment for x in xs if x.comment), "") for xs in (own, self.on(EVERYONE, part))
        )
        return " ".join(filter(None, latest))


def fits(override: Override, check: str, text: str) -> bool:
    """Whether the override was made on this answer, and still holds.

    The check outranks the answer, which a spreadsheet may have changed in review.csv.
    """
    if override.superseded:
        return False
    if override.check:
        return override.check.casefold() == check
    return not override.answer or override.answer.split() == text.split()


def decisions_from(
    overrides: Sequence[Override], lock: Lock, came: Iterable[str], ledger: Notices
) -> Decisions:
    """`came` has the ID under which each submission is known so far."""
    roster, came = Directory(lock.roster), set(came)
    known = Directory({*lock.roster, *came})
    moved = {}
    for x in overrides:
        if x.part == STUDENT and x.decision and (student := known.find(x.student)):
            moved[student] = _destination(x, roster if lock.roster else None)
    known = Directory({*lock.roster, *came, *moved.values()} - {OK, IGNORE, ABSENT})
    by_target: dict[tuple[str, str], list[Override]] = defaultdict(list)
    for x in overrides:
        student = EVERYONE if x.student == EVERYONE else known.find(x.student)
        if x.part == FILE:
            continue
        if student:
            goal = moved.get(student, OK)
            student = student if goal in (OK, IGNORE, ABSENT) else goal
            by_target[student, x.part].insert(0, replace(x, student=student))
        elif x.check:  # from an earlier review file, and the submissions have since been mended
            ledger.notices.append(f"{x.place}: not applied, as {quoted(x.student)} is gone")
        else:
            raise InputError(
                f"{x.place}: {quoted(x.student)} is neither on the roster nor among the "
                "submissions; write the ID as marks.csv has it"
            )
    dismissed = {x.check.casefold() for x in overrides if x.part == FILE and x.decision}
    return Decisions(dict(by_target), moved, dismissed)


def _destination(override: Override, roster: Directory | None) -> str:
    if override.decision in (OK, IGNORE, ABSENT) or not roster:
        return override.decision
    if student := roster.find(override.decision):
        return student
    raise InputError(
        f"{override.place}: {quoted(override.decision)} is not on the roster; decide on an ID "
        f"that is, or {OK}, {IGNORE} or {ABSENT}"
    )
