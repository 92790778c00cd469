"""`generate`: from an exam file to a folder of sheets, solutions, key and lock file.

Everything is made in a hidden folder first, and moved into place once every key has passed its
check. The lock file moves first, so no sheet is ever there that cannot be marked.
"""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from generator.errors import InputError, located
from generator.exam import banks
from generator.exam.answer_files import answer_rows
from generator.exam.assigning import Student, file_stems, owners
from generator.exam.codes import codes
from generator.exam.dealing import deal
from generator.exam.loading import Exam
from generator.exam.lock import LOCK_NAME, Lock, read_lock, write_lock
from generator.exam.printing import SHEETS, SOLUTIONS, KeyCheck, Press
from generator.exam.variants import Variant
from generator.families.mechanism import Stream
from generator.files import exclusive, move, write_whole
from generator.sheets.typeset import choose_engine, join, logo_name
from generator.tables.writing import csv_bytes, workbook_bytes
from generator.workers import Workers

_OUTPUTS = (SHEETS, SOLUTIONS, "print.pdf", "key.csv", "answers.csv", "answers.xlsx", LOCK_NAME)
_STAGING = ".kalmark-unfinished"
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
    engine: Any,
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
    engine = choose_engine(engine)
    with exclusive(out), _staging(out) as staging:
        earlier = _earlier(out, exam, force)
        variants, warnings = _variants(exam, earlier, roster, unnamed, workers)
        with located(exam.path):
            warnings += _print(
                exam, variants, Press(exam.setup, engine, staging, check_key), workers
            )
        if earlier is None and any((out / name).exists() for name in _OUTPUTS):
            warnings.append(f"the exam that was in {out} is now in {_set_aside(out)}")
        _publish(staging, out)
    return Generated(out, len(variants), engine, tuple(dict.fromkeys(warnings)))


@contextmanager
def _staging(out: Path) -> Iterator[Path]:
    folder = out / _STAGING
    shutil.rmtree(folder, ignore_errors=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _earlier(out: Path, exam: Exam, force: bool) -> Lock | None:
    """This same exam, if it was generated here before."""
    cure = "choose another folder, or pass --force to move what is there into a subfolder"
    try:
        if (out / LOCK_NAME).exists():
            lock = read_lock(out)
            if lock.fingerprint == exam.fingerprint:
                return lock
            raise InputError(
                f'{out} holds a different exam ("{lock.exam.title}"), or this one as it was '
                "before its file was changed, and its sheets may have been printed"
            )
        if found := [name for name in _OUTPUTS if (out / name).exists()]:
            raise InputError(f"{out} already has `{found[0]}`, but no lock file")
    except InputError as error:
        if not force:
            raise InputError(f"{error}; {cure}") from None
    return None


def _variants(
    exam: Exam, earlier: Lock | None, roster: Sequence[Student], unnamed: int, workers: Workers
) -> tuple[list[Variant], list[str]]:
    printed = earlier.variants if earlier else ()
    students = owners(printed, roster, unnamed)
    stream = ("exam", str(exam.seed))
    dealt = deal(exam, stream, len(students), [v.questions for v in printed], workers)
    # Another exam with the same seed gets other codes, so its answers cannot pass for this one's.
    fresh = codes(Stream(*stream, "codes", exam.fingerprint), [v.code for v in printed])
    variants = [
        Variant(printed[i].code if i < len(printed) else next(fresh), sheet, s.id, s.name, s.email)
        for i, (s, sheet) in enumerate(zip(students, dealt.sheets, strict=True))
    ]
    warnings = list(dealt.warnings)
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
        write_whole(folder / "print.pdf", join(pieces))
    if exam.setup.layout.logo:
        for kind in (SHEETS, SOLUTIONS):
            write_whole(folder / kind / str(logo_name(exam.setup.layout)), exam.setup.layout.logo)
    empty = answer_rows(solved, keys=False)
    write_whole(folder / "key.csv", csv_bytes(answer_rows(solved, keys=True)))
    write_whole(folder / "answers.csv", csv_bytes(empty))
    write_whole(folder / "answers.xlsx", workbook_bytes({"answers": empty}))
    write_lock(folder, Lock(exam.setup, exam.fingerprint, solved))
    return [warning for batch in batches for warning in batch.warnings]


def _set_aside(out: Path) -> Path:
    """The lock file goes last, so that an interrupted move still guards what is left."""
    folder = next(f for n in count(1) if not (f := out / f"replaced-{n}").exists())
    for name in _OUTPUTS:
        if (out / name).exists():
            move(out / name, folder / name)
    return folder


def _publish(staging: Path, out: Path) -> None:
    move(staging / LOCK_NAME, out / LOCK_NAME)
    for path in sorted(p for p in staging.rglob("*") if p.is_file()):
        move(path, out / path.relative_to(staging))
