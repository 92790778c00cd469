"""`generate`: from an exam file to sheets, solutions, key and lock file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from generator.errors import InputError, located
from generator.exam import banks
from generator.exam.allocation import deal
from generator.exam.answer_files import answer_rows, answer_workbook
from generator.exam.config import Exam
from generator.exam.corrections import (
    Aspect,
    DifferentPapers,
    corrected_variants,
    dealing_digest,
    describe,
    part_changes,
)
from generator.exam.lock import Correction, Lock, write_lock
from generator.exam.output import (
    ANSWERS,
    FORCE_ADVICE,
    KEY,
    PRINT,
    SHEETS,
    SOLUTIONS,
    WORKBOOK,
    BatchPrinter,
    KeyCheck,
    back_up_lock,
    earlier_lock,
    keep_printed_sheets,
    publish,
    staging_for,
)
from generator.exam.pictures import write_pictures_for_sources
from generator.exam.roster import Student, as_printed, file_stems, variant_owners
from generator.exam.sampling import StreamPath
from generator.exam.variant_codes import codes
from generator.exam.variants import Variant
from generator.families.framework import Stream
from generator.sheets.geometry import exam_id
from generator.sheets.typeset import choose_engine, join, logo_name
from generator.tables.writer import csv_bytes
from generator.utils.atomic_files import write_atomically
from generator.utils.parallel import Workers

_VARIANTS_PER_BATCH = 25
_PUBLIC_SEED = "sample"


@dataclass(frozen=True)
class Generated:
    """What a run of `generate` made."""

    folder: Path
    variants: int
    engine: str  # "latex", "typst" or "none"
    warnings: tuple[str, ...]
    changes: tuple[str, ...] = ()  # a line for each correction to the variants of an earlier run
    previous_lock: Path | None = None  # the copy of the lock file from before the corrections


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
    """Write the exam into `out`, with a variant for each student and `unnamed` spare ones.

    If `out` holds an earlier run of the same exam, its variants are kept and corrected. If it holds
    a different exam, that is an error, or with `force` its files are moved to a subfolder.
    """
    if exam.seed is None:
        raise InputError(
            f'{exam.path}: the key `seed` is missing; add seed = "a secret phrase" at the top, '
            "or start from this file with `kalmark new DIR --from`"
        )
    chosen_engine = choose_engine(engine)
    with staging_for(out) as staging:
        earlier = earlier_lock(out, force)
        try:
            printed = _earlier_variants(exam, earlier, workers)
        except DifferentPapers as difference:
            if not force:
                raise InputError(
                    f"{out} holds a different exam, or this one as it was before its questions "
                    f"changed: {difference}. Its sheets may have been printed, so only answers, "
                    f"solutions, points and [marking] can be corrected there; else {FORCE_ADVICE}"
                ) from None
            earlier, printed = None, ()
        variants, warnings = _deal_variants(exam, printed, roster, unnamed, workers)
        first = earlier.fingerprints[0] if earlier else exam.fingerprint
        printer = BatchPrinter(exam.setup, chosen_engine, staging, check_key, exam_id(first))
        with located(exam.path):
            solved, print_warnings = _write_outputs(exam, variants, printer, workers)
        if not force or chosen_engine == "none":
            solved, kept_warnings = keep_printed_sheets(printed, solved, staging)
            print_warnings += kept_warnings
        lock, changes = _new_lock(exam, solved, earlier)
        write_lock(staging, lock)
        previous = back_up_lock(out) if changes else None
        keep_answers = bool(changes) and len(variants) == len(printed)
        warnings += print_warnings + publish(
            staging, out, same_exam=earlier is not None, keep_answers=keep_answers
        )
    return Generated(
        out, len(variants), chosen_engine, tuple(dict.fromkeys(warnings)), changes, previous
    )


def _stream(exam: Exam) -> StreamPath:
    return ("exam", str(exam.seed))


def _earlier_variants(exam: Exam, earlier: Lock | None, workers: Workers) -> tuple[Variant, ...]:
    """The variants of an earlier run, with any corrections that the exam file has had since."""
    if earlier and earlier.fingerprint != exam.fingerprint:
        return corrected_variants(exam, earlier, _stream(exam), workers)
    return earlier.variants if earlier else ()


def _new_lock(
    exam: Exam, variants: tuple[Variant, ...], earlier: Lock | None
) -> tuple[Lock, tuple[str, ...]]:
    """The lock to write, and a line for each way in which it corrects the `earlier` one."""
    lock = Lock(exam.setup, exam.fingerprint, variants, earlier.corrections if earlier else ())
    if not earlier:
        return lock, ()
    changes = part_changes(earlier, lock)
    lines = tuple(describe(earlier, lock, changes))
    if not changes and earlier.fingerprint == lock.fingerprint:
        return lock, lines
    correction = Correction(
        earlier.fingerprint,
        dealing_digest(exam),
        keys=tuple(x.label for x in changes if x.aspect is Aspect.KEY),
        points=tuple(x.label for x in changes if x.aspect is Aspect.POINTS),
    )
    lines = lines or ("the exam file changed, but no key, solution or points did",)
    return replace(lock, corrections=(*lock.corrections, correction)), lines


def _deal_variants(
    exam: Exam,
    printed: Sequence[Variant],
    roster: Sequence[Student],
    unnamed: int,
    workers: Workers,
) -> tuple[list[Variant], list[str]]:
    """Every variant with its code and owner, the `printed` ones first, and any warnings."""
    roster, normalized = as_printed(roster, printed)
    students = variant_owners(printed, roster, unnamed)
    stream = _stream(exam)
    dealt = deal(exam, stream, len(students), [v.questions for v in printed], workers)
    # Another exam with the same seed gets other codes, so its answers cannot pass for this one's.
    fresh = codes(Stream(*stream, "codes", exam.fingerprint), [v.code for v in printed])
    variants = [
        Variant(printed[i].code if i < len(printed) else next(fresh), sheet, s.id, s.name, s.email)
        for i, (s, sheet) in enumerate(zip(students, dealt.sheets, strict=True))
    ]
    warnings = [*dealt.warnings, *normalized]
    if left := sorted({v.student for v in printed if v.student} - {s.id for s in roster}):
        warnings.append(f"these students are off the roster, but keep a variant: {', '.join(left)}")
    if exam.path.is_relative_to(banks.BUILT_IN) or exam.seed == _PUBLIC_SEED:
        warnings.append(
            "this exam's seed is public, so anyone can make its key; `kalmark new` gives a new one"
        )
    return variants, warnings


def _write_outputs(
    exam: Exam, variants: Sequence[Variant], printer: BatchPrinter, workers: Workers
) -> tuple[tuple[Variant, ...], list[str]]:
    """Write every file but the lock file. Return the variants with their keys, and any warnings."""
    named = list(zip(file_stems(variants), variants, strict=True))
    batches = list(workers.batches("Solving and typesetting", printer, named, _VARIANTS_PER_BATCH))
    solved = tuple(variant for batch in batches for variant in batch.variants)
    folder = printer.folder
    if pieces := [batch.duplex for batch in batches if batch.duplex]:
        write_atomically(folder / PRINT, join(pieces))
    for kind in (SHEETS, SOLUTIONS):
        write_pictures_for_sources(folder / kind, exam.setup.layout)
    if exam.setup.layout.logo:
        for kind in (SHEETS, SOLUTIONS):
            write_atomically(
                folder / kind / str(logo_name(exam.setup.layout)), exam.setup.layout.logo
            )
    kinds = [cell for batch in batches for cell in batch.kinds]
    write_atomically(folder / KEY, csv_bytes(answer_rows(solved, keys=True)))
    write_atomically(folder / ANSWERS, csv_bytes(answer_rows(solved, keys=False)))
    write_atomically(folder / WORKBOOK, answer_workbook(solved, kinds))
    return solved, [warning for batch in batches for warning in batch.warnings]
