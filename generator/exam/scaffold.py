"""Writing starter files for an instructor. No existing file is overwritten."""

import re
import secrets
from pathlib import Path

from generator.errors import InputError
from generator.exam import banks
from generator.utils.atomic_files import read_bytes, read_text, write_atomically
from generator.utils.templating import BUILT_IN

_STARTER = BUILT_IN / "starter"


def write_starter_exam(folder: Path, bank: str | None = None) -> tuple[Path, Path]:
    """Write an exam file with a fresh seed and a sample roster, and return both paths.

    The exam is a copy of `bank`, if one is given. An existing roster is kept.
    """
    exam, roster = folder / "exam.toml", folder / "roster.csv"
    if exam.exists():
        raise InputError(f"{exam} exists, and its seed may be in use; choose another folder")
    text = read_text(banks.find(bank) if bank else _STARTER / "exam.toml")
    seed = f'seed = "{secrets.token_hex(16)}"  # secret: whoever has it can make the key\n'
    text, replaced = re.subn(r"(?m)^seed *=.*\n", seed, text, count=1)
    write_atomically(exam, text if replaced else seed + text)
    if not roster.exists():
        write_atomically(roster, read_bytes(_STARTER / "roster.csv"))
    return exam, roster


def copy_templates(folder: Path) -> tuple[int, int]:
    """Copy the built-in templates into `folder`. Return the numbers copied and already there."""
    names = [path.relative_to(BUILT_IN) for path in BUILT_IN.rglob("*.j2")]
    missing = [name for name in names if not (folder / name).exists()]
    for name in missing:
        write_atomically(folder / name, read_bytes(BUILT_IN / name))
    return len(missing), len(names) - len(missing)
