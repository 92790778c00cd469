"""The lock file, which records what was printed and is all that marking needs."""

import json
from dataclasses import dataclass
from functools import cache, cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, TypeAdapter, ValidationError

from generator.errors import InputError
from generator.exam.variants import Setup, Variant
from generator.utils.atomic_files import read_text, write_atomically
from generator.version import VERSION

LOCK_NAME = "exam.lock.json"
FORMAT = 2  # only adds keys to format 1, so their defaults are the whole migration

_RESTORE = "restore it from a backup, or generate the same exam file and roster into a new folder"


@dataclass(frozen=True)
class Correction:
    """A run of `generate` that changed the exam and kept its printed variants."""

    replaced: str  # the fingerprint that the exam had until then
    dealing: str  # a digest of the keys that chose the varied values
    keys: tuple[str, ...] = ()  # the labels of the parts whose key changed in any variant
    points: tuple[str, ...] = ()  # the labels of the parts whose points changed


@dataclass(frozen=True)
class Lock:
    """The content of a lock file: the exam's settings, its variants and its corrections."""

    __pydantic_config__ = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    exam: Setup
    fingerprint: str  # a digest of everything in the exam file that affects a sheet
    variants: tuple[Variant, ...]
    corrections: tuple[Correction, ...] = ()  # from the first to the last

    @cached_property
    def fingerprints(self) -> tuple[str, ...]:
        """Every fingerprint that these papers have had, from the first to the present one."""
        return (*(correction.replaced for correction in self.corrections), self.fingerprint)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """The labels of the parts, such as "1a", which are the same in every variant.

        A label's points can differ between variants if its question comes from a pool.
        """
        return tuple(part.label for part in self.variants[0].parts)

    @cached_property
    def by_code(self) -> dict[str, Variant]:
        """The variants by their code."""
        return {variant.code: variant for variant in self.variants}

    @cached_property
    def roster(self) -> dict[str, Variant]:
        """The variants by student ID. Empty if the exam was made without a roster."""
        return {variant.student: variant for variant in self.variants if variant.student}


def write_lock(folder: Path, lock: Lock) -> None:
    """Write the lock file into `folder`, with its format number and checksum."""
    body = {"format": FORMAT, "kalmark": VERSION, **_adapter().dump_python(lock, mode="json")}
    if not lock.corrections:
        del body["corrections"]
    text = json.dumps({**body, "checksum": digest(body)}, indent=1, ensure_ascii=False)
    write_atomically(folder / LOCK_NAME, text + "\n", durable=True)


def read_lock(place: Path, *, accept_edited: bool = False) -> Lock:
    """Read and check the lock file at `place`, which is the file or its folder.

    A wrong checksum is an error, unless `accept_edited` is set.
    """
    path = place / LOCK_NAME if place.is_dir() else place
    if not path.exists():
        raise InputError(f"{place}: no {LOCK_NAME} here; give the folder that `generate` wrote")
    if path.suffix.lower() in (".toml", ".csv", ".tsv", ".xlsx", ".ods", ".zip"):
        raise InputError(
            f"{path}: this is no lock file; give the folder that `generate` wrote first"
        )
    try:
        body = json.loads(read_text(path))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: the lock file is damaged ({error}); {_RESTORE}") from None
    _require_format(path, body)
    if body.pop("checksum", None) != digest(body) and not accept_edited:
        raise InputError(
            f"{path}: the lock file was edited or damaged after it was written, so its givens and "
            f"keys may differ from the printed ones; {_RESTORE}. To mark with it as it stands, "
            "pass --accept-edited-lock"
        )
    try:
        lock = _adapter().validate_json(json.dumps(body))
    except ValidationError as error:
        first = error.errors()[0]
        fault = f"{'.'.join(map(str, first['loc']))}: {first['msg']}"
        raise InputError(f"{path}: the lock file is damaged ({fault}); {_RESTORE}") from None
    if len({tuple(part.label for part in variant.parts) for variant in lock.variants}) != 1:
        raise InputError(f"{path}: the lock file is damaged (its variants differ); {_RESTORE}")
    return lock


def digest(data: Any) -> str:
    """The SHA-256 of JSON data, independent of key order and layout."""
    return sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def _require_format(path: Path, body: Any) -> None:
    found = body.get("format") if isinstance(body, dict) else None
    if not isinstance(found, int) or found < 1:
        raise InputError(f"{path}: this is damaged or not a lock file: it has no format number")
    if found > FORMAT:
        raise InputError(
            f"{path}: this lock file has format {found}, from a newer Kalmark; this one "
            f"({VERSION}) reads up to format {FORMAT}, so upgrade Kalmark"
        )


@cache
def _adapter() -> TypeAdapter[Lock]:
    return TypeAdapter(Lock)
