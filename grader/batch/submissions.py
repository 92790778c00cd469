"""Reading the files that were handed in, into one `Submission` for each row."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial

from generator.errors import InputError, located
from generator.exam.lock import Lock
from generator.exam.variant_codes import is_valid, normalized
from generator.sheets.forms import FilledForm
from generator.tables.archives import InputFile
from generator.tables.headers import ROLES as PERSON_ROLES
from generator.tables.headers import Person, folded, require_requested_columns, tidy_id, translated
from generator.tables.reader import read_tables
from generator.tables.table import Hints, Row, Table
from generator.utils.formatting import quoted
from grader.batch import columns
from grader.batch.cells import Answer, answers_in
from grader.batch.columns import (
    Columns,
    Platform,
    codes_in,
    columns_of,
    header_score,
    label_in,
    labels_of,
)
from grader.batch.model import FILE, Doubt, Fate, InputRow, RunLog, abridged_list, check_digest
from grader.batch.timestamps import Time, time_in_zip, times_in


class Progress(Enum):
    """Whether the student finished an attempt and handed it in."""

    FINISHED = auto()
    UNFINISHED = auto()
    UNKNOWN = auto()  # its state is a word that no language file has


@dataclass(frozen=True, slots=True)
class Submission:
    """One input row: who it says it is from, its variant code, its answers and its time."""

    table: str
    source: str
    person: Person
    code: str  # as typed
    answers: Mapping[str, Answer]  # by label, for the columns that its table has
    handle: str  # "row-" and a digest, used for an ID that is missing or cannot be trusted
    time: str = ""  # as written
    when: Time | None = None
    state: str = ""  # as written
    progress: Progress = Progress.FINISHED
    member: str = ""  # the path, in a folder or a zip, of a file that is this student's alone
    stray: str = ""  # with a row for each answer: a part that the exam does not have
    is_long: bool = False
    platform: Platform | None = None
    is_drawn: bool = False  # the platform chose the variant, with no regard to the roster
    is_sheet: bool = False  # it is the sheet itself, filled in or scanned, so its code is certain
    name_picture: str = ""  # the path of a crop of the name, if that was written by hand
    doubts: tuple[Doubt, ...] = ()  # about its pages; their student is filled in later

    @property
    def is_empty(self) -> bool:
        """Whether it has no answer at all."""
        return all(answer.is_empty for answer in self.answers.values())


@dataclass(frozen=True)
class UnreadFile:
    """A file in a folder or a zip that could not be read, and why."""

    source: InputFile
    reason: str

    def doubt(self, student: str) -> Doubt:
        """The row of the review file that reports this file, under `student` if one is known."""
        name = self.source.name
        reason = f"Not read: {self.reason.removeprefix(f'{name}: ')}. To do without it, decide ok."
        return Doubt(student, FILE, reason, name, check=check_digest(self.source.member, reason))


def read_submissions(
    sources: Sequence[InputFile], lock: Lock, hints: Hints, run_log: RunLog, *, alone: bool = True
) -> tuple[list[Submission], list[UnreadFile]]:
    """Read the tables into submissions, and also return the files that could not be read.

    An unreadable file is an error if the instructor named it, but not if it is in a folder or a
    zip. If the tables came `alone`, with no sheets beside them, one at least must be readable.
    """
    submissions: list[Submission] = []
    unread = []
    headers: set[tuple[str, ...]] = set()
    layouts = defaultdict(list)
    for source in sources:
        try:
            tables = read_tables(source, partial(header_score, wishes=hints.columns), hints)
            headers.update(table.header for table in tables)
            matches = [_checked_columns(table, lock, hints, source) for table in tables]
        except InputError as error:
            if not source.member:
                _require_wishes(hints, lock, headers if len(sources) == 1 else ())
                raise
            unread.append(UnreadFile(source, str(error)))
            continue
        for table, match in zip(tables, matches, strict=True):
            run_log.notices += table.warnings
            if not table.rows:
                run_log.notices.append(f"{table.name}: there is no row below the header")
            hides_draw = len(lock.variants) > 1 and match.may_hide_drawn_variants(lock.labels)
            if hides_draw:
                run_log.alarms.append(
                    f"{table.name}: with no variant codes here, each paper awaits review. If "
                    "Moodle drew the variants, the roster's are the wrong ones: tick "
                    "`question text` in the Responses report, and download it again"
                )
            layouts[match.description(), match.strays].append(table.name)
            found = submissions_in(table, match, lock.labels, source.member, run_log)
            submissions += (
                _with_time_in_zip(replace(x, is_drawn=x.is_drawn or hides_draw), source)
                for x in found
            )
    _require_wishes(hints, lock, headers)
    if alone and not layouts:
        first = f"; the first is {unread[0].reason}" if unread else ""
        raise InputError(f"no file of submissions could be read{first}")
    _require_this_exam((x.code for x in submissions), lock, enough=3)
    for (described, strays), names in layouts.items():
        run_log.columns.append(f"{abridged_list(names, 1)}: {described}")
        if strays:
            run_log.alarms.append(
                f"{abridged_list(names, 1)}: this exam has no part for "
                f"{abridged_list([*map(quoted, strays)])}; "
                "check that these answers are for this exam"
            )
    return submissions, unread


def submissions_in(
    table: Table, match: Columns, labels: Collection[str], member: str, run_log: RunLog
) -> Iterator[Submission]:
    """A submission for each of the table's rows, except those that are not a student's.

    `member` is the file's path in its folder or zip, if it came in one.
    """
    names = list(map(folded, table.header))
    state, question = (
        next((n for n, x in enumerate(names) if x in translated(f"submissions.{role}")), None)
        for role in ("state", "question")
    )
    times = times_in((row.get(match.roles.get("time")) for row in table.rows), table.name)
    for row in table.rows:
        source = table.place(row)
        if match.who.is_nobody(row):
            run_log.rows.append(InputRow(source, Fate.NOT_A_SUBMISSION))
            continue
        parts, stray = _long_part(row, match, question, labels) if match.is_long else (None, "")
        answers: dict[str, Answer] = {}
        for column, held in (match.parts if parts is None else parts).items():
            found = answers_in(table, row, column, len(held), match.platform)
            answers.update(zip(held, found, strict=True))
        person, code = match.who.person(row), _code(row, match)
        time = str(row.get(match.roles.get("time")))
        content = (table.name,) if match.is_long else (a.text for a in answers.values())
        yield Submission(
            table.name,
            source,
            person,
            "" if code == "-" else code,
            answers,
            f"row-{check_digest(person.id, person.name, person.email, code, *content)[1:9]}",
            time,
            times.get(time),
            str(row.get(state)),
            _progress(None if state is None else row.get(state), time, match.platform),
            member if match.is_long or len(table.rows) == 1 else "",
            stray,
            match.is_long,
            match.platform,
            bool(match.drawn),
        )


def sheet_submission(
    source: str,
    code: str,
    answers: Mapping[str, Answer],
    file: InputFile | None,
    form: FilledForm | None,
) -> Submission:
    """The submission of a sheet that was filled in or scanned. `file` is its own, if it has one."""
    member = file.member if file else ""
    # Decisions name the handle, so it must outlast a moved folder, and further pages of a pile.
    content = [x for answer in answers.values() for x in answer.content if file and not member]
    handle = f"sheet-{check_digest(code, member, *content)[1:9]}"
    person = Person(tidy_id(form.student), form.name, "") if form else Person("", "", "")
    made = Submission(source, source, person, code, answers, handle, member=member, is_sheet=True)
    return _with_time_in_zip(made, file) if file else made


def _code(row: Row, match: Columns) -> str:
    drawn = codes_in(row, match.drawn)
    return drawn[0] if drawn else str(row.get(match.roles.get("variant")))


def _progress(state: str | None, time: str, platform: Platform | None) -> Progress:
    word = folded(state or "")
    if word in translated("states.finished"):
        return Progress.FINISHED
    # Moodle gives an unfinished attempt no time, and the earlier tries of an attempt no state.
    is_open = platform is Platform.MOODLE and (time == "-" or state == "")
    if is_open or word in translated("states.unfinished"):
        return Progress.UNFINISHED
    return Progress.UNKNOWN if word else Progress.FINISHED


def _with_time_in_zip(submission: Submission, source: InputFile) -> Submission:
    """The submission with the zip's time, if it is a student's own file with no time inside."""
    if submission.time or not (submission.member and source.saved):
        return submission
    when = time_in_zip(source.saved, str(source.path))
    return replace(submission, time=str(source.saved), when=when)


def _long_part(
    row: Row, match: Columns, question: int | None, labels: Collection[str]
) -> tuple[dict[int, tuple[str, ...]], str]:
    """`{answer's column: (label,)}` for a row that holds one answer, and "" if its part exists.

    The part may be written whole, or as a question's number beside a letter. If the exam has no
    such part, the mapping is empty and the second result describes the row.
    """
    written = row.get(match.roles["part"])
    label = label_in(written[:200]) or label_in(f"{row.get(question)}{written}"[:200])
    held = labels_of(label, labels)
    if len(held) == 1:
        return {match.roles["answer"]: held}, ""
    return {}, f"{quoted(written)}, answered {quoted(row.get(match.roles['answer']))}"


def _checked_columns(table: Table, lock: Lock, hints: Hints, source: InputFile) -> Columns:
    """Match the table's columns, and refuse it if its variant codes cannot be marked here."""
    with located(table.name):
        if not table.header:
            raise InputError(
                "no header was found; above the answers put a line such as "
                f"student,variant,{','.join(lock.labels[:2])}, or name the columns of your own "
                "header, as in --column student=HEADER"
            )
        match = columns_of(table, lock.labels, hints.columns)
        for row in table.rows:
            if len(drawn := codes_in(row, match.drawn)) > 1:
                raise InputError(
                    f"the questions at {table.place(row)} are from different variants "
                    f"({abridged_list(drawn, 3)}), but a paper is marked against one; "
                    "in Moodle, put each "
                    "variant's whole paper in one cloze question"
                )
        # A foreign code in one student's own file goes to review, as in one row of a table.
        if not (source.member and len(table.rows) == 1):
            _require_this_exam((_code(row, match) for row in table.rows), lock, enough=1)
    return match


def _require_this_exam(codes: Iterable[str], lock: Lock, enough: int) -> None:
    """Refuse answers that have `enough` different valid codes, none of them this exam's."""
    valid = sorted(filter(is_valid, {normalized(code[:20]) for code in codes}))
    if len(valid) >= enough and lock.by_code.keys().isdisjoint(valid):
        raise InputError(
            f"these answers are for another exam: their variant codes "
            f"({abridged_list(valid, 3)}) are "
            f"not among those of {quoted(lock.exam.title)}; give the folder that `generate` "
            "wrote for them"
        )


def _require_wishes(hints: Hints, lock: Lock, headers: Collection[tuple[str, ...]]) -> None:
    """Refuse a --column option whose role or header does not exist."""
    questions = dict.fromkeys(label[:-1] for label in lock.labels)
    roles = [*PERSON_ROLES, *columns.ROLES, *lock.labels, *questions]
    require_requested_columns(hints.columns, roles, filter(None, headers))
