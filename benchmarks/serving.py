"""A class on the practice site: 100 students, each checking an answer every two seconds.

The server is a real `kalmark serve` on loopback. Each student has a problem of their own, goes
through its parts with a realistic share of mistakes, and then opens another. In the second round
one more student sends answers at and past the reader's limits, each as soon as the last is marked.
"""

import gc
import os
import re
import subprocess
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from itertools import cycle, takewhile
from statistics import median, quantiles
from time import perf_counter, sleep
from urllib.parse import urlencode

import psutil

from benchmarks.limits import PAST, WITHIN
from benchmarks.measuring import KALMARK
from generator.families.framework import Stream
from generator.notation.limits import CHARACTERS
from generator.notation.values import Kind
from grader.practice.course import Address, Library, load_course
from grader.simulation import realistic_answers
from kalmark.site.forms import stamp

STUDENTS = 100
PAUSE = 2.0  # seconds between a student's checks
CHECKS = 15  # by each student in a round
GOAL = 0.2  # seconds, for the 95th percentile


@dataclass(frozen=True)
class Visit:
    """One request that a student's browser sends."""

    path: str
    form: dict[str, str] | None = None  # none to open the page


@dataclass(frozen=True)
class TimedRequest:
    """How long one request took, and how it ended."""

    visit: Visit
    seconds: float
    good: bool


def problems(library: Library) -> list[tuple[str, str]]:
    """The family and level of each problem that the class practises."""
    return [(x, level) for topic in library.topics.values() for x in topic for level in topic[x]]


def student(library: Library, rng: Stream) -> Iterator[Visit]:
    """What the page's script sends: all that is typed so far, and the part to check."""
    while True:
        (family, level), number = rng.choice(problems(library)), rng.integer(2, 999_999)
        [exercise] = library.sheet(Address("practice", family, number, level))
        path, form = f"/practice/{family}/{level}/{number}", {"only": "1a"}
        yield Visit(path)
        answers = realistic_answers(exercise.wording, 0.6, rng)
        for part in exercise.item.parts:
            form |= {part.label: answers[part.name], "do": f"check {part.label}"}
            yield Visit(path, dict(form))
            form[f"checked-{part.label}"] = stamp(answers[part.name])


def at_the_limits(library: Library) -> list[Visit]:
    """Each answer goes to a part of its own kind."""
    places: dict[Kind, tuple[str, str]] = {}
    for family, level in problems(library):
        for part in library.sheet(Address("practice", family, 1, level))[0].text.parts:
            places.setdefault(part.kind, (f"/practice/{family}/{level}/1", part.label))
    return [
        Visit(path, {label: text[: 2 * CHARACTERS], "do": f"check {label}", "only": label})
        for kind, text in (*WITHIN, *PAST)
        for path, label in [places[kind]]
    ]


def timed(connection: HTTPConnection, visit: Visit, since: float) -> TimedRequest:
    """Send one request, and time it from `since`."""
    try:
        if visit.form is None:
            connection.request("GET", visit.path)
        else:
            headers = {"Content-Type": "application/x-www-form-urlencoded"}
            connection.request("POST", visit.path, urlencode(visit.form).encode(), headers)
        response = connection.getresponse()
        expected = b'class="part"' if visit.form is None else b"data-verdict="
        good = expected in response.read() and response.status == 200
    except (OSError, HTTPException):
        connection.close()
        good = False
    return TimedRequest(visit, perf_counter() - since, good)


def attend(port: int, visits: list[Visit], due: float) -> list[TimedRequest]:
    """A check is timed from when it was due, so a slow server cannot hide by slowing its students.
    A page is opened half a pause before its first check."""
    timings = []
    with closing(HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
        for visit in visits:
            when = due if visit.form else due - PAUSE / 2
            sleep(max(0, when - perf_counter()))
            timings.append(timed(connection, visit, when))
            due += PAUSE * bool(visit.form)
    return timings


def pester(port: int, visits: list[Visit], until: float) -> list[TimedRequest]:
    """Send these requests over and over until the time given."""
    with closing(HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
        going = takewhile(lambda _: perf_counter() < until, cycle(visits))
        return [timed(connection, visit, perf_counter()) for visit in going]


def lesson(library: Library, name: str) -> list[list[Visit]]:
    """The requests of each student in one lesson."""

    def enough(visits: Iterator[Visit]) -> Iterator[Visit]:
        checks = 0
        while checks < CHECKS:
            yield (visit := next(visits))
            checks += bool(visit.form)

    return [list(enough(student(library, Stream("serving", name, n)))) for n in range(STUDENTS)]


def run_round(port: int, plans: list[list[Visit]], extremes: list[Visit]) -> bool:
    """Run one lesson against the server, and print its timings."""
    start = perf_counter() + PAUSE
    with ThreadPoolExecutor(STUDENTS + 1) as pool:
        other = pool.submit(pester, port, extremes, start + CHECKS * PAUSE)
        starts = (start + PAUSE * n / STUDENTS for n in range(STUDENTS))
        timings = [x for each in pool.map(attend, [port] * STUDENTS, plans, starts) for x in each]
    checks = [x for x in timings if x.visit.form]
    report("checks", checks)
    report("new problems", [x for x in timings if not x.visit.form])
    if extremes:
        report("at the limits", other.result())
    return all(x.good for x in (*timings, *other.result())) and percentile(checks) < GOAL


def percentile(timings: list[TimedRequest]) -> float:
    """The 95th percentile of the timings."""
    return quantiles((x.seconds for x in timings), n=20, method="inclusive")[-1]


def report(what: str, timings: list[TimedRequest]) -> None:
    """Print a line that sums up the timings."""
    seconds = [x.seconds for x in timings]
    print(
        f"  {len(timings):5} {what:14} {sum(not x.good for x in timings)} errors, "
        f"median {1000 * median(seconds):.0f} ms, 95th percentile "
        f"{1000 * percentile(timings):.0f} ms, slowest {1000 * max(seconds):.0f} ms",
        flush=True,
    )


@contextmanager
def served() -> Iterator[tuple[int, psutil.Process]]:
    """Start the practice site, and give its port and process."""
    command = [*KALMARK, "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            found = process.stdout and re.search(r":(\d+)/", process.stdout.readline())
            if not found:
                raise SystemExit("the server did not start")
            yield int(found[1]), psutil.Process(process.pid)
        finally:
            process.terminate()


def cpu_seconds(server: psutil.Process) -> float:
    """The processor time that the server and its workers have used."""
    return sum(sum(x.cpu_times()[:2]) for x in (server, *server.children()))


def main() -> None:
    """Run the lessons, with and without a student who sends extreme answers."""
    with served() as (port, server):
        # The server warms up meanwhile, as it would before a class arrives.
        library = Library(load_course())
        rounds = {
            f"{STUDENTS} students": (lesson(library, "first"), []),
            "and one at the limits": (lesson(library, "second"), at_the_limits(library)),
        }
        gc.freeze()  # a collection here would be counted against the server
        met = []
        for title, (plans, extremes) in rounds.items():
            print(f"{title} (other work was using {psutil.cpu_percent(2):.0f}% of the machine)")
            before = cpu_seconds(server)
            met.append(run_round(port, plans, extremes))
            print(f"  the server worked for {cpu_seconds(server) - before:.0f} s of CPU")
        memory = sum(x.memory_info().rss for x in (server, *server.children()))
    print(
        f"{os.cpu_count()} cores, shared with the students; the server took {memory / 1e6:.0f} MB"
    )
    if not all(met):
        raise SystemExit(f"there were errors, or the checks' 95th percentile was over {GOAL} s")


if __name__ == "__main__":
    main()
