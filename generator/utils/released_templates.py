"""Keeps an instructor's copies of an earlier release's templates working as ours change.

`kalmark templates` copies every template, and lock files keep the edited ones for good.
templates/released.json has each released template's digest, and the names of its blocks and macros.
"""

import json
import re
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import Any

_MACRO = re.compile(r"<%-? macro (\w+)\(.*?endmacro -?%>", re.DOTALL)
_IMPORT = re.compile(r"<%-? (?:import|from) .*?%>")


def is_untouched_copy(name: str, text: str) -> bool:
    """Whether this is the text that an earlier release had for the template."""
    return sha256(text.encode()).hexdigest()[:16] in _released().get(name, {}).get("digests", ())


def released_names(name: str) -> set[str] | None:
    """The blocks and macros that the template had when it was released, or None if it is newer."""
    return set(_released()[name]["names"]) if name in _released() else None


def with_newer_macros(name: str, text: str, ours: str) -> str:
    """An instructor's template `text`, plus the macros that it lacks and that are new in `ours`.

    `ours` is the built-in template of this name, and a macro is new if it was added after release.
    """
    if (released := released_names(name)) is None:
        return text
    known = released | set(_MACRO.findall(text))
    newer = [macro[0] for macro in _MACRO.finditer(ours) if macro[1] not in known]
    if not newer:
        return text
    # The imports come first, so that the instructor's own replace them.
    return "".join((*_IMPORT.findall(ours), text, *newer))


@cache
def _released() -> Any:
    return json.loads((files("generator.templates") / "released.json").read_text("utf-8"))
