"""The `export` command."""

from pathlib import Path

import click

from kalmark.cli.common import PATH, jobs_option, progress_bars, warn

_QUIZ_TO_BUILD = {
    "moodle-form": "Add both questions to a quiz.",
    "moodle-quiz": "Add one random question from that category to a quiz.",
}


@click.command(short_help="Write an exam as Moodle questions.")
@click.argument("exam", metavar="DIR", type=PATH)
@click.option(
    "--to",
    type=click.Choice(list(_QUIZ_TO_BUILD)),
    required=True,
    help="A form has blanks for a printed paper's answers; a quiz has the whole paper.",
)
@click.option("--out", type=PATH, required=True, metavar="FILE.xml", help="The file to write.")
@jobs_option
def export(exam: Path, to: str, out: Path, jobs: int) -> None:
    """Write the exam that `generate` put in DIR as Moodle questions, with no key."""
    from kalmark import _export

    with progress_bars() as progress:
        made = _export.export(exam, out, to=to, jobs=jobs, progress=progress)
    warn(made.warnings)
    count = f"{made.questions} question{'s' * (made.questions != 1)}"
    click.echo(f"Wrote {count} to {made.file}. In Moodle:")
    click.echo(f'  1. Import it as Moodle XML. It makes the category "{made.category}".')
    click.echo(f"  2. {_QUIZ_TO_BUILD[to]}")
    click.echo("  3. Hide the quiz's marks and grade: Moodle counts any answer as right.")
    ticked = ", with the question text," if to == "moodle-quiz" else ""
    click.echo(f"  4. Download the Responses report{ticked} as an HTML table, for `kalmark grade`.")
