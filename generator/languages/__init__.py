"""The words that students and learning platforms use, from one TOML file for each language.

Kalmark never asks which language a text is in: a lookup gives the words of all of them together.
"""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


@cache
def words(table: str, key: str) -> tuple[str, ...]:
    """Every language's list `key` of `table`, without repeats. A dotted table is a nested one."""
    return sections(table)[key]


@cache
def sections(table: str) -> dict[str, tuple[str, ...]]:
    """Every list in `table` by its key, with the words of all languages together."""
    merged: dict[str, tuple[str, ...]] = {}
    for language in _languages():
        for name in table.split("."):
            language = language.get(name, {})
        for key, listed in language.items():
            if isinstance(listed, list):
                merged[key] = tuple(dict.fromkeys((*merged.get(key, ()), *listed)))
    return merged


@cache
def _languages() -> list[dict[str, Any]]:
    paths = sorted(files(__name__).iterdir(), key=lambda path: path.name)
    return [tomllib.loads(x.read_text("utf-8")) for x in paths if x.name.endswith(".toml")]
