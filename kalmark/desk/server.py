"""Opening a class at the desk, and serving it on waitress."""

import getpass
import logging
import secrets
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import waitress

from generator.exam.lock import read_lock
from generator.utils.atomic_files import write_atomically
from generator.utils.parallel import Progress, Workers, ignore_progress
from grader.batch.last_inputs import LAST_INPUTS, MarkingInputs
from grader.desk.open_class import OpenClass
from grader.reports.build import FEEDBACK, report_options
from kalmark.desk.app import LARGEST_REQUEST, create_app
from kalmark.desk.session import DeskSession
from kalmark.site.app import is_loopback
from kalmark.site.server import Server, browser_name, listen

DEFAULT_PORT = (
    8100  # apart from the practice site's, so that a browser never takes one for the other
)

_THREADS = 8


@contextmanager
def open_desk(
    exam: Path,
    inputs: MarkingInputs,
    out: Path,
    options: Mapping[str, Any],
    progress: Progress = ignore_progress,
) -> Iterator[DeskSession]:
    """Read the class, and note its inputs in `out` for the next time.

    `options` are further arguments of `kalmark.grade`, with which Finish writes the marks.
    """
    lock = read_lock(exam, accept_edited=options.get("accept_edited_lock", False))
    # A faulty option is to stop the start, and not the end of a day's marking.
    report_options(
        lock,
        feedback=False,
        engine="none",
        moodle=options.get("moodle", False),
        gradebook=options.get("gradebook"),
        assignment=options.get("assignment"),
        include_provisional=options.get("include_provisional", False),
        encoding=inputs.encoding,
    )
    with Workers(options.get("jobs", 1), progress) as workers:
        desk = OpenClass(lock, exam if exam.is_dir() else exam.parent, inputs, out, workers)
    with closing(desk):
        write_atomically(out / LAST_INPUTS, inputs.encoded(out))
        arguments = {"exam": exam, "out": out, **vars(inputs), **options}
        arguments["feedback"] = options.get("feedback") or (out / FEEDBACK).is_dir()
        session = DeskSession(desk, arguments)
        session.check_briefly()
        yield session


@contextmanager
def desk_server(session: DeskSession, host: str, port: int | None) -> Iterator[Server]:
    """Listen, under a new secret. Without `port`, the first free one from 8100 is used."""
    with listen(host, port, DEFAULT_PORT) as listener, session.working_ahead():
        bound, port = listener.getsockname()[:2]
        loopback, secret = is_loopback(bound), secrets.token_hex(16)
        app = create_app(session, secret, loopback=loopback, marker=_login() if loopback else "")
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        made = waitress.create_server(
            app,
            sockets=[listener],
            threads=_THREADS,
            max_request_body_size=10 * LARGEST_REQUEST,
            ident="kalmark",
        )
        yield Server(f"http://{browser_name(host, bound)}:{port}/{secret}/", loopback, made)


def _login() -> str:
    """The user's login name, or "" if the system has none, and then the desk asks for one."""
    try:
        return getpass.getuser()
    except (KeyError, OSError, ImportError):
        return ""
