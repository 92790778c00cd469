"""Replacing a set of files together, so that old and new are never taken for one finished set."""

import shutil
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path

from generator.errors import InputError
from generator.utils.atomic_files import move, read_bytes, write_whole

UNFINISHED = "UNFINISHED.txt"

_STAGING = ".kalmark-unfinished-marks"
_WARNING = (
    "Marking stopped while these files were being replaced, so some are old and some are new.\n"
    "Run the same `kalmark grade` command again.\n"
)


def publish(folder: Path, files: Mapping[str, bytes | Path], inputs: Collection[Path] = ()) -> None:
    """If one file cannot be replaced, those before it are put back. The caller holds `folder`.

    A path is a finished file somewhere in `folder`, which is moved.
    """
    _spare_inputs([folder / name for name in files], inputs)
    staging = folder / _STAGING
    shutil.rmtree(staging, ignore_errors=True)
    new = {name: x if isinstance(x, Path) else staging / "new" / name for name, x in files.items()}
    try:
        for name, content in files.items():
            if isinstance(content, bytes):
                write_whole(new[name], content)
            if (folder / name).is_file():
                write_whole(staging / "old" / name, read_bytes(folder / name))
        _swap(folder, staging, new)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _swap(folder: Path, staging: Path, new: Mapping[str, Path]) -> None:
    marker = folder / UNFINISHED
    was_finished = not marker.exists()
    write_whole(marker, _WARNING)
    replaced = []
    try:
        for name, path in new.items():
            move(path, folder / name)
            replaced.append(name)
    except InputError:
        with suppress(InputError, OSError):  # then the marker stays
            for name in replaced:
                move(folder / name, new[name])
                if (staging / "old" / name).exists():
                    move(staging / "old" / name, folder / name)
            if was_finished:
                marker.unlink()
        raise
    marker.unlink()


def _spare_inputs(targets: Collection[Path], inputs: Collection[Path]) -> None:
    """By the files' identity, which sees through links and a file system that ignores case."""
    read = {_identity(path) for path in inputs}
    for target in targets:
        if target.exists() and _identity(target) in read:
            raise InputError(
                f"{target}: this file is an input, and would be overwritten; rename it, or choose "
                "another --out"
            )


def _identity(path: Path) -> object:
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()
