"""The commands that take answers: `grade` and `preview`."""

import re
from collections.abc import Callable
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Any, TypeVar

import click

from kalmark.cli.common import (
    PATH,
    column_option,
    encoding_option,
    engine_option,
    jobs_option,
    progress_bars,
    shell_words,
    warn,
)

F = TypeVar("F", bound=Callable[..., Any])


class GradingCommand(click.Command):
    """Lets only a number be the value of `--moodle`, so that a file's name may follow the flag."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Give each `--moodle` that no number follows an empty value."""
        marked = [
            "--moodle=" if arg == "--moodle" and not _is_maximum(following) else arg
            for arg, following in zip_longest(args, args[1:], fillvalue="")
        ]
        return super().parse_args(ctx, marked)


def _is_maximum(argument: str) -> bool:
    return bool(re.fullmatch(r"-?[\d.,]*\d", argument)) and not Path(argument).exists()


_GRADING_OPTIONS = (
    click.option(
        "--overrides",
        type=PATH,
        multiple=True,
        metavar="FILE",
        help="Your decisions, as in review.csv.",
    ),
    column_option,
    encoding_option,
    click.option(
        "--repeats",
        type=click.Choice(["latest", "first", "best"]),
        help="Which of a student's submissions counts. This and the next five replace [marking].",
    ),
    click.option("--tolerance", metavar="X", help="For answers in decimals, such as 0.5%."),
    click.option(
        "--follow-through", metavar="X", help="The credit for work carried on from a slip."
    ),
    click.option(
        "--partial-credit/--no-partial-credit", default=None, help="For answers partly right."
    ),
    click.option("--round-to", metavar="X", help="Make each total a multiple of X."),
    click.option(
        "--rounding", type=click.Choice(["nearest", "up", "down"]), help="With --round-to."
    ),
    click.option(
        "--accept-edited-lock", is_flag=True, help="Mark even if the lock file was changed."
    ),
    click.option("--feedback", is_flag=True, help="Write each student's marked paper as a PDF."),
    engine_option,
    click.option(
        "--moodle",
        metavar="[MAX]",
        help="Write a file for Moodle's grade import, scaled to the grade item's MAX if given.",
    ),
    click.option(
        "--gradebook",
        type=PATH,
        metavar="FILE",
        help="Fill in a copy of this Moodle grading worksheet or Canvas gradebook export.",
    ),
    click.option(
        "--assignment", metavar="NAME", help="Which column of a Canvas gradebook to fill in."
    ),
    click.option(
        "--include-provisional", is_flag=True, help="Put provisional totals in those files too."
    ),
    jobs_option,
)


def grading_options(command: F) -> F:
    """Give a command the options that say how to mark, and which files to write."""
    for option in reversed(_GRADING_OPTIONS):
        command = option(command)
    return command


@click.command(short_help="Mark the answers, and write the results.", cls=GradingCommand)
@click.argument("exam", metavar="DIR", type=PATH)
@click.argument("submissions", nargs=-1, required=True, type=PATH)
@click.option("--out", type=PATH, required=True, metavar="DIR", help="The folder to write.")
@grading_options
def grade(
    exam: Path,
    submissions: tuple[Path, ...],
    out: Path,
    overrides: tuple[Path, ...],
    columns: dict[str, str],
    encoding: str | None,
    accept_edited_lock: bool,
    feedback: bool,
    engine: str,
    moodle: str | None,
    gradebook: Path | None,
    assignment: str | None,
    include_provisional: bool,
    jobs: int,
    **marking: Any,
) -> None:
    """Mark SUBMISSIONS (tables, folders or zips) against the exam that was generated into DIR."""
    import kalmark
    from generator.utils.formatting import printable
    from grader.batch.output import summary
    from grader.reports.build import written_names

    with progress_bars() as progress:
        graded = kalmark.grade(
            exam,
            submissions,
            out,
            overrides=overrides,
            columns=columns,
            encoding=encoding,
            marking={key: value for key, value in marking.items() if value is not None},
            accept_edited_lock=accept_edited_lock,
            feedback=feedback,
            engine=engine,
            moodle=moodle or moodle is not None,
            gradebook=gradebook,
            assignment=assignment,
            include_provisional=include_provisional,
            jobs=jobs,
            progress=progress,
        )
    warn(printable(notice, len(notice)) for notice in graded.notices)
    for line in summary(graded):
        click.echo(line)
    more = ", ".join(written_names(out))
    click.echo(f"Wrote marks.csv, marks.xlsx, details.csv, rows.csv, {more} to {out}.")
    if graded.doubts and (review := graded.review_file):
        click.echo(f"Fill in {review.with_suffix('.xlsx')} or {review.name}, then run this again.")
        click.echo(f"Or settle them in a browser: kalmark desk {shell_words(exam, '--out', out)}")
    for alarm in graded.alarms:
        click.secho(f"WARNING: {alarm}", err=True, fg="red", bold=True)


@click.command(short_help="Show how a file of answers will be read.")
@click.argument("file", metavar="FILE", type=PATH)
def preview(file: Path) -> None:
    """Show how an answer file or a filled-in PDF will be read. No key is involved."""
    from generator.utils.formatting import printable
    from generator.utils.templating import DEFAULT_TEMPLATES
    from grader.preview import preview as previewed

    say = partial(DEFAULT_TEMPLATES.sentence, "preview")
    found = previewed(file)
    for sheet in found.sheets:
        click.echo(printable(f"{sheet.source}: {sheet.student} {sheet.code}"))
        for note in sheet.notes:
            click.echo(f"  ! {note}")
        for cell in sheet.cells:
            click.echo(f"  {cell.label:<4}{printable(cell.text, 200) or say('blank')}")
            for n, reading in enumerate(cell.readings):
                kind = "" if cell.kind else f"  ({reading.kind})"
                click.echo(f"   {say('either') if n else '->'} {reading.text}{kind}")
            if cell.note:
                click.echo(f"   -> {cell.note}")
            if cell.message:
                click.echo(f"    ! {printable(cell.message)}")
    for note in found.notes:
        click.echo(note)
    if found.sheets:
        click.echo(say("outcome", faults=found.faults))
