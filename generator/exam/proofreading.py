"""An instructor's own words, tried before they are printed, so that a slip names its key."""

import re
from dataclasses import replace

from generator.errors import InputError, located
from generator.sheets.markup import to_text
from generator.sheets.wording import Rewording, Wording

_MATHS_OR_CODE = re.compile(
    r"\\\$|```.*?```|`.*?`|\$\$.*?\$\$|\$.*?\$|\\\(.*?\\\)|\\\[.*?\\\]", re.DOTALL
)


def proofread(wording: Wording) -> None:
    own = wording.own
    texts = {"`text`": own.text, "`before`": own.before, "`after`": own.after}
    for key, table in (("ask", own.ask), ("solution", own.solution)):
        texts |= {f"`{key}` of `{part}`": table.get(part) for part in wording.parts}
    for key, source in texts.items():
        if source:
            with located(f"key {key}"):
                require_printable(replace(wording, own=Rewording(text=source)).statement())
    for part in wording.parts:
        wording.options(part)  # else a fault in these would show as a key that cannot be marked


def require_printable(markdown: str) -> None:
    words = _MATHS_OR_CODE.sub(" ", markdown)
    if command := re.search(r"\\[A-Za-z]+", words):
        raise InputError(
            f"`{command[0]}` would be printed as it stands; put maths between dollar signs, as "
            "in $<< A >>$, and write the rest in Markdown, as in **bold**"
        )
    if name := re.search(r"\{\{ *(\w+) *\}\}", words):
        raise InputError(f"`{name[0]}` would be printed as it stands; write << {name[1]} >>")
    to_text(markdown)
