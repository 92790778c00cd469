"""The `demo` command, which shows the whole round on an invented class."""

from pathlib import Path

import click

from kalmark.cli.common import PATH, engine_option, jobs_option, progress_bars

_TOUR = {
    "exam.toml": "the exam file",
    "exam/print.pdf": "every student's sheet",
    "exam/solutions": "each one's worked solutions",
    "simulated-answers.csv": "what the simulated students typed",
    "marks/marks.csv": "their marks",
    "marks/details.csv": "each answer as read, with its feedback",
    "marks/review.csv": "what awaits a person",
    "marks/feedback": "a feedback PDF for each student",
    "marks/report.html": "the class report",
}


@click.command(short_help="Make an exam and mark an invented class.")
@click.option("--out", type=PATH, default="kalmark-demo", show_default=True, metavar="DIR")
@engine_option
@jobs_option
def demo(out: Path, engine: str, jobs: int) -> None:
    """Show the whole round: generate an exam, invent its answers, and mark them."""
    import kalmark
    from generator.exam.lock import read_lock
    from grader.batch.output import summary
    from grader.demo import write_answers, write_inputs

    exam, roster = write_inputs(out)
    with progress_bars() as progress:
        made = kalmark.generate(
            exam, out / "exam", roster=roster, engine=engine, jobs=jobs, progress=progress
        )
        answers = write_answers(out, read_lock(made.folder))
        graded = kalmark.grade(
            made.folder,
            answers,
            out / "marks",
            feedback=True,
            engine=made.engine,
            jobs=jobs,
            progress=progress,
        )
    click.echo(f"Made {made.variants} different papers (PDF engine: {made.engine}).")
    click.echo("The class is invented and its answers are simulated; the marking is real.\n")
    click.echo("\n".join(summary(graded)))
    click.echo("\nLook at:")
    width = len(str(out)) + max(map(len, _TOUR)) + 3
    for name, what in _TOUR.items():
        if (out / name).exists():
            click.echo(f"  {out / name!s:<{width}}{what}")
    click.echo(
        "\nNext: `kalmark new DIR` starts your own exam, and `kalmark serve` is for practice."
    )
