"""The `kalmark` command. Each subcommand imports its work when it runs, so --help is instant."""

import os
import sys
from io import TextIOWrapper
from itertools import chain
from typing import Any

import click

from generator.errors import Failure, InputError
from generator.utils.process import tune_process
from generator.version import VERSION
from kalmark.cli.demo import demo
from kalmark.cli.desk import desk
from kalmark.cli.exams import audit, generate, list_, new, templates
from kalmark.cli.export import export
from kalmark.cli.grade import grade, preview
from kalmark.cli.scan import scan
from kalmark.cli.serve import serve
from kalmark.cli.solve import check, solve

# The commands in the order of use, as `--help` lists them.
_STAGES: dict[str, tuple[click.Command, ...]] = {
    "See it work": (demo,),
    "Write an exam": (new, list_, solve, audit, templates),
    "Hand it out": (generate, export),
    "Mark it": (scan, grade, desk),
    "For students": (serve, preview, check),
}


def _set_output_encoding() -> None:
    """Write UTF-8 to pipes and files, unless PYTHONIOENCODING asks for something else.

    Windows would give them its code page, which may lack λ or a student's name. A terminal keeps
    its own encoding, and is sent an escape for any character that it lacks.
    """
    chosen = os.environ.get("PYTHONIOENCODING", "").partition(":")[0]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            encoding = stream.encoding if chosen or stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


class _Commands(click.Group):
    def main(self, *arguments: Any, **keywords: Any) -> Any:
        _set_output_encoding()  # before the options are read, since --help prints too
        return super().main(*arguments, **keywords)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        room = formatter.width - width - 4
        for stage, commands in _STAGES.items():
            with formatter.section(stage):
                formatter.write_dl(
                    [(f"{x.name:<{width}}", x.get_short_help_str(room)) for x in commands]
                )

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
    tune_process()


for command in chain(*_STAGES.values()):
    main.add_command(command)
