"""Reading files, and writing them so that none is ever seen half written, one run at a time."""

import logging
import os
import re
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from generator.errors import InputError

BUSY_MARKER = ".kalmark-busy"


def write_whole(path: Path, content: bytes | str, *, durable: bool = False) -> None:
    """Replace `path` in one step. `durable` also survives a power cut, at some cost in time."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise _cannot_write(path, error) from None
    finally:
        _remove_leftover(partial)


def _remove_leftover(partial: Path) -> None:
    """A failure here is only logged, since raising it would hide why the writing failed."""
    try:
        partial.unlink()
    except OSError as error:
        if os.path.lexists(partial):
            logging.getLogger(__name__).warning("%s was left behind (%s)", partial, error.strerror)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None


def move(source: Path, target: Path) -> None:
    """In one step, within one file system."""
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)
    except OSError as error:
        raise _cannot_write(target, error) from None


def read_text(path: Path) -> str:
    """As any editor saves it: UTF-8 or UTF-16, marked or not, else Windows' Western code page."""
    data = read_bytes(path)
    encodings = ["utf-8-sig", "cp1252"]
    if data.startswith((BOM_UTF16_LE, BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif 0 in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    elif not _may_be_western(data):
        encodings.remove("cp1252")
    for encoding in encodings:
        with suppress(UnicodeError):
            return data.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
    before, stray, _ = data.decode(errors="replace").partition("\ufffd")
    line = before.count("\n") + 1 if stray else 1
    raise InputError(f"{path}, line {line}: this is not UTF-8; save it as plain text in UTF-8")


def _may_be_western(data: bytes) -> bool:
    """Its accented letters stand among plain ones, and are not UTF-8 in part."""
    return data.decode(errors="ignore").isascii() and not re.search(rb"[\x80-\xff]{4}", data)


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Hold `folder` against other runs. The system lets go if this process dies."""
    lock = FileLock(folder / BUSY_MARKER, timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"{folder}: another run is writing here; wait for it to end, or use another folder"
        ) from None
    except OSError as error:
        raise _cannot_write(folder, error) from None
    try:
        yield
    finally:
        lock.release()


def _cannot_write(path: Path, error: OSError) -> InputError:
    cure = (
        "close it if another program has it open, or make the folder writable"
        if isinstance(error, PermissionError)
        else "check the path and the free space"
    )
    return InputError(f"{path}: cannot be written ({error.strerror}); {cure}, then run again")
