"""The `desk` command, which opens the marking desk in a browser."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from kalmark.cli.common import PATH, progress_bars
from kalmark.cli.grade import GradingCommand, grading_options

_MARKING = ("repeats", "tolerance", "follow_through", "partial_credit", "round_to", "rounding")
_EXPOSED = (
    "Anyone who has this address and can reach this machine can see every key and paper, and can "
    "change any mark. Nothing is encrypted, so use it only on a network that you trust."
)


@click.command(short_help="Settle in a browser what awaits a person.", cls=GradingCommand)
@click.argument("exam", metavar="DIR", type=PATH)
@click.argument("submissions", nargs=-1, type=PATH)
@click.option("--out", type=PATH, required=True, metavar="DIR", help="The marks folder.")
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    metavar="H",
    help="The address to listen on; with 0.0.0.0, other markers can join.",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="P",
    help="By default the first free one from 8100; 0 takes any.",
)
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@grading_options
def desk(
    exam: Path,
    submissions: tuple[Path, ...],
    out: Path,
    host: str,
    port: int | None,
    no_browser: bool,
    overrides: tuple[Path, ...],
    columns: dict[str, str],
    encoding: str | None,
    moodle: str | None,
    **options: Any,
) -> None:
    """Settle in a browser all that awaits a person. Without SUBMISSIONS, reopen the last ones."""
    import signal
    import threading
    import webbrowser
    from contextlib import ExitStack

    from grader.batch.last_inputs import MarkingInputs, last_inputs, marking_options
    from kalmark.desk.server import desk_server, open_desk

    inputs = MarkingInputs(submissions) if submissions else last_inputs(out)
    inputs = replace(
        inputs,
        overrides=overrides or inputs.overrides,
        columns=inputs.columns | columns,
        encoding=encoding or inputs.encoding,
        marking=inputs.marking | marking_options({key: options.pop(key) for key in _MARKING}),
    )
    options["moodle"] = moodle or moodle is not None
    with ExitStack() as stack:
        with progress_bars() as progress:
            session = stack.enter_context(open_desk(exam, inputs, out, options, progress))
        server = stack.enter_context(desk_server(session, host, port))
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # as clean as Ctrl+C
        click.echo(f"The marking desk is at {server.url}")
        click.echo("Each decision is stored as it is made. Ctrl+C stops the desk.")
        if not server.loopback:
            click.secho(f"WARNING: {_EXPOSED}", err=True, fg="red", bold=True)
        if not no_browser:  # in a thread, since opening some browsers waits until they close
            threading.Thread(target=webbrowser.open, args=(server.url,), daemon=True).start()
        server.run()
