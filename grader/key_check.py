"""The check that a key, read back as it is printed, earns full marks."""

from collections.abc import Mapping
from dataclasses import dataclass

from generator.errors import Failure
from generator.exam.settings import DEFAULT_MARKING, MarkingSettings
from generator.exam.variants import Item, Setup
from generator.notation.values import Kind
from generator.sheets.wording import Wording
from grader.marking import Mark, Marker, Verdict

_LONGEST_QUOTED = 300


@dataclass(frozen=True)
class FailedKey:
    """A printed key, and the mark that it earns in place of full marks."""

    key: str
    mark: Mark

    @property
    def is_wrong(self) -> bool:
        """Whether the key was marked wrong, and not merely sent to review."""
        return self.mark.verdict is not Verdict.REVIEW

    def describe(self, label: str) -> str:
        """What happened, in a sentence that calls the part `label`."""
        key = self.key if len(self.key) <= _LONGEST_QUOTED else f"{self.key[:_LONGEST_QUOTED]}..."
        return f"the key of {label}, `{key}`, is marked {self.mark.verdict} ({self.mark.feedback})"


def failed_keys(
    wording: Wording, keys: Mapping[str, str], marking: MarkingSettings = DEFAULT_MARKING
) -> dict[str, FailedKey]:
    """Those of the keys that do not earn full marks, by part name. A manual part has no key."""
    marks = Marker(wording, marking).mark(keys)
    return {
        name: FailedKey(key, marks[name])
        for name, key in keys.items()
        if marks[name].verdict is not Verdict.CORRECT
        and wording.problem.definition.parts[name].kind is not Kind.MANUAL
    }


def require_full_marks(item: Item, wording: Wording, setup: Setup) -> None:
    """Raise Failure unless each of the question's keys, marked as an answer, earns full marks."""
    failed = failed_keys(wording, {part.name: part.key for part in item.parts}, setup.marking)
    for part in item.parts:
        if part.name in failed:
            raise Failure(
                f"{failed[part.name].describe(part.label)}, so nothing was printed; "
                f"the question is `{item.family}` with {item.givens}"
            )


def withheld_keys_and_warnings(
    wording: Wording, marking: MarkingSettings = DEFAULT_MARKING
) -> tuple[list[str], dict[str, str]]:
    """Mark a problem's own keys; return the parts whose keys are marked wrong, and warnings.

    The warnings are by part, and also cover keys that only went to review.
    """
    keys = {name: wording.problem.answer(name) for name in wording.parts}
    failed = failed_keys(wording, keys, marking)
    warnings = {
        name: f"{x.describe(f'`{name}`')}, so it is {'left out' if x.is_wrong else 'unchecked'}"
        for name, x in failed.items()
    }
    return [name for name, x in failed.items() if x.is_wrong], warnings
