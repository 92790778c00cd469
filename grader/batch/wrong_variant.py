"""Detecting papers whose answers fit another variant better than their own."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from generator.exam.lock import Lock
from generator.utils.formatting import quoted
from grader.batch.columns import Platform
from grader.batch.papers import StudentPaper
from grader.batch.signatures import Signature, signatures_of_text
from grader.batch.worker import PaperMarks, SolvedVariant
from grader.marking import Verdict

_SEVERAL = 3
_MOST_SHARERS = 25  # a key that more variants share is no evidence; this also bounds the search


@dataclass(frozen=True)
class VariantFit:
    """The evidence that a paper answers the variant with this code."""

    code: str
    parts: tuple[str, ...]  # that have this variant's key, and not the paper's own
    own: tuple[str, ...] = ()  # the parts that have the paper's own key, and not this variant's


def is_suspect(paper: PaperMarks) -> bool:
    """Whether the paper has enough wrong answers to search the other variants' keys for them.

    At least one must be incorrect or in review, since the paper's own variant explains named slips
    and follow-through.
    """
    sought = [label for label, found in paper.wrong.items() if found]
    unexplained = (paper.marks[x].verdict in (Verdict.INCORRECT, Verdict.REVIEW) for x in sought)
    return len(sought) >= _SEVERAL and any(unexplained)


class KeyIndex:
    """The keys of all variants, searchable by label and signature."""

    def __init__(self, solved: Mapping[str, SolvedVariant]) -> None:
        self._solved = solved
        self._holders: dict[tuple[str, Signature], list[str]] = defaultdict(list)
        for code, variant in solved.items():
            for label, signature in variant.signatures.items():
                self._holders[label, signature].append(code)
        self._questions = {label[:-1] for label, _ in self._holders}

    def other_variant(self, paper: PaperMarks, own: str) -> VariantFit | None:
        """The variant other than `own` that the paper evidently answers, if there is one.

        One slip can turn a question into another variant's, but two slips will hardly point to the
        same variant. So the evidence must come from two questions, and outweigh that for `own`.
        """
        fit = self.best_fit(paper.wrong, but=own)
        if not fit or len(fit.parts) < _SEVERAL:
            return None
        mine, theirs = self._solved[own].signatures, self._solved[fit.code].signatures
        right = [x for x, mark in paper.marks.items() if mark.verdict is Verdict.CORRECT]
        for_own = tuple(x for x in right if x in mine and mine[x] != theirs.get(x))
        questions = {label[:-1] for label in fit.parts}
        if len(questions) < min(2, len(self._questions)) or len(fit.parts) <= 2 * len(for_own):
            return None
        return VariantFit(fit.code, fit.parts, for_own)

    def best_fit(
        self, answers: Mapping[str, Collection[Signature]], but: str = ""
    ) -> VariantFit | None:
        """The variant, other than `but`, whose keys fit the most answers; None if none fits.

        The candidates are the five variants with the most matches, not counting keys that more than
        `_MOST_SHARERS` variants share.
        """
        votes: Counter[str] = Counter()
        for label, signatures in answers.items():
            for signature in signatures:
                holders = self._holders.get((label, signature), [])
                votes.update(holders if len(holders) <= _MOST_SHARERS else ())
        del votes[but]
        fits = (self._fit(code, answers, but) for code, _ in votes.most_common(5))
        return max(fits, key=lambda fit: len(fit.parts), default=None)

    def _fit(self, code: str, answers: Mapping[str, Collection[Signature]], own: str) -> VariantFit:
        keys = self._solved[code].signatures
        mine = self._solved[own].signatures if own else {}
        return VariantFit(
            code, tuple(x for x in answers if keys.get(x) in answers[x] and keys[x] != mine.get(x))
        )


def variant_doubt(paper: StudentPaper, marked: PaperMarks, index: KeyIndex, lock: Lock) -> str:
    """The reason to review the paper's variant, in words that accuse nobody; empty if none."""
    if not paper.variant:
        cause = (
            f"{quoted(paper.code)} is not a code of this exam" if paper.code else "It has no code"
        )
        fit = index.best_fit({x: signatures_of_text(a.text) for x, a in paper.answers.items()})
        hint = f" {_fit_sentence(fit, lock)}." if fit and len(fit.parts) > 1 else ""
        return f"Not marked. {cause}.{hint} Decide the code that is on the student's sheet."
    own = paper.variant.code
    if not (fit := index.other_variant(marked, own)):
        return ""
    for_own = f"only {', '.join(fit.own)} fit" if fit.own else "none fits"
    return (
        f"{_fit_sentence(fit, lock)}; of the parts that differ, {for_own} {own}, against which "
        f"the paper was marked. Sheets may have been swapped. "
        f"Decide {fit.code}, or ok to keep {own}."
    )


def random_draw_doubts(
    papers: Mapping[str, tuple[StudentPaper, PaperMarks]], mixed_up: Collection[str]
) -> dict[str, str]:
    """Reasons for review, by student, if Moodle seems to have drawn variants without codes.

    The sign is that many papers in its report fit other variants. A weak paper cannot show this by
    itself, so the remaining papers with wrong answers go to review too.
    """
    codeless = {
        student: marked
        for student, (paper, marked) in papers.items()
        if paper.platform is Platform.MOODLE and paper.variant and not paper.code
    }
    if len(codeless.keys() & mixed_up) < max(2, len(codeless) / 10):
        return {}
    reason = (
        "Many papers in this report fit another variant than the roster's. If Moodle drew the "
        "variants, download the report with the question text. Else decide ok, or a code."
    )
    return {x: reason for x, marked in codeless.items() if marked.wrong and x not in mixed_up}


def _fit_sentence(fit: VariantFit, lock: Lock) -> str:
    """A sentence that names the parts and the variant that they fit."""
    owner = lock.by_code[fit.code].student
    whose = f" (the sheet of {owner})" if owner else ""
    return f"The answers to {', '.join(fit.parts)} fit variant {fit.code}{whose}"
