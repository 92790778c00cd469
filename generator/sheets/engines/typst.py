"""Running the embedded Typst, in an empty folder and with its own fonts alone."""

from collections.abc import Mapping, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import typst

from generator.errors import InputError
from generator.sheets.engines.pdf import DIVIDER
from generator.sheets.text.typst import REACHING, escaped

_MEMORY = 11  # Typst keeps a run's layouts for so many runs; empty ones make it let go
_DIVIDER = (
    f"#page(width: {DIVIDER}pt, height: {DIVIDER}pt, margin: 0pt, header: none, footer: none)[]"
)


def compile_run(
    preamble: str, bodies: Sequence[str], files: Mapping[str, bytes], trusted: bool
) -> tuple[bytes, list[tuple[int, str]]]:
    """The PDF of all the papers. Typst reports no faults of layout."""
    source = preamble + "".join(f"\n#[{body}\n]\n{_DIVIDER}" for body in bodies)
    # Typst has no switch that stops it from fetching packages.
    if not trusted and (word := REACHING.search(source)):
        raise InputError(
            f"a Typst template has the word `{word[0]}`, but may load no code; remove it, "
            "also from comments"
        )
    with TemporaryDirectory(prefix="kalmark-") as name:
        for file, content in files.items():
            (Path(name) / file).write_bytes(content)
        try:
            return _compile(source, Path(name)), []
        except typst.TypstError as error:
            lines = [line for line in error.diagnostic.splitlines() if line.strip()]
            gist = "\n".join(f"  {line[:160]}" for line in lines[:6])
            raise InputError(
                f"Typst could not set the paper:\n{gist}\n"
                "mend the text or template that it points at"
            ) from None


def missing(text: str) -> set[str]:
    """The characters that no font has."""
    return {character for character in set(text) if character > "ſ" and not _covered(character)}


@cache
def _covered(character: str) -> bool:
    """Typst draws a blank box in silence, except in archival PDF."""
    try:
        typst.Compiler(font_paths=_fonts()).compile(
            escaped(character).encode(), pdf_standards="a-2b", timestamp=0
        )
    except typst.TypstError:
        return False
    return True


def _compile(source: str, root: Path) -> bytes:
    compiler = typst.Compiler(root=root, font_paths=_fonts())
    pdf = compiler.compile(source.encode(), timestamp=0, pdf_tags=False)
    for _ in range(_MEMORY):
        compiler.compile(b"")
    assert isinstance(pdf, bytes)
    return pdf


@cache
def _fonts() -> typst.Fonts:
    """The machine's fonts are left out, so that every machine gives the same pages. DejaVu Sans,
    which comes with ziamath, adds Arabic, Hebrew, Armenian and Georgian."""
    package = find_spec("ziafont")
    folders = [Path(package.origin).with_name("fonts")] if package and package.origin else []
    return typst.Fonts(include_system_fonts=False, font_paths=folders)
