"""What was last marked into a marks folder, so that the desk can open it again."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from generator.errors import InputError

LAST_INPUTS = ".kalmark-inputs.json"


@dataclass(frozen=True)
class MarkingInputs:
    """The files that a class is marked from, and the options that say how."""

    submissions: tuple[Path, ...]
    overrides: tuple[Path, ...] = ()
    columns: dict[str, str] = field(default_factory=dict)
    encoding: str | None = None
    marking: dict[str, str | bool] = field(default_factory=dict)  # keys of [marking]

    def encoded(self, out: Path) -> bytes:
        """The contents of `LAST_INPUTS`. Paths are relative, so a course's folder can be moved."""
        stored = replace(
            self,
            submissions=tuple(_relative(x, out) for x in self.submissions),
            overrides=tuple(_relative(x, out) for x in self.overrides),
        )
        return TypeAdapter(MarkingInputs).dump_json(stored)


def marking_options(given: Mapping[str, object]) -> dict[str, str | bool]:
    """The keys of [marking] that have a value, as `MarkingInputs` holds them."""
    return {key: x if isinstance(x, bool) else str(x) for key, x in given.items() if x is not None}


def last_inputs(out: Path) -> MarkingInputs:
    """The inputs of the last `grade` or `desk` into this folder. Raises InputError if unknown."""
    try:
        stored = TypeAdapter(MarkingInputs).validate_json((out / LAST_INPUTS).read_bytes())
    except (OSError, ValidationError):
        raise InputError(
            f"{out}: it has no record of what was marked into it; give the submissions after the "
            "exam's folder"
        ) from None
    found = replace(
        stored,
        submissions=tuple(_located(x, out) for x in stored.submissions),
        overrides=tuple(_located(x, out) for x in stored.overrides),
    )
    if gone := next((x for x in (*found.submissions, *found.overrides) if not x.exists()), None):
        raise InputError(
            f"{gone}: it was last marked into {out}, but is no longer there; give the submissions "
            "after the exam's folder"
        )
    return found


def _relative(path: Path, folder: Path) -> Path:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve()))
    except ValueError:  # on Windows, it is on another drive
        return path.resolve()


def _located(stored: Path, folder: Path) -> Path:
    """A stored path as seen from the working directory. Any system may have written it."""
    path = (folder.resolve() / str(stored).replace("\\", "/")).resolve()
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
