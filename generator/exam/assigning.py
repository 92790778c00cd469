"""Which student gets which variant, and what their files are called."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from generator.errors import InputError
from generator.exam.codes import MOST_VARIANTS
from generator.exam.variants import Variant

_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


@dataclass(frozen=True)
class Student:
    id: str
    name: str = ""
    email: str = ""


NOBODY = Student("")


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
