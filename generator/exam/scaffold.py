"""Writing starter files for an instructor. No existing file is overwritten."""

import re
import secrets
from os.path import relpath
from pathlib import Path

from generator.errors import InputError, located
from generator.exam import banks
from generator.exam.pictures import PictureStore
from generator.exam.schema import parse
from generator.utils.atomic_files import path_inside, read_bytes, read_text, write_atomically
from generator.utils.templating import BUILT_IN

_STARTER = BUILT_IN / "starter"


def write_starter_exam(folder: Path, bank: str | None = None) -> tuple[Path, Path]:
    """Write an exam file with a fresh seed and a sample roster, and return both paths.

    The exam is a copy of `bank`, with its pictures, if one is given. An existing roster is kept.
    """
    exam, roster = folder / "exam.toml", folder / "roster.csv"
    if exam.exists():
        raise InputError(f"{exam} exists, and its seed may be in use; choose another folder")
    text = read_text(banks.find(bank) if bank else _STARTER / "exam.toml")
    seed = f'seed = "{secrets.token_hex(16)}"  # secret: whoever has it can make the key\n'
    text, replaced = re.subn(r"(?m)^seed *=.*\n", seed, text, count=1)
    for path, content in (_pictures_to_copy(banks.find(bank), folder) if bank else {}).items():
        write_atomically(path, content)
    write_atomically(exam, text if replaced else seed + text)
    if not roster.exists():
        write_atomically(roster, read_bytes(_STARTER / "roster.csv"))
    return exam, roster


def _pictures_to_copy(bank: Path, folder: Path) -> dict[Path, bytes]:
    """The content of each picture that the bank shows, by its place in `folder`."""
    pictures, file = PictureStore(), parse(bank)
    with located(bank):
        pictures.with_references(file, bank.parent)
    copies = {path_inside(folder, relpath(x, bank.parent)): read_bytes(x) for x in pictures.sources}
    for path, content in copies.items():
        if path.exists() and read_bytes(path) != content:
            raise InputError(f"{path} exists, and is not the bank's picture; choose another folder")
    return copies


def copy_templates(folder: Path) -> tuple[int, int]:
    """Copy the built-in templates into `folder`. Return the numbers copied and already there."""
    names = [path.relative_to(BUILT_IN) for path in BUILT_IN.rglob("*.j2")]
    names = [name for name in names if name.parts[0] != "desk"]  # it always uses ours
    missing = [name for name in names if not (folder / name).exists()]
    for name in missing:
        write_atomically(folder / name, read_bytes(BUILT_IN / name))
    return len(missing), len(names) - len(missing)
