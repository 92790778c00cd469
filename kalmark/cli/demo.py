"""The `demo` command, which shows the whole round on an invented class."""

from pathlib import Path

import click

from kalmark.cli.common import PATH, engine_option, jobs_option, progress_bars, shell_words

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
    "simulated-scans.pdf": "three of the papers, written by a simulated hand",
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
    from grader.demo import write_answers, write_inputs, write_scanned_pile
    from grader.scan.command import has_page_codes

    exam, roster = write_inputs(out)
    with progress_bars() as progress:
        made = kalmark.generate(
            exam, out / "exam", roster=roster, engine=engine, jobs=jobs, progress=progress
        )
        lock = read_lock(made.folder)
        answers = to_settle = write_answers(out, lock)
        graded = kalmark.grade(
            made.folder,
            answers,
            out / "marks",
            feedback=True,
            engine=made.engine,
            jobs=jobs,
            progress=progress,
        )
        if has_page_codes(lock):
            pile, to_settle = write_scanned_pile(out, made.folder, lock), out / "scans"
            kalmark.scan(made.folder, pile, to_settle, jobs=jobs, progress=progress)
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
    what = "the answers in review" if to_settle == answers else "the handwritten papers"
    arguments = shell_words(made.folder, to_settle, "--out", out / "desk-marks")
    click.echo(f"To mark {what} at the desk, one key for each answer:\n  kalmark desk {arguments}")
