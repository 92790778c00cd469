"""The key, and the empty files that students fill in.

A student's own file also has a last column, `kinds`, with what reading each answer needs and
nothing of its value, so that `preview` works without the lock file.
"""

from collections.abc import Sequence

from generator.exam.variants import Variant
from generator.sheets.wording import Wording
from generator.tables.writing import csv_bytes

KINDS_COLUMN = "kinds"


def own_answer_file(variant: Variant, wordings: Sequence[Wording]) -> bytes:
    header, row = answer_rows([variant], keys=False)
    return csv_bytes([[*header, KINDS_COLUMN], [*row, kinds_cell(variant, wordings)]])


def answer_rows(variants: Sequence[Variant], *, keys: bool) -> list[list[str]]:
    """With a header. A variant that has no student repeats its code, which makes a key markable."""
    header = ["student", "variant", *(part.label for part in variants[0].parts)]
    return [header] + [
        [v.student or (v.code if keys else ""), v.code, *(p.key if keys else "" for p in v.parts)]
        for v in variants
    ]


def kinds_cell(variant: Variant, wordings: Sequence[Wording]) -> str:
    return " ".join(
        f"{part.label}={wording.problem.part(part.name).kind}"
        for item, wording in zip(variant.questions, wordings, strict=True)
        for part in item.parts
    )
