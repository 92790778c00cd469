"""Whether a student's wrong answer may be carried into later parts.

Follow-through must be fair to a student who slipped, and worth nothing to one who guessed or
copied. `evidence_for_carrying` implements the follow-through table of docs/marks.md.
"""

from collections.abc import Mapping
from enum import Enum, auto

from sympy import Expr, Poly

from generator.core.symbols import s
from generator.notation.values import Multiset, Points, Value
from grader.compare.entries import scalars_of
from grader.marking.marks import Finding, Standing, Verdict
from grader.marking.part_marker import MarkedPart
from grader.marking.partial_credit import is_count, is_guess, is_trivial


class Evidence(Enum):
    """Whether a wrong answer is carried into the later parts that follow rightly from it.

    Unlike `Standing`, it weighs the student's other answers and the exam's other variants too.
    """

    NOT_CARRIED = auto()
    LITTLE_LEFT = auto()  # a person decides, since the later part became much easier
    IN_DOUBT = auto()  # a person decides, since nothing shows whose work this is
    CARRIED = auto()


def evidence_for_carrying(
    name: str, key: Value, question: Mapping[str, MarkedPart], is_another_key: bool
) -> Evidence:
    """Whether the wrong answer to the part `name` is carried, dropped, or left to a person.

    `is_another_key` says that the answer is that part's key in another variant of the exam.
    """
    mark, found = question[name].mark, question[name].finding
    assert found
    value = found.reading.value
    is_carried = mark.verdict is Verdict.FOLLOW_THROUGH
    is_slip = is_carried or _is_slip(found)
    has_own_work = any(shows_work(answer) for answer in question.values())
    if _is_plain_guess(value) and not is_carried:
        return Evidence.NOT_CARRIED
    # In a large class an honest slip often lands on some variant's key. So that alone costs
    # nothing where the rest of the question shows that the student worked on their own.
    if is_another_key and not (is_carried or has_own_work):
        return Evidence.IN_DOUBT if is_slip else Evidence.NOT_CARRIED
    if _is_much_simpler(value, key):
        return Evidence.LITTLE_LEFT
    return Evidence.CARRIED if is_slip or has_own_work else Evidence.IN_DOUBT


def shows_work(answer: MarkedPart) -> bool:
    """Whether the answer is right for this variant, and could not have been guessed."""
    if answer.mark.verdict is not Verdict.CORRECT or not answer.finding:
        return False
    value = answer.finding.reading.value
    return not (is_guess(value) or is_count(value))


def leaves_little(result: Value, key: Value, slips: list[tuple[Value, Value]]) -> bool:
    """Whether carrying wrong answers made a later part much easier, by making its key trivial.

    `result` is the key that they lead to, and `key` is the true one. `slips` pairs each wrong
    answer with its own key. An empty list counts only if a wrong answer has too few entries.
    """
    if not is_trivial(result) or result == key:
        return False
    if isinstance(result, Multiset | Points):
        # Sorting as many items as there should be is the same work, even if a class stays empty.
        return any(len(scalars_of(slip)) < len(scalars_of(due)) for slip, due in slips)
    return not (is_count(result) and is_count(key))  # 0 is a count like any other


def _is_slip(found: Finding) -> bool:
    """Whether the finding is a recognised mistake, mostly right, or off by one sign or by 1."""
    return found.standing is Standing.SLIP or (found.standing is Standing.HALF_RIGHT and found.near)


def _is_plain_guess(value: Value) -> bool:
    """Whether the value is a guess other than all ones: an option, zeros, an identity or empty.

    All ones do not count, since they may be a slip, as [1 1] is for [1 -1].
    """
    return is_guess(value) and (is_trivial(value) or set(scalars_of(value)) != {1})


def _is_much_simpler(slip: Value, key: Value) -> bool:
    """Whether the slip is trivial, or has lost a parameter or a power of s that the key has."""
    if (is_trivial(slip) and not is_count(slip)) or not _symbols(key) <= _symbols(slip):
        return True
    return 0 <= _degree(slip) < _degree(key)


def _degree(value: Value) -> int:
    """The degree of a polynomial in s, or -1 for any other value."""
    if not isinstance(value, Expr) or value.is_Matrix or not value.is_polynomial(s):
        return -1
    return int(Poly(value, s).degree()) if value.has(s) else 0


def _symbols(value: Value) -> set[Expr]:
    return {symbol for x in scalars_of(value) for symbol in x.free_symbols}
