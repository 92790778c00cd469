"""The `scan` command: from files of scanned pages to a scans folder."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from hashlib import file_digest, sha256
from itertools import chain
from pathlib import Path, PurePath

from generator.errors import InputError
from generator.exam.lock import Lock
from generator.exam.roster import file_stems
from generator.sheets.geometry import exam_id
from generator.tables.archives import InputFile, input_files_in
from generator.utils.atomic_files import exclusive, staging_folder, write_atomically
from generator.utils.parallel import Workers
from grader.scan.index import (
    INDEX_NAME,
    PAGES_NAME,
    PageKind,
    ScanIndex,
    ScannedBox,
    ScannedPage,
    is_scans_file,
    read_index,
    write_index,
)
from grader.scan.page_images import page_count
from grader.scan.report import pages_table
from grader.scan.worker import PageReader, PageResult, PrintedSheet

NO_CODES = (
    "this exam's sheets have no page codes, so scans cannot be sorted: they were made with "
    "`scan = false`, `boxes = false`, no PDF engine or an older Kalmark; give the answers as a "
    "table"
)

_UNPACKED = ".kalmark-unpacked"
_PAGES_A_BATCH = 8


@dataclass(frozen=True)
class _IncomingFile:
    name: str
    key: str  # as `ScannedPage.file_key`
    path: Path  # of the file, or of its unpacked copy
    pages: int = 0
    fault: str = ""


def scan(
    lock: Lock, exam_folder: Path, files: Sequence[Path], out: Path, workers: Workers
) -> ScanIndex:
    """Add the pages of these files, folders and zips to the scans folder, and return its index.

    A damaged file is listed among the pages. It is an error only if no file can be read.
    """
    if not has_page_codes(lock):
        raise InputError(f"{exam_folder}: {NO_CODES}")
    if absent := next((path for path in files if not path.exists()), None):
        raise InputError(f"{absent}: there is no such file or folder; check the path")
    sources = [
        source
        for source in chain.from_iterable(map(_sources_or_self, files))
        if not (source.path and is_scans_file(source.path, out))
    ]
    if not sources:
        raise InputError("give one or more PDFs, TIFFs or photographs, or folders or zips of them")
    index, given = add_files(lock, exam_folder, sources, out, workers)
    if all(page.kind is PageKind.DAMAGED for page in given):
        raise InputError(f"no page could be read; {given[0].place}: {given[0].note}")
    return index


def has_page_codes(lock: Lock) -> bool:
    """Whether any of the exam's sheets can be scanned."""
    return any(variant.geometry for variant in lock.variants)


def add_files(
    lock: Lock, exam_folder: Path, sources: Sequence[InputFile], out: Path, workers: Workers
) -> tuple[ScanIndex, list[ScannedPage]]:
    """Add the pages that `out` does not have yet. Returns its index, and these files' pages.

    Pictures are written before the index that names them, and the index after every few pages, so
    a run that is killed loses nothing, and the next carries on from there.
    """
    reader = _page_reader(lock, exam_folder)
    with exclusive(out), staging_folder(out / _UNPACKED) as unpacked:
        opened = [_opened(source, unpacked / str(n)) for n, source in enumerate(sources)]
        files = list({file.key: file for file in opened}.values())
        earlier = read_index(out) if (out / INDEX_NAME).exists() else ScanIndex(reader.exam)
        require_same_exam(earlier, lock, out)
        folder = _ScansFolder(out, reader, earlier, files)
        done = {(page.file_key, page.page) for page in folder.pages}
        to_read = [(x, n) for x in files for n in range(1, x.pages + 1) if (x.key, n) not in done]
        for file in files:
            if file.fault:
                folder.add(file, 0, PageResult(PageKind.DAMAGED, note=file.fault))
        in_turn = iter(to_read)
        jobs = [(file.path, number) for file, number in to_read]
        for batch in workers.batches("Scanning", reader.read_all, jobs, _PAGES_A_BATCH):
            for result in batch:
                folder.add(*next(in_turn), result)
            write_index(out, folder.index())
        index = folder.index()
        write_index(out, index)
        write_atomically(out / PAGES_NAME, pages_table(index))
    by_key: dict[str, list[ScannedPage]] = {file.key: [] for file in files}
    for page in index.pages:
        by_key.get(page.file_key, []).append(page)
    return index, [replace(page, file=x.name) for x in opened for page in by_key[x.key]]


def require_same_exam(index: ScanIndex, lock: Lock, folder: Path) -> None:
    """Refuse a scans folder that was made for another exam."""
    if index.exam != exam_id(lock.fingerprints[0]) or index.sheet_pages.keys() - lock.by_code:
        raise InputError(
            f"{folder}: these scans are of another exam; give the folder that `generate` wrote "
            "for them, or use a new folder"
        )


def _sources_or_self(path: Path) -> list[InputFile]:
    """The input files at `path`: the file itself, or those in a zip, or in a folder and its zips.

    A path that cannot be listed gives one file that raises the error when it is read.
    """
    try:
        found = input_files_in(path)
    except InputError as error:
        reason = str(error).removeprefix(f"{path}: ")
    else:
        zips = [x.own_path for x in found if x.own_path and x.own_path.suffix.lower() == ".zip"]
        unpacked = chain.from_iterable(map(_sources_or_self, zips))
        return [*(x for x in found if x.own_path not in zips), *unpacked]

    def fail() -> bytes:
        raise InputError(reason)

    return [InputFile(str(path), fail)]


def sheet_paths(lock: Lock, exam_folder: Path) -> dict[str, Path]:
    """Where `generate` wrote each variant's blank sheet, by variant code."""
    stems = zip(lock.variants, file_stems(lock.variants), strict=True)
    return {variant.code: exam_folder / "sheets" / f"{stem}.pdf" for variant, stem in stems}


def _page_reader(lock: Lock, exam_folder: Path) -> PageReader:
    sheets = {
        code: PrintedSheet(geometry, pdf if pdf.is_file() else None)
        for code, pdf in sheet_paths(lock, exam_folder).items()
        if (geometry := lock.by_code[code].geometry)
    }
    return PageReader(exam_id(lock.fingerprints[0]), sheets)


def _opened(source: InputFile, spare_path: Path) -> _IncomingFile:
    """The file's key and its count of pages, or its fault. One in a zip is copied to disk."""
    path, contents, pages, fault = source.own_path or spare_path, "", 0, ""
    try:
        if not source.own_path:
            write_atomically(path, source.read())
        with path.open("rb") as file:
            contents = file_digest(file, "sha256").hexdigest()
        pages = page_count(path)
    except InputError as error:
        fault = str(error)
    except OSError as error:
        fault = f"it cannot be read ({error.strerror})"
    key = _digest(ascii((contents, PurePath(source.name).name)).encode())
    return _IncomingFile(source.name, key, path, pages, fault or "it has no pages" * (not pages))


def _digest(data: bytes) -> str:
    return sha256(data).hexdigest()[:16]


class _ScansFolder:
    """A scans folder that is being added to. The caller holds it with `exclusive`."""

    def __init__(
        self, path: Path, reader: PageReader, earlier: ScanIndex, incoming: Sequence[_IncomingFile]
    ) -> None:
        self._path, self._reader = path, reader
        # What was damaged is tried again, or has been mended under the same name.
        again = {x for file in incoming for x in (file.name, file.key)}
        self.pages = [
            page
            for page in earlier.pages
            if page.kind is not PageKind.DAMAGED or again.isdisjoint((page.file, page.file_key))
        ]
        self._placed = set(earlier.copies)
        self._sheet_pages = dict(earlier.sheet_pages)

    def index(self) -> ScanIndex:
        return ScanIndex(self._reader.exam, tuple(self.pages), dict(self._sheet_pages))

    def add(self, file: _IncomingFile, number: int, result: PageResult) -> None:
        """Write a page's pictures, and record it."""
        variant, sheet_page, kind = result.variant, result.sheet_page, result.kind
        digest = _digest(result.jpeg or f"{file.key} {number}".encode())
        if kind is not PageKind.OK:
            whole, boxes, name = f"unknown/{digest}.jpg", "", ""
        elif (variant, sheet_page) in self._placed:
            kind, boxes = PageKind.DUPLICATE, f"duplicates/{variant}/{sheet_page}-{digest}"
            whole, name = f"{boxes}/page.jpg", f"{boxes}/name.png"
        else:
            whole, boxes = f"pages/{variant}/{sheet_page}.jpg", f"boxes/{variant}"
            name = f"names/{variant}.png"
            self._placed.add((variant, sheet_page))
            self._sheet_pages[variant] = self._reader.sheets[variant].geometry.pages
        cut = {
            label: ScannedBox(
                self._stored(f"{boxes}/{label}.png", x.png), _digest(x.png), x.looks_empty, x.tick
            )
            for label, x in result.boxes.items()
        }
        self.pages.append(
            ScannedPage(
                file.name,
                file.key,
                number,
                kind,
                digest,
                self._stored(whole, result.jpeg),
                variant,
                sheet_page,
                result.note,
                cut,
                self._stored(name, result.name_png),
            )
        )

    def _stored(self, name: str, picture: bytes) -> str:
        """Write the picture and return its name, or return "" if there is no picture."""
        if picture:
            write_atomically(self._path / name, picture)
        return name if picture else ""
