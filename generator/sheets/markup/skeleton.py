"""Markdown with its maths and figures lifted out.

What is left is the same for most variants of a question, so it is parsed once. It also keeps
Markdown's `|`, `*` and `_` away from the maths.
"""

import re
from dataclasses import dataclass

from markdown_it import MarkdownIt

from generator.sheets.paper import Markdown

# A slot is one of these private characters, its number, and END.
MATHS, DISPLAY, FIGURE, END = "\ue000", "\ue001", "\ue002", "\ue003"
SLOT = re.compile(f"([{MATHS}{DISPLAY}{FIGURE}])([0-9]+){END}")

_FENCE = r"```figure[ \t]*\n[^\n]*(?:\n(?![ \t]*```)[^\n]*)*\n[ \t]*```"
_LIFTED = re.compile(
    rf"""(?=[\\`$])(?:
      \\\[(?P<square>(?:[^\\]|\\[^\]\[])++)\\\]
    | \\\((?P<round>(?:[^\\]|\\[^()])++)\\\)
    | \\.
    | (?P<figure>{_FENCE}(?:\s*{_FENCE})*)
    | (?P<ticks>`+)(?!`).+?(?<!`)(?P=ticks)(?!`)
    | \$\$(?P<display>(?:[^\\$]|\\.|\$(?!\$))++)\$\$
    | \$(?P<maths>(?:[^\\$\n]|\\text\{{[^{{}}]*\}}|\\.|\n(?![ \t]*\n))++)\$
      (?!(?<=\s\$)\d)  # not $5 or $6
    )""",
    re.DOTALL | re.VERBOSE,
)
_FENCE_LINE = re.compile(r"^[ \t]*```.*\n?", re.MULTILINE)
_RESERVED = re.compile(f"[{MATHS}-{END}\r]")

PARSER = MarkdownIt("zero", {"typographer": True}).enable(
    [
        "backticks",
        "emphasis",
        "escape",
        "fence",
        "heading",
        "list",
        "newline",
        "smartquotes",
        "table",
    ]
)


@dataclass(frozen=True)
class Skeleton:
    text: str
    contents: list[str]  # of each slot
    originals: list[str]  # the same, with their dollars or fences


def lifted(markdown: Markdown) -> Skeleton:
    contents: list[str] = []
    originals: list[str] = []

    def slot(found: re.Match[str]) -> str:
        if found["figure"]:
            kind, content = FIGURE, _FENCE_LINE.sub("", found["figure"])
        elif content := found["display"] or found["square"]:
            kind = DISPLAY
        elif content := found["maths"] or found["round"]:
            kind = MATHS
        else:
            return found[0]
        contents.append(content)
        originals.append(found[0])
        return f"{kind}{len(contents) - 1}{END}"

    return Skeleton(_LIFTED.sub(slot, _RESERVED.sub("", markdown)), contents, originals)
