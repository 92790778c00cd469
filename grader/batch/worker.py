"""A worker's share of `grade`: variants solved again, held against what was printed, and their
papers marked."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from generator.exam.settings import Marking
from generator.exam.variants import Item, Setup, Variant
from generator.utils.parallel import Workers
from grader.batch.cells import Answer, Damage
from grader.batch.signatures import Signature, signature, signatures_of_text
from grader.marking import Mark, Marker, Verdict

_log = logging.getLogger(__name__)

_NOT_MARKED = "not-marked"
# Unreadable, so that the marker holds back what may follow from a damaged answer.
_LOST = "#VALUE!"
_RIGHT = (Verdict.CORRECT, Verdict.FOLLOW_THROUGH)
_DOUBTS = ("slip-in-doubt", "little-left")
_PAPERS_A_JOB = 100
_PAPERS_A_BATCH = 150


@dataclass(frozen=True)
class PaperToMark:
    """One student's answers by label, with the variant to mark them against."""

    variant: Variant
    answers: Mapping[str, Answer]
    other_keys: frozenset[str] = frozenset()  # labels whose answers are another variant's keys


@dataclass(frozen=True)
class VariantPapers:
    variant: Variant
    papers: Sequence[PaperToMark]


@dataclass
class PaperMarks:
    """One paper."""

    marks: dict[str, Mark] = field(default_factory=dict)
    wrong: dict[str, tuple[Signature, ...]] = field(default_factory=dict)  # to seek in other keys


@dataclass
class SolvedVariant:
    """One variant."""

    keys: dict[str, str] = field(default_factory=dict)
    signatures: dict[str, Signature] = field(default_factory=dict)  # of keys that are no guess
    alarms: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class ClassMarker:
    setup: Setup
    settings: Marking

    def papers(
        self, listed: Sequence[PaperToMark], variants: Sequence[Variant], workers: Workers
    ) -> tuple[list[PaperMarks], dict[str, SolvedVariant]]:
        """Each paper's marks, in order, and each variant that was solved, by its code.

        Follow-through is not given on another variant's key. The keys are known only once the
        variants are solved, so the few papers that this concerns are marked a second time.
        """
        judged, solved = self._marked("Marking", listed, workers)
        unproven = [
            _unproven(x, solved[y.variant.code]) for x, y in zip(judged, listed, strict=True)
        ]
        if not any(unproven):
            return judged, solved
        solved |= self.variants([x for x in variants if x.code not in solved], workers)
        keys = {pair for variant in solved.values() for pair in variant.signatures.items()}
        again = {}
        for n, labels in enumerate(unproven):
            copied = (x for x in labels if any((x, y) in keys for y in judged[n].wrong[x]))
            if other_keys := frozenset(copied):
                again[n] = replace(listed[n], other_keys=other_keys)
        marks, _ = self._marked("Checking follow-through", list(again.values()), workers)
        for n, paper in zip(again, marks, strict=True):
            judged[n] = paper
        return judged, solved

    def _marked(
        self, task: str, listed: Sequence[PaperToMark], workers: Workers
    ) -> tuple[list[PaperMarks], dict[str, SolvedVariant]]:
        places = defaultdict(list)
        for n, script in enumerate(listed):
            places[script.variant.code].append(n)
        shares = [
            ns[k : k + _PAPERS_A_JOB]
            for ns in places.values()
            for k in range(0, len(ns), _PAPERS_A_JOB)
        ]
        jobs = [VariantPapers(listed[ns[0]].variant, [listed[n] for n in ns]) for ns in shares]
        judged: dict[int, PaperMarks] = {}
        solved = {}
        for ns, job, done in zip(shares, jobs, self._run(task, jobs, workers), strict=True):
            solved[job.variant.code] = done[0]
            judged.update(zip(ns, done[1], strict=True))
        return [judged[n] for n in range(len(listed))], solved

    def variants(self, variants: Sequence[Variant], workers: Workers) -> dict[str, SolvedVariant]:
        done = self._run(
            "Solving the unused variants", [VariantPapers(v, ()) for v in variants], workers
        )
        return {v.code: solved for v, (solved, _) in zip(variants, done, strict=True)}

    def _run(
        self, task: str, jobs: Sequence[VariantPapers], workers: Workers
    ) -> Iterator[tuple[SolvedVariant, list[PaperMarks]]]:
        # Solving a variant costs about as much as marking three papers.
        cost = sum(3 + len(job.papers) for job in jobs)
        size = max(1, _PAPERS_A_BATCH * len(jobs) // (cost or 1))
        for batch in workers.batches(task, self._batch, jobs, size):
            yield from batch

    def _batch(self, jobs: Sequence[VariantPapers]) -> list[tuple[SolvedVariant, list[PaperMarks]]]:
        return [self._job(job) for job in jobs]

    def _job(self, job: VariantPapers) -> tuple[SolvedVariant, list[PaperMarks]]:
        solved, judged = SolvedVariant(), [PaperMarks() for _ in job.papers]
        for number, item in enumerate(job.variant.questions, 1):
            try:
                question = _Question(item, self.setup, self.settings, solved)
            except Exception as error:  # a family that is gone, or our bug: no student's fault
                _log.warning("a `%s` question could not be solved", item.family, exc_info=True)
                solved.alarms.append(f"question {number} cannot be solved again ({error})")
                for paper in judged:
                    paper.marks |= self._unmarked(item)
                continue
            for script, paper in zip(job.papers, judged, strict=True):
                try:
                    question.mark(script, paper)
                except Exception:  # one paper must not cost the class its marks
                    _log.warning("a `%s` question could not be marked", item.family, exc_info=True)
                    paper.marks |= self._unmarked(item)
        return solved, judged

    def _unmarked(self, item: Item) -> dict[str, Mark]:
        """A mark for each of the question's parts that sends it to review as our failure."""
        words = self.setup.templates.sentence("marking", _NOT_MARKED, kind="number", parts=())
        mark = Mark(Verdict.REVIEW, feedback=words, code=_NOT_MARKED)
        return dict.fromkeys(item.labels.values(), mark)


def _unproven(paper: PaperMarks, variant: SolvedVariant) -> list[str]:
    """The wrong answers of each question that has follow-through, but no work that is right."""
    follows = {x[:-1] for x, mark in paper.marks.items() if mark.carried or mark.code in _DOUBTS}
    right = (x for x, mark in paper.marks.items() if mark.verdict is Verdict.CORRECT)
    proven = {label[:-1] for label in right if label in variant.signatures}
    return [x for x, found in paper.wrong.items() if found and x[:-1] in follows - proven]


class _Question:
    def __init__(self, item: Item, setup: Setup, settings: Marking, solved: SolvedVariant) -> None:
        wording = item.wording(setup)
        problem = wording.problem
        self._labels, self._templates = item.labels, setup.templates
        self._marker = Marker(wording, settings, self._labels)
        self._kinds = {name: problem.part(name).kind for name in self._labels}
        self._reordered = set()
        self._shared: dict[Mark, Mark] = {}  # equal marks are one object, also once pickled
        for part in item.parts:
            solved.keys[part.label] = key = problem.answer(part.name)
            if found := signature(problem.key(part.name)):
                solved.signatures[part.label] = found
            options = tuple(option.id for option in problem.options(part.name))
            if options != part.options:
                self._reordered.add(part.name)
                solved.alarms.append(
                    f"the options of {part.label} were printed as {list(part.options)} but are now "
                    f"{list(options)}, so its answers are in review"
                )
            if key != part.key and not self._marker.matches_key(part.name, part.key):
                solved.alarms.append(
                    f"the key of {part.label} was printed as `{part.key}` but is now `{key}`, "
                    "which the marks follow; the printed solutions and key.csv differ from them"
                )

    def mark(self, script: PaperToMark, paper: PaperMarks) -> None:
        answers = script.answers
        other_keys = [name for name, label in self._labels.items() if label in script.other_keys]
        texts = {name: answers[label].text for name, label in self._labels.items()}
        damaged = {name: x for name in texts if (x := self._damage(name, answers))}
        lost = {name: _LOST for name, damage in damaged.items() if damage.is_certain}
        first = marks = self._marker.mark(texts | lost, other_keys)
        if unsure := [x for x in damaged if x not in lost and first[x].verdict not in _RIGHT]:
            lost |= dict.fromkeys(unsure, _LOST)
            again = self._marker.mark(texts | lost, other_keys)
            marks = {x: first[x] if first[x].verdict in _RIGHT else again[x] for x in texts}
        for name, label in self._labels.items():
            mark = self._held(first[name], damaged[name]) if name in lost else marks[name]
            bare = replace(mark, value=None)
            paper.marks[label] = self._shared.setdefault(bare, bare)
            if mark.verdict not in (Verdict.CORRECT, Verdict.BLANK):
                paper.wrong[label] = self._signatures(name, texts[name], mark)

    def _damage(self, name: str, answers: Mapping[str, Answer]) -> Damage | None:
        answer = answers[self._labels[name]]
        if answer.damage and answer.damage.concerns(self._kinds[name]):
            return answer.damage
        return Damage.OPTIONS_CHANGED if name in self._reordered and not answer.is_empty else None

    def _held(self, mark: Mark, damage: Damage) -> Mark:
        words = self._templates.sentence("damage", damage)
        return replace(mark, verdict=Verdict.REVIEW, feedback=words, code=str(damage))

    def _signatures(self, name: str, text: str, mark: Mark) -> tuple[Signature, ...]:
        if mark.value is None:  # another variant may have other symbols, or another order
            return signatures_of_text(text, [self._kinds[name]])
        return tuple(filter(None, [signature(mark.value)]))
