"""A worked solution, cut into the steps that are revealed one at a time."""

import re

from generator.sheets.markup.skeleton import DISPLAY, END, FIGURE, PARSER, SLOT, lifted
from generator.sheets.paper import Markdown

_FINISHED = re.compile(r"[.!?][)*\s]*\Z")


def steps(markdown: Markdown) -> list[Markdown]:
    """A step is a block, with whatever its sentence leads to and whatever completes it."""
    skeleton = lifted(markdown)
    lines = skeleton.text.split("\n")
    spans = [t.map for t in PARSER.parse(skeleton.text) if t.level == 0 and t.map]
    groups: list[list[str]] = []
    for start, stop in spans:
        block = "\n".join(lines[start:stop]).strip("\n")
        if groups and _continues(groups[-1][-1], block):
            groups[-1].append(block)
        else:
            groups.append([block])
    return [
        SLOT.sub(lambda slot: skeleton.originals[int(slot[2])], "\n\n".join(group))
        for group in groups
    ]


def _continues(before: str, block: str) -> bool:
    before, block = before.rstrip(), block.lstrip()
    set_apart = re.search(
        rf"[{DISPLAY}{FIGURE}]\d+{END}\Z|\|\Z|^\s*(?:[-*+]|\d+[.)]) .*\Z", before, re.M
    )
    if block[0].islower() or block[0] == FIGURE:
        return True
    return not set_apart and (block[0] in (DISPLAY, "|") or not _FINISHED.search(before))
