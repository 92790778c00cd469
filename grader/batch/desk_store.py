"""The database in a marks folder that holds every decision made at the marking desk.

It is a log to which rows are only added. A *step* is one act of one marker: it holds one or more
decisions, or undoes an earlier step. The decision in force on a subject is the latest whose step
has not been undone.

`PRAGMA user_version` is the format. It goes up when a table or a field changes its meaning, and a
newer format is refused. A field with a default may be added to `DeskDecision` without that.
"""

import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from pydantic import TypeAdapter, ValidationError

from generator.errors import InputError
from generator.exam.lock import Lock

STORE_NAME = "desk.sqlite"
FORMAT = 1

# Topics of the desk's own, beside the labels of parts and STUDENT, VARIANT and FILE.
RUBRIC = "rubric"  # an item of a rubric, added or given other points
NOT_EMPTY = "not-empty"  # a box that looks empty, but is to be read

_APPLICATION_ID = 0x4B4D524B  # "KMRK"
_SECONDS_TO_WAIT = 20  # for another process's write
_TABLES = (
    """CREATE TABLE steps (
        id INTEGER PRIMARY KEY, exam TEXT NOT NULL, marker TEXT NOT NULL, time TEXT NOT NULL,
        undoes INTEGER UNIQUE REFERENCES steps)""",
    """CREATE TABLE decisions (
        step INTEGER NOT NULL REFERENCES steps, topic TEXT NOT NULL, student TEXT NOT NULL,
        digest TEXT NOT NULL, content TEXT NOT NULL,
        PRIMARY KEY (step, topic, student, digest))""",
)


class Subject(NamedTuple):
    """What a decision is about."""

    topic: str
    student: str  # the ID that the work came in under, so that decisions follow a moved paper
    check: str  # of the answer, as in the review file; or the ID of a rubric's item


@dataclass(frozen=True)
class RubricItem:
    """One thing that earns or costs points in a manual part."""

    id: str
    label: str  # of the part
    text: str  # plain
    points: Fraction


@dataclass(frozen=True)
class DeskDecision:
    """What a marker decided about one subject."""

    text: str = ""  # the answer as written, an ID, a code, or the check of the chosen `file` row
    points: Fraction | None = None
    items: tuple[RubricItem, ...] = ()  # as they were when ticked; they take the place of `points`
    most: Fraction | None = None  # what the part was worth
    comment: str = ""
    answer: str = ""  # as the student typed it
    corrections: int = 0  # how many the exam had had
    rivals: tuple[str, ...] = ()  # the checks of the `file` rows that were not chosen
    owner: str = ""  # the student to whom a stray page was given
    replaces: tuple[str, ...] = ()  # digests of the overrides in files that the marker was shown


@dataclass(frozen=True)
class DeskStep:
    """One action at the desk: the decisions that a marker saved together, and can undo together."""

    id: int
    marker: str
    time: str  # ISO 8601, in UTC
    decisions: Mapping[Subject, DeskDecision]


class DecidedMeanwhile(Exception):
    """Another step has changed a subject since the marker saw it."""


_CONTENT = TypeAdapter(DeskDecision)


class DeskStore:
    """The decisions of one marks folder. Several processes may have it open, each in one thread."""

    def __init__(self, folder: Path, lock: Lock) -> None:
        self.path, self._lock = folder / STORE_NAME, lock
        self.steps: dict[int, DeskStep] = {}  # those not undone, from the first to the last
        self._by_subject: dict[Subject, list[DeskStep]] = defaultdict(list)
        self.last_step = 0
        self._changed: set[Subject] = set()
        with self._reporting():
            self._database = sqlite3.connect(
                self.path, _SECONDS_TO_WAIT, isolation_level=None, check_same_thread=False
            )
        try:
            with self._reporting():
                self._prepare()
                self._read_new_steps()
        except InputError:
            self.close()
            raise

    def close(self) -> None:
        """Close the file, which Windows would otherwise keep locked."""
        self._database.close()

    def step_on(self, subject: Subject) -> DeskStep | None:
        """The step whose decision on the subject is in force, if any."""
        steps = self._by_subject.get(subject)
        return steps[-1] if steps else None

    def version(self, subject: Subject) -> int:
        """The number of the step in force on the subject, or 0."""
        step = self.step_on(subject)
        return step.id if step else 0

    def decision_on(self, subject: Subject) -> DeskDecision | None:
        """The decision in force on the subject, if any."""
        step = self.step_on(subject)
        return step.decisions[subject] if step else None

    def subjects(self) -> list[Subject]:
        """Every subject that has a decision in force."""
        return [subject for subject, steps in self._by_subject.items() if steps]

    def take_changes(self) -> set[Subject]:
        """The subjects that any process has decided or undone since the last call."""
        with self._reporting():
            self._read_new_steps()
        changed, self._changed = self._changed, set()
        return changed

    def record(
        self, marker: str, decisions: Mapping[Subject, DeskDecision], seen: Mapping[Subject, int]
    ) -> None:
        """Store the decisions as one step, which is on disk when this returns.

        `seen` has the versions that the marker was shown. If one is out of date, this stores
        nothing and raises DecidedMeanwhile.
        """
        with self._writing():
            if any(self.version(subject) != version for subject, version in seen.items()):
                raise DecidedMeanwhile
            step = self._add_step(marker, None)
            self._database.executemany(
                "INSERT INTO decisions VALUES (?, ?, ?, ?, ?)",
                [
                    (step, *subject, _CONTENT.dump_json(x, exclude_defaults=True).decode())
                    for subject, x in decisions.items()
                ],
            )

    def undo(self, marker: str, step: int) -> None:
        """Take a step back. Later decisions on its subjects stay in force."""
        with self._writing():
            if step not in self.steps:
                raise DecidedMeanwhile
            self._add_step(marker, step)

    def _add_step(self, marker: str, undoes: int | None) -> int | None:
        time = datetime.now(UTC).isoformat(timespec="seconds")
        row = self._lock.fingerprint, marker, time, undoes
        return self._database.execute("INSERT INTO steps VALUES (NULL, ?, ?, ?, ?)", row).lastrowid

    @contextmanager
    def _writing(self) -> Iterator[None]:
        """A transaction that sees every earlier write, and keeps other writers waiting."""
        with self._reporting():
            with self._database:
                self._database.execute("BEGIN IMMEDIATE")
                self._read_new_steps()
                yield
            self._read_new_steps()

    def _prepare(self) -> None:
        """Make the tables of a new database, and refuse one that is not ours or is too new."""
        run = self._database.execute
        run("PRAGMA synchronous = EXTRA")  # a confirmed decision outlasts a power cut
        if not run("SELECT 1 FROM sqlite_master").fetchall():
            with self._database:
                run("BEGIN IMMEDIATE")
                if not run("SELECT 1 FROM sqlite_master").fetchall():  # or another desk was first
                    for table in _TABLES:
                        run(table)
                    run(f"PRAGMA application_id = {_APPLICATION_ID}")
                    run(f"PRAGMA user_version = {FORMAT}")
        if run("PRAGMA application_id").fetchall() != [(_APPLICATION_ID,)]:
            raise InputError(f"{self.path}: this is not Kalmark's database; move it elsewhere")
        if (found := run("PRAGMA user_version").fetchall()[0][0]) != FORMAT:
            raise InputError(
                f"{self.path}: it has format {found}, and this Kalmark reads format {FORMAT}; "
                "upgrade Kalmark"
            )

    def _read_new_steps(self) -> None:
        query = "SELECT id, exam, marker, time, undoes FROM steps WHERE id > ? ORDER BY id"
        if not (steps := self._database.execute(query, (self.last_step,)).fetchall()):
            return
        decisions: dict[int, dict[Subject, DeskDecision]] = defaultdict(dict)
        query = "SELECT step, topic, student, digest, content FROM decisions WHERE step > ?"
        for step, *subject, content in self._database.execute(query, (self.last_step,)).fetchall():
            decisions[step][Subject(*subject)] = _CONTENT.validate_json(content)
        for number, exam, marker, time, undoes in steps:
            if exam not in self._lock.fingerprints:
                raise InputError(
                    f"{self.path}: its decisions were made on another exam, or on a later "
                    "correction of this one; give that exam's folder, or choose another --out"
                )
            if undoes:
                self._remove(self.steps.pop(undoes))
            else:
                self._add(DeskStep(number, marker, time, decisions[number]))
            self.last_step = number

    def _add(self, step: DeskStep) -> None:
        self.steps[step.id] = step
        for subject in step.decisions:
            self._by_subject[subject].append(step)
        self._changed.update(step.decisions)

    def _remove(self, step: DeskStep) -> None:
        for subject in step.decisions:
            self._by_subject[subject].remove(step)
        self._changed.update(step.decisions)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            raise InputError(
                f"{self.path}: cannot be used ({error}); check the free space and the folder's "
                "permissions, and close any program that has it open"
            ) from None
        except (sqlite3.DatabaseError, ValidationError):
            raise InputError(f"{self.path}: it is damaged; restore it from a backup") from None


def is_store_file(path: Path, folder: Path) -> bool:
    """Whether `path` is the folder's database or its journal, and so is no submission."""
    return path.name.startswith(STORE_NAME) and path.parent.resolve() == folder.resolve()


def current_items(store: DeskStore, items: Sequence[RubricItem]) -> list[RubricItem]:
    """The rubric's items with the points that they are now worth."""
    changes = (store.decision_on(Subject(RUBRIC, "", item.id)) for item in items)
    return [x.items[0] if x else item for x, item in zip(changes, items, strict=True)]
