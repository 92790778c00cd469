"""The `serve` command, which runs the practice site."""

import os

import click

from generator.errors import InputError


@click.command()
@click.option(
    "--bank",
    "banks",
    multiple=True,  # so that a second one is noticed
    metavar="FILE",
    help="Your own questions, as a further set. Its conventions and templates hold site-wide.",
)
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    metavar="H",
    help="The address to listen on; 0.0.0.0 serves the whole network.",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="P",
    help="By default the first free one from 8000; 0 takes any.",
)
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@click.option(
    "--jobs",
    "-j",
    type=click.IntRange(1, 60),
    default=min((os.cpu_count() or 1) + 1, 4),
    metavar="N",
    help="Processes that check answers; by default one more than the cores, up to 4.",
)
def serve(banks: tuple[str, ...], host: str, port: int | None, no_browser: bool, jobs: int) -> None:
    """Run the practice site, for yourself or for a class."""
    if len(banks) > 1:
        raise InputError("`serve` takes one --bank; put the questions in one file")
    import signal
    import threading
    import webbrowser

    from grader.practice.course import load_course
    from kalmark.site.server import server

    course = load_course(banks[0] if banks else None)
    for warning in course.warnings:
        click.secho(f"WARNING: {warning}", err=True, fg="red", bold=True)
    with server(course, host, port, jobs) as site:
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # as clean as Ctrl+C
        click.echo(f"The practice site is at {site.url} (Ctrl+C stops it)")
        if not site.loopback:
            click.echo("Anyone who can reach this machine can use it.", err=True)
        if not no_browser:  # in a thread, since opening some browsers waits until they close
            threading.Thread(target=webbrowser.open, args=(site.url,), daemon=True).start()
        site.run()
