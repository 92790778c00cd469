"""Putting a finished exam in its folder, with nothing lost and nothing seen half written.

All is made in a hidden folder first. The lock file moves into place before the rest, so no sheet
is ever there that cannot be marked.
"""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from hashlib import sha256
from itertools import count
from pathlib import Path

from generator.errors import InputError
from generator.exam.lock import LOCK_NAME, Lock, read_lock
from generator.exam.printing import SHEETS, SOLUTIONS
from generator.utils.atomic_files import exclusive, move, read_bytes, write_whole

PRINT, KEY, ANSWERS, WORKBOOK = "print.pdf", "key.csv", "answers.csv", "answers.xlsx"
FORCE_CURE = "choose another folder, or pass --force to move what is there into a subfolder"

# The lock file is last, so that it guards what is left if setting these aside is interrupted.
_OUTPUTS = (SHEETS, SOLUTIONS, PRINT, KEY, ANSWERS, WORKBOOK, LOCK_NAME)
_STAGING = ".kalmark-unfinished"
_WRITTEN = ".kalmark-written"  # digests, to tell our files from those that someone filled in


@contextmanager
def staging_for(out: Path) -> Iterator[Path]:
    folder = out / _STAGING
    with exclusive(out):
        shutil.rmtree(folder, ignore_errors=True)
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def earlier_lock(out: Path, force: bool) -> Lock | None:
    """The lock file in `out`. Outputs without a readable one are refused, unless `force` is set."""
    try:
        if (out / LOCK_NAME).exists():
            return read_lock(out)
        if found := [name for name in _OUTPUTS if (out / name).exists()]:
            raise InputError(f"{out} already has `{found[0]}`, but no lock file")
    except InputError as error:
        if not force:
            raise InputError(f"{error}; {FORCE_CURE}") from None
    return None


def keep_lock(out: Path) -> Path:
    """Copy the lock file in `out` into a new subfolder, and return the copy's path."""
    copy = _unused_folder(out) / LOCK_NAME
    write_whole(copy, read_bytes(out / LOCK_NAME), durable=True)
    return copy


def publish(staging: Path, out: Path, *, same_exam: bool, keep_answers: bool = False) -> list[str]:
    """Move the new files into `out`, and return any warnings.

    With `keep_answers`, an answer file that someone has filled in stays where it is.
    """
    names = sorted(path.relative_to(staging) for path in staging.rglob("*") if path.is_file())
    editable = [n for n in names if n.suffix in (".csv", ".xlsx", ".tex")]
    ours = {_digest(staging / name) for name in editable}
    if (out / _WRITTEN).exists():
        ours.update(read_bytes(out / _WRITTEN).split())
    kept = set()
    if same_exam:
        edited = [n for n in editable if (out / n).exists() and _digest(out / n) not in ours]
        kept = {n for n in edited if keep_answers and n.suffix != ".tex" and n != Path(KEY)}
        stale = [] if Path(PRINT) in names else [Path(PRINT)]
        warnings = _set_aside(out, [n for n in edited if n not in kept] + stale)
    else:
        warnings = _set_aside(out, [Path(name) for name in _OUTPUTS])
    write_whole(out / _WRITTEN, b"\n".join(sorted(ours)))
    for name in sorted(names, key=lambda name: name != Path(LOCK_NAME)):
        if name not in kept:
            move(staging / name, out / name)
    return warnings


def _set_aside(out: Path, names: Sequence[Path]) -> list[str]:
    found = [name for name in names if (out / name).exists()]
    folder = _unused_folder(out)
    for name in found:
        move(out / name, folder / name)
    listed = ", ".join(map(str, found[:7])) + (", ..." if found[7:] else "")
    return [f"moved to {folder}, so as not to lose them: {listed}"] if found else []


def _unused_folder(out: Path) -> Path:
    return next(folder for n in count(1) if not (folder := out / f"replaced-{n}").exists())


def _digest(path: Path) -> bytes:
    return sha256(read_bytes(path)).hexdigest().encode()
