"""The files that `generate` writes: typesetting variants, and moving them into the exam's folder.

Everything is first written to a hidden folder. The lock file moves into place before the rest, so
the folder never holds a sheet that cannot be marked.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from hashlib import sha256
from itertools import accumulate, count, pairwise
from pathlib import Path

from generator.errors import InputError, located
from generator.exam.answer_files import kinds_cell, own_answer_file
from generator.exam.lock import LOCK_NAME, Lock, read_lock
from generator.exam.reuse import VariantFiles, content_digest
from generator.exam.roster import file_stems
from generator.exam.validation import proofread
from generator.exam.variants import Item, Setup, Variant
from generator.sheets.paper import Paper
from generator.sheets.typeset import Engine, TypesetBatch, typeset
from generator.sheets.wording import Wording
from generator.utils.atomic_files import (
    exclusive,
    move,
    read_bytes,
    staging_folder,
    write_atomically,
)

# Raises Failure unless the printed keys earn full marks. The grader, a layer above, supplies it.
KeyCheck = Callable[[Item, Wording, Setup], None]

SHEETS, SOLUTIONS = "sheets", "solutions"
PRINT, KEY, ANSWERS, WORKBOOK = "print.pdf", "key.csv", "answers.csv", "answers.xlsx"
MOODLE_SHEETS = "moodle-sheets.zip"
FORCE_ADVICE = "choose another folder, or pass --force to move what is there into a subfolder"

# These are set aside in order. If that is interrupted, the remaining files keep their lock file.
_OUTPUTS = (SHEETS, SOLUTIONS, PRINT, KEY, ANSWERS, WORKBOOK, MOODLE_SHEETS, LOCK_NAME)
_STAGING = ".kalmark-unfinished"
_WRITTEN = ".kalmark-written"  # digests, to tell our files from those that someone filled in


@dataclass(frozen=True)
class PrintedBatch:
    """The result of solving and typesetting one batch of variants."""

    variants: tuple[Variant, ...]  # with their keys
    files: tuple[VariantFiles, ...]
    duplex: bytes | None  # all the sheets as one PDF, padded for two-sided printing


@dataclass(frozen=True)
class BatchPrinter:
    """A callable that solves and typesets a batch of variants into `folder`, in any process."""

    setup: Setup
    engine: Engine
    folder: Path
    check_key: KeyCheck
    exam: str  # from `exam_id`

    def __call__(self, batch: Sequence[tuple[str, Variant]]) -> PrintedBatch:
        """Write the sheet, solutions and answer file for each (file stem, variant) in `batch`."""
        solved = [solve(variant, self.setup, self.check_key) for _, variant in batch]
        kinds = [kinds_cell(variant, wordings) for variant, wordings in solved]
        papers = [
            replace(
                variant.paper(self.setup, wordings, solutions=False), exam=self.exam, kinds=cell
            )
            for (variant, wordings), cell in zip(solved, kinds, strict=True)
        ]
        sheets = self._typeset(papers, duplex=True)
        papers = [v.paper(self.setup, wordings, solutions=True) for v, wordings in solved]
        solutions = self._typeset(papers, duplex=False)
        variants = tuple(variant for variant, _ in solved)
        if sheets.geometries:
            measured = zip(variants, sheets.geometries, strict=True)
            variants = tuple(replace(variant, geometry=geometry) for variant, geometry in measured)
        files = []
        for i, (stem, variant) in enumerate(batch):
            contents = {f"{SHEETS}/{stem}.csv": own_answer_file(variant, kinds[i])}
            for kind, done in ((SHEETS, sheets), (SOLUTIONS, solutions)):
                contents[f"{kind}/{stem}.tex"] = done.sources[i].encode()
                if done.pdfs:
                    contents[f"{kind}/{stem}.pdf"] = done.pdfs[i]
            warnings = sheets.warnings_by_paper[i] + solutions.warnings_by_paper[i]
            files.append(VariantFiles(stem, self._write(contents), kinds[i], warnings))
        return PrintedBatch(variants, tuple(files), sheets.duplex)

    def _typeset(self, papers: Sequence[Paper], duplex: bool) -> TypesetBatch:
        return typeset(papers, self.engine, self.setup.layout, self.setup.templates, duplex=duplex)

    def _write(self, contents: Mapping[str, bytes]) -> dict[str, str]:
        """Write these files, by their paths in the folder, and return their digests."""
        for name, content in contents.items():
            write_atomically(self.folder / name, content)
        return {name: content_digest(content) for name, content in contents.items()}


def duplex_pages(variants: Sequence[Variant]) -> list[range]:
    """The indices of each variant's pages in a PDF of them all for two-sided printing."""
    counts = [v.geometry.pages + v.geometry.pages % 2 if v.geometry else 0 for v in variants]
    return [range(*ends) for ends in pairwise(accumulate(counts, initial=0))]


def solve(variant: Variant, setup: Setup, check_key: KeyCheck) -> tuple[Variant, list[Wording]]:
    """The variant with its keys filled in and checked, and its questions' wordings."""
    items, wordings = [], []
    for number, item in enumerate(variant.questions, 1):
        with located(f"question {number}"):
            wordings.append(item.wording(setup))
            items.append(with_keys(item, wordings[-1]))
            proofread(wordings[-1])
            check_key(items[-1], wordings[-1], setup)
    return replace(variant, questions=tuple(items)), wordings


def with_keys(item: Item, wording: Wording) -> Item:
    """`item`, with each part's key and the order of its options filled in."""
    problem = wording.problem
    parts = (
        replace(
            part,
            key=problem.answer(problem.part(part.name).name),
            options=tuple(option.id for option in problem.options(part.name)),
        )
        for part in item.parts
    )
    return replace(item, parts=tuple(parts))


def keep_printed_sheets(
    printed: Sequence[Variant], variants: Sequence[Variant], staging: Path
) -> tuple[tuple[Variant, ...], list[str]]:
    """The variants with the box positions of their earlier sheets restored, and any warnings.

    `printed` are those of an earlier run. Where another engine or release has moved a sheet's
    boxes, the new PDF is dropped from `staging`, since `scan` can crop by one geometry only.
    """
    kept, moved = list(variants), 0
    for index, (old, stem) in enumerate(zip(printed, file_stems(variants), strict=False)):
        new = variants[index].geometry
        if old.geometry is None:
            continue
        kept[index] = replace(variants[index], geometry=old.geometry)
        if new and not old.geometry.matches(new):
            (staging / SHEETS / f"{stem}.pdf").unlink()
            (staging / PRINT).unlink(missing_ok=True)
            moved += 1
    warning = (
        f"{moved} sheet(s) would now have their boxes in other places than on any printed copy, so "
        f"they keep their earlier PDF and {PRINT} is not made; print any new ones from {SHEETS}/. "
        "If none was printed or sent yet, pass --force"
    )
    return tuple(kept), [warning] if moved else []


@contextmanager
def staging_for(out: Path) -> Iterator[Path]:
    """Lock `out` against other runs, and provide a hidden folder in it for the new files."""
    with exclusive(out), staging_folder(out / _STAGING) as folder:
        yield folder


def earlier_lock(out: Path, force: bool) -> Lock | None:
    """The lock file of an earlier run in `out`, or None.

    Outputs without a readable lock file are an error, unless `force` is set.
    """
    try:
        if (out / LOCK_NAME).exists():
            return read_lock(out)
        if found := [name for name in _OUTPUTS if (out / name).exists()]:
            raise InputError(f"{out} already has `{found[0]}`, but no lock file")
    except InputError as error:
        if not force:
            raise InputError(f"{error}; {FORCE_ADVICE}") from None
    return None


def back_up_lock(out: Path) -> Path:
    """Copy the lock file in `out` into a new subfolder, and return the copy's path."""
    copy = _unused_folder(out) / LOCK_NAME
    write_atomically(copy, read_bytes(out / LOCK_NAME), durable=True)
    return copy


def publish(staging: Path, out: Path, *, same_exam: bool, keep_answers: bool = False) -> list[str]:
    """Move the new files from `staging` into `out`, and return any warnings.

    Another exam's files, and files that someone has edited, are first moved to a subfolder. With
    `keep_answers`, an answer file that someone has filled in stays where it is.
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
        stale = [Path(name) for name in (PRINT, MOODLE_SHEETS) if Path(name) not in names]
        warnings = _set_aside(out, [n for n in edited if n not in kept] + stale)
    else:
        warnings = _set_aside(out, [Path(name) for name in _OUTPUTS])
    write_atomically(out / _WRITTEN, b"\n".join(sorted(ours)))
    for name in sorted(names, key=lambda name: name != Path(LOCK_NAME)):
        if name not in kept:
            move(staging / name, out / name)
    return warnings


def _set_aside(out: Path, names: Sequence[Path]) -> list[str]:
    """Move those of `names` that exist into a new subfolder, and return a warning that says so."""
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
