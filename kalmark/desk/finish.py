"""Writing the marks from the desk, by running `grade` in a process of its own.

Markers can go on meanwhile, and what is written is exactly what `kalmark grade` would write.
"""

import logging
import multiprocessing
from collections.abc import Mapping
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from threading import Thread
from typing import Any

from generator.errors import Failure, InputError
from generator.utils.process import tune_process

_DIED = "Marking stopped unexpectedly; the terminal may say why. No decision is lost."


@dataclass(frozen=True)
class FinishReport:
    """What `grade` had to say, or why it stopped."""

    fault: str = ""
    summary: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    alarms: list[str] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    in_review: int = 0


class FinishRun:
    """One run of `grade`, which starts at once. `report` is None until it ends."""

    def __init__(self, arguments: Mapping[str, Any], last_step: int) -> None:
        self.last_step = last_step  # of the store, when it started
        self.progress: tuple[str, int, int] = ("", 0, 0)
        self.report: FinishReport | None = None
        spawn = multiprocessing.get_context("spawn")
        receiver, sender = spawn.Pipe(duplex=False)
        self._process = spawn.Process(target=_grade, args=(arguments, sender))
        self._process.start()
        sender.close()
        Thread(target=self._listen, args=(receiver,), daemon=True).start()

    def _listen(self, receiver: Connection) -> None:
        try:
            with receiver:
                while not isinstance(message := receiver.recv(), FinishReport):
                    self.progress = message
        except (EOFError, OSError):
            message = FinishReport(_DIED)
        self._process.join()
        self.report = message


def _grade(arguments: Mapping[str, Any], sender: Connection) -> None:
    """Run `grade` with these arguments, sending its progress and then a `FinishReport`."""
    tune_process()
    import kalmark
    from grader.batch.output import summary
    from grader.reports.build import written_names

    def send(message: object) -> None:
        try:
            sender.send(message)
        except OSError:
            logging.getLogger(__name__).debug("the desk has gone; the marks are still written")

    try:
        graded = kalmark.grade(**arguments, progress=lambda *progress: send(progress))
    except (InputError, Failure, OSError) as error:
        send(FinishReport(str(error)))
    except KeyboardInterrupt:  # Ctrl+C reaches this process too, and the desk says what it must
        send(FinishReport(_DIED))
    else:
        files = ["marks.csv", "marks.xlsx", "details.csv", *written_names(arguments["out"])]
        said = [*summary(graded)], [*graded.notices], [*graded.alarms]
        send(FinishReport("", *said, files, len(graded.doubts)))
