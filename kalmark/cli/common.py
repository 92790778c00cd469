"""Options and terminal output that the commands share."""

import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from generator.utils.parallel import Progress
from generator.utils.machine import default_jobs

PATH = click.Path(path_type=Path)

engine_option = click.option(
    "--engine",
    type=click.Choice(["auto", "latex", "typst", "none"]),
    default="auto",
    show_default=True,
    help="What makes the PDFs: auto takes LaTeX if it works here, else the built-in Typst.",
)
jobs_option = click.option(
    "--jobs",
    "-j",
    type=click.IntRange(1, 60),
    default=default_jobs,
    metavar="N",
    help="Processes to use; by default one a core, up to 8 and one a gigabyte of memory. The "
    "results are the same.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def _columns(_: click.Context, __: click.Parameter, written: Sequence[str]) -> dict[str, str]:
    pairs = [text.partition("=") for text in written]
    if not all(role.strip() and header.strip() for role, _, header in pairs):
        raise click.BadParameter('write it as --column "student=Matr. no" or --column 1a=5')
    return {role.strip().lower(): header.strip() for role, _, header in pairs}


column_option = click.option(
    "--column",
    "columns",
    multiple=True,
    callback=_columns,
    metavar="ROLE=HEADER",
    help="Which column, by header or number, is the student, name, email, variant or a part.",
)
encoding_option = click.option(
    "--encoding", metavar="NAME", help="Of CSV files that are not UTF-8 or UTF-16, such as cp1250."
)


def shell_words(*arguments: object) -> str:
    """The arguments as they are typed into this system's shell, with any quotes that they need."""
    words = list(map(str, arguments))
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def warn(warnings: Iterable[str]) -> None:
    """Print each warning on standard error."""
    for warning in warnings:
        click.echo(f"warning: {warning}", err=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], title: str = "") -> None:
    """Print a table, wrapped to the terminal's width."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(title=Text(title) or None, title_justify="left", box=box.SIMPLE_HEAD)
    for name in header:
        table.add_column(name, overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))  # as Text, [1 2] is not taken for markup
    # In a pipe no row is wrapped, so that grep finds it whole.
    Console(width=shutil.get_terminal_size().columns if sys.stdout.isatty() else 1000).print(table)


@contextmanager
def progress_bars() -> Iterator["Progress"]:
    """A function that reports progress on standard error.

    It draws bars in a terminal, and elsewhere prints a line as each long task ends.
    """
    if not sys.stderr.isatty():
        yield _line_at_end
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bars:
        bar = bars.add_task("", visible=False)

        def report(task: str, done: int, total: int) -> None:
            bars.update(bar, description=task, completed=done, total=total, visible=done < total)

        yield report


def _line_at_end(task: str, done: int, total: int) -> None:
    if done == total >= 100:
        click.echo(f"{task}: {done}/{total}", err=True)
