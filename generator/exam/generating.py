"""`generate`: from an exam file to sheets, solutions, key and lock file."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from generator.errors import InputError, located
from generator.exam import banks
from generator.exam.answer_files import answer_rows, answer_workbook
from generator.exam.assigning import Student, as_printed, file_stems, owners
from generator.exam.codes import codes
from generator.exam.dealing import deal
from generator.exam.loading import Exam
from generator.exam.lock import Lock, write_lock
from generator.exam.printing import SHEETS, SOLUTIONS, KeyCheck, Press
from generator.exam.publishing import (
    ANSWERS,
    KEY,
    PRINT,
    WORKBOOK,
    earlier_run,
    publish,
    staging_for,
)
from generator.exam.variants import Variant
from generator.families.mechanism import Stream
from generator.files import write_whole
from generator.sheets.typeset import choose_engine, join, logo_name
from generator.tables.writing import csv_bytes
from generator.workers import Workers

_VARIANTS_A_BATCH = 25
_PUBLIC_SEED = "sample"


@dataclass(frozen=True)
class Generated:
    folder: Path
    variants: int
    engine: str  # "latex", "typst" or "none"
    warnings: tuple[str, ...]


def generate(
    exam: Exam,
    out: Path,
    roster: Sequence[Student],
    unnamed: int,
    *,
    engine: str,
    force: bool,
    workers: Workers,
    check_key: KeyCheck,
) -> Generated:
    """A variant for each student, and `unnamed` more."""
    if exam.seed is None:
        raise InputError(
            f'{exam.path}: the key `seed` is missing; add seed = "a secret phrase" at the top, '
            "or start from this file with `kalmark new DIR --from`"
        )
    chosen = choose_engine(engine)
    with staging_for(out) as staging:
        earlier = earlier_run(out, exam.fingerprint, force)
        variants, warnings = _variants(exam, earlier, roster, unnamed, workers)
        press = Press(exam.setup, chosen, staging, check_key)
        with located(exam.path):
            warnings += _print(exam, variants, press, workers)
        warnings += publish(staging, out, same_exam=earlier is not None)
    return Generated(out, len(variants), chosen, tuple(dict.fromkeys(warnings)))


def _variants(
    exam: Exam, earlier: Lock | None, roster: Sequence[Student], unnamed: int, workers: Workers
) -> tuple[list[Variant], list[str]]:
    printed = earlier.variants if earlier else ()
    roster, respelt = as_printed(roster, printed)
    students = owners(printed, roster, unnamed)
    stream = ("exam", str(exam.seed))
    dealt = deal(exam, stream, len(students), [v.questions for v in printed], workers)
    # Another exam with the same seed gets other codes, so its answers cannot pass for this one's.
    fresh = codes(Stream(*stream, "codes", exam.fingerprint), [v.code for v in printed])
    variants = [
        Variant(printed[i].code if i < len(printed) else next(fresh), sheet, s.id, s.name, s.email)
        for i, (s, sheet) in enumerate(zip(students, dealt.sheets, strict=True))
    ]
    warnings = [*dealt.warnings, *respelt]
    if left := sorted({v.student for v in printed if v.student} - {s.id for s in roster}):
        warnings.append(f"these students are off the roster, but keep a variant: {', '.join(left)}")
    if exam.path.is_relative_to(banks.BUILT_IN) or exam.seed == _PUBLIC_SEED:
        warnings.append(
            "this exam's seed is public, so anyone can make its key; `kalmark new` gives a new one"
        )
    return variants, warnings


def _print(exam: Exam, variants: Sequence[Variant], press: Press, workers: Workers) -> list[str]:
    named = list(zip(file_stems(variants), variants, strict=True))
    batches = list(workers.batches("Solving and typesetting", press, named, _VARIANTS_A_BATCH))
    solved = tuple(variant for batch in batches for variant in batch.variants)
    folder = press.folder
    if pieces := [batch.duplex for batch in batches if batch.duplex]:
        write_whole(folder / PRINT, join(pieces))
    if exam.setup.layout.logo:
        for kind in (SHEETS, SOLUTIONS):
            write_whole(folder / kind / str(logo_name(exam.setup.layout)), exam.setup.layout.logo)
    kinds = [cell for batch in batches for cell in batch.kinds]
    write_whole(folder / KEY, csv_bytes(answer_rows(solved, keys=True)))
    write_whole(folder / ANSWERS, csv_bytes(answer_rows(solved, keys=False)))
    write_whole(folder / WORKBOOK, answer_workbook(solved, kinds))
    write_lock(folder, Lock(exam.setup, exam.fingerprint, solved))
    return [warning for batch in batches for warning in batch.warnings]
