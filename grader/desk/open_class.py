"""A class that is open at the desk: its papers and doubts, kept up to date with each decision.

Opening it marks nothing, since a large class would take a minute. A question is marked when it is
shown or decided, and `check_some` works through the rest. Everything goes through the same steps
as `grade`, so the desk shows the marks that `grade` will write.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from generator.errors import InputError, located
from generator.exam.config import marking_from
from generator.exam.lock import Lock
from generator.tables.table import Hints
from generator.utils.parallel import Workers
from grader.batch.command import override_files, read_handed_in
from grader.batch.corrections import screen_overrides
from grader.batch.desk_overrides import Disagreement, combined
from grader.batch.desk_store import NOT_EMPTY, RUBRIC, DeskDecision, DeskStore, Subject
from grader.batch.last_inputs import MarkingInputs
from grader.batch.model import FILE, STUDENT, VARIANT, Doubt, RunLog
from grader.batch.overrides import EVERYONE, Override, read_overrides
from grader.batch.papers import StudentPaper
from grader.batch.pipeline import grade_class, mark_counted_papers, sort_papers
from grader.batch.review_files import History, review_files
from grader.batch.totals import Totaller
from grader.batch.worker import PaperMarks, PaperToMark
from grader.batch.wrong_variant import KeyIndex, variant_doubt
from grader.desk.marker import RememberingMarker
from grader.desk.papers import DeskPaper, marks_so_far, paper_token

IDENTITY_TOPICS = (FILE, STUDENT, VARIANT)


class OpenClass:
    """The state of one marks folder at the desk. Only one thread may use it at a time."""

    def __init__(
        self, lock: Lock, exam_folder: Path, inputs: MarkingInputs, out: Path, workers: Workers
    ) -> None:
        self.lock, self.inputs, self.out, self._exam_folder = lock, inputs, out, exam_folder
        with located("marking settings"):
            settings = marking_from(inputs.marking, lock.exam.marking)
        self.marker = RememberingMarker(lock.exam, settings)
        self.papers: dict[str, DeskPaper] = {}  # by token
        self.counted: dict[str, StudentPaper] = {}  # by student; some may have no variant
        self.doubts: list[Doubt] = []  # about whose work something is
        self.disagreements: list[Disagreement] = []  # on those
        self.file_fault = ""  # why an overrides file that was just saved cannot be read
        self.is_checked = False  # as a whole class, since the last change
        self.by_topic: dict[str, set[Subject]] = defaultdict(set)  # decided now or earlier
        self._by_student: dict[str, set[Subject]] = defaultdict(set)
        self._mix_ups: dict[str, Doubt] = {}
        self._read_submissions(workers)
        self._file_times, self.in_files = self._times_of_files(), self._read_overrides()
        try:
            out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{out}: cannot be made ({error.strerror}); check --out") from None
        self.store = DeskStore(out, lock)
        try:
            self._note(self.store.take_changes())
            self._sort(afresh=True)
        except InputError:
            self.close()
            raise

    def close(self) -> None:
        """Close the database."""
        self.store.close()

    def reload(self) -> None:
        """Read the submissions again, since more may have been scanned."""
        self._read_submissions(Workers())
        self.is_checked = False
        self._sort(afresh=True)

    def catch_up(self) -> None:
        """Take in the decisions of every process, and any overrides file that has been saved."""
        changed = self.store.take_changes()
        self._note(changed)
        if (times := self._times_of_files()) != self._file_times:
            self._file_times = times
            self._take_in_files()
        if not self._is_sorted:  # a faulty override stopped it, and must be mended first
            self._sort(afresh=True)
        if not changed:
            return
        self.is_checked = False
        if any(x.topic in IDENTITY_TOPICS for x in changed):
            self._sort(afresh=False)
        for item in [x for x in changed if x.topic == RUBRIC]:
            changed.update(self.holders(item.check))
        for student in {self.student_now(x.student) for x in changed} & self.counted.keys():
            self._refresh(student)

    def student_now(self, submitted_as: str) -> str:
        """The student who has the work that came in under this ID."""
        return self.sorted.decisions.student_now(submitted_as)

    def paper_of(self, student: str) -> DeskPaper | None:
        """The student's paper, if they have one that can be marked."""
        return self.papers.get(paper_token(student))

    def decisions(self, topic: str) -> dict[Subject, DeskDecision]:
        """The desk's decisions in force on one topic."""
        found = ((x, self.store.decision_on(x)) for x in self.by_topic[topic])
        return {subject: decision for subject, decision in found if decision}

    def holders(self, item: str) -> list[Subject]:
        """The answers on which the rubric item with this ID is ticked."""
        return [
            subject
            for label in self.lock.labels
            for subject, decision in self.decisions(label).items()
            if any(x.id == item for x in decision.items)
        ]

    def marked(self, paper: DeskPaper, question: int) -> DeskPaper:
        """The paper with real marks for this question, which is counted from 0."""
        if question not in paper.unmarked:
            return paper
        to_mark = PaperToMark(paper.variant, paper.answers)
        self.marker.mark_question(question + 1, paper.variant.questions[question], [to_mark])
        self._refresh(paper.result.id)
        return self.papers[paper.token]

    def papers_to_check(self) -> int:
        """How many papers have a question that is not yet marked."""
        return sum(bool(paper.unmarked) for paper in self.papers.values())

    def check_some(self) -> bool:
        """Mark one question that is not yet marked. Returns whether there was one."""
        paper = next((x for x in self.papers.values() if x.unmarked), None)
        if paper:
            self.marked(paper, paper.unmarked[0])
        return paper is not None

    def check_class(self) -> None:
        """Mark the class as a whole, which finds swapped sheets and other variants' keys."""
        overrides = combined(self.in_files, self.store, self.store.subjects(), self.lock).overrides
        log, unread = RunLog(), self.handed_in.unread
        found = self.handed_in.submissions(self.lock, overrides, log)
        graded = grade_class(self.lock, self.marker, found, unread, overrides, log, Workers())
        # One that is decided is kept, so that undoing the decision shows it again at once.
        self._mix_ups = {x: doubt for x, doubt in self._mix_ups.items() if self._is_decided(doubt)}
        self._mix_ups |= {x.student: x for x in graded.doubts if x.part == VARIANT}
        self._sort(afresh=True)
        self.is_checked = True

    def _read_submissions(self, workers: Workers) -> None:
        inputs, log = self.inputs, RunLog()
        hints = Hints(inputs.columns, inputs.encoding)
        self.handed_in = read_handed_in(
            self.lock, inputs.submissions, self.out, self._exam_folder, hints, workers, log
        )
        self.alarms = log.alarms

    def _read_overrides(self) -> list[Override]:
        history = History.of(self.out)
        paths = override_files(self.out, history, self.inputs.overrides)
        found = read_overrides(paths, self.lock, self.inputs.encoding, RunLog())
        return screen_overrides(found, self.lock, history).overrides

    def _times_of_files(self) -> list[tuple[Path, int]]:
        times = []
        for path in (*review_files(self.out), *self.inputs.overrides):
            try:
                times.append((path, path.stat().st_mtime_ns))
            except OSError:  # it is being replaced, and reading it will say so if that lasts
                times.append((path, 0))
        return times

    def _take_in_files(self) -> None:
        """Apply the overrides files as they now are. If one is faulty, keep the earlier ones."""
        earlier, self.file_fault = self.in_files, ""
        try:
            self.in_files = self._read_overrides()
            if self.in_files != earlier:
                self.is_checked = False
                self._sort(afresh=True)
        except InputError as error:
            self.in_files, self.file_fault = earlier, str(error)
            self._sort(afresh=True)

    def _note(self, subjects: Iterable[Subject]) -> None:
        for subject in subjects:
            self.by_topic[subject.topic].add(subject)
            if subject.topic not in (*IDENTITY_TOPICS, RUBRIC):
                self._by_student[subject.student].add(subject)

    def _sort(self, afresh: bool) -> None:
        """Work out whose each paper is. Unless `afresh`, an unchanged paper keeps its results."""
        self._is_sorted = False
        subjects = [x for topic in IDENTITY_TOPICS for x in self.by_topic[topic]]
        both, log = combined(self.in_files, self.store, subjects, self.lock), RunLog()
        found = self.handed_in.submissions(self.lock, both.overrides, log)
        repeats, unread = self.marker.settings.repeats, self.handed_in.unread
        self.sorted = sort_papers(self.lock, repeats, found, unread, both.overrides, log)
        self.disagreements = both.disagreements
        self._submitted_as = {x.source: who.student for x, who in self.sorted.identified}
        self._earlier_ids = defaultdict(set)
        for submitted_as in {*self._submitted_as.values(), *self.sorted.entries}:
            self._earlier_ids[self.student_now(submitted_as)].add(submitted_as)
        owners = (self.student_now(x.owner) for x in self.decisions(FILE).values() if x.owner)
        self._with_extra_paper = set(owners)
        earlier, self.papers = self.papers, {}
        self.counted = {student: self._counted(student) for student in self.sorted.entries}
        for student, paper in sorted(self.counted.items(), key=lambda x: paper_token(x[0])):
            old = None if afresh else earlier.get(paper_token(student))
            if old and old.paper == paper and old.to_be_read == self._to_be_read(student, paper):
                self.papers[old.token] = old
            else:
                self._refresh(student)
        self.doubts = [*log.doubts, *(x for p in self.counted.values() for x in self._doubts(p))]
        self._is_sorted = True

    def _counted(self, student: str) -> StudentPaper:
        entry = self.sorted.entries[student]
        if len(entry.papers) == 1:
            return entry.papers[0]
        totaller = self._totaller(student)[0]
        counted, _ = mark_counted_papers({student: entry}, self.marker, totaller, Workers())
        return counted[student][0]

    def _doubts(self, paper: StudentPaper) -> Sequence[Doubt]:
        """The doubts about a paper as a whole, with at most one about its variant."""
        mix_up = self._mix_ups.get(paper.person.id)
        if mix_up and mix_up.check == paper.variant_check and not self._is_decided(mix_up):
            return [*(x for x in paper.doubts if x.part != VARIANT), mix_up]
        if not paper.variant:
            reason = variant_doubt(paper, PaperMarks(), KeyIndex({}), self.lock)
            return paper.with_doubt(VARIANT, reason).doubts
        return paper.doubts

    def _is_decided(self, doubt: Doubt) -> bool:
        return bool(self.sorted.decisions.current(doubt.student, VARIANT, doubt.check))

    def submitted_as(self, paper: StudentPaper) -> str:
        """The ID that the paper came in under, before any decision on whose it is."""
        return self._submitted_as.get(paper.source, paper.person.id)

    def _totaller(self, student: str) -> tuple[Totaller, list[Disagreement]]:
        """The totaller with the student's overrides, from files and the desk; and any clashes."""
        from_files, labels = self.sorted.decisions, self.lock.labels
        in_files = [x for label in labels for x in reversed(from_files.on(student, label))]
        subjects = [x for who in self._earlier_ids[student] for x in self._by_student[who]]
        both = combined(in_files, self.store, subjects, self.lock, one_student=True)
        targets = [*((EVERYONE, x) for x in (*labels, "")), (student, ""), (student, STUDENT)]
        by_target = {x: list(found) for x in targets if (found := from_files.on(*x))}
        for x in both.overrides:
            by_target.setdefault((student, x.part), []).insert(0, x)
        decisions = replace(from_files, by_target=by_target)
        return Totaller(self.lock, self.marker.settings, decisions), both.disagreements

    def _to_be_read(self, student: str, paper: StudentPaper) -> set[str]:
        """The labels of the boxes that a marker must view singly, even if they look empty."""
        if student in self._with_extra_paper:  # the answer may be there
            return set(self.lock.labels)
        subjects = (x for who in self._earlier_ids[student] for x in self._by_student[who])
        checks = {x.check for x in subjects if x.topic == NOT_EMPTY and self.store.step_on(x)}
        return {x for x in self.lock.labels if checks and paper.check(x) in checks}

    def _refresh(self, student: str) -> None:
        """Work out the student's results again, from the marks that are known."""
        paper = self.counted[student]
        if not paper.variant:
            return
        totaller, disagreements = self._totaller(student)
        answers = totaller.answers_to_mark(paper)
        marks, unmarked = marks_so_far(paper.variant, answers, self.marker)
        self.papers[paper_token(student)] = DeskPaper(
            paper,
            paper.variant,
            totaller,
            answers,
            totaller.result(paper, marks, self.sorted.entries[student].papers),
            unmarked,
            self.submitted_as(paper),
            {x.at_desk.part: x for x in disagreements},
            self._to_be_read(student, paper),
        )
