"""The `scan` command."""

from pathlib import Path

import click

from kalmark.cli.common import PATH, jobs_option, progress_bars, shell_words


@click.command(short_help="Sort and crop scanned papers.")
@click.argument("exam", metavar="DIR", type=PATH)
@click.argument("files", nargs=-1, required=True, type=PATH)
@click.option("--out", type=PATH, required=True, metavar="DIR", help="The folder to add to.")
@click.option("--accept-edited-lock", is_flag=True, help="Scan even if the lock file was changed.")
@jobs_option
def scan(
    exam: Path, files: tuple[Path, ...], out: Path, accept_edited_lock: bool, jobs: int
) -> None:
    """Sort and crop scanned papers of the exam that was generated into DIR.

    FILES are PDFs, TIFFs and photographs, or folders or zips of them, in any order. Run it again
    as more arrive.
    """
    import kalmark
    from grader.scan.index import PAGES_NAME
    from grader.scan.report import summary

    with progress_bars() as progress:
        index = kalmark.scan(
            exam, files, out, accept_edited_lock=accept_edited_lock, jobs=jobs, progress=progress
        )
    for line in summary(index):
        click.echo(line)
    click.echo(f"Every page is listed in {out / PAGES_NAME}.")
    arguments = shell_words(exam, out, "--out", out.parent / "marks")
    click.echo(f"Next, mark the handwriting: kalmark desk {arguments}")
