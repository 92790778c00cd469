"""Drawing many variants, and measuring whether they are fit to print."""

import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import sqrt
from time import process_time

from sympy import MatrixBase

from generator import families
from generator.errors import Failure, InputError
from generator.exam.allocation import deal
from generator.exam.config import Exam, exam_from_questions
from generator.exam.output import with_keys
from generator.exam.question_sources import identity
from generator.exam.schema import Question
from generator.exam.validation import proofread
from generator.exam.variants import Item, Setup, Variant
from generator.families.framework.family import DISCRETE_PREFIX
from generator.sheets.typeset import latex_source
from generator.utils.parallel import Workers
from grader.key_check import require_full_marks

# What our own families promise at the medium and hard levels.
CLASS_SIZE = 200  # students, who all get different questions
MOST_COMMON_CHOICE = 0.65
LARGEST_ENTRY = 9
LARGEST_IN_KEY = 999

_BATCH = 50


@dataclass(frozen=True)
class AuditResult:
    """The figures of one family at one level, or of one question of an exam."""

    subject: str
    draws: int
    failures: int = 0
    distinct: float = 0  # the share of the draws that are different questions
    largest_entry: int = 0  # of a given matrix
    largest_in_key: int = 0
    cases: tuple[tuple[str, int], ...] = ()
    one_answer: float = 0  # the share of the points that each part's commonest key earns
    commonest_choice: float = 0  # the largest share of one option, or one letter, in any part
    milliseconds: float = 0  # of processor time to solve, check and word a variant
    faults: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Trial:
    """The result of solving, checking and typesetting one drawn question."""

    item: Item
    seconds: float
    largest_entry: int = 0
    failure: str = ""


def audit_exam(exam: Exam, draws: int, workers: Workers) -> Iterator[AuditResult]:
    """Audit each question of an exam, on the same variants that `generate` would make."""
    dealt = deal(exam, ("exam", exam.seed or ""), draws, workers=workers)
    for number, items in enumerate(zip(*dealt.sheets, strict=True), 1):
        names = ", ".join(dict.fromkeys(sorted(item.family for item in items)))
        result = _audit_items(f"{number}: {names}", items, exam.setup, workers)
        notes = [*_easily_guessed(result)]
        if result.distinct < 1:
            notes.append(f"only {round(result.distinct * draws)} of {draws} sheets differ in it")
        yield replace(result, notes=tuple(notes))


def audit_level(name: str, level: str, draws: int, workers: Workers) -> Iterator[AuditResult]:
    """Audit one level of a family, and then its draws in discrete time if it has any."""
    yield audit_family(name, level, draws, workers)
    if any(x.startswith(DISCRETE_PREFIX) for x in families.get(name).level(level).all_cases):
        yield audit_family(name, level, draws, workers, discrete=True)


def audit_family(
    name: str, level: str, draws: int, workers: Workers, *, discrete: bool = False
) -> AuditResult:
    """Audit one level of a family. Above `easy`, the limits on size and variety apply too."""
    subject = f"{name} {level}" + " discrete" * discrete
    families.get(name).level(level)
    try:
        question = Question(family=name, level=level, time="discrete" if discrete else "continuous")
        exam = exam_from_questions(subject, question)
        items = [item for (item,) in deal(exam, ("audit", subject), draws, workers=workers).sheets]
    except InputError as error:
        return AuditResult(subject, draws, failures=1, faults=(str(error),))
    result = _audit_items(subject, items, exam.setup, workers)
    if level == "easy":
        return result
    return replace(result, faults=(*result.faults, *_exceeded_limits(result, items)))


def _audit_items(
    subject: str, items: Sequence[Item], setup: Setup, workers: Workers
) -> AuditResult:
    """Try every drawn question, and sum up the trials."""
    batches = workers.batches(subject, partial(_trials, setup), items, _BATCH)
    trials = [trial for batch in batches for trial in batch]
    failures = [trial.failure for trial in trials if trial.failure]
    columns = list(zip(*(t.item.parts for t in trials if not t.failure), strict=True))
    choices = [[p for p in parts if p.key in p.options] for parts in columns]
    worth = [sum(part.points for part in parts) for parts in columns]
    # A part that a person marks has no key, and cannot be guessed.
    guessed = [_top_share(part.key for part in parts) if parts[0].key else 0 for parts in columns]
    return AuditResult(
        subject,
        len(items),
        len(failures),
        distinct=len(set(map(identity, items))) / len(items),
        largest_entry=max(trial.largest_entry for trial in trials),
        largest_in_key=_largest(p.key for parts in columns for p in parts if not p.options),
        cases=tuple(sorted(Counter(item.case for item in items if item.case).items())),
        one_answer=sum(w * g for w, g in zip(worth, guessed, strict=True)) / (sum(worth) or 1),
        commonest_choice=max(
            [0.0]
            + [_top_share(p.key for p in parts) for parts in choices if parts]
            + [_top_share(p.options.index(p.key) for p in parts) for parts in choices if parts]
        ),
        milliseconds=1000 * sum(trial.seconds for trial in trials) / len(items),
        faults=tuple(failures[:3]),
    )


def _trials(setup: Setup, items: Sequence[Item]) -> list[_Trial]:
    return [_trial(setup, item) for item in items]


def _trial(setup: Setup, item: Item) -> _Trial:
    start = process_time()
    try:
        wording = item.wording(setup)
        item = with_keys(item, wording)
        proofread(wording)
        require_full_marks(item, wording, setup)
        paper = Variant("", (item,)).paper(setup, [wording], solutions=True)
        latex_source(paper, setup.layout, setup.templates)
    except Exception as error:  # whatever goes wrong is what an audit is for
        if not isinstance(error, InputError | Failure):
            logging.getLogger(__name__).exception("a bug stopped a variant of %s", item.family)
        failure = f"{type(error).__name__}: {error} (givens: {item.givens})"
        return _Trial(item, process_time() - start, failure=failure)
    values = wording.problem.values
    matrices = (
        str(x) for name, x in item.givens.items() if isinstance(values.get(name), MatrixBase)
    )
    # Count choices by the option's id, since the key's words vary with the exam's conventions.
    parts = (replace(p, key=str(values[p.name])) if p.options else p for p in item.parts)
    return _Trial(replace(item, parts=tuple(parts)), process_time() - start, _largest(matrices))


def _exceeded_limits(result: AuditResult, items: Sequence[Item]) -> Iterator[str]:
    """A message for each limit on variety, size of numbers or guessing that is exceeded."""
    first = items[:CLASS_SIZE]
    distinct = len(set(map(identity, first)))
    if distinct < len(first) and not families.get(first[0].family).stock_identity:
        yield f"a class of {len(first)} gets only {distinct} different questions"
    if result.largest_entry > LARGEST_ENTRY:
        yield f"a given matrix holds the number {result.largest_entry}"
    if result.largest_in_key > LARGEST_IN_KEY:
        yield f"a key holds the number {result.largest_in_key}"
    yield from _easily_guessed(result)


def _easily_guessed(result: AuditResult) -> Iterator[str]:
    """A message if one option is right too often.

    The excess must be over two standard errors, so that a short audit raises no false alarm.
    """
    if result.commonest_choice > MOST_COMMON_CHOICE + 1 / sqrt(result.draws):
        yield f"one option is right {result.commonest_choice:.0%} of the time"


def _top_share(answers: Iterable[object]) -> float:
    """The share of the answers that equal the commonest one."""
    counts = Counter(answers)
    return max(counts.values()) / counts.total()


def _largest(texts: Iterable[str]) -> int:
    """The largest whole number in the texts, ignoring digits after a decimal point."""
    return max((int(n) for text in texts for n in re.findall(r"(?<![\d.])\d+", text)), default=0)
