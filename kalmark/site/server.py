"""The site on waitress. This process holds the connections, and workers do the mathematics."""

import errno
import logging
import socket
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import waitress

from generator.errors import InputError, located
from grader.practice.course import OWN_BANK, Address, Course, Library, topics
from kalmark.site.app import REFUSAL, create_app, is_loopback, largest_request
from kalmark.site.forms import stamp
from kalmark.site.workers import Busy, Job, Overran, Pool, Request

DEFAULT_PORT = 8000

_PORTS_TRIED = 20
_MOST_WAITING = 120
_MOST_WAITING_FOR_FILES = 12
_CONNECTIONS = 900  # a browser keeps several open
_FEWEST_CONNECTIONS = 16
_WINDOWS_SOCKETS = 512  # the most that Python's `select` can watch there
_SPARE_FILES = 64  # for the listener, the standard streams, templates and imports
_FILES_PER_WORKER = 4  # its pipes
_BUFFERED = 4_000_000  # bytes, in memory; past this waitress itself refuses a request, unread


@dataclass(frozen=True)
class Server:
    """A site that is listening, and ready to run."""

    url: str
    loopback: bool
    _waitress: Any

    def run(self) -> None:
        """Serve until Ctrl+C."""
        self._waitress.run()


@contextmanager
def server(course: Course, host: str, port: int | None, jobs: int) -> Iterator[Server]:
    """Start the workers and listen. Without `port`, the first free one from 8000 is used."""
    connections = _connection_limit(jobs + 1)  # first, since the workers' pipes count as files
    with ExitStack() as stack:
        listener = stack.enter_context(listen(host, port))
        bound, port = listener.getsockname()[:2]
        loopback = is_loopback(bound)
        app = partial(create_app, course, loopback=loopback)
        front = app()
        if OWN_BANK in course.sets:  # so that a fault in it stops the start, and not a student
            _try_out(course)
        quick = Pool(Job(app, _rehearsals()), jobs, _MOST_WAITING)
        stack.enter_context(closing(quick))
        files = Pool(Job(app, seconds=60, niceness=10), 1, _MOST_WAITING_FOR_FILES)
        stack.enter_context(closing(files))
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        made = waitress.create_server(
            _Dispatcher(front, quick, files),
            sockets=[listener],
            threads=jobs + _MOST_WAITING + _MOST_WAITING_FOR_FILES + 8,
            connection_limit=connections,
            channel_timeout=30,
            cleanup_interval=10,
            asyncore_use_poll=True,
            max_request_header_size=32_768,
            max_request_body_size=_BUFFERED,
            inbuf_overflow=_BUFFERED,
            outbuf_overflow=_BUFFERED,
            ident="kalmark",
        )
        yield Server(f"http://{browser_name(host, bound)}:{port}/", loopback, made)


def _connection_limit(workers: int) -> int:
    """How many connections this process can hold. Any further ones wait until one closes."""
    if sys.platform == "win32":
        return _WINDOWS_SOCKETS - _SPARE_FILES
    reserved = _SPARE_FILES + _FILES_PER_WORKER * workers
    files = _raise_file_limit(_CONNECTIONS + reserved)
    if files < reserved + _FEWEST_CONNECTIONS:
        raise InputError(
            f"this system lets a process open only {files} files, and the site needs "
            f"{reserved + _FEWEST_CONNECTIONS}; raise that with `ulimit -n`, or give fewer --jobs"
        )
    return files - reserved


def _raise_file_limit(wanted: int) -> int:
    """Ask to be allowed `wanted` open files, and return how many of them are allowed.

    macOS starts a process with 256, but lets it raise that.
    """
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= wanted:
        return wanted
    allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    try:
        resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
    except (OSError, ValueError) as error:
        logging.getLogger(__name__).warning("the limit of %d open files stays: %s", soft, error)
        return soft
    return allowed


class _Dispatcher:
    def __init__(self, front: WSGIApplication, quick: Pool, files: Pool) -> None:
        self._front, self._quick, self._files = front, quick, files

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        size = int(environ.get("CONTENT_LENGTH") or 0)
        if size <= largest_request(environ["PATH_INFO"]) and (pool := self._pool(environ)):
            plain = {key: value for key, value in environ.items() if isinstance(value, str)}
            try:
                reply = pool.answer(Request(plain, environ["wsgi.input"].read(size)))
            except (Busy, Overran) as refusal:
                environ[REFUSAL] = 503 if isinstance(refusal, Busy) else 504
            else:
                start_response(reply.status, reply.headers)
                return [reply.body]
        return self._front(environ, start_response)

    def _pool(self, environ: WSGIEnvironment) -> Pool | None:
        """The workers for a request, or None for a page that needs no mathematics."""
        path = environ["PATH_INFO"]
        if path in ("/", "/help") or path.startswith("/static/"):
            return None
        if path == "/preview":
            return self._files if environ["REQUEST_METHOD"] == "POST" else None
        return self._files if path.endswith(".pdf") else self._quick


def _try_out(course: Course) -> None:
    for exercise in Library(course).sheet(Address("set", OWN_BANK, 1)):
        with located(f"{course.sets[OWN_BANK].path}: question {exercise.number}"):
            exercise.wording.question(exercise.number, solutions=True)


def _rehearsals() -> list[Request]:
    """Requests that warm a worker up, by loading each family's code and wording."""
    body = b"do=solution&1a=x%2B1.5&checked-1a=" + stamp("x+1.5").encode()
    post = {
        "REQUEST_METHOD": "POST",
        "CONTENT_TYPE": "application/x-www-form-urlencoded",
        "CONTENT_LENGTH": str(len(body)),
    }
    return [
        Request(post | {"PATH_INFO": f"/practice/{name}/{levels[len(levels) // 2]}/1"}, body)
        for topic in topics().values()
        for name, levels in topic.items()
    ]


def listen(host: str, port: int | None, first: int | None = None) -> socket.socket:
    """A listening socket. Without `port`, it has the first free one from `first`, or from 8000."""
    first = first or DEFAULT_PORT
    ports = range(first, first + _PORTS_TRIED) if port is None else [port]
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for each in ports:
        try:
            return socket.create_server((host, each), family=family)
        except (OSError, TypeError) as error:  # the second, for a name that cannot be encoded
            code = getattr(error, "errno", None)
            if code == errno.EACCES:
                raise InputError(f"you may not use port {each}; give --port above 1023") from None
            if code == errno.EADDRINUSE:
                continue
            if isinstance(error, TypeError) or _is_bad_address(error):
                raise InputError(
                    f"`{host}` is not an address of this machine; leave --host out, or give "
                    "--host 0.0.0.0 to serve the whole network"
                ) from None
            raise
    taken = f"port {port} is" if port is not None else f"ports {ports[0]} to {ports[-1]} are"
    raise InputError(
        f"{taken} in use on {host}, perhaps by another `kalmark serve` or `desk`; stop that, or "
        "choose another with --port"
    )


def _is_bad_address(error: OSError) -> bool:
    """Whether binding failed because the host is unknown, or is not an address of this machine."""
    address_codes = (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT, errno.EINVAL)
    return error.errno in address_codes or isinstance(error.__context__, socket.gaierror)


def browser_name(host: str, bound: str) -> str:
    """The host's name as it is typed into a browser."""
    if bound in ("0.0.0.0", "::"):
        return socket.gethostname()
    name = bound if is_loopback(bound) else host
    return f"[{name}]" if ":" in name else name
