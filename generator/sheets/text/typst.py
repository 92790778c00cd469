"""Escapes plain text for Typst."""

import re
from functools import lru_cache

from generator.sheets.text import cleaned, unbreakable_runs

# The words with which Typst loads packages and plug-ins. Escaped text never contains them, so any
# that are found in a source came from a template.
LOADING_WORDS = re.compile(r"(?<![A-Za-z])(?:import|include|eval|plugin|std)(?![A-Za-z])")


def quoted(text: str) -> str:
    """The text as a Typst string literal."""
    inside = cleaned(text).replace("\\", "\\\\").replace('"', '\\"')
    return f'"{_with_loading_words_escaped(inside)}"'


@lru_cache(maxsize=4096)
def escaped(text: str) -> str:
    """Typst markup that prints the text literally, and may break inside very long words."""
    return "#sym.zws;".join(f"#{quoted(run)};" for run in unbreakable_runs(text) if run)


def _with_loading_words_escaped(text: str) -> str:
    """The text with the first letter of each code-loading word written as a Unicode escape."""
    return LOADING_WORDS.sub(lambda word: f"\\u{{{ord(word[0][0]):x}}}{word[0][1:]}", text)
