"""Running the embedded Typst, in an empty folder and with its own fonts alone."""

import json
import os
import re
import subprocess
import sys
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from generator.errors import InputError
from generator.sheets.engines.pdf import DIVIDER
from generator.sheets.maths.tree import LEAVES
from generator.sheets.text.typst import REACHING, escaped

PATIENCE = 60.0  # seconds for a run, and one more for each paper

_PROGRAM = Path(__file__).with_name("typst_program.py")
_DIVIDER = (
    f"#page(width: {DIVIDER}pt, height: {DIVIDER}pt, margin: 0pt, header: none, footer: none)[]"
)
# The strips that must stay white, in points: our own margins less a letter's overhang, and for
# other templates what no printer reaches.
_OUR_MARGIN, _ANY_MARGIN = 54, 12
_UNUSUAL = re.compile("[^\0-ſ]")


def compile_run(
    preamble: str, bodies: Sequence[str], files: Mapping[str, bytes], trusted: bool
) -> tuple[bytes, list[tuple[int, str]]]:
    """The PDF of all the papers, and its faults of layout, each with its paper's index.

    Typst reports none, so pages are drawn and looked at, which adds a quarter to their cost. Our
    own templates shrink whatever is wide, so with them only the first paper is looked at.
    """
    source = preamble + "".join(
        f"\n#let serial = {index}\n#[{body}\n]\n{_DIVIDER}" for index, body in enumerate(bodies)
    )
    # Typst has no switch that stops it from fetching packages.
    if not trusted and (word := REACHING.search(source)):
        raise InputError(
            f"a Typst template has the word `{word[0]}`, but may load no code; remove it, "
            "also from comments"
        )
    looked_at, margin = (1, _OUR_MARGIN) if trusted else (len(bodies), _ANY_MARGIN)
    with TemporaryDirectory(prefix="kalmark-") as name:
        folder = Path(name)
        for file, content in {**files, "run.typ": source.encode()}.items():
            (folder / file).write_bytes(content)
        _run(folder, PATIENCE + len(bodies), looked_at, margin)
        spills = json.loads((folder / "run.json").read_bytes())
        faults = [(index, f"ink in the margin of page {page}") for index, page in spills]
        return (folder / "run.pdf").read_bytes(), faults


def _run(folder: Path, seconds: float, looked_at: int, margin: int) -> None:
    # It takes our search path as it stands, which is quicker than working one out.
    path = os.pathsep.join(map(os.path.abspath, sys.path))
    try:
        finished = subprocess.run(
            [sys.executable, "-S", "-P", _PROGRAM, *map(str, (seconds + 5, looked_at, margin))],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": path},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=seconds,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"Typst was stopped after {seconds:.0f} seconds; look for an endless loop in your "
            "own templates"
        ) from None
    if (folder / "run.log").exists():
        log = (folder / "run.log").read_text(encoding="utf-8")
        lines = [line for line in log.splitlines() if line.strip()]
        gist = "\n".join(f"  {line[:160]}" for line in lines[:6])
        raise InputError(
            f"Typst could not set the paper:\n{gist}\nmend the text or template that it points at"
        )
    if finished.returncode:
        said = finished.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(
            f"Typst ended early ({said[:160] or finished.returncode}); "
            "see that there is free memory and disk space, and run again"
        )


def missing(text: str) -> set[str]:
    """The characters that no font has."""
    unusual = set(_UNUSUAL.findall(text))
    return {character for character in unusual if not (character in LEAVES or covered(character))}


@cache
def covered(text: str) -> bool:
    """Typst draws a blank box in silence, except in archival PDF."""
    import typst

    from generator.sheets.engines.typst_program import fonts

    try:
        typst.Compiler(font_paths=fonts()).compile(
            escaped(text).encode(), pdf_standards="a-2b", timestamp=0
        )
    except typst.TypstError:
        return False
    return True
