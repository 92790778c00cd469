"""Runs the embedded Typst, in an empty folder and without the machine's fonts."""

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
from generator.sheets.text.typst import LOADING_WORDS, escaped

TIME_LIMIT = 60.0  # seconds for a run, and one more for each paper

_PROGRAM = Path(__file__).with_name("typst_program.py")
_DIVIDER = (
    f"#page(width: {DIVIDER}pt, height: {DIVIDER}pt, margin: 0pt, header: none, footer: none)[]"
)
# The width of the side margins that must stay blank, in points. For the built-in templates it is
# their margin less a letter's overhang; for others, the strip that printers cannot reach.
_BUILT_IN_MARGIN, _CUSTOM_MARGIN = 54, 12
_UNUSUAL = re.compile("[^\0-ſ]")


def compile_run(
    preamble: str, bodies: Sequence[str], files: Mapping[str, bytes], trusted: bool
) -> tuple[bytes, list[tuple[int, str]]]:
    """Compile the papers into one PDF, and return it with (paper index, layout warning) pairs.

    Typst does not report overflow, so pages are rendered and their margins checked for ink, which
    adds a quarter to their cost. The built-in (`trusted`) templates shrink whatever is too wide, so
    with them only the first paper is checked.
    """
    source = preamble + "".join(
        f"\n#let serial = {index}\n#[{body}\n]\n{_DIVIDER}" for index, body in enumerate(bodies)
    )
    # Typst has no switch that stops it from fetching packages.
    if not trusted and (word := LOADING_WORDS.search(source)):
        raise InputError(
            f"a Typst template has the word `{word[0]}`, but may load no code; remove it, "
            "also from comments"
        )
    papers_to_check, margin = (1, _BUILT_IN_MARGIN) if trusted else (len(bodies), _CUSTOM_MARGIN)
    with TemporaryDirectory(prefix="kalmark-") as name:
        folder = Path(name)
        for file, content in {**files, "run.typ": source.encode()}.items():
            (folder / file).write_bytes(content)
        _run(folder, TIME_LIMIT + len(bodies), papers_to_check, margin)
        overflows = json.loads((folder / "run.json").read_bytes())
        warnings = [(index, f"ink in the margin of page {page}") for index, page in overflows]
        return (folder / "run.pdf").read_bytes(), warnings


def _run(folder: Path, seconds: float, papers_to_check: int, margin: int) -> None:
    """Run typst_program.py in the folder, and raise InputError if it fails."""
    # The child gets our search path and skips `site` (-S), so that it starts sooner.
    path = os.pathsep.join(map(os.path.abspath, sys.path))
    try:
        finished = subprocess.run(
            [
                sys.executable,
                "-S",
                "-P",
                _PROGRAM,
                *map(str, (seconds + 5, papers_to_check, margin)),
            ],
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
        cause = "\n".join(f"  {line[:160]}" for line in lines[:6])
        raise InputError(
            f"Typst could not set the paper:\n{cause}\nmend the text or template that it points at"
        )
    if finished.returncode:
        last_line = finished.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(
            f"Typst ended early ({last_line[:160] or finished.returncode}); "
            "see that there is free memory and disk space, and run again"
        )


def missing(text: str) -> set[str]:
    """The characters of the text that none of Typst's fonts has."""
    unusual = set(_UNUSUAL.findall(text))
    return {character for character in unusual if not (character in LEAVES or covered(character))}


@cache
def covered(text: str) -> bool:
    """Whether Typst's fonts have every character of the text.

    The trial is compiled as PDF/A, the only mode in which a missing glyph is an error.
    """
    import typst

    from generator.sheets.engines.typst_program import fonts

    try:
        typst.Compiler(font_paths=fonts()).compile(
            escaped(text).encode(), pdf_standards="a-2b", timestamp=0
        )
    except typst.TypstError:
        return False
    return True
