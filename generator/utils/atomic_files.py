"""Reading files, writing them atomically, and locking a folder against other runs."""

import logging
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from generator.errors import InputError
from generator.utils.text_encoding import WESTERN, has_non_ascii_run, wide_encoding

BUSY_MARKER = ".kalmark-busy"


def write_atomically(path: Path, content: bytes | str, *, durable: bool = False) -> None:
    """Write a file atomically, so that it is never seen half written.

    With `durable` it is flushed to disk first, which is slower but survives a power cut.
    """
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
    """Delete a temporary file. A failure is only logged, so as not to hide the write's error."""
    try:
        partial.unlink()
    except OSError as error:
        if os.path.lexists(partial):
            logging.getLogger(__name__).warning("%s was left behind (%s)", partial, error.strerror)


def path_inside(folder: Path, name: str) -> Path:
    """The path of the file `name` in `folder`. Raises InputError if it lies outside that folder.

    An exam or bank gives the name. It may be a colleague's, so it must not read other files.
    """
    path = folder / name.replace("\\", "/")
    if not path.resolve().is_relative_to(folder.resolve()):
        raise InputError(f"`{name}` is outside this file's folder; copy it in, and name it there")
    return path


def read_bytes(path: Path) -> bytes:
    """A file's bytes. Raises InputError, naming the file, if it cannot be read."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None


def move(source: Path, target: Path) -> None:
    """Move a file or folder atomically within one file system, replacing a file at `target`."""
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)
    except OSError as error:
        raise _cannot_write(target, error) from None


def read_text(path: Path) -> str:
    """A text file's content with Unix line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    data = read_bytes(path)
    if wide := wide_encoding(data):
        encodings = [wide]
    else:
        encodings = ["utf-8-sig", WESTERN] if _may_be_western(data) else ["utf-8-sig"]
    for encoding in encodings:
        with suppress(UnicodeError):
            return data.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
    before, stray, _ = data.decode(errors="replace").partition("\ufffd")
    line = before.count("\n") + 1 if stray else 1
    raise InputError(f"{path}, line {line}: this is not UTF-8; save it as plain text in UTF-8")


def _may_be_western(data: bytes) -> bool:
    """Whether `data` may be Windows-1252: it has no UTF-8 letters and no long non-ASCII run."""
    return data.decode(errors="ignore").isascii() and not has_non_ascii_run(data)


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Lock `folder` against other runs for the block. The lock ends if this process dies."""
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


@contextmanager
def staging_folder(folder: Path) -> Iterator[Path]:
    """Provide `folder` for preparing new files, and remove it afterwards.

    Whatever an interrupted run left there is removed first. The caller must hold the parent
    folder with `exclusive`.
    """
    shutil.rmtree(folder, ignore_errors=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def replace_all(staged: Mapping[Path, Path], backups: Path, marker: Path, warning: str) -> None:
    """Move each staged file onto its target, and restore the earlier ones if one move fails.

    `staged` maps each target to its new file, and `backups` is a folder for copies of the old
    ones. While the targets are partly old and partly new, the file `marker` holds `warning`.
    """
    copies = {target: backups / str(n) for n, target in enumerate(staged) if target.is_file()}
    for target, copy in copies.items():
        write_atomically(copy, read_bytes(target))
    was_finished = not marker.exists()
    write_atomically(marker, warning)
    replaced = []
    try:
        for target, new in staged.items():
            move(new, target)
            replaced.append(target)
    except InputError:
        with suppress(InputError, OSError):  # if restoring fails too, the marker stays
            for target in replaced:
                move(target, staged[target])
                if target in copies:
                    move(copies[target], target)
            if was_finished:
                marker.unlink()
        raise
    marker.unlink()


def _cannot_write(path: Path, error: OSError) -> InputError:
    remedy = (
        "close it if another program has it open, or make the folder writable"
        if isinstance(error, PermissionError)
        else "check the path and the free space"
    )
    return InputError(f"{path}: cannot be written ({error.strerror}); {remedy}, then run again")
