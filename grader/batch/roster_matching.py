"""Matching each submission to a student on the roster.

A guess that could give one student another's marks becomes a doubt for the instructor.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from generator.exam.lock import Lock
from generator.exam.variant_codes import normalized
from generator.tables.headers import folded, id_key, is_mangled
from generator.utils.formatting import quoted
from grader.batch.submissions import Submission


class IdIndex:
    """A set of student IDs, searchable despite changes of case, leading zeros and grouping."""

    def __init__(self, students: Iterable[str]) -> None:
        self._students = set(students)
        self._by_key = _unique((id_key(x), x) for x in self._students)

    def find(self, typed: str) -> str | None:
        """The ID that equals `typed`, else the only one that matches it loosely, else None."""
        return typed if typed in self._students else self._by_key.get(id_key(typed))


@dataclass(frozen=True, slots=True)
class Identity:
    """The student whom a submission is taken to be from, and any doubt about that."""

    student: str  # a roster's ID, the ID as typed, or `Submission.handle`
    doubt: str = ""
    how: str = ""  # how it was matched, if not by its exact ID


class RosterMatcher:
    """Finds students on the roster by ID, email, name, variant code or file name."""

    def __init__(self, lock: Lock) -> None:
        self._lock = lock
        self.ids = IdIndex(lock.roster)
        roster = lock.roster.values()
        self._emails = _unique((v.email.casefold(), v.student) for v in roster)
        self._names = _unique((_name_key(v.name), v.student) for v in roster)

    def identities(self, submissions: Sequence[Submission]) -> Iterator[Identity]:
        """The identity of each submission, in order."""
        if not self._lock.roster:
            nameless = Counter(normalized(x.code) for x in submissions if not x.is_long)
            yield from (_without_roster(x, nameless) for x in submissions)
            return
        found = [self._identity(x) for x in submissions]
        owners = [self._owner(x) for x in submissions]
        own_paper = {
            x.student for x, owner in zip(found, owners, strict=True) if x.student == owner
        }
        for submission, identity, owner in zip(submissions, found, owners, strict=True):
            # Most likely a classmate's ID typed by mistake, which must not replace their paper.
            if identity.student in own_paper and owner and owner != identity.student:
                doubt = (
                    f"This row has the ID {identity.student}, who has handed in their own paper."
                )
                identity = Identity(submission.handle, doubt + self._hint(submission))
            yield identity

    def student_in_path(self, member: str) -> str | None:
        """The one student whom a file or its folder is named after, or None."""
        steps = PurePosixPath(member).with_suffix("").parts if member else ()
        pieces = {x for step in steps for x in (step, *re.split(r"[_\s]", step))}
        if moodle := re.search(r"([^/_]+)_\d+_assignsubmission", member):  # that number is no ID
            return self._names.get(_name_key(moodle[1]))
        found = {x for piece in pieces if (x := self._by_id_or_email(piece))}
        return found.pop() if len(found) == 1 else None

    def _identity(self, submission: Submission) -> Identity:
        person, owner = submission.person, self._owner(submission)
        by_id, by_email = self._by_id_or_email(person.id), self._by_id_or_email(person.email)
        if by_id and by_email and by_id != by_email:
            doubt = f"This row has the ID of {by_id} but the email of {by_email}."
            return Identity(submission.handle, doubt + self._hint(submission))
        if by_id:
            lost = by_id != person.id and id_key(by_id) == id_key(person.id)
            return Identity(
                by_id, how="but for leading zeros, letter case or digit grouping" * lost
            )
        if by_email:
            return Identity(
                by_email, how="by email, as the ID is not on the roster" * bool(person.id)
            )
        if owner and is_mangled(person.id) and _rounds_to(owner, person.id):
            return Identity(owner, how="by variant code, as a spreadsheet cut the ID")
        code = normalized(submission.code)
        if code in self._lock.by_code and normalized(person.id) == code:  # as in key.csv
            return Identity(owner or code)
        if not (person.id or person.email):
            for student, how in (
                (self.student_in_path(submission.member), "by the file's name"),
                (self._names.get(_name_key(person.name)), "by name"),
                (None if person.name else owner, "by variant code"),
            ):
                if student:
                    return Identity(student, how=f"{how}, for want of an ID")
        typed = person.id or person.email
        doubt = f"{quoted(typed)} is not on the roster." if typed else "This row has no ID."
        student = typed if typed and not is_mangled(typed) else submission.handle
        return Identity(student, doubt + self._hint(submission))

    def _by_id_or_email(self, typed: str) -> str | None:
        return self.ids.find(typed) or self._emails.get(typed.casefold())

    def _owner(self, submission: Submission) -> str:
        """The student who was dealt the submission's variant; "" if none, or if Moodle drew it."""
        variant = self._lock.by_code.get(normalized(submission.code))
        return variant.student if variant and not submission.is_drawn else ""

    def clues(self, submission: Submission) -> dict[str, str]:
        """The students whom the submission's code, name and file name point to.

        Each key is the start of the sentence that reports that clue.
        """
        clues = {
            "Its variant code is that of": self._owner(submission),
            "Its name is that of": self._names.get(_name_key(submission.person.name)),
            "Its file is named after": self.student_in_path(submission.member),
        }
        return {clue: student for clue, student in clues.items() if student}

    def _hint(self, submission: Submission) -> str:
        """Sentences that tell the instructor whom the submission's other clues point to."""
        return "".join(f" {clue} {student}." for clue, student in self.clues(submission).items())


def _without_roster(submission: Submission, uses_of_code: Counter[str]) -> Identity:
    """The identity in an exam with no roster: the first usable ID, email, name, file or code."""
    person, code = submission.person, normalized(submission.code)
    if is_mangled(person.id):
        return Identity(submission.handle, f"A spreadsheet turned this ID into {person.id}.")
    if student := person.id or person.email or person.name:
        return Identity(student)
    if submission.member:
        return Identity(str(PurePosixPath(submission.member).with_suffix("")))
    if code and uses_of_code[code] <= 1:
        return Identity(code)
    return Identity(
        submission.handle, f"This {'sheet' if submission.is_sheet else 'row'} has no ID."
    )


def _rounds_to(student: str, mangled: str) -> bool:
    """Whether a spreadsheet would show this ID as `mangled`, such as 1.23E+11."""
    digits = max(0, mangled.upper().find("E") - 2)
    is_number = re.fullmatch("[0-9]{1,30}", student)
    return bool(is_number) and f"{int(student):.{digits}E}" == mangled.upper().replace(",", ".")


def _name_key(name: str) -> str:
    """A key that is the same for "Ida Invented" and "INVENTED, Ida"."""
    return " ".join(sorted(filter(None, map(folded, re.split(r"[\s,]+", name[:200])))))


def _unique(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The student for each key, leaving out keys that are empty or that students share."""
    groups = defaultdict(set)
    for key, student in pairs:
        groups[key].add(student)
    return {key: group.pop() for key, group in groups.items() if key and len(group) == 1}
