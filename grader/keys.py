"""The check that every printed key passes before a sheet is written."""

from generator.errors import Failure
from generator.exam.variants import Item, Setup
from generator.sheets.wording import Wording
from grader.marking import Marker, Verdict


def require_full_marks(item: Item, wording: Wording, setup: Setup) -> None:
    marks = Marker(wording, setup.marking).mark({part.name: part.key for part in item.parts})
    for part in item.parts:
        mark = marks[part.name]
        if mark.verdict is not Verdict.CORRECT:
            raise Failure(
                f"the key of {part.label}, `{part.key}`, is marked {mark.verdict} "
                f"({mark.feedback}), so nothing was printed; the question is `{item.family}` "
                f"with {item.givens}"
            )
