"""Renders the text of a `figure` fence as a block of LaTeX, Typst or HTML."""

from generator.errors import unknown_name_error
from generator.sheets.figures import to_html, to_latex, to_typst
from generator.sheets.figures.labels import Maths
from generator.sheets.figures.serialization import load

WRITERS = {"latex": to_latex.block, "typst": to_typst.block, "html": to_html.block}


def render(source: str, target: str, maths: Maths) -> str:
    """The drawings of `source`, one to a line, as a centred block in the `target` format.

    `maths` turns a label's LaTeX into inline maths of the target. It is the only way by which a
    label reaches the output, so it must vet what it is given.
    """
    if target not in WRITERS:
        raise unknown_name_error("target", target, WRITERS)
    return WRITERS[target](load(source), maths)
