"""Papers whose answers fit another variant than their own."""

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
_MOST_SHARERS = 25  # of a key that still points to a variant; it also bounds the search


@dataclass(frozen=True)
class Fit:
    code: str
    parts: tuple[str, ...]  # that have this variant's key, and not the paper's own
    own: tuple[str, ...] = ()  # the other way round


def is_suspect(paper: PaperMarks) -> bool:
    """Slips and their consequences are explained by the paper's own variant."""
    sought = [label for label, found in paper.wrong.items() if found]
    unexplained = (paper.marks[x].verdict in (Verdict.INCORRECT, Verdict.REVIEW) for x in sought)
    return len(sought) >= _SEVERAL and any(unexplained)


class KeyIndex:
    def __init__(self, solved: Mapping[str, SolvedVariant]) -> None:
        self._solved = solved
        self._holders: dict[tuple[str, Signature], list[str]] = defaultdict(list)
        for code, variant in solved.items():
            for label, signature in variant.signatures.items():
                self._holders[label, signature].append(code)
        self._questions = {label[:-1] for label, _ in self._holders}

    def other_variant(self, paper: PaperMarks, own: str) -> Fit | None:
        """One slip can turn a question into another variant's, but hardly two into the same one's.

        So the evidence must come from two questions, and outweigh that for the paper's own.
        """
        fit = self.best(paper.wrong, but=own)
        if not fit or len(fit.parts) < _SEVERAL:
            return None
        mine, theirs = self._solved[own].signatures, self._solved[fit.code].signatures
        right = [x for x, mark in paper.marks.items() if mark.verdict is Verdict.CORRECT]
        for_own = tuple(x for x in right if x in mine and mine[x] != theirs.get(x))
        questions = {label[:-1] for label in fit.parts}
        if len(questions) < min(2, len(self._questions)) or len(fit.parts) <= 2 * len(for_own):
            return None
        return Fit(fit.code, fit.parts, for_own)

    def best(self, answers: Mapping[str, Collection[Signature]], but: str = "") -> Fit | None:
        """Of the variants that rare answers point to, the one whose keys fit most."""
        votes: Counter[str] = Counter()
        for label, signatures in answers.items():
            for signature in signatures:
                holders = self._holders.get((label, signature), [])
                votes.update(holders if len(holders) <= _MOST_SHARERS else ())
        del votes[but]
        fits = (self._fit(code, answers, but) for code, _ in votes.most_common(5))
        return max(fits, key=lambda fit: len(fit.parts), default=None)

    def _fit(self, code: str, answers: Mapping[str, Collection[Signature]], own: str) -> Fit:
        keys = self._solved[code].signatures
        mine = self._solved[own].signatures if own else {}
        return Fit(
            code, tuple(x for x in answers if keys.get(x) in answers[x] and keys[x] != mine.get(x))
        )


def variant_doubt(paper: StudentPaper, judged: PaperMarks, index: KeyIndex, lock: Lock) -> str:
    """The evidence, if there is any, in words that accuse nobody."""
    if not paper.variant:
        cause = (
            f"{quoted(paper.code)} is not a code of this exam" if paper.code else "It has no code"
        )
        fit = index.best({x: signatures_of_text(a.text) for x, a in paper.answers.items()})
        hint = f" {_fitting(fit, lock)}." if fit and len(fit.parts) > 1 else ""
        return f"Not marked. {cause}.{hint} Decide the code that is on the student's sheet."
    own = paper.variant.code
    if not (fit := index.other_variant(judged, own)):
        return ""
    for_own = f"only {', '.join(fit.own)} fit" if fit.own else "none fits"
    return (
        f"{_fitting(fit, lock)}; of the parts that differ, {for_own} {own}, against which "
        f"the paper was marked. Sheets may have been swapped. "
        f"Decide {fit.code}, or ok to keep {own}."
    )


def drawn_unseen(
    papers: Mapping[str, tuple[StudentPaper, PaperMarks]], mixed_up: Collection[str]
) -> dict[str, str]:
    """Doubts for a Moodle report without codes in which many papers fit other variants.

    Moodle has then probably drawn the variants, which a weak paper cannot show by itself.
    """
    codeless = {
        student: judged
        for student, (paper, judged) in papers.items()
        if paper.platform is Platform.MOODLE and paper.variant and not paper.code
    }
    if len(codeless.keys() & mixed_up) < max(2, len(codeless) / 10):
        return {}
    reason = (
        "Many papers in this report fit another variant than the roster's. If Moodle drew the "
        "variants, download the report with the question text. Else decide ok, or a code."
    )
    return {x: reason for x, judged in codeless.items() if judged.wrong and x not in mixed_up}


def _fitting(fit: Fit, lock: Lock) -> str:
    owner = lock.by_code[fit.code].student
    whose = f" (the sheet of {owner})" if owner else ""
    return f"The answers to {', '.join(fit.parts)} fit variant {fit.code}{whose}"
