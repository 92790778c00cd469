"""What a marker is shown beside one answer: its question, and what it is likely to say."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from string import ascii_lowercase

from generator.errors import tolerating
from generator.sheets.paper import Markdown
from generator.sheets.wording import Wording
from grader.batch.cells import Answer, Damage, typed_text
from grader.desk.open_class import OpenClass
from grader.desk.papers import AnswerState, DeskPaper
from grader.marking import Mark, Verdict
from grader.marking.likely_answers import Likelihood, LikelyAnswer

BLANK = "-"  # the text that records no answer

_LAST_KEY = 9
_COMMENTS_OFFERED = 8
_LOST_TEXT = ("#", "=")  # how a spreadsheet's errors and formulas start


@dataclass(frozen=True)
class OfferedAnswer:
    """An answer that one key records, with the mark that it then gets."""

    key: str
    why: str  # a `Likelihood`, or "typed" for the text that came with a picture
    text: str
    shown: Markdown  # empty if the text is shown as it is
    mark: Mark
    points: Fraction


def wording_of(desk: OpenClass, paper: DeskPaper, label: str) -> Wording | None:
    """The wording of the part's question, or None if it cannot be solved, which is logged."""
    with tolerating("a question could not be shown at the desk"):
        item = paper.variant.questions[paper.parts[label].question]
        return desk.marker.question_marker(item).wording
    return None


def trial_mark(desk: OpenClass, paper: DeskPaper, label: str, text: str) -> Mark:
    """The mark that the part would get if this text were recorded as its answer."""
    typed, damage = typed_text(text)
    answers = {**paper.answers, label: Answer(typed, damage=damage)}
    return desk.marker.trial_marks(paper.variant, paper.parts[label].question, answers)[label]


def offered_answers(desk: OpenClass, paper: DeskPaper, label: str) -> list[OfferedAnswer]:
    """The likely answers that the number keys record, and any text typed into the same box.

    The right answer is always 1, and the one that follows from earlier answers 2. A mistake has the
    same number on every paper, unused where it does not apply, so that markers can rely on habit.
    """
    part, worth = paper.parts[label], paper.asked(label).points
    offered: dict[str, OfferedAnswer] = {}
    with tolerating("the likely answers could not be found"):
        question = desk.marker.question_marker(paper.variant.questions[part.question])
        for x in question.likely_answers(label, paper.answers):
            if x.number <= _LAST_KEY and (mark := trial_mark(desk, paper, label, x.text)).read_as:
                shown = _shown(question.wording, part.name, x)
                found = OfferedAnswer(
                    str(x.number), x.why, x.text, shown, mark, mark.credit * worth
                )
                offered.setdefault(mark.read_as, found)
    original = paper.paper.answers[label]
    if original.text and original.damage:
        mark = trial_mark(desk, paper, label, original.text)
        if mark.read_as or mark.verdict is Verdict.BLANK:
            offered[""] = OfferedAnswer("=", "typed", original.text, "", mark, mark.credit * worth)
    return list(offered.values())


def _shown(wording: Wording, name: str, answer: LikelyAnswer) -> Markdown:
    ids = [option.id for option in wording.problem.options(name)]
    if isinstance(answer.value, str) and answer.value in ids:
        n = ids.index(answer.value)
        return f"({ascii_lowercase[n]}) {wording.options(name)[n]}"
    return wording.answer(name) if answer.why is Likelihood.KEY else wording.value(answer.value)


def earlier_labels(wording: Wording, paper: DeskPaper, label: str) -> list[str]:
    """The labels of the parts from which this one may be worked."""
    part = paper.parts[label]
    upstream = wording.problem.definition.upstream(part.name)
    return [x.label for x in paper.variant.questions[part.question].parts if x.name in upstream]


def same_answers(desk: OpenClass, paper: DeskPaper, label: str) -> list[DeskPaper]:
    """The other papers on which a decision on this answer also holds.

    They have the same text for the same problem, after the same wrong answers to earlier parts.
    They either wait too, or were decided together with this one.
    """
    own, question = paper.paper.answers[label], paper.parts[label].question
    if not _is_as_typed(own) or label in paper.disagreements:
        return []
    item, step = paper.variant.questions[question], desk.store.version(paper.subject(label))
    alike = [
        desk.marked(x, question)
        for x in list(desk.papers.values())
        if x is not paper
        and _is_as_typed(answer := x.paper.answers[label])
        and answer.text.split() == own.text.split()
        and x.parts[label].question == question
        and x.variant.questions[question] == item
    ]
    wording = wording_of(desk, paper, label) if alike else None
    earlier = earlier_labels(wording, paper, label) if wording else []
    return [
        x
        for x in alike
        if desk.store.version(x.subject(label)) == step
        and (step or x.states[label] is AnswerState.WAITING)
        and label not in x.disagreements
        and _slips(x, earlier) == _slips(paper, earlier)
    ]


def _is_as_typed(answer: Answer) -> bool:
    """Whether the answer is typed text that is intact: not blank, scanned or damaged."""
    is_whole = answer.damage in (None, Damage.NUMBER) and not answer.picture
    return is_whole and not answer.is_empty and not answer.text.startswith(_LOST_TEXT)


def _slips(paper: DeskPaper, labels: Sequence[str]) -> list[str]:
    """The paper's answers to these parts, with "" for each that is right."""
    return [
        "" if paper.parts[x].mark.verdict is Verdict.CORRECT else paper.answers[x].text or BLANK
        for x in labels
    ]


def earlier_comments(desk: OpenClass, label: str) -> list[str]:
    """The comments that have been made on this part, the commonest first."""
    counts = Counter(x.comment for x in desk.decisions(label).values() if x.comment)
    return sorted(counts, key=lambda x: (-counts[x], x))[:_COMMENTS_OFFERED]
