"""Runs pdflatex, with shell escape off and no access to the user's files."""

import os
import re
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from generator.errors import InputError
from generator.sheets.engines.latex_fonts import with_smaller_fonts
from generator.sheets.engines.pdf import DIVIDER

PROGRAM = "pdflatex"
TIME_LIMIT = 60.0  # seconds for a run, and one more for each paper

_OPTIONS = ("-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "-recorder")
_ENVIRONMENT = {
    "openin_any": "p",
    "openout_any": "p",
    "shell_escape": "f",
    "MKTEXTFM": "0",
    "MKTEXPK": "0",
    "MKTEXMF": "0",
    "MKTEXTEX": "0",
    "max_print_line": "1000",
    "SOURCE_DATE_EPOCH": "0",
}
# Stronger compression would cost more than it saves. No reader needs a font's list of glyphs.
_PDF_SETTINGS = (
    r"\pdfcompresslevel=2 \pdfobjcompresslevel=0 \ifdefined\pdfomitcharset\pdfomitcharset=1 \fi"
    "\n"
)
_PAPER_ENDS = "End of a paper of this run."
_DIVIDER = rf"\clearpage{{\pdfpagewidth={DIVIDER}bp \pdfpageheight={DIVIDER}bp \shipout\null}}"
_OVERFULL = re.compile(r"^Overfull \\[hv]box \(([\d.]+)pt too (\w+)\)", re.M)


def document(preamble: str, body: str) -> str:
    """A complete LaTeX document with this preamble and body."""
    return f"{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"


def compile_run(
    preamble: str, bodies: Sequence[str], files: Mapping[str, bytes], trusted: bool
) -> tuple[bytes, list[tuple[int, str]]]:
    """Compile the papers into one PDF, and return it with (paper index, layout warning) pairs.

    `files` are put beside the source. Unless the templates are `trusted`, the files that the run
    opened are checked.
    """
    pieces = [f"{body}\n{_DIVIDER}\\wlog{{{_PAPER_ENDS}}}\n" for body in bodies]
    with TemporaryDirectory(prefix="kalmark-") as name:
        folder = Path(name)
        source = document(_PDF_SETTINGS + preamble, "".join(pieces)).encode()
        for file, content in {**files, "run.tex": source}.items():
            (folder / file).write_bytes(content)
        succeeded = _run(folder, TIME_LIMIT + len(bodies))
        if not trusted:
            _refuse_foreign_files(folder)
        log = _read(folder / "run.log")
        if not (succeeded and (folder / "run.pdf").exists()):
            raise InputError(
                f"LaTeX could not set the paper:\n{_first_error(log)}\n"
                "mend the text or template that it points at, or use `--engine typst`"
            )
        warnings = [
            (index, f"overfull box, {float(by):.0f} pt too {way}")
            for index, section in enumerate(log.split(_PAPER_ENDS)[: len(bodies)])
            for by, way in _OVERFULL.findall(section)
        ]
        return with_smaller_fonts((folder / "run.pdf").read_bytes()), warnings


def _run(folder: Path, seconds: float) -> bool:
    """Run pdflatex on run.tex in the folder, and return whether it succeeded."""
    program = shutil.which(PROGRAM)
    if not program:
        raise InputError(f"`{PROGRAM}` was not found; install TeX Live, or use `--engine typst`")
    inherited = {
        k: v for k, v in os.environ.items() if not k.startswith(("TEXMF_OUTPUT", "TEXMFOUTPUT"))
    }
    try:
        finished = subprocess.run(
            [program, *_OPTIONS, "run.tex"],
            cwd=folder,
            env=inherited | _ENVIRONMENT,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            timeout=seconds,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"LaTeX was stopped after {seconds:.0f} seconds; look for an endless loop in your "
            "own templates, or use `--engine typst`"
        ) from None
    except OSError as error:
        raise InputError(
            f"{program}: cannot be run ({error.strerror}); use `--engine typst`"
        ) from None
    return finished.returncode == 0


def _refuse_foreign_files(folder: Path) -> None:
    """Raise InputError if the run opened a file outside its folder and TeX's installation.

    `openin_any` is not enough: it has gaps, such as `~` and fonts, and newer TeX Lives ignore it.
    Call this before reading the log, which could quote such a file.
    """
    opened = re.findall(r"^INPUT (.+)$", _read(folder / "run.fls"), re.M)
    for name in opened:
        path = Path(os.path.normpath(folder / name))
        ours = path.resolve().is_relative_to(folder.resolve())
        if not (ours or any(re.search("texmf|miktex", part, re.I) for part in path.parts)):
            raise InputError(f"a LaTeX template reads `{name}`, but may read no files; remove that")


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""


def _first_error(log: str) -> str:
    """The log's first error, up to the line of the source that caused it."""
    lines = [line for line in log.splitlines() if line.strip()]
    start = next((i for i, line in enumerate(lines) if line.startswith("!")), len(lines) - 4)
    shown = [
        x for x in lines[max(start, 0) :][:14] if not x.startswith(("See the", "Type ", " ..."))
    ]
    stop = next((i + 1 for i, line in enumerate(shown) if re.match(r"l\.\d", line)), 4)
    return "\n".join(f"  {line[:160]}" for line in shown[:stop]) or "  (it left no log)"
