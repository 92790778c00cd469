"""What the class got wrong, counted."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from generator.exam.variants import Item
from generator.sheets.markup import to_text
from grader.batch.model import PartResult
from grader.marking import Verdict
from grader.reports.scores import Asked, Scores

WRONG = (Verdict.PARTIAL, Verdict.INCORRECT)

_EARLIER_SLIP = "not-carried"  # is counted where it was made


@dataclass(frozen=True)
class CommonMistake:
    label: str
    title: str  # of its question
    code: str  # empty for a wrong option that has no code
    option: str
    sentence: str  # the one that most of them were given
    students: int
    out_of: int


def common_mistakes(scores: Scores) -> list[CommonMistake]:
    """The commonest first."""
    found = (x for asked in scores.asked for n in asked.columns for x in _of_part(scores, asked, n))
    return sorted(found, key=lambda x: -x.students)


def _of_part(scores: Scores, asked: Asked, column: int) -> Iterator[CommonMistake]:
    made: dict[tuple[str, str, str], list[PartResult]] = defaultdict(list)
    had: Counter[str] = Counter()
    for row in asked.rows:
        student = scores.students[row]
        part, item = student.parts[column], student.variant.questions[asked.index]
        # A concept question that is drawn is a different one from student to student.
        text = str(item.givens.get("text", "")) if item.level else ""
        had[text] += 1
        if part.verdict in WRONG and (code := part.mark.code) != _EARLIER_SLIP:
            option = "" if code else _option(item, part)
            if code or option:
                made[code, option, text].append(part)
    for (code, option, text), parts in sorted(made.items()):
        direct = [x for x in parts if not x.mark.carried] or parts
        sentence = Counter(x.mark.feedback for x in direct).most_common(1)[0][0]
        title = to_text(text, inline=True) if text else asked.title
        yield CommonMistake(parts[0].label, title, code, option, sentence, len(parts), had[text])


def _option(item: Item, part: PartResult) -> str:
    """The one that was chosen, if the part is a choice. A letter means nothing once shuffled."""
    ids = next(x.options for x in item.parts if x.label == part.label)
    chosen, words = part.mark.read_as, item.givens.get("options")
    if chosen in ids and isinstance(words, list) and len(words) == len(ids):
        return to_text(str(words[ids.index(chosen)]), inline=True)
    return chosen if ids else ""
