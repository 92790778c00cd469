"""Plain text in Typst."""

import re
from functools import lru_cache

from generator.sheets.text import cleaned, unbreakable_runs

# The words by which Typst reaches packages and plug-ins. Text never spells them out, so any that
# a source does hold come from a template.
REACHING = re.compile(r"(?<![A-Za-z])(?:import|include|eval|plugin|std)(?![A-Za-z])")


def quoted(text: str) -> str:
    """As a string."""
    inside = cleaned(text).replace("\\", "\\\\").replace('"', '\\"')
    return f'"{_disarmed(inside)}"'


@lru_cache(maxsize=4096)
def escaped(text: str) -> str:
    """As markup."""
    return "#sym.zws;".join(f"#{quoted(run)};" for run in unbreakable_runs(text) if run)


def _disarmed(text: str) -> str:
    return REACHING.sub(lambda word: f"\\u{{{ord(word[0][0]):x}}}{word[0][1:]}", text)
