"""`new`, `templates` and `generate`."""

from pathlib import Path

import click

from kalmark.cli.common import (
    PATH,
    column_option,
    encoding_option,
    engine_option,
    jobs_option,
    progress_bars,
    warn,
)


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--from", "bank", metavar="BANK", help="Start from a bank, such as midterm or final.")
def new(folder: Path, bank: str | None) -> None:
    """Start an exam: an exam.toml to edit, with its own random seed, and a sample roster."""
    from generator.exam.scaffold import start

    exam, roster = start(folder, bank)
    click.echo(f"Wrote {exam} and {roster}. Edit them, then run:")
    click.echo(f'  kalmark generate "{exam}" --roster "{roster}" --out "{folder / "out"}"')


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
def templates(folder: Path) -> None:
    """Copy our templates into DIR, to reword, translate or restyle."""
    from generator.exam.scaffold import copy_templates

    copied, kept = copy_templates(folder)
    click.echo(f"Copied {copied} templates to {folder}" + (f"; kept your {kept}." if kept else "."))
    click.echo(f'In an exam file beside it, set templates = "{folder.name}" under [layout].')


@click.command()
@click.argument("exam", metavar="EXAM.toml", type=PATH)
@click.option("--variants", type=int, metavar="N", help="Make N variants, with no names on them.")
@click.option("--roster", type=PATH, metavar="FILE", help="Make one variant for each student.")
@click.option("--spares", type=int, default=0, metavar="N", help="With a roster: N more, unnamed.")
@click.option("--out", type=PATH, required=True, metavar="DIR", help="The folder to write.")
@column_option
@encoding_option
@engine_option
@jobs_option
@click.option("--force", is_flag=True, help="Move a different exam in DIR into a subfolder.")
def generate(
    exam: Path,
    variants: int | None,
    roster: Path | None,
    spares: int,
    out: Path,
    columns: dict[str, str],
    encoding: str | None,
    engine: str,
    jobs: int,
    force: bool,
) -> None:
    """Make a different paper for each student, with solutions, key and lock file.

    Run it again into the same folder to add students, or to correct answers, solutions or points.
    """
    import kalmark

    with progress_bars() as progress:
        made = kalmark.generate(
            exam,
            out,
            variants=variants,
            roster=roster,
            spares=spares,
            columns=columns,
            encoding=encoding,
            engine=engine,
            jobs=jobs,
            force=force,
            progress=progress,
        )
    warn(made.warnings)
    how = "as .tex alone" if made.engine == "none" else f"with PDFs by {made.engine}"
    click.echo(f"Wrote {made.variants} variant{'s' * (made.variants != 1)} to {out}, {how}.")
    printed = "" if made.engine == "none" else "print.pdf, "
    click.echo(f"  For students: {printed}sheets/, answers.csv, answers.xlsx")
    click.echo("  Secret:       solutions/, key.csv, exam.lock.json (keep it: marking needs it)")
    if made.changes:
        click.echo("Corrected the exam. Every variant keeps its questions and its code.")
        for change in made.changes:
            click.echo(f"  {change}")
        click.echo(f"The previous lock file is kept as {made.previous_lock}.")
        click.echo("If you have marked already, run `kalmark grade` again into the same folder.")
