"""The marker that `grade` uses, with a memory, so that the desk marks only what has changed."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field

from generator.exam.variants import Item, Variant
from grader.batch.cells import Answer
from grader.batch.worker import ClassMarker, PaperMarks, PaperToMark, QuestionMarker, SolvedVariant
from grader.marking import Mark

_QUESTIONS_KEPT = 600  # solved, with their wording: one question across a large class


@dataclass(frozen=True)
class RememberingMarker(ClassMarker):
    """Marks in this process, and remembers each question's marks for each set of answers.

    Questions are known by their identity, so all must come from one `Lock`.
    """

    _markers: dict[int, QuestionMarker] = field(default_factory=dict)
    _solved: dict[int, SolvedVariant] = field(default_factory=dict)
    _marks: dict[Hashable, PaperMarks] = field(default_factory=dict)
    # The answers found to be other variants' keys, which only marking the whole class can tell.
    _other_keys: dict[Hashable, frozenset[str]] = field(default_factory=dict)

    def question_marker(self, item: Item) -> QuestionMarker:
        """The marker of one question, which is solved again only if it is long unused."""
        marker = self._markers.pop(id(item), None) or super().question_marker(item)
        self._markers[id(item)] = marker
        if len(self._markers) > _QUESTIONS_KEPT:
            del self._markers[next(iter(self._markers))]
        return marker

    def mark_question(
        self, number: int, item: Item, papers: Sequence[PaperToMark]
    ) -> tuple[SolvedVariant, list[PaperMarks]]:
        """Mark the question on each paper whose answers to it are new."""
        keys = []
        for paper in papers:
            answers = _answers_key(item, paper.answers)
            if other_keys := paper.other_keys.intersection(item.labels.values()):
                self._other_keys[answers] = other_keys
            keys.append((answers, other_keys))
        new = {key: x for key, x in zip(keys, papers, strict=True) if key not in self._marks}
        if new or id(item) not in self._solved:
            self._solved[id(item)], marks = super().mark_question(number, item, [*new.values()])
            self._marks.update(zip(new, marks, strict=True))
        return self._solved[id(item)], [self._marks[key] for key in keys]

    def known_marks(self, item: Item, answers: Mapping[str, Answer]) -> dict[str, Mark] | None:
        """The question's marks by label, if these answers have been marked."""
        key = _answers_key(item, answers)
        found = self._marks.get((key, self._other_keys.get(key, frozenset())))
        return found.marks if found else None

    def trial_marks(
        self, variant: Variant, question: int, answers: Mapping[str, Answer]
    ) -> dict[str, Mark]:
        """The marks of a question, counted from 0, for answers that are not worth remembering."""
        item = variant.questions[question]
        paper = PaperToMark(variant, answers)
        return (
            self.known_marks(item, answers)
            or super().mark_question(question + 1, item, [paper])[1][0].marks
        )


def _answers_key(item: Item, answers: Mapping[str, Answer]) -> Hashable:
    return id(item), *((answers[x.label].text, answers[x.label].damage) for x in item.parts)
