"""The key, and the empty files that students fill in.

A student's own file has a last column, `kinds`, and answers.xlsx a sheet of that name, with what
reading each answer needs and nothing of its value, so that `preview` works without the lock file.
"""

from collections.abc import Sequence

from generator.exam.variants import Variant
from generator.tables.writer import csv_bytes, workbook_bytes

KINDS = "kinds"


def own_answer_file(variant: Variant, kinds: str) -> bytes:
    header, row = answer_rows([variant], keys=False)
    return csv_bytes([[*header, KINDS], [*row, kinds]])


def answer_workbook(variants: Sequence[Variant], kinds: Sequence[str]) -> bytes:
    # Its first column is not headed `variant`, lest the sheet be taken for one of answers.
    by_code = [["paper", KINDS], *([v.code, x] for v, x in zip(variants, kinds, strict=True))]
    return workbook_bytes({"answers": answer_rows(variants, keys=False), KINDS: by_code})


def answer_rows(variants: Sequence[Variant], *, keys: bool) -> list[list[str]]:
    """With a header. A variant that has no student repeats its code, which makes a key markable."""
    header = ["student", "variant", *(part.label for part in variants[0].parts)]
    return [header] + [
        [v.student or (v.code if keys else ""), v.code, *(p.key if keys else "" for p in v.parts)]
        for v in variants
    ]
