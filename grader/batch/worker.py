"""Marking papers in worker processes.

Each variant is solved again and compared with the key that was printed, and then its papers are
marked.
"""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from generator.exam.settings import MarkingSettings
from generator.exam.variants import AskedPart, Item, Setup, Variant
from generator.families.framework import Manual
from generator.notation.values import Kind
from generator.sheets.rubric import rubric_items
from generator.utils.parallel import Workers
from grader.batch.cells import Answer, Damage
from grader.batch.manual_parts import with_damage_noted
from grader.batch.signatures import Signature, signature, signatures_of_text
from grader.marking import Mark, Marker, Verdict
from grader.marking.likely_answers import LikelyAnswer

_log = logging.getLogger(__name__)

_NOT_MARKED = "not-marked"
# Stands in for a damaged answer, so that the marker also holds back what may follow from it.
_UNREADABLE = "#VALUE!"
_RIGHT = (Verdict.CORRECT, Verdict.FOLLOW_THROUGH)
_FOLLOW_THROUGH_DOUBTS = ("slip-in-doubt", "little-left")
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
    """One job for a worker: a variant, and papers to mark against it."""

    variant: Variant
    papers: Sequence[PaperToMark]


@dataclass
class PaperMarks:
    """One paper's marks by label, and the signatures of its answers that are not correct."""

    marks: dict[str, Mark] = field(default_factory=dict)
    wrong: dict[str, tuple[Signature, ...]] = field(default_factory=dict)  # sought in other keys


@dataclass
class SolvedVariant:
    """One variant's keys by label, their signatures, and any alarms from solving it again."""

    keys: dict[str, str] = field(default_factory=dict)
    signatures: dict[str, Signature] = field(default_factory=dict)  # except guessable keys
    alarms: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class ClassMarker:
    """Marks the papers of one exam, sharing the work between processes."""

    setup: Setup
    settings: MarkingSettings

    def mark_papers(
        self, listed: Sequence[PaperToMark], variants: Sequence[Variant], workers: Workers
    ) -> tuple[list[PaperMarks], dict[str, SolvedVariant]]:
        """Mark the papers. Returns their marks in order, and each solved variant by its code.

        Follow-through is not given on another variant's key. The keys are known only once the
        variants are solved, so the few papers that this concerns are marked a second time.
        """
        paper_marks, solved = self._mark_once("Marking", listed, workers)
        suspects = [
            _possibly_copied(x, solved[y.variant.code])
            for x, y in zip(paper_marks, listed, strict=True)
        ]
        if not any(suspects):
            return paper_marks, solved
        solved |= self.solve_variants([x for x in variants if x.code not in solved], workers)
        keys = {pair for variant in solved.values() for pair in variant.signatures.items()}
        again = {}
        for n, labels in enumerate(suspects):
            copied = (x for x in labels if any((x, y) in keys for y in paper_marks[n].wrong[x]))
            if other_keys := frozenset(copied):
                again[n] = replace(listed[n], other_keys=other_keys)
        marks, _ = self._mark_once("Checking follow-through", list(again.values()), workers)
        for n, paper in zip(again, marks, strict=True):
            paper_marks[n] = paper
        return paper_marks, solved

    def _mark_once(
        self, task: str, listed: Sequence[PaperToMark], workers: Workers
    ) -> tuple[list[PaperMarks], dict[str, SolvedVariant]]:
        """Mark the papers in jobs that each share a variant, so that it is solved once a job."""
        by_variant = defaultdict(list)
        for n, to_mark in enumerate(listed):
            by_variant[to_mark.variant.code].append(n)
        job_indices = [
            indices[k : k + _PAPERS_A_JOB]
            for indices in by_variant.values()
            for k in range(0, len(indices), _PAPERS_A_JOB)
        ]
        jobs = [
            VariantPapers(listed[indices[0]].variant, [listed[n] for n in indices])
            for indices in job_indices
        ]
        paper_marks: dict[int, PaperMarks] = {}
        solved = {}
        for indices, job, done in zip(
            job_indices, jobs, self._run(task, jobs, workers), strict=True
        ):
            solved[job.variant.code] = done[0]
            paper_marks.update(zip(indices, done[1], strict=True))
        return [paper_marks[n] for n in range(len(listed))], solved

    def solve_variants(
        self, variants: Sequence[Variant], workers: Workers
    ) -> dict[str, SolvedVariant]:
        """Solve variants that have no papers, and return them by code."""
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
        return [self._run_job(job) for job in jobs]

    def _run_job(self, job: VariantPapers) -> tuple[SolvedVariant, list[PaperMarks]]:
        """Solve one variant and mark its papers."""
        solved, paper_marks = SolvedVariant(), [PaperMarks() for _ in job.papers]
        for number, item in enumerate(job.variant.questions, 1):
            question, marked = self.mark_question(number, item, job.papers)
            solved.keys |= question.keys
            solved.signatures |= question.signatures
            solved.alarms += question.alarms
            for paper, own in zip(paper_marks, marked, strict=True):
                paper.marks |= own.marks
                paper.wrong |= own.wrong
        return solved, paper_marks

    def mark_question(
        self, number: int, item: Item, papers: Sequence[PaperToMark]
    ) -> tuple[SolvedVariant, list[PaperMarks]]:
        """Solve one question, and mark it on each paper. A failure is logged, for review."""
        try:
            question = self.question_marker(item)
        except Exception as error:  # a family that is gone, or our bug: no student's fault
            _log.warning("a `%s` question could not be solved", item.family, exc_info=True)
            failed = SolvedVariant(alarms=[f"question {number} cannot be solved again ({error})"])
            return failed, [PaperMarks(self._unmarked(item)) for _ in papers]
        paper_marks = [PaperMarks() for _ in papers]
        for to_mark, paper in zip(papers, paper_marks, strict=True):
            try:
                question.mark(to_mark, paper)
            except Exception:  # one paper must not cost the class its marks
                _log.warning("a `%s` question could not be marked", item.family, exc_info=True)
                paper.marks |= self._unmarked(item)
        return question.solved, paper_marks

    def question_marker(self, item: Item) -> "QuestionMarker":
        """The marker of one question of one variant, which solves it."""
        return QuestionMarker(item, self.setup, self.settings)

    def _unmarked(self, item: Item) -> dict[str, Mark]:
        """A mark for each of the question's parts that sends it to review as our failure."""
        words = self.setup.templates.sentence("marking", _NOT_MARKED, kind="number", parts=())
        mark = Mark(Verdict.REVIEW, feedback=words, code=_NOT_MARKED)
        return dict.fromkeys(item.labels.values(), mark)


def _possibly_copied(paper: PaperMarks, variant: SolvedVariant) -> list[str]:
    """The labels of wrong answers in questions with follow-through but no sign of own work.

    A correct answer that could not be guessed counts as such a sign.
    """
    follows = {
        x[:-1]
        for x, mark in paper.marks.items()
        if mark.carried or mark.code in _FOLLOW_THROUGH_DOUBTS
    }
    right = (x for x, mark in paper.marks.items() if mark.verdict is Verdict.CORRECT)
    proven = {label[:-1] for label in right if label in variant.signatures}
    return [x for x, found in paper.wrong.items() if found and x[:-1] in follows - proven]


class QuestionMarker:
    """Marks one question of one variant. `solved` has its keys and alarms."""

    def __init__(self, item: Item, setup: Setup, settings: MarkingSettings) -> None:
        self.wording = wording = item.wording(setup)
        self.solved = solved = SolvedVariant()
        problem = wording.problem
        self._labels, self._templates = item.labels, setup.templates
        self._marker = Marker(wording, settings, self._labels)
        self._kinds = {name: problem.part(name).kind for name in self._labels}
        self._reordered = set()
        self._shared: dict[Mark, Mark] = {}  # sharing equal marks keeps the pickled result small
        for part in item.parts:
            if manual := problem.part(part.name).manual:
                solved.keys[part.label] = self._rubric_line(manual, part)
                continue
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

    def mark(self, to_mark: PaperToMark, paper: PaperMarks) -> None:
        """Add the question's marks to `paper`, sending damaged answers to review."""
        answers = to_mark.answers
        other_keys = [name for name, label in self._labels.items() if label in to_mark.other_keys]
        texts = {name: answers[label].text for name, label in self._labels.items()}
        damaged = {name: x for name in texts if (x := self._damage(name, answers))}
        lost = {name: _UNREADABLE for name, damage in damaged.items() if damage.is_certain}
        first = marks = self._marker.mark(texts | lost, other_keys)
        if unsure := [x for x in damaged if x not in lost and first[x].verdict not in _RIGHT]:
            lost |= dict.fromkeys(unsure, _UNREADABLE)
            again = self._marker.mark(texts | lost, other_keys)
            marks = {x: first[x] if first[x].verdict in _RIGHT else again[x] for x in texts}
        for name, label in self._labels.items():
            mark = self._in_review(first[name], damaged[name]) if name in lost else marks[name]
            is_manual = self._kinds[name] is Kind.MANUAL
            if is_manual:
                mark = with_damage_noted(mark, answers[label].damage, self._templates)
            bare = replace(mark, value=None)
            paper.marks[label] = self._shared.setdefault(bare, bare)
            if not is_manual and mark.verdict not in (Verdict.CORRECT, Verdict.BLANK):
                paper.wrong[label] = self._signatures(name, texts[name], mark)

    def likely_answers(self, label: str, answers: Mapping[str, Answer]) -> list[LikelyAnswer]:
        """What a student with these other answers is likely to have written for a part."""
        texts = {
            name: _UNREADABLE if x.damage and x.damage.is_certain else x.text
            for name, x in ((name, answers[own]) for name, own in self._labels.items())
        }
        name = next(name for name, own in self._labels.items() if own == label)
        return self._marker.likely_answers(name, texts)

    def _rubric_line(self, manual: Manual, part: AskedPart) -> str:
        """The rubric on one line, which stands in the review file where a key would."""
        from generator.sheets.markup import to_text  # slow to load, and most exams need none

        items = rubric_items(manual, part.points, self._templates)
        return "; ".join(to_text(item, inline=True) for item in items)

    def _damage(self, name: str, answers: Mapping[str, Answer]) -> Damage | None:
        if self._kinds[name] is Kind.MANUAL:  # it is in review anyway, and nothing follows from it
            return None
        answer = answers[self._labels[name]]
        if answer.damage and answer.damage.concerns(self._kinds[name]):
            return answer.damage
        return Damage.OPTIONS_CHANGED if name in self._reordered and not answer.is_empty else None

    def _in_review(self, mark: Mark, damage: Damage) -> Mark:
        """The mark changed to a review, with the damage as its reason."""
        words = self._templates.sentence("damage", damage)
        return replace(mark, verdict=Verdict.REVIEW, feedback=words, code=str(damage))

    def _signatures(self, name: str, text: str, mark: Mark) -> tuple[Signature, ...]:
        if mark.value is None:  # another variant may have other symbols, or another order
            return signatures_of_text(text, [self._kinds[name]])
        return tuple(filter(None, [signature(mark.value)]))
