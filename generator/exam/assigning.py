"""Which student gets which variant, and what their files are called."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from generator.errors import InputError
from generator.exam.variant_codes import MOST_VARIANTS
from generator.exam.variants import Variant
from generator.tables.people import id_key

_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


@dataclass(frozen=True)
class Student:
    id: str
    name: str = ""
    email: str = ""
    # What the roster's other columns call the student, such as a user name.
    other_ids: tuple[str, ...] = field(default=(), compare=False)


NOBODY = Student("")


def as_printed(
    roster: Sequence[Student], printed: Sequence[Variant]
) -> tuple[list[Student], list[str]]:
    """The roster with the IDs that are on the printed sheets, and a warning where they differ.

    A spreadsheet may since have made 007 into 7, or the sheets may show another of its columns.
    """
    listed, known = {x.id for x in roster}, {v.student for v in printed}
    gone = _alone(v.student for v in printed if v.student and v.student not in listed)
    new = _alone(x.id for x in roster if x.id not in known)
    same = {new[key]: gone[key] for key in new if key in gone}
    claims = [
        (x.id, gone[key])
        for x in roster
        if x.id not in known and x.id not in same
        for key in dict.fromkeys(map(id_key, x.other_ids))
        if key in gone and key not in new
    ]
    uses = Counter(student for claim in claims for student in claim)
    same |= {now: before for now, before in claims if uses[now] == uses[before] == 1}
    pairs = ", ".join(f"{now} as {before}" for now, before in list(same.items())[:5])
    warnings = [f"{len(same)} ID(s) are kept as they were printed: {pairs}"] if same else []
    return [replace(x, id=same.get(x.id, x.id)) for x in roster], warnings


def _alone(ids: Iterable[str]) -> dict[str, str]:
    """By their keys, those that share theirs with no other."""
    groups = defaultdict(list)
    for student in ids:
        groups[id_key(student)].append(student)
    return {key: group[0] for key, group in groups.items() if len(group) == 1}


def owners(printed: Sequence[Variant], roster: Sequence[Student], unnamed: int) -> list[Student]:
    """The owner of each variant, with at least `unnamed` that have none.

    What was printed stays as it is: a spare may have been used, and so may a leaver's sheet.
    """
    listed = {student.id: student for student in roster}
    kept = [listed.pop(v.student, Student(v.student, v.name, v.email)) for v in printed]
    missing = max(0, unnamed - kept.count(NOBODY))
    if len(kept) + len(listed) + missing > MOST_VARIANTS:
        raise InputError(f"one exam can have {MOST_VARIANTS} variants at most; split the class")
    return [*kept, *listed.values(), *[NOBODY] * missing]


def file_stems(variants: Sequence[Variant]) -> list[str]:
    """Names that are safe and distinct on every system. Later variants change no earlier name."""
    stems: list[str] = []
    taken: set[str] = set()
    for variant in variants:
        stem = re.sub(r"[^\w@.+-]+", "_", unicodedata.normalize("NFC", variant.student))
        stem = stem[:60].strip("._-") or variant.code
        if stem.casefold() in taken or _RESERVED_ON_WINDOWS.match(stem):
            stem = f"{variant.code}-{stem}"
        stems.append(stem)
        taken.add(stem.casefold())
    return stems
