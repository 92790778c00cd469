"""`generate`: from an exam file to sheets, solutions, key and lock file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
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
from generator.exam.lock import LOCK_NAME, Correction, Lock, write_lock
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
    PrintedBatch,
    back_up_lock,
    duplex_pages,
    earlier_lock,
    keep_printed_sheets,
    publish,
    staging_for,
)
from generator.exam.pictures import write_pictures_for_sources
from generator.exam.question_sources import StreamPath
from generator.exam.reuse import VariantFiles, read_record, unchanged, write_record
from generator.exam.roster import Student, as_printed, file_stems, variant_owners
from generator.exam.variant_codes import codes
from generator.exam.variants import Variant
from generator.families.framework import Stream
from generator.sheets.geometry import exam_id
from generator.sheets.typeset import Engine, choose_engine, join, logo_name
from generator.tables.writer import csv_bytes
from generator.utils.atomic_files import read_bytes, write_atomically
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


@dataclass(frozen=True)
class _MadeVariant:
    """A solved and typeset variant, from this run or an earlier one."""

    variant: Variant
    files: VariantFiles
    pages: range  # of `duplex`
    duplex: bytes | None  # a PDF for two-sided printing that has its sheet


@dataclass(frozen=True)
class _Kept:
    """An earlier run's variants, and the files of those that need not be made again, by index."""

    folder: Path
    variants: Sequence[Variant]
    files: Mapping[int, VariantFiles]
    has_pdfs: bool

    def made(self) -> dict[int, _MadeVariant]:
        """The variants whose files stay, by index."""
        duplex = read_bytes(self.folder / PRINT) if self.files and self.has_pdfs else None
        pages = duplex_pages(self.variants)
        return {
            index: _MadeVariant(self.variants[index], files, pages[index], duplex)
            for index, files in self.files.items()
        }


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

    If `out` holds an earlier run of the same exam, its variants are kept and corrected, and files
    that would come out the same are not made again. If it holds a different exam, that is an error,
    or with `force` its files are moved to a subfolder.
    """
    if exam.seed is None:
        raise InputError(
            f'{exam.path}: the key `seed` is missing; add seed = "a secret phrase" at the top, '
            "or start from this file with `kalmark new DIR --from`"
        )
    record = None if force else read_record(out)
    # The trial page is not needed where this very LaTeX has set the exam before.
    is_proven = record and record.engine == "latex" and engine in ("auto", "latex")
    chosen_engine: Engine = "latex" if is_proven else choose_engine(engine)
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
        named = list(zip(file_stems(variants), variants, strict=True))
        kept = _Kept(out, earlier.variants if earlier else (), {}, chosen_engine != "none")
        if earlier and record and record.engine == chosen_engine:
            kept = replace(kept, files=unchanged(out, record, earlier, exam.setup, named))
        with located(exam.path):
            solved, files = _write_outputs(named, kept, printer, workers)
        print_warnings = [warning for own in files for warning in own.warnings]
        if not force or chosen_engine == "none":
            solved, kept_warnings = keep_printed_sheets(printed, solved, staging)
            print_warnings += kept_warnings
        lock, changes = _new_lock(exam, solved, earlier)
        write_lock(staging, lock)
        if chosen_engine == "none":
            write_record(staging, chosen_engine, files, [LOCK_NAME])
        elif (staging / PRINT).exists():  # else some sheets are not the ones that this run set
            write_record(staging, chosen_engine, files, [LOCK_NAME, PRINT])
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
    named: Sequence[tuple[str, Variant]], kept: _Kept, printer: BatchPrinter, workers: Workers
) -> tuple[tuple[Variant, ...], list[VariantFiles]]:
    """Write every file but the lock file and those `kept`, for each (file stem, variant).

    Returns all the variants with their keys, and their files.
    """
    folder, layout = printer.folder, printer.setup.layout
    missing = [pair for index, pair in enumerate(named) if index not in kept.files]
    batches = workers.batches("Solving and typesetting", printer, missing, _VARIANTS_PER_BATCH)
    new = iter([made for batch in batches for made in _made_in(batch)])
    old = kept.made()
    made = [old.get(index) or next(new) for index in range(len(named))]
    solved = tuple(x.variant for x in made)
    if pieces := [
        (pdf, [page for x in run for page in x.pages])
        for pdf, run in groupby(made, lambda x: x.duplex)
        if pdf
    ]:
        write_atomically(folder / PRINT, join(pieces))
    for kind in (SHEETS, SOLUTIONS):
        sources = (kept.folder / kind / f"{x.stem}.tex" for x in kept.files.values())
        write_pictures_for_sources(folder / kind, layout, sources)
        if layout.logo:
            write_atomically(folder / kind / str(logo_name(layout)), layout.logo)
    write_atomically(folder / KEY, csv_bytes(answer_rows(solved, keys=True)))
    write_atomically(folder / ANSWERS, csv_bytes(answer_rows(solved, keys=False)))
    write_atomically(folder / WORKBOOK, answer_workbook(solved, [x.files.kinds for x in made]))
    return solved, [x.files for x in made]


def _made_in(batch: PrintedBatch) -> Iterator[_MadeVariant]:
    for own in zip(batch.variants, batch.files, duplex_pages(batch.variants), strict=True):
        yield _MadeVariant(*own, batch.duplex)
