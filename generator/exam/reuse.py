"""Decides which files of an earlier run of `generate` can stay, as when a student is added.

A variant's files stay only if all that they were made from is the same, and nobody has touched
them. Each run leaves a hidden record to show that. Without a record, everything is made again.
"""

import json
import logging
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from hashlib import sha256
from importlib import metadata
from pathlib import Path

import generator
from generator import families
from generator.exam.lock import LOCK_NAME, Lock, digest
from generator.exam.variants import Setup, Variant
from generator.families import composition
from generator.sheets.engines import latex
from generator.utils.atomic_files import write_atomically
from generator.utils.templating import BUILT_IN

RECORD = ".kalmark-made"

# The libraries whose release could change a word or a line of a paper.
_LIBRARIES = ("jinja2", "markdown-it-py", "numpy", "pypdfium2", "segno", "sympy", "typst")


@dataclass(frozen=True)
class VariantFiles:
    """What solving and typesetting one variant gave, apart from what the lock file holds."""

    stem: str
    digests: dict[str, str]  # of each file, by its path in the exam's folder
    kinds: str  # its `kinds` cell, for the answer files
    warnings: list[str]


@dataclass(frozen=True)
class RunRecord:
    """What a run of `generate` made, and with what."""

    engine: str
    tools: str  # from `tools_digest`
    digests: dict[str, str]  # of the lock file and any print.pdf
    variants: list[VariantFiles]  # in the lock file's order


def write_record(
    folder: Path, engine: str, variants: Sequence[VariantFiles], shared: Sequence[str]
) -> None:
    """Record the run whose files are in `folder`. `shared` names the files of the whole class."""
    digests = {name: content_digest((folder / name).read_bytes()) for name in shared}
    record = asdict(RunRecord(engine, tools_digest(engine), digests, list(variants)))
    write_atomically(folder / RECORD, json.dumps({**record, "checksum": digest(record)}))


def read_record(folder: Path) -> RunRecord | None:
    """The record in `folder`, if it is whole and its tools are the ones that are installed now."""
    if not (folder / RECORD).is_file():
        return None
    try:
        body = json.loads((folder / RECORD).read_bytes())
        if body.pop("checksum") != digest(body) or body["tools"] != tools_digest(body["engine"]):
            return None
        return RunRecord(**body | {"variants": [VariantFiles(**x) for x in body["variants"]]})
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        logging.getLogger(__name__).info("%s is not used (%r)", folder / RECORD, error)
        return None


def unchanged(
    folder: Path,
    record: RunRecord,
    earlier: Lock,
    setup: Setup,
    wanted: Sequence[tuple[str, Variant]],
) -> dict[int, VariantFiles]:
    """The files in `folder` that can stay, by the index of their (file stem, variant) in `wanted`.

    `earlier` is the lock file in `folder`. The caller has checked the record's engine.
    """
    is_its_record = LOCK_NAME in record.digests and _are_intact(folder, record.digests)
    if not is_its_record or setup != earlier.exam:
        return {}
    both = zip(record.variants, earlier.variants, wanted, strict=False)
    return {
        index: files
        for index, (files, old, (stem, new)) in enumerate(both)
        if (stem, new) == (files.stem, replace(old, geometry=None))
        and _uses_only_our_code(new)
        and _are_intact(folder, files.digests)
    }


def content_digest(content: bytes) -> str:
    """The SHA-256 of a file's content."""
    return sha256(content).hexdigest()


def tools_digest(engine: str) -> str:
    """A digest of the engine, the libraries, and Kalmark's own code and templates."""
    program = shutil.which(latex.PROGRAM) if engine == "latex" else None
    installed = (program, Path(program).stat().st_mtime_ns) if program else None
    return digest([engine, installed, _software_digest()])


@cache
def _software_digest() -> str:
    """A digest of the generator's code, language files and templates, and of library versions.

    The files are read because a version number would miss an edit to a built-in template.
    """
    contents = [content_digest(path.read_bytes()) for path in _own_files()]
    return digest([contents, [metadata.version(name) for name in _LIBRARIES]])


def _own_files() -> Iterator[Path]:
    package = Path(generator.__file__).parent
    yield from sorted(package.rglob("*.py"))
    yield from sorted((package / "languages").glob("*.toml"))
    yield from sorted(BUILT_IN.rglob("*.j2"))


def _uses_only_our_code(variant: Variant) -> bool:
    """Whether no question can depend on a family from another package, which may have changed."""
    installed = families.installed_names()
    return not any(
        item.family in installed or (installed and item.family == composition.NAME)
        for item in variant.questions
    )


def _are_intact(folder: Path, digests: dict[str, str]) -> bool:
    try:
        return all(content_digest((folder / x).read_bytes()) == digests[x] for x in digests)
    except OSError:  # a file that is gone is made again
        return False
