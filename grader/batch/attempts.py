"""Choosing which of a student's submissions count. Their order in the input never decides."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from generator.errors import InputError
from generator.exam.variant_codes import normalized
from grader.batch.model import check_digest
from grader.batch.overrides import OK
from grader.batch.submissions import Progress, Submission

# Submissions that make up a paper. Each part comes from the first of them that has it.
Draft = Sequence[Submission]


@dataclass(frozen=True)
class Rival:
    """One of several differing submissions between which the instructor must choose."""

    submission: Submission
    labels: tuple[str, ...]  # the parts in which it differs from another of them
    check: str  # ties the instructor's choice to this exact set of submissions


@dataclass(frozen=True)
class CountedAttempts:
    """The submissions of one student that count, and why."""

    drafts: Sequence[Draft]  # one; or one for each rival; or every attempt, if the best counts
    count: int  # of attempts
    reason: str = ""  # why this one counts, as in "the latest by time"
    rivals: Sequence[Rival] = ()  # between which the instructor has yet to choose


def choose_attempts(
    student: str, submissions: Sequence[Submission], rule: str, chosen: Collection[str]
) -> CountedAttempts:
    """Select the submissions that count under the rule `latest`, `first` or `best`.

    `chosen` has the checks of the review rows on which the instructor wrote `ok`.
    """
    if len(submissions) == 1:
        return CountedAttempts([submissions], 1)
    eligible = _eligible(submissions)
    count = max(map(len, eligible.values()))
    if rule == "best" and all(_same_state(xs[0], x) for xs in eligible.values() for x in xs):
        return CountedAttempts(_attempt_drafts(_distinct(eligible)), count, "the best")
    leading = {
        label: [x for x in xs if not any(_replaces(other, x, rule) for other in xs)]
        for label, xs in eligible.items()
    }
    every_rival = _rivals(student, leading)
    picked = [x for x in every_rival if x.check in chosen]
    _require_one_choice(student, picked)
    for rival in picked:
        leading |= {label: [rival.submission] for label in rival.labels}
    still_open = {_content_digest(x.submission) for x in _rivals(student, leading)}
    rivals = [x for x in every_rival if _content_digest(x.submission) in still_open]
    first = [x.submission for x in picked]
    draft = _draft_of([*first, *_distinct(leading), *submissions], leading)
    if rivals:
        drafts = [_draft_of([*first, x.submission, *draft], leading) for x in rivals]
        return CountedAttempts(drafts, count, rivals=rivals)
    if picked:
        return CountedAttempts([draft], count, "the one that you chose")
    are_alike = not _rivals(student, eligible)
    return CountedAttempts(
        [draft], count, "all are alike, and one" if are_alike else f"the {rule} by time"
    )


def _eligible(submissions: Sequence[Submission]) -> dict[str, list[Submission]]:
    """For each part, the submissions that may count for it.

    An empty or unfinished submission is eligible only if there is no better one.
    """
    # With a row for each answer, a blank row is part of a submission that is not empty.
    filled_long = {(x.table, x.time) for x in submissions if x.is_long and not x.is_empty}
    holders = defaultdict(list)
    for submission in submissions:
        for label in submission.answers:
            holders[label].append(submission)
    eligible = {}
    for label, every in holders.items():
        filled = [x for x in every if not x.is_empty or (x.table, x.time) in filled_long]
        finished = [x for x in filled if x.progress is not Progress.UNFINISHED]
        eligible[label] = finished or filled or every[-1:]
    return eligible


def _same_state(one: Submission, other: Submission) -> bool:
    """Whether two submissions have the same progress, such as finished or unfinished.

    An unrecognized state may mean "in progress", so it equals only the same text.
    """
    is_known = one.progress is not Progress.UNKNOWN
    return one.progress is other.progress and (is_known or one.state == other.state)


def _replaces(one: Submission, other: Submission, rule: str) -> bool:
    """Whether `one` certainly takes the place of `other` under the rule, going by their times."""
    if not (one.when and other.when and _same_state(one, other)) or rule == "best":
        return False
    return one.when.is_before(other.when) if rule == "first" else other.when.is_before(one.when)


def _rivals(student: str, holders: Mapping[str, Sequence[Submission]]) -> list[Rival]:
    """The submissions that disagree with another on some part, with one entry for equal ones."""
    disputed = [
        label
        for label, xs in holders.items()
        if len({_text(x, label) for x in xs}) > 1 or len({_code(x) for x in xs} - {""}) > 1
    ]
    by_content: dict[str, Submission] = {}
    for x in _distinct({label: holders[label] for label in disputed}):
        by_content.setdefault(_content_digest(x), x)
    return [
        Rival(
            x,
            tuple(label for label in disputed if any(x is y for y in holders[label])),
            check_digest(student, content, *sorted(by_content)),
        )
        for content, x in by_content.items()
    ]


def _content_digest(submission: Submission) -> str:
    """A digest of the code and answers, which does not depend on their place in the input."""
    texts = (f"{label}={_text(submission, label)}" for label in sorted(submission.answers))
    return check_digest(_code(submission), *texts)


def _text(submission: Submission, label: str) -> str:
    answer = submission.answers[label]
    return "" if answer.is_empty else " ".join(" ".join(answer.content).split())


def _code(submission: Submission) -> str:
    return normalized(submission.code)


def _require_one_choice(student: str, picked: Sequence[Rival]) -> None:
    """Refuse the instructor's choices if two chosen submissions contradict each other."""
    for one, other in combinations(picked, 2):
        shared = set(one.labels) & set(other.labels)
        if any(_text(one.submission, x) != _text(other.submission, x) for x in shared) or (
            shared and _code(one.submission) != _code(other.submission)
        ):
            raise InputError(
                f"two submissions of {student} are decided {OK}: {one.submission.source} and "
                f"{other.submission.source}; keep {OK} only on the one that counts"
            )


def _distinct(holders: Mapping[str, Sequence[Submission]]) -> list[Submission]:
    """Each submission in `holders` once, in order of first appearance."""
    return list({id(x): x for xs in holders.values() for x in xs}.values())


def _draft_of(
    submissions: Sequence[Submission], leading: Mapping[str, Sequence[Submission]]
) -> Draft:
    """A draft in which each submission keeps only the answers for which it is in `leading`.

    Submissions that are left with no answer come last.
    """
    sources = {label: {x.source for x in xs} for label, xs in leading.items()}
    trimmed = [
        replace(x, answers={k: a for k, a in x.answers.items() if x.source in sources[k]})
        for x in submissions
    ]
    return sorted(trimmed, key=lambda x: not x.answers)


def _attempt_drafts(submissions: Sequence[Submission]) -> list[Draft]:
    """A draft for each attempt, where rows that answer different parts form one attempt.

    A part that an attempt lacks comes from the nearest earlier attempt, else from a later one.
    """
    numbered: dict[int, list[Submission]] = defaultdict(list)
    times_answered: Counter[str] = Counter()
    for submission in submissions:
        number = max(times_answered[label] for label in submission.answers)
        numbered[number].append(submission)
        for label in submission.answers:
            times_answered[label] = number + 1
    every = list(numbered.values())
    return [
        [x for attempt in (*every[n::-1], *every[n + 1 :]) for x in attempt]
        for n in range(len(every))
    ]
