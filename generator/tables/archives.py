"""Listing and reading input files, whether given alone, in a folder or in a zip."""

import io
import logging
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path
from zipfile import BadZipFile, ZipFile, ZipInfo

from generator.errors import InputError, located
from generator.tables.table import MOST_BYTES, MOST_FILES, MOST_UNPACKED, require_at_most

_CLUTTER = (".", "~$", "__MACOSX", "Thumbs.db", "desktop.ini")
# A class's scans far outweigh any table, so in a zip they have a limit of their own.
_SCAN_SUFFIXES = (".pdf", ".tif", ".tiff", ".jpg", ".jpeg", ".png", ".webp")
_MOST_SCAN_BYTES = 10_000_000_000
# What zipfile raises for damage. RuntimeError is for a password or an unknown compression.
_ZIP_ERRORS = (BadZipFile, zlib.error, EOFError, ValueError, OSError, RuntimeError)


@dataclass(frozen=True)
class InputFile:
    """A file to read, on disk or in a zip. It loads lazily, so one bad file fails alone."""

    name: str
    load: Callable[[], bytes]
    path: Path | None = None  # of the file on disk, or of its zip
    member: str = ""  # its path inside a folder or a zip
    saved: datetime | None = None  # from its zip; a file's time on disk is only when it was copied

    @classmethod
    def of(cls, data: bytes, name: str) -> "InputFile":
        """An input file whose content is already in memory."""
        return cls(name, lambda: data)

    @classmethod
    def at(cls, path: Path, member: str = "") -> "InputFile":
        """The input file at `path` on disk."""

        def load() -> bytes:
            require_at_most(path.stat().st_size, MOST_BYTES, "bytes")
            return path.read_bytes()

        return cls(str(path), load, path, member)

    def read(self) -> bytes:
        """The file's bytes. Raises InputError if it is unreadable or too large."""
        try:
            data = self.load()
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror}); check the path") from None
        require_at_most(len(data), MOST_BYTES, "bytes")
        return data

    @property
    def own_path(self) -> Path | None:
        """Where the file itself is on disk, or None if it is in a zip or in memory."""
        return self.path if self.name == str(self.path) else None


def input_files_in(path: Path) -> list[InputFile]:
    """The files in a folder or zip, sorted by name, or else the one file at `path`.

    Files that systems and editors leave behind, such as Thumbs.db, are left out.
    """
    if path.is_dir():
        found = []
        for file in path.rglob("*"):
            member = file.relative_to(path).as_posix()
            if file.is_file() and not _is_clutter(member):
                found.append(InputFile.at(file, member))
                with located(path):
                    require_at_most(len(found), MOST_FILES, "files")
    elif path.suffix.lower() == ".zip":
        with located(path):
            archive = _open_zip_on_disk(path)
        found = [
            InputFile(
                f"{path}/{x.filename}",
                partial(_read_small_member, archive, x),
                path,
                x.filename,
                _saved_time(x),
            )
            for x in archive.infolist()
            if not x.is_dir() and not _is_clutter(x.filename)
        ]
    else:
        return [InputFile.at(path)]
    if not found:
        raise InputError(f"{path}: there are no files in it; check the path")
    return sorted(found, key=lambda source: source.member)


def _open_zip_on_disk(path: Path) -> ZipFile:
    """Open a zip without loading it, and refuse one with too many files or unpacked bytes."""
    try:
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the path") from None
    with _reporting_zip_errors():
        archive = ZipFile(path)
    members = archive.infolist()
    scans = sum(x.file_size for x in members if x.filename.lower().endswith(_SCAN_SUFFIXES))
    require_at_most(len(members), MOST_FILES, "files")
    require_at_most(scans, _MOST_SCAN_BYTES, "bytes when unpacked")
    require_at_most(sum(x.file_size for x in members) - scans, MOST_UNPACKED, "bytes when unpacked")
    return archive


def _read_small_member(archive: ZipFile, member: ZipInfo) -> bytes:
    require_at_most(member.file_size, MOST_BYTES, "bytes")
    return read_member(archive, member)


def _saved_time(member: ZipInfo) -> datetime | None:
    try:
        saved = datetime(*member.date_time)
    except ValueError:  # some programs write zeros
        return None
    return saved if saved.year > 1980 else None  # the format's first year stands for "unknown"


def open_zip(data: bytes, most_unpacked: int) -> ZipFile:
    """Open a zip in memory, and refuse one with too many files or too many unpacked bytes.

    Nothing is ever unpacked under its own name, so a member's name can do no harm.
    """
    with _reporting_zip_errors():
        archive = ZipFile(io.BytesIO(data))
    members = archive.infolist()
    require_at_most(len(members), MOST_FILES, "files")
    require_at_most(sum(x.file_size for x in members), most_unpacked, "bytes when unpacked")
    return archive


def read_member(archive: ZipFile, member: ZipInfo) -> bytes:
    """The bytes of a zip's member, up to the declared size that `open_zip` has checked."""
    with _reporting_zip_errors(), archive.open(member) as file:
        return file.read(member.file_size + 1)


@contextmanager
def _reporting_zip_errors() -> Iterator[None]:
    try:
        yield
    except _ZIP_ERRORS:
        logging.getLogger(__name__).debug("a zip could not be read", exc_info=True)
        raise InputError(
            "it is damaged, or needs a password; download or save it again, without one"
        ) from None


def _is_clutter(member: str) -> bool:
    return any(x.startswith(_CLUTTER) and x not in (".", "..") for x in member.split("/"))
