"""Processes that each answer one request at a time with their own copy of the site.

Algebra holds the GIL, and cannot be interrupted. In processes, one student's slow answer
holds up nobody else, and work that overruns is ended.
"""

import gc
import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any
from wsgiref.types import WSGIApplication

from werkzeug.test import create_environ, run_wsgi_app

_log = logging.getLogger(__name__)

_START_SECONDS = 120
_STUCK = 0.05  # seconds on one request
_HOMES = 1000  # addresses whose worker is remembered
_SPARE_MEMORY = 2**30  # bytes, beyond what a worker starts with


@dataclass(frozen=True)
class Request:
    """An HTTP request, as it is sent to a worker."""

    environ: dict[str, Any]  # of WSGI, less its streams
    body: bytes = b""


@dataclass(frozen=True)
class Reply:
    """An HTTP response, as a worker sends it back."""

    status: str
    headers: list[tuple[str, str]]
    body: bytes


@dataclass(frozen=True)
class Job:
    """The application that a worker serves, and its limits. All of it is pickled."""

    app: Callable[[], WSGIApplication]
    rehearsals: Sequence[Request] = ()  # answered while idle, to load code and fill caches
    seconds: float = 20  # for one request
    niceness: int = 0


class Busy(Exception):
    """No worker is free: too many requests are waiting, or this one waited too long."""


class Overran(Exception):
    """The request took too much time or memory. Its worker has been replaced."""


@dataclass(eq=False)
class _Turn:
    path: str
    given: "SimpleQueue[_Worker]" = field(default_factory=SimpleQueue)


class Pool:
    """Worker processes, and the queue of requests that wait for them.

    An address goes back to the worker that has its problem in memory, where a check costs a quarter
    as much, unless that worker is stuck on something slow.
    """

    def __init__(self, job: Job, size: int, most_waiting: int) -> None:
        self._workers = [_Worker(job) for _ in range(size)]
        self._busy_since: dict[_Worker, float] = {}
        self._homes: dict[str, _Worker] = {}  # the most recent last
        self._waiting: list[_Turn] = []
        self._most_waiting, self._patience = most_waiting, job.seconds
        self._lock = threading.Lock()

    def answer(self, request: Request) -> Reply:
        """The reply of the next free worker. Raises `Busy` or `Overran`."""
        worker = self._taken(_Turn(request.environ["PATH_INFO"]))
        try:
            return worker.answer(request)
        finally:
            with self._lock:
                del self._busy_since[worker]
                self._assign()

    def close(self) -> None:
        """Stop every worker."""
        for worker in self._workers:
            worker.close()

    def _taken(self, turn: _Turn) -> "_Worker":
        deadline = monotonic() + self._patience
        with self._lock:
            self._waiting.append(turn)
            self._assign()
            if len(self._waiting) > self._most_waiting and turn in self._waiting:
                deadline = 0
        while True:
            with suppress(Empty):
                return turn.given.get(timeout=_STUCK if deadline else 0)
            with self._lock:
                self._assign()
                if monotonic() > deadline and turn in self._waiting:
                    self._waiting.remove(turn)
                    raise Busy

    def _assign(self) -> None:
        """Give idle workers to waiting requests, oldest first. The caller holds the lock."""
        now, idle = monotonic(), [x for x in self._workers if x not in self._busy_since]
        for turn in self._waiting.copy():
            if not idle:
                return
            home = self._homes.get(turn.path)
            if home in self._busy_since and now - self._busy_since[home] < _STUCK:
                continue
            worker = max(idle, key=lambda x: (x.is_ready(), x is home, -x.last_used))
            idle.remove(worker)
            self._waiting.remove(turn)
            self._busy_since[worker] = worker.last_used = now
            self._homes.pop(turn.path, None)
            self._homes[turn.path] = worker
            if len(self._homes) > _HOMES:
                del self._homes[next(iter(self._homes))]
            turn.given.put(worker)


class _Worker:
    _ready: bool

    def __init__(self, job: Job) -> None:
        self._job, self._closed, self.last_used = job, False, 0.0
        self._start()

    def is_ready(self, seconds: float = 0) -> bool:
        with suppress(EOFError, OSError):  # it has died, which `answer` logs and mends
            self._ready = self._ready or (self._pipe.poll(seconds) and self._pipe.recv())
        return self._ready

    def answer(self, request: Request) -> Reply:
        if not self._process.is_alive():
            self._replace(f"ended with code {self._process.exitcode} while idle")
        fault = "did not start"
        try:
            if self.is_ready(_START_SECONDS):
                fault = f"took more than {self._job.seconds:g} seconds"
                self._pipe.send(request)
                if self._pipe.poll(self._job.seconds):
                    reply: Reply = self._pipe.recv()
                    return reply
        except (EOFError, OSError) as error:
            fault = f"was lost ({error!r})"
        self._replace(f"{fault}, for {request.environ['PATH_INFO']!r}")
        raise Overran

    def close(self) -> None:
        self._closed = True
        self._process.kill()
        self._process.join()

    def _replace(self, fault: str) -> None:
        if not self._closed:
            _log.warning("replacing a worker that %s", fault)
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._start()

    def _start(self) -> None:
        # A fork would lose Typst's threads and hang.
        spawn = multiprocessing.get_context("spawn")
        self._pipe, theirs = spawn.Pipe()
        self._process = spawn.Process(target=_work, args=(theirs,), daemon=True)
        self._ready = False
        self._process.start()
        theirs.close()
        self._pipe.send(self._job)


def _work(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent
    with suppress(EOFError, ConnectionError):  # the parent has gone, and its end of the pipe too
        job: Job = pipe.recv()
        app, rehearsals = job.app(), list(job.rehearsals)
        _confine(job.niceness)
        pipe.send(True)
        while True:
            if rehearsals and not pipe.poll():
                _reply(app, rehearsals.pop())
                if not rehearsals:
                    gc.collect()
                    gc.freeze()  # or each full collection would pause for 0.2 s over the imports
            else:
                pipe.send(_reply(app, pipe.recv()))


def _reply(app: WSGIApplication, request: Request) -> Reply:
    environ = create_environ() | request.environ | {"wsgi.input": BytesIO(request.body)}
    body, status, headers = run_wsgi_app(app, environ, buffered=True)
    return Reply(status, headers.to_wsgi_list(), b"".join(body))


def _confine(niceness: int) -> None:
    if sys.platform != "win32":
        os.nice(niceness)
    if sys.platform == "linux":
        import resource

        try:
            pages = int(Path("/proc/self/statm").read_text().split()[5])
            limit = pages * resource.getpagesize() + _SPARE_MEMORY
            present, _ = resource.getrlimit(resource.RLIMIT_DATA)
            if present == resource.RLIM_INFINITY or limit < present:
                resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))
        except OSError as error:
            _log.warning("a worker's memory could not be limited: %s", error)
