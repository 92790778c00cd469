"""The `kalmark` command. Each subcommand imports its work when it runs, so --help is instant."""

import sys
from typing import Any

import click

from generator.errors import Failure, InputError
from generator.process import tune
from generator.version import VERSION
from kalmark.cli.auditing import audit
from kalmark.cli.demo import demo
from kalmark.cli.grading import grade, preview
from kalmark.cli.listing import list_
from kalmark.cli.making import generate, new, templates
from kalmark.cli.serving import serve
from kalmark.cli.solving import check, solve


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly
        except (InputError, Failure, OSError) as error:
            click.echo(f"error: {error}", err=True)
            ctx.exit(1 if isinstance(error, Failure) else 2)
        except KeyboardInterrupt:
            click.echo("\ninterrupted; run the same command again to finish", err=True)
            ctx.exit(130)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="kalmark", message="%(prog)s %(version)s")
def main() -> None:
    """Systems-theory exams, different for each student and marked exactly.

    Start with `kalmark demo`, or with `kalmark new DIR` for an exam of your own.
    """
    tune()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a console's code page may lack λ, or a student's name
            stream.reconfigure(errors="backslashreplace")


for command in (audit, check, demo, generate, grade, list_, new, preview, serve, solve, templates):
    main.add_command(command)
