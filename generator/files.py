"""Writing files so that none is ever seen half written, and one run at a time."""

import os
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
        with suppress(OSError):
            partial.unlink(missing_ok=True)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None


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
